"""Whole STEP files: real ones, OpenCASCADE's and our own."""

from collections import Counter

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.formats.cad import UNITS
from bezier_patches.formats.cad_readers.step import claims, parse
from bezier_patches.formats.errors import Refusal
from bezier_patches.formats.text import Text, load
from tests import corpus

from . import step_texts as s

#: Faces and solids that a file has and OpenCASCADE drops
DROPPED = {"LaughlinResearch__777-200LR_Onshape.step": 1}


def unpaired(body):
    """How many edges are not used as often one way as the other."""
    uses = Counter(use for entry in body.entries for loop in entry.face.loops for use in loop)
    return sum(count != uses[edge, not forward] for (edge, forward), count in uses.items())


@pytest.mark.parametrize("case", corpus.cad_cases("ok", "refuse"))
def test_a_real_file(case):
    text = Text(load(case["path"]))
    assert claims(text) == (case["path"].suffix in (".step", ".stp"))
    if not claims(text):
        return
    if case["outcome"] == "refuse":
        with pytest.raises(Refusal, match="only curves or points"):
            parse(text)
        return
    model, dropped = parse(text), DROPPED.get(case["file"], 0)
    assert [entry.face for entry in s.entries(model) if isinstance(entry.face, str)] == model.warnings == []
    assert (len(s.entries(model)), model.unit) == (int(case["faces"]) + dropped, case["unit"].replace("inch", "in"))
    if solids := int(case["solids"]):
        assert [unpaired(each.body) for each in model.instances] == [0] * (solids + dropped)


@pytest.mark.parametrize("unit", UNITS)
def test_what_we_write_has_its_nets_and_unit(unit, tmp_path):
    bp.write(sphere := bp.sphere(), tmp_path / "ball.step", unit=unit, pack=False)
    (instance,) = (model := parse(Text(load(tmp_path / "ball.step")))).instances
    assert (model.unit, len(instance.body.entries), unpaired(instance.body)) == (unit, len(sphere), 0)
    assert instance.matrix == pytest.approx(np.eye(4))
    for entry in instance.body.entries:
        points = s.points_on(entry.face.support.nets[0, [0, -1]])
        assert np.linalg.norm(points, axis=1) == pytest.approx(1)
        assert s.vector_area(entry.face) @ points.mean(axis=0) > 0


def test_the_faces_of_a_placed_part_bound_the_solid_that_opencascade_wrote(tmp_path):
    pytest.importorskip("OCP")
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
    from OCP.BRepGProp import BRepGProp
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCone
    from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf
    from OCP.GProp import GProp_GProps
    from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
    from OCP.TopLoc import TopLoc_Location

    apex, turn = np.array([3, 4, 30.0]), gp_Trsf()
    cone = BRepPrimAPI_MakeCone(gp_Ax2(gp_Pnt(*apex), gp_Dir(0.1, 0, -1)), 0, 3, 40).Shape()
    turn.SetRotation(gp_Ax1(gp_Pnt(*apex), gp_Dir(1, 2, 3)), 1)
    shape = BRepAlgoAPI_Cut(BRepPrimAPI_MakeBox(10, 8, 6).Shape(), cone).Shape().Moved(TopLoc_Location(turn))
    writer, mass = STEPControl_Writer(), GProp_GProps()
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(tmp_path / "block.step"))
    BRepGProp.VolumeProperties_s(shape, mass, 1e-9)

    (instance,) = parse(Text(load(tmp_path / "block.step"))).instances
    # Seen from the apex the cone has no area, so the solid is the sum of the pyramids on its flat faces.
    volume, moment = 0, np.zeros(3)
    for face in (entry.face for entry in instance.body.entries if not hasattr(entry.face.support, "angle")):
        loops = [s.outline(loop) @ instance.matrix[:3, :3].T + instance.matrix[:3, 3] - apex for loop in face.loops]
        for points in loops:
            following = np.roll(points, -1, axis=0)
            volumes = np.cross(points, following) @ loops[0][0] / 6
            volume, moment = volume + volumes.sum(), moment + volumes @ (points + following + loops[0][0]) / 4
    assert volume == pytest.approx(mass.Mass(), rel=1e-3)
    assert apex + moment / volume == pytest.approx(mass.CentreOfMass().Coord(), abs=0.01)
