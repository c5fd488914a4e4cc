"""The grids inside patches: their points, the better diagonal of each cell, and the errors that are easy to tell.

A grid's nodes come row after row, so a node's neighbour along v is the next, and that along u is a row further.
"""

from __future__ import annotations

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
#: The cosine of the most that a triangle may lean off a corner's normal and pass without a closer look
_UPRIGHT = 0.9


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
    triangles, errors = np.empty((3, len(lows), 2), np.int64), np.empty((len(lows), 2))
    single = len(lows) and gauge.size < _LARGEST * nodes.allowed.min()
    for part in blocks(len(lows), 2):
        a, b = lows[part], lows[part] + columns[part]
        small = gauge.is_small(nodes.patch[a], *(np.stack([t[a], t[b + 1]]).T for t in nodes.uv))
        rising, found = _cells(nodes, a, b, np.float32 if single else np.float64, bool(small.any()))
        errors[part] = np.where(small, found, np.inf).T
        triangles[0, part, 0], triangles[1, part, 0], triangles[2, part, 0] = a, b, np.where(rising, b, a) + 1
        triangles[0, part, 1], triangles[1, part, 1], triangles[2, part, 1] = np.where(rising, a, b), b + 1, a + 1
    return triangles.reshape(3, -1), errors.reshape(-1)


def _cells(nodes: Nodes, a: Array, b: Array, dtype: type[np.floating], measured: bool) -> tuple[Array, Array]:
    """Whether the diagonal from a is the better in each cell (a, b, b + 1, a + 1), and its triangles' errors (2, N)."""
    corners = np.stack([a, b, b + 1, a + 1])
    points, normals = nodes.points.take(corners, axis=1), nodes.normals.take(corners, axis=1).astype(dtype)
    points[:, 1:] -= points[:, :1]
    points[:, 1:] *= 0.125 / nodes.allowed[corners].min(axis=0)
    points[:, 0] = 0
    points = points.astype(dtype, copy=False)

    def edge(start: int, end: int) -> tuple[Array, Array]:
        """Its vector, and (4, N) its peak, its sag, the lopsided part of that, and the cosine of its normal's turn."""
        vector = points[:, end] - points[:, start]
        first, second = dot(vector, normals[:, start]), dot(vector, normals[:, end])
        even, odd = first - second, first + second
        return vector, np.stack([peaks_of(even, odd), even, odd, dot(normals[:, start], normals[:, end])])

    (ac, up), (bd, down) = edge(0, 2), edge(1, 3)
    lengths = 8 * norm(ac), 8 * norm(bd)
    rising = up[0] + 1e-4 * lengths[0] <= down[0] + 1e-4 * lengths[1]  # where the surface is flat, length decides
    errors = np.full((2, len(a)), np.inf)
    if measured:
        (ab, low), (dc, high), (bc, far), (ad, near) = edge(0, 1), edge(3, 2), edge(1, 2), edge(0, 3)
        diagonal, short = np.where(rising, up, down), np.maximum(*lengths) < _LONGEST
        for k, (along, side, with_far) in enumerate(((ab, low, rising), (dc, high, ~rising))):
            peaks, even, odd, turns = np.stack([side, np.where(with_far, far, near), diagonal], axis=1)
            worst, across = ESTIMATE_MARGIN * errors_of(peaks, even), cross(along, np.where(with_far, bc, ad))
            sure = short & (turns.min(axis=0) >= np.cos(GENTLE)) & ~lopsided(odd, worst)
            np.copyto(errors[k], worst, where=sure & (dot(across, normals[:, 2 * k]) > _UPRIGHT * norm(across)))
    return rising, errors
