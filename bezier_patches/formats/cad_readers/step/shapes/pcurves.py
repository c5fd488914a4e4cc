"""A curve that is given only in a surface's parameters, fitted in space."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from .....core import Array
from .....core.geometry import basis
from .....core.splines import UNBOUNDED, curve_points, spline_between
from .curves import Curve, Line, Trimmed, samples
from .surfaces import Surface

_DEGREE = 5
_NODES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_CHECKS = (_NODES[1:] + _NODES[:-1]) / 2
#: The error allowed, as a share of the curve's size, and how often a segment is halved to reach it
_ERROR, _HALVINGS = 1e-8, 9


@dataclass
class Pcurve(Curve):
    surface: Surface
    path: Curve
    #: Is told how many pieces are about to be fitted, so that it can refuse
    spend: Callable[[int], None]

    def __post_init__(self) -> None:
        self.domain, self.period = self.path.domain, self.path.period

    def at(self, t: Array) -> Array:
        u, v, _ = self.path.at(t).T
        return self.surface.at(u, v)

    def within(self, low: float, high: float) -> list[Array]:
        return self._fitted(self.path.within(low, high))

    def whole(self) -> list[Array]:
        return self._whole

    @cached_property
    def _whole(self) -> list[Array]:
        return self._fitted(self.path.whole())

    def between(self, start: Array, end: Array) -> list[Array]:
        if self.domain != UNBOUNDED or isinstance(self.path, Trimmed):
            return super().between(start, end)
        window = np.array(self.surface.window(np.array([start, end])))  # (2, 2) the ranges of u and of v
        if isinstance(self.path, Line):
            low, high = self._across(self.path, window)
        else:
            low, high = self.path.covering(np.append(window.mean(axis=1), 0), float(np.hypot(*np.ptp(window, axis=1))))
        return spline_between(self.within(low, high), start, end)

    def _across(self, line: Line, window: Array) -> tuple[float, float]:
        """Where a line is in the window. One that runs only the way that the surface repeats goes round once."""
        low, high, turn = -inf, inf, inf
        for origin, step, bounds, period in zip(line.origin, line.vector, window, self.surface.periods, strict=False):
            if abs(step) <= 1e-9 * max(map(abs, line.vector)):
                continue
            if period:
                turn = min(turn, period / abs(step))
            else:
                a, b = sorted((bounds - origin) / step)
                low, high = max(low, a), min(high, b)
        return (low, high) if low > -inf else (0.0, turn)

    def _fitted(self, segments: list[Array]) -> list[Array]:
        self.spend(len(segments))
        u, v, _ = samples(segments).T
        points = self.surface.at(u, v)
        error = _ERROR * np.ptp(points, axis=0).max() + 1e-13 * np.abs(points).max()
        return [piece for segment in segments for piece in self._pieces(segment, error)]

    def _pieces(self, segment: Array, error: float) -> list[Array]:
        """Interpolate a segment's image, and halve the pieces that miss."""
        found: dict[float, Array] = {}
        starts, t = np.zeros(1), np.append(_NODES, _CHECKS)
        for level in range(_HALVINGS + 1):
            self.spend(len(starts))
            u, v, _ = curve_points(segment, (starts[:, None] + t / 2**level).ravel(), 3).T
            exact = self.surface.at(u, v).reshape(len(starts), len(t), 3)
            pieces = np.linalg.inv(basis(_DEGREE, _NODES)) @ exact[:, : len(_NODES)]
            misses = np.abs(basis(_DEGREE, _CHECKS) @ pieces - exact[:, len(_NODES) :]).max(axis=(1, 2))
            again = (misses > error) & (level < _HALVINGS)
            found.update(zip(starts[~again].tolist(), pieces[~again], strict=True))
            if not again.any():
                break
            starts = np.append(starts[again], starts[again] + 0.5 ** (level + 1))
        return [found[start] for start in sorted(found)]
