"""STEP and IGES, with OpenCASCADE as the judge."""

import numpy as np
import pytest
from pytest import approx

import bezier_patches as bp
from bezier_patches.formats import writing
from bezier_patches.formats.cad import brep_of
from bezier_patches.formats.cad.document import real
from tests import corpus, junctions
from tests.formats.cad.judge import Opened, integrals

BOTH = pytest.mark.parametrize("file", ["a.step", "a.igs"])
SQUARE = np.array([[(0.0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])


@pytest.fixture
def opened(tmp_path):
    def through(surface, file="a.step", unit="mm", **options):
        writing.write(surface, tmp_path / file, unit=unit, **options)
        return Opened(tmp_path / file)

    return through


def test_a_sphere_is_an_outward_solid_however_its_patches_face(opened):
    ball = bp.Surface([patch.points[:: -1 if k % 3 else 1] for k, patch in enumerate(bp.sphere())])
    step = opened(ball + ball[0] + bp.Patch(0 * SQUARE))
    assert step.valid and step.counts("SOLID", "FACE", "EDGE", "VERTEX") == (1, 8, 12, 6)
    for read in (step, opened(ball, "a.igs")):
        assert (read.area, read.volume) == approx((4 * np.pi, 4 * np.pi / 3), rel=1e-6)


@pytest.mark.parametrize("name", junctions.CLOSED)
def test_junctions_close_a_solid(name, opened):
    surface, volume = junctions.CLOSED[name]
    step = opened(surface)
    assert step.valid and step.counts("SOLID", "SHELL", "FACE") == (1, 1, len(surface))
    vertices, edges = step.counts("VERTEX", "EDGE")
    assert vertices - edges + len(surface) == 2
    assert step.volume == approx(volume, rel=1e-6)


@pytest.mark.parametrize("name", junctions.CLOSED)
def test_paths_keep_to_their_edges_within_the_uncertainty(name):
    """OpenCASCADE would mend a path that does not, and other readers need not."""
    brep, t = brep_of(junctions.CLOSED[name][0], 1e-5), np.linspace(0, 1, 11)
    assert brep.uncertainty < 1e-6
    for face in brep.faces:
        for use in face.loop:
            edge, degree = brep.edges[use.edge], (len(use.path) - 1) // (len(use.knots) - 1)
            curve = bp.Patch([edge.points] * 2)
            assert curve.evaluate(0, t[::10]) == approx(brep.vertices[[edge.start, edge.end]], abs=brep.uncertainty)
            for k in range(len(use.knots) - 1):
                span = [(*place, 0) for place in use.path[degree * k :][: degree + 1]]
                u, v, _ = bp.Patch([span] * 2).evaluate(0, t).clip(0, 1).T
                along = curve.evaluate(0, np.interp(t, (0, 1), use.knots[k : k + 2]))
                assert np.abs(bp.Patch(face.net).evaluate(u, v) - along).max() <= brep.uncertainty


def test_a_side_that_is_met_in_part_is_open_in_part(opened):
    step = opened(bp.Surface([SQUARE, SQUARE + np.array([1, 0.5, 0])]))
    assert step.valid and step.counts("SOLID", "SHELL", "EDGE", "VERTEX") == (0, 1, 9, 8)


def test_the_heart_is_a_solid(opened):
    heart = bp.read(corpus.corpus_file("bpt/GeoNumTP__heart.bpt"))
    step = opened(heart)
    assert step.valid and step.counts("SOLID", "EDGE") == (1, 4)
    assert step.volume == approx(abs(integrals(heart)[1].sum()), rel=1e-6)


@BOTH
@pytest.mark.parametrize("model", ["teapot", "teacup", "teaspoon", "gumbo"])
def test_models_keep_their_area(model, file, opened):
    surface = bp.read(corpus.corpus_file("bpt/GeoNum2017__gumbo.bpt")) if model == "gumbo" else bp.teaset(model)
    read = opened(surface, file)
    assert read.valid
    assert read.area == approx(integrals(surface)[0].sum(), rel=2e-5)
    assert read.area_at_nodes(1) == approx(integrals(surface, 1)[0].sum(), rel=1e-10)


def test_a_patch_that_meets_itself(opened):
    loop = np.array([(0, 0), (2, 2), (-2, 2), (0, 0)])
    step = opened(bp.Surface([[[(x, y, z) for z in (0, 1)] for x, y in loop]]))
    assert step.valid and step.counts("FACE", "EDGE", "VERTEX") == (1, 3, 2)


def test_fins_come_apart_and_stand_beside_a_solid(opened):
    fins = bp.Surface([5 + net for net in (SQUARE, SQUARE * (-1, 1, 1), SQUARE[..., ::-1])])
    step = opened(fins + bp.sphere())
    assert step.valid and step.counts("SOLID", "SHELL", "EDGE") == (1, 4, 24)


def test_a_one_sided_strip_is_cut_once(opened):
    a, w = np.linspace(0, 2 * np.pi, 9)[:, None], np.array([-0.2, 0.2])
    r = 1 + w * np.cos(a / 2)
    rungs = np.stack([r * np.cos(a), r * np.sin(a), w * np.sin(a / 2)], axis=-1)
    step = opened(bp.Surface([rungs[k : k + 2] for k in range(8)]))
    assert step.valid and step.counts("SHELL", "EDGE") == (1, 25)


def test_the_uncertainty_covers_a_welded_gap(opened):
    step = opened(bp.Surface([SQUARE, SQUARE + np.array([1.001, 0, 0])]), merge_distance=0.01)
    assert step.valid and step.counts("SHELL", "EDGE") == (1, 7)
    assert 0.001 <= step.entities("StepBasic_UncertaintyMeasureWithUnit")[0].ValueComponent() < 0.003


@BOTH
def test_a_weight_of_zero_is_raised_away(file, opened):
    half = np.array([[(1, 0, z, 1), (0, 1, 0, 0), (-1, 0, z, 1)] for z in (0, 1)])
    assert opened(bp.Surface([-half]), file).area == approx(np.pi, rel=1e-6)


@BOTH
def test_units(file, opened):
    sizes = {"um": 1e-3, "mm": 1, "cm": 10, "m": 1e3, "km": 1e6, "mil": 0.0254, "in": 25.4, "ft": 304.8, "mi": 1609344}
    for unit, millimetres in sizes.items():
        assert opened(bp.Surface([SQUARE]), file, unit).area == approx(millimetres**2)


def test_names_stay_text(opened, tmp_path):
    name, surface = "it's a \\ thé;\n茶 🫖, " + "long " * 30 + "end", bp.Surface([SQUARE])
    surface.groups = ("lid');",)
    step = opened(surface, name=name)
    assert step.entities("StepBasic_Product")[0].Name().ToCString() == name
    assert step.entities("StepShape_AdvancedFace")[0].Name().ToCString() == "lid');"
    names = [entity.Value().ToCString() for entity in opened(surface, "a.igs", name=name).entities("IGESBasic_Name")]
    assert names == ["lid');", r"it's a \ th\xe9;\n\u8336 \U0001fad6, " + "long " * 30 + "end"]
    assert set(map(len, (tmp_path / "a.igs").read_bytes().splitlines())) == {80}


@BOTH
def test_refusals_leave_the_old_file(file, tmp_path):
    (path := tmp_path / file).write_text("old")
    steep = [[(k, z, 0, w) for k, w in enumerate((1, -0.99, 1))] for z in (0, 1)]
    for net, cause in ((steep, "weights of zero or of both signs"), (0 * SQUARE, "no patch has any area")):
        with pytest.raises(bp.PatchFileError, match=cause):
            writing.write(bp.Surface([net]), path)
    with pytest.raises(ValueError, match="expected a unit"):
        writing.write(bp.sphere(), path, unit="yard")
    assert path.read_text() == "old"


def test_a_degree_that_opencascade_cannot_read_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="degree 26"):
        writing.write(bp.Surface([bp.Patch(SQUARE).elevate(26, 1)]), tmp_path / "a.step")


@pytest.mark.parametrize(("number", "text"), [(2, "2.0"), (1e-5, "1.E-05"), (-3e22, "-3.E+22"), (1.5e-7, "1.5E-07")])
def test_a_real_always_has_its_point(number, text):
    assert real(number) == text
