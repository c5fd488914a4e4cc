import bmesh
import bpy
import numpy as np
import pytest

import bezier_patches
from tests.blender import scene
from tests.blender.panels.test_interface import draw
from tests.corpus import ROOT
from tests.junctions import cube, cut


def load(surface, tmp_path, **options):
    bezier_patches.write(surface, tmp_path / "model.bpt")
    return scene.import_file(tmp_path / "model.bpt", **options)


def sidebar(bp):
    texts = []
    for panel in scene.module(bp, "blender.panels.sidebar").classes:
        draw(panel, texts)
    return " ".join(texts)


def selected_length(obj, kind):
    bpy.ops.object.bezier_patches_select_seams(kind=kind)
    return sum(edge.calc_length() for edge in bmesh.from_edit_mesh(obj.data).edges if edge.select)


@pytest.mark.parametrize("options", [{"resolution": 4}, {"mode": "TOLERANCE", "triangles": True}])
def test_selecting_at_junctions(bp, tmp_path, options):
    obj = load(cut(cube(), {0: ("u", 0.3)}), tmp_path, **options)
    assert "T-Junctions 4" in sidebar(bp)
    assert [selected_length(obj, kind) for kind in ("JUNCTION", "C0", "G2", "OPEN")] == pytest.approx([2, 12, 1, 0])


@pytest.mark.parametrize("then", ["rebuild", "select"])
def test_a_mesh_saved_with_open_junctions(bp, then):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/blender/format-2.blend"))
    scene.select_only(obj := bpy.data.objects["from format 1"])
    assert "T-junctions open" in sidebar(bp)
    if then == "rebuild":
        bpy.ops.object.bezier_patches_rebuild()
    assert (selected_length(obj, "JUNCTION") > 1, selected_length(obj, "OPEN")) == (True, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "T-junctions open" not in sidebar(bp)


@pytest.mark.parametrize("cuts", [{}, {0: ("u", 0.3)}])
def test_the_net_says_that_it_can_tear_junctions(bp, tmp_path, cuts):
    load(cut(cube(), cuts), tmp_path, resolution=2)
    assert "tear" not in sidebar(bp)
    bpy.ops.object.bezier_patches_cage()
    assert ("tear" in sidebar(bp)) == bool(cuts)


def test_a_large_report_waits_to_be_asked_for(bp, tmp_path, monkeypatch):
    square = cube()[0].points
    obj = load(bezier_patches.Surface([square + np.array([k, 0, 0]) for k in range(3001)]), tmp_path, resolution=1)
    scene.module(bp, "blender.stored.memory").MEMORY.clear()  # as in a file that was just opened
    scene.module(bp, "blender.building.status").forget()
    with monkeypatch.context() as patched:
        patched.delattr(scene.module(bp, "core.topology.topology"), "Topology")
        assert "Sharpest" not in sidebar(bp)
    bpy.ops.object.bezier_patches_seam_report()
    assert "Seams 3,000" in sidebar(bp)
    obj.data.bezier_patches.resolution = 2
    assert "Seams 3,000" in sidebar(bp)
    obj.scale.x = 2
    bpy.ops.object.transform_apply()
    bpy.context.view_layer.update()
    assert "Sharpest" not in sidebar(bp)
