"""What every surface offers, and the analytic and rectangular trimmed ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import acos, cos, pi, sin, tan, tau
from typing import NamedTuple, TypeAlias

import numpy as np

from .....core import Array
from .....core.faces import Support
from .....core.splines import Cone, Frame, Plane, Range, Torus, angular
from .....core.trimming import Piecewise

#: Gives points (N, 3) along a face's edges. Few surfaces need them.
Outline: TypeAlias = Callable[[], Array]
_NO_PARAMETERS = "expected a surface with parameters of its own, found the offset of a swept one"


class Sided(NamedTuple):
    support: Support
    #: Whether the file's surface points as the support does
    forward: bool = True


class Surface:
    #: After how much of u and of v it repeats, or 0
    periods = 0.0, 0.0

    def under(self, outline: Outline) -> Sided:
        """The support of a face that has edges."""
        return self.whole()

    def whole(self) -> Sided:
        """The support of a face that has none."""
        raise ValueError("expected edges on a surface that has no end, found none")

    def rectangle(self, u: Range, v: Range) -> Sided:
        raise ValueError(_NO_PARAMETERS)

    def at(self, u: Array, v: Array) -> Array:
        """(T,), (T,) -> (T, 3)"""
        raise ValueError(_NO_PARAMETERS)

    def window(self, points: Array) -> tuple[Range, Range]:
        """Ranges of u and v that hold its points (N, 3)."""
        raise ValueError(_NO_PARAMETERS)

    def offset(self, distance: float) -> Surface:
        raise ValueError("expected the offset of a plane, cylinder, cone, sphere or torus, found one that is not exact")


@dataclass
class Analytic(Surface):
    shape: Plane | Cone | Torus
    #: The unit of its angles, in radians
    angle: float = 1.0
    forward: bool = True
    #: A torus whose tube crosses its axis has an outer part like an apple, and an inner one like a lemon. This says
    #: whether the file chose the outer one. The chosen part points outward.
    outer: bool | None = None

    def __post_init__(self) -> None:
        u, v = angular(self.shape)
        self.units = self.angle if u else 1.0, self.angle if v else 1.0
        self.periods = u * tau / self.angle, v * tau / self.angle

    def under(self, outline: Outline) -> Sided:
        shape = self.shape
        if isinstance(shape, Cone) and shape.angle:
            # Past its apex a cone is the one with the opposite angle, whose radius is positive there.
            if shape.radius + shape.frame.local(outline())[:, 2].mean() * tan(shape.angle) < 0:
                shape = Cone(shape.frame, -shape.radius, -shape.angle)
        elif isinstance(shape, Torus) and 0 < shape.major < shape.minor and self.outer is None:
            x, y, z = shape.frame.local(outline()).T
            apple, lemon = (np.abs(np.hypot(np.hypot(x, y) - s * shape.major, z) - shape.minor).sum() for s in (1, -1))
            # The product of the derivatives turns into the tube where the tube is past the axis.
            return Sided(shape, self.forward == bool(apple <= lemon))
        return Sided(shape, self.forward)

    def whole(self) -> Sided:
        if not isinstance(shape := self.shape, Torus):
            return super().whole()
        if not 0 < shape.major < shape.minor:
            return Sided(shape, self.forward)
        shape = shape._replace(major=-shape.major) if self.outer is False else shape
        pole = acos(-shape.major / shape.minor)
        return Sided(Piecewise(*shape.sheet((0, tau), (-pole, pole))), self.forward)

    def rectangle(self, u: Range, v: Range) -> Sided:
        (a, b), shape = self.units, self._signed()
        if isinstance(shape, Torus) and not shape.major:
            v = max(v[0], -pi / 2 / b), min(v[1], pi / 2 / b)
        return Sided(Piecewise(*shape.sheet((a * u[0], a * u[1]), (b * v[0], b * v[1]))), self.forward)

    def at(self, u: Array, v: Array) -> Array:
        shape, u, v = self._signed(), u * self.units[0], v * self.units[1]
        if isinstance(shape, Plane):
            local = [u, v, 0 * u]
        elif isinstance(shape, Cone):
            radius = shape.radius + v * tan(shape.angle)
            local = [radius * np.cos(u), radius * np.sin(u), v]
        else:
            radius = shape.major + shape.minor * np.cos(v)
            local = [radius * np.cos(u), radius * np.sin(u), shape.minor * np.sin(v)]
        return shape.frame.origin + np.stack(local, axis=1) @ shape.frame.axes

    def window(self, points: Array) -> tuple[Range, Range]:
        (u0, u1), (v0, v1) = self.shape.extent(points)
        return (u0 / self.units[0], u1 / self.units[0]), (v0 / self.units[1], v1 / self.units[1])

    def offset(self, distance: float) -> Analytic:
        shape, distance = self.shape, distance if self.forward else -distance
        origin, axes = shape.frame
        if isinstance(shape, Plane):
            return replace(self, shape=Plane(Frame(origin + distance * axes[2], axes)))
        if isinstance(shape, Cone):
            moved = Frame(origin - distance * sin(shape.angle) * axes[2], axes)
            if (radius := shape.radius + distance * cos(shape.angle)) > 0 or shape.angle:
                return replace(self, shape=Cone(moved, radius, shape.angle))
        elif shape.minor + distance > 0:
            return replace(self, shape=shape._replace(minor=shape.minor + distance))
        raise ValueError("expected an offset that leaves a positive radius, found one that does not")

    def _signed(self) -> Plane | Cone | Torus:
        """The shape whose formula gives the chosen part of a torus."""
        if isinstance(self.shape, Torus) and self.outer is False:
            return self.shape._replace(major=-self.shape.major)
        return self.shape


@dataclass
class Rectangular(Surface):
    """A part of a surface, which keeps that surface's parameters."""

    basis: Surface
    u: Range
    v: Range
    forward: bool

    def __post_init__(self) -> None:
        self.periods = self.basis.periods

    def _turned(self, sided: Sided) -> Sided:
        return Sided(sided.support, sided.forward == self.forward)

    def under(self, outline: Outline) -> Sided:
        return self._turned(self.basis.under(outline))

    def whole(self) -> Sided:
        return self.rectangle(self.u, self.v)

    def rectangle(self, u: Range, v: Range) -> Sided:
        return self._turned(self.basis.rectangle(u, v))

    def at(self, u: Array, v: Array) -> Array:
        return self.basis.at(u, v)

    def window(self, points: Array) -> tuple[Range, Range]:
        return self.basis.window(points)

    def offset(self, distance: float) -> Surface:
        return replace(self, basis=self.basis.offset(distance if self.forward else -distance))
