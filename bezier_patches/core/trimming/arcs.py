"""Parts of a loop's segments, and where they cross lines. They come one at a time, so this works on plain floats."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import basis

Point = tuple[float, float]
AXES: tuple[Point, Point] = ((1.0, 0.0), (0.0, 1.0))
_STEPS = 32


@cache
def even_basis(degree: int, steps: int) -> Array:
    """The Bernstein matrix (steps + 1, degree + 1) at even parameters."""
    return basis(degree, np.linspace(0, 1, steps + 1))


class Segment:
    """A Bézier curve in the plane, from homogeneous control points (degree + 1, 3)."""

    def __init__(self, points: Array) -> None:
        self.points, self.degree = points, len(points) - 1
        self._terms = [(x * (c := comb(self.degree, k)), y * c, w * c) for k, (x, y, w) in enumerate(points.tolist())]
        self._turns: dict[Point, list[float]] = {}

    def at(self, t: float) -> Point:
        """Horner's rule from the nearer end. The factor that it leaves out cancels with the weight's."""
        ratio, terms = (t / (1 - t), self._terms[::-1]) if t < 0.5 else ((1 - t) / t, self._terms)
        x = y = w = 0.0
        for a, b, c in terms:
            x, y, w = x * ratio + a, y * ratio + b, w * ratio + c
        return x / w, y / w

    def turns(self, axis: Point) -> list[float]:
        """The parameters at which the curve turns back along an axis."""
        if self.degree == 1:
            return []
        if axis not in self._turns:
            rough = self._find_turns(self.points[:, :2] @ axis, self.points[:, 2])
            self._turns[axis] = [t for each in rough if 1e-7 < (t := self._polished(each, axis)) < 1 - 1e-7]
        return self._turns[axis]

    def _find_turns(self, x: Array, w: Array) -> list[float]:
        steps = np.diff(x / w)
        if steps.min() >= 0 or steps.max() <= 0:
            return []
        pair, slopes = np.stack([x, w], axis=1), np.diff([x, w]).T
        value, slope = even_basis(self.degree, 4 * _STEPS) @ pair, even_basis(self.degree - 1, 4 * _STEPS) @ slopes
        rate = slope[:, 0] * value[:, 1] - slope[:, 1] * value[:, 0]
        k = np.flatnonzero((rate[:-1] > 0) != (rate[1:] > 0))
        return ((k + rate[k] / (rate[k] - rate[k + 1])) / (4 * _STEPS)).tolist()

    def _polished(self, t: float, axis: Point) -> float:
        """The vertex of the parabola through three points about a turn."""
        before, here, after = (along(self.at(t + step), axis) for step in (-1e-4, 0, 1e-4))
        bend = before - 2 * here + after
        return t - 1e-4 * (after - before) / (2 * bend) if abs(after - before) < 4 * abs(bend) else t


class Arc(NamedTuple):
    segment: Segment
    t0: float
    t1: float
    start: Point
    end: Point

    def middle(self) -> Point:
        return self.segment.at((self.t0 + self.t1) / 2)

    def reversed(self) -> Arc:
        return Arc(self.segment, self.t1, self.t0, self.end, self.start)

    def cut(self, places: list[tuple[float, Point]]) -> list[Arc]:
        """The parts between parameters, which come in the arc's order and with their points."""
        stops = [(self.t0, self.start), *places, (self.t1, self.end)]
        return [Arc(self.segment, a, b, p, q) for (a, p), (b, q) in pairwise(stops)]

    def monotone(self, axis: Point) -> list[Arc]:
        """Parts that do not turn back along an axis. The arc's parameters must ascend."""
        turns = [t for t in self.segment.turns(axis) if self.t0 < t < self.t1]
        return self.cut([(t, self.segment.at(t)) for t in turns]) if turns else [self]

    def reach(self, axis: Point, level: float) -> float:
        """The parameter at which a monotone arc is at a level along an axis, or that of the nearer end."""
        (a, b), at = axis, self.segment.at
        first, last = along(self.start, axis) - level, along(self.end, axis) - level
        if first * last >= 0:
            return self.t0 if abs(first) <= abs(last) else self.t1

        def height(t: float) -> float:
            x, y = at(t)
            return a * x + b * y - level

        return _root(height, self.t0, self.t1, first, last)


def along(point: Point, axis: Point) -> float:
    return point[0] * axis[0] + point[1] * axis[1]


def whole(points: Array) -> Arc:
    segment = Segment(points)
    return Arc(segment, 0.0, 1.0, segment.at(0.0), segment.at(1.0))


def line(start: Point, end: Point) -> Arc:
    return Arc(Segment(np.array([(*start, 1.0), (*end, 1.0)])), 0.0, 1.0, start, end)


def _root(function: Callable[[float], float], a: float, b: float, at_a: float, at_b: float) -> float:
    """False position, as Anderson and Björck amended it."""
    small = 1e-14 * abs(at_a - at_b)
    for _ in range(60):
        t = (a * at_b - b * at_a) / (at_b - at_a)
        value = function(t)
        if abs(value) <= small or abs(t - b) < 1e-15:
            break
        if (value > 0) == (at_b > 0):
            factor = 1 - value / at_b
            at_a *= factor if factor > 0 else 0.5
        else:
            a, at_a = b, at_b
        b, at_b = t, value
    return t


def cut_at_levels(arc: Arc, k: int, levels: Array, snap: float) -> list[Arc]:
    """Cut an arc where it crosses or touches the lines on which coordinate k has the ascending `levels`."""
    axis, places = AXES[k], []
    for part in arc.monotone(axis):
        a, b = part.start[k], part.end[k]
        if part.t0 != arc.t0 and levels.searchsorted(a - snap) != levels.searchsorted(a + snap):
            places.append((part.t0, part.start))
        crossed = levels[levels.searchsorted(min(a, b) + snap) : levels.searchsorted(max(a, b) - snap)].tolist()
        for level in crossed if a < b else crossed[::-1]:
            t = part.reach(axis, level)
            places.append((t, arc.segment.at(t)))
    return arc.cut(places) if places else [arc]


def inside(arcs: list[Arc], points: Array) -> Array:
    """Which points (N, 2) have an odd number of arcs below them."""
    odd = np.zeros(len(points), bool)
    order = np.argsort(points[:, 0])
    x, y = points[order].T
    for part in (b for arc in arcs for a in arc.monotone(AXES[0]) for b in a.monotone(AXES[1])):
        first, last = x.searchsorted(sorted((part.start[0], part.end[0])))
        if first < last:
            low, high = sorted((part.start[1], part.end[1]))
            above = y[first:last] > low
            for k in np.flatnonzero(above & (y[first:last] <= high)).tolist():
                above[k] = y[first + k] > part.segment.at(part.reach(AXES[0], float(x[first + k])))[1]
            odd[order[first:last]] ^= above
    return odd
