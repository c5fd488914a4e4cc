"""Cutting a span into cells in which every arc runs along one axis, and so meets the sweep's cuts at a fair angle."""

from __future__ import annotations

from math import cos, pi, sin

import numpy as np

from ..arrays import TINY, Array
from .arcs import AXES, Arc, Point, cut_at_levels
from .crossings import TooIntricate
from .sweep import Box, Trapezium, sweep
from .thinning import without_thin

#: The sine of the least angle between an arc and a cut
_FAIR = 0.3
_SHARES = (0.0, 1e-4, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1 - 1e-4, 1.0)
_SLANTS = [(cos(k * pi / 8), sin(k * pi / 8)) for k in (2, 6, 1, 3, 5, 7)]
_DEEPEST = 24
_MOST_ARCS = 48
_MOST_CANDIDATES = 64


def trapezia(box: Box, arcs: list[Arc], snap: float) -> list[Trapezium]:
    """Every trapezium of a span with the given arcs in it."""
    found: list[Trapezium] = []
    cells, allowance = [(box, arcs, 0)], 200 + 40 * len(arcs)
    while cells:
        box, arcs, depth = cells.pop()
        if (allowance := allowance - 1) < 0:
            raise TooIntricate
        if not arcs:
            found += sweep(box, arcs, AXES[0], snap)
            continue
        points = np.array([[arc.segment.at(arc.t0 + s * (arc.t1 - arc.t0)) for s in _SHARES] for arc in arcs])
        last = depth >= _DEEPEST or min(box[2] - box[0], box[3] - box[1]) < 50 * snap
        if (axis := _axis(points, snap, last)) is not None:
            found += without_thin(sweep(box, arcs, axis, snap), snap)
        elif (cut := _best_cut(box, points, snap)) is None:
            found += sweep(box, arcs, _axis(points, snap, True) or AXES[0], snap)
        else:
            cells += [(*half, depth + 1) for half in _halves(box, arcs, *cut, snap)]
    return found


def off_border(box: Box, arc: Arc, snap: float) -> bool:
    """Whether an arc in a cell is more than a part of its border."""
    points = (arc.start, arc.middle(), arc.end)
    return not any(all(abs(point[k % 2] - box[k]) <= snap for point in points) for k in range(4))


def _steep(points: Array, axis: Point, snap: float) -> Array:
    """Which chords (A, K - 1) of the arcs (A, K, 2) run nearly across an axis. An arc straight across it is a wall."""
    steps, levels = np.diff(points, axis=1), points @ axis
    forward = np.diff(levels, axis=1)
    steep = np.abs(forward) < _FAIR * np.hypot(steps[..., 0], steps[..., 1])
    steep[:, 1:] |= forward[:, 1:] * forward[:, :-1] < 0
    return steep & (np.ptp(levels, axis=1) > 2 * snap)[:, None]


def _axis(points: Array, snap: float, must: bool) -> Point | None:
    """The axis to sweep the arcs (A, K, 2) along, or None if the cell is better cut."""
    if len(points) > _MOST_ARCS and not must:
        return None
    steep = [_steep(points, axis, snap) for axis in AXES]
    if fair := [axis for axis, each in zip(AXES, steep, strict=True) if not each.any()]:
        return max(fair, key=lambda axis: _evenness(points, axis, snap))
    # No cut along u or v parts two arcs that meet at a corner, one nearly along each.
    ends = points[:, [0, -1]] @ np.array([1, 1j])
    first, second = (ends[each[:, [0, -1]]] for each in steep)
    if must or (len(points) <= 4 and (np.abs(first[:, None] - second) <= 4 * snap).any()):
        counts = {axis: int(_steep(points, axis, snap).sum()) for axis in (*_SLANTS, *AXES)}
        if fair := [axis for axis, count in counts.items() if count == 0]:
            return max(fair[:2], key=lambda axis: _evenness(points, axis, snap))
        if must:
            return min(counts, key=counts.__getitem__)
    return None


def _evenness(points: Array, axis: Point, snap: float) -> float:
    """The width of the narrowest strip between the arcs' ends."""
    gaps = np.diff(np.sort((points[:, [0, -1]] @ axis).ravel()))
    return float(gaps[gaps > 2 * snap].min(initial=np.inf))


def _best_cut(box: Box, points: Array, snap: float) -> tuple[int, float] | None:
    """The coordinate and level of the cut that best parts the arcs that run along u from those that run along v."""
    steep = [_steep(points, axis, snap) for axis in AXES]
    middles, best, least = (points[:, 1:] + points[:, :-1]) / 2, None, np.inf
    size = float(np.ptp(points, axis=(0, 1)).max())
    for k in (0, 1):
        x, ends = points[..., k], points[:, [0, -1], k].ravel()
        stops = np.unique(np.concatenate([x.min(axis=1), x.max(axis=1)]))
        levels = np.unique(np.concatenate([ends, x[:, 3:8:2].ravel(), (stops[1:] + stops[:-1]) / 2]))
        levels = levels[(levels > box[k] + 4 * snap) & (levels < box[k + 2] - 4 * snap)]
        if not len(levels):
            continue
        levels = levels[:: -(-len(levels) // _MOST_CANDIDATES)]
        a, b = (np.sort(middles[each][:, k]) for each in steep)
        below_a, below_b = a.searchsorted(levels), b.searchsorted(levels)
        mixed = np.sqrt(below_a * below_b) + np.sqrt((len(a) - below_a) * (len(b) - below_b))
        at = levels[:, None]
        crossed = ((x.min(axis=1) < at - snap) & (x.max(axis=1) > at + snap)).sum(axis=1)
        lopsided = np.abs((x.mean(axis=1) < at).mean(axis=1) - 0.5)
        # A cut keeps clear of ends that it does not pass through, and of arcs that it would graze.
        to_ends = np.abs(np.append(ends, box[k::2]) - at)
        grazed = np.abs(middles[steep[k]][:, k] - at) - np.abs(np.diff(x, axis=1))[steep[k]] / 2
        room = np.minimum(np.where(to_ends > snap, to_ends, size).min(axis=1), grazed.min(axis=1, initial=size))
        cost = (
            mixed / (np.sqrt(len(a) * len(b)) + TINY)
            + 0.2 * crossed / len(x)
            + lopsided * min(len(x) / 16, 2)
            + 0.02 * size / len(x) / np.maximum(room, 1e-4 * size / len(x))
        )
        if cost.min() < least:
            best, least = (k, float(levels[cost.argmin()])), cost.min()
    return best


def _halves(box: Box, arcs: list[Arc], k: int, level: float, snap: float) -> list[tuple[Box, list[Arc]]]:
    x0, y0, x1, y1 = box
    boxes = [(x0, y0, x1, level), (x0, level, x1, y1)] if k else [(x0, y0, level, y1), (level, y0, x1, y1)]
    halves: list[tuple[Box, list[Arc]]] = [(each, []) for each in boxes]
    for arc in arcs:
        for part in cut_at_levels(arc, k, np.array([level]), snap):
            half, members = halves[part.start[k] + part.middle()[k] + part.end[k] > 3 * level]
            if off_border(half, part, snap):
                members.append(part)
    return halves
