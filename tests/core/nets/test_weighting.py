"""Weights on a net's vertices, against the conics that they make."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core.nets import net_faces, net_of, read_net, reweighted, vertex_weights
from tests import nets, reference

#: A parabola from (1, 0) to (0, 1), extruded along z
NET = net_of(bp.Surface([nets.swept([(1, 0, 0), (1, 1, 0), (0, 1, 0)], [(0, 0, 0), (0, 0, 1)])]), 1e-5)
MIDDLE = NET.points[:, :2].all(axis=1)


def with_weight(cells, chosen, weight):
    return reweighted(cells, read_net(NET.points, cells), chosen, weight)


def test_a_weight_makes_a_parabola_a_circle_and_one_makes_it_polynomial_again():
    cells = with_weight(net_faces(NET), MIDDLE, np.sqrt(0.5))
    reading = read_net(NET.points, cells)
    assert_allclose(vertex_weights(cells, reading), np.where(MIDDLE, np.sqrt(0.5), 1))
    points = reference.points_on(reading.net.surface()[0].points, *np.random.default_rng(0).random((2, 20)))
    assert_allclose(np.hypot(points[:, 0], points[:, 1]), 1)
    again = read_net(NET.points, with_weight(cells, MIDDLE, 1)).net.surface()
    assert_allclose(again[0].points, NET.surface()[0].points)


@pytest.mark.parametrize(
    ("chosen", "weight", "cause"),
    [
        *((MIDDLE, weight, "greater than zero") for weight in (0, -1, np.nan)),
        *((MIDDLE, weight, "between") for weight in (1e-7, 1e7)),
        (MIDDLE & False, 2, "select the control points"),
    ],
)
def test_refusals(chosen, weight, cause):
    with pytest.raises(ValueError, match=cause):
        with_weight(net_faces(NET), chosen, weight)


def test_a_side_of_raised_degree_shows_the_weights_of_its_own_curve():
    arch = nets.weighted(NET.surface()[0].points, [1, 3, 1])
    low, high = bp.Patch(arch).split("u")
    net = net_of(bp.Surface([low, high.elevate(1, 4)]), 1e-5).subset(np.array([1]))
    cells, middle = net_faces(net), np.linalg.norm(net.points - (1, 1, 0.5), axis=1).argmin()
    assert vertex_weights(cells, read_net(net.points, cells))[middle] == pytest.approx(3)
