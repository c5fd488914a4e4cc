import bpy
import numpy as np
import pytest

from tests import reference
from tests.blender import scene
from tests.blender.net import models


def test_a_vase_has_one_opening_and_one_handle(bp, tmp_path):
    models.vase()
    surface = scene.exported(bp, tmp_path, "vase.obj")
    assert reference.shape_of(bp.tessellate(surface, 3)) == (1, 1, -1)
    # The handle is as square as its holes, and all else is smooth.
    creases = [seam for seam in bp.seam_report(surface).seams if seam.continuity == "C0"]
    assert min(side.patch for seam in creases for side in seam.sides) >= len(surface) - 12


def test_a_hull_is_welded_to_its_mirror_image(bp, tmp_path):
    hull = models.hull()
    mesh = bp.tessellate(scene.exported(bp, tmp_path), 3)
    assert reference.shape_of(mesh) == (1, 1, 1)
    assert (hull.data.bezier_patches.patch_count, np.ptp(mesh.vertices[:, 0]) > 2) == (16, True)


def test_a_bottle_is_a_valid_solid(bp, tmp_path):
    judge = pytest.importorskip("tests.formats.cad.judge")
    models.bottle()
    volume = reference.volume_of(bp.tessellate(scene.exported(bp, tmp_path, "bottle.obj"), 48))
    bpy.ops.export_mesh.bezier_patches(filepath=str(tmp_path / "bottle.step"))
    opened = judge.Opened(tmp_path / "bottle.step")
    assert (opened.valid, opened.counts("SOLID"), opened.volume) == (True, (1,), pytest.approx(1e9 * volume, 1e-3))
