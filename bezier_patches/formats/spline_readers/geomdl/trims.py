"""The trims of a geomdl surface, as geomdl and rw3dm write them."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core import MAX_DEGREE, Array
from ....core.trimming import Loop
from ...errors import Refusal, expected
from ..collecting import Direction, refusing, segments, whole
from .members import member, numbers, weighted

#: Rhino's kinds of loop. The others are slits, curves and points on the surface, which cut nothing away.
_OUTER, _INNER, _UNCUT = 1, 2, (3, 4, 5)


class Trims(NamedTuple):
    regions: list[list[Loop]]
    #: Whether all the loops are holes
    outside: bool
    faults: list[str]


def trims_of(entries: object, line: int) -> Trims:
    """A faulty hole is left out. With a faulty outer loop, the surface is kept whole."""
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        return Trims([], False, ['expected a list of curves in "trims", so the surface was kept whole'])
    entries = [entry for entry in entries if entry.get("loop_type") not in _UNCUT]
    loops, faults = [], []
    for entry in entries:
        try:
            curves = member(entry, "data", line) if "data" in entry else [entry]
            if not isinstance(curves, list) or not curves:
                raise expected(line, 'a list of curves in "data"', "something else")
            loops.append([segment for curve in curves for segment in _segments(curve, line)])
        except Refusal as refusal:
            if _is_outer(entry):
                return Trims([], False, [f"{refusal.cause}, so the surface was kept whole"])
            faults.append(f"{refusal.cause}, so a hole was left out")
    return Trims([loops] if loops else [], not any(map(_is_outer, entries)), faults)


def _is_outer(entry: dict[str, object]) -> bool:
    """geomdl cuts away the inside of a loop unless it is "reversed", which its earlier versions call "sense"."""
    if entry.get("loop_type") in (_OUTER, _INNER):
        return entry["loop_type"] == _OUTER
    return bool(entry.get("reversed", entry.get("sense")))


def _segments(curve: object, line: int) -> list[Array]:
    """A "freeform" curve is a polyline."""
    if isinstance(curve, dict) and "points" in curve:
        return [np.array(ends) for ends in pairwise(_parameters(curve, line))]
    net = member(curve, "control_points", line)
    points = weighted(_parameters(net, line), net, line)
    degree = whole(float(numbers(curve, "degree", 0, line)), line, "a degree", 1, MAX_DEGREE)
    along = Direction(len(points), degree, numbers(curve, "knotvector", 1, line))
    with refusing(line):
        return segments(points, along)


def _parameters(holder: object, line: int) -> Array:
    """(N, 2). A third coordinate means nothing."""
    points = numbers(holder, "points", 2, line)
    if len(points) < 2 or points.shape[1] not in (2, 3):
        raise expected(line, "2 or more points of 2 or 3 coordinates", "{} of {}".format(*points.shape))
    return points[:, :2]
