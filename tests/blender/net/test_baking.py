import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.blender import scene
from tests.blender.net.animations import give_net, key_frames, mapped, rigged, shape_keyed, shown
from tests.blender.net.test_blender_tools import distances


@pytest.fixture(autouse=True)
def short_range(empty_scene):
    bpy.context.scene.frame_end = 21


def bake(obj):
    scene.select_only(obj)
    bpy.ops.object.bezier_patches_bake()


def at(frame, obj):
    bpy.context.scene.frame_set(frame)
    return shown(obj)


@pytest.mark.parametrize(("animate", "keys"), [(shape_keyed, 1), (rigged, 18)])
def test_a_bake_follows_the_resolution_exactly_and_can_be_removed(bp, teapot, animate, keys, tmp_path):
    expected = mapped(bp, bp.teaset(), animate(give_net(teapot)))
    bpy.context.scene.frame_set(7)
    for _ in range(2):
        bake(teapot)
    assert (len(teapot.data.shape_keys.key_blocks), len(teapot.modifiers)) == (1 + keys, 0)
    assert bpy.context.scene.frame_current == 7
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    obj = bpy.data.objects["teapot"]
    for obj.data.bezier_patches.resolution in (8, 13):
        exact = bp.tessellate(expected, obj.data.bezier_patches.resolution).vertices
        assert_allclose(at(10, obj), exact, 0, 1e-5)
    bpy.ops.object.bezier_patches_bake_remove()
    assert (obj.data.shape_keys, len(obj.modifiers), obj.data.bezier_patches.message) == (None, 1, "")
    assert_allclose(scene.positions(obj.data), exact, 0, 1e-5)
    assert_allclose(at(1, obj), bp.tessellate(bp.teaset(), 13).vertices, 0, 1e-5)


def test_a_net_that_is_disabled_in_viewports_is_baked_again_and_outlasts_its_modifier(bp, teapot):
    net = give_net(teapot)
    exact = bp.tessellate(mapped(bp, bp.teaset(), shape_keyed(net)), 8).vertices
    net.hide_viewport = True
    for _ in range(2):
        bake(teapot)
    assert_allclose(at(10, teapot), exact, 0, 1e-5)
    bpy.ops.object.bezier_patches_bake_remove()
    bpy.ops.object.modifier_apply(modifier=teapot.modifiers[0].name)
    assert_allclose(shown(teapot), exact, 0, 1e-5)
    assert_allclose(scene.positions(teapot.data), exact, 0, 1e-5)


def test_the_surfaces_own_keys_outlast_a_bake(teapot):
    shape_keyed(give_net(teapot))
    teapot.shape_key_add()
    key = teapot.shape_key_add(name="Own")
    key.data.foreach_set("co", (scene.positions(teapot.data) + np.float32([0, 0, 1])).reshape(-1))
    key.value = 1
    before = at(10, teapot)
    bake(teapot)
    assert_allclose(at(10, teapot), before, 0, 1e-5)
    bpy.ops.object.bezier_patches_bake_remove()
    assert_allclose(at(10, teapot), before, 0, 1e-5)
    assert teapot.data.shape_keys.key_blocks.keys()[1:] == ["Own"]


def test_a_still_net_is_not_baked(teapot):
    give_net(teapot)
    with pytest.raises(RuntimeError, match="does not move"):
        bake(teapot)
    assert (teapot.data.shape_keys, len(teapot.modifiers)) == (None, 1)


@pytest.mark.parametrize("extension", ["glb", "fbx"])
@pytest.mark.parametrize("animate", [shape_keyed, rigged])
def test_a_baked_export_read_back_matches(bp, teapot, animate, extension, tmp_path):
    teapot.data.bezier_patches.resolution = 3
    animate(give_net(teapot))
    frames, path = (3, 10, 16), str(tmp_path / f"a.{extension}")
    expected = [at(frame, teapot) for frame in frames]
    bake(teapot)
    bpy.data.batch_remove([*bpy.data.armatures])  # an importer plays only the first of several actions
    if extension == "glb":
        scene.module(bp, "blender.compat").export_glb(path)
    else:
        bpy.ops.export_scene.fbx(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True)
    if extension == "glb":
        bpy.ops.import_scene.gltf(filepath=path)
    else:
        bpy.ops.import_scene.fbx(filepath=path)
    assert_plays(frames, expected)


def assert_plays(frames, expected, name="teapot"):
    obj = bpy.data.objects[name]
    for frame, points in zip(frames, expected):
        found = at(frame, obj) @ np.array(obj.matrix_world)[:3, :3].T
        apart = np.linalg.norm(found[:, None] - points, axis=2)
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-4


@pytest.mark.parametrize("rival", ["keyframes", "modifier"])
def test_the_report_names_the_fbx_options_that_a_scene_needs(teapot, rival, tmp_path, capfd):
    teapot.data.bezier_patches.resolution = 3
    shape_keyed(give_net(teapot))
    expected, path = [at(frame, teapot) for frame in (3, 16)], str(tmp_path / "a.fbx")
    bake(teapot)
    assert "FBX" not in "".join(capfd.readouterr())
    if rival == "keyframes":
        key_frames(teapot, "pass_index", (0, 1), (1, 5))
        names, options = "NLA Strips and All Actions", ("bake_anim_use_nla_strips", "bake_anim_use_all_actions")
    else:
        teapot.modifiers.new("Triangulate", "TRIANGULATE")
        names, options = "Apply Modifiers", ("use_mesh_modifiers",)
    bake(teapot)
    assert f"turn off {names}" in "".join(capfd.readouterr())
    bpy.ops.export_scene.fbx(filepath=path, **dict.fromkeys(options, False))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.fbx(filepath=path, anim_offset=0 if rival == "keyframes" else 1)
    assert_plays((3, 16), expected)


def test_the_action_for_fbx_follows_the_range_and_goes_with_the_bake(teapot):
    shape_keyed(give_net(teapot))
    for bpy.context.scene.frame_end in (21, 12):
        bake(teapot)
        assert tuple(teapot.animation_data.action.frame_range) == (1, bpy.context.scene.frame_end)
    bpy.ops.object.bezier_patches_bake_remove()
    assert (teapot.animation_data, "Baked Frame" in teapot) == (None, False)
    assert not [action for action in bpy.data.actions if action.name.startswith("Baked")]


def test_only_the_users_keyframes_pin_the_origin_and_they_outlast_the_bake(bp, teapot):
    pin_on = scene.module(bp, "blender.building.offset").pin_on
    shape_keyed(give_net(teapot))
    bake(teapot)
    assert pin_on(teapot.data) is None
    key_frames(teapot, "location", ((0, 0, 0), (2, 0, 0)))
    assert "animated" in pin_on(teapot.data)
    bpy.ops.object.bezier_patches_bake_remove()
    bpy.context.scene.frame_set(10)
    assert teapot.location.x == pytest.approx(1)


def test_a_bake_comes_with_its_net_when_it_is_joined_into_a_plain_surface(teapot):
    shape_keyed(give_net(teapot))
    bake(teapot)
    before = at(10, teapot)
    bpy.ops.mesh.bezier_patch_add(resolution=8)
    scene.select_only(joined := bpy.context.active_object, teapot)
    bpy.ops.object.join()
    assert distances(before, shown(joined)).max() < 1e-4
    bpy.ops.object.bezier_patches_bake_remove()
    assert distances(before, shown(joined)).max() < 1e-4


@pytest.mark.parametrize("baked_is_active", [True, False])
def test_a_joined_bake_still_plays_and_reaches_fbx(teapot, baked_is_active, tmp_path):
    teapot.data.bezier_patches.resolution = 3
    shape_keyed(give_net(teapot))
    bake(teapot)
    bpy.ops.mesh.bezier_patch_add(resolution=3)
    frames, both = (3, 10, 16), [teapot, bpy.context.active_object]
    expected = [np.concatenate([at(frame, obj) for obj in both]) for frame in frames]
    scene.select_only(*both[:: 1 if baked_is_active else -1])
    bpy.ops.object.join()
    name = bpy.context.active_object.name
    assert_plays(frames, expected, name)
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "a.fbx"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.fbx(filepath=str(tmp_path / "a.fbx"))
    assert_plays(frames, expected, name)
