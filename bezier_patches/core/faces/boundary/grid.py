"""A face's arcs, with cuts along the levels between its spans, as closed chains in each span.

Loops need not close in the parameters: they may go round a closed surface, or end at a pole. All that counts is that
the face is on the left of every arc.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from ...geometry import homogeneous
from ...trimming import Pole
from ..arcs import Arc, Unfit, Vertex, cut_between
from .levels import Levels

#: Where a vertex lies along a line, whether the face's part of the line opens (1) or closes (-1) there, and the vertex
#: with its offset from the line
_Event = tuple[float, int, Vertex, float]


class _Line(NamedTuple):
    axis: int  # the parameter that is constant along it
    value: float
    #: 1 if the face is at lower values, or else -1
    side: int
    #: Whether it closes on itself
    around: bool


def cells_of(
    arcs: list[Arc], levels: Sequence[Levels], poles: Sequence[Pole], at_poles: dict[Vertex, Pole]
) -> dict[int, list[Arc]]:
    """The arcs of each span that the face reaches, moved into the domain."""
    arcs = arcs + [arc for pole in poles for arc in _along_pole(arcs, levels, pole, at_poles)]
    return {
        row * levels[0].count + column: cell
        for column, strip in _strips(arcs, levels, 0).items()
        for row, cell in _strips(strip, levels, 1).items()
    }


def _parts(point: complex, axis: int) -> tuple[float, float]:
    """The coordinate `axis` of a point, and then the other."""
    return (point.imag, point.real) if axis else (point.real, point.imag)


def _point(across: float, along: float, axis: int) -> complex:
    return complex(along, across) if axis else complex(across, along)


def _strips(arcs: list[Arc], levels: Sequence[Levels], axis: int) -> dict[int, list[Arc]]:
    own, other = levels[axis], levels[1 - axis]
    if own.count == 1:
        return {0: arcs}
    strips: dict[int, list[Arc]] = defaultdict(list)
    # For each vertex on a level: the level, the offset from it, the place along it, and the net flow across it
    met: dict[Vertex, tuple[int, float, float, int]] = {}
    for arc in arcs:
        span = _span_of(arc, own, axis)
        laps, strip = divmod(span - own.before, own.count)
        strips[strip].append(arc.along([p - _point(laps * own.period, 0, axis) for p in arc.path]) if laps else arc)
        for vertex, point, arrives in ((arc.start, arc.path[0], -1), (arc.end, arc.path[-1], 1)):
            across, along = _parts(point, axis)
            if (slot := own.slot(across)) % 2:
                level, flow = slot // 2, met[vertex][3] if vertex in met else 0
                flow += arrives * (span <= level)
                met[vertex] = (level + 1 - own.before) % own.count, across - own.values[level], along, flow
    events: dict[int, list[_Event]] = defaultdict(list)
    for vertex, (level, offset, along, flow) in met.items():
        events[level].append((along, flow, vertex, offset))
    around = other.closed and not axis
    followed = {met[a.start][0] for a in arcs if a.start in met and a.end in met and met[a.start][0] == met[a.end][0]}
    for level in range(not own.closed, own.count) if around else list(events):
        value = float(own.breaks[level])
        clear = around and not any(event[1] for event in events[level]) and level not in followed
        whole = clear and _is_inside(arcs, levels, axis, value, 1)
        for cut in _cuts(events[level], _Line(axis, value, 1, around), other, whole):
            low = cut.along([p + _point(own.period, 0, axis) for p in cut.path]) if level == 0 else cut
            strips[(level - 1) % own.count].append(low)
            strips[level].append(cut.reversed())
    return strips


def _span_of(arc: Arc, levels: Levels, axis: int) -> int:
    """An arc that stays in a band belongs to the span on its left."""
    values = [p.imag for p in arc.path] if axis else [p.real for p in arc.path]
    low, high = levels.slot(min(values)), levels.slot(max(values))
    if low == high and low % 2:
        step = arc.path[-1] - arc.path[0]
        return low // 2 + (step.real > 0 if axis else step.imag < 0)
    return (low + 1) // 2 if high - low < 2 else min(max(levels.slot(values[len(values) // 2]), low + 1), high - 1) // 2


def _cuts(events: list[_Event], line: _Line, other: Levels, whole: bool) -> Iterator[Arc]:
    """The face's parts of a line, with the face on their left. It has the `whole` of one on which nothing opens."""
    axis, value, side, around = line
    start, way = float(other.breaks[0]), -side if axis else side
    if around:
        events = [(start + (event[0] - start) % other.period, *event[1:]) for event in events]
    events = sorted(events, key=lambda event: (way * event[0], event[1]))
    if whole and not events:
        events = [(start, 0, Vertex(), 0.0)]
    flows = [event[1] for event in events if event[1]]
    if sum(flows):
        raise Unfit("its loops do not close")
    inside = whole or (around and bool(flows) and flows[-1] > 0)
    if around and events:
        events.append((events[0][0] + way * other.period, *events[0][1:]))
    for (a, flow, first, offset), (b, _, last, last_offset) in pairwise(events):
        if flow and (flow > 0) == inside:
            raise Unfit("its loops cross or run the wrong way")
        if inside := (flow > 0 if flow else inside):
            low, high = sorted((other.slot(a), other.slot(b)))
            crossed = other.values[(low + 1) // 2 : high // 2].tolist()[::way]
            inner = [(Vertex(), _point(value, along, axis)) for along in crossed]
            stops = [(first, _point(value + offset, a, axis)), *inner, (last, _point(value + last_offset, b, axis))]
            yield from (cut_between(u, v, [p, q]) for (u, p), (v, q) in pairwise(stops))


def _is_inside(arcs: list[Arc], levels: Sequence[Levels], axis: int, value: float, way: int) -> bool:
    """Whether a closed line that no arc crosses is in the face, by the first arc that lies the given way from it."""
    steps = [(*_parts(p, axis), *_parts(q, axis)) for arc in arcs for p, q in pairwise(arc.path)]
    if not steps:
        return True
    _, a, _, b = max(steps, key=lambda step: abs(step[3] - step[1]))
    height, met = a + 0.43 * (b - a), [(inf, False)]
    for x0, y0, x1, y1 in steps:
        if (rise := (height - min(y0, y1)) % levels[1 - axis].period) < abs(y1 - y0):
            share = (min(y0, y1) + rise - y0) / (y1 - y0)
            distance = way * (x0 + share * (x1 - x0) - value)
            met.append((distance % levels[axis].period if levels[axis].closed else distance, (y1 - y0) * way > 0))
    ahead = [each for each in met if each[0] > 0]
    distance, rising = min(ahead)
    return (
        (rising != bool(axis)) if distance < inf else _is_inside(arcs, levels, axis, value, -way) if way > 0 else False
    )


def _along_pole(arcs: list[Arc], levels: Sequence[Levels], pole: Pole, at_poles: dict[Vertex, Pole]) -> list[Arc]:
    """The face's parts of the line that is a pole."""
    axis, other = pole.fixed, levels[1 - pole.fixed]
    side = 1 if pole.level > levels[axis].breaks[[0, -1]].mean() else -1
    events = [
        (_parts(point, axis)[1], flow, vertex, 0.0)
        for arc in arcs
        for vertex, point, flow in ((arc.start, arc.path[0], -1), (arc.end, arc.path[-1], 1))
        if at_poles.get(vertex) is pole
    ]
    whole = other.closed and not events and _is_inside(arcs, levels, axis, pole.level, -side)
    cuts = list(_cuts(events, _Line(axis, pole.level, side, other.closed), other, whole))
    point = events[0][2].point if events else pole.point
    for cut in cuts:
        cut.start.point = cut.end.point = point
        cut.curve.points = homogeneous(np.array([point, point]))
    return cuts
