"""B-spline curves and surfaces."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .....core import Array
from .....core.splines import UNBOUNDED, Range, Spans, bezier_nets, curve_points, knot_spans
from .....core.trimming import Piecewise, points_at
from .curves import Curve
from .surfaces import Sided, Surface

#: The most control points of a spline whose spans are remembered
_FEW = 32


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
class SplineSurface(Surface):
    points: Array  # (A, B, 3), or homogeneous (A, B, 4)
    u: Knots
    v: Knots

    @cached_property
    def pieces(self) -> Piecewise:
        return self._within(UNBOUNDED, UNBOUNDED)

    def _within(self, u: Range, v: Range) -> Piecewise:
        (along_u, breaks_u), (along_v, breaks_v) = self.u.spans(u), self.v.spans(v)
        return Piecewise(bezier_nets(self.points, along_u, along_v), breaks_u, breaks_v)

    def whole(self) -> Sided:
        return Sided(self.pieces)

    def rectangle(self, u: Range, v: Range) -> Sided:
        return Sided(self._within(u, v))

    def at(self, u: Array, v: Array) -> Array:
        return points_at(self.pieces, np.stack([u, v], axis=1))

    def window(self, points: Array) -> tuple[Range, Range]:
        return self.u.domain, self.v.domain
