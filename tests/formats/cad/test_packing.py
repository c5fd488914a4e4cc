"""Rectangles of patches as single faces, judged by OpenCASCADE and by B-splines evaluated here."""

import numpy as np
import pytest
from pytest import approx

import bezier_patches as bp
from bezier_patches.core.splines import knot_spans
from bezier_patches.formats.cad import brep_of, packed
from bezier_patches.formats.cad.brep import knots_of
from tests import corpus, junctions
from tests.formats.cad.judge import Opened, integrals

SQUARE = np.array([[(0.0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])
KNOTS = np.array([0, 0, 0, 0, 0.1, 0.45, 0.45, 0.7, 1, 1, 1, 1])


def pack(surface, merge_distance=1e-5):
    return packed(brep_of(surface, merge_distance), surface)


def opened(surface, path):
    bp.write(surface, path, unit="mm", pack=True)
    return Opened(path)


def basis(knots, count, t):
    """Cox and de Boor's recurrence: (T, count)."""
    t = np.clip(t, 0, 1 - 1e-15)[:, None]
    values = 1.0 * ((knots[:-1] <= t) & (t < knots[1:]))
    for degree in range(1, len(knots) - count):
        rising = (t - knots[:-degree]) / np.maximum(knots[degree:] - knots[:-degree], 1e-100)
        values = (rising * values)[:, :-1] + ((1 - rising) * values)[:, 1:]
    return values


def evaluate(net, knots, *parameters):
    bases = map(basis, knots_of(net, knots), net.shape, parameters)
    points = np.einsum("ti,id->td" if net.ndim == 2 else "ti,tj,ijd->td", *bases, net)
    return points[:, :3] / points[:, 3:] if net.shape[-1] == 4 else points


def assert_edges_lie_on_faces(brep):
    """OpenCASCADE would mend those that do not, and other readers need not."""
    t = np.linspace(0, 1, 23)
    for face in brep.faces:
        for use in face.loop:
            edge, degree = brep.edges[use.edge], (len(use.path) - 1) // (len(use.knots) - 1)
            along = evaluate(edge.points, edge.knots, t)
            assert np.abs(along[[0, -1]] - brep.vertices[[edge.start, edge.end]]).max() <= brep.uncertainty
            knots = np.array([0, *np.repeat(use.knots, degree), 1])
            u, v = (basis(knots, len(use.path), t) @ use.path).T
            assert np.abs(evaluate(face.net, face.knots, u, v) - along).max() <= brep.uncertainty


def spline_sheet():
    """The net of a bicubic B-spline with uneven knots, and its patches."""
    net = np.dstack([*np.indices((8, 8)), np.random.default_rng(0).random((8, 8))])
    spans = list(zip(*knot_spans(8, 3, KNOTS), strict=True))
    return net, [bp.Patch(np.einsum("ai,bj,ijd->abd", a, b, net[i][:, j])) for i, a in spans for j, b in spans]


def quadtree(patch, depth):
    if depth == 0:
        return [patch]
    first, *rest = (quarter for half in patch.split("u", 0.5) for quarter in half.split("v", 0.5))
    return quadtree(first, depth - 1) + rest


def tiles(columns, rows):
    return bp.Surface([SQUARE + np.array([i, j, 0]) for i in range(columns) for j in range(rows)])


def test_a_spline_gets_its_own_knots_and_points_back():
    net, patches = spline_sheet()
    brep = pack(bp.Surface(patches))
    (face,) = brep.faces
    assert len(brep.edges) == 4 and face.net.shape == net.shape
    assert sorted(face.net.reshape(-1, 3).round(9).tolist()) == sorted(net.reshape(-1, 3).round(9).tolist())
    assert all(knots == approx(KNOTS) or 1 - knots[::-1] == approx(KNOTS) for knots in face.knots)


@pytest.mark.parametrize("seed", range(4))
def test_quadtrees_of_any_degree_and_order_fold_into_one_face(seed):
    rng, (net, patches) = np.random.default_rng(seed), spline_sheet()
    leaves = [leaf for patch in patches for leaf in quadtree(patch, rng.integers(4))]
    nets = [(leaf.elevate(5, 5) if rng.random() < 0.2 else leaf).points for leaf in leaves]
    turned = [np.rot90(nets[k], rng.integers(4))[:: rng.choice([1, -1])] for k in rng.permutation(len(nets))]
    brep = pack(bp.Surface(turned))
    (face,) = brep.faces
    assert face.net.shape == (16, 16, 3) and len(brep.edges) == 4 and brep.uncertainty < 1e-7
    u, v = rng.random((2, 50))
    found, ways = evaluate(face.net, face.knots, u, v), [(a, b) for a in (u, 1 - u) for b in (v, 1 - v)]
    originals = [evaluate(net, (KNOTS, KNOTS), *way[::step]) for way in ways for step in (1, -1)]
    assert min(np.abs(found - original).max() for original in originals) < 1e-9
    assert_edges_lie_on_faces(brep)


@pytest.mark.parametrize("name", junctions.CLOSED)
def test_solids_stay_solids(name, tmp_path):
    surface, volume = junctions.CLOSED[name]
    step = opened(surface, tmp_path / "a.step")
    solids, faces, edges, vertices = step.counts("SOLID", "FACE", "EDGE", "VERTEX")
    assert step.valid and solids == 1 and faces <= 6 and vertices - edges + faces == 2
    assert (step.volume, opened(surface, tmp_path / "a.igs").volume) == approx((volume, volume), rel=1e-6)
    assert_edges_lie_on_faces(pack(surface))


def test_no_face_closes_on_itself(tmp_path):
    circle = np.array([[(3, 0, 0, 1), (3, 0, 1, 1), (2, 0, 1, 1)]] * 4, float)
    for k in range(1, 4):
        circle[k, :, 0], circle[k, :, 2] = 2 - circle[k - 1, :, 2], circle[k - 1, :, 0] - 2
    circle[:, 1] *= np.sqrt(0.5)
    step = opened(bp.revolve(circle), tmp_path / "a.step")
    assert step.valid and step.counts("SOLID", "FACE") == (1, 4)
    assert step.volume == approx(4 * np.pi**2, rel=1e-6)
    assert (len(pack(bp.sphere()).faces), len(pack(bp.teaset("teapot")).faces)) == (2, 8)


@pytest.mark.parametrize("labels", ["groups", "materials"])
def test_groups_and_materials_stay_apart(labels):
    surface = tiles(4, 2)
    setattr(surface, labels, ("a",) * 2 + ("b",) * 6)
    assert [face.name for face in pack(surface).faces] == (["a", "b"] if labels == "groups" else ["", ""])


@pytest.mark.parametrize(("degrees", "faces"), [(0.5, 1), (2, 2), (180, 2)])
def test_a_crease_stays_an_edge(degrees, faces):
    bent = SQUARE[..., :1] * (-np.cos(np.radians(degrees)), 0, np.sin(np.radians(degrees))) + SQUARE * (0, 1, 0)
    assert len(pack(bp.Surface([SQUARE, bent * (0.5, 1, 0.5)])).faces) == faces


def test_the_uncertainty_covers_a_gap_that_packing_closes():
    brep = pack(bp.Surface([SQUARE, SQUARE + np.array([1.001, 0, 0])]), 0.01)
    assert len(brep.faces) == 1 and 0.001 <= brep.uncertainty < 0.01
    assert_edges_lie_on_faces(brep)


def test_a_long_strip_is_cut_and_a_pinwheel_is_left_alone():
    assert 3 <= len(pack(tiles(300, 1)).faces) <= 5
    arms = [((0, 0), (2, 1)), ((2, 0), (1, 2)), ((1, 2), (2, 1)), ((0, 1), (1, 2)), ((1, 1), (1, 1))]
    assert_edges_lie_on_faces(pack(bp.Surface([SQUARE * (*size, 1) + (*at, 0) for at, size in arms])))


@pytest.mark.parametrize("case", corpus.cases("ok", "warn")[::3] + corpus.more_cases("ok")[::3])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_real_files(case, tmp_path):
    surface = bp.read(case["path"])
    plain, brep, step = brep_of(surface, 1e-5), pack(surface), opened(surface, tmp_path / "a.step")
    assert step.valid and step.counts("SOLID", "FACE") == (sum(shell.closed for shell in plain.shells), len(brep.faces))
    area = integrals(surface)[0][[face.patch for face in plain.faces]].sum()
    assert opened(surface, tmp_path / "a.igs").area == approx(area, rel=1e-3)
    assert_edges_lie_on_faces(brep)
