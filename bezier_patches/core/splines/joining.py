"""Bézier spans joined into one B-spline, without the knots that its smoothness makes needless.

A control point of a B-spline is the blossom of any span that it bears on, at the knots around it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .spans import knot_spans


class Spline(NamedTuple):
    points: Array  # (N, ...)
    knots: Array  # (N + degree + 1,)
    error: float  # the most that a number of a span's Bézier points has changed


def _blossoms(t: Array) -> Array:
    """The factors (..., degree + 1) of a span's Bézier points in its blossom at the parameters (..., degree)."""
    factors = np.zeros((*t.shape[:-1], t.shape[-1] + 1))
    factors[..., 0] = 1
    for k in range(t.shape[-1]):
        passed = factors[..., :-1] * t[..., k, None]
        factors[..., :-1] -= passed
        factors[..., 1:] += passed
    return factors


def join(spans: Array, breaks: Array, within: float, smoothest: int) -> Spline:
    """Join the spans (S, degree + 1, ...), which lie between the `breaks` (S + 1,).

    A knot loses a repeat for each derivative, up to the `smoothest`, that is continuous there `within` a distance.
    """
    degree, flat = spans.shape[1] - 1, spans.reshape(*spans.shape[:2], -1)
    if len(spans) == 1:
        return Spline(spans[0], breaks.repeat(degree + 1), 0.0)
    orders = _continuity(flat, np.diff(breaks), within, min(smoothest, degree))
    knots = breaks.repeat([degree + 1, *(degree - orders), degree + 1])
    points = _control_points(flat, breaks, knots)
    return Spline(
        points.reshape(-1, *spans.shape[2:]), knots, float(np.abs(_spans(points, knots, breaks) - flat).max())
    )


def _continuity(spans: Array, widths: Array, within: float, smoothest: int) -> Array:
    """How many derivatives agree at each inner break: (S - 1,). They are compared at the narrower span's scale."""
    narrower = np.minimum(widths[:-1], widths[1:])
    before, after = (narrower / widths[:-1])[:, None], (narrower / widths[1:])[:, None]
    orders = np.zeros(len(narrower), int)
    for order in range(1, smoothest + 1):
        spans = np.diff(spans, axis=1)
        jumps = np.abs(spans[:-1, -1] * before**order - spans[1:, 0] * after**order).max(axis=1)
        orders += (orders == order - 1) & (jumps <= within)
    return orders


def _control_points(spans: Array, breaks: Array, knots: Array) -> Array:
    """(N, M) from (S, degree + 1, M). Each comes from the widest span under it, which magnifies rounding least."""
    degree, widths = spans.shape[1] - 1, np.diff(breaks)
    around = np.lib.stride_tricks.sliding_window_view(knots, degree + 2)
    under = (breaks[:-1] >= around[:, :1]) & (breaks[1:] <= around[:, -1:])
    widest = (under * widths).argmax(axis=1)
    factors = _blossoms((around[:, 1:-1] - breaks[widest, None]) / widths[widest, None])
    return (factors[:, None] @ spans[widest])[:, 0]


def _spans(points: Array, knots: Array, breaks: Array) -> Array:
    """A B-spline's Bézier points between the breaks, of which some may be no knots: (S, degree + 1, M)."""
    degree, distinct = len(knots) - len(points) - 1, np.unique(knots)
    used, matrices = knot_spans(len(points), degree, knots)
    whole = distinct.searchsorted(breaks[:-1], "right") - 1
    ends = (np.stack([breaks[:-1], breaks[1:]]) - distinct[whole]) / np.diff(distinct)[whole]
    return restrictions(degree, *ends) @ matrices[whole] @ points[used[whole]]


def restrictions(degree: int, start: Array, end: Array) -> Array:
    """The matrices (N, degree + 1, degree + 1) from a span's Bézier points to those of its parts (N,)."""
    return _blossoms(np.where(np.tri(degree + 1, degree, -1, dtype=bool), end[:, None, None], start[:, None, None]))
