"""The size of a model that is not trimmed yet, from points on it. It is never too large, so tolerances are safe."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from ..core import Array
from ..core.geometry import basis
from ..core.trimming import Piecewise, domain, points_at

#: How many points are taken along a segment, or along each direction of a patch or of a region
_SAMPLES = 5
#: Of a region with more segments than this, only some are evaluated on the surface.
_MOST_SEGMENTS = 200


def diagonal(points: Iterable[Array]) -> float:
    """Of the box around arrays of points (N, 3), without those that are not finite. It is 1 if they have no extent."""
    with np.errstate(all="ignore"):
        found = np.concatenate([np.empty((0, 3)), *points])
        found = found[np.isfinite(found).all(axis=1)]
        return (float(np.linalg.norm(np.ptp(found, axis=0))) if len(found) else 0.0) or 1.0


def points_of_nets(nets: Array) -> Array:
    """Nets (P, m + 1, n + 1, 3 or 4) -> points (N, 3) on their patches. A degree may be 0."""
    count, a, b, dimension = nets.shape
    rows = (_even_basis(a - 1) @ nets.reshape(count, a, -1)).reshape(-1, b, dimension)
    return _divided((_even_basis(b - 1) @ rows).reshape(-1, dimension), 3)


def points_within(surface: Piecewise, segments: list[Array]) -> Array:
    """Points (N, 3) of a surface along the segments of its loops, and inside an odd number of those loops."""
    lines = np.stack([_divided(_even_basis(len(segment) - 1) @ segment, 2) for segment in segments])  # (S, K, 2)
    low, high = lines.min(axis=(0, 1)), lines.max(axis=(0, 1))
    shares = (np.indices((_SAMPLES, _SAMPLES)).reshape(2, -1).T + 0.49) / _SAMPLES
    grid = low + shares * (high - low)
    along = lines[:: 1 + len(lines) // _MOST_SEGMENTS].reshape(-1, 2)
    return points_at(surface, np.concatenate([along, grid[_inside(grid, lines)]]).clip(*domain(surface)))


def _inside(points: Array, lines: Array) -> Array:
    """Whether a ray along u from each point (N, 2) crosses the polylines (S, K, 2) an odd number of times."""
    (u0, v0), (u1, v1) = lines[:, :-1].reshape(-1, 2).T, lines[:, 1:].reshape(-1, 2).T
    u, v = points.T[..., None]
    crossed = ((v0 > v) != (v1 > v)) & (u < u0 + (v - v0) / (v1 - v0) * (u1 - u0))
    return crossed.sum(axis=1) % 2 == 1


@cache
def _even_basis(degree: int) -> Array:
    return basis(degree, np.linspace(0, 1, _SAMPLES if degree else 1))


def _divided(points: Array, dimension: int) -> Array:
    return points[:, :dimension] / points[:, dimension:] if points.shape[1] > dimension else points
