"""Everyday commands on objects move nothing and lose nothing."""

import json
import os
import subprocess
import sys

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.blender import scene
from tests.blender.net.animations import give_net, key_frames, shown
from tests.blender.net.test_blender_tools import (
    HILLS,
    add_modifier,
    add_surface,
    assert_same_points,
    distances,
    exported_nets,
    lattice,
    layers,
    net_of,
    paint,
    surfaces,
    update,
)
from tests.corpus import ROOT
from tools.install import executable_variables, profile_variables


def in_world(obj, points):
    update()
    matrix = np.array(obj.matrix_world)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def seen(obj):
    return in_world(obj, shown(obj))


def add_teaset(model="TEAPOT"):
    bpy.ops.mesh.bezier_teaset_add(model=model, resolution=3)
    return bpy.context.active_object


def t_junction(bp):
    """One bicubic beside the two halves of another."""
    x, y = np.mgrid[:7, :4].astype(float)
    points = np.stack([x, y, 0.2 * np.sin(x + y)], axis=-1)
    return [points[:4], *(half.points for half in bp.Patch(points[3:]).split("v", 0.5))]


def apply(*objects, location=False, rotation=False, scale=False):
    scene.select_only(*objects)
    bpy.ops.object.transform_apply(location=location, rotation=rotation, scale=scale)


def assert_stays(bp, folder, obj, before):
    """On the screen, in an export, and after a rebuild."""
    settings = obj.data.bezier_patches
    assert_same_points(seen(obj), before)
    assert settings.message == ""
    assert_same_points(lattice(exported_nets(bp, folder, obj, apply_transform=True), settings.resolution), before)
    faces = len(obj.data.polygons)
    settings.resolution += 1
    assert (settings.message, len(obj.data.polygons) > faces) == ("", True)
    settings.resolution -= 1
    assert_same_points(seen(obj), before)


@pytest.mark.parametrize("state", ["plain", "selected too", "moved", "shape key", "mirror", "wave", "unparented"])
def test_applying_a_rotation_and_then_an_uneven_scale_moves_nothing(bp, tmp_path, state):
    obj = paint(add_teaset())
    net, painted = give_net(obj), layers(obj)[:, 3:8]
    if state == "moved":
        net.location, net.rotation_euler = (1, 0, 2), (0, 0.4, 0)
    elif state == "shape key":
        net.shape_key_add()
        key = net.shape_key_add()
        key.data[12].co.z += 1
        key.value = 0.5
    elif state == "mirror":
        for vertex in net.data.vertices:
            vertex.co.x += 4
        add_modifier(net, "MIRROR")
    elif state == "wave":
        add_modifier(net, "WAVE")
    elif state == "unparented":
        net.parent = None
    for path, value in (("rotation_euler", (0.5, 0, 0)), ("scale", (1, 1.5, 0.7))):
        setattr(obj, path, value)
        before = seen(obj)
        apply(obj, *[net] * (state == "selected too"), rotation=True, scale=True)
        assert_same_points(seen(obj), before)
    assert_stays(bp, tmp_path, obj, before)
    assert_same_points(layers(obj)[:, 3:8], painted)
    if state not in ("shape key", "mirror", "wave"):
        control = np.reshape(exported_nets(bp, tmp_path, obj, apply_transform=True), (-1, 3))
        assert_same_points(scene.world_positions(net), control)


@pytest.mark.parametrize("command", ["apply", "set origin"])
def test_a_net_with_a_keyframed_transform_plays_as_before(command):
    obj = add_teaset()
    net = give_net(obj)
    key_frames(net, "location", ((0, 0, 0), (1, 0, 2)))
    key_frames(net, "rotation_euler", ((0, 0, 0), (0, 1, 0)))
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0.5, 0, 0), (1, 1.5, 0.7)

    def play():
        for frame in (1, 19, 10):
            bpy.context.scene.frame_set(frame)
            yield seen(obj)

    before = list(play())
    if command == "apply":
        apply(obj, location=True, rotation=True, scale=True)
    else:
        bpy.ops.object.origin_set(type="ORIGIN_CURSOR")
    assert_allclose(seen(obj), before[-1], 0, 1e-4)
    assert_allclose(list(play()), before, 0, 1e-4)


@pytest.mark.parametrize("origin", ["ORIGIN_CURSOR", "ORIGIN_GEOMETRY"])
def test_set_origin_on_an_unevenly_scaled_surface_with_a_turned_net_moves_nothing(bp, tmp_path, origin):
    obj = add_surface(bp, tmp_path, HILLS)
    give_net(obj).rotation_euler, obj.scale = (0.5, 0, 0), (1, 1.5, 0.7)
    before = seen(obj)
    bpy.ops.object.origin_set(type=origin)
    assert_stays(bp, tmp_path, obj, before)


def shear(obj):
    parent = bpy.data.objects.new("Parent", None)
    bpy.context.collection.objects.link(parent)
    parent.scale, obj.parent, obj.rotation_euler, obj.location = (3, 1, 1), parent, (0.2, 0, 0.7), (1, 2, 3)
    scene.select_only(obj)
    update()


def spline_points(obj):
    """The control points in the world, without a Bézier spline's handles."""
    splines = obj.data.splines
    return in_world(obj, np.array([p.co[:3] for spline in splines for p in (*spline.points, *spline.bezier_points)]))


def test_converting_a_sheared_child_to_nurbs_keeps_its_shape(bp, tmp_path):
    obj = add_surface(bp, tmp_path, HILLS)
    shear(obj)
    bpy.ops.object.bezier_patches_to_nurbs()
    assert_same_points(spline_points(bpy.context.active_object), in_world(obj, np.reshape(HILLS, (-1, 3))))


def test_converting_a_sheared_child_from_nurbs_keeps_its_shape(bp, tmp_path):
    add_surface(bp, tmp_path, HILLS)
    bpy.ops.object.bezier_patches_to_nurbs()
    nurbs = bpy.context.active_object
    shear(nurbs)
    expected = in_world(nurbs, lattice(HILLS))
    bpy.ops.object.bezier_patches_from_nurbs(resolution=3)
    assert_stays(bp, tmp_path, bpy.context.active_object, expected)


def test_the_isocurves_of_a_sheared_child_lie_on_it(bp, tmp_path):
    obj = add_surface(bp, tmp_path, HILLS)
    shear(obj)
    bpy.ops.object.bezier_patches_isocurves(lines_u=3, lines_v=3)
    (curves,) = (each for each in bpy.context.scene.objects if each.type == "CURVE")
    assert distances(spline_points(curves), in_world(obj, lattice(HILLS, 12))).max() < 1e-4


@pytest.mark.parametrize("command", ["location", "rotation", "scale", "origin"])
def test_a_surface_with_a_vertex_moved_by_hand_stays_where_it_is(command):
    obj = add_teaset()
    give_net(obj)
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0.5, 0, 0), (2, 2, 2)
    obj.data.vertices[5].co.z += 0.3
    obj.data.update()
    before = seen(obj)
    if command == "origin":
        bpy.ops.object.origin_set(type="ORIGIN_CURSOR")
    else:
        apply(obj, **{command: True})
    assert_allclose(seen(obj), before, 0, 1e-4)
    obj.data.bezier_patches.resolution = 4
    assert obj.data.bezier_patches.message
    assert_allclose(seen(obj), before, 0, 1e-4)


@pytest.mark.parametrize("command", ["ORIGIN_GEOMETRY", "ORIGIN_CURSOR", "apply"])
@pytest.mark.parametrize("point", [(3, 0, 0), (3, 1, 0), (1, 1, 0)], ids=["corner", "junction", "inside"])
def test_a_t_junction_with_a_keyed_net_stays_where_it_is(bp, tmp_path, point, command):
    obj = add_surface(bp, tmp_path, t_junction(bp), resolution=4)
    net = give_net(obj)
    net.shape_key_add()
    key = net.shape_key_add()
    key.data[int(np.linalg.norm(scene.positions(net.data) - point, axis=1).argmin())].co.z += 1
    key.value, obj.location = 1, (1, 2, 3)
    before, message = seen(obj), obj.data.bezier_patches.message
    if command == "apply":
        apply(obj, location=True)
    else:
        bpy.ops.object.origin_set(type=command)
    assert_allclose(seen(obj), before, 0, 1e-4)
    assert obj.data.bezier_patches.message == message
    bpy.ops.object.bezier_patches_rebuild()
    assert_same_points(seen(obj), before)


@pytest.mark.parametrize("second_net", [False, True], ids=["one net", "two nets"])
@pytest.mark.parametrize("active", [0, 1], ids=["it is active", "the other is active"])
@pytest.mark.parametrize("kind", ["WAVE", "MIRROR"])
def test_a_join_moves_and_adds_nothing_though_a_net_has_a_modifier(bp, tmp_path, kind, active, second_net):
    pair = [paint(add_surface(bp, tmp_path, nets)) for nets in (HILLS, HILLS[:1])]
    pair[1].location = (0.5, -5, 1)
    add_modifier(give_net(pair[0]), kind)
    if second_net:
        give_net(pair[1])
    bpy.context.scene.frame_set(20)
    before, painted = np.concatenate([seen(obj) for obj in pair]), np.concatenate([layers(obj) for obj in pair])
    scene.select_only(pair[active], pair[1 - active])
    bpy.ops.object.join()
    assert_stays(bp, tmp_path, pair[active], before)
    assert pair[active].data.bezier_patches.patch_count == (5 if kind == "MIRROR" else 3)
    assert_same_points(layers(pair[active])[:, 3:], painted[:, 3:])


@pytest.mark.parametrize("with_net", [False, True], ids=["alone", "with a net"])
@pytest.mark.parametrize("scale", [(-1, 1, 1), (1, -1, 1), (1, 1, -1), (-1, -1, -1)], ids=str)
def test_a_flat_patch_with_a_negative_scale_applied_can_be_rebuilt(bp, tmp_path, scale, with_net):
    bpy.ops.mesh.bezier_patch_add(resolution=3)
    obj = bpy.context.active_object
    if with_net:
        give_net(obj)
    obj.scale = scale
    before = seen(obj)
    apply(obj, scale=True)
    update()
    facing = obj.data.polygons[0].normal.z
    assert_stays(bp, tmp_path, obj, before)
    assert_allclose(scene.values(obj.data.polygons, "normal", 3)[:, 2], facing, 0, 1e-5)


@pytest.mark.parametrize("nets", [(0,), (1,), (0, 1)], ids=["the active has a net", "the other has", "both have"])
def test_select_all_and_join_gives_one_surface_with_one_net(bp, tmp_path, nets):
    pair = [paint(add_surface(bp, tmp_path, each)) for each in (HILLS, HILLS[:1])]
    pair[1].location = (0.5, -5, 1)
    for k in nets:
        give_net(pair[k])
    before, painted = np.concatenate([seen(obj) for obj in pair]), np.concatenate([layers(obj) for obj in pair])
    obj = pair[0]
    scene.select_only(obj)
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.object.join()
    update()
    assert (surfaces(), len(obj.data.polygons), obj.data.bezier_patches.patch_count) == ([obj], 27, 3)
    assert set(bpy.context.scene.objects) == {obj, net_of(obj)}
    assert_stays(bp, tmp_path, obj, before)
    assert_same_points(layers(obj)[:, 3:], painted[:, 3:])
    net_of(obj).location.z += 1
    assert_same_points(seen(obj), before + np.array([0, 0, 1]))


def test_joining_a_surface_with_only_its_own_net_changes_nothing(bp, tmp_path):
    obj = add_surface(bp, tmp_path, HILLS)
    scene.select_only(obj, give_net(obj))
    bpy.ops.object.join()
    assert_stays(bp, tmp_path, obj, lattice(HILLS))
    assert set(bpy.context.scene.objects) == {obj, net_of(obj)}


FROM_A_CHECKOUT = """
import os, sys
sys.path.insert(0, {root!r})
import bpy, numpy, bezier_patches
vars(numpy).setdefault("bool", numpy.bool_)  # for the exporter of Blender 3.4
bpy.ops.wm.read_homefile(use_empty=True)
bezier_patches.register()
bpy.ops.mesh.bezier_patch_add(resolution=2)
bpy.ops.object.bezier_patches_cage()
for applied in (False, True):
    path = os.path.join({folder!r}, str(applied))
    bpy.ops.export_scene.gltf(filepath=path, export_format="GLTF_SEPARATE", export_apply=applied)
os._exit(0)  # the bpy module of 4.2 crashes as it ends, once it has exported glTF
"""


def test_gltf_leaves_the_net_out_when_the_add_on_is_registered_from_a_checkout(tmp_path):
    code, blender = FROM_A_CHECKOUT.format(root=str(ROOT), folder=str(tmp_path)), bpy.app.binary_path
    if blender:
        command = [blender, "--background", "--factory-startup", "--python-exit-code", "1", "--python-expr", code]
        variables = executable_variables(blender, tmp_path / "profile")
    else:
        command, variables = [sys.executable, "-c", code], profile_variables(tmp_path / "profile")
    result = subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    for applied in (False, True):
        file = json.loads((tmp_path / f"{applied}.gltf").read_text("utf-8"))
        parts = [part for mesh in file["meshes"] for part in mesh["primitives"]]
        assert [file["accessors"][part["indices"]]["count"] // 3 for part in parts] == [8]


@pytest.mark.parametrize("model", ["TEAPOT", "TEACUP", "TEASPOON"])
def test_cloth_on_the_net_makes_the_surface_fall(model):
    """Blender's cloth gives up on a mesh with an edge of no length, and two of these have such control points."""
    obj = add_teaset(model)
    add_modifier(give_net(obj), "CLOTH")
    bpy.context.scene.frame_set(1)
    before = seen(obj)
    for frame in range(2, 7):
        bpy.context.scene.frame_set(frame)
    fall = 9.81 / 2 * (5 / 24) ** 2  # without the air, which takes less than half of it
    assert fall / 2 < (before - seen(obj))[:, 2].mean() < fall
    assert obj.data.bezier_patches.message == ""


def test_a_surface_that_is_joined_into_its_own_net_comes_back(bp, tmp_path):
    obj = add_surface(bp, tmp_path, HILLS)
    (net := give_net(obj)).location.z = 1
    before = seen(obj)
    scene.select_only(net, obj)
    bpy.ops.object.join()
    assert_stays(bp, tmp_path, obj, before)
    assert (set(bpy.context.scene.objects), len(net.data.polygons)) == ({obj, net}, 18)


def test_a_net_whose_modifiers_were_all_applied_can_be_restored(bp, tmp_path):
    obj = add_surface(bp, tmp_path, HILLS)
    scene.select_only(net := give_net(obj))
    before = seen(obj)
    bpy.ops.object.convert(target="MESH")
    assert "has no faces" in obj.data.bezier_patches.message
    bpy.ops.object.bezier_patches_cage_restore()
    net.location.z = 1
    assert_stays(bp, tmp_path, obj, before + np.array([0, 0, 1]))
    assert len(net.data.vertices) == 28


def test_a_junction_that_was_torn_before_the_net_was_keyed_stays_open(bp, tmp_path):
    obj = add_surface(bp, tmp_path, t_junction(bp))
    net, closed = give_net(obj), scene.counts(obj.data)
    net.data.vertices[15].co.z += 1
    before, torn = seen(obj), scene.counts(obj.data)
    net.shape_key_add()
    bpy.ops.object.bezier_patches_rebuild()
    assert scene.counts(obj.data) == torn != closed
    assert_stays(bp, tmp_path, obj, before)
