"""Curves cut at vertices, and revolved, against the circle's own formulas."""

from math import pi, tau

import numpy as np
import pytest

from bezier_patches.core.splines import conic_between, curve_points, revolution, spline_between
from bezier_patches.core.trimming import Piecewise, points_at

X, Y, Z = np.eye(3)
CIRCLE = conic_between(0 * X, X, Y, X, X)


def at(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def angles(segments):
    points = np.concatenate([curve_points(segment, np.linspace(0, 1, 9), 3) for segment in segments])
    assert np.linalg.norm(points, axis=1) == pytest.approx(1)
    return np.unwrap(np.arctan2(points[:, 1], points[:, 0]))


@pytest.mark.parametrize(("start", "sweep"), [(0, 1), (1, pi / 2), (-1, 2), (2, 5), (0, tau), (0.3, tau), (-2, 2)])
def test_a_closed_curve_is_followed_forward(start, sweep):
    ends = at(start), at(start + sweep % tau)
    arcs = conic_between(0 * X, X, Y, *ends)
    assert len(arcs) == np.ceil(sweep / (pi / 2))
    assert np.diff(angles(arcs)[::9]) == pytest.approx(sweep / len(arcs))
    for segments in (arcs, spline_between(CIRCLE, *ends)):
        assert angles(segments)[[0, -1]] == pytest.approx([start, start + sweep], abs=1e-7)
        assert np.diff(angles(segments)).min() > -1e-12


def test_an_open_curve_is_followed_backward_if_its_end_comes_first():
    assert angles(spline_between(CIRCLE[:2], at(2), at(0.5)))[[0, -1]] == pytest.approx([2, 0.5])


def test_a_vertex_that_is_off_the_curve_leaves_no_sliver():
    assert len(spline_between(CIRCLE, 1.001 * at(pi / 2 - 1e-4), 0.999 * at(pi + 1e-4))) == 1


def test_segments_may_differ_in_degree_and_weights():
    line, arc = spline_between([np.array([X - Y, X]), CIRCLE[0]], X - Y / 4, at(1))
    assert line == pytest.approx(np.array([X - Y / 4, X]))
    assert angles([arc])[-1] == pytest.approx(1)


def test_a_revolved_circle_is_a_torus():
    centre = np.array([1, 2, 3.0])
    sheet = revolution(
        np.array(conic_between(centre + 3 * X, X, Z, centre, centre)), np.arange(5), centre, 2 * Z, (0, 4)
    )
    u, v = np.meshgrid(sheet.breaks_u, np.linspace(0, 4, 11))
    x, y, z = (points_at(Piecewise(*sheet), np.stack([u, v], axis=-1)) - centre).reshape(-1, 3).T
    assert np.hypot(np.hypot(x, y) - 3, z) == pytest.approx(1)
    assert np.exp(1j * np.arctan2(y, x)) == pytest.approx(np.exp(1j * u.ravel()))
