"""Surfaces from Blender's curves, with its own evaluation and closed forms as the judges."""

import itertools

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from numpy.testing import assert_allclose

from tests.blender import scene

SQUARE = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
PROFILE = [(0, 0, 0), (1, 0, 0), (1, 0, 2), (0, 0, 2)]


def curve(*splines, kind="POLY", cyclic=False, name="Curve", location=(0, 0, 0)):
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    for points in splines:
        spline = data.splines.new(kind)
        spline.points.add(len(points) - 1)
        for point, co in zip(spline.points, points):
            point.co = (*co, 1)[:4]
        spline.use_cyclic_u = cyclic
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    bpy.context.collection.objects.link(obj)
    return obj


def make(method, *curves, **options):
    scene.select_only(*curves)
    assert bpy.ops.object.bezier_patches_from_curves(method=method, **{"resolution": 4, **options}) == {"FINISHED"}
    assert bpy.context.selected_objects == [bpy.context.active_object]
    return bpy.context.active_object


@pytest.fixture
def volume(bp):
    storage = scene.module(bp, "blender.stored.storage")
    return lambda obj: bp.seam_report(storage.load(obj.data.bezier_patches)).volume


def shown(obj):
    points = scene.positions(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh())
    return points @ np.array(obj.matrix_world)[:3, :3].T + obj.matrix_world.translation


def apart(a, b):
    return np.linalg.norm(a[:, None] - b, axis=2).min(axis=1).max()


@pytest.mark.parametrize(("cyclic", "endpoint", "bezier"), list(itertools.product([False, True], repeat=3)))
def test_every_kind_of_knots(cyclic, endpoint, bezier):
    points = [(np.cos(k), np.sin(k), k / 9, 1 + k % 3 / 4) for k in range(6)]
    source = curve(points, kind="NURBS", cyclic=cyclic)
    spline = source.data.splines[0]
    spline.order_u, spline.use_endpoint_u, spline.use_bezier_u, spline.resolution_u = 4, endpoint, bezier, 64
    rim = scene.world_positions(make("EXTRUDE", source, distance=64, resolution=64))
    rim = rim[rim[:, 2] < 0.9]
    assert max(apart(shown(source), rim), apart(rim, shown(source))) < 0.04


def test_a_sheared_bezier_curve():
    bpy.ops.curve.primitive_bezier_circle_add()
    source = bpy.context.active_object
    source.parent = curve(SQUARE)
    source.parent.scale, source.rotation_euler = (1, -2, 3), (0.3, 0.5, 0.7)
    assert apart(shown(source), scene.world_positions(make("EXTRUDE", source, resolution=12))) < 1e-5


@pytest.mark.parametrize("location", [(0, 0, 0), (4e6, -3e6, 100)])
def test_a_torus_from_a_nurbs_circle(volume, location):
    bpy.ops.curve.primitive_nurbs_circle_add(location=location, rotation=(1, 2, 3))
    source = bpy.context.active_object
    spline = source.data.splines[0]
    spline.order_u, spline.use_bezier_u, spline.use_endpoint_u = 3, True, True
    ring = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
    for k, (point, (x, y)) in enumerate(zip(spline.points, ring)):
        point.co = x + 3, y, 0, 0.5 ** (k % 2 / 2)
    obj = make("REVOLVE", source)
    assert volume(obj) == pytest.approx(6 * np.pi**2, 1e-6)
    assert (tuple(obj.location), scene.counts(obj.data)[2]) == (location, 0)


def test_splines_inside_others_are_holes(volume):
    source = curve(SQUARE, np.array(SQUARE) / 2, cyclic=True)
    assert volume(make("EXTRUDE", source, distance=-2, cap=True)) == pytest.approx(6)


def test_text_becomes_a_solid():
    bpy.ops.object.text_add()
    bpy.context.active_object.data.body = "Bag 8"
    assert scene.counts(make("EXTRUDE", bpy.context.active_object, cap=True, resolution=2).data)[2] == 0


def test_shape_keys_count(volume):
    source = curve(PROFILE)
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[1].co.x = key.data[2].co.x = 3
    key.value = 0.5
    assert volume(make("REVOLVE", source, axis="Z")) == pytest.approx(8 * np.pi)


def test_edit_mode_gives_the_edited_curve(volume):
    scene.select_only(curve(PROFILE))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.transform.resize(value=(1, 1, 2))
    with pytest.raises(RuntimeError, match="two sections"):
        bpy.ops.object.bezier_patches_from_curves(method="LOFT")
    assert bpy.context.mode == "EDIT_CURVE"
    bpy.ops.object.bezier_patches_from_curves(method="REVOLVE")
    assert volume(bpy.context.active_object) == pytest.approx(4 * np.pi)


def test_a_sweep_lies_where_blenders_bevel_does():
    path, profile = curve([(0, 0, 0), (5, 2, 0)], location=(1, 2, 3)), curve([(0, 0, 0), (0.5, 0, 0), (0.5, 0.2, 0)])
    path.rotation_euler, profile.scale, profile.location = (1, 0, 1), (2, 1, 1), (9, 9, 9)
    ours = scene.world_positions(make("SWEEP", profile, path))
    path.data.bevel_mode, path.data.bevel_object = "OBJECT", profile
    assert apart(shown(path), ours) < 1e-5


def test_fill_takes_four_curves_or_one_of_four_segments():
    sides = [curve([SQUARE[k], SQUARE[k - 1]]) for k in (0, 2, 1, 3)]
    for sources in (sides, [curve(SQUARE, cyclic=True)]):
        assert sum(face.area for face in make("FILL", *sources).data.polygons) == pytest.approx(4)


def test_reload_follows_renamed_curves_and_keeps_attributes(volume, tmp_path):
    sections = [curve(SQUARE, cyclic=True, name=name, location=(0, 0, z)) for name, z in zip("abc", (0, 3, 1))]
    obj = make("LOFT", *sections, cap=True)
    assert volume(obj) == pytest.approx(12)
    obj.data.attributes.new("mark", "INT", "FACE").data.foreach_set("value", scene.patch_indices(obj.data))
    sections[0].name, sections[0].location.z = "renamed", -1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.object.bezier_patches_reload()
    obj = bpy.context.active_object
    assert volume(obj) == pytest.approx(16)
    assert_allclose(
        scene.values(obj.data.attributes["mark"].data, "value", dtype=np.int32), scene.patch_indices(obj.data)
    )
    for each in bpy.data.objects:
        each.matrix_world = Matrix.Translation((0, 0, 10)) @ each.matrix_world
    bpy.ops.object.bezier_patches_reload()
    heights = scene.world_positions(obj)[:, 2]
    assert_allclose([heights.min(), heights.max()], [9, 13], 1e-6)


def test_reload_asks_before_it_loses_attributes():
    source = curve(PROFILE)
    obj = make("REVOLVE", source)
    obj.data.attributes.new("mark", "INT", "FACE").data[0].value = 1
    source.data.splines[0].points.add(1)
    source.data.splines[0].points[-1].co = 1, 0, 3, 1
    with pytest.raises(RuntimeError, match="curves' patches are no longer"):
        bpy.ops.object.bezier_patches_reload()
    bpy.ops.object.bezier_patches_reload(force=True)
    assert obj.data.bezier_patches.patch_count == 16


@pytest.mark.parametrize("by_operator", [False, True])
def test_reload_names_a_deleted_curve(by_operator):
    source = curve(PROFILE, name="Vase")
    obj = make("REVOLVE", source)
    scene.select_only(source)
    bpy.ops.object.delete() if by_operator else bpy.data.objects.remove(source)
    scene.select_only(obj)
    with pytest.raises(RuntimeError, match='"Vase" was deleted'):
        bpy.ops.object.bezier_patches_reload()


@pytest.mark.parametrize(("method", "words"), [("SWEEP", "select two curves"), ("FILL", "three or four")])
def test_a_refusal_changes_nothing(method, words):
    source = curve(PROFILE)
    with pytest.raises(RuntimeError, match=words):
        make(method, source)
    assert (len(bpy.data.meshes), bpy.context.selected_objects) == (0, [source])


def test_undo_and_redo_keep_the_link_to_the_curve(volume):
    scene.select_only(curve(PROFILE))
    bpy.ops.ed.undo_push()
    bpy.ops.object.bezier_patches_from_curves("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert len(bpy.data.meshes) == 0
    bpy.ops.ed.redo()
    bpy.data.objects["Curve"].scale.x = 2
    bpy.ops.object.bezier_patches_reload()
    assert volume(bpy.context.active_object) == pytest.approx(8 * np.pi)


@pytest.mark.parametrize("kind", ["bezier_curve", "bezier_circle", "nurbs_curve", "nurbs_circle", "nurbs_path"])
def test_blenders_primitives_make_closed_tubes(kind):
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.1)
    profile = bpy.context.active_object
    getattr(bpy.ops.curve, f"primitive_{kind}_add")(location=(1e5, 0, 0))
    assert scene.counts(make("SWEEP", bpy.context.active_object, profile, cap=True).data)[2] == 0
