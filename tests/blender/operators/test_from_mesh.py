"""Convert to Patches and the export of plain meshes, with Blender's own modifier as the judge."""

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Matrix
from mathutils.bvhtree import BVHTree
from numpy.testing import assert_allclose

from tests.blender import scene
from tests.blender.panels.test_interface import draw


def add(kind="cube", *modifiers, **options):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    obj = bpy.context.active_object
    for name in modifiers:
        modifier = obj.modifiers.new(name.title(), name)
        if name == "SUBSURF":
            modifier.levels, modifier.quality = 4, 10
    return obj


def convert(source, **options):
    scene.select_only(source)
    assert bpy.ops.object.bezier_patches_from_mesh(**{"resolution": 8, **options}) == {"FINISHED"}
    assert bpy.context.selected_objects == [bpy.context.active_object] != [source]
    return bpy.context.active_object


def assert_follows(obj, source):
    """In the source's space, each lies on the other as closely as their polygons allow."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    shown = source.evaluated_get(depsgraph).data
    relative = np.linalg.inv(np.array(source.matrix_world, float)) @ np.array(obj.matrix_world, float)
    ours = scene.positions(obj.data) @ relative[:3, :3].T + relative[:3, 3]
    theirs = scene.positions(shown)
    for points, others, mesh in ((ours, theirs, shown), (theirs, ours, obj.data)):
        tree = BVHTree.FromPolygons((others - theirs[0]).tolist(), [face.vertices[:] for face in mesh.polygons])
        distances = [tree.find_nearest(point)[3] for point in (points - theirs[0])[:: 1 + len(points) // 500].tolist()]
        assert max(distances) < 0.004 * np.linalg.norm(np.ptp(theirs, axis=0))


def edit(mesh, change):
    bm = bmesh.new()
    bm.from_mesh(mesh)
    change(bm)
    bm.to_mesh(mesh)
    bm.free()


def crease(bm):
    old = bpy.app.version < (4, 0)
    on_edges = bm.edges.layers.crease.verify() if old else bm.edges.layers.float.new("crease_edge")
    on_vertices = bm.verts.layers.crease.verify() if old else bm.verts.layers.float.new("crease_vert")
    for edge in bm.edges:
        edge[on_edges] = 0.5 * all(vertex.co.z > 0 for vertex in edge.verts)
    next(iter(bm.verts))[on_vertices] = 1


def contents():
    stacks = {obj.name: [(it.name, it.show_viewport) for it in obj.modifiers] for obj in bpy.data.objects}
    return stacks, bpy.data.meshes.keys(), bpy.data.shape_keys.keys(), bpy.data.actions.keys()


def test_it_takes_what_enters_the_modifier_and_changes_nothing(capfd):
    source = add("cube", "MIRROR", "SUBSURF", "DISPLACE")
    source.data.transform(Matrix.Translation((2, 0, 0)))
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[0].co.z, key.value = -3, 0
    key.keyframe_insert("value")
    source.keyframe_insert("location")
    bpy.context.view_layer.update()
    key.value = 0.5
    before, attributes = contents(), source.data.attributes.keys()
    obj = convert(source)
    assert contents() == ({**before[0], obj.name: []}, [*before[1], obj.data.name], *before[2:])
    assert source.data.attributes.keys() == attributes
    assert '"Displace"' in obj.data.bezier_patches.origin.replace("\\", "")
    source.modifiers["Displace"].show_viewport = False
    assert_follows(obj, source)


@pytest.mark.parametrize("use_creases", [True, False])
def test_creases(use_creases):
    source = add("cube", "SUBSURF")
    edit(source.data, crease)
    source.modifiers[0].use_creases, source.modifiers[0].levels = use_creases, 6
    assert_follows(convert(source, resolution=16), source)


@pytest.mark.parametrize("boundary", ["ALL", "PRESERVE_CORNERS"])
def test_boundary_smooth(boundary):
    source = add("plane", "SUBSURF")
    source.modifiers[0].boundary_smooth = boundary
    assert_follows(convert(source), source)


@pytest.mark.parametrize("kinds", [["SIMPLE"], ["SIMPLE", "CATMULL_CLARK"], ["CATMULL_CLARK"] * 2])
def test_simple_and_several_modifiers(kinds):
    source = add("cube", *["SUBSURF"] * len(kinds))
    source.data.vertices[0].co *= 1.5
    source.modifiers[0].levels = 1
    source.modifiers[-1].levels = 4
    for modifier, kind in zip(source.modifiers, kinds):
        modifier.subdivision_type = kind
    assert_follows(convert(source), source)


def test_from_edit_mode_without_a_modifier():
    source = add()
    bpy.ops.object.mode_set(mode="EDIT")
    next(iter(bmesh.from_edit_mesh(source.data).verts)).co.x = -3
    obj = convert(source)
    assert bpy.context.mode == "OBJECT"
    source.modifiers.new("Judge", "SUBSURF").levels = 4
    assert_follows(obj, source)


@pytest.mark.parametrize("far", [0, 4096])
def test_under_a_sheared_mirror_and_far_from_the_origin(far):
    parent = add("plane")
    source = add("cube", "SUBSURF", location=(300, 0, 0), rotation=(0.3, 0.2, 1))
    source.data.transform(Matrix.Translation((far, 0, 0)))
    parent.scale, source.parent = (-1, 2, 1), parent
    bpy.context.view_layer.update()
    obj = convert(source)
    assert_follows(obj, source)
    assert np.abs(scene.positions(obj.data)).max() < 3


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("modifiers", [[], ["MIRROR"]])
def test_a_refusal_selects_the_place(mode, modifiers):
    source = add("cube", *modifiers, "SUBSURF")
    source.data.transform(Matrix.Translation((2, 0, 0)))
    source.data.vertices[5].co.z = np.nan
    before = contents()
    bpy.ops.object.mode_set(mode=mode)
    with pytest.raises(RuntimeError, match="Cube: .* selected"):
        bpy.ops.object.bezier_patches_from_mesh()
    assert (source.mode, contents()) == (mode, before)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert {vertex.index for vertex in source.data.vertices if vertex.select} == {5}


def test_a_mesh_without_faces_is_refused():
    add("circle")
    with pytest.raises(RuntimeError, match='faces in "Circle"'):
        bpy.ops.object.bezier_patches_from_mesh()
    assert len(bpy.data.objects) == len(bpy.data.meshes) == 1


def paint_top(source):
    for name in ("Side", "Top"):
        source.data.materials.append(bpy.data.materials.new(name))
    max(source.data.polygons, key=lambda face: face.center.z).material_index = 1


def assert_top_is_painted(mesh):
    assert mesh.materials.keys() == ["Side", "Top"]
    assert max(mesh.polygons, key=lambda face: face.center.z).material_index == 1
    assert all(face.center.z > 0.3 for face in mesh.polygons if face.material_index)


@pytest.mark.parametrize("uv_smooth", ["PRESERVE_BOUNDARIES", "NONE"])
def test_materials_and_uvs_come_along_and_outlast_a_new_resolution(uv_smooth):
    source = add("cube", "SUBSURF")
    source.modifiers[0].uv_smooth, source.data.uv_layers[0].name = uv_smooth, "Skin"
    paint_top(source)
    mesh = convert(source).data
    mesh.bezier_patches.resolution = 2
    assert (mesh.bezier_patches.message, mesh.uv_layers.keys(), scene.counts(mesh)[2]) == ("", ["Skin"], 0)
    assert_top_is_painted(mesh)
    shown = source.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    ours, theirs = (
        np.column_stack([scene.positions(it)[scene.values(it.loops, "vertex_index", dtype=int)], 4 * scene.uvs_of(it)])
        for it in (mesh, shown)
    )
    assert max(np.linalg.norm(theirs - corner, axis=1).min() for corner in ours[::5]) < 0.05


def test_smooth_uvs_are_those_of_the_modifier():
    source = add("monkey", "SUBSURF")
    source.modifiers[0].levels = 2
    mesh = convert(source, resolution=4).data
    shown = source.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    (ours, our_uvs), (theirs, their_uvs) = (
        (scene.positions(it)[scene.values(it.loops, "vertex_index", dtype=int)], scene.uvs_of(it))
        for it in (mesh, shown)
    )
    errors = [
        np.linalg.norm(our_uvs[same] - uv, axis=1).min()
        for point, uv in zip(theirs[::211], their_uvs[::211])
        if (same := np.abs(ours - point).max(axis=1) < 1e-4).any()
    ]
    assert len(errors) > 50 and np.median(errors) < 1e-5 and max(errors) < 0.002


def test_a_uv_map_at_one_point_is_kept():
    source = add()
    scene.set_uvs(source.data, np.full((24, 2), 0.25))
    assert_allclose(scene.uvs_of(convert(source).data), 0.25, 1e-6)


def test_reload_after_saving_and_editing(bp, tmp_path):
    source = add("cube", "SUBSURF")
    convert(source).data.materials.append(bpy.data.materials.new("Mine"))
    source.name = "Renamed"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    obj, source = bpy.context.active_object, bpy.data.objects["Renamed"]
    source.data.transform(Matrix.Scale(2, 4))
    source.hide_viewport = True
    bpy.ops.object.bezier_patches_reload()
    source.hide_viewport = False
    assert_follows(obj, source)
    assert obj.data.materials.keys() == ["Mine"]

    edit(source.data, lambda bm: bmesh.ops.poke(bm, faces=bm.faces[:1]))
    paint_top(source)
    bpy.ops.object.bezier_patches_reload()
    obj.data.bezier_patches.resolution = 7
    assert_follows(obj, source)
    assert_top_is_painted(obj.data)
    texts = []
    draw(scene.module(bp, "blender.panels.sidebar").VIEW3D_PT_bezier_patches_source, texts)
    assert {"Renamed", "Deviation", "Reload"} <= set(texts)

    bpy.data.objects.remove(source)
    with pytest.raises(RuntimeError, match="the mesh .* was deleted"):
        bpy.ops.object.bezier_patches_reload()


def test_undo_redo_and_then_a_net():
    add("cube", "SUBSURF")
    bpy.ops.ed.undo_push()
    bpy.ops.object.bezier_patches_from_mesh("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert bpy.data.objects.keys() == bpy.data.meshes.keys() == ["Cube"]
    bpy.ops.ed.redo()
    bpy.ops.object.bezier_patches_reload()
    mesh = bpy.context.active_object.data
    before = scene.positions(mesh)
    bpy.ops.object.bezier_patches_cage()
    mesh.bezier_patches.cage.data.vertices[0].co *= 1.5
    bpy.context.view_layer.update()
    assert np.abs(scene.positions(mesh) - before).max() > 0.1 and scene.counts(mesh)[2] == 0
    scene.select_only(mesh.bezier_patches.cage)
    assert not bpy.ops.object.bezier_patches_from_mesh.poll()


def test_a_plain_mesh_is_exported_packed_and_a_patch_object_is_not(tmp_path):
    def faces(**options):
        bpy.ops.export_mesh.bezier_patches(filepath=str(tmp_path / "a.step"), **options)
        text = (tmp_path / "a.step").read_text()
        assert text.count("MANIFOLD_SOLID_BREP") == 1
        return text.count("ADVANCED_FACE")

    source = add("cube", "SUBSURF")
    before = contents()
    unpacked = faces(pack=False)
    assert faces() == 6 < unpacked and contents() == before
    convert(source)
    assert (faces(pack=True), faces()) == (6, unpacked)


def test_which_plain_meshes_are_exported(bp, teapot, tmp_path):
    def count(*objects, **options):
        scene.select_only(*objects)
        return len(scene.exported(bp, tmp_path, **options))

    floor, cube = add("plane"), add("cube", "SUBSURF", location=(9, 0, 0))
    alone, surface = count(cube), convert(cube)
    assert count(teapot, floor) == count(floor, teapot) == count(teapot, cube, use_selection=False) == 32
    assert count(floor) > 0
    assert count(cube, floor) == count(cube, surface) == count(surface, cube) == alone
    assert (count(teapot, cube), count(cube, teapot)) == (32, 32 + alone)
    assert_allclose(bp.read(tmp_path / "out.bpt").bounds[1, 0], 9.9, atol=0.2)
    scene.select_only(teapot)
    bpy.ops.object.bezier_patches_cage()
    teapot.data.bezier_patches.cage.modifiers.new("Off", "SUBSURF").show_viewport = False
    assert count(teapot, teapot.data.bezier_patches.cage) == 32
