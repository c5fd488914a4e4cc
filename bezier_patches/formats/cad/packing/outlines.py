"""The loops of panels. Edges that lie end to end between the same two sides become one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.geometry import cartesian
from ..brep import Edge, Place, Use
from .half_edges import HalfEdges, following
from .splines import joined_curves

#: Two edges become one only if the ratio of the two faces' speeds along them differs by less than this share.
_STEADY = 1e-8


class Outlines(NamedTuple):
    edges: list[Edge]
    loops: list[list[Use]]  # of each panel
    error: float  # how far an edge has moved against a face


class _Rim(NamedTuple):
    """The half-edges that are left, panel after panel and anticlockwise."""

    half: Array  # (N,) in the `HalfEdges`
    side: Array  # (N,) 4 * panel + side
    ends: Array  # (N, 2) u + iv in the panel
    twin: Array  # (N,) in the rim, or -1


def outlines_of(half: HalfEdges, edges: list[Edge], panel: Array, corners: Array) -> Outlines:
    """Given the `panel` (P,) of each patch and its `corners` (P, 4) there."""
    rim = _rim(half, panel, corners)
    lengths = np.abs(np.diff(rim.ends))[:, 0]
    starts = np.flatnonzero(~_carries_on(rim, half.linear[rim.half], lengths)).tolist()
    uses, twin, places = [half.uses[k] for k in rim.half.tolist()], rim.twin.tolist(), rim.ends.tolist()
    found, error = Outlines([], [[] for _ in range(panel.max() + 1)], 0.0), 0.0
    made: dict[int, int] = {}  # the new edge of each chain, by its last half-edge
    for first, stop in zip(starts, [*starts[1:], len(uses)], strict=True):
        chain, last = [use for use in uses[first:stop] if use], stop - 1
        if not chain:
            continue
        number = made[last] = made.get(twin[first], len(found.edges))
        new = number == len(found.edges)
        if first == last:
            found.edges.extend([edges[chain[0].edge]] * new)
            own = corners[half.side[rim.half[first]] // 4].tolist()
            path = [_place(own[0] + u * (own[1] - own[0]) + v * (own[3] - own[0])) for u, v in chain[0].path]
            use = chain[0]._replace(edge=number, path=path)
        else:
            if new:
                beyond = lengths[twin[first:stop]] if twin[first] >= 0 else lengths[first:stop]
                edge, moved = _long_edge(chain, edges, lengths[first:stop], beyond)
                found.edges.append(edge)
                error = max(error, moved)
            path = [_place(places[first][0]), _place(places[last][1])]
            use = Use(number, new, path if new else path[::-1], [0.0, 1.0])
        found.loops[rim.side[first] // 4].append(use)
    return found._replace(error=error)


def _place(point: complex) -> Place:
    return min(max(0.0, point.real), 1.0), min(max(0.0, point.imag), 1.0)


def _rim(half: HalfEdges, panel: Array, corners: Array) -> _Rim:
    face = half.side // 4
    # The only seam that a panel has with itself is that of a single patch which meets itself.
    left = np.flatnonzero((half.twin < 0) | (panel[face] != panel[face[half.twin]]) | (face == face[half.twin]))
    ends = half.places(left, np.array([0.0, 1.0]), corners[face[left]])
    step = np.diff(ends)[:, 0]
    side = 4 * panel[face[left]] + np.rint(np.angle(step) / (np.pi / 2)).astype(int) % 4
    order = np.lexsort(((ends[:, 0] * np.abs(step) / step).real, side))
    place = np.full(len(face) + 1, -1)
    place[left[order]] = np.arange(len(left))
    return _Rim(left[order], side[order], ends[order], place[half.twin[left[order]]])


def _carries_on(rim: _Rim, linear: Array, lengths: Array) -> Array:
    """Whether each half-edge becomes one with that before it: (N,)."""
    twin, before = rim.twin, np.roll(np.arange(len(linear)), 1)
    along = (rim.side == rim.side[before]) & linear & linear[before]
    rates = lengths / lengths[twin]
    shared = along & (twin >= 0) & (twin[before] == following(rim.side // 4)[twin]) & along[twin[before]]
    shared &= np.abs(np.log(rates / rates[before])) < _STEADY
    return (shared & shared[twin[before]]) | (along & (twin < 0) & (twin[before] < 0))


def _long_edge(chain: list[Use], edges: list[Edge], own: Array, beyond: Array) -> tuple[Edge, float]:
    """One edge that runs as the loop does, and its error, given the lengths of its parts on the two faces."""
    parts = [edges[use.edge] for use in chain]
    curves = [edge.points if use.forward else edge.points[::-1] for use, edge in zip(chain, parts, strict=True)]
    breaks, others = (np.append(0, np.cumsum(each)) for each in (own, beyond))
    breaks, others = breaks / breaks[-1], others / others[-1]
    net, knots, error = joined_curves(curves, breaks)
    steps = [(len(curve) - 1) * np.linalg.norm(np.diff(cartesian(curve), axis=0), axis=1).max() for curve in curves]
    slip = np.abs(breaks - others).max() * (steps / np.diff(breaks)).max()
    start = parts[0].start if chain[0].forward else parts[0].end
    end = parts[-1].end if chain[-1].forward else parts[-1].start
    return Edge(net, start, end, knots), error + float(slip)
