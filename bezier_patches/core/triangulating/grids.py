"""The grids inside patches: their points, the better diagonal of each cell, and the errors that are easy to tell.

A grid's nodes come row after row, so a node's neighbour along v is the next, and that along u is a row further.
"""

from __future__ import annotations

from math import cos

import numpy as np

from ..arrays import Array, blocks, cross, dot, norm, offsets
from ..geometry import Surface, batches_of, grid_points_and_normals, net_sizes, points_and_normals_at
from .estimates import errors_of, peaks_of
from .measuring import ESTIMATE_MARGIN, GENTLE, Gauge, lopsided
from .nodes import Nodes

#: A grid of so many nodes is worth a call of its own.
_LARGE = 400
#: Single precision tells the sag of an edge up to the first length, and holds the areas of a model up to the second.
#: Both are in tolerances.
_LONGEST, _LARGEST = 1e5, 1e8
#: To pass without a closer look, a cell leans off its normal by at most this cosine, and its opposite edges differ by
#: at most this share of its width.
_UPRIGHT, _SKEW = 0.95, 0.25
#: Between a cell's corners: the diagonals, the edges along u, and those along v
_EDGES = ((0, 2), (1, 3), (0, 1), (3, 2), (0, 3), (1, 2))


def evaluate(surface: Surface, patch: Array, uv: Array, inner: Array) -> Array:
    """Points and normals (2, 3, N) of nodes that end in grids of `inner` (P, 2) rows and columns."""
    sizes = inner.prod(axis=1)
    starts, found = len(patch) - sizes.sum() + offsets(sizes), np.empty((2, 3, len(patch)))
    rest = np.flatnonzero(np.append(np.ones(starts[0], bool), (sizes < _LARGE).repeat(sizes)))
    found[..., rest] = points_and_normals_at(surface, patch[rest], uv.T[rest])
    for k in np.flatnonzero(sizes >= _LARGE).tolist():
        nets, (rows, columns) = batches_of(surface).net(k)[None], inner[k].tolist()
        u, v = uv[0, starts[k] : starts[k + 1] : columns], uv[1, starts[k] : starts[k] + columns]
        for part in blocks(rows, columns):
            at = slice(starts[k] + part.start * columns, starts[k] + part.stop * columns)
            both = grid_points_and_normals(nets, net_sizes(nets), u[None, part], v[None], np.ones(1))
            found[0][:, at], found[1][:, at] = (each.reshape(3, -1) for each in both)
    return found


def split_cells(nodes: Nodes, gauge: Gauge, lows: Array, columns: Array) -> tuple[Array, Array]:
    """Two triangles (3, T) for each cell, given its lowest node, and their errors (T,), infinite where in doubt."""
    triangles, errors = np.empty((3, len(lows), 2), np.int32), np.empty(len(lows))
    single = len(lows) and gauge.size < _LARGEST * nodes.allowed.min()
    for part in blocks(len(lows), 2):
        a, b = lows[part], lows[part] + columns[part]
        small = gauge.is_small(nodes.patch[a], *(np.stack([t[a], t[b + 1]]).T for t in nodes.uv))
        rising, found = _cells(nodes, a, b, np.float32 if single else np.float64, bool(small.any()))
        errors[part] = np.where(small, found, np.inf)
        triangles[0, part, 0], triangles[1, part, 0], triangles[2, part, 0] = a, b, np.where(rising, b, a) + 1
        triangles[0, part, 1], triangles[1, part, 1], triangles[2, part, 1] = np.where(rising, a, b), b + 1, a + 1
    return triangles.reshape(3, -1), errors.repeat(2)


def _cells(nodes: Nodes, a: Array, b: Array, dtype: type[np.floating], measured: bool) -> tuple[Array, Array]:
    """Whether the diagonal from a is the better in each cell (a, b, b + 1, a + 1), and the cell's error by that."""
    corners = np.stack([a, b, b + 1, a + 1])
    points, normals = nodes.points.take(corners, axis=1), nodes.normals.take(corners, axis=1).astype(dtype)
    points[:, 1:] -= points[:, :1]
    points[:, 1:] *= 0.125 / nodes.allowed[corners].min(axis=0)
    points[:, 0] = 0
    points = points.astype(dtype, copy=False)

    def edge(start: int, end: int) -> tuple[Array, Array, Array]:
        """Its vector, its sag, and the lopsided part of that."""
        vector = points[:, end] - points[:, start]
        first, second = dot(vector, normals[:, start]), dot(vector, normals[:, end])
        return vector, first - second, first + second

    vectors, even, odd = zip(*(edge(*ends) for ends in _EDGES[: 6 if measured else 2]), strict=True)
    peaks, up, down = list(map(peaks_of, even, odd)), 8 * norm(vectors[0]), 8 * norm(vectors[1])
    rising = peaks[0] + 1e-4 * up <= peaks[1] + 1e-4 * down  # where the surface is flat, length decides
    if not measured:
        return rising, np.full(len(a), np.inf)
    # The worse of each two opposite edges stands for both, so the cell must be nearly a parallelogram.
    worse = np.stack([np.where(rising, *peaks[:2]), np.maximum(*peaks[2:4]), np.maximum(*peaks[4:])])
    worst = ESTIMATE_MARGIN * errors_of(
        worse, np.stack([np.where(rising, *even[:2]), even[2] + even[3], even[4] + even[5]])
    )
    across, longest = cross(vectors[0], vectors[1]), np.maximum(up, down)
    area = norm(across)
    sure = (longest < _LONGEST) & (norm(vectors[2] - vectors[3]) * longest < 4 * _SKEW * area)
    sure &= np.minimum(dot(normals[:, 0], normals[:, 2]), dot(normals[:, 1], normals[:, 3])) >= cos(GENTLE)
    sure &= (dot(across, normals[:, 0]) > _UPRIGHT * area) & ~lopsided(np.stack(odd), worst)
    return rising, np.where(sure, worst, np.inf)
