"""A unit sphere of ten wide patches, and two slivers between knots that are 1e-7 apart.

Commit 4c9a5f9 saved it at resolution 3 in Blender 4.2, with a net that doubles its height from frame 1 to 19.
"""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.blender import scene
from tests.blender.net.animations import give_net, shown
from tests.corpus import ROOT

SPHERE, SAVED = ROOT / "tests/blender/close-knots-sphere.obj", ROOT / "tests/blender/format-2-slivers.blend"


def assert_sound(mesh, radii=(1, 1, 1)):
    points = scene.positions(mesh) / radii
    assert scene.counts(mesh)[2] == 0
    assert_allclose(np.linalg.norm(points, axis=1), 1, 1e-5)
    assert scene.values(mesh.polygons, "area").min() > 1e-5
    assert ((scene.values(mesh.polygons, "normal", 3) * scene.values(mesh.polygons, "center", 3)).sum(1) > 0.8).all()
    normals = (points / radii)[scene.values(mesh.loops, "vertex_index", dtype=np.int32)]
    assert_allclose(scene.corner_normals(mesh), normals / np.linalg.norm(normals, axis=1)[:, None], 0, 0.01)


def test_at_a_resolution_only_the_wide_patches_have_faces(capfd):
    mesh = scene.import_file(SPHERE, resolution=8).data
    assert "2 patches: repeated, without area, or so thin" in "".join(capfd.readouterr())
    assert_sound(mesh)
    assert len(mesh.polygons) == 10 * 8 * 8


@pytest.mark.parametrize("triangles", [False, True])
def test_to_a_tolerance_there_are_about_as_many_faces_as_on_a_plain_sphere(bp, triangles):
    mesh = scene.import_file(SPHERE, mode="TOLERANCE", tolerance=0.003, triangles=triangles).data
    assert_sound(mesh)
    assert len(mesh.polygons) < 1.25 * len(
        bp.tessellate(bp.sphere(), tolerance=0.003, triangles=triangles).face_patches
    )


def test_a_net_moves_the_slivers_with_their_neighbours():
    obj = scene.import_file(SPHERE, resolution=4)
    net = give_net(obj)
    bpy.ops.object.mode_set(mode="OBJECT")
    net.data.vertices.foreach_set("co", (scene.positions(net.data) * (1.3, 1, 2)).ravel())
    net.data.update()
    bpy.context.view_layer.update()
    assert_sound(obj.data, (1.3, 1, 2))
    assert len(obj.data.polygons) == 10 * 4 * 4


@pytest.mark.skipif(bpy.app.version < (4, 2), reason="the file was saved in Blender 4.2")
def test_a_net_from_format_2_still_plays():
    bpy.ops.wm.open_mainfile(filepath=str(SAVED))
    obj = bpy.data.objects["sphere"]
    for resolution in (3, 5):
        obj.data.bezier_patches.resolution = resolution
        for frame, height in ((1, 1), (10, 1.5), (19, 2)):
            bpy.context.scene.frame_set(frame)
            assert_allclose(np.linalg.norm(shown(obj) / (1, 1, height), axis=1), 1, 1e-5)
            assert scene.counts(obj.data)[2] == 0
    assert len(obj.data.polygons) == 10 * 5 * 5
