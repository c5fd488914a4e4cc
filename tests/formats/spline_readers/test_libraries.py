"""GoTools and geomdl files, as Splipy and geomdl write and evaluate them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests.formats.samples import MODEL, assert_nets, text_of
from tests.formats.spline_readers.measures import area, points

T = np.array([0.01, 0.3, 0.99])
G2, JSON = text_of("gotools/surface.g2"), text_of("geomdl/surface.json")


def assert_spans(surface, knots_u, knots_v, evaluate):
    along_u, along_v = ([a + (b - a) * T for a, b in zip(k[:-1], k[1:])] for k in map(np.unique, (knots_u, knots_v)))
    for patch, (u, v) in zip(surface, [(u, v) for v in along_v for u in along_u], strict=True):
        assert_allclose(points(patch, T, T), evaluate(u, v), atol=1e-10)


def through_g2(tmp_path, objects):
    with pytest.importorskip("splipy.io").G2(str(tmp_path / "model.g2")) as file:
        file.write(objects)
    return bp.read(tmp_path / "model.g2")


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("periodic", [False, True])
def test_splipy_surfaces(rational, periodic, tmp_path):
    splipy = pytest.importorskip("splipy")
    u = (
        splipy.BSplineBasis(4, np.arange(-3, 9), 2)
        if periodic
        else splipy.BSplineBasis(4, [0, 0, 0, 0, 1, 1, 3, 3, 3, 3])
    )
    v = splipy.BSplineBasis(3, [0, 1, 2, 4, 5, 6, 7])
    net = np.random.default_rng(0).random((u.num_functions() * v.num_functions(), 3 + rational)) + 0.5
    original = splipy.Surface(u, v, net, rational)
    assert_spans(through_g2(tmp_path, original), *original.knots(), original)


def test_splipy_torus_and_disc_among_curves_and_volumes(tmp_path):
    splipy, factory = pytest.importorskip("splipy"), pytest.importorskip("splipy.surface_factory")
    surface = through_g2(tmp_path, [splipy.Curve(), factory.torus(1, 3), splipy.Volume(), factory.disc(2)])
    assert area(surface) == pytest.approx(12 * np.pi**2 + 4 * np.pi)
    assert [warning.split(",")[0] for warning in surface.warnings] == ["left out curves: 1", "left out volumes: 1"]
    assert (np.bincount(bp.tessellate(surface.subset(range(16)), 3).corner_edges) == 2).all()


@pytest.mark.parametrize("rational", [False, True])
def test_geomdl_surfaces(rational, tmp_path):
    exchange = pytest.importorskip("geomdl.exchange")
    from geomdl import NURBS, BSpline, freeform, multi

    original = (NURBS if rational else BSpline).Surface()
    original.degree_u, original.degree_v = 3, 2
    original.set_ctrlpts((np.random.default_rng(0).random((20, 3 + rational)) + 0.5).tolist(), 5, 4)
    original.knotvector_u, original.knotvector_v = [0, 0, 0, 0, 0.3, 1, 1, 1, 1], [0, 0, 0, 0.6, 1, 1, 1]
    path = tmp_path / "model.json"
    exchange.export_json(original, str(path))
    surface = bp.read(path)
    assert (surface.format, surface.warnings) == ("geomdl", ())
    assert_spans(
        surface, [0, 0.3, 1], [0, 0.6, 1], lambda us, vs: [[original.evaluate_single((u, v)) for v in vs] for u in us]
    )

    trim = freeform.Freeform()
    trim.evaluate(points=[[0.2, 0.2], [0.8, 0.2], [0.5, 0.8], [0.2, 0.2]])
    original.trims = [trim]
    exchange.export_json(multi.SurfaceContainer(original, original), str(path))
    assert bp.read(path).warnings == ()
    surface = bp.read(path, trim=False)
    assert len(surface) == 8
    assert "surfaces kept whole: 2" in surface.warnings[0]


def test_a_colour_in_the_header(read_text):
    assert_nets(read_text(G2.replace("200 1 0 0", "200 1 0 4 255 0 0 255")), MODEL)


def dense_g2(size, order):
    knots = " ".join(map(str, range(size + order)))
    return "200 1 0 0\n2 0\n" + f"{size} {order}\n{knots}\n" * 2 + "0 0\n" * size**2


REFUSALS = {
    "trimmed and cut short": (lambda: G2 + "210 1 0 0\n200\n", 36, "found the end"),
    "falling knots": (lambda: G2.replace("1 1 1 2", "1 3 1 2"), 1, "never fall"),
    "huge count": (lambda: G2.replace("7 4", "2000000000 4"), 34, "knots, found the end"),
    "too many numbers": (lambda: dense_g2(300, 33), 1, "numbers .the limit"),
    "json syntax": (lambda: JSON.replace('"size_v":', '"size_v"'), 3, "JSON"),
    "json depth": (lambda: JSON.replace('"count": 1', '"count": ' + "[" * 10**6), 1, "deeply"),
    "json count": (lambda: JSON.replace('"size_u": 7', '"size_u": 8'), 2, "32 points .* found 28"),
    "json nan": (lambda: JSON.replace("[0.0,", "[NaN,"), 2, "finite"),
    "json curve": (lambda: JSON.replace("surface", "curve"), 1, "found 'curve'"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals(name, read_text):
    content, line, cause = REFUSALS[name]
    with pytest.raises(bp.PatchFileError, match=cause) as caught:
        read_text(content())
    assert caught.value.line == line


def test_a_bare_tab_in_a_json_name_does_not_cost_the_file(read_text):
    assert_nets(read_text(JSON.replace('"degree_u"', '"name": "left\twing", "degree_u"')), MODEL)
