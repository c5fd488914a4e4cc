"""The importer's Trim option, and what Reload remembers of it."""

import json

import bpy
import pytest

from tests.blender.scene import import_file
from tests.formats.trimmed import HOLED_PLATE


@pytest.fixture
def path(tmp_path):
    (tmp_path / "plate.obj").write_text(HOLED_PLATE)
    return tmp_path / "plate.obj"


def area(obj):
    return pytest.approx(sum(face.area for face in obj.data.polygons), rel=1e-5)


@pytest.mark.parametrize(("options", "wanted"), [({}, 4.5), ({"trim": False}, 6)])
def test_reload_trims_as_the_import_did(options, wanted, path):
    obj = import_file(path, **options)
    assert area(obj) == wanted
    assert bpy.ops.object.bezier_patches_reload() == {"FINISHED"}
    assert area(obj) == wanted
    assert ("LACKS ITS HOLES" in obj.data.bezier_patches.origin) == (wanted == 6)


def test_a_mesh_from_before_trims_reloads_whole(path):
    obj = import_file(path, trim=False)
    origin = json.loads(obj.data.bezier_patches.origin)
    del origin["trim"]
    obj.data.bezier_patches.origin = json.dumps(origin)
    for _ in range(2):
        assert bpy.ops.object.bezier_patches_reload() == {"FINISHED"}
        assert area(obj) == 6
