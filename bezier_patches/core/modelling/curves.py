"""Checking and measuring curves. Past `as_curve`, a curve is homogeneous and has the weight 1 at every joint."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import TINY, Array
from ..checks import WrongType, as_floats
from ..geometry import basis, cartesian, even_parameters, homogeneous
from ..limits import MAX_COORDINATE, MAX_DEGREE

#: Points within this share of a curve's size are the same point. That covers Blender's single precision.
SAME = 1e-5


def as_curve(value: ArrayLike, what: str = "the curve") -> Array:
    """A checked copy (S, degree + 1, 4), without segments of no length, and with no gap at any joint."""
    given = as_floats(value, what)
    if given.ndim != 3 or given.shape[2] not in (3, 4) or not len(given) or not 2 <= given.shape[1] <= MAX_DEGREE + 1:
        wanted = f"(segments, degree + 1, 3 or 4) and a degree from 1 to {MAX_DEGREE}"
        raise ValueError(f"expected {what} to have the shape {wanted}, found the shape {given.shape}")
    _check_finite(given, what)
    curve = homogeneous(given)
    if (curve[..., 3] <= 0).any():
        raise ValueError(f"expected positive weights in {what}, found {curve[..., 3].min():g}")
    points, near = cartesian(curve), SAME * size_of(curve)
    gaps = length(points[1:, 0] - points[:-1, -1])
    if (gaps > near).any():
        found = f"a gap of {gaps.max():g} after segment {gaps.argmax()}"
        raise ValueError(f"expected the segments of {what} to lie end to end, found {found}")
    curve = standard(curve[length(np.ptp(points, axis=1)) > near / 10])
    if not len(curve):
        raise ValueError(f"expected {what} to have a length, found a single point")
    curve[1:, 0] = curve[:-1, -1]
    if length(curve[0, 0] - curve[-1, -1]) <= near:
        curve[-1, -1] = curve[0, 0]
    return curve


def as_curves(values: Iterable[ArrayLike]) -> list[Array]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise WrongType.of("a list of curves", values)
    return [as_curve(value, f"curve {k}") for k, value in enumerate(values)]


def as_vector(value: ArrayLike, what: str, *, may_be_zero: bool = False) -> Array:
    vector = as_floats(value, what)
    if vector.shape != (3,):
        raise ValueError(f"expected three numbers as {what}, found the shape {vector.shape}")
    _check_finite(vector, what)
    if not (may_be_zero or length(vector) > 0):
        raise ValueError(f"expected {what} to have a length, found zero")
    return vector


def _check_finite(values: Array, what: str) -> None:
    if not (np.abs(values) <= MAX_COORDINATE).all():
        raise ValueError(f"expected finite numbers in {what}, found {np.abs(values).max():g}")


def standard(curve: Array) -> Array:
    """The same segments with end weights of 1. Weights w and w r^i give one shape, at different parameters."""
    share = even_parameters(curve.shape[1] - 1)[:, None]
    scaled = curve / (curve[:, :1, 3:] ** (1 - share) * curve[:, -1:, 3:] ** share)
    scaled[:, [0, -1], 3] = 1
    return scaled


def weighted(points: Array, weights: Array) -> Array:
    """Homogeneous points (..., 4) from points (..., 3) and weights (..., 1)."""
    return homogeneous(points) * weights


def length(vectors: Array) -> Array:
    """(..., D) -> (...)"""
    return np.linalg.norm(vectors, axis=-1)


def direction(vectors: Array) -> Array:
    """Unit vectors (..., D). A zero vector stays zero."""
    return vectors / np.maximum(length(vectors), TINY)[..., None]


def size_of(points: Array) -> float:
    """The diagonal of the box around control points (..., 3 or 4)."""
    return float(length(np.ptp(cartesian(points).reshape(-1, 3), axis=0)))


def is_closed(curve: Array) -> bool:
    """This also takes a sheet with its two directions along the first two axes."""
    return bool(np.array_equal(curve[0, 0], curve[-1, -1]))


def reverse(curve: Array) -> Array:
    return curve[::-1, ::-1]


def points_on(curve: Array, t: Array) -> Array:
    """(S, T, 3) at the parameters (T,) of every segment."""
    return cartesian(basis(curve.shape[1] - 1, t) @ curve)


def velocities_on(curve: Array, t: Array) -> Array:
    """(S, T, 3) the derivatives of `points_on`."""
    degree = curve.shape[1] - 1
    value, slope = basis(degree, t) @ curve, degree * basis(degree - 1, t) @ np.diff(curve, axis=1)
    return (slope[..., :3] - cartesian(value) * slope[..., 3:]) / value[..., 3:]


def end_tangents(curve: Array) -> tuple[Array, Array]:
    """The unit tangents (S, 3) at the start and the end of each segment, even where a handle has no length."""

    def leaving(points: Array) -> Array:
        steps = points - points[:, :1]
        first = (length(steps) > SAME * length(steps).max(axis=1, keepdims=True)).argmax(axis=1)
        return direction(steps[np.arange(len(steps)), first])

    return leaving(cartesian(curve)), -leaving(cartesian(curve)[:, ::-1])


def area_vector(points: Array) -> Array:
    """(3,) the normal of the closed polygon (N, 3), as long as its area is large."""
    centred = points - points.mean(axis=0)
    return np.cross(centred, np.roll(centred, -1, axis=0)).sum(axis=0) / 2


def turned(vectors: Array, start: Array, end: Array) -> Array:
    """Vectors (..., 3) under the least rotation that takes the unit vector `start` to `end`, as two reflections."""
    for normal in (direction(start + end), end):
        vectors = vectors - 2 * (vectors * normal).sum(axis=-1, keepdims=True) * normal
    return vectors
