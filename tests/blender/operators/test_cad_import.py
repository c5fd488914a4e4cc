"""Importing STEP and IGES, and what a user does next."""

import sys

import bmesh
import bpy
import numpy as np
import pytest

from bezier_patches import sphere
from bezier_patches.core.geometry import labelled
from tests import corpus
from tests.blender import scene
from tests.blender.panels import test_interface as interface
from tests.cad_files import painted, spoilt, two_parts, written
from tests.product.conftest import succeed
from tests.solids import block, body, inverted, moved

#: The volume of the two parts in cubic metres
VOLUME = 53e-6


@pytest.fixture
def pair(tmp_path):
    return written(tmp_path / "pair.step")


def solid(obj):
    """The number of closed shells, by Euler's formula, and their volume. Every edge has to have two faces."""
    bpy.context.view_layer.update()
    bm = bmesh.new()
    bm.from_mesh(obj.data)
    bm.transform(obj.matrix_world)
    assert all(edge.is_contiguous for edge in bm.edges)
    return (len(bm.verts) - len(bm.edges) + len(bm.faces)) // 2, pytest.approx(bm.calc_volume(signed=True), 1e-4)


def refine(obj, resolution):
    settings = obj.data.bezier_patches
    settings.mode, settings.resolution = "RESOLUTION", resolution
    assert not settings.message
    assert len(obj.data.polygons) == settings.patch_count * resolution**2 * (1 + settings.triangles)


def reopen(bp, folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "saved.blend"))
    scene.module(bp, "blender.stored").MEMORY.clear()
    bpy.ops.wm.open_mainfile(filepath=str(folder / "saved.blend"))
    return bpy.context.view_layer.objects.active


def kind(obj):
    settings = obj.data.bezier_patches
    return settings.mode, settings.triangles, len(bpy.context.selected_objects)


@pytest.mark.parametrize("name", ["pair.step", "pair.igs"])
def test_each_part_is_an_object_of_triangles(tmp_path, name):
    assert kind(scene.import_file(written(tmp_path / name))) == ("TOLERANCE", True, 2)
    case, lid = bpy.data.objects["Case"], bpy.data.objects["Lid"]
    assert (solid(case), solid(lid)) == ((2, 26e-6), (1, 27e-6))
    assert scene.world_positions(lid).max(axis=0) == pytest.approx([0.06, 0.03, 0.03])
    assert tuple(lid.scale) == (1, 1, 1)
    assert lid.data.bezier_patches.tolerance == pytest.approx(0.001 * 0.03 * 6**0.5)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"resolution": 2}, ("RESOLUTION", False, 2)),
        ({"mode": "RESOLUTION", "triangles": True}, ("RESOLUTION", True, 2)),
        ({"triangles": False, "split": "NONE"}, ("TOLERANCE", False, 1)),
        ({"relative_tolerance": 0.01, "split": "SHELL"}, ("TOLERANCE", True, 3)),
    ],
)
def test_the_callers_choice_wins(pair, options, expected):
    assert kind(scene.import_file(pair, **options)) == expected


def test_the_content_decides_the_defaults(pair, tmp_path):
    pair.rename(tmp_path / "model")
    (tmp_path / "pot.stp").write_bytes(corpus.TEAPOT.read_bytes())
    bpy.ops.import_mesh.bezier_patches_browse(directory=str(tmp_path), files=[{"name": "model"}, {"name": "pot.stp"}])
    modes = {mesh.name: mesh.bezier_patches.mode for mesh in bpy.data.meshes}
    assert modes == {"Case": "TOLERANCE", "Lid": "TOLERANCE", "pot": "RESOLUTION"}


def test_remembered_options_stay_with_their_kind_of_file(pair):
    def remembering(path, **options):
        bpy.ops.import_mesh.bezier_patches("EXEC_DEFAULT", True, filepath=str(path), **options)
        return (*kind(bpy.context.object), round(bpy.context.object.rotation_euler.x))

    try:
        remembering(corpus.TEAPOT, resolution=2, axis_forward="-Z", axis_up="Y", format="BPT")
        assert remembering(corpus.TEAPOT) == ("RESOLUTION", False, 1, 2)
        assert remembering(pair) == ("TOLERANCE", True, 2, 0)
        remembering(pair, split="SHELL")
        assert remembering(pair) == ("TOLERANCE", True, 3, 0)
        assert remembering(corpus.TEAPOT) == ("RESOLUTION", False, 1, 0)
    finally:
        last = bpy.context.window_manager.operator_properties_last("import_mesh.bezier_patches")
        for name in last.bl_rna.properties.keys():  # noqa: SIM118 (iterating gives values)
            last.property_unset(name)


def test_groups_do_not_cut_a_solid(tmp_path):
    obj = scene.import_file(written(tmp_path / "die.step", labelled(block(), list("abcdef")), "m"))
    assert (obj.name, solid(obj)) == ("die", (1, 1))


@pytest.mark.parametrize(
    ("system", "scale", "side"), [("METRIC", 0.001, 762), ("IMPERIAL", 2, 0.381), ("NONE", 5, 0.762)]
)
def test_a_part_has_its_true_size_on_the_way_in_and_out(bp, tmp_path, system, scale, side):
    units = bpy.context.scene.unit_settings
    units.system, units.scale_length = system, scale
    obj = scene.import_file(written(tmp_path / "a.step", unit="in"))
    assert np.ptp(scene.world_positions(obj), axis=0) == pytest.approx([side] * 3)
    again = scene.exported(bp, tmp_path, "b.step")
    metres = {"m": 1, "ft": 0.3048}[again.unit]
    assert bp.seam_report(again).volume * metres**3 == pytest.approx(53_000 * 0.0254**3, 1e-12)
    assert sorted(set(again.groups)) == ["Case", "Lid"]


def test_a_far_part_keeps_its_place_and_its_shape(bp, tmp_path):
    obj = scene.import_file(written(tmp_path / "far.step", moved(two_parts(), (4e9, 0, 0))))
    assert obj.location.x == pytest.approx(4e6)
    assert np.ptp(scene.positions(obj.data), axis=0) == pytest.approx([0.03] * 3, 1e-5)
    bpy.ops.object.bezier_patches_reload()
    assert np.ptp(scene.positions(obj.data), axis=0) == pytest.approx([0.03] * 3, 1e-5)


def test_a_small_part_has_exact_normals(tmp_path):
    mesh = scene.import_file(written(tmp_path / "ball.step", sphere(0.2))).data
    points = scene.positions(mesh)[scene.values(mesh.loops, "vertex_index", dtype=np.int32)]
    assert np.degrees(np.linalg.norm(scene.corner_normals(mesh) - points / 2e-4, axis=1)).max() < 0.5


def test_an_open_sheet_points_as_the_file_says(tmp_path):
    mesh = scene.import_file(written(tmp_path / "bowl.step", body(inverted(block()[:5])), "m")).data
    assert all(face.normal.dot(face.center) < sum(face.normal) / 2 for face in mesh.polygons)


def test_touching_solids_stay_apart_after_reopening_undo_and_reload(bp, pair, tmp_path):
    scene.import_file(pair, split="NONE")
    refine(obj := reopen(bp, tmp_path), 2)
    assert solid(obj) == (3, VOLUME)
    bpy.ops.ed.undo_push()
    refine(obj, 3)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    obj = bpy.data.objects["pair"]
    assert obj.data.bezier_patches.resolution == 2
    refine(obj, 4)
    assert solid(obj) == (3, VOLUME)
    bpy.ops.object.bezier_patches_reload()
    assert solid(obj) == (3, VOLUME)
    obj.scale = -2, 1, 1
    bpy.ops.object.transform_apply()
    refine(obj, 1)
    assert solid(obj) == (3, 2 * VOLUME)


def test_touching_solids_stay_apart_under_a_control_net(bp, pair, tmp_path):
    obj = scene.import_file(pair, split="NONE")
    bpy.ops.object.bezier_patches_cage()
    net = obj.data.bezier_patches.cage
    assert len(net.data.vertices) == 24
    for vertex in net.data.vertices:
        vertex.co.z *= 2
    net.data.update()
    assert solid(obj) == (3, 2 * VOLUME)
    reopen(bp, tmp_path)
    scene.select_only(obj := bpy.data.objects["pair"])
    refine(obj, 2)
    assert solid(obj) == (3, 2 * VOLUME)
    obj.data.bezier_patches.cage.modifiers.new("Array", "ARRAY").relative_offset_displace = 2, 0, 0
    assert solid(obj) == (6, 4 * VOLUME)
    assert bp.seam_report(scene.exported(bp, tmp_path, "out.step")).volume == pytest.approx(4 * VOLUME)


def test_touching_solids_stay_apart_after_join_and_separate(pair):
    obj = scene.import_file(pair)
    bpy.ops.object.join()
    refine(obj, 2)
    assert solid(obj) == (3, VOLUME)
    bpy.ops.mesh.separate(type="LOOSE")
    for each in bpy.context.selected_objects:
        refine(each, 3)
    scene.select_only(*bpy.data.objects)
    bpy.ops.object.join()
    refine(obj := bpy.context.object, 1)
    assert solid(obj) == (3, VOLUME)


def test_the_copy_of_a_solid_stays_apart_and_the_halves_of_one_weld(tmp_path):
    for surface, shells, volume in ((block(), 2, 2), (block()[:1] + block()[2:], 1, 2)):
        obj = scene.import_file(written(tmp_path / "a.step", surface, "m"))
        bpy.ops.object.duplicate()
        twin = bpy.context.object
        twin.location, twin.rotation_euler.z = (2, 1, 0), np.pi
        scene.select_only(obj, twin)
        bpy.ops.object.join()
        refine(obj, 2)
        assert solid(obj) == (shells, volume)


def test_a_join_keeps_the_sense_of_a_mirrored_sheet(tmp_path):
    obj = scene.import_file(written(tmp_path / "a.step", body(block()[:5]), "m"))
    twin = scene.import_file(written(tmp_path / "b.step", body(block((2, 0, 0))[:4]), "m"))
    twin.scale.x = -1
    bpy.ops.object.transform_apply()
    scene.select_only(obj, twin)
    bpy.ops.object.join()
    before = {(*face.center.to_tuple(3), *face.normal.to_tuple(3)) for face in obj.data.polygons}
    obj.data.bezier_patches.tolerance *= 2
    assert {(*face.center.to_tuple(3), *face.normal.to_tuple(3)) for face in obj.data.polygons} == before


def test_reload_finds_a_part_by_its_name_and_keeps_its_true_size(pair):
    lid = scene.import_file(pair)
    written(pair, body(block((3, 0, 0), 4), "Lid") + body(block(), "Pin"), "cm")
    bpy.ops.object.bezier_patches_reload()
    assert solid(lid) == (1, 64e-6)
    scene.select_only(bpy.data.objects["Case"])
    with pytest.raises(RuntimeError, match='no longer has a part "Case"'):
        bpy.ops.object.bezier_patches_reload()


def test_colours_become_materials(pair, tmp_path):
    other = bpy.data.materials.new("sky")
    before = other.diffuse_color[:]
    painted(pair, "sky", (0.02, 0.5, 1))
    first, second = (scene.import_file(pair).data for _ in range(2))
    (material,) = first.materials
    assert material == second.materials[0] != other and other.diffuse_color[:] == before
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    for colour in (material.diffuse_color, shader.inputs["Base Color"].default_value):
        assert colour[:] == pytest.approx((0.001548, 0.214041, 1, 1), abs=1e-6)
    assert not bpy.data.objects["Case"].data.materials


def test_the_sidebar_goes_on_showing_that_faces_were_left_out(bp, pair, tmp_path, capfd):
    obj = scene.import_file(spoilt(pair, 2))
    assert "left out 2 faces" in "".join(capfd.readouterr())
    bpy.ops.object.join()
    refine(obj, 2)
    reopen(bp, tmp_path)
    texts = []
    interface.draw(bpy.types.VIEW3D_PT_bezier_patches, texts)
    assert "eft out 2 faces" in " ".join(texts)


def test_a_failed_import_leaves_nothing(tmp_path):
    path = written(tmp_path / "a.step", body(block(), "Flat") + body(sphere(), "Round"))
    painted(path, "sky", (0, 0, 1), solid=0)
    with pytest.raises(RuntimeError, match="past the limit"):
        scene.import_file(path, relative_tolerance=1e-9)
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials)) == (0, 0, 0)


def test_convert_gives_a_blend_of_parts_at_their_true_size(bp, pair, tmp_path):
    if bpy.app.binary_path:
        pytest.skip("the command is run with the bpy module")
    succeed(
        sys.executable, "-m", "bezier_patches", "convert", str(pair), str(tmp_path / "out.blend"), "--tolerance", "0.5"
    )
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    scene.select_only(lid := bpy.data.objects["Lid"])
    assert lid.data.bezier_patches.tolerance == pytest.approx(0.0005)
    bpy.ops.object.bezier_patches_reload()
    assert (solid(lid), solid(bpy.data.objects["Case"])) == ((1, 27e-6), (2, 26e-6))


def test_a_real_assembly():
    scene.import_file(corpus.cad_file("kovacsv__as1_pe_203.stp"))
    parts = list(bpy.data.objects)
    assert len(parts) == 18
    assert all(solid(obj)[1].expected > 0 for obj in parts)
