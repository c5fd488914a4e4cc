"""A cell whose arcs all run along one axis, as the trapezia between them."""

from __future__ import annotations

from bisect import bisect_right
from itertools import pairwise
from math import dist
from typing import NamedTuple

from .arcs import Arc, Point, along, line

#: The least x and y of a cell, and the greatest
Box = tuple[float, float, float, float]


class Trapezium(NamedTuple):
    """The region between two arcs, which both run along the axis. The top is to the left of the bottom."""

    bottom: Arc
    top: Arc
    axis: Point

    def centre(self) -> Point:
        """A point well inside: the middle of the longer of two rulings."""
        first, last = along(self.bottom.start, self.axis), along(self.bottom.end, self.axis)
        rulings = [
            [arc.segment.at(arc.reach(self.axis, first + share * (last - first))) for arc in (self.bottom, self.top)]
            for share in (0.31, 0.67)
        ]
        (a, b), (c, d) = max(rulings, key=lambda ends: dist(*ends))
        return (a + c) / 2, (b + d) / 2

    def halves(self) -> list[Trapezium]:
        curved = max(self.bottom, self.top, key=lambda arc: arc.segment.degree)
        level = along(curved.middle(), self.axis)
        bottoms, tops = (
            arc.cut([(t := arc.reach(self.axis, level), arc.segment.at(t))]) for arc in (self.bottom, self.top)
        )
        return [Trapezium(bottom, top, self.axis) for bottom, top in zip(bottoms, tops, strict=True)]


def sweep(box: Box, arcs: list[Arc], axis: Point, snap: float) -> list[Trapezium]:
    """Every trapezium of a cell, inside or not. From an arc's end, a cut runs only as far as the next arc."""
    x0, y0, x1, y1 = box
    border = [line(*ends) for ends in pairwise([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)])]
    parts = [part for arc in border + arcs for part in arc.monotone(axis)]
    parts = [part if along(part.start, axis) <= along(part.end, axis) else part.reversed() for part in parts]
    levels = _levels([along(point, axis) for part in parts for point in (part.start, part.end)], snap)
    ranges = [[bisect_right(levels, along(point, axis)) - 1 for point in (part.start, part.end)] for part in parts]
    up = (-axis[1], axis[0])

    def height(k: int, level: float) -> float:
        return along(parts[k].segment.at(parts[k].reach(axis, level)), up)

    def between(k: int, first: int, last: int) -> Arc:
        part = parts[k]
        t0 = part.t0 if first == ranges[k][0] else part.reach(axis, levels[first])
        t1 = part.t1 if last == ranges[k][1] else part.reach(axis, levels[last])
        return Arc(part.segment, t0, t1, part.segment.at(t0), part.segment.at(t1))

    found: list[Trapezium] = []
    begun: dict[tuple[int, int], int] = {}
    for strip, level in enumerate(levels):
        middle = (level + levels[min(strip + 1, len(levels) - 1)]) / 2
        stack = sorted((height(k, middle), k) for k, (first, last) in enumerate(ranges) if first <= strip < last)
        pairs = [(a, b) for (low, a), (high, b) in pairwise(stack) if high - low > snap / 4 or (a, b) in begun]
        walls = [along(parts[k].middle(), up) for k, (first, last) in enumerate(ranges) if first == last == strip]
        for a, b in list(begun):
            if (a, b) not in pairs or any(height(a, level) < wall < height(b, level) for wall in walls):
                first = begun.pop((a, b))
                found.append(Trapezium(between(a, first, strip), between(b, first, strip), axis))
        for pair in pairs:
            begun.setdefault(pair, strip)
    return found


def _levels(values: list[float], snap: float) -> list[float]:
    """The least of each run of values that are as good as equal."""
    ordered = sorted(values)
    return [ordered[0], *(b for a, b in pairwise(ordered) if b - a > 2 * snap)]
