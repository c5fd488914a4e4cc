"""Join bicubics that are the two halves of one.

Subdivision halves a cell both ways, but beside a semi-sharp crease the surface often changes only across it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import split
from ..rows import row_keys

#: (8, 4) the points of a cubic's two halves from its own
_HALVING = np.concatenate(split(np.eye(4), 0.5))
#: Rectangles are whole multiples of this.
_STEP = 2.0**-12


class Pieces(NamedTuple):
    """N patches of one degree, with their places in the mesh."""

    roots: Array  # (N,) see `Cells`
    rectangles: Array  # (N, 2, 2)
    nets: Array  # (N, degree + 1, degree + 1, 3)

    @classmethod
    def joined(cls, parts: list[Pieces]) -> Pieces:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Array) -> Pieces:
        return Pieces(*(field[chosen] for field in self))


def merged(pieces: Pieces) -> Pieces:
    """The same surface in fewer bicubics, whose rectangles still come from halving."""
    rounding = 1e-13 * np.abs(pieces.nets).max()
    while True:
        count = len(pieces.roots)
        pieces = _merged_along(_merged_along(pieces, 0, rounding), 1, rounding)
        if len(pieces.roots) == count:
            return pieces


def _halves(pieces: Pieces, axis: int) -> tuple[Array, Array]:
    """The pairs of pieces that are the low and the high half of a rectangle, in u (0) or v (1)."""
    low, high = (pieces.rectangles / _STEP).astype(np.int64).swapaxes(0, 1)
    extents = high - low
    whole = low.copy()
    whole[:, axis] //= 2 * extents[:, axis]
    keys = row_keys(pieces.roots, extents, whole)
    order = np.lexsort((low[:, axis], keys))
    pairs = np.flatnonzero(np.diff(keys[order]) == 0)
    return order[pairs], order[pairs + 1]


def _merged_along(pieces: Pieces, axis: int, rounding: float) -> Pieces:
    low, high = _halves(pieces, axis)
    both = np.concatenate([pieces.nets[half].swapaxes(1, 1 + axis) for half in (low, high)], axis=1).reshape(-1, 8, 12)
    # A cubic's end points and end tangents are those of its halves.
    whole = np.stack([both[:, 0], 2 * both[:, 1] - both[:, 0], 2 * both[:, 6] - both[:, 7], both[:, 7]], axis=1)
    same = (np.abs(_HALVING @ whole - both) <= rounding).all(axis=(1, 2))
    if not same.any():
        return pieces
    low, high, nets = low[same], high[same], whole[same].reshape(-1, 4, 4, 3).swapaxes(1, 1 + axis)
    rectangles = np.stack([pieces.rectangles[low, 0], pieces.rectangles[high, 1]], axis=1)
    others = np.ones(len(pieces.roots), bool)
    others[low] = others[high] = False
    return Pieces.joined([pieces.take(others), Pieces(pieces.roots[low], rectangles, nets)])
