"""A file's groups, materials and texture coordinates."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import corpus, reference
from tests.blender import scene
from tests.blender.scene import exported, import_file

SQUARE = "g {0}\nusemtl {1}\nsurf 0 1 0 1 {2}\nparm u 0 1\nparm v 0 1\nend\n"
FILE = (
    "".join(f"v {x} {y} 0\nvt {0.1 * x} {0.25 + 0.25 * y}\n" for x in range(3) for y in range(2))
    + "cstype bezier\ndeg 1 1\n"
    + SQUARE.format("body (1.5)", "red", "1/1 3/3 2/2 4/4")
    + SQUARE.format("lid", "blé", "3/3 5/5 4/4 6/6")
)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.obj").write_text(FILE, "utf-8")
    return tmp_path / "a.obj"


def assert_textured(mesh):
    points = scene.positions(mesh)[scene.values(mesh.loops, "vertex_index", dtype=np.int32), :2]
    assert_allclose(scene.uvs_of(mesh), points * (0.1, 0.25) + (0, 0.25), 0, 1e-6)


def test_they_come_in_follow_a_rebuild_and_go_out_again(bp, path, tmp_path):
    red = bpy.data.materials.new("red")
    mesh = import_file(path, resolution=2).data
    mesh.bezier_patches.resolution = 3
    assert (list(mesh.materials), len(mesh.bezier_patches.blobs)) == ([red, bpy.data.materials["blé"]], 1)
    assert [face.material_index for face in mesh.polygons] == [0] * 9 + [1] * 9
    assert_textured(mesh)
    bpy.ops.object.bezier_patches_cage()
    mesh.bezier_patches.cage.location.z = 1
    found, given = exported(bp, tmp_path, "b.obj"), bp.read(path)
    assert (found.groups, found.materials) == (("body (1.5)", "lid"), ("red", "blé"))
    assert [p.points.tolist() for p in found.texture] == [p.points.tolist() for p in given.texture]


def test_objects_split_by_group_reload_and_join(bp, path, tmp_path):
    import_file(path, split="GROUP", resolution=2)
    body, lid = bpy.data.objects["body (1.5)"], bpy.data.objects["lid"]
    assert (body.data.materials.keys(), lid.data.materials.keys()) == (["red"], ["blé"])
    bpy.ops.object.bezier_patches_reload()
    scene.select_only(body, lid)
    bpy.ops.object.join()
    body.data.bezier_patches.resolution = 5
    assert_textured(body.data)
    found = exported(bp, tmp_path, "b.obj")
    assert (found.groups, found.materials) == (("body (1.5)", "lid"), ("red", "blé"))


@pytest.mark.parametrize("case", corpus.more_cases("ok", "warn", "refuse"))
def test_real_spline_files(bp, case, capfd, tmp_path):
    if case["outcome"] == "refuse":
        with pytest.raises(RuntimeError, match="expected|trim"):
            import_file(case["path"])
        return
    mesh = import_file(case["path"], resolution=4).data
    assert ("Warning" in "".join(capfd.readouterr())) == (case["outcome"] == "warn")
    arrays = bp.tessellate(bp.read(case["path"]), 4)
    # A known fault: Blender gives no normal to the tips of the needles that the winglet's trims leave.
    lost = np.linalg.norm(scene.corner_normals(mesh), axis=1) < 0.5
    assert lost.sum() <= (20 if "winglet" in str(case["path"]) else 0)
    assert (scene.values(mesh.polygons, "area").repeat(np.diff(arrays.face_starts))[lost] < 1e-6).all()
    scene.assert_matches(mesh, arrays, uvs=mesh.bezier_patches.uv_layout == "PATCH", normals=~lost)
    found = exported(bp, tmp_path, "b.obj")
    assert reference.area_of(found) == pytest.approx(float(case["area"]), 1e-3)
