"""Blender itself moves a surface with its net."""

import threading
from contextlib import contextmanager, nullcontext

import addon_utils
import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import nets
from tests.blender import scene
from tests.blender.net.animations import give_net, key_frames, mapped, rigged, shape_keyed, shown
from tests.blender.scene import assert_matches, exported, import_file


@contextmanager
def without(bp):
    addon_utils.disable(bp.__name__, default_set=True)
    try:
        yield
    finally:
        addon_utils.enable(bp.__name__, default_set=True)


@pytest.mark.parametrize("how", ["with the add-on", "without it", "linked", "overridden"])
@pytest.mark.parametrize("animate", [shape_keyed, rigged])
def test_frame_10_is_a_fresh_tessellation(bp, teapot, animate, how, tmp_path):
    expected = mapped(bp, bp.teaset(), animate(give_net(teapot)))
    exact = bp.tessellate(expected, 8)
    bpy.context.scene.frame_set(1)
    if how == "with the add-on":
        bpy.context.scene.frame_set(10)
        scene.select_only(teapot)
        assert_allclose(scene.positions(teapot.data), exact.vertices, 0, 1e-5)
        assert_allclose([p.points for p in exported(bp, tmp_path)], [p.points for p in expected], 0, 1e-5)
        assert_allclose(shown(teapot), exact.vertices, 0, 1e-5)
        return
    group = bpy.data.collections.new("Asset")
    for obj in bpy.context.scene.objects:
        group.objects.link(obj)
    bpy.context.scene.collection.children.link(group)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))

    def play():
        bpy.context.scene.frame_set(10)
        graph = bpy.context.evaluated_depsgraph_get()
        (found,) = [
            (scene.positions(it.object.data), scene.corner_normals(it.object.data))
            for it in graph.object_instances
            if it.object.type == "MESH" and len(it.object.data.polygons) == 2048
        ]
        assert_allclose(found[0], exact.vertices, 0, 1e-5)
        assert np.percentile(np.degrees(np.linalg.norm(found[1] - exact.corner_normals, axis=1)), 95) < 5

    if how == "without it":
        with without(bp):
            bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
            play()
        return
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=f"{tmp_path}/a.blend/Collection/", filename="Asset", instance_collections=True)
    if how == "overridden":
        bpy.ops.object.make_override_library()
        for obj in bpy.context.scene.objects:
            obj.location.x += 5 * (obj.parent is None)
    play()


def test_rational_patches_and_mixed_degrees(bp, tmp_path):
    ball = [patch.elevate(2 + k % 4, 2 + 3 * k % 4) for k, patch in enumerate(bp.sphere())]
    surface = bp.Surface([*ball, nets.hilly(np.random.default_rng(0), 7, 1, rational=True)])
    bp.write(surface, tmp_path / "a.obj")
    obj = import_file(tmp_path / "a.obj", resolution=5)
    net = give_net(obj)
    shape_keyed(net)
    bpy.context.scene.frame_set(10)
    exact = bp.tessellate(exported(bp, tmp_path, "b.obj"), 5).vertices
    bpy.context.scene.frame_set(1)
    assert np.abs(shown(obj) - exact).max() > 0.1
    with without(bp):
        bpy.context.scene.frame_set(10)
        assert_allclose(shown(obj), exact, 0, 1e-5)


def test_past_its_width_the_add_on_follows_and_the_panel_says_so(bp):
    bpy.ops.mesh.bezier_patch_add(degree_u=8, degree_v=8, resolution=2)
    obj = bpy.context.active_object
    key_frames(give_net(obj), "location", ((0, 0, 0), (0, 0, 2)))
    bpy.context.scene.frame_set(10)
    assert_allclose(shown(obj)[:, 2], 1, 1e-6)
    assert "only the add-on" in scene.module(bp, "blender.net.player").shortcoming(obj, obj.data)


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("linked", [False, True])
def test_duplicates_keep_their_own_place_even_without_the_add_on(bp, teapot, linked, mirror):
    net = give_net(teapot)
    teapot.location.y = 7
    with without(bp) if mirror > 0 or bpy.app.version >= (4, 0) else nullcontext():
        bpy.ops.object.duplicate(linked=linked)
        copy = bpy.context.active_object
        copy.location.x, copy.rotation_euler, copy.scale = 9, (1, 2, 3), (2, mirror, 3)
        net.location.z = 1
        bpy.context.view_layer.update()
        for obj, rise in ((teapot, 1), (copy, linked or bool(copy.modifiers))):
            assert_allclose(shown(obj), bp.tessellate(bp.teaset(), 8).vertices + np.array([0, 0, rise]), 0, 1e-5)


def test_a_sorted_net_still_serves_and_a_changed_one_stops(bp, teapot):
    net, rest = give_net(teapot), shown(teapot)
    with without(bp):
        scene.select_only(net)
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.mesh.sort_elements(type="RANDOMIZE", elements={"VERT"})
        bpy.ops.object.mode_set(mode="OBJECT")
        net.location.z = 1
        assert_allclose(shown(teapot), rest + np.array([0, 0, 1]), 0, 1e-5)
        net.modifiers.new("More", "SUBSURF")
        bpy.ops.object.modifier_move_to_index(modifier="More", index=0)
        assert_allclose(shown(teapot), rest, 0, 1e-6)


def test_the_modifier_is_first_and_goes_with_the_net(teapot):
    teapot.modifiers.new("Thick", "SOLIDIFY")
    give_net(teapot).location.z = 1
    assert [it.type for it in teapot.modifiers] == ["NODES", "SOLIDIFY"]
    assert shown(teapot)[:, 2].max() == pytest.approx(4.15)
    bpy.ops.object.bezier_patches_cage_remove()
    assert ([it.type for it in teapot.modifiers], shown(teapot)[:, 2].max()) == (["SOLIDIFY"], pytest.approx(4.15))


def test_a_net_that_was_saved_collapsed_opens_up_without_the_add_on(bp, teapot):
    key_frames(give_net(teapot), "scale", ((0, 0, 0), (2, 2, 2)))
    bpy.context.scene.frame_set(1)
    teapot.data.bezier_patches.resolution = 5
    assert not scene.positions(teapot.data).any()
    with without(bp):
        bpy.context.scene.frame_set(10)
        assert_matches(teapot.evaluated_get(bpy.context.evaluated_depsgraph_get()).data, bp.tessellate(bp.teaset(), 5))


def test_loops_select_and_weights_are_automatic(teapot):
    net = give_net(teapot)
    bpy.ops.object.bezier_patches_cage(edit=True)
    bm = bmesh.from_edit_mesh(net.data)
    next(edge for edge in bm.edges if all(abs(v.co.z - 1.35) < 1e-4 and v.co.y > 1 for v in edge.verts)).select = True
    getattr(bpy.ops.mesh, "select_edge_loop_multi" if bpy.app.version >= (5, 1) else "loop_multi_select")()
    assert [round(v.co.z, 4) for v in bm.verts if v.select] == [1.35] * 12
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.armature_add(location=(0, 0, 1))
    rig = bpy.context.active_object
    scene.select_only(rig, net)
    bpy.ops.object.parent_set(type="ARMATURE_AUTO")
    rig.pose.bones[0].location.y = 2
    bpy.context.view_layer.update()
    assert (scene.positions(teapot.data)[:, 2].max() > 4, teapot.data.bezier_patches.message) == (True, "")
    scene.select_only(net)
    assert bpy.ops.object.bezier_patches_rebuild.poll()


def test_a_render_has_motion_blur_and_writes_nothing(tmp_path):
    bpy.ops.mesh.bezier_patch_add(size=1, resolution=2)
    obj = bpy.context.active_object
    net = give_net(obj)
    net.shape_key_add()
    key = net.shape_key_add()
    key.data.foreach_set("co", (scene.positions(net.data) + np.float32([2, 0, 0])).reshape(-1))
    key_frames(key, "value", (0, 1), (9, 11))
    camera = scene.add_camera((1, 0, 5), (0, 0, 0))
    camera.data.type, camera.data.ortho_scale = "ORTHO", 3
    current = scene.small_render()
    current.frame_set(1)
    current.cycles.samples, current.frame_start, current.frame_end = 32, 10, 10
    built, smeared = [], []

    def note(*_):
        built.append(obj.data.bezier_patches.net_digest)

    bpy.app.handlers.render_post.append(note)
    for current.render.use_motion_blur in (False, True):
        current.render.filepath = str(tmp_path / "frame#")
        bpy.ops.render.render(animation=True)
        alpha = scene.pixels(tmp_path / "frame10.png")[24, :, 3]
        assert (alpha[24], alpha[3]) == (1, 0)
        smeared.append(int(((alpha > 0.05) & (alpha < 0.95)).sum()))
    bpy.app.handlers.render_post.remove(note)
    assert (smeared[0] <= 4, smeared[1] > 12, set(built)) == (True, True, {obj.data.bezier_patches.rest_digest})


@pytest.mark.parametrize("extension", ["stl", "glb", "usda"])
def test_exports_hold_neither_the_net_nor_the_stencils(bp, teapot, extension, tmp_path):
    give_net(teapot)
    path = tmp_path / f"a.{extension}"
    if extension == "glb":
        scene.module(bp, "blender.compat").export_glb(str(path))
    elif extension == "stl":
        (bpy.ops.wm.stl_export if bpy.app.version >= (4, 2) else bpy.ops.export_mesh.stl)(filepath=str(path))
    elif bpy.app.build_options.usd:
        bpy.ops.wm.usd_export(filepath=str(path))
    else:
        pytest.skip("this Blender does not write USD")
    data = path.read_bytes()
    assert [
        word
        for word in (b"bezier_index", b"bezier_built", b"bezier_place", b"teapot Net", b"teapot_Net")
        if word in data
    ] == []
    assert extension != "stl" or int.from_bytes(data[80:84], "little") == 2 * 2048 - 64


REFUSAL = AttributeError("Writing to ID classes in this context is not allowed: teapot, Mesh datablock")


def failing(monkeypatch, module, name, error, times):
    real, left = getattr(module, name), [times]

    def stand_in(*arguments, **options):
        left[0] -= 1
        if left[0] >= 0:
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(module, name, stand_in)


STEPS = [("stored.storage", "store"), ("attributes", "add_faces"), ("user_attributes.stamps", "sign")]


@pytest.mark.parametrize("error", [REFUSAL, MemoryError()], ids=["refused", "no memory"])
@pytest.mark.parametrize(("module", "name"), STEPS)
def test_a_rebuild_that_is_stopped_is_reported_finished_later_and_no_edit(bp, teapot, monkeypatch, module, name, error):
    mesh = teapot.data
    mesh.attributes.new("Paint", "FLOAT", "POINT").data.foreach_set("value", [0.5] * 2082)
    failing(monkeypatch, scene.module(bp, f"blender.{module}"), name, error, 1)
    mesh.bezier_patches.resolution = 3
    assert mesh.bezier_patches.message
    mesh.update_tag()
    bpy.context.view_layer.update()
    assert mesh.bezier_patches.message == ""
    assert_matches(mesh, bp.tessellate(bp.teaset(), 3))
    assert_allclose(scene.values(mesh.attributes["Paint"].data, "value"), 0.5, 1e-6)


@pytest.mark.parametrize(("module", "name"), STEPS)
def test_on_a_renders_thread_a_refused_write_is_tried_again(bp, teapot, monkeypatch, module, name):
    failing(monkeypatch, scene.module(bp, f"blender.{module}"), name, REFUSAL, 3)
    monkeypatch.setattr(threading, "main_thread", lambda: None)
    teapot.data.bezier_patches.resolution = 3
    assert_matches(teapot.data, bp.tessellate(bp.teaset(), 3))


def test_a_refusal_that_never_ends_is_reported_with_its_remedy(bp, teapot, monkeypatch):
    monkeypatch.setattr(threading, "main_thread", lambda: None)
    monkeypatch.setattr(scene.module(bp, "blender.stored.guards"), "PATIENCE", 0.01)
    failing(monkeypatch, scene.module(bp, "blender.stored.storage"), "store", REFUSAL, 1000)
    teapot.data.bezier_patches.resolution = 3
    assert (len(teapot.data.polygons), "Lock Interface" in teapot.data.bezier_patches.message) == (2048, True)


def test_a_stale_frame_is_reported(bp, teapot, tmp_path, capfd):
    key_frames(teapot.data.bezier_patches, "resolution", (2, 9000, 2), (1, 2, 3))
    scene.add_camera((0, -9, 0))
    current = scene.small_render(size=8)
    current.frame_end, current.render.filepath = 3, str(tmp_path / "frame#")
    bpy.ops.render.render(animation=True)
    assert "frame 2 shows an earlier mesh" in capfd.readouterr().out
    assert "on 1 frame, from 2: the mesh would" in scene.module(bp, "blender.building.status").stale_notice(teapot.data)


def test_a_still_net_costs_no_rebuild_or_inspection(bp, teapot, monkeypatch):
    give_net(teapot)
    bpy.context.view_layer.update()
    synced = []
    monkeypatch.setattr(scene.module(bp, "blender.handlers"), "sync", lambda *a, **k: synced.append(a))
    bpy.context.scene.frame_set(5)
    assert synced == []


@pytest.mark.skipif(bpy.app.version < (4, 2), reason="this Blender does not say when playback stops")
def test_playback_needs_no_rebuild_until_it_stops_or_an_operator_runs(bp, teapot, tmp_path):
    expected = mapped(bp, bp.teaset(), shape_keyed(give_net(teapot)))
    bpy.context.scene.frame_set(1)
    window, rest = bpy.context.window_manager.windows[0], scene.positions(teapot.data)
    with bpy.context.temp_override(window=window, screen=window.screen):
        bpy.ops.screen.animation_play()
        try:
            bpy.context.scene.frame_set(10)
            assert_allclose(shown(teapot), bp.tessellate(expected, 8).vertices, 0, 1e-5)
            assert_allclose(scene.positions(teapot.data), rest, 0, 0)
            assert_allclose(exported(bp, tmp_path)[3].points, expected[3].points, 0, 1e-5)
            bpy.context.scene.frame_set(1)
        finally:
            bpy.ops.screen.animation_play()
    assert_matches(teapot.data, bp.tessellate(bp.teaset(), 8))
