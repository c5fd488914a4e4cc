"""What every curve offers, and lines, chains and trimmed curves. A curve in a plane has a z of 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from .....core import Array
from .....core.splines import (
    UNBOUNDED,
    Range,
    curve_points,
    reversed_curve,
    spline_between,
)

#: The share of a turn by which a file's digits may miss it
_ROUNDING = 1e-5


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
        if isinstance(a, float) and isinstance(b, float) and self.period:
            # A whole turn that is written with few digits may be a little more than one.
            turn = (b - a) % self.period
            segments = self.basis.within(a, a + (turn if turn > _ROUNDING * abs(b - a) else self.period))
        elif isinstance(a, float) and isinstance(b, float) and a < b:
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
