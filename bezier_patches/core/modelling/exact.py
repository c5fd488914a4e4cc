"""Revolve and extrude, which need no approximation."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..checks import check_numbers
from ..geometry import Surface, cartesian, elevate, homogeneous
from .curves import SAME, as_curve, as_vector, direction, is_closed, length, size_of, weighted
from .sheets import surface_of

#: An angle this near to a multiple of a right angle is that multiple, rounded to single precision.
_ROUNDING = 1e-6


def extrude(curve: ArrayLike, vector: ArrayLike, *, cap: bool = False) -> Surface:
    """Move a curve along a vector. `cap` closes the ends of a flat closed curve."""
    return extrude_all([as_curve(curve)], vector, cap=cap)


def extrude_all(curves: Sequence[Array], vector: ArrayLike, *, cap: bool = False) -> Surface:
    step = np.append(as_vector(vector, "the vector"), 0)
    for curve in curves:
        if size_of(np.cross(cartesian(curve), direction(step[:3]))) <= SAME * size_of(curve):
            raise ValueError("expected a curve that leaves the direction of extrusion, found a line along it")
    return surface_of([np.stack([curve, curve + curve[..., 3:] * step], axis=2)[:, None] for curve in curves], cap)


def revolve(
    curve: ArrayLike,
    axis: ArrayLike = (0, 0, 1),
    origin: ArrayLike = (0, 0, 0),
    angle: float = 2 * math.pi,
    *,
    cap: bool = False,
) -> Surface:
    """Turn a curve about the axis through `origin`, by the right-hand rule. `cap` closes the flat ends."""
    return revolve_all([as_curve(curve)], axis, origin, angle, cap=cap)


def revolve_all(
    curves: Sequence[Array], axis: ArrayLike, origin: ArrayLike, angle: float, *, cap: bool = False
) -> Surface:
    along, centre = direction(as_vector(axis, "the axis")), as_vector(origin, "the origin", may_be_zero=True)
    check_numbers(angle=angle)
    if not _ROUNDING < abs(angle) <= 2 * math.pi + _ROUNDING:
        raise ValueError(f"expected an angle of at most a full turn that is not zero, found {float(angle):g} radians")
    arcs = _arcs(float(angle))
    if cap and not is_closed(arcs):
        curves = [_closed_to_axis(curve, along, centre) for curve in curves]
    return surface_of([_revolved(curve, along, centre, arcs) for curve in curves], cap)


def _arcs(angle: float) -> Array:
    """(B, 3, 3) the cosine, sine and weight of the control points of unit arcs, each of at most a right angle."""
    quarters = angle / (math.pi / 2)
    quarters = round(quarters) if abs(quarters - round(quarters)) < _ROUNDING else quarters
    count = max(1, math.ceil(abs(quarters)))
    half = quarters * math.pi / 4 / count
    turns = half * (2 * np.arange(count)[:, None] + np.arange(3))
    weights = np.broadcast_to([1, math.cos(half), 1], turns.shape)
    circle = np.stack([np.cos(turns), np.sin(turns)], axis=-1) / weights[..., None]
    # Right angles give whole numbers, so that a full turn ends exactly where it began.
    circle = np.where(np.abs(circle - circle.round()) < 1e-14, circle.round(), circle)
    return np.concatenate([circle, weights[..., None]], axis=-1)


def _feet_and_radii(curve: Array, axis: Array, origin: Array) -> tuple[Array, Array]:
    """Each control point as the nearest point of the axis and the step from there, both (S, degree + 1, 3)."""
    points = cartesian(curve)
    feet = origin + ((points - origin) * axis).sum(axis=-1, keepdims=True) * axis
    radii = points - feet
    return feet, np.where(length(radii)[..., None] > SAME * size_of(curve), radii, 0)


def _revolved(curve: Array, axis: Array, origin: Array, arcs: Array) -> Array:
    feet, radii = (part[:, None, :, None] for part in _feet_and_radii(curve, axis, origin))
    if not radii.any():
        raise ValueError("expected a curve that leaves the axis, found a line along it")
    cosine, sine, weight = (arcs[None, :, None, :, k, None] for k in range(3))
    return weighted(feet + cosine * radii + sine * np.cross(axis, radii), weight * curve[:, None, :, None, 3:])


def _closed_to_axis(curve: Array, axis: Array, origin: Array) -> Array:
    """An open profile with lines from its ends to the axis, or from end to end if they are level."""

    def line(start: Array, end: Array) -> Array:
        return elevate(homogeneous(np.array([[start, end]])), curve.shape[1] - 1, axis=1)

    if is_closed(curve):
        return curve
    (feet, radii), first, last = _feet_and_radii(curve, axis, origin), curve[0, 0, :3], curve[-1, -1, :3]
    if length(feet[0, 0] - feet[-1, -1]) <= SAME * size_of(curve):
        return np.concatenate([curve, line(last, first)])
    before = [line(feet[0, 0], first)] if radii[0, 0].any() else []
    after = [line(last, feet[-1, -1])] if radii[-1, -1].any() else []
    return np.concatenate([*before, curve, *after])
