"""Curves with known measures, and measures of surfaces that share no code with the package."""

import numpy as np

import bezier_patches as bp
from tests import reference


def circle(radius=1.0, centre=(0, 0, 0), arcs=4, start=0.0, axes=((1, 0, 0), (0, 1, 0))):
    angles = start + np.pi / arcs * (2 * np.arange(arcs)[:, None] + np.arange(3))
    weights = np.broadcast_to([1, np.cos(np.pi / arcs), 1], angles.shape)[..., None]
    flat = radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    return np.concatenate([flat @ np.array(axes, float) + weights * centre, weights], axis=-1)


def polyline(*points, closed=False):
    points = np.array([(*point, 0)[:3] for point in (*points, *points[:closed])], float)
    return np.stack([points[:-1], points[1:]], axis=1)


def spline(points):
    """The closed uniform cubic B-spline of the points (N, 3)."""
    a, b, c, d = (np.roll(points, -k, axis=0) for k in range(4))
    return np.stack([a + 4 * b + c, 4 * b + 2 * c, 2 * b + 4 * c, b + 4 * c + d], axis=1) / 6


def blob(seed, count=9, z=0.0):
    rng, angles = np.random.default_rng(seed), np.arange(count) * 2 * np.pi / count
    radii = rng.uniform(0.3, 2, count)
    return spline(np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.full(count, z)]))


HOOK = spline(
    polyline((0, 0), (5, 0), (5, 1), (1, 1), (1, 4), (4, 4), (4, 2), (5, 2), (5, 5), (0, 5), closed=True)[:, 0]
)


def samples(surface, count=9):
    t = np.linspace(0, 1, count)
    return np.concatenate([patch.evaluate(t[:, None], t).reshape(-1, 3) for patch in surface])


def along(curve, count=200):
    t = np.linspace(0, 1, count)
    return np.concatenate([reference.points_on(np.stack([each, each], 1), t, 0 * t) for each in curve])


def enclosed(curve):
    x, y, _ = along(curve, 2000).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def solid(surface):
    """The report of a surface that must be closed, free of T-junctions, and of positive weights."""
    report = bp.seam_report(surface)
    assert not report.counts["open"] and not report.junctions
    assert all(patch.points[..., 3].min() > 0 for patch in surface if patch.rational)
    return report
