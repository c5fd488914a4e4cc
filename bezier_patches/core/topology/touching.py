"""Where points lie on sides, found in nearly linear time.

Each piece of a side looks its box up in a grid of the points whose cells are about its size. A piece that meets a
crowd tries the points sorted along each axis, which serves thin strips and stacks, or is halved for a finer grid.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, blocks, ragged
from ..geometry import Surface, batches_of, side_points
from ..graph import cell_keys
from .curves import between, lengths, nearest, on_polyline

_SHARES = np.linspace(0, 1, 5)
_CROWD = 40
#: A tangle of long sides through a cloud of corners would need ever more pieces. Past this many, only the sides that
#: are `likely` to be at a junction are followed further.
_HALVINGS = 500_000
#: Up to this many pairs, trying them all is quicker than a grid.
_FEW = 40_000


class _Pieces(NamedTuple):
    side: Array  # (N,)
    span: Array  # (N, 2)
    points: Array  # (N, 5, 3)
    margin: Array  # (N,) how far from the polyline a point on the piece may be
    low: Array  # (N, 3)
    high: Array  # (N, 3)

    @classmethod
    def of(cls, surface: Surface, side: Array, span: Array, weld_distances: Array) -> _Pieces:
        points = side_points(surface, side, between(span, _SHARES))
        rows = np.ascontiguousarray(points.swapaxes(0, 1))
        # A chord strays by an eighth of the second difference, which itself varies between the samples.
        margin = 0.4 * lengths(np.diff(rows, 2, axis=0)).max(axis=0) + weld_distances[side]
        return cls(side, span, points, margin, rows.min(axis=0) - margin[:, None], rows.max(axis=0) + margin[:, None])

    def take(self, which: Array) -> _Pieces:
        return _Pieces(*(field[which] for field in self))


#: Pieces, and pairs of one of them and a point that may be in its box
_Pairs = tuple[_Pieces, Array, Array]


def touches(
    surface: Surface, sides: Array, weld_distances: Array, at_ends: Array, likely: Array, points: Array, radii: Array
) -> tuple[Array, Array, Array, Array]:
    """The sides and parameters at which points (M, 3) lie on `sides`, away from their ends.

    The third result is the lesser weld distance of each side and its point, and the fourth is which point that is.
    `weld_distances` and `likely` are (4P,). `at_ends` (4P, 2) is how near a side's end a point counts as that end.
    """
    shapes = batches_of(surface).shapes[sides // 4]
    counts = (shapes[np.arange(len(sides)), sides % 2] - 1) // 2 * np.where(shapes[:, 2] == 4, 6, 1) + (
        shapes[:, 2] == 4
    )
    counts = np.maximum(counts, 1)
    run, place = ragged(counts)
    first = _Pieces.of(surface, sides[run], (place[:, None] + np.arange(2)) / counts[run, None], weld_distances)
    found = [(sides[:0], np.zeros(0), np.zeros(0), sides[:0])]
    for pieces, piece, point in _candidates(surface, first, weld_distances, likely, points):
        for axis in range(3):
            x = points[point, axis]
            inside = (pieces.low[piece, axis] <= x) & (x <= pieces.high[piece, axis])
            piece, point = piece[inside], point[inside]
        within = np.minimum(weld_distances[pieces.side[piece]], radii[point])
        at_end = np.zeros(len(piece), bool)
        for end in (0, -1):
            close = np.minimum(within, at_ends[pieces.side[piece], end])
            at_end |= (pieces.span[piece, end] == -end) & (lengths(pieces.points[piece, end] - points[point]) <= close)
        piece, point, within = piece[~at_end], point[~at_end], within[~at_end]
        near = on_polyline(pieces.points[piece], points[point])[1] <= pieces.margin[piece]
        if near.any():
            piece, point, within = piece[near], point[near], within[near]
            t, distance = nearest(surface, pieces.side[piece], pieces.span[piece], points[point])
            on = distance <= within
            found.append((pieces.side[piece][on], t[on], within[on], point[on]))
    side, t, within, point = map(np.concatenate, zip(*found, strict=True))
    return side, t, within, point


def _candidates(
    surface: Surface, pieces: _Pieces, weld_distances: Array, likely: Array, points: Array
) -> Iterator[_Pairs]:
    if len(pieces.side) * len(points) <= _FEW:
        yield pieces, *np.divmod(np.arange(len(pieces.side) * len(points)), len(points))
        return
    origin, halvings = points.min(axis=0), 0
    while len(pieces.side):
        sizes = np.maximum((pieces.high - pieces.low).max(axis=1), TINY)
        width = sizes.max()
        now, later = pieces.take(sizes >= width / 3), pieces.take(sizes < width / 3)
        keys = cell_keys(np.floor((points - origin) / width))
        order = np.argsort(keys)
        cells, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        piece, wanted = _cells_of((now.low - origin) / width, (now.high - origin) / width)
        cell = cells.searchsorted(wanted).clip(max=len(cells) - 1)
        held = np.where(cells[cell] == wanted, counts[cell], 0)
        crowded = np.bincount(piece, held, len(now.side)) > _CROWD
        crowded &= (width > 24 * weld_distances[now.side]) & (np.diff(now.span)[:, 0] > 1e-9)
        held[crowded[piece]] = 0
        for axis in range(3) if crowded.any() else ():
            along = np.argsort(points[:, axis])
            first, last = (points[along, axis].searchsorted(bound[:, axis]) for bound in (now.low, now.high))
            thin = np.flatnonzero(crowded & (last - first <= _CROWD))
            yield from _runs(now, thin, along, first[thin], (last - first)[thin])
            crowded[thin] = False
        halvings += int(crowded.sum())
        crowded &= likely[now.side] | (halvings <= _HALVINGS)
        yield from _runs(now, piece, order, starts[cell], held)
        halves = between(now.span[crowded], np.array([0, 0.5, 0.5, 1])).reshape(-1, 2)
        halved = _Pieces.of(surface, now.side[crowded].repeat(2), halves, weld_distances)
        pieces = _Pieces(*(np.concatenate(both) for both in zip(later, halved, strict=True)))


def _runs(pieces: _Pieces, piece: Array, order: Array, starts: Array, counts: Array) -> Iterator[_Pairs]:
    """Each piece with its run of the points in `order`."""
    for part in blocks(len(piece), size=1 << 13):
        run, place = ragged(counts[part])
        yield pieces, piece[part][run], order[starts[part][run] + place]


def _cells_of(low: Array, high: Array) -> tuple[Array, Array]:
    """Each pair of a box (N, 3), no wider than a cell, and the key of a cell that it reaches into."""
    first, straddles = np.floor(low), np.floor(high) > np.floor(low)
    boxes, keys = np.arange(len(low)), cell_keys(first)
    for axis, step in enumerate(cell_keys(np.eye(3))):
        more = straddles[boxes, axis]
        boxes, keys = np.concatenate([boxes, boxes[more]]), np.concatenate([keys, keys[more] + step])
    return boxes, keys
