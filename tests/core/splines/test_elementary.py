"""Elementary surfaces and curves in angles, against their formulas."""

from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bezier_patches.core.splines import from_angles
from bezier_patches.core.splines.elementary import Cone, Frame, Torus, angular, ellipse

T = np.linspace(0, 1, 7)
#: x is the world's y, y its z, and z its x.
FRAME = Frame.of(np.array([1.0, 2, 3]), np.array([2.0, 0, 0]), np.array([1.0, 5, 0]))


def bernstein(degree, t):
    return np.array([comb(degree, i) * t**i * (1 - t) ** (degree - i) for i in range(degree + 1)])


def in_frame(sheet, u, v):
    weights, spans = [], []
    for t, breaks, size in zip((u, v), sheet[1:], sheet.nets.shape[1:3]):
        spans.append(span := np.searchsorted(breaks[1:-1], t))
        weights.append(bernstein(size - 1, (t - breaks[span]) / (breaks[span + 1] - breaks[span])))
    point = np.einsum("i,j,ijd", *weights, sheet.nets[spans[0] + spans[1] * (len(sheet.breaks_u) - 1)])
    return (point[:3] / point[3] - [1, 2, 3])[[1, 2, 0]]


def test_a_torus_is_exact_and_swaps():
    sheet = Torus(FRAME, 3, 1).sheet((1, 5), (-1, 2))
    for u, v in zip(1 + 4 * T, 2 - 3 * T**2):
        x, y, z = in_frame(sheet, u, v)
        assert np.hypot(np.hypot(x, y) - 3, z) == pytest.approx(1, abs=1e-14)
        assert_allclose(in_frame(sheet.swapped(), v, u), [x, y, z], atol=1e-14)


def test_a_line_in_angles_becomes_a_spiral_on_a_cone():
    cone = Cone(FRAME, 2, np.pi / 4)
    sheet = cone.sheet((0, 6), (0, 3))
    pieces = from_angles([np.array([[0.0, 0], [6, 3]])], sheet[1:], angular(cone))
    assert_allclose([pieces[0][0], pieces[-1][-1]], [[0, 0], [6, 3]], atol=1e-12)
    for piece in pieces:
        for t in T:
            x, y, z = in_frame(sheet, *bernstein(len(piece) - 1, t) @ piece)
            assert_allclose([x, y], (2 + z) * np.array([np.cos(2 * z), np.sin(2 * z)]), atol=2e-6)


def test_an_isocurve_stays_one_line():
    sheet = Cone(FRAME, 2).sheet((0, 6), (0, 3))
    (piece,) = from_angles([np.array([[0.5, 1], [2, 1], [5, 1]])], sheet[1:], (True, False))
    assert_allclose(in_frame(sheet, *piece[1]), [2 * np.cos(5), 2 * np.sin(5), 1])
    assert len(piece) == 2


def test_an_ellipse_is_exact():
    for arc in ellipse(np.array([1.0, 0]), np.array([3.0, 0]), np.array([0, 2.0]), (-1, 4)):
        x, y, w = arc.T @ bernstein(2, T)
        assert_allclose(((x / w - 1) / 3) ** 2 + (y / w / 2) ** 2, 1)


@pytest.mark.parametrize("start", [0, 1, -np.pi])
@pytest.mark.parametrize("turn", [6.28318, 6.2832])
def test_a_turn_that_a_file_has_rounded_closes_wherever_it_starts(start, turn):
    arcs = ellipse(np.zeros(2), np.array([3.0, 0]), np.array([0, 2.0]), (start, start + turn))
    assert len(arcs) == 4
    assert_allclose(arcs[-1][-1], arcs[0][0], 0, 1e-14)
