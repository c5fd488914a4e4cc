"""A user's work follows a rebuild."""

import shutil

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.blender import scene
from tests.blender.scene import assert_matches, import_file, positions, set_uvs, uvs_of, values, weights_of
from tests.corpus import ROOT, TEAPOT

LINEAR = np.array([[0.1, 0.02], [-0.05, 0.1], [0.03, -0.07]])
MODES = [{"resolution": 13}, {"triangles": True}, {"tolerance": 0.01, "mode": "TOLERANCE"}, {"weld": False}]
FIELDS = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
}


def change(mesh, **settings):
    for name, value in settings.items():
        setattr(mesh.bezier_patches, name, value)
        assert mesh.bezier_patches.message == ""


def corner_points(mesh):
    return positions(mesh)[values(mesh.loops, "vertex_index", dtype=np.int32)]


def in_edit_mode(*steps):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    for step in steps:
        step()
    bpy.ops.object.mode_set(mode="OBJECT")


@pytest.mark.parametrize("settings", MODES, ids=str)
def test_what_is_linear_in_position_stays_so_within_the_chord_error(teapot, settings):
    mesh = teapot.data
    mesh.uv_layers.new(name="Second")
    for name in ("UVMap", "Second"):
        set_uvs(mesh, corner_points(mesh) @ LINEAR, name)
    mesh.attributes.new("Place", "FLOAT_VECTOR", "POINT").data.foreach_set("vector", positions(mesh).reshape(-1))
    teapot.vertex_groups.new(name="Unused")
    group = teapot.vertex_groups.new(name="Height")
    for vertex in mesh.vertices:
        group.add([vertex.index], vertex.co.z / 4, "REPLACE")
    teapot.shape_key_add(name="Basis")
    teapot.shape_key_add(name="Tall").data.foreach_set("co", (positions(mesh) * (1, 1, 1.5)).astype("f").reshape(-1))
    change(mesh, **settings)
    # At resolution 8 a chord of the teapot's body is at most about 0.05 from the point of the same parameters.
    chord, points = 0.06, positions(mesh)
    for name in ("UVMap", "Second"):
        assert_allclose(uvs_of(mesh, name), corner_points(mesh) @ LINEAR, 0, 0.12 * chord)
    assert_allclose(values(mesh.attributes["Place"].data, "vector", 3), points, 0, chord)
    assert_allclose(weights_of(mesh, 1), points[:, 2] / 4, 0, chord / 4)
    assert np.isnan(weights_of(mesh, 0)).all()
    assert_array_equal(values(mesh.shape_keys.key_blocks["Basis"].data, "co", 3), points)
    assert_allclose(values(mesh.shape_keys.key_blocks["Tall"].data, "co", 3), points * (1, 1, 1.5), 0, chord / 2)
    assert not mesh.copy().validate()


def randomly_painted():
    obj, rng = import_file(TEAPOT, resolution=12), np.random.default_rng(0)
    for kind, (field, width, dtype) in FIELDS.items():
        for domain in ("POINT", "CORNER") if "COLOR" in kind else ("POINT", "EDGE", "FACE", "CORNER"):
            data = obj.data.attributes.new(f"{kind} {domain}", kind, domain).data
            noise = rng.random(len(data) * width) if dtype == np.float32 else rng.integers(0, 3, len(data) * width)
            data.foreach_set(field, noise.astype(dtype))
    obj.data.polygons.foreach_set("material_index", rng.integers(0, 3, len(obj.data.polygons)).astype("i"))
    obj.data.edges.foreach_set("use_seam", rng.random(len(obj.data.edges)) < 0.1)
    obj.data.edges.foreach_set("use_edge_sharp", rng.random(len(obj.data.edges)) < 0.1)
    set_uvs(obj.data, rng.random((len(obj.data.loops), 2)))
    obj.vertex_groups.new().add(rng.integers(0, 4000, 500).tolist(), 0.25, "REPLACE")
    obj.data.color_attributes.active_color_index, obj.data.color_attributes.render_color_index = 2, 1
    return obj


def everything(mesh):
    names = [name for name in mesh.attributes.keys() if name.split()[0] in FIELDS]  # noqa: SIM118
    found = {name: values(mesh.attributes[name].data, *FIELDS[name.split()[0]]).tolist() for name in names}
    found["materials"] = values(mesh.polygons, "material_index", dtype=np.int32).tolist()
    found["marks"] = [values(mesh.edges, field, dtype=bool).tolist() for field in ("use_seam", "use_edge_sharp")]
    found["uvs"], found["weights"] = uvs_of(mesh).tolist(), np.nan_to_num(weights_of(mesh, 0), nan=-1).tolist()
    colours = mesh.color_attributes
    found["active"] = colours[colours.active_color_index].name, colours[colours.render_color_index].name
    return found


def assert_same(found, expected):
    assert (found.keys(), [name for name in found if found[name] != expected[name]]) == (expected.keys(), [])


@pytest.mark.parametrize("between", ["nothing", "edit mode", "reopen", "undo"])
def test_down_to_2_and_back_loses_nothing(bp, between, tmp_path):
    mesh = randomly_painted().data
    before = everything(mesh)
    for resolution in (7, 2):
        change(mesh, resolution=resolution)
    if between == "edit mode":
        in_edit_mode()
    elif between == "reopen":
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    elif between == "undo":
        bpy.ops.ed.undo_push()
        mesh.attributes["FLOAT POINT"].data[0].value = 9
        change(mesh, resolution=3)
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo()
    scene.module(bp, "blender.stored.memory").MEMORY.clear()
    change(bpy.data.meshes["teapot"], resolution=12)
    assert_same(everything(bpy.data.meshes["teapot"]), before)


def test_a_change_renews_only_its_own_layer_and_a_rename_none():
    mesh = randomly_painted().data
    before = everything(mesh)
    change(mesh, resolution=2)
    mesh.attributes["FLOAT POINT"].data.foreach_set("value", [0.5] * len(mesh.vertices))
    mesh.attributes["FLOAT EDGE"].name = "FLOAT renamed"
    mesh.attributes.remove(mesh.attributes["INT FACE"])
    change(mesh, resolution=12)
    found = everything(mesh)
    assert_allclose(found.pop("FLOAT POINT"), 0.5, 1e-6)
    before["FLOAT renamed"] = before.pop("FLOAT EDGE")
    del before["INT FACE"], before["FLOAT POINT"]
    assert_same(found, before)


def test_work_that_is_deleted_is_no_longer_stored(teapot):
    teapot.data.attributes.new("Paint", "FLOAT", "POINT")
    change(teapot.data, resolution=3)
    assert len(teapot.data.bezier_patches.blobs) == 2
    teapot.data.attributes.remove(teapot.data.attributes["Paint"])
    change(teapot.data, resolution=4)
    assert len(teapot.data.bezier_patches.blobs) == 0


@pytest.mark.parametrize("resolution", [16, 11, 5])
def test_a_hand_unwrap_keeps_its_seam(resolution):
    bpy.ops.mesh.bezier_patch_add(resolution=8)
    mesh = bpy.context.active_object.data
    for edge in mesh.edges:
        edge.use_seam = all(mesh.vertices[k].co.x == -0.25 for k in edge.vertices)
    in_edit_mode(lambda: bpy.ops.uv.unwrap(margin=0.1))
    sides = [np.repeat(values(mesh.polygons, "center", 3)[:, 0] > -0.25, 4) == side for side in (False, True)]
    design = np.column_stack([corner_points(mesh)[:, :2], np.ones(256)])
    maps = [np.linalg.lstsq(design[side], uvs_of(mesh)[side], rcond=None)[0] for side in sides]
    change(mesh, resolution=resolution)
    right = np.repeat(values(mesh.polygons, "center", 3)[:, 0] > -0.25, 4)[:, None]
    design = np.column_stack([corner_points(mesh)[:, :2], np.ones(len(right))])
    assert_allclose(uvs_of(mesh), np.where(right, design @ maps[1], design @ maps[0]), 0, 2e-3)
    seams = [[mesh.vertices[k].co.x for k in edge.vertices] for edge in mesh.edges if edge.use_seam]
    assert_allclose(seams, np.full((resolution, 2), round(0.375 * resolution) / resolution * 2 - 1), 0, 1e-6)


def test_marks_made_in_edit_mode_follow_and_the_surfaces_creases_are_not_taken_for_them(bp):
    mesh = import_file(ROOT / "data/teacup.bpt", resolution=4).data
    bpy.ops.object.bezier_patches_select_seams(kind="OPEN")
    bpy.ops.mesh.mark_sharp()
    bm = bmesh.from_edit_mesh(mesh)
    crease = bm.edges.layers.float.new("crease_edge") if bpy.app.version >= (4, 0) else bm.edges.layers.crease.verify()
    for edge in bm.edges:
        edge[crease] = 0.4 * edge.select
    bpy.ops.object.mode_set(mode="OBJECT")
    change(mesh, resolution=7)
    exact = bp.tessellate(bp.teaset("teacup"), 7)
    assert_matches(mesh, exact)
    rim = np.bincount(exact.corner_edges) == 1
    assert set(np.flatnonzero(values(mesh.edges, "use_edge_sharp", dtype=bool))) == {
        *np.flatnonzero(rim),
        *exact.sharp_edges,
    }
    creases = (
        values(mesh.attributes["crease_edge"].data, "value")
        if bpy.app.version >= (4, 0)
        else values(mesh.edges, "crease")
    )
    assert_allclose(creases, 0.4 * rim, 0, 0.005)


def test_shape_keys_keep_their_animation_and_ride_on_the_net(teapot):
    teapot.shape_key_add()
    key = teapot.shape_key_add(name="Up")
    key.data.foreach_set("co", (positions(teapot.data) + np.float32([0, 0, 1])).reshape(-1))
    for frame, key.value in ((1, 0), (3, 1)):
        key.keyframe_insert("value", frame=frame)
    teapot.active_shape_key_index = 1
    in_edit_mode()
    change(teapot.data, resolution=5)
    bpy.ops.object.bezier_patches_cage()
    teapot.data.bezier_patches.cage.location.z = 2
    for frame, top in ((1, 5.15), (2, 5.65), (3, 6.15)):
        bpy.context.scene.frame_set(frame)
        shown = teapot.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        assert (len(shown.polygons), positions(shown)[:, 2].max()) == (800, pytest.approx(top))


@pytest.mark.parametrize("scale", [(2, 1, 1), (-1, 1, 1)])
def test_work_follows_an_applied_transform(teapot, scale):
    mesh = teapot.data
    mesh.attributes.new("Height", "FLOAT", "CORNER").data.foreach_set("value", corner_points(mesh)[:, 2].copy())
    teapot.scale = scale
    bpy.ops.object.transform_apply()
    change(mesh, resolution=4)
    assert_allclose(values(mesh.attributes["Height"].data, "value"), corner_points(mesh)[:, 2], 0, 1e-6)


def test_strings_stop_a_rebuild(teapot):
    teapot.data.attributes.new("Names", "STRING", "POINT")
    teapot.data.bezier_patches.resolution = 2
    assert ("Names" in teapot.data.bezier_patches.message, len(teapot.data.polygons)) == (True, 2048)


def test_rebuild_anyway_loses_only_what_cannot_follow(teapot):
    teapot.vertex_groups.new().add(range(2082), 0.5, "REPLACE")
    teapot.data.vertices[700].co.z += 1
    teapot.data.bezier_patches.resolution = 3
    bpy.ops.object.bezier_patches_rebuild(force=True)
    assert len(teapot.data.polygons) == 288
    assert_allclose(weights_of(teapot.data, 0), 0.5, 1e-6)


def test_reload_keeps_the_work_if_the_patches_correspond_and_asks_if_not(bp, tmp_path):
    shutil.copy(TEAPOT, tmp_path / "a.bpt")
    obj = import_file(tmp_path / "a.bpt", resolution=4)
    heights = positions(obj.data)[:, 2].copy()
    obj.data.attributes.new("Height", "FLOAT", "POINT").data.foreach_set("value", heights)
    obj.shape_key_add()
    bp.write(bp.teaset(original_height=True), tmp_path / "a.bpt")
    bpy.ops.object.bezier_patches_reload()
    assert_allclose(positions(obj.data)[:, 2], heights * 4 / 3, 0, 1e-6)
    assert_array_equal(values(obj.data.attributes["Height"].data, "value"), heights)
    bp.write(bp.teaset().subset(range(31, -1, -1)), tmp_path / "a.bpt")
    with pytest.raises(RuntimeError, match='no longer those that have the attribute "Height"'):
        bpy.ops.object.bezier_patches_reload()
    bpy.ops.object.bezier_patches_reload(force=True)
    assert ("Height" in obj.data.attributes, obj.data.shape_keys) == (False, None)


def test_a_vertex_crease_follows_a_rebuild(bp, teapot):
    compat, mesh, bm = scene.module(bp, "blender.compat"), teapot.data, bmesh.new()
    bm.from_mesh(mesh)
    layer = compat.vertex_creases(bm)
    max(bm.verts, key=lambda vertex: vertex.co.z)[layer] = 1
    bm.to_mesh(mesh)
    mesh.bezier_patches.resolution = 4
    bm.clear()
    bm.from_mesh(mesh)
    layer = compat.vertex_creases(bm)
    assert ([vertex.co.z for vertex in bm.verts if vertex[layer]], len(bm.faces)) == ([pytest.approx(3.15)], 512)
