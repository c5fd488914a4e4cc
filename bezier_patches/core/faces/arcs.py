"""Curves in space, and their parts as they lie in a face's parameters.

Every side of a patch is an exact part of one curve, and the patch across it uses the same curve. That is what closes
a body, however far its faces are apart.

Arcs come one at a time, so their points are complex numbers in plain lists.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from math import comb
from operator import mul
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import basis
from ..trimming import nodes

#: The shares of an arc at which its parameters are known
NODES = nodes(9)
SHARES: list[float] = NODES.tolist()
#: From an arc's points to the factors of the powers of 2 share - 1, highest first
TO_POWERS = np.linalg.inv(np.vander(2 * NODES - 1))
_FROM_RISING = TO_POWERS[-2::-1].copy()
_SLOPE: list[float] = (2 * np.arange(8, -1, -1) * (-1.0) ** np.arange(7, -2, -1) @ TO_POWERS).tolist()
#: The integral of (x y' - y x') / 2 along an arc, as a bilinear form in its points' x and y
_AREA = (
    TO_POWERS.T
    @ np.array([[(j - i) / (i + j) if (i + j) % 2 else 0 for j in range(8, -1, -1)] for i in range(8, -1, -1)])
    @ TO_POWERS
)


class Unfit(ValueError):
    """A face that cannot be made into patches. The message says why."""


class Span(NamedTuple):
    """Arcs lie in its own parameters times the `scale`, where lengths are about those in space."""

    net: Array  # homogeneous
    scale: tuple[float, float]
    flat: bool


@dataclass(eq=False, slots=True)
class Vertex:
    """A point that is given, or lies on a curve, or else is wherever the first curve that ends at it does."""

    point: Array | None = None
    curve: Curve | None = None
    t: float = 0.0
    #: How far it is from the face that is being cut
    gap: float = 0.0


@dataclass(eq=False, slots=True)
class Curve:
    """One Bézier segment. A cut across a face has only its path in a span until `cuts` gives it control points."""

    start: Vertex
    end: Vertex
    points: Array | None = None  # (degree + 1, D + 1) homogeneous
    #: The vertices inside it, by parameter. Faces reuse each other's, since two that nearly agreed would leave a stub.
    marks: dict[float, Vertex] = field(default_factory=dict)
    span: Span | None = None
    path: list[complex] = field(default_factory=list)

    def controls(self) -> Array:
        assert self.points is not None
        return self.points

    def at(self, t: Array | float) -> Array:
        """(..., D)"""
        points, t = self.controls(), np.asarray(t)[..., None]
        rising, falling, binomials = _terms(len(points) - 1)
        values = (t**rising * (1 - t) ** falling * binomials) @ points
        return values[..., :-1] / values[..., -1:]

    def mark(self, t: float, slack: float) -> tuple[float, Vertex]:
        """The vertex within `slack` of a parameter, or else a new one there."""
        nearest = min(self.marks, key=lambda other: abs(other - t), default=np.inf)
        if abs(nearest - t) <= slack:
            return nearest, self.marks[nearest]
        return t, self.marks.setdefault(t, Vertex(None, self, t))


@dataclass(eq=False, slots=True)
class Arc:
    """A curve from t0 to t1, with the face on its left."""

    curve: Curve
    t0: float
    t1: float
    start: Vertex
    end: Vertex
    #: Its points at the `NODES`, or only its ends if it is a line at an even speed
    path: list[complex]
    #: How far the curve is from the face
    gap: float = 0.0
    _tangents: tuple[complex, complex] | None = None
    _factors: list[complex] | None = None

    def reversed(self) -> Arc:
        return Arc(self.curve, self.t1, self.t0, self.end, self.start, self.path[::-1], self.gap)

    def along(self, path: list[complex]) -> Arc:
        return Arc(self.curve, self.t0, self.t1, self.start, self.end, path, self.gap)

    def at(self, share: float) -> complex:
        path = self.path
        if len(path) == 2:
            return path[0] + share * (path[1] - path[0])
        if self._factors is None:
            self._factors = TO_POWERS.dot(path).tolist()
        point, x = 0j, 2 * share - 1
        for factor in self._factors:
            point = point * x + factor
        return point

    def tangents(self) -> tuple[complex, complex]:
        """Its directions at its start and end."""
        if self._tangents is None:
            self._tangents = _direction(self.path), -_direction(self.path[::-1])
        return self._tangents

    def split(self, t: float, vertex: Vertex) -> tuple[Arc, Arc]:
        share, path = (t - self.t0) / (self.t1 - self.t0), self.path
        if len(path) == 2:
            inner = [self.at(share)]
        else:
            inner = (interpolation(np.append(share * NODES[1:], share + (1 - share) * NODES[1:-1])) @ path).tolist()
        joint = len(inner) // 2
        return (
            Arc(self.curve, self.t0, t, self.start, vertex, [path[0], *inner[: joint + 1]], self.gap),
            Arc(self.curve, t, self.t1, vertex, self.end, [*inner[joint:], path[-1]], self.gap),
        )


def cut_between(start: Vertex, end: Vertex, path: list[complex]) -> Arc:
    """The whole of a new curve."""
    return Arc(Curve(start, end, path=path), 0.0, 1.0, start, end, path, max(start.gap, end.gap))


def pulled(points: Array, start: Vertex, end: Vertex) -> Array:
    """A homogeneous segment that ends at two vertices. It is sheared, so it stays as smooth as it was."""
    assert start.point is not None
    assert end.point is not None
    targets, ends = [[*start.point.tolist(), 1], [*end.point.tolist(), 1]], points[:: len(points) - 1]
    if targets == ends.tolist():
        return points
    return points + points[:, -1:] * _shear(len(points)).dot(targets - ends / ends[:, -1:])


@cache
def _shear(size: int) -> Array:
    return np.linspace((1, 0), (0, 1), size)


def interpolation(shares: Array | float) -> Array:
    """The weights (..., 9) of an arc's points at other shares of it."""
    x = 2 * np.asarray(shares)[..., None] - 1
    return x.repeat(8, axis=-1).cumprod(axis=-1) @ _FROM_RISING + TO_POWERS[-1]


def at_nodes(path: list[complex]) -> list[complex]:
    return [path[0] + share * (path[1] - path[0]) for share in SHARES] if len(path) == 2 else path


@cache
def node_basis(degree: int) -> Array:
    return basis(degree, NODES)


@cache
def _terms(degree: int) -> tuple[Array, ...]:
    """The powers of t and of 1 - t, and the binomials. For a few points they are quicker than `basis`."""
    return tuple(np.array([(k, degree - k, comb(degree, k)) for k in range(degree + 1)], float).T.copy())


def swept(arc: Arc, origin: complex) -> float:
    """The area that the line from a point to the arc sweeps, which is positive anticlockwise."""
    if len(arc.path) == 2:
        return cross(arc.path[0] - origin, arc.path[1] - origin) / 2
    path = np.array(arc.path) - origin
    return float(path.real.dot(_AREA.dot(path.imag)))


def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


def _direction(path: list[complex]) -> complex:
    """The tangent at the start, or the first chord where the speed there is too low to trust."""
    chord = path[1] - path[0]
    if len(path) == 2:
        return chord
    slope = sum(map(mul, _SLOPE, path)) * SHARES[1]
    return slope if abs(slope - chord) < 0.3 * abs(chord) else chord
