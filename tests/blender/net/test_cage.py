import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests import nets, reference
from tests.blender import scene
from tests.blender.net.animations import shown
from tests.blender.scene import assert_matches, exported, import_file

TOP = (0, 0, 3.15)


def update():
    bpy.context.view_layer.update()


@pytest.fixture
def cage(teapot):
    bpy.ops.object.bezier_patches_cage()
    return teapot.data.bezier_patches.cage


def vertex_at(cage, point):
    return int(np.linalg.norm(scene.positions(cage.data) - point, axis=1).argmin())


def with_point_moved(bp, old, new):
    return bp.Surface([np.where((p.points == old).all(axis=2, keepdims=True), new, p.points) for p in bp.teaset()])


def height(obj):
    return scene.positions(obj.data)[:, 2].max()


def test_the_cage_is_a_wire_child(teapot, cage):
    assert (cage.parent, cage.display_type, cage.hide_render, len(cage.data.polygons)) == (teapot, "WIRE", True, 288)
    bpy.ops.object.bezier_patches_cage(edit=True)
    assert (len(bpy.data.objects), bpy.context.edit_object) == (2, cage)


@pytest.mark.parametrize(("old", "new"), [(TOP, (0, 0, 3.5)), ((2, 0, 0.9), (2.25, 0.125, 1))])
def test_a_moved_vertex_gives_a_fresh_tessellation_and_an_exact_export(bp, teapot, cage, tmp_path, old, new):
    vertex = cage.data.vertices[vertex_at(cage, old)]
    vertex.co = new
    update()
    moved = with_point_moved(bp, old, new)
    assert_matches(teapot.data, bp.tessellate(moved, 8))
    assert [p.points.tolist() for p in exported(bp, tmp_path)] == [p.points.tolist() for p in moved]
    vertex.co = old
    assert [p.points.tolist() for p in exported(bp, tmp_path)] == [p.points.tolist() for p in bp.teaset()]
    assert_matches(teapot.data, bp.tessellate(bp.teaset(), 8))


def test_follows_in_edit_mode(teapot, cage):
    index = vertex_at(cage, TOP)
    bpy.ops.object.bezier_patches_cage(edit=True)
    bm = bmesh.from_edit_mesh(cage.data)
    bm.verts.ensure_lookup_table()
    bm.verts[index].co.z = 5
    bmesh.update_edit_mesh(cage.data)
    update()
    assert height(teapot) == 5
    teapot.data.bezier_patches.resolution = 3
    assert (height(teapot), len(teapot.data.polygons)) == (5, 288)


def test_dragging_rewrites_only_the_shape_and_rest_costs_nothing(bp, teapot, cage, monkeypatch):
    teapot.data.attributes.new("paint", "FLOAT", "POINT").data[5].value = 0.5
    cage.data.vertices[vertex_at(cage, TOP)].co.z = 4
    update()
    assert (height(teapot), teapot.data.attributes["paint"].data[5].value) == (4, 0.5)
    built = []
    monkeypatch.setattr(scene.module(bp, "blender.building.rebuild"), "plan", lambda *a, **k: built.append(a))
    teapot.location.x = 1000.1
    update()
    bpy.context.scene.frame_set(7)
    assert built == []


def animate(cage, how):
    """Raise the lid's top from 3.15 on frame 1 to 5.15 on frame 2."""
    index = vertex_at(cage, TOP)
    if how == "shape key":
        cage.shape_key_add()
        target, path, ends = cage.shape_key_add(), "value", (0, 1)
        target.data[index].co.z += 2
    else:
        data = bpy.data.armatures.new("Rig") if how == "armature" else None
        target, path, ends = bpy.data.objects.new("Driver", data), "location", ((0, 0, 0), (0, 0, 2))
        bpy.context.collection.objects.link(target)
        modifier = cage.modifiers.new(how, how.upper())
        modifier.object = target
        if how == "hook":
            modifier.vertex_indices_set([index])
        else:
            scene.select_only(target)
            bpy.ops.object.mode_set(mode="EDIT")
            data.edit_bones.new("Bone").tail = (0, 1, 0)
            bpy.ops.object.mode_set(mode="OBJECT")
            cage.vertex_groups.new(name="Bone").add([index], 1, "REPLACE")
            target = target.pose.bones["Bone"]
    for frame, value in enumerate(ends, 1):
        setattr(target, path, value)
        target.keyframe_insert(path, frame=frame)


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize("how", ["shape key", "hook", "armature"])
def test_follows_animation_in_playback_and_in_a_render(teapot, cage, how, hidden, tmp_path):
    animate(cage, how)
    cage.hide_viewport = hidden
    for frame, expected in ((2, 5.15), (1, 3.15)):
        bpy.context.scene.frame_set(frame)
        assert height(teapot) == pytest.approx(expected)
    camera = scene.add_camera((0, -20, 3))
    camera.data.type, camera.data.ortho_scale = "ORTHO", 6
    current = scene.small_render(size=60)
    current.frame_end, current.render.filepath = 2, str(tmp_path / "frame#")
    bpy.ops.render.render(animation=True)
    tops = [np.flatnonzero(scene.pixels(tmp_path / f"frame{k}.png")[..., 3].max(axis=1) > 0.1).max() for k in (1, 2)]
    assert tops == pytest.approx([31, 50], abs=1.5)


def test_keyframed_resolution_in_a_render(tmp_path):
    bpy.ops.mesh.bezier_sphere_add()
    settings = bpy.context.active_object.data.bezier_patches
    for frame, resolution in ((1, 1), (2, 16)):
        settings.resolution = resolution
        settings.keyframe_insert("resolution", frame=frame)
    camera = scene.add_camera((0, -20, 0))
    camera.data.type, camera.data.ortho_scale = "ORTHO", 2
    current = scene.small_render()
    current.frame_end, current.render.filepath = 2, str(tmp_path / "frame#")
    bpy.ops.render.render(animation=True)
    covered = [scene.pixels(tmp_path / f"frame{k}.png")[..., 3].mean() for k in (1, 2)]
    assert covered == pytest.approx([1 / 2, np.pi / 4], abs=0.02)


def test_weights_are_kept(bp, tmp_path):
    bpy.ops.mesh.bezier_sphere_add()
    bpy.ops.object.bezier_patches_cage()
    for vertex in bpy.context.active_object.data.bezier_patches.cage.data.vertices:
        vertex.co *= 2
    for moved, expected in zip(exported(bp, tmp_path, "out.obj"), bp.sphere(2)):
        assert_array_equal(moved.points, expected.points)


def test_points_at_infinity_are_declined(bp, tmp_path):
    bp.write(bp.Surface([[[(1, 0, z, 1), (0, 1, 0, 0), (-1, 0, z, 1)] for z in (0, 1)]]), tmp_path / "a.bez")
    import_file(tmp_path / "a.bez")
    with pytest.raises(RuntimeError, match="infinity"):
        bpy.ops.object.bezier_patches_cage()
    assert len(bpy.data.objects) == 1


@pytest.mark.parametrize(("added", "deleted"), [(1, 0), (0, 1), (1, 1)])
def test_a_loose_vertex_is_ignored_and_a_deleted_one_leaves_the_last_good_surface(teapot, cage, added, deleted):
    cage.data.vertices[vertex_at(cage, TOP)].co.z = 4
    update()
    bm = bmesh.new()
    bm.from_mesh(cage.data)
    for vertex in list(bm.verts)[:deleted]:
        bm.verts.remove(vertex)
    for _ in range(added):
        bm.verts.new((0, 0, 9))
    bm.to_mesh(cage.data)
    cage.data.update()
    update()
    assert (height(teapot), "Restore Net" in teapot.data.bezier_patches.message) == (4, deleted)
    teapot.data.bezier_patches.resolution = 2
    assert (height(teapot), len(teapot.data.polygons)) == (4, 128)


@pytest.mark.parametrize("how", ["operator", "data"])
def test_a_deleted_cage_leaves_the_last_good_surface(bp, teapot, cage, how):
    cage.data.vertices[vertex_at(cage, TOP)].co.z = 4
    update()
    scene.select_only(cage)
    bpy.ops.object.delete() if how == "operator" else bpy.data.objects.remove(cage)
    update()
    assert (height(teapot), "was deleted" in teapot.data.bezier_patches.message) == (4, True)
    scene.select_only(teapot)
    with pytest.raises(RuntimeError, match="control points were edited"):
        bpy.ops.object.bezier_patches_reload()
    bpy.ops.object.bezier_patches_cage()
    assert scene.positions(teapot.data.bezier_patches.cage.data)[:, 2].max() == 4
    bpy.ops.object.bezier_patches_cage_remove()
    with pytest.raises(RuntimeError, match="control points were edited"):
        bpy.ops.object.bezier_patches_reload()
    bpy.ops.object.bezier_patches_reload(force=True)
    assert (height(teapot), teapot.data.bezier_patches.message) == (pytest.approx(3.15), "")


@pytest.mark.parametrize("with_cage", [False, True])
def test_a_duplicate_is_independent(teapot, cage, with_cage):
    scene.select_only(teapot, *[cage] * with_cage)
    bpy.ops.object.duplicate()
    copy = bpy.context.active_object
    cage.data.vertices[vertex_at(cage, TOP)].co.z = 4
    update()
    assert (height(teapot), height(copy)) == (4, pytest.approx(3.15))
    assert (copy.data.bezier_patches.cage is not None) == with_cage
    bpy.ops.object.bezier_patches_cage()
    own = copy.data.bezier_patches.cage
    own.data.vertices[vertex_at(own, TOP)].co.z = 5
    update()
    assert (height(teapot), height(copy), len(bpy.data.objects)) == (4, 5, 4)


@pytest.mark.parametrize("how", ["delete", "remove", "join", "delete when unparented"])
def test_a_linked_duplicate_stays_where_it_is_when_the_original_goes(teapot, cage, how):
    teapot.location, cage.location.z = (3, 0, 0), 1
    if "unparented" in how:
        cage.parent, cage.location.x = None, 3
    scene.select_only(teapot)
    bpy.ops.object.duplicate(linked=True)
    copy = bpy.context.active_object
    copy.location, copy.rotation_euler = (20, 0, 0), (1, 0, 2)
    before = scene.world_positions(copy)
    if how == "join":
        bpy.ops.mesh.bezier_sphere_add(resolution=2)
        scene.select_only(bpy.context.active_object, teapot)
        bpy.ops.object.join()
    else:
        scene.select_only(teapot)
        bpy.data.objects.remove(teapot) if how == "remove" else bpy.ops.object.delete()
    assert_allclose(scene.world_positions(copy), before, 0, 1e-5)
    cage.location.z += 1
    update()
    assert height(copy) == pytest.approx(5.15)
    assert_allclose(shown(copy), scene.positions(copy.data), 0, 1e-4)


def test_a_net_stays_with_its_own_linked_duplicate_when_a_patch_is_deleted(teapot):
    teapot.name = "Another"
    bpy.ops.object.duplicate(linked=True)
    copy = bpy.context.active_object
    copy.location.x = 20
    bpy.ops.object.bezier_patches_cage()
    bm = bmesh.new()
    bm.from_mesh(copy.data)
    bmesh.ops.delete(bm, geom=list(bm.faces)[:64], context="FACES")
    bm.to_mesh(copy.data)
    copy.data.update()
    update()
    assert (copy.data.bezier_patches.patch_count, copy.data.bezier_patches.cage.parent) == (31, copy)
    assert [shown(obj)[:, 0].min() for obj in (teapot, copy)] == pytest.approx([-3, -3], abs=1e-4)


@pytest.mark.parametrize("with_cage", [False, True])
def test_apply_transform_with_a_cage(teapot, cage, with_cage):
    index = vertex_at(cage, TOP)
    teapot.location, teapot.scale, teapot.rotation_euler = (1, 2, 3), (2, 2, 2), (0, 0, 1)
    before = scene.world_positions(teapot)
    scene.select_only(teapot, *[cage] * with_cage)
    bpy.ops.object.transform_apply()
    assert_allclose(scene.world_positions(teapot), before, 0, 1e-5)
    cage.data.vertices[index].co.z += 1
    after = scene.world_positions(teapot)
    assert after[:, 2].max() == pytest.approx(scene.world_positions(cage)[index, 2], abs=1e-5)
    assert_allclose(after[before[:, 2] < 8], before[before[:, 2] < 8], 0, 1e-5)


@pytest.mark.parametrize("degrees", [(1, 1), (3, 3), (2, 5), (5, 1)])
def test_native_nurbs_are_the_same_surface(bp, degrees, tmp_path):
    rng = np.random.default_rng(1)
    given = [nets.hilly(rng, *degrees, rational=True), nets.hilly(rng, 2, 3) + 2, nets.hilly(rng, 4, 1) + 4]
    bp.write(bp.Surface(given), tmp_path / "a.obj")
    source = import_file(tmp_path / "a.obj", resolution=15)
    bpy.ops.object.bezier_patches_to_nurbs()
    nurbs = bpy.context.active_object
    assert (nurbs.type, nurbs.mode, len(nurbs.data.splines)) == ("SURFACE", "OBJECT", 3)
    native = nurbs.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    points = scene.positions(native)
    for k, net in enumerate(given):
        own = points[np.abs(points[:, 0] - 2 * k - 0.5) < 1].astype(float)
        assert np.abs(reference.project(net, own, np.full((len(own), 2), 0.5), 0) - own).max() < 1e-5
        assert np.abs(own - reference.de_casteljau(net, 1, 1)).max(axis=1).min() < 1e-5
    centres = [scene.values(mesh.polygons, "center", 3) for mesh in (native, source.data)]
    nearest = np.linalg.norm(centres[0][:, None] - centres[1], axis=2).argmin(axis=1)
    normals = [scene.values(mesh.polygons, "normal", 3) for mesh in (native, source.data)]
    assert (normals[0] * normals[1][nearest]).sum(axis=1).min() > 0.5


def test_nurbs_past_blenders_degrees_are_refused():
    bpy.ops.mesh.bezier_patch_add(degree_u=6)
    with pytest.raises(RuntimeError, match="up to degree 5"):
        bpy.ops.object.bezier_patches_to_nurbs()
    assert len(bpy.data.objects) == 1


def test_the_teapot_as_nurbs_keeps_each_patchs_material(teapot):
    for name in "ab":
        teapot.data.materials.append(bpy.data.materials.new(name))
    teapot.data.polygons.foreach_set("material_index", scene.patch_indices(teapot.data) % 2)
    bpy.ops.object.bezier_patches_to_nurbs()
    curve = bpy.context.active_object.data
    assert ([spline.material_index for spline in curve.splines], curve.materials.keys()) == ([0, 1] * 16, ["a", "b"])
