"""How far each cell of a sampling is from the surface, whichever diagonal splits it.

Points along a cell's four edges and two diagonals are projected onto the patch. The distance to any
point of the patch bounds the true distance from above, so a projection that has not converged errs on
the safe side. Edges on the patch's rim are projected onto its side, which keeps outlines round too.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, angle_between, dot, norm
from ..geometry import points_and_normals
from ..topology import between
from .projection import Charts, project
from .tolerance import Tolerance

#: A cell's corners, and the corners between which its lines run: two along u, two along v, two diagonals.
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
LINES = np.array([[0, 1], [3, 2], [0, 3], [1, 2], [0, 2], [1, 3]])
#: The three lines around each of the four triangles that the diagonals can make.
_TRIANGLES = np.array([[0, 3, 4], [1, 2, 4], [0, 2, 5], [1, 3, 5]]).T
ALONG = np.array([0.25, 0.5, 0.75])
_ON_LINES = len(LINES) * len(ALONG)
#: Values at `ALONG` -> values of the quartic through them that is zero at both ends.
_BETWEEN = (
    np.polynomial.polynomial.polyvander(np.linspace(0.15, 0.85, 15), 4)
    @ np.linalg.inv(np.polynomial.polynomial.polyvander(np.linspace(0, 1, 5), 4))[:, 1:4]
)
#: Allowances for a peak between samples: along the lines, and on the lattice of a large cell.
_LINE_MARGIN, _LATTICE_MARGIN = 1.015, 1.04
#: A quadratic error is symmetric along each line and equal on opposite edges. The less so a cell's is, the more
#: may hide between samples: up to this share.
_LOPSIDED_MARGIN = 0.15
#: Only what would be refined is worth projecting more closely.
CLOSE_ENOUGH = 1 / _LATTICE_MARGIN


class Errors(NamedTuple):
    """Each (N,), in tolerances."""

    cell: Array
    along_u: Array
    along_v: Array


@cache
def _stencil(lattice: int) -> tuple[Array, Array]:
    """Samples of a cell: their places (2, S), and the weights (4, S) of the corners in the mesh's point there."""
    weights = np.zeros((4, len(LINES), len(ALONG)))
    for line, (a, b) in enumerate(LINES):
        weights[a, line], weights[b, line] = 1 - ALONG, ALONG
    columns = [weights.reshape(4, -1)]
    if lattice:
        s, t = np.mgrid[: lattice + 1, : lattice + 1].reshape(2, -1) / lattice
        by_diagonal = np.minimum(s, t), np.maximum(s + t - 1, 0)
        columns += [np.stack([1 - s - t + far, s - far, far, t - far]) for far in by_diagonal]
    blend = np.concatenate(columns, axis=1)
    return _CORNERS.T @ blend, blend


def stencil_size(lattice: int) -> int:
    return _stencil(lattice)[0].shape[1]


def cell_errors(charts: Charts, u: Array, v: Array, tolerance: Tolerance, lattice: int) -> Errors:
    """Measure one cell of each net; `u` and `v` (N, 2) bound the cells.

    A cell too large for its error to be nearly quadratic is also sampled on a `lattice` of that many steps.
    """
    places, blend = _stencil(lattice)
    corners = charts.at(between(u, _CORNERS[:, 0]), between(v, _CORNERS[:, 1]), 0)[0]
    targets = (corners.reshape(-1, 4) @ blend).reshape(3, len(u), -1)
    allowed = tolerance.at(targets + charts.origin)
    gaps = project(charts, targets, between(u, places[0]), between(v, places[1]), allowed, CLOSE_ENOUGH)
    distances = np.ascontiguousarray(norm(gaps).T)
    on_lines = distances[:_ON_LINES].reshape(len(LINES), len(ALONG), -1)
    peaks = line_peaks(on_lines)
    first, second, third = (gaps[:, :, 1:_ON_LINES:3].swapaxes(1, 2)[:, lines] for lines in _TRIANGLES)
    alike = (dot(first, second) > 0) & (dot(first, third) > 0)
    worst = np.maximum(triangle_peaks(peaks[_TRIANGLES], alike).max(axis=0), distances.max(axis=0))
    lopsided = np.abs(np.concatenate([on_lines[:, 0] - on_lines[:, 2], peaks[0:4:2] - peaks[1:4:2]])).max(axis=0)
    return Errors(with_margin(worst, lopsided, lattice), peaks[:2].max(axis=0), peaks[2:4].max(axis=0))


def line_peaks(distances: Array) -> Array:
    """The worst along lines (L, N), from the distances (L, 3, N) at `ALONG`."""
    return (_BETWEEN @ distances).max(axis=1)


def with_margin(worst: Array, lopsided: Array, lattice: int) -> Array:
    return (_LATTICE_MARGIN if lattice else _LINE_MARGIN) * worst + _LOPSIDED_MARGIN * lopsided**2 / (worst + TINY)


def triangle_peaks(peaks: Array, alike: Array) -> Array:
    """The worst error in triangles, from those along their edges (3, ...) and whether all of them sag `alike`.

    A quadratic error peaks on a triangle's edge, unless all three sag the same way by amounts that
    could be the sides of a triangle. Then it peaks inside, at up to 4/3 of the edges' error.
    """
    a, b, c = peaks
    largest, total, ab = np.maximum(np.maximum(a, b), c), a + b, a * b
    spread = 4 * ab - (total - c) ** 2
    inside = alike & (total + c > 2 * largest) & (spread > 0)
    return np.maximum(largest, 4 * ab * c * inside / (np.abs(spread) + ~inside))


def cell_turns(nets: Array, u: Array, v: Array) -> Array:
    """The angle between the normals at the ends of a cell's u edges, v edges and diagonals: (3, N)."""
    normals = points_and_normals(nets, between(u, _CORNERS[:, 0]), between(v, _CORNERS[:, 1]))[1]
    return angle_between(normals[..., LINES[:, 0]], normals[..., LINES[:, 1]]).reshape(-1, 3, 2).max(axis=2).T
