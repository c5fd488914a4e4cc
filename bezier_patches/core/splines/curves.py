"""Curves in space as CAD formats use them: cut at an edge's vertices, or turned about an axis.

A curve is a sequence of Bézier segments end to end, each (degree + 1, 3) or homogeneous (degree + 1, 4). A place on it
is the index of a segment plus the parameter in that segment.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import atan2, ceil, comb, cos, dist, floor, pi, sin, tau

import numpy as np

from ..arrays import Array
from .elementary import Range, Sheet, angle_breaks, unit_arcs

#: Points nearer than this share of a curve's size are one, as are angles that differ by this.
_SAME = 1e-9
#: A vertex this near to a segment's end, as a share of the segment, is at that end.
_AT_END = 1e-6
#: A curve is closed if its ends are nearer than this share of its size.
_CLOSED = 1e-3
#: A search for the nearest point looks at these parameters, and then at a sixteenth of the range, so many times.
_PROBES, _ROUNDS = np.linspace(0, 1, 33), 8


def conic_between(centre: Array, x: Array, y: Array, start: Array, end: Array) -> list[Array]:
    """The ellipse centre + x cos t + y sin t from `start` to `end` with t rising, as equal arcs of at most a quarter.

    The semi-axes x and y (3,) are square to each other. Negate y to go the other way. Equal points give a whole turn.
    """
    rows = np.array([x, y, centre])
    (xx, _), (_, yy), (x0, y0), (x1, y1) = (np.array([x, y, start - centre, end - centre]) @ rows[:2].T).tolist()
    if not (xx > 0 and yy > 0):
        raise ValueError("expected a circle or an ellipse that has a size, found a radius of 0")
    first = atan2(y0 / yy, x0 / xx)
    sweep = (atan2(y1 / yy, x1 / xx) - first) % tau
    if not _SAME < sweep < tau - _SAME:
        sweep = tau
    count = max(1, ceil(sweep / (pi / 2) - 1e-4))
    half = sweep / count / 2
    flat = np.array(
        [(cos(first + k * half), sin(first + k * half), cos(half) if k % 2 else 1.0) for k in range(2 * count + 1)]
    )
    if sweep == tau:
        flat[-1] = flat[0]
    points = np.concatenate([flat @ rows, flat[:, 2:]], axis=1)
    return [points[2 * k : 2 * k + 3] for k in range(count)]


def spline_between(segments: Sequence[Array], start: Array, end: Array) -> list[Array]:
    """The part of a curve from the place nearest to `start` to that nearest to `end`.

    A closed curve is followed forward, past its own start if need be, and equal points give all of it from there. An
    open one is followed backward if `end` comes first.
    """
    first, last = _plain(segments[0][0]).tolist(), _plain(segments[-1][-1]).tolist()
    a, b = start.tolist(), end.tolist()
    if dist(first, a) + dist(last, b) <= _AT_END * dist(first, last) or first == a == b == last:
        return list(segments)
    nets = stacked(segments)
    size = float(np.linalg.norm(np.ptp(_plain(nets).reshape(-1, 3), axis=0)))
    if dist(first, a) + dist(last, b) <= _AT_END * size:
        return list(segments)
    starts, ends, count = _places(nets, start, size), _places(nets, end, size), len(segments)
    low, same = starts[0], dist(a, b) <= _SAME * size
    if later := [place for place in ends if place > low + same * _AT_END]:
        return _part(segments, low, later[0])
    if dist(first, last) <= _CLOSED * size:
        return _part(segments, low, count) + _part(segments, 0, low if same else ends[0]) or list(segments)
    return reversed_curve(_part(segments, ends[-1], low)) or [np.array([start, end])]


def reversed_curve(segments: Sequence[Array]) -> list[Array]:
    return [segment[::-1] for segment in segments[::-1]]


def revolution(nets: Array, breaks: Array, origin: Array, axis: Array, angles: Range) -> Sheet:
    """Turn a profile (S, n + 1, 3 or 4) with its breaks (S + 1,) about an axis. u is the angle, and v the profile's."""
    if not (length := np.linalg.norm(axis)) > 0:
        raise ValueError("expected an axis that has a length, found none")
    axis, breaks_u = axis / length, angle_breaks(angles)
    weights = nets[..., 3:] if nets.shape[2] == 4 else np.ones_like(nets[..., :1])
    centres = weights * origin + ((nets[..., :3] - weights * origin) @ axis)[..., None] * axis
    radial = nets[..., :3] - centres
    # So that a profile which ends on the axis makes a pole that is one point.
    radial[np.abs(radial).max(axis=-1) < 1e-12 * np.abs(nets[..., :3]).max()] = 0
    # What the cosine, the sine and the weight of an arc's control point each multiply
    terms = np.zeros((len(nets), 3, nets.shape[1], 4))
    terms[..., :3] = np.stack([radial, np.cross(axis, radial), centres], axis=1)
    terms[:, 2, :, 3:] = weights
    turned = np.einsum("uik,skjd->suijd", unit_arcs(breaks_u), terms)
    return Sheet(turned.reshape(-1, *turned.shape[2:]), breaks_u, np.asarray(breaks, np.float64))


def _plain(points: Array) -> Array:
    return points[..., :3] / points[..., 3:] if points.shape[-1] == 4 else points


def stacked(segments: Sequence[Array]) -> Array:
    """The segments in one array (S, n + 1, 3 or 4), raised to one degree and given weights if they differ."""
    if len({segment.shape for segment in segments}) == 1:
        return np.asarray(segments)
    size = max(map(len, segments))
    nets = np.ones((len(segments), size, 4))
    for net, segment in zip(nets, segments, strict=True):
        net[:, : segment.shape[1]] = _elevation(len(segment) - 1, size - 1) @ segment
    return nets


@cache
def _elevation(low: int, high: int) -> Array:
    shares = [[comb(i, j) * comb(high - i, low - j) for j in range(low + 1)] for i in range(high + 1)]
    return np.array(shares, np.float64) / comb(high, low)


def _points(nets: Array, t: Array) -> Array:
    """Segments (S, n + 1, 3 or 4) at parameters (K,) or (S, K) -> (S, K, 3)"""
    degree, t = nets.shape[1] - 1, t[..., None]
    i = np.arange(degree + 1.0)
    return _plain(([comb(degree, k) for k in range(degree + 1)] * t**i * (1 - t) ** i[::-1]) @ nets)


def _places(nets: Array, point: Array, size: float) -> list[float]:
    """The places that are nearest to a point, in order. A curve that comes back to the point has several."""
    hulls = _plain(nets) - point
    to_ends = np.linalg.norm(hulls[:, [0, -1]], axis=2)
    if (joints := to_ends <= 100 * _SAME * size).any():
        return sorted(set(np.argwhere(joints).sum(axis=1).tolist()))
    # A segment lies in the box of its control points, and passes through the first and the last.
    least = np.linalg.norm(np.maximum(hulls.min(axis=1), -hulls.max(axis=1)).clip(0), axis=1)
    near = np.flatnonzero(least <= to_ends.min() + _SAME * size)
    if not len(near):
        raise ValueError("expected a curve and vertices of finite size, found others")
    nets, to_ends, rows = nets[near], to_ends[near], np.arange(len(near))
    low, width = np.zeros(len(near)), 1.0
    for _ in range(_ROUNDS):
        t = (low[:, None] + width * _PROBES).clip(0, 1)
        squares = ((_points(nets, t) - point) ** 2).sum(axis=2)
        best = squares.argmin(axis=1)
        # A point that is off the curve is placed well enough once the range is short beside its distance.
        if (squares.max(axis=1) <= 2 * squares[rows, best] + (_SAME * size) ** 2).all():
            break
        width /= 16
        low = t[rows, best] - width / 2
    found, gaps = t[rows, best], np.sqrt(squares[rows, best])
    # An end that is about as near is taken instead, so that no sliver of a segment is left.
    end = to_ends.argmin(axis=1)
    at_end = to_ends[rows, end] <= 2 * gaps + _AT_END * to_ends.max(axis=1)
    places = near + np.where(at_end, end, found)
    return sorted(set(places[gaps <= 1.5 * gaps.min() + _SAME * size].tolist()))


def _part(segments: Sequence[Array], low: float, high: float) -> list[Array]:
    """The curve between two places, or nothing unless they rise."""
    spans = range(floor(low), ceil(high)) if low < high else ()
    return [_cut(segments[k], max(low - k, 0), min(high - k, 1)) for k in spans]


def _cut(segment: Array, low: float, high: float) -> Array:
    """De Casteljau's algorithm, for the part between two parameters."""
    points = np.array(segment, np.float64)
    for k in range(1, len(points) if high < 1 else 0):
        points[k:] = (1 - high) * points[k - 1 : -1] + high * points[k:]
    for k in range(1, len(points) if low > 0 else 0):
        points[:-k] = (1 - low / high) * points[:-k] + low / high * points[1 : len(points) - k + 1]
    return points
