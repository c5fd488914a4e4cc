"""The patches that need no fitting: rectangles of a span, and any part of a span that is a parallelogram."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import is_rational
from ..splines import restrictions
from .piecewise import divided, plain


def exact_patch(net: Array, box: Array, chart: Array) -> tuple[Array, Array] | None:
    """The patch of a span, whose parameters are the `box` (2, 2), over a homogeneous map; and the map that it has."""
    weights = chart[..., 2:]
    local = (divided(chart) - box[0]) / (box[1] - box[0])
    if chart.shape[:2] == (2, 2) and (weights == 1).all():
        low, high = local.min(axis=(0, 1)), local.max(axis=(0, 1))
        if (np.minimum(local - low, high - local) <= 1e-10 * (high - low)).all() and _has_no_pole(local):
            return _rectangle(net, low, high), rectangle_map(box[0] + np.array([low, high]) * (box[1] - box[0]))
    if (frame := _frame(net)) is None:
        return None
    points = frame[0] + local @ frame[1:]
    return (points if np.ptp(weights) < 1e-14 else np.concatenate([points * weights, weights], axis=-1)), chart


def rectangle_map(box: Array) -> Array:
    """The homogeneous map (2, 2, 3) onto a box (2, 2)."""
    (u0, v0), (u1, v1) = box
    return np.array([[(u0, v0, 1), (u0, v1, 1)], [(u1, v0, 1), (u1, v1, 1)]], float)


def _has_no_pole(corners: Array) -> bool:
    return bool((corners[:, 0] != corners[:, 1]).any(axis=1).all())


def _rectangle(net: Array, low: Array, high: Array) -> Array:
    for k in (0, 1):
        if low[k] > 1e-12 or high[k] < 1 - 1e-12:
            matrix = restrictions(net.shape[k] - 1, low[k : k + 1], high[k : k + 1])[0]
            net = np.moveaxis(np.tensordot(matrix, net, (1, k)), 0, k)
    return net


def _frame(net: Array) -> Array | None:
    """The origin and two sides (3, 3) of a span that is an affine function of its parameters."""
    if is_rational(net) and np.ptp(net[..., 3]) > 1e-12 * abs(net[0, 0, 3]):
        return None
    points = plain(net)
    frame = np.array([points[0, 0], points[-1, 0] - points[0, 0], points[0, -1] - points[0, 0]])
    s, t = (np.arange(size) / (size - 1) for size in net.shape[:2])
    gaps = frame[0] + s[:, None, None] * frame[1] + t[:, None] * frame[2] - points
    return frame if np.abs(gaps).max() <= 1e-11 * np.abs(frame[1:]).max() else None
