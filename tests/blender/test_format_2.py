"""Files in stored format 2, which commit 4c9a5f9 saved on frame 1 and at resolution 3.

Each object's name says what was done to it. Every animation runs from frame 1 to 19, so frame 10 is half way.
"""

from functools import cache

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import reference
from tests.blender import format_2_models as models
from tests.blender import scene
from tests.blender.net.animations import bulge, shown
from tests.blender.net.test_playing import without
from tests.blender.teaching.test_aids import assert_constructs, assert_same_points, balls
from tests.corpus import ROOT

#: From Blender 3.4, and from 4.5
OLDER, NEWER = ROOT / "tests/blender/format-2.blend", ROOT / "tests/blender/format-2-newer.blend"
WAYS = ["open", "append", "link"]
ANIMATED = ["keyed", "rigged", "hooked", "sorted", "baked", "baked rig", "joined", "junction", "rational", "taught"]
SURFACES = [*ANIMATED, "posed", "painted"]


@pytest.fixture(params=[OLDER, NEWER], ids=["3.4", "4.5"])
def saved(request):
    if request.param == NEWER and bpy.app.version < (4, 2):
        pytest.skip("the file was saved in Blender 4.5")
    return request.param


def fetch(path, how="open"):
    """Open the file, or bring all its objects into the scene."""
    if how == "open":
        bpy.ops.wm.open_mainfile(filepath=str(path))
    else:
        with bpy.data.libraries.load(str(path)) as (library, _):
            files = [{"name": name} for name in library.objects]
        getattr(bpy.ops.wm, how)(directory=f"{path}/Object/", files=files)
    bpy.context.view_layer.update()
    return bpy.data.objects


def moved(nets, move):
    """The control points after a move of space, with the same weights."""
    weights = [net[..., 3:] if net.shape[2] == 4 else np.ones_like(net[..., :1]) for net in nets]
    return [np.concatenate([move(net[..., :3] / w) * w, w], axis=2) for net, w in zip(nets, weights)]


def control_points(nets):
    return np.concatenate([(net[..., :3] / net[..., 3:]).reshape(-1, 3) for net in moved(nets, lambda points: points)])


def placed(points):
    """The transform of the objects "keyed", "posed" and "taught"."""
    return 2 * points[..., [1, 0, 2]] * (-1, 1, 1) + (1, 2, 3)


def expected(bp, name, frame):
    """The control points of an object in the world, on frame 1 or 10."""
    return _on_frame(bp, frame)[name]


@cache
def _on_frame(bp, frame):
    share = {1: 0, 10: 0.5}[frame]
    teapot, spoon = ([patch.points for patch in bp.teaset(model)] for model in ("teapot", "teaspoon"))

    def keyed(nets, move):
        return moved(nets, lambda points: points + share * (move(points) - points))

    def turned(points):
        c, s = np.cos(share), np.sin(share)
        return np.where(points[..., 2:] > 1.2, points @ np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]]), points)

    return {
        **dict.fromkeys(["keyed", "taught"], moved(keyed(teapot, bulge), placed)),
        **dict.fromkeys(["sorted", "baked"], keyed(teapot, bulge)),
        **dict.fromkeys(["rigged", "baked rig"], moved(teapot, turned)),
        "hooked": keyed(spoon, lambda points: points + (points[..., 1:2] < -0.5) * (0, 0, 1)),
        "joined": keyed(teapot, bulge) + moved(spoon, lambda points: np.add(points, (6, 0, 0))),
        "junction": keyed(models.t_junction(), models.sheared),
        "rational": keyed(models.mixed_degrees(), models.sheared),
        "posed": moved(teapot, lambda points: placed(np.add(bulge(points), (0, 0, 1)))),
        "painted": teapot,
        "broken": moved(teapot, bulge),
    }


def in_world(obj):
    matrix = np.array(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).matrix_world)
    return shown(obj) @ matrix[:3, :3].T + matrix[:3, 3]


def assert_shows(obj, nets, resolution=3):
    """The vertices are the patches' points at even parameters. Those at a junction may slide along their side."""
    found = in_world(obj)
    u, v = np.mgrid[: resolution + 1, : resolution + 1].reshape(2, -1) / resolution
    if obj.name == "junction":
        nearest = [reference.project(net, found, np.full((len(found), 2), 0.5), 0) for net in nets]
        assert np.linalg.norm(nearest - found, axis=2).min(axis=0).max() < 1e-4
        inner = (u % 1 > 0) & (v % 1 > 0)
        u, v = u[inner], v[inner]
    wanted = np.concatenate([reference.points_on(net, u, v) for net in nets])
    apart = np.linalg.norm(found[:, None] - wanted, axis=2)
    assert apart.min(axis=0).max() < 1e-4, obj.name
    assert obj.name == "junction" or apart.min(axis=1).max() < 1e-4, obj.name


def assert_plays(bp, resolution=3):
    for frame in (1, 10, 1):
        bpy.context.scene.frame_set(frame)
        for name in SURFACES:
            assert_shows(bpy.data.objects[name], expected(bp, name, frame), resolution)


def assert_no_message():
    assert {name: bpy.data.objects[name].data.bezier_patches.message for name in SURFACES} == dict.fromkeys(
        SURFACES, ""
    )


def assert_teaches(bp):
    for frame in (1, 10):
        bpy.context.scene.frame_set(frame)
        nets = [net[..., :3] for net in expected(bp, "taught", frame)]
        assert_same_points(balls(bpy.data.objects["net model"], "Corner Points", "Control Points"), nets)
        assert_constructs(bpy.data.objects["construction"], nets[5], 0.3, 0.6)


@pytest.mark.parametrize("how", WAYS)
def test_nothing_has_moved_and_the_animation_plays(bp, saved, how):
    objects = fetch(saved, how)
    for name in [*SURFACES, "broken"]:
        assert_shows(objects[name], expected(bp, name, 1))
    assert_plays(bp)
    assert_no_message()


@pytest.mark.parametrize("how", WAYS)
def test_the_teaching_objects_follow_the_net(bp, saved, how):
    fetch(saved, how)
    assert_teaches(bp)


def test_saved_again_it_plays_without_the_add_on_and_with_it(bp, saved, tmp_path):
    fetch(saved)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "again.blend"))
    with without(bp):
        fetch(tmp_path / "again.blend")
        assert_plays(bp)
        assert_teaches(bp)
    fetch(tmp_path / "again.blend")
    assert_plays(bp)
    assert_no_message()


@pytest.mark.parametrize("how", ["open", "append"])
def test_the_resolution_can_be_changed(bp, saved, how):
    objects = fetch(saved, how)
    for name in SURFACES:
        objects[name].data.bezier_patches.resolution = 4
    assert_no_message()
    assert_plays(bp, 4)


def test_export_writes_the_pose(bp, saved, tmp_path):
    objects = fetch(saved)
    bpy.context.scene.frame_set(10)
    for name in sorted({*SURFACES} - {"baked", "baked rig"}):
        scene.select_only(objects[name])
        found = [patch.points for patch in scene.exported(bp, tmp_path, "out.obj", apply_transform=True)]
        wanted = expected(bp, name, 10)
        assert len(found) == len(wanted)
        for net, other in zip(found, wanted):
            assert_same_points(control_points([net]), control_points([other]))


@pytest.mark.parametrize("how", ["open", "append"])
def test_fine_paint_comes_back_on_the_same_atlas(saved, how):
    """It was painted at resolution 8, where the attribute "Atlas then" was also given a copy of the UVs."""
    mesh = fetch(saved, how)["painted"].data
    mesh.bezier_patches.resolution = 8
    paint = models.paint(scene.positions(mesh).astype(float))
    assert_allclose(scene.values(mesh.attributes["Paint"].data, "value"), paint, 0, 1e-4)
    assert_allclose(scene.weights_of(mesh, 0), paint, 0, 1e-4)
    assert_allclose(scene.uvs_of(mesh), scene.values(mesh.attributes["Atlas then"].data, "vector", 3)[:, :2], 0, 1e-6)
    assert (scene.values(mesh.polygons, "material_index", dtype=np.int32) == scene.patch_indices(mesh) % 2).all()
    assert (mesh.uv_layers.keys(), len(mesh.polygons)) == (["UVMap"], 32 * 64)


@pytest.mark.parametrize("how", ["open", "append"])
def test_the_net_still_drives_the_surface(bp, saved, how):
    objects = fetch(saved, how)
    for name in sorted({*SURFACES} - {"baked", "baked rig"}):
        net = objects[name].data.bezier_patches.cage
        stretch = np.array([1, 1, 2], np.float32)
        for points in [net.data.vertices, *(key.data for key in getattr(net.data.shape_keys, "key_blocks", ()))]:
            points.foreach_set("co", (scene.values(points, "co", 3) * stretch).reshape(-1))
        net.data.update()
        bpy.context.view_layer.update()
        # Each net has its own z axis upright, so the stretch is about the height of its origin.
        origin = np.array(net.matrix_world.translation)
        assert_shows(objects[name], moved(expected(bp, name, 1), lambda p, o=origin, s=stretch: o + (p - o) * s))
    assert_no_message()


@pytest.mark.parametrize("name", ["baked", "baked rig"])
def test_a_bake_can_be_removed(bp, saved, name):
    obj = fetch(saved)[name]
    scene.select_only(obj)
    assert bpy.ops.object.bezier_patches_bake_remove() == {"FINISHED"}
    assert (obj.data.shape_keys, obj.data.bezier_patches.message) == (None, "")
    for frame in (10, 1):
        bpy.context.scene.frame_set(frame)
        assert_shows(obj, expected(bp, name, frame))


def test_a_net_with_a_vertex_too_many_works_again_without_it(bp, saved):
    """The net was bulged, and then given a loose vertex at (9, 9, 9)."""
    obj = fetch(saved)["broken"]
    net = obj.data.bezier_patches.cage
    scene.select_only(net)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="VERT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.delete_loose(use_verts=True, use_edges=False, use_faces=False)
    bpy.ops.object.mode_set(mode="OBJECT")
    net.location.z += 1
    bpy.context.view_layer.update()
    assert obj.data.bezier_patches.message == ""
    assert_shows(obj, moved(expected(bp, "broken", 1), lambda points: np.add(points, (0, 0, 1))))


@pytest.mark.parametrize("how", WAYS)
@pytest.mark.parametrize("lift", [0, 2])
def test_a_junction_that_format_1_left_open_is_no_edit_and_closes(saved, how, lift):
    """The unit sphere with one patch cut in two, which format 1 meshed at resolution 4."""
    mesh = fetch(saved, how)["from format 1"].data
    bpy.context.scene.frame_set(2)
    assert (mesh.bezier_patches.message, scene.counts(mesh)) == ("", (133, 144, 12))
    if how != "link":
        mesh.vertices.foreach_set("co", (scene.positions(mesh) + np.float32([0, 0, lift])).reshape(-1))
        mesh.bezier_patches.resolution = 8
        assert (mesh.bezier_patches.message, scene.counts(mesh)[2], mesh.validate()) == ("", 0, False)
        assert_allclose(np.linalg.norm(scene.positions(mesh) - (0, 0, lift), axis=1), 1, 0, 1e-5)
