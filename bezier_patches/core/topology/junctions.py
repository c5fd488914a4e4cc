"""Open sides that lie along parts of one another, or on one curve under different parameters.

An overlap starts and stops where one of the sides does. So the sides are cut wherever another's end lies on them, and
the stretches between the cuts are matched end to end.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..geometry import Surface, side_points
from ..graph import cell_keys, components, graded_matches
from .curves import between, lengths, nearest, on_polyline
from .touching import touches

#: A stub is a stretch at a side's end that is at most this many weld distances long. Where two sets of cuts nearly
#: agree, it meets the next side. Unless it and its neighbour both meet one, it is not cut off, and the sides are a
#: near miss.
_STUB = 4
#: Two seams are distinct if they are this many times as far apart as the sides of either.
DISTINCT = 10
_PAIRINGS = np.array([[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 3), (1, 2)]])
_ENDS = np.array([0.0, 1.0])
_INSIDE = np.array([0.07, 0.23, 0.41, 0.59, 0.77, 0.93])


@dataclass(frozen=True, eq=False)
class Junctions:
    """The stretches that make up each side at a junction, in order along it."""

    side: Array  # (N,) ascending
    span: Array  # (N, 2) the side's parameters, ascending
    leader: Array  # (N,) the lowest stretch on the same curve: itself if there is no other
    backward: Array  # (N,) runs against its leader
    weld_distances: Array  # (N,)

    @cached_property
    def followers(self) -> Array:
        return np.flatnonzero(self.leader != np.arange(len(self.leader)))

    @cached_property
    def sharing(self) -> Array:
        """How many stretches are on the curve of each: (N,). One that is alone is open."""
        return np.bincount(self.leader, minlength=len(self.leader))[self.leader]

    def carry(self, surface: Surface, source: Array, t: Array, target: Array) -> Array:
        """Parameters t of the `source` stretches' sides as those of the same points on the `target`s'. All are (K,)."""
        share = (t - self.span[source, 0]) / np.diff(self.span[source])[:, 0]
        share = np.where(self.backward[source] != self.backward[target], 1 - share, share)
        found = np.where(source == target, t, between(self.span[target], share[:, None])[:, 0])
        points = side_points(surface, self.side[source], t[:, None])[:, 0]
        gaps = lengths(side_points(surface, self.side[target], found[:, None])[:, 0] - points)
        off = np.flatnonzero((gaps > 1e-3 * self.weld_distances[target]) & (share > 0) & (share < 1))
        if len(off):
            found[off] = nearest(surface, self.side[target[off]], self.span[target[off]], points[off])[0]
        return found


def find_junctions(surface: Surface, sides: Array, weld_distances: Array) -> Junctions | None:
    """Among the open `sides`, ascending, given the `weld_distances` (4P,) of all."""
    if len(sides) < 2:
        return None
    ends, radii = side_points(surface, sides, _ENDS[None]).reshape(-1, 3), weld_distances[sides].repeat(2)
    grain = max(radii.min() / 8, 1e-15 * np.abs(ends).max(), TINY)
    _, once, place, met = np.unique(cell_keys(np.floor(ends / grain)), True, True, True)
    # The patches that have a seam, or a corner in common with another
    likely = np.bincount(sides // 4, (met[place] == 2).reshape(-1, 2).all(axis=1), len(surface)).repeat(4) < 4
    # A corner is as particular as the narrowest patch there, or the sides that end at it would disagree.
    least = radii[once]
    np.minimum.at(least, place, radii)
    at_ends = np.zeros((len(weld_distances), 2))
    at_ends[sides] = least[place].reshape(-1, 2)
    cuts = _distinct(surface, at_ends, *touches(surface, sides, weld_distances, at_ends, likely, ends[once], least)[:3])

    side, span, leader = _matched(surface, sides, ends, weld_distances, cuts)
    alone = np.bincount(leader, minlength=len(leader))[leader] == 1
    after = np.flatnonzero(span[:, 0] > 0)
    if (misses := cuts.stub & (alone[after - 1] | alone[after])).any():
        side, span, leader = _matched(surface, sides, ends, weld_distances, _Cuts(*(field[~misses] for field in cuts)))
    return (
        None if np.array_equal(leader, np.arange(len(side))) else _gathered(surface, side, span, leader, weld_distances)
    )


class _Cuts(NamedTuple):
    """Each (K,), by side and then by parameter."""

    side: Array
    t: Array
    #: Whether it cuts off a stub
    stub: Array


def _distinct(surface: Surface, at_ends: Array, side: Array, t: Array, within: Array) -> _Cuts:
    """Cuts that are `within` their weld distance of each other are one."""
    if len(side) == 0:
        return _Cuts(side, t, np.zeros(0, bool))
    order = np.lexsort((t, side))
    side, t, within = side[order], t[order], within[order]
    points = side_points(surface, side, np.column_stack([t, np.tile(_ENDS, (len(t), 1))]))
    left = lengths(points[:, 1:] - points[:, :1])
    own = (left - np.minimum(within[:, None], at_ends[side])).min(axis=1) > 0
    own[1:] &= (side[1:] != side[:-1]) | (lengths(np.diff(points[:, 0], axis=0)) > np.minimum(within[1:], within[:-1]))
    return _Cuts(side[own], t[own], (left.min(axis=1) <= _STUB * within)[own])


def _matched(
    surface: Surface, sides: Array, ends: Array, weld_distances: Array, cuts: _Cuts
) -> tuple[Array, Array, Array]:
    """The side, span and leader of each stretch, once the `sides`, whose `ends` are (2S, 3), are cut."""
    side, start = np.concatenate([sides, cuts.side]), np.concatenate([np.zeros(len(sides)), cuts.t])
    order = np.argsort(side, kind="stable")
    side, span = side[order], _spans(start[order])
    tips = side_points(surface, side, span) if len(cuts.side) else ends.reshape(-1, 2, 3)
    first, last = tips.swapaxes(0, 1)
    # A short stretch must not be taken for the next.
    radii = np.where(
        np.diff(span)[:, 0] < 1, np.minimum(weld_distances[side], 0.45 * lengths(last - first)), weld_distances[side]
    )

    def same(a: Array, b: Array, within: Array) -> Array:
        along = np.maximum(lengths(first[a] - first[b]), lengths(last[a] - last[b]))
        against = np.maximum(lengths(first[a] - last[b]), lengths(last[a] - first[b]))
        alike = np.minimum(along, against) <= within
        for one, other in ((a, b), (b, a)):
            pairs = np.flatnonzero(alike)
            gaps = _laid_on(surface, side, span, one[pairs], other[pairs], within[pairs])[0]
            alike[pairs] = gaps <= within[pairs]
        return alike

    # A key that does not depend on the direction.
    links = graded_matches(0.3 * (first + last) + 0.2 * np.abs(first - last), radii, same)
    # A body is a manifold, so there any difference tells.
    return side, span, _parted(components(len(side), *links), tips, DISTINCT if surface.bodies is None else 1)


def _parted(leader: Array, tips: Array, ratio: float) -> Array:
    """The leaders once four stretches that are plainly two pairs, as on either side of a cusp, are told apart.

    `tips` (N, 2, 3) are the stretches' ends. Any other pairing must leave the `ratio` times as wide a gap.
    """
    crowded = np.flatnonzero(np.bincount(leader)[leader] == 4)
    pairings = crowded[np.argsort(leader[crowded], kind="stable")].reshape(-1, 4)[:, _PAIRINGS]  # (K, 3, 2, 2)
    a, b = tips[pairings[..., 0]], tips[pairings[..., 1]]
    gaps = np.minimum(*(lengths(a - ends).max(axis=-1) for ends in (b, b[..., ::-1, :]))).max(axis=-1)
    least, second, _ = np.sort(gaps, axis=1).T
    plain = np.flatnonzero(second > ratio * least + 1e-13 * np.abs(tips).max())
    pairs = pairings[plain, gaps[plain].argmin(axis=1)]
    leader[pairs] = pairs[..., :1]
    return leader


def _spans(start: Array) -> Array:
    """Each stretch goes on to the next's start, unless that begins another side."""
    return np.column_stack([start, np.append(np.where(start[1:] > 0, start[1:], 1), 1)])


def _laid_on(surface: Surface, side: Array, span: Array, a: Array, b: Array, within: Array) -> tuple[Array, Array]:
    """How far the stretches a get from b, and whether they run against them. Gaps `within` (N,) need not be exact."""
    if len(a) == 0:
        return np.zeros(0), np.zeros(0, bool)
    own, other = (side_points(surface, side[k], between(span[k], _INSIDE)) for k in (a, b))
    along, against = (lengths(own - other[:, ::step]).max(axis=1) for step in (1, -1))
    gaps, backward = np.minimum(along, against), against < along
    unlike = np.flatnonzero(gaps > within)
    if len(unlike):  # most are plainly two curves between the same ends
        outline = side_points(surface, side[b[unlike]], between(span[b[unlike]], np.linspace(0, 1, 65)))
        slack = lengths(np.diff(outline, 2, axis=1)).max(axis=1) + within[unlike]
        unlike = unlike[on_polyline(outline, own[unlike, 2])[1] <= slack]
    if len(unlike):
        onto, probes = b[unlike].repeat(len(_INSIDE) // 2), own[unlike, ::2].reshape(-1, 3)
        t, apart = (f.reshape(len(unlike), -1) for f in nearest(surface, side[onto], span[onto], probes))
        gaps[unlike], backward[unlike] = apart.max(axis=1), t[:, -1] < t[:, 0]
    return gaps, backward


def _gathered(surface: Surface, side: Array, span: Array, leader: Array, weld_distances: Array) -> Junctions:
    """Without the sides that matched nothing, or the cuts at which something only touches."""
    matched = np.bincount(leader)[leader] > 1
    kept = np.isin(side, side[matched]) & (matched | np.roll(matched, 1) | (span[:, 0] == 0))
    side, span, leader = side[kept], _spans(span[kept, 0]), (np.cumsum(kept) - 1)[leader[kept]]
    tips = side_points(surface, side, span)
    along, against = (lengths(tips - tips[leader, ::step]).max(axis=1) for step in (1, -1))
    backward = against < along
    # The ends of a ring, or of a stub, do not tell its direction.
    unsure = np.flatnonzero(np.maximum(along, against) <= _STUB * weld_distances[side])
    backward[unsure] = _laid_on(surface, side, span, unsure, leader[unsure], weld_distances[side[unsure]])[1]
    return Junctions(side, span, leader, backward, weld_distances[side])
