"""Ellipses, hyperbolas and parabolas."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, cosh, tau

import numpy as np

from .....core import Array
from .....core.splines import Range, conic_between, ellipse, reversed_curve
from .curves import Curve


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
