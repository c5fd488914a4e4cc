"""The Bernstein basis, and the operations on control points that follow from it."""

from __future__ import annotations

from functools import cache
from math import comb

import numpy as np

from ..arrays import Array


def bases(degree: int, t: Array, count: int) -> list[Array]:
    """The bases of `degree`, `degree - 1`, ... (`count` of them, or down to 0), each (k + 1, *t.shape).

    B(i, k) = C(k, i) t^i (1 - t)^(k - i) is a product of positive terms, so it is stable at degree 32 and exact at both
    ends.
    """
    powers = np.empty((max(degree, 1) + 1, 2, *t.shape))
    powers[0], powers[1, 0], powers[1, 1] = 1, t, 1 - t
    for k in range(2, degree + 1):
        np.multiply(powers[k - 1], powers[1], out=powers[k])
    found = [powers[: k + 1, 0] * powers[k::-1, 1] for k in range(degree, max(degree - count, -1), -1)]
    for each in found:
        each *= _binomials(len(each) - 1, t.ndim)
    return found


@cache
def _binomials(degree: int, dimensions: int) -> Array:
    return np.array([comb(degree, k) for k in range(degree + 1)], float).reshape(-1, *[1] * dimensions)


def basis(degree: int, t: Array) -> Array:
    """The Bernstein matrix: (*t.shape, degree + 1)."""
    return bases(degree, t, 1)[0].transpose(*range(1, t.ndim + 1), 0)


def even_parameters(segments: int) -> Array:
    """i / n for i = 0 ... n: a running sum would miss 1."""
    return np.arange(segments + 1) / segments


def split(points: Array, t: float, axis: int = 0) -> tuple[Array, Array]:
    """De Casteljau's algorithm: the control points over [0, t] and over [t, 1] along an axis."""
    level = np.moveaxis(points, axis, 0)
    before, after = [level[0]], [level[-1]]
    while len(level) > 1:
        level = (1 - t) * level[:-1] + t * level[1:]
        before.append(level[0])
        after.append(level[-1])
    return np.stack(before, axis), np.stack(after[::-1], axis)


def elevate(points: Array, degree: int, axis: int = 0) -> Array:
    """The control points of the same curve at a higher degree, along an axis."""
    level = np.moveaxis(points, axis, 0)
    for k in range(len(level), degree + 1):
        share = (np.arange(1, k) / k).reshape(-1, *[1] * (level.ndim - 1))
        # Written as a step between neighbours, so that the equal points of a pole stay equal.
        level = np.concatenate([level[:1], level[1:] + share * (level[:-1] - level[1:]), level[-1:]])
    return np.moveaxis(level, 0, axis)
