"""Keep Smooth and Smooth Seams, as a script uses them. The angles are those of the exported patches."""

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Vector
from numpy.testing import assert_allclose, assert_array_equal

from tests.blender import scene
from tests.blender.net.animations import give_net, shown
from tests.blender.net.edit_mode import edited_points, select_near
from tests.nets import grid
from tests.smoothness import nets_of, seam_angles

CORNER, MOVE = (0, -2, 0.9), (0.1, -0.3, 0.2)


@pytest.fixture
def angles(bp, tmp_path):
    return lambda: seam_angles(nets_of(scene.exported(bp, tmp_path)))


def edit(net):
    scene.select_only(net)
    bpy.ops.object.mode_set(mode="EDIT")


def leave():
    bpy.ops.object.mode_set(mode="OBJECT")


@pytest.fixture
def net(teapot):
    edit(net := give_net(teapot))
    teapot.data.bezier_patches.keep_smooth = True
    return net


def nudge(net, index, move=MOVE):
    bm = bmesh.from_edit_mesh(net.data)
    bm.verts.ensure_lookup_table()
    bm.verts[index].co += Vector(move)
    bmesh.update_edit_mesh(net.data)
    bpy.context.view_layer.update()


def test_scripted_moves_carry_the_neighbours(teapot, net, angles):
    before = edited_points(net)
    corner = np.linalg.norm(before - CORNER, axis=1).argmin()
    nudge(net, corner)
    moves = edited_points(net) - before
    assert_allclose(moves[moves.any(axis=1)], [MOVE] * 9, atol=1e-5)
    for index in range(0, len(before), 23):
        expected = edited_points(net)[index] + np.float32(0.02)
        nudge(net, index, [0.02] * 3)
        assert_array_equal(edited_points(net)[index], expected)
    during = shown(teapot)
    leave()
    assert_allclose(shown(teapot), during, atol=1e-5)
    assert angles().max() < 0.05


def test_moves_from_before_it_was_on_are_left_alone(teapot, net):
    teapot.data.bezier_patches.keep_smooth = False
    before = edited_points(net)
    nudge(net, select_near(net, CORNER))
    teapot.data.bezier_patches.keep_smooth = True
    bpy.context.view_layer.update()
    assert (edited_points(net) != before).any(axis=1).sum() == 1


@pytest.mark.parametrize("proportional", (False, True))
def test_a_transform_and_its_undo(net, angles, proportional):
    corner, name, before = select_near(net, CORNER), net.name, edited_points(net)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    bpy.ops.transform.translate(
        "EXEC_DEFAULT", True, value=MOVE, use_proportional_edit=proportional, proportional_size=2
    )
    after = edited_points(net)
    assert_allclose(after[corner], np.add(CORNER, MOVE), atol=1e-6)
    for step, expected in ((bpy.ops.ed.undo, before), (bpy.ops.ed.redo, after)):
        step()
        bpy.context.view_layer.update()
        assert_array_equal(edited_points(bpy.data.objects[name]), expected)
    leave()
    assert angles().max() < 0.05


def test_sorting_the_vertices_is_no_move(net):
    bpy.ops.mesh.select_all(action="SELECT")
    before = edited_points(net)
    bpy.ops.mesh.sort_elements(type="RANDOMIZE", elements={"VERT"})
    assert sorted(edited_points(net).tolist()) == sorted(before.tolist())


def test_only_the_active_shape_key_is_edited(teapot, angles):
    net = give_net(teapot)
    basis, key = net.shape_key_add(), net.shape_key_add()
    before, key.value, net.active_shape_key_index = scene.values(basis.data, "co", 3), 1, 1
    teapot.data.bezier_patches.keep_smooth = True
    edit(net)
    nudge(net, select_near(net, CORNER))
    net.active_shape_key_index = 0
    bpy.context.view_layer.update()
    leave()
    basis, key = (scene.values(it.data, "co", 3) for it in net.data.shape_keys.key_blocks)
    assert_array_equal(basis, before)
    assert (key != before).any(axis=1).sum() == 9
    assert angles().max() < 0.05


def test_smooth_mends_a_dent(teapot, net, angles):
    teapot.data.bezier_patches.keep_smooth = False
    nudge(net, select_near(net, CORNER))
    teapot.data.bezier_patches.keep_smooth = True
    dented = edited_points(net)
    with pytest.raises(RuntimeError, match="select all the points along a seam"):
        bpy.ops.mesh.bezier_patches_smooth()
    assert_array_equal(edited_points(net), dented)
    bpy.ops.mesh.select_all(action="SELECT")
    assert bpy.ops.mesh.bezier_patches_smooth() == {"FINISHED"}
    assert (edited_points(net) != dented).any(axis=1).sum() <= 25
    leave()
    assert angles().max() < 0.05


@pytest.mark.parametrize("centre", (0, 2))
def test_a_half_meets_its_mirror_image_smoothly(bp, tmp_path, angles, centre):
    bp.write(bp.Surface([grid(3, 3) @ [[1, 0.2, -0.5], [0, 1, 0], [0, 0, 0]] + [centre, 0, 0]]), tmp_path / "half.bpt")
    obj = scene.import_file(tmp_path / "half.bpt", resolution=2)
    net = give_net(obj)
    mirror = net.modifiers.new("Mirror", "MIRROR")
    if centre:
        bpy.ops.object.empty_add(location=(centre, 0, 0))
        mirror.mirror_object = bpy.context.active_object
    obj.data.bezier_patches.keep_smooth = True
    edit(net)
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.bezier_patches_smooth()
    for index in range(16):
        nudge(net, index, (0, 0.01 * index, 0.05 * (index % 3)))
    leave()
    assert_allclose(angles(), [0], atol=0.01)
