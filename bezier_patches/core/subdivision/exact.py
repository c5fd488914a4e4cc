"""The cells on which the limit surface is made of bicubics."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, equal_keys, sums
from ..geometry import split
from .level import INFINITE, Level
from .refining import Cells

#: A uniform cubic B-spline's Bézier points from its control points
_TO_BEZIER = np.array([[1, 4, 1, 0], [0, 4, 2, 0], [0, 2, 4, 0], [0, 1, 4, 1]]) / 6


def from_corners(size: int) -> Array:
    """(4, size, size) a net's flat indices as seen from each corner, with i along the side that leaves it."""
    return np.stack([np.rot90(np.arange(size * size).reshape(size, size), -turns) for turns in range(4)])


def bicubics(level: Level, quads: Array, sharp: Array | None = None) -> Array:
    """Nets (N, 4, 4, 3) whose four points at a regular corner are the limit surface's, as is every corner point.

    The masks are those of Loop and Schaefer, "Approximating Catmull-Clark subdivision surfaces with bicubic patches"
    (2008), for four edges. `sharp` (H,) says which sides are creases, by default the infinitely sharp ones.
    """
    sharp = level.sharpness >= INFINITE if sharp is None else sharp
    at = level.points[level.vertex]
    inner = (4 * at + 2 * (at[level.next] + at[level.previous]) + at[level.next[level.next]]) / 9
    # The limit is (n² v + 4 Σ edge neighbours + Σ diagonal neighbours) / (n (n + 5)).
    n = np.maximum(level.over_corners(), 1)[:, None]
    smooth = ((n - 4) * level.points + 9 * sums(level.vertex, inner, len(n)) / n) / (n + 5)
    limits = level.by_rule(smooth, sharp[level.side], level.vertex_sharpness >= INFINITE, 4)

    def on_side(side: Array, toward: Array, across: Array) -> Array:
        return np.where(sharp[side, None], (2 * at[own] + at[toward]) / 3, (inner[own] + inner[across]) / 2)

    own, index, nets = level.corners_of(quads), from_corners(4), np.empty((len(quads), 16, 3))
    before = level.previous[own]
    nets[:, index[:, 0, 0]] = limits[level.vertex[own]]
    nets[:, index[:, 1, 0]] = on_side(own, level.next[own], level.next[level.twin[own]])
    nets[:, index[:, 0, 1]] = on_side(before, before, level.twin[before])
    nets[:, index[:, 1, 1]] = inner[own]
    return nets.reshape(-1, 4, 4, 3)


def strips(level: Level, cells: Cells, sides: Array) -> list[tuple[Array, Array, Array]]:
    """Roots, rectangles and nets of the strips that make up regular cells with one semi-sharp side (C,), 0 to 3.

    With v running away from the crease, the surface is H(u, v) + g(v) (S(u, 0) − H(u, 0)), where H is the bicubic for
    an infinitely sharp crease and S that for none. Compare Nießner, Loop and Greiner, "Efficient evaluation of
    semi-smooth creases in Catmull-Clark subdivision surfaces" (2012).
    """
    hard, soft = bicubics(level, cells.faces, level.sharpness > 0), bicubics(level, cells.faces)
    sharpness = level.sharpness[level.starts[cells.faces] + sides]
    found = []
    for group in equal_keys(4 * np.ceil(sharpness).astype(np.int64) + sides):
        side, some = int(sides[group[0]]), cells.take(group)
        rest, rounding = (np.rot90(nets[group], -side, (1, 2)) for nets in (hard, soft - hard))
        pieces = _rounding_profile(sharpness[group])
        for k, profile in enumerate(pieces):
            last = k == len(pieces) - 1
            rest, piece = (rest, rest) if last else split(rest, 0.5, axis=2)
            span = np.array([0 if last else 0.5, 1]) / 2**k
            rectangle = np.array([[0.0, 0], [1, 1]])
            rectangle[:, 1 - side % 2] = span if side in (0, 3) else 1 - span[::-1]
            nets = np.rot90(piece + profile[:, None, :, None] * rounding[:, :, :1], side, (1, 2))
            found.append((some.roots, some.origins[:, None] + some.widths[:, None, None] * rectangle, nets))
    return found


def _rounding_profile(sharpness: Array) -> list[Array]:
    """The Bézier points (N, 4) of g on [1/2, 1], [1/4, 1/2] ... and on what is left, for sharpness of one ceiling.

    g is the curve that subdivision makes of the points (6, 0, 0, 0), of which the second is semi-sharp.
    """
    levels = int(np.ceil(sharpness[0]))
    outer, zero = np.full(len(sharpness), 6 / 2**levels), np.zeros(len(sharpness))
    points = np.stack([outer, (levels - sharpness) * outer / 4, zero, zero, zero], axis=1)
    return [np.zeros((len(zero), 4))] * (levels - 1) + [points[:, 1:] @ _TO_BEZIER.T, points[:, :4] @ _TO_BEZIER.T]
