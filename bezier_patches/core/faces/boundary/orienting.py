"""Turning a face's loops so that it is on their left, where their shape says which way that is."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ...trimming import Pole
from ..arcs import Arc, Vertex
from ..regions import contains
from .charts import Chart


def oriented(arcs: list[Arc], chart: Chart, at_poles: dict[Vertex, Pole], trusted: bool) -> list[Arc]:
    """On a sphere or a torus either side of a loop could be the face, so there a `trusted` file is believed."""
    if trusted and (chart.poles or all(chart.closed)):
        return arcs
    loops = _loops(arcs, at_poles)
    # Areas are taken up to a line along the closed parameter, which a pole that the loop touches has to be.
    fixed = chart.poles[0].fixed if chart.poles else int(not chart.closed[1] or chart.closed[0])
    turn = 1 if fixed else -1j
    bands, areas = [], {}
    for k, loop in enumerate(loops):
        touched = {pole.level for arc in loop if (pole := at_poles.get(arc.start))}
        steps = [(p * turn, q * turn) for arc in loop for p, q in pairwise(arc.path)]
        base = (min(touched) * (1 if fixed else -1)) if touched else steps[0][0].imag
        run = sum(q.real - p.real for p, q in steps)
        if any(chart.closed) and not touched and abs(run) > 0.5 * float(np.ptp(chart.surface[2 - fixed])):
            bands.append((sum((p.imag + q.imag) * (q.real - p.real) for p, q in steps) / run, k, run))
        elif len(touched) < 2:
            areas[k] = sum((base - (p.imag + q.imag) / 2) * (q.real - p.real) for p, q in steps)
    # Loops that go right round bound bands in turn. One alone bounds the cap about a pole.
    downward = (
        len(bands) % 2 == 1
        and len(chart.poles) == 1
        and ((chart.poles[0].level == chart.surface[1 + fixed][0]) == bool(fixed))
    )
    wrong = {k for rank, (_, k, run) in enumerate(sorted(bands)) if (run > 0) == bool((rank + downward) % 2)}
    largest = max(areas, key=lambda k: abs(areas[k]), default=None)
    if trusted and not bands and largest is not None and areas[largest] > 0:
        return arcs
    for k, area in areas.items():
        if bands or any(chart.closed) or len(areas) > _FEW:
            hole = bool(bands) or k != largest
        else:
            around = (j for j in areas if abs(areas[j]) > abs(area) and contains(loops[j], loops[k][0].at(0.5)))
            hole = sum(1 for _ in around) % 2 == 1
        wrong |= {k} if (area > 0) == hole else set()
    return [arc.reversed() if k in wrong else arc for k, loop in enumerate(loops) for arc in loop]


#: Of more loops than this, all but the largest are holes.
_FEW = 30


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
