"""Circular and conic arcs, as rational quadratics with the standard's parameters at their ends."""

from __future__ import annotations

from math import atan, atan2, cos, hypot, sin, sqrt, tau

import numpy as np

from .....core import Array
from .....core.splines import ellipse
from ..file import Entity

#: Ends this near, in radians, are those of a whole turn.
_CLOSED = 1e-9
#: A conic is a parabola if the lesser factor of its squares is under this share of the greater.
_PARABOLIC = 1e-10


def circular_arc(entity: Entity) -> tuple[Array, Array]:
    """Homogeneous segments (S, 3, 4), and the angles (S + 1,) between which they lie."""
    z, x, y, x0, y0, x1, y1 = entity.reals(1, 7).tolist()
    radius, angles = hypot(x0 - x, y0 - y), _anticlockwise(atan2(y0 - y, x0 - x), atan2(y1 - y, x1 - x))
    segments = ellipse(np.array([x, y, z]), np.array([radius, 0, 0]), np.array([0, radius, 0]), angles)
    return segments, np.linspace(*angles, len(segments) + 1)


def conic_arc(entity: Entity) -> tuple[Array, Array, bool]:
    """Likewise, and whether the parameter is an angle. The coefficients say which conic it is, whatever the form."""
    a, b, c, d, e, f, z = entity.reals(1, 7)
    turn = atan(b / (a - c)) / 2 if b and a != c else tau / 8 * bool(b)
    axes = np.array([[cos(turn), sin(turn)], [-sin(turn), cos(turn)]])
    # Along these axes the conic has no term in xy.
    squares, linear = np.diag(axes @ np.array([[a, b / 2], [b / 2, c]]) @ axes.T), axes @ (d, e)
    ends = entity.reals(8, 4).reshape(2, 2) @ axes.T
    parabolic = np.abs(squares).min() <= _PARABOLIC * np.abs(squares).max()
    flat, breaks = _parabola(squares, linear, ends) if parabolic else _central(squares, linear, f, ends)
    if not np.isfinite(flat).all() or not breaks[0] < breaks[-1]:
        raise ValueError(f"expected an ellipse, a parabola or a hyperbola in {entity}, found a degenerate conic")
    weights = flat[..., 2:]
    return np.concatenate([flat[..., :2] @ axes, z * weights, weights], axis=-1), breaks, not parabolic


def _anticlockwise(start: float, stop: float) -> tuple[float, float]:
    start = 0.0 if abs(start) < _CLOSED else start % tau
    sweep = (stop - start) % tau
    return start, start + (sweep if sweep > _CLOSED else tau)


def _parabola(squares: Array, linear: Array, ends: Array) -> tuple[Array, Array]:
    k = int(np.abs(squares).argmax())
    start, stop = ends[:, k]
    slope = -(2 * squares[k] * start + linear[k]) / linear[1 - k]
    middle = ends[0] + (stop - start) / 2 * np.roll((1, slope), k)
    return np.c_[np.array([ends[0], middle, ends[1]]), np.ones(3)][None], np.sign(stop - start) * ends[:, k]


def _central(squares: Array, linear: Array, constant: float, ends: Array) -> tuple[Array, Array]:
    """Homogeneous segments (S, 3, 3) of an ellipse or a hyperbola, and their breaks."""
    centre = -linear / (2 * squares)
    signed = (squares @ centre**2 - constant) / squares  # the squares of the semi-axes
    if not signed.max() > 0:
        return np.full((1, 3, 3), np.nan), np.zeros(2)
    radii = np.array([sqrt(abs(each)) for each in signed])
    local = (ends - centre) / radii
    if signed.min() > 0:
        angles = _anticlockwise(*np.arctan2(local[:, 1], local[:, 0]).tolist())
        segments = ellipse(centre, radii * (1, 0), radii * (0, 1), angles)
    else:
        k = int(signed.argmax())
        way = np.sign(local[1, 1 - k] - local[0, 1 - k])
        angles = atan(way * local[0, 1 - k]), atan(way * local[1, 1 - k])
        # (sec t, tan t) is the circle (cos t, sin t, 1) with its first coordinate as the weight.
        cosine, sine, one = np.moveaxis(ellipse(np.zeros(2), np.eye(2)[0], np.eye(2)[1], angles), -1, 0)
        points = np.roll(np.stack([np.sign(local[0, k]) * one, way * sine], axis=-1), k, axis=-1)
        segments = np.dstack([points * radii + cosine[..., None] * centre, cosine])
    return segments, np.linspace(*angles, len(segments) + 1)
