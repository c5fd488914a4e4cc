"""Samples that are scattered over a surface's patches, with any number on each."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, offsets, ragged
from .evaluation import derivatives
from .normals import points_and_normals
from .surface import Surface, batches_of

#: The shortest and the longest rows
_ROWS = 4, 32


def points_at(surface: Surface, patches: Array, uv: Array) -> Array:
    """The points (N, 3) of the patches (N,) at the parameters (N, 2)."""
    points = np.empty((len(patches), 3))
    for rows, nets in in_rows(surface, patches):
        points[rows] = derivatives(nets, uv[rows, 0], uv[rows, 1], 0)[0].transpose(1, 2, 0)
    return points


def points_and_normals_at(surface: Surface, patches: Array, uv: Array) -> Array:
    """The same with unit normals, planar: (2, 3, N)."""
    found = np.empty((2, 3, len(patches)))
    for rows, nets in in_rows(surface, patches):
        found[0][:, rows], found[1][:, rows] = points_and_normals(nets, uv[rows, 0], uv[rows, 1])
    return found


def in_rows(surface: Surface, patches: Array) -> Iterator[tuple[Array, Array]]:
    """Places in `patches` in rows (B, K) of one patch each, the last repeated so that rows batch, and their nets."""
    order, counts = np.argsort(patches, kind="stable"), np.bincount(patches, minlength=len(surface))
    size = int(np.clip(len(patches) // max(int(np.count_nonzero(counts)), 1), *_ROWS))
    row_patch, row = ragged(-(-counts // size))
    places = np.minimum(row[:, None] * size + np.arange(size), counts[row_patch, None] - 1)
    rows = order[offsets(counts)[row_patch, None] + places]
    for where, nets in batches_of(surface).blocks(row_patch, size):
        yield rows[where], nets
