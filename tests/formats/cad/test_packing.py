"""Which patches become one face, and its knots and edges."""

import numpy as np
import pytest
from pytest import approx

import bezier_patches as bp
from bezier_patches.core.splines import knot_spans
from tests import control_meshes
from tests.formats.cad.splines import assert_edges_lie_on_faces, evaluate, pack

SQUARE = np.array([[(0.0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])
KNOTS = np.array([0, 0, 0, 0, 0.1, 0.45, 0.45, 0.7, 1, 1, 1, 1])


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


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
def test_a_cube_has_six_smooth_faces(tolerance):
    brep = pack(bp.from_subdivision(**control_meshes.cube(tolerance=tolerance)))
    assert (len(brep.faces), len(brep.edges)) == (6, 12)
    for knots in (knots for face in brep.faces for knots in face.knots):
        order, *repeats, _ = np.unique(knots, return_counts=True)[1]
        assert max(repeats, default=0) <= order - 2
    assert_edges_lie_on_faces(brep)
