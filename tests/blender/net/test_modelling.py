"""The tools of the net's Edit Mode, and what follows them."""

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import reference
from tests.blender import scene
from tests.blender.net import test_blender_tools as tools
from tests.blender.net.animations import give_net
from tests.blender.net.test_blender_tools import HILLS, assert_is, assert_same_points, edit, layers, leave, net_of


@pytest.fixture
def hills(bp, tmp_path):
    obj = tools.paint(tools.add_surface(bp, tmp_path, HILLS, resolution=4))
    edit(give_net(obj))
    return obj


def select(obj, wanted):
    tools.select(net_of(obj), lambda bm: [vertex for vertex in bm.verts if wanted(*vertex.co)], "VERT")
    bmesh.from_edit_mesh(net_of(obj).data).select_flush(True)


def selected(obj):
    return np.array([vertex.co for vertex in bmesh.from_edit_mesh(net_of(obj).data).verts if vertex.select])


def halves(net):
    """By de Casteljau's algorithm along v."""
    rows = np.array([[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1]]) / 8
    return [np.einsum("jk,ikd->ijd", matrix, net) for matrix in (rows, rows[::-1, ::-1])]


def test_a_split_keeps_the_shape_and_every_layer_and_can_be_undone(bp, hills, tmp_path):
    before = layers(hills)
    select(hills, lambda x, y, z: x == 1 and y < 2.5)
    bpy.ops.ed.undo_push()
    bpy.ops.mesh.bezier_patches_split()
    bpy.ops.ed.undo_push()
    assert_allclose(selected(hills)[:, 1], [2.5] * 7)
    assert_is(bp, tmp_path, hills, [part for net in HILLS for part in halves(net)])
    assert tools.distances(before, layers(hills)).max() < 1e-4
    name = hills.name
    bpy.ops.ed.undo()
    assert_is(bp, tmp_path, bpy.data.objects[name], HILLS)
    assert_same_points(layers(bpy.data.objects[name]), before)


@pytest.mark.parametrize("active", [0, 1])
@pytest.mark.parametrize("tool", ["split", "elevate"])
def test_the_nets_keys_and_weights_follow(bp, hills, tmp_path, tool, active):
    leave()
    net = net_of(hills)
    net.shape_key_add()
    key = net.shape_key_add(name="Tall")
    key.data.foreach_set("co", (scene.positions(net.data) * np.float32([1, 1, 3])).reshape(-1))
    key.value, net.active_shape_key_index, group = 0, active, net.vertex_groups.new()
    for vertex in net.data.vertices:
        group.add([vertex.index], vertex.co.y / 4, "REPLACE")
    edit(net)
    select(hills, lambda x, y, z: x == 1 and y < 2.5)
    getattr(bpy.ops.mesh, f"bezier_patches_{tool}")()
    leave()
    assert len(net.data.vertices) == 7 * (7 if tool == "split" else 5)
    assert_allclose(scene.weights_of(net.data, 0), scene.positions(net.data)[:, 1] / 4, 0, 1e-6)
    for height, net.data.shape_keys.key_blocks["Tall"].value in ((1, 0), (3, 1)):
        assert (
            tools.distances(tools.lattice([each * (1, 1, height) for each in HILLS], 4), tools.shown(hills)).max()
            < 1e-5
        )


def test_extend_selects_the_far_row_and_leaves_the_paint_and_the_atlas_where_they_are(bp, hills, tmp_path):
    before = layers(hills)
    hills.data.uv_layers.new(name="Second")
    select(hills, lambda x, y, z: y == 4)
    bpy.ops.mesh.bezier_patches_extend()
    assert_allclose(selected(hills)[:, 1], [7] * 7)
    new = [net[:, 3:] + np.arange(4)[:, None] * (net[:, 3:] - net[:, 2:3]) for net in HILLS]
    assert_is(bp, tmp_path, hills, HILLS + new)
    rows, added = layers(hills), tools.corners_in(hills, [2, 3])
    assert_same_points(rows[~added], before)
    # The paint, the weight and the material go on from the side.
    assert tools.distances(rows[added][:, [0, 3, 4, 5]], before[before[:, 1] == 4][:, [0, 3, 4, 5]]).max() < 1e-4
    low, high = rows[added, 6:8].min(axis=0), rows[added, 6:8].max(axis=0)
    assert (high - low).min() > 0.1 and not ((before[:, 6:8] >= low) & (before[:, 6:8] <= high)).all(axis=1).any()
    assert np.isfinite(scene.uvs_of(hills.data, "Second")).all()


def test_a_bridge_leaves_the_paint_on_both_of_its_rims(bp, tmp_path):
    obj = tools.paint(tools.add_surface(bp, tmp_path, [tools.hill(0), tools.hill(6)]))
    before = layers(obj)
    edit(give_net(obj))
    select(obj, lambda x, y, z: x in (3, 6))
    bpy.ops.mesh.bezier_patches_bridge()
    report = bp.seam_report(bp.Surface(tools.exported_nets(bp, tmp_path, obj)))
    assert (len(report.seams), report.largest_angle < 1e-5) == (2, True)
    assert_same_points(layers(obj)[~tools.corners_in(obj, [2])], before)


def test_a_patch_of_the_teapot_is_deleted_and_filled(bp, teapot, tmp_path):
    old = bp.teaset()[5].points
    edit(give_net(teapot))
    select(teapot, lambda *point: np.abs(old[1, 1] - point).max() < 1e-5)
    bpy.ops.mesh.bezier_patches_delete()
    assert scene.counts(teapot.data)[1:] == (31 * 64, 128 + 32)
    select(teapot, lambda *point: np.abs(old[0, :2] - point).max(axis=1).min() < 1e-5)
    bpy.ops.mesh.bezier_patches_fill()
    surface = scene.exported(bp, tmp_path)
    assert (scene.counts(teapot.data), bp.seam_report(surface).counts["C0"]) == ((2082, 2048, 128), 0)
    assert (
        np.abs(reference.de_casteljau(surface[31].points, 0.5, 0.5) - reference.de_casteljau(old, 0.5, 0.5)).max()
        < 0.02
    )


def test_under_a_mirror_its_plane_is_not_open_and_the_copies_keep_their_paint(bp, hills, tmp_path):
    leave()
    tools.add_modifier(net_of(hills), "MIRROR")
    tools.update()
    hills.data.attributes["Paint"].data.foreach_set("value", scene.positions(hills.data)[:, 0].copy())
    edit(net_of(hills))
    select(hills, lambda x, y, z: x == 0)
    with pytest.raises(RuntimeError, match="select an edge on an open side"):
        bpy.ops.mesh.bezier_patches_extend()
    select(hills, lambda x, y, z: y == 2 and x < 1.5)
    bpy.ops.mesh.bezier_patches_split(at=0.3)
    assert hills.data.bezier_patches.patch_count == 6
    assert_allclose(
        scene.values(hills.data.attributes["Paint"].data, "value"), scene.positions(hills.data)[:, 0], 0, 1e-3
    )


@pytest.mark.parametrize("tool", ["extend", "split", "elevate", "bridge", "fill", "delete"])
def test_a_refusal_says_what_to_select_and_changes_nothing(bp, hills, tmp_path, tool):
    operator = getattr(bpy.ops.mesh, f"bezier_patches_{tool}")
    select(hills, lambda *_: False)
    with pytest.raises(RuntimeError, match="select"):
        operator()
    leave()
    assert not operator.poll()
    assert_is(bp, tmp_path, hills, HILLS)
