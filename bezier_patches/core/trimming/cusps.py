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
        if is_shut(net, tip, way) and (normal := _normal(surface, span, divided(chart[tip, 0]))) is not None:
            net = opened(net, tip, way, normal, opening)
    return net


def is_shut(net: Array, tip: int, way: int) -> bool:
    """Whether the pole in the row `tip` of a net is a cusp. The next row is the given `way` from it."""
    first, last = plain(net[tip + way, [0, -1]]) - plain(net[tip, 0])
    return bool(first @ last > (1 - _SHUT**2 / 2) * np.sqrt((first @ first) * (last @ last)))


def opened(net: Array, tip: int, way: int, normal: Array, opening: float) -> Array:
    """The net with that fan square to a unit normal, and at least `opening` wide at the ends of its longest legs."""
    point = plain(net[tip, 0])
    legs = plain(net[tip + way]) - point
    across = np.cross(normal, legs[0] + legs[-1])
    across *= way / np.linalg.norm(across)
    forward = np.cross(across, normal) * way
    lengths = legs @ forward
    slopes = legs @ across / lengths
    if (least := opening / lengths.max()) > slopes[-1] - slopes[0] or np.diff(slopes).min() <= 0:
        slopes = (slopes[0] + slopes[-1]) / 2 + np.linspace(-0.5, 0.5, len(legs)) * max(slopes[-1] - slopes[0], least)
    net = net.copy()
    net[tip + way, :, :3] = point + lengths[:, None] * (forward + slopes[:, None] * across)
    if is_rational(net):
        net[tip + way, :, :3] *= net[tip + way, :, 3:]
    return net


def _normal(surface: Piecewise, span: int, uv: Array) -> Array | None:
    """None where the surface itself has a pole."""
    spans = np.array([span])
    points = plain(in_spans(surface, spans, uv + _STEPS * np.diff(span_boxes(surface, spans), axis=1)))[0]
    slopes = points[:2] - points[2:]
    normal = np.cross(*slopes)
    length = np.linalg.norm(normal)
    return normal / length if length > 1e-6 * (slopes**2).sum() else None
