"""A trapezium as a ruled map: a homogeneous net (degree + 1, 2, 3) in the plane."""

from __future__ import annotations

from math import dist

import numpy as np

from ..arrays import TINY, Array
from ..geometry import elevate
from ..splines import restrictions
from .arcs import Arc, even_basis
from .piecewise import divided
from .sweep import Trapezium

_HALVINGS = 5


def control_points(arc: Arc) -> Array:
    """(degree + 1, 3), with a weight of 1 at both ends."""
    degree, points = arc.segment.degree, arc.segment.points
    if degree == 1:
        return np.array([(*arc.start, 1.0), (*arc.end, 1.0)])
    if (arc.t0, arc.t1) != (0, 1):
        points = restrictions(degree, np.array([arc.t0]), np.array([arc.t1]))[0] @ points
    return points / points[0, 2] * (points[0, 2] / points[-1, 2]) ** (np.arange(degree + 1)[:, None] / degree)


def ruled_maps(trapezium: Trapezium, snap: float, depth: int = 0) -> list[Array]:
    """One map, or those of the halves where one would fold or have a pole at both ends."""
    bottom, top, axis = trapezium
    poles = [dist(bottom.start, top.start) <= 4 * snap, dist(bottom.end, top.end) <= 4 * snap]
    sides = [control_points(bottom), control_points(top)]
    degrees = [len(side) - 1 for side in sides]
    if min(degrees) == 1 < max(degrees):
        k = degrees.index(1)
        sides[k] = _in_step(sides[k], sides[1 - k], np.array(axis))
    net = np.stack([elevate(side, max(degrees)) for side in sides], axis=1)
    for end in (0, -1):
        if poles[end]:
            net[end] = net[end].mean(axis=0)
    if all(poles) and (depth or max(degrees) == 1):
        return []
    if depth < _HALVINGS and (all(poles) or (min(degrees) > 1 and _folds(net))):
        return [each for half in trapezium.halves() for each in ruled_maps(half, snap, depth + 1)]
    return [net]


def _in_step(line: Array, curve: Array, axis: Array) -> Array:
    """A line with the speed of a curve along an axis, so that the rulings between them are parallel."""
    levels = divided(curve) @ axis
    shares = (levels - levels[0]) / max(levels[-1] - levels[0], TINY)
    return (line[0] + shares[:, None] * (line[1] - line[0])) * curve[:, 2:]


def _folds(net: Array) -> bool:
    """Whether a ruling leaves either side outward, or nearly along it."""
    sides = divided(even_basis(len(net) - 1, 32) @ net.swapaxes(0, 1)) @ np.array([1, 1j])
    turns = (sides[:, 2:] - sides[:, :-2]).conj() * (sides[1] - sides[0])[1:-1]
    return bool((turns.imag < 0.1 * np.abs(turns)).any())
