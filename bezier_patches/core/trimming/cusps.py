"""Giving a true normal to the tip of a patch whose two sides leave it in one direction, as beside a fillet.

The normal at a pole comes from the fan of control legs there. At a cusp the fan is shut, so the least error would turn
the normal anywhere. The fan is therefore laid in the tangent plane and opened by a part of the tolerance.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import is_rational
from .piecewise import Piecewise, divided, in_spans, plain, span_boxes

#: A fan narrower than this angle in radians is shut.
_SHUT = 0.01
_STEPS = 1e-5 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def with_true_tips(surface: Piecewise, net: Array, chart: Array, span: int, opening: float) -> Array:
    """A patch of a span over a homogeneous map. The control points next to a cusp end up at least `opening` apart."""
    for tip, way in ((0, 1), (-1, -1)):
        if len(net) < 3 or (chart[tip] != chart[tip, 0]).any():
            continue
        point = plain(net[tip, 0])
        weights = net[tip + way, :, 3:] if is_rational(net) else np.ones((net.shape[1], 1))
        legs = net[tip + way, :, :3] - point * weights
        first, last = legs[0], legs[-1]
        if first @ last <= (1 - _SHUT**2 / 2) * np.sqrt((first @ first) * (last @ last)):
            continue
        if (normal := _normal(surface, span, divided(chart[tip, 0]))) is None:
            continue
        across = np.cross(normal, first + last)
        across *= way / np.linalg.norm(across)
        forward, sideways = np.cross(across, normal), legs @ across
        if sideways[-1] - sideways[0] < opening * weights.mean() or np.diff(sideways).min() <= 0:
            sideways = np.linspace(-0.5, 0.5, len(legs)) * max(sideways[-1] - sideways[0], opening * weights.mean())
        net = net.copy()
        net[tip + way, :, :3] = point * weights + np.outer(legs @ forward, forward) + np.outer(sideways, across)
    return net


def _normal(surface: Piecewise, span: int, uv: Array) -> Array | None:
    """None where the surface itself has a pole."""
    spans = np.array([span])
    points = plain(in_spans(surface, spans, uv + _STEPS * np.diff(span_boxes(surface, spans), axis=1)))[0]
    slopes = points[:2] - points[2:]
    normal = np.cross(*slopes)
    length = np.linalg.norm(normal)
    return normal / length if length > 1e-6 * (slopes**2).sum() else None
