"""Bringing a loop that crosses a seam or a pole into the domain.

The loop is first made continuous in the plane in which a closed surface repeats. Each repeat's part of it is then
moved into the domain. The parts are linked along the border, where a loop encloses nothing.
"""

from __future__ import annotations

from itertools import pairwise, product

import numpy as np

from ...arrays import Array
from ..arcs import cut_at_levels, whole
from ..loops import Loop, weighted
from ..maps import control_points
from ..piecewise import speeds
from .inversion import Inverse, Pole

_MOST_LAPS = 4


def wrapped_loop(inverse: Inverse, segments: Loop) -> Loop:
    """One loop in the domain, from polynomial segments in order that may each lie in any repeat of it."""
    near = 4 * inverse.tolerance / speeds(inverse.surface)[0]
    loop = _unrolled(inverse, [_onto_border(inverse, each, near) for each in segments], near)
    hull = (np.concatenate(loop) - inverse.box[0]) / inverse.size
    slack = near / inverse.size
    first = np.floor(hull.min(axis=0) + slack).astype(int) * inverse.closed
    last = np.floor(hull.max(axis=0) - slack).astype(int) * inverse.closed
    laps = list(product(*(range(a, min(max(a, b), a + _MOST_LAPS) + 1) for a, b in zip(first, last, strict=True))))
    copies = [[each - inverse.size * lap for each in loop] for lap in laps]
    if len(copies) == 1:
        return copies[0]
    parts = [part for each in copies if (part := _clamped(each, inverse.box, float(near.min()) / 16))]
    return parts[0] if len(parts) == 1 else [segment for part in parts for segment in _from_corner(part, inverse.box)]


def _lines(*points: Array) -> Loop:
    return [np.array([a, b]) for a, b in pairwise(points) if (a != b).any()]


def _onto_border(inverse: Inverse, segment: Array, near: Array) -> Array:
    """A segment that runs along a seam or the border is put exactly on it."""
    border = inverse.box[0] + np.round((segment[0] - inverse.box[0]) / inverse.size) * inverse.size
    return np.where((np.abs(segment - border) <= near).all(axis=0), border, segment)


def _pole_at(inverse: Inverse, uv: Array, near: Array) -> Pole | None:
    return next((pole for pole in inverse.poles if abs(uv[pole.fixed] - pole.level) <= near[pole.fixed]), None)


def _unrolled(inverse: Inverse, segments: Loop, near: Array) -> Loop:
    """A closed loop in the plane. A line along a pole takes up the turn round the surface, if there is one."""
    at_pole = [_pole_at(inverse, each[0], near) is not None for each in segments]
    start = at_pole.index(True) if any(at_pole) else 0
    runs: list[Loop] = []
    tip = segments[start][0]
    for k in np.roll(np.arange(len(segments)), -start):
        if at_pole[k] or not runs:
            runs.append([])
        runs[-1].append(segments[k] - inverse.laps(segments[k][0] - tip))
        tip = runs[-1][-1][-1]
    if not any(at_pole):
        return runs[0] + _way_back(inverse, tip, runs[0][0][0])
    choices = [runs]
    if len(runs) == 2:
        # From pole to pole and back, either side could be meant. The one on the left is taken.
        choices += [[runs[0], [each + way * inverse.size * inverse.closed for each in runs[1]]] for way in (-1, 1)]
    loops = [
        [each for a, b in pairwise([*some, some[0]]) for each in a + _lines(a[-1][-1], b[0][0])] for some in choices
    ]
    areas = np.array([_area(each) for each in loops]) / inverse.size.prod()
    return loops[int(np.where(areas > 1e-5, areas, np.inf).argmin())]


def _way_back(inverse: Inverse, tip: Array, start: Array) -> Loop:
    """Lines that close a loop that has gone round the surface, by way of a pole or else the domain's lower side."""
    laps = inverse.laps(tip - start)
    if not laps.any():
        return []
    fixed = int(laps[0] != 0)
    level = next((pole.level for pole in inverse.poles if pole.fixed == fixed), inverse.box[0, fixed])
    feet = np.array([start + laps, start])
    feet[:, fixed] = level
    return _lines(start + laps, feet[0], feet[1], start)


def _area(loop: Loop) -> float:
    """Of the control polygon."""
    x, y = (np.concatenate(loop) - loop[0][0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _clamped(loop: Loop, box: Array, snap: float) -> Loop:
    """The loop with whatever is outside the box pressed onto its border."""
    arcs = [whole(weighted(each)) for each in loop]
    for k in (0, 1):
        arcs = [part for arc in arcs for part in cut_at_levels(arc, k, box[:, k], snap)]
    found: Loop = []
    for arc in arcs:
        ends = np.array([arc.start, arc.end])
        centre = (ends.sum(axis=0) + arc.middle()) / 3
        within = (centre > box[0]).all() and (centre < box[1]).all()
        found += [control_points(arc)[:, :2]] if within else _lines(*ends.clip(*box))
    return found


def _from_corner(loop: Loop, box: Array) -> Loop:
    """A loop that touches the border, with a way to it from the domain's first corner and back."""
    gaps = np.abs(np.array([each[0] for each in loop])[:, None] - box) / (box[1] - box[0])
    first, _, fixed = np.unravel_index(gaps.argmin(), gaps.shape)
    start, bend = loop[first][0], box[0].copy()
    bend[fixed] = start[fixed]
    return [*_lines(box[0], bend, start), *loop[first:], *loop[:first], *_lines(start, bend, box[0])]
