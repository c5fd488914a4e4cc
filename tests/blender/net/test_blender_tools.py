"""Blender's own tools and modifiers work on the net, and the user's layers stay where they were."""

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import reference
from tests.blender import scene
from tests.blender.net.animations import give_net, key_frames, shown
from tests.blender.net.test_playing import without

RESOLUTION = 3
ACROSS = np.array([-1, 1, 1])
LID, SPOUT = (0, 0, 3.15), (3.525, 0, 2.5)


def update():
    bpy.context.view_layer.update()


def hill(left):
    """A bicubic net over x from `left` to `left` + 3 and y from 1 to 4. Hills 3 apart share a side."""
    x, y = np.meshgrid(np.arange(4.0) + left, np.arange(4.0) + 1, indexing="ij")
    return np.stack([x, y, 0.3 * np.sin(y) + 0.2 * np.sin(np.pi * x / 3) * np.cos(y)], axis=-1)


HILLS = [hill(0), hill(3)]


def mirrored(nets):
    return [net[::-1] * ACROSS for net in nets]


def shifted(nets, offset):
    return [net + np.array(offset) for net in nets]


def add_surface(bp, folder, nets, **options):
    bp.write(bp.Surface(nets), folder / "model.obj")
    return scene.import_file(folder / "model.obj", **{"resolution": RESOLUTION, **options})


def surfaces():
    return [obj for obj in bpy.context.scene.objects if obj.type == "MESH" and obj.data.bezier_patches.patch_count]


def lattice(nets, resolution=RESOLUTION):
    u, v = np.mgrid[: resolution + 1, : resolution + 1].reshape(2, -1) / resolution
    return np.concatenate([reference.points_on(net, u, v) for net in nets])


def distances(points, others):
    """From each of the points to the nearest of the others, in any dimension."""
    points, others = np.asarray(points, float), np.asarray(others, float)
    nearest = ((others**2).sum(axis=1) - 2 * points @ others.T).argmin(axis=1)
    return np.linalg.norm(points - others[nearest], axis=1)


def assert_same_points(found, expected, tolerance=1e-4):
    extra, missing = distances(found, expected).max(), distances(expected, found).max()
    assert max(extra, missing) < tolerance, f"points are up to {extra:.3g} astray, and {missing:.3g} from being there"


def exported_nets(bp, folder, obj, **options):
    scene.select_only(obj)
    return [patch.points for patch in scene.exported(bp, folder, "out.obj", use_selection=False, **options)]


def assert_is(bp, folder, obj, nets, ordered=True):
    """The screen, the mesh and the export all have these patches."""
    update()
    settings = obj.data.bezier_patches
    assert (settings.message, settings.patch_count) == ("", len(nets))
    for points in (shown(obj), scene.positions(obj.data)):
        assert_same_points(points, lattice(nets, settings.resolution))
    found = exported_nets(bp, folder, obj)
    if ordered:
        assert_allclose(found, nets, 0, 1e-5)
    else:
        assert_same_points(*(np.reshape(each, (len(nets), -1)) for each in (found, nets)))


def paint(obj, key=True, atlas=True):
    """Give the surface one of each kind of layer, with values that tell places apart."""
    mesh = obj.data
    if atlas:
        mesh.bezier_patches.uv_layout = "ATLAS"
    points = scene.positions(mesh)
    tone = 0.5 + 0.25 * np.sin(points @ np.float32([0.7, 0.4, 0.9]))
    mesh.attributes.new("Paint", "FLOAT", "POINT").data.foreach_set("value", tone)
    group = obj.vertex_groups.new(name="Weight")
    for index, weight in enumerate(1 - tone):
        group.add([index], float(weight), "REPLACE")
    for name in "ab":
        mesh.materials.append(bpy.data.materials.get(name) or bpy.data.materials.new(name))
    mesh.polygons.foreach_set("material_index", scene.patch_indices(mesh) % 2)
    if key:
        obj.shape_key_add(name="Basis")
        block = obj.shape_key_add(name="Own")
        block.data.foreach_set("co", (points + tone[:, None] * np.float32([0, 0, 1])).reshape(-1))
        block.value = 0
    update()
    return obj


def layers(obj):
    """A row for each face corner: its position, paint, weight, material, atlas place and key offset."""
    update()
    mesh = obj.data
    vertex, points = scene.values(mesh.loops, "vertex_index", dtype=np.int32), scene.positions(mesh)
    materials, sizes = (scene.values(mesh.polygons, name, dtype=np.int32) for name in ("material_index", "loop_total"))
    columns = [
        points[vertex],
        scene.values(mesh.attributes["Paint"].data, "value")[vertex],
        scene.weights_of(mesh, obj.vertex_groups["Weight"].index)[vertex],
        np.repeat(materials, sizes),
        scene.uvs_of(mesh),
    ]
    if mesh.shape_keys:
        columns.append((scene.values(mesh.shape_keys.key_blocks["Own"].data, "co", 3) - points)[vertex])
    return np.column_stack(columns)


def copied(rows, scale=1, offset=0):
    """The layers of a copy, which differ only in position."""
    return np.column_stack([rows[:, :3] * scale + offset, rows[:, 3:]])


def assert_layers(obj, *parts, tolerance=1e-4):
    assert_same_points(layers(obj), np.concatenate(parts), tolerance)


def corners_in(obj, patches):
    sizes = scene.values(obj.data.polygons, "loop_total", dtype=np.int32)
    return np.repeat(np.isin(scene.patch_indices(obj.data), patches), sizes)


def edit(obj):
    scene.select_only(obj)
    bpy.ops.object.mode_set(mode="EDIT")


def leave():
    bpy.ops.object.mode_set(mode="OBJECT")
    update()


def select(obj, choose, mode="FACE"):
    """In Edit Mode, select what `choose` takes from the BMesh."""
    bpy.ops.mesh.select_mode(type=mode)
    bpy.ops.mesh.select_all(action="DESELECT")
    bm = bmesh.from_edit_mesh(obj.data)
    for element in choose(bm):
        element.select_set(True)
    bmesh.update_edit_mesh(obj.data)


def vertex_near(bm, point):
    return min(bm.verts, key=lambda vertex: np.linalg.norm(np.subtract(vertex.co, point)))


def shell_of(vertex):
    faces, waiting = set(), list(vertex.link_faces)
    while waiting:
        if (face := waiting.pop()) not in faces:
            faces.add(face)
            waiting += [other for corner in face.verts for other in corner.link_faces]
    return faces


def shell_near(point):
    return lambda bm: shell_of(vertex_near(bm, point))


def second_hill(bm):
    return [face for face in bm.faces if face.calc_center_median().x > 3]


def move(obj, point, offset):
    """In Edit Mode, move the vertex that is nearest to a point."""
    bm = bmesh.from_edit_mesh(obj.data)
    vertex = vertex_near(bm, point)
    vertex.co = np.add(vertex.co, offset)
    bmesh.update_edit_mesh(obj.data)
    update()


def duplicate(obj, offset):
    bpy.ops.mesh.duplicate()
    bm = bmesh.from_edit_mesh(obj.data)
    bmesh.ops.translate(bm, vec=offset, verts=[vertex for vertex in bm.verts if vertex.select])
    bmesh.update_edit_mesh(obj.data)
    update()


def add_modifier(obj, kind, name=None):
    """With the operator, as a user would."""
    scene.select_only(obj)
    bpy.ops.object.modifier_add(type=kind)
    (modifier,) = (each for each in obj.modifiers if each.type == kind)
    modifier.name = name or modifier.name
    obj.update_tag()
    return modifier


def add_array(obj, offset, count=2, merge=False):
    array = add_modifier(obj, "ARRAY")
    array.use_relative_offset, array.use_constant_offset, array.constant_offset_displace = False, True, offset
    array.count, array.use_merge_vertices = count, merge
    return array


def apply_modifier(obj, modifier):
    scene.select_only(obj)
    assert bpy.ops.object.modifier_apply(modifier=modifier.name) == {"FINISHED"}


def net_of(obj):
    return obj.data.bezier_patches.cage


@pytest.fixture
def hills(bp, tmp_path):
    obj = paint(add_surface(bp, tmp_path, HILLS))
    give_net(obj)
    return obj


@pytest.fixture
def pot():
    bpy.ops.mesh.bezier_teaset_add(resolution=RESOLUTION)
    obj = paint(bpy.context.active_object)
    give_net(obj)
    return obj


def teapot_parts(bp):
    """The teapot's nets, and the numbers of the lid's and of the spout's."""
    nets = np.array([patch.points for patch in bp.teaset()])
    lid = np.flatnonzero((np.abs(nets[..., :2]).max(axis=(1, 2, 3)) < 1.35) & (nets[..., 2].min(axis=(1, 2)) > 2))
    spout = np.flatnonzero(nets[..., 0].max(axis=(1, 2)) > 2.5)
    assert (len(lid), len(spout)) == (8, 4)
    return nets, lid, spout


@pytest.mark.parametrize("applied", [False, True], ids=["live", "applied"])
@pytest.mark.parametrize("gap", [0, 1], ids=["meeting", "apart"])
def test_a_mirror_on_the_net_gives_welded_copies_with_the_same_layers(bp, tmp_path, gap, applied):
    nets = shifted(HILLS, (gap, 0, 0))
    obj = paint(add_surface(bp, tmp_path, nets))
    net, before = give_net(obj), layers(obj)
    mirror = add_modifier(net, "MIRROR")
    if applied:
        update()
        apply_modifier(net, mirror)
    assert_is(bp, tmp_path, obj, nets + mirrored(nets))
    assert_layers(obj, before, copied(before, ACROSS))
    assert scene.counts(obj.data)[2] == (12 if gap else 10) * RESOLUTION
    assert len(set(np.sign(scene.values(obj.data.polygons, "normal", 3)[:, 2]))) == 1
    assert len(bp.seam_report(scene.exported(bp, tmp_path)).seams) == (2 if gap else 3)
    obj.data.bezier_patches.resolution = 4
    assert_is(bp, tmp_path, obj, nets + mirrored(nets))


@pytest.mark.parametrize("applied", [False, True], ids=["live", "applied"])
def test_an_array_on_the_net_gives_copies_with_the_same_layers(bp, hills, tmp_path, applied):
    before, array = layers(hills), add_array(net_of(hills), (0, 5, 0), 3)
    if applied:
        apply_modifier(net_of(hills), array)
    assert_is(bp, tmp_path, hills, HILLS + shifted(HILLS, (0, 5, 0)) + shifted(HILLS, (0, 10, 0)))
    assert_layers(hills, *(copied(before, offset=(0, y, 0)) for y in (0, 5, 10)))


@pytest.mark.parametrize("merge", [False, True])
def test_an_arrays_copies_are_exported_welded_where_they_meet(bp, hills, tmp_path, merge):
    add_array(net_of(hills), (6, 0, 0), merge=merge)
    assert_is(bp, tmp_path, hills, HILLS + shifted(HILLS, (6, 0, 0)))
    assert len(bp.seam_report(scene.exported(bp, tmp_path)).seams) == 3
    assert not merge or scene.counts(hills.data)[2] == 10 * RESOLUTION


def test_copies_have_the_groups_of_their_originals(bp, tmp_path):
    text = ""
    for name, net in zip(("left", "right"), HILLS):
        text += "".join("v {} {} {}\n".format(*point) for point in net.swapaxes(0, 1).reshape(-1, 3))
        numbers = " ".join(map(str, range(-16, 0)))
        text += f"g {name}\ncstype bezier\ndeg 3 3\nsurf 0 1 0 1 {numbers}\nparm u 0 1\nparm v 0 1\nend\n"
    (tmp_path / "a.obj").write_text(text)
    obj = scene.import_file(tmp_path / "a.obj", resolution=2)
    add_modifier(give_net(obj), "MIRROR")
    scene.select_only(obj)
    assert list(scene.exported(bp, tmp_path, "b.obj").groups) == ["left", "right"] * 2


def test_a_point_of_the_net_moves_its_copies_too(bp, hills, tmp_path):
    add_modifier(net_of(hills), "MIRROR")
    edit(net_of(hills))
    move(net_of(hills), HILLS[1][2, 1], (0, 0, 1))
    nets = np.array(HILLS)
    nets[1, 2, 1, 2] += 1
    assert_same_points(shown(hills), lattice([*nets, *mirrored(nets)]))
    leave()
    assert_is(bp, tmp_path, hills, [*nets, *mirrored(nets)])


def test_paint_on_copies_returns_with_their_modifier(bp, hills, tmp_path):
    alone, mirror = layers(hills), add_modifier(net_of(hills), "MIRROR")
    update()
    assert hills.data.bezier_patches.patch_count == 4
    tones = hills.data.attributes["Paint"].data
    tones.foreach_set("value", np.where(scene.positions(hills.data)[:, 0] < -0.1, 9, scene.values(tones, "value")))
    hills.data.update()
    both = layers(hills)
    mirror.show_viewport = False
    assert_is(bp, tmp_path, hills, HILLS)
    assert_layers(hills, alone)
    mirror.show_viewport = True
    assert_layers(hills, both)


@pytest.mark.parametrize("addon", [True, False], ids=["with the add-on", "without it"])
@pytest.mark.parametrize("kind", ["MIRROR", "ARRAY"])
def test_copies_follow_an_animated_net(bp, hills, tmp_path, kind, addon):
    net, name, before = net_of(hills), hills.name, layers(hills)
    net.shape_key_add()
    key = net.shape_key_add()
    key.data.foreach_set("co", (scene.positions(net.data) * np.float32([1, 1, 5])).reshape(-1))
    key_frames(key, "value", (0, 1))
    nets = [each * (1, 1, 3) for each in HILLS]
    if kind == "MIRROR":
        add_modifier(net, kind)
        nets += mirrored(nets)
    else:
        key_frames(add_array(net, (0, 5, 0)), "constant_offset_displace", ((0, 5, 0), (0, 9, 0)))
        nets += shifted(nets, (0, 7, 0))
    bpy.context.scene.frame_set(1)
    if addon:
        bpy.context.scene.frame_set(10)
        assert_is(bp, tmp_path, hills, nets)
        assert_same_points(layers(hills)[:, 3:], before[:, 3:])
        return
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    with without(bp):
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
        bpy.context.scene.frame_set(10)
        assert_same_points(shown(bpy.data.objects[name]), lattice(nets))


def test_an_animated_array_count_adds_and_removes_patches(bp, hills, tmp_path):
    before = layers(hills)
    key_frames(add_array(net_of(hills), (0, 5, 0)), "count", (1, 3, 2), (1, 2, 3))
    for frame, count in ((1, 1), (2, 3), (3, 2), (1, 1)):
        bpy.context.scene.frame_set(frame)
        offsets = [(0, 5 * k, 0) for k in range(count)]
        assert_is(bp, tmp_path, hills, [net for offset in offsets for net in shifted(HILLS, offset)])
        assert_layers(hills, *(copied(before, offset=offset) for offset in offsets))


@pytest.mark.parametrize("with_net", [False, True], ids=["alone", "with a net"])
@pytest.mark.parametrize("gap", [0, 1], ids=["meeting", "apart"])
def test_a_mirror_applied_to_the_surface_itself_doubles_its_patches(bp, tmp_path, gap, with_net):
    nets = shifted(HILLS, (gap, 0, 0))
    obj = paint(add_surface(bp, tmp_path, nets), key=False)  # Blender applies no modifier to a mesh with keys
    if with_net:
        give_net(obj)
    before = layers(obj)
    apply_modifier(obj, add_modifier(obj, "MIRROR"))
    update()
    for obj.data.bezier_patches.resolution in (4, RESOLUTION):
        settings = obj.data.bezier_patches
        assert (settings.message, settings.patch_count) == ("", 4)
        for points in (shown(obj), lattice(exported_nets(bp, tmp_path, obj), settings.resolution)):
            assert_same_points(points, lattice(nets + mirrored(nets), settings.resolution))
    assert scene.counts(obj.data)[2] == (12 if gap else 10) * RESOLUTION
    assert_layers(obj, before, copied(before, ACROSS))


def test_a_duplicated_patch_has_the_layers_of_its_original(bp, hills, tmp_path):
    before, chosen = layers(hills), corners_in(hills, [1])
    edit(net_of(hills))
    select(net_of(hills), second_hill)
    duplicate(net_of(hills), (0, 0, 2))
    nets = HILLS + shifted(HILLS[1:], (0, 0, 2))
    assert_same_points(shown(hills), lattice(nets))
    leave()
    assert_is(bp, tmp_path, hills, nets)
    assert_layers(hills, before, copied(before[chosen], offset=(0, 0, 2)))


@pytest.mark.parametrize("deleted", [False, True], ids=["whole", "after deleting the spout"])
def test_the_lid_can_be_duplicated(bp, pot, tmp_path, deleted):
    nets, lid, spout = teapot_parts(bp)
    gone = spout if deleted else spout[:0]
    before, kept, chosen = layers(pot), ~corners_in(pot, gone), corners_in(pot, lid)
    edit(net_of(pot))
    if deleted:
        select(net_of(pot), shell_near(SPOUT))
        bpy.ops.mesh.delete(type="FACE")
        update()
    select(net_of(pot), shell_near(LID))
    duplicate(net_of(pot), (0, 0, 2))
    leave()
    assert_is(bp, tmp_path, pot, [*np.delete(nets, gone, 0), *shifted(nets[lid], (0, 0, 2))], ordered=False)
    assert_layers(pot, before[kept], copied(before[chosen], offset=(0, 0, 2)))


def test_symmetrize_gives_a_welded_mirror_image(bp, hills, tmp_path):
    before = layers(hills)
    edit(net_of(hills))
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.symmetrize(direction="POSITIVE_X")
    leave()
    assert_is(bp, tmp_path, hills, HILLS + mirrored(HILLS), ordered=False)
    assert_layers(hills, before, copied(before, ACROSS))
    assert scene.counts(hills.data)[2] == 10 * RESOLUTION


@pytest.mark.parametrize("how", ["FACE", "VERT", "ONLY_FACE"])
def test_the_spout_can_be_deleted(bp, pot, tmp_path, how):
    nets, _, spout = teapot_parts(bp)
    kept = layers(pot)[~corners_in(pot, spout)]
    edit(net_of(pot))
    select(net_of(pot), shell_near(SPOUT))
    bpy.ops.mesh.delete(type=how)
    leave()
    assert_is(bp, tmp_path, pot, np.delete(nets, spout, 0))
    assert_layers(pot, kept)


def test_undoing_a_deletion_brings_the_spout_back_with_its_paint(bp, pot, tmp_path):
    name, before = pot.name, layers(pot)
    bpy.ops.ed.undo_push(message="Start")
    edit(net_of(pot))
    select(net_of(pot), shell_near(SPOUT))
    bpy.ops.ed.undo_push(message="Select")
    bpy.ops.mesh.delete(type="FACE")
    bpy.ops.ed.undo_push(message="Delete")
    update()
    without_spout = pot.data.bezier_patches.patch_count
    bpy.ops.ed.undo()
    update()
    leave()
    assert_is(bp, tmp_path, bpy.data.objects[name], teapot_parts(bp)[0])
    assert_layers(bpy.data.objects[name], before)
    assert without_spout == 28


def test_separating_the_net_makes_a_second_surface(bp, hills, tmp_path):
    hills.location, hills.rotation_euler = (1, 2, 3), (0.3, 0, 1)
    before, chosen = layers(hills), corners_in(hills, [1])
    edit(net_of(hills))
    select(net_of(hills), second_hill)
    bpy.ops.mesh.separate(type="SELECTED")
    leave()
    assert len(surfaces()) == 2
    (other,) = (obj for obj in surfaces() if obj != hills)
    assert (len(bpy.context.scene.objects), net_of(other) in (None, net_of(hills))) == (4, False)
    assert_allclose(other.matrix_world, hills.matrix_world, 0, 1e-6)
    for obj, net, rows in ((hills, HILLS[0], ~chosen), (other, HILLS[1], chosen)):
        assert_is(bp, tmp_path, obj, [net])
        assert_layers(obj, before[rows])
    net_of(other).location.z += 1
    assert_is(bp, tmp_path, other, shifted(HILLS[1:], (0, 0, 1)))
    assert_is(bp, tmp_path, hills, HILLS[:1])


def merge_by_distance(net, distance):
    edit(net)
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.remove_doubles(threshold=distance)
    leave()


def test_merge_by_distance_stitches_two_sides(bp, tmp_path):
    obj = paint(add_surface(bp, tmp_path, [HILLS[0], *shifted(HILLS[1:], (0.01, 0, 0))]))
    before = layers(obj)
    assert scene.counts(obj.data)[2] == 8 * RESOLUTION
    merge_by_distance(give_net(obj), 0.05)
    assert (obj.data.bezier_patches.message, scene.counts(obj.data)[2]) == ("", 6 * RESOLUTION)
    left, right = exported_nets(bp, tmp_path, obj)
    assert_allclose(left[3], right[0], 0, 0)
    assert_allclose([left, right], HILLS, 0, 0.011)
    assert_layers(obj, before, tolerance=0.02)


def test_merge_by_distance_leaves_the_teapot_as_it_is(bp, pot, tmp_path):
    before = layers(pot)
    merge_by_distance(net_of(pot), 1e-4)
    assert_is(bp, tmp_path, pot, teapot_parts(bp)[0])
    assert_layers(pot, before)


def test_loose_vertices_are_ignored(bp, hills, tmp_path):
    edit(net_of(hills))
    bmesh.from_edit_mesh(net_of(hills).data).verts.new((9, 9, 9))
    select(net_of(hills), lambda bm: [vertex_near(bm, HILLS[0][1, 1])], "VERT")
    duplicate(net_of(hills), (0, 0, 5))
    leave()
    assert_is(bp, tmp_path, hills, HILLS)


def test_in_edit_mode_the_screen_scripts_and_export_have_the_pose(bp, hills, tmp_path):
    nets = np.array(HILLS)
    nets[0, 1, 2, 2] += 2
    edit(net_of(hills))
    move(net_of(hills), HILLS[0][1, 2], (0, 0, 2))
    for points in (shown(hills), scene.positions(hills.data)):
        assert_same_points(points, lattice(nets))
    assert_allclose([patch.points for patch in scene.exported(bp, tmp_path)], nets, 0, 1e-5)


@pytest.mark.parametrize("options", [{"resolution": RESOLUTION}, {"tolerance": 0.02}], ids=str)
def test_normals_and_a_tolerance_catch_up_on_leaving_edit_mode(bp, tmp_path, options):
    bp.write(bp.Surface(HILLS), tmp_path / "a.bpt")
    obj = scene.import_file(tmp_path / "a.bpt", **options)
    edit(give_net(obj))
    move(net_of(obj), HILLS[0][1, 2], (0, 0, 2))
    leave()
    mesh = obj.data
    points, normals = scene.positions(mesh), scene.corner_normals(mesh)
    vertex, (u, v) = scene.values(mesh.loops, "vertex_index", dtype=np.int32), scene.uvs_of(mesh).astype(float).T
    first, net = corners_in(obj, [0]), HILLS[0].copy()
    net[1, 2, 2] += 2
    assert_allclose(points[vertex][first], reference.points_on(net, u[first], v[first]), 0, 1e-4)
    assert np.abs((normals[first] * reference.normals_on(net, u[first], v[first])).sum(axis=1)).min() > np.cos(0.01)
    if "tolerance" in options:
        centres = scene.values(mesh.polygons, "center", 3)[scene.patch_indices(mesh) == 0].astype(float)
        nearest = reference.project(net, centres, (centres[:, :2] - (0, 1)) / 3, 0)
        assert np.linalg.norm(nearest - centres, axis=1).max() < 0.02


def middle_cell(bm):
    return [min(bm.faces, key=lambda face: np.linalg.norm(np.subtract(face.calc_center_median(), (1.5, 2.5, 0))))]


def every_face(bm):
    return bm.faces


def extrude():
    bpy.ops.mesh.extrude_region()
    data = bpy.context.edit_object.data
    bm = bmesh.from_edit_mesh(data)
    bmesh.ops.translate(bm, vec=(0, 0, 1), verts=[vertex for vertex in bm.verts if vertex.select])
    bmesh.update_edit_mesh(data)


#: What to select, and the tool that then leaves no whole patches
DAMAGE = {
    "poke": (middle_cell, "FACE", lambda: bpy.ops.mesh.poke()),
    "bisect": (every_face, "FACE", lambda: bpy.ops.mesh.bisect(plane_co=(1.4, 2.5, 0), plane_no=(1, 0.3, 0))),
    "subdivide": (every_face, "FACE", lambda: bpy.ops.mesh.subdivide()),
    "extrude": (middle_cell, "FACE", extrude),
    "triangulate": (every_face, "FACE", lambda: bpy.ops.mesh.quads_convert_to_tris()),
    "delete a face": (middle_cell, "FACE", lambda: bpy.ops.mesh.delete(type="FACE")),
    "delete a vertex": (lambda bm: [vertex_near(bm, HILLS[0][1, 1])], "VERT", lambda: bpy.ops.mesh.delete(type="VERT")),
}


@pytest.mark.parametrize("where", ["Edit Mode", "the net", "the surface"])
@pytest.mark.parametrize("tool", DAMAGE)
def test_a_damaged_net_is_reported_and_restored_with_its_moves_keys_and_weights(bp, hills, tmp_path, tool, where):
    net, nets, before = net_of(hills), np.array(HILLS), layers(hills)
    marked = int(np.linalg.norm(scene.positions(net.data) - nets[1, 2, 2], axis=1).argmin())
    net.vertex_groups.new(name="Pin").add([marked], 0.75, "REPLACE")
    net.shape_key_add(name="Basis")
    key = net.shape_key_add(name="Lift")
    key.data[marked].co.z += 2
    key.value, net.active_shape_key_index = 0, 0
    edit(net)
    move(net, nets[1, 3, 0], (0, 0, 1))
    nets[1, 3, 0, 2] += 1
    choose, mode, damage = DAMAGE[tool]
    select(net, choose, mode)
    damage()
    update()
    move(net, nets[1, 3, 3], (0, 0, -1))
    if where != "Edit Mode":
        leave()
        scene.select_only(net if where == "the net" else hills)
    assert_same_points(shown(hills), lattice(nets))
    assert "Restore Net" in hills.data.bezier_patches.message

    assert bpy.ops.object.bezier_patches_cage_restore() == {"FINISHED"}
    assert bpy.context.mode == ("EDIT_MESH" if where == "Edit Mode" else "OBJECT")
    leave()
    nets[1, 3, 3, 2] -= 1
    assert_is(bp, tmp_path, hills, nets)
    assert_same_points(layers(hills)[:, 3:], before[:, 3:])
    net = net_of(hills)
    assert scene.counts(net.data) == (28, 18, 18)
    weights = np.nan_to_num(scene.weights_of(net.data, net.vertex_groups["Pin"].index))
    assert_allclose(weights, 0.75 * (np.linalg.norm(scene.positions(net.data) - nets[1, 2, 2], axis=1) < 1e-4))
    net.data.shape_keys.key_blocks["Lift"].value = 1
    nets[1, 2, 2, 2] += 2
    assert_is(bp, tmp_path, hills, nets)


@pytest.mark.parametrize("kind", ["SUBSURF", "TRIANGULATE"])
def test_a_modifier_that_leaves_no_whole_patches_is_named_and_switched_off(bp, hills, tmp_path, kind):
    net, before = net_of(hills), layers(hills)
    add_modifier(net, "MIRROR", "Innocent")
    update()
    add_modifier(net, kind, "Culprit")
    update()
    message = hills.data.bezier_patches.message
    assert [word in message for word in ("Restore Net", "Culprit", "Innocent")] == [True, True, False], message
    assert_same_points(shown(hills), lattice(HILLS + mirrored(HILLS)))
    bpy.ops.object.bezier_patches_cage_restore()
    assert [net.modifiers[name].show_viewport for name in ("Innocent", "Culprit")] == [True, False]
    assert_is(bp, tmp_path, hills, HILLS + mirrored(HILLS))
    assert_layers(hills, before, copied(before, ACROSS))


def test_removing_the_modifier_at_fault_clears_the_message(bp, hills, tmp_path):
    modifier = add_modifier(net_of(hills), "SUBSURF")
    update()
    assert "Restore Net" in hills.data.bezier_patches.message
    net_of(hills).modifiers.remove(modifier)
    assert_is(bp, tmp_path, hills, HILLS)


@pytest.mark.parametrize("x", [1, 3], ids=["meeting", "apart"])
def test_a_flat_surfaces_mirror_image_keeps_its_facing_and_its_paint(bp, tmp_path, x):
    obj = paint(add_surface(bp, tmp_path, [bp.blank_patch()[0].points + np.array([x, 0, 0])]), key=False)
    before = layers(obj)
    apply_modifier(obj, add_modifier(obj, "MIRROR"))
    obj.data.bezier_patches.resolution = 2 * RESOLUTION
    obj.data.bezier_patches.resolution = RESOLUTION
    assert_allclose(scene.values(obj.data.polygons, "normal", 3)[:, 2], [1] * 18)
    assert_layers(obj, before, copied(before, ACROSS))
