"""Whole patches follow Join, Separate and Delete."""

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.blender import scene
from tests.blender.scene import assert_matches, counts, exported, import_file, positions, select_only, values
from tests.corpus import ROOT, TEAPOT


def with_faces(obj, chosen, operator, **options):
    select_only(obj)
    wanted = chosen(scene.patch_indices(obj.data))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="FACE")
    bpy.ops.mesh.select_all(action="DESELECT")
    for face, select in zip(bmesh.from_edit_mesh(obj.data).faces, wanted):
        if select:
            face.select = True
    operator(**options)


def leave():
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()


def surfaces():
    return [obj for obj in bpy.context.scene.objects if obj.type == "MESH" and obj.data.bezier_patches.patch_count]


def separate(teapot):
    with_faces(teapot, lambda patches: patches >= 0, bpy.ops.mesh.separate, type="LOOSE")
    leave()
    return surfaces()


def join(*objects):
    select_only(*objects)
    bpy.ops.object.join()
    bpy.context.view_layer.update()


def numbers(surface):
    return sorted(patch.points.tolist() for patch in surface)


@pytest.mark.parametrize(
    "options", [{"resolution": 8}, {"resolution": 11, "uv_layout": "ATLAS"}, {"tolerance": 0.02}], ids=str
)
def test_the_teapot_separates_and_joins_back(bp, options, tmp_path):
    teapot = import_file(TEAPOT, **options)
    before = np.unique(scene.uvs_of(teapot.data).round(4), axis=0)
    parts = separate(teapot)
    assert sorted(obj.data.bezier_patches.patch_count for obj in parts) == [4, 4, 8, 16]
    for obj in parts:
        select_only(obj)
        bpy.ops.object.bezier_patches_reload()
        assert len(exported(bp, tmp_path)) == obj.data.bezier_patches.patch_count
    join(*parts)
    surface = exported(bp, tmp_path)
    assert (len(bp.seam_report(surface).seams), numbers(surface)) == (52, numbers(bp.teaset()))
    assert len(parts[0].data.bezier_patches.blobs) == ("uv_layout" in options)
    if "resolution" in options:
        assert_array_equal(np.unique(scene.uvs_of(parts[0].data).round(4), axis=0), before)
    parts[0].data.bezier_patches.resolution, parts[0].data.bezier_patches.mode = 8, "RESOLUTION"
    assert counts(parts[0].data) == (2082, 2048, 128)


@pytest.mark.parametrize("resolution", [1, 11])
@pytest.mark.parametrize("scale", [1, -1])
def test_two_patches_join_where_they_are_and_weld(bp, resolution, scale, tmp_path):
    bpy.ops.mesh.bezier_patch_add(resolution=resolution, location=(5, 0, 1))
    first = bpy.context.active_object
    bpy.ops.mesh.bezier_patch_add(resolution=3, degree_u=2, location=(6, 0, 2), rotation=(0, np.pi / 2, 0))
    bpy.context.active_object.scale.y = scale
    join(first, bpy.context.active_object)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.context.active_object.data.bezier_patches.resolution = 4
    assert counts(bpy.context.active_object.data) == (45, 32, 24)
    surface = exported(bp, tmp_path, apply_transform=True)
    assert_allclose(surface.bounds, [[4, -1, 1], [6, 1, 3]], 0, 1e-5)
    assert surface.degrees.tolist() == [[3, 3], [2, 3]]


@pytest.mark.parametrize("linked", [False, True])
def test_a_turned_copy_joins_with_its_work(bp, teapot, linked, tmp_path):
    teapot.data.attributes.new("Height", "FLOAT", "POINT").data.foreach_set(
        "value", positions(teapot.data)[:, 2].copy()
    )
    bpy.ops.object.duplicate(linked=linked)
    copy = bpy.context.active_object
    copy.location, copy.rotation_euler.z, copy.scale = (9, 0, 0), 1, (2, 1, 1)
    bpy.context.view_layer.update()
    expected = [*bp.teaset(), *bp.teaset().transformed(np.array(copy.matrix_world, float))]
    join(teapot, copy)
    teapot.data.bezier_patches.resolution = 4
    assert_allclose([p.points for p in exported(bp, tmp_path)], [p.points for p in expected], 0, 1e-5)
    assert_matches(teapot.data, bp.tessellate(exported(bp, tmp_path), 4))
    assert_allclose(values(teapot.data.attributes["Height"].data, "value"), positions(teapot.data)[:, 2], 0, 1e-5)


def test_patches_that_were_imported_apart_join_facing_outward(bp):
    import_file(ROOT / "data/teacup.bpt", resolution=3, split="PATCH")
    join(*sorted(surfaces(), key=lambda obj: obj.name))
    (cup,) = surfaces()
    exact = bp.tessellate(bp.teaset("teacup"), 3)
    assert counts(cup.data)[:2] == (len(exact.vertices), len(exact.face_patches))
    assert_allclose(np.sort(scene.corner_normals(cup.data), axis=0), np.sort(exact.corner_normals, axis=0), 0, 0.01)


def test_deleting_a_patchs_faces_deletes_it_and_keeps_the_fine_paint(bp, teapot, tmp_path):
    mesh = teapot.data
    paint = np.random.default_rng(0).random(2048).astype("f")
    mesh.attributes.new("Paint", "FLOAT", "FACE").data.foreach_set("value", paint)
    mesh.bezier_patches.resolution = 2
    with_faces(teapot, lambda patches: patches == 5, bpy.ops.mesh.delete, type="FACE")
    rest = bp.teaset().subset(np.delete(np.arange(32), 5))
    assert numbers(exported(bp, tmp_path)) == numbers(rest)
    leave()
    mesh.bezier_patches.resolution = 8
    assert_matches(mesh, bp.tessellate(rest, 8))
    assert_array_equal(values(mesh.attributes["Paint"].data, "value"), np.delete(paint, np.s_[320:384]))


@pytest.mark.parametrize("patch", range(0, 26, 5))
def test_a_separated_patch_faces_as_it_did(patch):
    cup = import_file(ROOT / "data/teacup.bpt", resolution=4)
    before = values(cup.data.polygons, "normal", 3)[scene.patch_indices(cup.data) == patch]
    with_faces(cup, lambda patches: patches == patch, bpy.ops.mesh.separate, type="SELECTED")
    leave()
    (part,) = set(surfaces()) - {cup}
    assert (part.data.bezier_patches.patch_count, cup.data.bezier_patches.patch_count) == (1, 25)
    assert_allclose(values(part.data.polygons, "normal", 3), before, 0, 1e-4)


def half_a_patch(teapot):
    with_faces(teapot, lambda patches: np.arange(2048) < 32, bpy.ops.mesh.delete, type="FACE")
    leave()


def cut(teapot):
    with_faces(teapot, lambda patches: patches == 3, bpy.ops.mesh.quads_convert_to_tris)
    leave()


def with_a_cube(teapot):
    bpy.ops.mesh.primitive_cube_add()
    join(teapot, bpy.context.active_object)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (half_a_patch, "faces of 1 patch were cut"),
        (cut, "faces of 1 patch were cut"),
        (with_a_cube, "6 faces of no patch"),
        (lambda teapot: teapot.modifiers.new("Twin", "MIRROR"), 'modifiers are left out ("Twin")'),
    ],
)
def test_export_and_conversions_say_what_they_leave_out(bp, teapot, edit, cause, tmp_path, capfd):
    edit(teapot)
    faces = len(teapot.data.polygons)
    teapot.data.bezier_patches.resolution = 2
    assert len(teapot.data.polygons) == (128 if teapot.modifiers else faces)
    capfd.readouterr()
    assert numbers(exported(bp, tmp_path)) == numbers(bp.teaset())
    for operator in (bpy.ops.object.bezier_patches_isocurves, bpy.ops.object.bezier_patches_to_nurbs):
        select_only(teapot)
        operator()
    assert "".join(capfd.readouterr()).count(cause) == 3
    select_only(teapot)
    bpy.ops.object.bezier_patches_rebuild(force=True)
    assert_matches(teapot.data, bp.tessellate(bp.teaset(), 2))


def test_rebuild_anyway_keeps_a_patch_that_was_joined_with_a_plain_mesh(teapot):
    bpy.ops.mesh.bezier_patch_add(location=(0, 0, 9))
    bpy.ops.mesh.primitive_cube_add()
    join(teapot, *(obj for obj in bpy.data.objects if obj != teapot))
    bpy.ops.object.bezier_patches_rebuild(force=True)
    assert (len(teapot.data.polygons), positions(teapot.data)[:, 2].max()) == (33 * 64, 9)


def net_of(obj):
    select_only(obj)
    bpy.ops.object.bezier_patches_cage()
    return obj.data.bezier_patches.cage


def test_each_part_gets_its_share_of_an_animated_net(teapot):
    net = net_of(teapot)
    vertices = len(net.data.vertices)
    net.shape_key_add()
    key = net.shape_key_add(name="Up")
    key.data.foreach_set("co", (positions(net.data) * np.float32([1, 1, 2])).reshape(-1))
    for frame, key.value in ((1, 0), (2, 1)):
        key.keyframe_insert("value", frame=frame)
    bpy.context.scene.frame_set(1)
    parts = separate(teapot)
    nets = [obj.data.bezier_patches.cage for obj in parts]
    assert (len(set(nets)), sum(len(net.data.vertices) for net in nets)) == (4, vertices)
    before = [positions(obj.data) for obj in parts]
    bpy.context.scene.frame_set(2)
    for obj, points in zip(parts, before):
        assert_allclose(positions(obj.data), points * (1, 1, 2), 0, 1e-5)


@pytest.mark.parametrize("netted", [[0], [1], [0, 1]])
def test_joined_patches_get_one_net(netted):
    patches = []
    for x in (0, 2):
        bpy.ops.mesh.bezier_patch_add(resolution=2, location=(x, 0, 0))
        patches.append(bpy.context.active_object)
    for k in netted:
        net_of(patches[k]).data.vertices[5].co.z = 1
    before = np.concatenate([scene.world_positions(obj) for obj in patches])
    join(*patches)
    net = patches[0].data.bezier_patches.cage
    assert (len(net.data.vertices), len(bpy.context.scene.objects)) == (28, 2)
    for vertex in net.data.vertices:
        vertex.co.z += 3
    after = scene.world_positions(patches[0])
    assert len(after) == 15
    assert np.linalg.norm(after[:, None] - before - (0, 0, 3), axis=2).min(axis=0).max() < 1e-5
