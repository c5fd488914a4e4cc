"""Turning a face's loops so that it is on their left, where their shape says which way that is."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from ...trimming import Pole
from ..arcs import Arc, Vertex
from ..regions import contains
from .charts import Chart

#: Of more loops than this, all but the largest are holes.
_FEW = 30


def oriented(arcs: list[Arc], chart: Chart, at_poles: dict[Vertex, Pole], trusted: bool) -> list[Arc]:
    """On a sphere or a torus either side of a loop could be the face, so there a `trusted` file is believed."""
    if trusted and (chart.poles or all(chart.closed)):
        return arcs
    loops = _loops(arcs, at_poles)
    # The plane is turned so that the surface closes along x, and a pole is a level of y.
    upright = bool(chart.poles[0].fixed) if chart.poles else chart.closed[0] or not chart.closed[1]
    along, across = chart.surface[1:][:: 1 if upright else -1]
    turn, bands, areas = 1 if upright else -1j, [], {}
    for k, loop in enumerate(loops):
        touched = {pole.level * (1 if upright else -1) for arc in loop if (pole := at_poles.get(arc.start))}
        steps = [(p * turn, q * turn) for arc in loop for p, q in pairwise(arc.path)]
        run = sum(q.real - p.real for p, q in steps)
        under = sum((p.imag + q.imag) * (q.real - p.real) for p, q in steps) / 2
        if any(chart.closed) and not touched and abs(run) > (along[-1] - along[0]) / 2:
            bands.append((under / run, k, run > 0))
        elif len(touched) < 2:
            areas[k] = min(touched, default=steps[0][0].imag) * run - under
    # Loops that go right round bound bands in turn, and one that is left over bounds the cap about a pole.
    from_below = len(bands) % 2 == len(chart.poles) == 1 and (chart.poles[0].level == across[0]) == upright
    wrong = {k for rank, (_, k, onward) in enumerate(sorted(bands), int(from_below)) if onward == bool(rank % 2)}
    if bands:
        wrong |= {k for k, area in areas.items() if area > 0}
    elif areas and not (trusted and max(areas.values(), key=abs) > 0):
        holes = _holes(loops, areas, nested=not any(chart.closed))
        wrong |= {k for k, area in areas.items() if (area > 0) == (k in holes)}
    return [arc.reversed() if k in wrong else arc for k, loop in enumerate(loops) for arc in loop]


def _loops(arcs: list[Arc], at_poles: dict[Vertex, Pole]) -> list[list[Arc]]:
    """The arcs that vertices and poles connect."""
    meeting = defaultdict(list)
    for arc in arcs:
        meeting[id(at_poles.get(arc.start, arc.start))].append(arc)
    loops = []
    while meeting:
        loop = meeting.pop(next(iter(meeting)))
        for arc in loop:
            loop += meeting.pop(id(at_poles.get(arc.end, arc.end)), [])
        loops.append(loop)
    return loops


def _holes(loops: list[list[Arc]], areas: dict[int, float], nested: bool) -> set[int]:
    """Of the loops that have `areas`, those inside an odd number of others if they may be `nested`."""
    order = sorted(areas, key=lambda k: -abs(areas[k]))
    if not nested or len(order) > _FEW:
        return set(order[1:])
    return {k for n, k in enumerate(order) if sum(contains(loops[j], loops[k][0].at(0.5)) for j in order[:n]) % 2}
