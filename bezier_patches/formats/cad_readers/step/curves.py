"""The curves of ISO 10303-42, in their own parameters and as Bézier segments. A curve in a plane has a z of 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import ceil, cosh, inf, tau
from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.splines import (
    UNBOUNDED,
    Range,
    Spans,
    conic_between,
    curve_points,
    ellipse,
    knot_spans,
    reversed_curve,
    spline_between,
)

#: The most control points of a spline whose spans are remembered
_FEW = 32


class Curve:
    #: The range of its parameter
    domain: Range = UNBOUNDED
    #: After how much of its parameter it repeats, or 0
    period = 0.0
    #: About how many segments it has
    size = 1

    def at(self, t: Array) -> Array:
        """(T,) -> (T, 3)"""
        raise ValueError("expected a curve with parameters of its own, found one that is joined from others")

    def within(self, low: float, high: float) -> list[Array]:
        """The segments between two rising parameters."""
        raise ValueError("expected a curve with parameters of its own, found one that is joined from others")

    def covering(self, centre: Array, radius: float) -> Range:
        """Parameters between which it has all of its points that are in a ball."""
        return self.domain

    def whole(self) -> list[Array]:
        if self.domain == UNBOUNDED:
            raise ValueError("expected a curve that has ends, found one that has none")
        return self.within(*self.domain)

    def between(self, start: Array, end: Array) -> list[Array]:
        """The segments from one point to another. A closed curve is followed the way that its parameter rises."""
        return spline_between(self.whole(), start, end)


@dataclass
class Line(Curve):
    origin: Sequence[float]
    vector: Sequence[float]

    def at(self, t: Array) -> Array:
        return np.array(self.origin) + t[:, None] * np.array(self.vector)

    def within(self, low: float, high: float) -> list[Array]:
        return [self.at(np.array([low, high]))]

    def covering(self, centre: Array, radius: float) -> Range:
        speed = np.linalg.norm(self.vector)
        nearest = (centre - self.origin) @ self.vector / speed**2
        return nearest - radius / speed, nearest + radius / speed

    def between(self, start: Array, end: Array) -> list[Array]:
        (x, y, z), (a, b, c) = self.origin, self.vector
        ends = start.tolist(), end.tolist()
        ts = [((p - x) * a + (q - y) * b + (r - z) * c) / (a * a + b * b + c * c) for p, q, r in ends]
        return [np.array([(x + t * a, y + t * b, z + t * c) for t in ts])]


@dataclass
class Conic(Curve):
    centre: Array  # (3,)
    x: Array  # (3,) a semi-axis
    y: Array  # (3,)


@dataclass
class Ellipse(Conic):
    """centre + x cos t + y sin t"""

    #: The unit of its parameter, in radians
    angle: float

    def __post_init__(self) -> None:
        self.period = tau / self.angle
        self.domain = 0.0, self.period

    def at(self, t: Array) -> Array:
        return self.centre + np.outer(np.cos(t * self.angle), self.x) + np.outer(np.sin(t * self.angle), self.y)

    def within(self, low: float, high: float) -> list[Array]:
        return list(ellipse(self.centre, self.x, self.y, (low * self.angle, high * self.angle)))

    def between(self, start: Array, end: Array) -> list[Array]:
        return conic_between(self.centre, self.x, self.y, start, end)


class OpenConic(Conic):
    def parameter(self, along_y: float) -> float:
        """Where it is so many times y from its axis."""
        raise NotImplementedError

    def covering(self, centre: Array, radius: float) -> Range:
        length = np.linalg.norm(self.y)
        middle = (centre - self.centre) @ self.y / length
        return self.parameter((middle - radius) / length), self.parameter((middle + radius) / length)

    def between(self, start: Array, end: Array) -> list[Array]:
        a, b = (self.parameter((point - self.centre) @ self.y / (self.y @ self.y)) for point in (start, end))
        return self.within(a, b) if a <= b else reversed_curve(self.within(b, a))


class Hyperbola(OpenConic):
    """centre + x cosh t + y sinh t"""

    def parameter(self, along_y: float) -> float:
        return float(np.arcsinh(along_y))

    def at(self, t: Array) -> Array:
        return self.centre + np.outer(np.cosh(t), self.x) + np.outer(np.sinh(t), self.y)

    def within(self, low: float, high: float) -> list[Array]:
        if not -100 < low <= high < 100:
            raise ValueError(f"expected a hyperbola's parameters within ±100, found {low:g} to {high:g}")
        # Short arcs have weights near 1, and so an even pace.
        count = max(1, ceil(high - low))
        weights = np.ones((2 * count + 1, 1))
        weights[1::2] = cosh((high - low) / count / 2)
        points = np.hstack([self.at(np.linspace(low, high, len(weights))) + (weights - 1) * self.centre, weights])
        return [points[2 * k : 2 * k + 3] for k in range(count)]


class Parabola(OpenConic):
    """centre + x t² + y t"""

    def parameter(self, along_y: float) -> float:
        return float(along_y)

    def at(self, t: Array) -> Array:
        return self.centre + np.outer(t * t, self.x) + np.outer(t, self.y)

    def within(self, low: float, high: float) -> list[Array]:
        blossoms = np.array([(low * low, low), (low * high, (low + high) / 2), (high * high, high)])
        return [self.centre + blossoms @ np.array([self.x, self.y])]


class Knots(NamedTuple):
    """One direction of a B-spline."""

    size: int
    degree: int
    values: Array

    @property
    def domain(self) -> Range:
        return float(self.values[self.degree]), float(self.values[self.size])

    def spans(self, within: Range = UNBOUNDED) -> tuple[Spans, Array]:
        """Those in a range, and the breaks (S + 1,) between them."""
        low, high = max(within[0], self.domain[0]), min(within[1], self.domain[1])
        # Many splines of a file have the same knots, and those of few points cost more in calls than in numbers.
        find = _remembered if self.size <= _FEW else _spans
        spans, breaks = find(self.size, self.degree, self.values.tobytes(), low, high)
        return spans, breaks.copy()


def _spans(size: int, degree: int, knots: bytes, low: float, high: float) -> tuple[Spans, Array]:
    values = np.frombuffer(knots)
    spans = knot_spans(size, degree, values, (low, high))
    starts = spans.points[:, -1]
    return spans, np.append(values[starts], values[starts[-1] + 1]).clip(low, high)


_remembered = lru_cache(256)(_spans)


@dataclass
class Spline(Curve):
    points: Array  # (N, 3), or homogeneous (N, 4)
    knots: Knots

    def __post_init__(self) -> None:
        self.domain, self.size = self.knots.domain, len(self.points)

    @cached_property
    def pieces(self) -> tuple[list[Array], Array]:
        """Its segments and their breaks."""
        spans, breaks = self.knots.spans()
        return list(spans.matrices @ self.points[spans.points]), breaks

    def at(self, t: Array) -> Array:
        (segments, breaks), found = self.pieces, np.empty((len(t), 3))
        spans = breaks[1:-1].searchsorted(t, "right")
        for k in np.unique(spans):
            found[spans == k] = curve_points(segments[k], (t[spans == k] - breaks[k]) / (breaks[k + 1] - breaks[k]), 3)
        return found

    def within(self, low: float, high: float) -> list[Array]:
        spans, _ = self.knots.spans((low, high))
        return list(spans.matrices @ self.points[spans.points])

    def whole(self) -> list[Array]:
        return self.pieces[0]


@dataclass
class Chain(Curve):
    """A curve of which only the shape is known."""

    segments: list[Array]

    def __post_init__(self) -> None:
        self.domain, self.size = (0.0, inf), len(self.segments)

    def whole(self) -> list[Array]:
        return self.segments


@dataclass
class Trimmed(Curve):
    """A part of a curve, which keeps that curve's parameters."""

    basis: Curve
    #: Each is a parameter or a point (3,)
    ends: tuple[float | Array, float | Array]
    forward: bool

    def __post_init__(self) -> None:
        self.domain, self.period, self.size = self.basis.domain, self.basis.period, self.basis.size

    def at(self, t: Array) -> Array:
        return self.basis.at(t)

    def within(self, low: float, high: float) -> list[Array]:
        return self.basis.within(low, high)

    def covering(self, centre: Array, radius: float) -> Range:
        return self.basis.covering(centre, radius)

    def whole(self) -> list[Array]:
        a, b = self.ends if self.forward else self.ends[::-1]
        if isinstance(a, float) and isinstance(b, float) and a < b and not self.period:
            segments = self.basis.within(a, b)
        else:
            segments = self.basis.between(*(self.at(np.array([e]))[0] if isinstance(e, float) else e for e in (a, b)))
        return segments if self.forward else reversed_curve(segments)

    def between(self, start: Array, end: Array) -> list[Array]:
        return self.basis.between(start, end) if self.forward else reversed_curve(self.basis.between(end, start))


def samples(segments: Sequence[Array], count: int = 9) -> Array:
    """Points (count S, 3) along a curve."""
    t = np.linspace(0, 1, count)
    return np.concatenate([curve_points(segment, t, 3) for segment in segments])
