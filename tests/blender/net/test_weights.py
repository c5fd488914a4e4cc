"""Editing the weights of a net's points."""

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.blender import scene
from tests.blender.net.animations import shown
from tests.nets import grid, swept, weighted
from tests.reference import points_on

ARCH = [(1, 0, 0), (1, 1, 0), (0, 1, 0)]
T = np.linspace(0, 1, 9)


@pytest.fixture
def edit(bp, tmp_path):
    def edit(*nets):
        bp.write(bp.Surface(nets), tmp_path / "in.obj")
        obj = scene.import_file(tmp_path / "in.obj", resolution=6)
        bpy.ops.object.bezier_patches_cage(edit=True)
        return obj

    return edit


def select(where):
    bpy.ops.mesh.select_all(action="DESELECT")
    for vertex in bmesh.from_edit_mesh(bpy.context.edit_object.data).verts:
        vertex.select = bool(where(*vertex.co))


def selection():
    return bpy.context.edit_object.data.bezier_patches_selection


def radii(points):
    return np.linalg.norm(points[:, :2], axis=1)


@pytest.mark.parametrize("by_field", [False, True])
def test_a_parabola_becomes_a_quarter_circle(bp, edit, tmp_path, by_field):
    obj = edit(swept(ARCH, [(0, 0, 0), (0, 0, 1)]))
    select(lambda x, y, z: x == y == 1)
    assert selection().weight == 1
    if by_field:
        selection().weight = 0.5**0.5
    else:
        bpy.ops.mesh.bezier_patches_weight(weight=0.5**0.5)
    assert selection().weight == pytest.approx(0.5**0.5)
    assert_allclose(radii(shown(obj)), 1, 1e-6)
    assert_allclose(radii(points_on(scene.exported(bp, tmp_path, "out.obj")[0].points, T, T)), 1, 1e-6)
    bpy.ops.object.mode_set(mode="OBJECT")
    with scene.module(bp, "blender.stored.guards").paused():  # The nodes alone follow, by their stencils.
        obj.data.bezier_patches.cage.scale = (2, 2, 1)
        assert_allclose(radii(shown(obj)), 2, 1e-6)


def test_weights_of_one_make_a_patch_polynomial_again(bp, edit, tmp_path):
    edit(grid(2, 2))
    select(lambda x, y, z: x == 0.5)
    for weight in (3, 1):
        bpy.ops.mesh.bezier_patches_weight(weight=weight)
        assert scene.exported(bp, tmp_path, "out.obj").rational == (weight != 1)


@pytest.mark.parametrize("alone", [False, True])
def test_an_elevated_side_and_a_scaled_one_follow(bp, edit, tmp_path, alone):
    cubic = [(1, 0, 0), (1, 2 / 3, 0), (2 / 3, 1, 0), (0, 1, 0)]
    obj = edit(swept(cubic, [(0, 0, 0), (0, 0, 1)]), weighted(swept(ARCH, [(0, 0, -1), (0, 0, 0)]), 3))
    if alone:
        select(lambda x, y, z: z < 0)
        bpy.ops.mesh.delete(type="VERT")
    select(lambda x, y, z: x == y == 1 and z == 0)
    assert selection().weight == pytest.approx(1 if alone else 3)
    selection().weight *= 0.5**0.5
    assert selection().weight == pytest.approx((1 if alone else 3) * 0.5**0.5)
    sides = [points_on(patch.points, 0 * T + u, T) for patch in scene.exported(bp, tmp_path, "out.obj") for u in (0, 1)]
    seam = [side for side in sides if np.abs(side[:, 2]).max() < 1e-6]
    assert len(seam) == 2 - alone
    assert_allclose(radii(np.concatenate(seam)), 1, 1e-6)
    assert scene.counts(obj.data)[2] == (24 if alone else 36)


def test_a_sphere_stays_closed_whichever_point_changes(bp, tmp_path):
    bpy.ops.mesh.bezier_sphere_add()
    obj = bpy.context.active_object
    bpy.ops.object.bezier_patches_cage(edit=True)
    before = np.array([patch.points for patch in scene.exported(bp, tmp_path, "out.obj")])
    places = before[..., :3] / before[..., 3:]
    for place in ((0, 0, 1), (0, 0, -1), (1, 0, 0), (1, 0, 1)):
        select(lambda *point, place=place: np.allclose(point, place, 0, 1e-6))
        selection().weight *= 2
        before[np.abs(places - place).max(axis=-1) < 1e-6] *= 2
        assert_allclose([patch.points for patch in scene.exported(bp, tmp_path, "out.obj")], before, 0, 1e-6)
        assert scene.counts(obj.data)[2] == 0


def test_the_field_shows_the_active_point(edit):
    edit(weighted(grid(1, 1), [[1, 2], [3, 4]]))
    select(lambda *_: True)
    bm = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    for vertex in bm.verts:
        bm.select_history.add(vertex)
        assert selection().weight == 1 + 2 * vertex.co.x + vertex.co.y


@pytest.mark.parametrize(
    ("weight", "x", "says"), [(0, 0, "greater than zero"), (-1, 0, "greater"), (1e9, 0, "between"), (2, 9, "select")]
)
def test_refusals_change_nothing(bp, edit, tmp_path, weight, x, says):
    edit(grid(2, 2))
    select(lambda *point: point[0] == x)
    with pytest.raises(RuntimeError, match=says):
        bpy.ops.mesh.bezier_patches_weight(weight=weight)
    selection().weight = weight
    assert not scene.exported(bp, tmp_path, "out.obj").rational
