"""Curves whose coordinates are angles, redrawn in the parameters of the nets of an elementary surface.

A rational arc does not turn evenly. With its middle at the angle m and its ends at m ± h, it reaches the angle a at the
parameter m + h tan((a - m) / 2) / tan(h / 2). No Bézier curve stays one under that map, unless it is an isocurve.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import comb

import numpy as np

from ..arrays import Array

_DEGREE = 5
#: The error allowed, as a share of the domain's width
_ERROR = 3e-8
#: Bounds on the work for one segment: how often a piece is halved, and how many crossings of breaks are looked for
_HALVINGS, _CROSSINGS = 5, 8
_NODES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_CHECKS = (_NODES[1:] + _NODES[:-1]) / 2


def from_angles(segments: Sequence[Array], breaks: tuple[Array, Array], angular: tuple[bool, bool]) -> list[Array]:
    """Segments (degree + 1, 2), or homogeneous (degree + 1, 3) -> segments of the same curve on the nets."""
    if not any(angular):
        return list(segments)
    domain = _Domain(breaks, angular)
    return [piece for segment in segments for piece in domain.redrawn(segment)]


def curve_points(segment: Array, t: Array, dimension: int = 2) -> Array:
    """A Bézier segment, homogeneous if it has a coordinate to spare, at parameters (T,) -> (T, dimension)"""
    points = _basis(len(segment) - 1, t) @ segment
    return points[:, :dimension] / points[:, dimension:] if segment.shape[1] > dimension else points


class _Domain:
    def __init__(self, breaks: tuple[Array, Array], angular: tuple[bool, bool]) -> None:
        self.turning = [(axis, breaks[axis]) for axis in (0, 1) if angular[axis]]
        self.error = _ERROR * np.array([np.ptp(along) for along in breaks])

    def redrawn(self, segment: Array) -> Iterator[Array]:
        t = np.linspace(0, 1, 17)
        points = curve_points(segment, t)
        if (np.ptp(points, axis=0) <= self.error).any():
            yield self._mapped(points[[0, -1]])
            return
        # The map's second derivative jumps at a break, so a piece that spanned one would fit badly.
        for start, stop in pairwise(np.unique([0, 1, *self._crossings(segment, t, points)[:_CROSSINGS]])):
            yield from self._fitted(segment, start, stop, _HALVINGS)

    def _mapped(self, points: Array) -> Array:
        mapped = points.copy()
        for axis, breaks in self.turning:
            angles, half = points[:, axis], (breaks[1] - breaks[0]) / 2
            middle = breaks[0] + half * (2 * np.floor((angles - breaks[0]) / (2 * half)) + 1)
            mapped[:, axis] = middle + half * np.tan((angles - middle) / 2) / np.tan(half / 2)
        return mapped

    def _crossings(self, segment: Array, t: Array, points: Array) -> list[float]:
        found: list[float] = []
        for axis, breaks in self.turning:
            past = points[:, axis, None] > breaks[1:-1]
            steps, crossed = np.nonzero(past[1:] != past[:-1])
            low, high = t[steps], t[steps + 1]
            for _ in range(36 if len(steps) else 0):
                middle = (low + high) / 2
                before = (curve_points(segment, middle)[:, axis] > breaks[1 + crossed]) == past[steps, crossed]
                low, high = np.where(before, middle, low), np.where(before, high, middle)
            found += low[(low > 1e-4) & (low < 1 - 1e-4)].tolist()
        return found

    def _fitted(self, segment: Array, start: float, stop: float, halvings: int) -> Iterator[Array]:
        exact = self._mapped(curve_points(segment, start + (stop - start) * np.append(_NODES, _CHECKS)))
        piece = _interpolation() @ exact[: len(_NODES)]
        if halvings and (np.abs(curve_points(piece, _CHECKS) - exact[len(_NODES) :]) > self.error).any():
            yield from self._fitted(segment, start, (start + stop) / 2, halvings - 1)
            yield from self._fitted(segment, (start + stop) / 2, stop, halvings - 1)
        else:
            yield piece


@cache
def _interpolation() -> Array:
    return np.linalg.inv(_basis(_DEGREE, _NODES))


def _basis(degree: int, t: Array) -> Array:
    i = np.arange(degree + 1)
    return np.array([comb(degree, k) for k in range(degree + 1)]) * t[:, None] ** i * (1 - t[:, None]) ** (degree - i)
