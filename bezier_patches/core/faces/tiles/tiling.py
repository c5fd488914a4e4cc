"""A region as tiles: three or four arcs that a Coons map fills without folding.

A chord is cut from every corner that is too wide, and from a hole to the outline. A region that still has too many
sides, or whose map folds, is cut again.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import sin
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Array
from ..arcs import NODES, Arc, Unfit, at_nodes, cross, cut_between
from ..regions import Region, Ring, corner, regions_of
from .chords import WIDEST, Place, Rules, chord_from

#: A corner narrower than this, in radians, has a normal only as the pole of a triangle.
_NARROW = 0.05
#: A region is cut at most this many times over for the sake of its map.
_MENDS = 6


class Tile(NamedTuple):
    """Its arcs run anticlockwise. A triangle has no top."""

    bottom: Arc
    right: Arc
    top: Arc | None
    left: Arc


def tiles_of(region: Region, rules: Rules) -> list[Tile]:
    tiles, pending, allowance = [], [(region, 0)], 100 + 20 * sum(map(len, region))
    while pending:
        region, mends = pending.pop()
        if (allowance := allowance - 1) < 0:
            raise Unfit("its loops are too intricate")
        ring = region[-1]
        angles = [corner(ring[k - 1], arc) for k, arc in enumerate(ring)]
        k = max(range(len(ring)), key=angles.__getitem__)
        if len(region) == 1 and len(ring) <= 4 and (angles[k] <= WIDEST or mends >= _MENDS):
            if len(ring) > 2 and (tile := _tile(ring, angles, mends >= _MENDS)):
                tiles.append(tile)
                continue
            mends += 1
        if len(ring) < 3 or (angles[k] <= WIDEST and (len(region) > 1 or len(ring) <= 4)):
            k = _halve_worst(ring)
            angles[k:k] = [corner(ring[k - 1], ring[k])]
        source = Place(len(region) - 1, k)
        if (target := chord_from(region, source, angles[k], rules)) is None:
            raise Unfit("its loops cross or run the wrong way")
        pending += [(part, mends) for part in _cut(region, source, target)]
    return tiles


def coons(sides: Sequence[Array] | Array, s: Array, t: Array) -> Array:
    """Blend a bottom, right, top and left (N, S or T, D) that run the ways of the shares s and t: (N, S, T, D)."""
    bottom, right, top, left = sides
    s, t = s[:, None, None], t[:, None]
    near, far = left - bottom[:, :1] * (1 - t) - top[:, :1] * t, right - bottom[:, -1:] * (1 - t) - top[:, -1:] * t
    return bottom[:, :, None] * (1 - t) + top[:, :, None] * t + near[:, None] * (1 - s) + far[:, None] * s


@cache
def _to_steps(triangle: bool) -> Array:
    """(2 K, 36) from the nodes of four sides to the steps along, and then across, at two corners of each cell."""
    grid = coons(np.eye(4 * len(NODES)).reshape(4, 1, len(NODES), -1), NODES, NODES)[0, :, : -2 if triangle else None]
    along, across = np.diff(grid, axis=0), np.diff(grid, axis=1)
    return np.array([along[:, :-1], along[:, 1:], across[:-1], across[1:]]).reshape(-1, grid.shape[2])


def _bulge(arc: Arc) -> float:
    """Twice the area between an arc and its chord, if that is more than rounding."""
    if len(arc.path) == 2:
        return 0.0
    chord = arc.path[-1] - arc.path[0]
    most = max(abs(cross(chord, point - arc.path[0])) for point in arc.path[2:7:2])
    return most if most > 1e-4 * abs(chord) ** 2 else 0.0


def _tile(ring: Ring, angles: list[float], anyhow: bool) -> Tile | None:
    bulges = [_bulge(arc) for arc in ring]
    if len(ring) == 4:
        choices = [Tile(*ring)] if min(angles) >= _NARROW or anyhow else []
    else:
        # The pole is at a cusp, or else faces the arc that needs the most vertices.
        order = sorted(range(3), key=lambda k: (angles[k - 1] >= _NARROW, -bulges[k], angles[k - 1]))
        choices = [Tile(ring[k], ring[k - 2], None, ring[k - 1]) for k in order[: 1 if min(angles) < _NARROW else 3]]
    least = 0.2 * min(map(sin, angles)) * (min(angles) >= _NARROW)
    sound = (tile for tile in choices if not any(bulges) or _is_sound(tile, least))
    return next(sound, choices[0] if anyhow else None)


def _is_sound(tile: Tile, least: float) -> bool:
    """Whether the lines of a tile's map everywhere cross at an angle whose sine is over the `least`."""
    bottom, right, left = (at_nodes(arc.path) for arc in (tile.bottom, tile.right, tile.left))
    top = at_nodes(tile.top.path) if tile.top else right[-1:] * len(NODES)
    nodes = np.array(bottom + right + top[::-1] + left[::-1], complex).view(float).reshape(-1, 2)
    steps = _to_steps(tile.top is None).dot(nodes).view(complex).reshape(2, -1)
    turns = steps[0].conj() * steps[1]
    return bool((turns.imag - least * np.abs(turns)).min() > TINY)


def _halve_worst(ring: Ring) -> int:
    """Halve the arc that bulges most, or the longest, and give the place of the second half."""
    k = max(range(len(ring)), key=lambda k: (_bulge(ring[k]), abs(ring[k].path[-1] - ring[k].path[0])))
    arc = ring[k]
    ring[k : k + 1] = arc.split(*arc.curve.mark((arc.t0 + arc.t1) / 2, 0.2 * abs(arc.t1 - arc.t0)))
    return k + 1


def _cut(region: Region, source: Place, target: Place) -> list[Region]:
    """A chord between two rings joins them, and one across a ring parts it."""
    own, other, j = region[source.ring], region[target.ring], target.arc
    first = own[source.arc]
    if target.t is not None:
        arc = other[j]
        share = (target.t - arc.t0) / (arc.t1 - arc.t0)
        other[j : j + 1] = arc.split(*arc.curve.mark(target.t, 0.01 * min(share, 1 - share) * abs(arc.t1 - arc.t0)))
        first, j = other[j] if arc is first else first, j + 1
    i = own.index(first)
    chord = cut_between(first.start, other[j].start, [first.path[0], other[j].path[0]])
    rest = [ring for ring in region if ring is not own and ring is not other]
    turned = own[i:] + own[:i]
    if own is not other:
        joined = [*turned, chord, *other[j:], *other[:j], chord.reversed()]
        return [[joined, *rest] if target.ring == 0 else [*rest, joined]]
    j = (j - i) % len(own)
    rings = [[*turned[:j], chord.reversed()], [chord, *turned[j:]]]
    return regions_of(rest + rings) if rest else [[ring] for ring in rings]
