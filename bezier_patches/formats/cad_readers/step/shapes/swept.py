"""Surfaces of extrusion and of revolution, which are analytic where the profile is a suitable line or circle."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import atan, tau

import numpy as np

from .....core import Array
from .....core.splines import UNBOUNDED, Cone, Extrusion, Frame, Plane, Range, Torus, revolution, stacked
from .....core.trimming import Piecewise
from .conics import Ellipse, OpenConic
from .curves import Curve, Line, Trimmed, samples
from .frames import PARALLEL, frame_of
from .surfaces import Analytic, Outline, Sided, Surface

#: How much larger than a face is the ball within which an endless profile is kept
_MARGIN = 1.1


@dataclass
class _Offset(Surface):
    """It has the shape of an analytic surface, but not that surface's parameters."""

    same: Analytic

    def under(self, outline: Outline) -> Sided:
        return self.same.under(outline)


@dataclass
class _Swept(Surface):
    profile: Curve

    @property
    def basis(self) -> tuple[Curve, bool]:
        """The profile without its trims, and whether the profile runs as that does."""
        curve, forward = self.profile, True
        while isinstance(curve, Trimmed):
            forward = forward == curve.forward
            curve = curve.basis
        return curve, forward

    @property
    def endless(self) -> bool:
        return self.profile.domain == UNBOUNDED and not isinstance(self.profile, Trimmed)

    @cached_property
    def analytic(self) -> Analytic | None:
        return None

    def offset(self, distance: float) -> Surface:
        return _Offset(self.analytic.offset(distance)) if self.analytic else super().offset(distance)


@dataclass
class Extruded(_Swept):
    """profile(u) + v vector"""

    vector: Array

    def __post_init__(self) -> None:
        self.periods = self.profile.period, 0.0

    @cached_property
    def analytic(self) -> Analytic | None:
        (curve, forward), along = self.basis, _unit(self.vector)
        if isinstance(curve, Line):
            normal = _unit(np.cross(curve.vector, along))
            return Analytic(Plane(frame_of(curve.origin, normal.tolist(), curve.vector)), forward=forward)
        if isinstance(curve, Ellipse) and (circle := _circle(curve)):
            frame, radius = circle
            if np.linalg.norm(np.cross(frame.axes[2], along)) < PARALLEL:
                return Analytic(Cone(frame, radius), forward=forward == bool(frame.axes[2] @ along > 0))
        return None

    def under(self, outline: Outline) -> Sided:
        if self.analytic:
            return self.analytic.under(outline)
        if self.endless:
            return Sided(self._extrusion(self.profile.within(*self.window(outline())[0])))
        return Sided(self._bounded)

    @cached_property
    def _bounded(self) -> Extrusion:
        return self._extrusion(self.profile.whole())

    def _extrusion(self, segments: list[Array]) -> Extrusion:
        nets = stacked(segments).copy()
        if nets.shape[2] == 4:  # Neighbours share a control point, so they must agree on its weight.
            nets[1:] *= np.cumprod(nets[:-1, -1, 3] / nets[1:, 0, 3])[:, None, None]
        degree = nets.shape[1] - 1
        knots = np.concatenate([[0], np.arange(len(nets) + 1.0).repeat(degree), [len(nets)]])
        return Extrusion(np.concatenate([nets[0, :1], *nets[:, 1:]]), degree, knots, self.vector)

    def rectangle(self, u: Range, v: Range) -> Sided:
        extrusion = self._extrusion(self.profile.within(*u))
        return Sided(Piecewise(*extrusion.sheet((0, extrusion.knots[-1]), v)), self.basis[1])

    def at(self, u: Array, v: Array) -> Array:
        return self.profile.at(u) + v[:, None] * self.vector

    def window(self, points: Array) -> tuple[Range, Range]:
        curve, _ = self.basis
        if isinstance(curve, Line | OpenConic):
            # The points are slid along the vector into a plane that holds the profile.
            x, y = (
                (curve.vector, np.cross(curve.vector, self.vector)) if isinstance(curve, Line) else (curve.x, curve.y)
            )
            normal = np.cross(x, y)
            heights = (points - curve.at(np.zeros(1))) @ normal / (self.vector @ normal)
            return curve.covering(*_ball(points - heights[:, None] * self.vector)), (heights.min(), heights.max())
        return curve.domain, self._bounded.extent(points)[1]


@dataclass
class Revolved(_Swept):
    """profile(v), turned by the angle u about the frame's z"""

    frame: Frame
    #: The unit of u, in radians
    angle: float

    def __post_init__(self) -> None:
        self.periods = tau / self.angle, self.profile.period

    def _radial(self, points: Array) -> Array:
        return self.frame.local(points)[..., :2] @ self.frame.axes[:2]

    def _side(self) -> Array:
        """The unit vector from the axis to the profile. If that crosses the axis, its start decides."""
        trimmed = isinstance(self.profile, Trimmed)
        points = samples(self.profile.whole()) if trimmed else self.profile.at(np.array([0.0, 1.0]))
        radial = self._radial(points)
        lengths = np.linalg.norm(radial, axis=1)
        return _unit(radial[lengths.argmax() if trimmed else int(lengths[0] <= PARALLEL * lengths[1])])

    @cached_property
    def analytic(self) -> Analytic | None:
        (curve, forward), axis = self.basis, self.frame.axes[2]
        if isinstance(curve, Line):
            side, along, point = self._side(), _unit(np.array(curve.vector)), np.array(curve.origin)
            frame = Frame.of(point - self._radial(point), axis, side)
            outward, around, rise = (frame.axes @ along).tolist()
            radius, aside, _ = frame.local(point).tolist()
            if abs(rise) < PARALLEL:
                return Analytic(Plane(frame), forward=forward == (outward < 0))
            if abs(around) < PARALLEL and abs(aside) <= PARALLEL * max(1, abs(radius)):
                return Analytic(Cone(frame, radius, atan(outward / rise)), forward=forward == (rise > 0))
        elif isinstance(curve, Ellipse) and (circle := _circle(curve)):
            (centre, (_, _, normal)), minor = circle
            major = float(np.linalg.norm(radial := self._radial(centre)))
            major, side = (major, radial) if major > PARALLEL * minor else (0.0, self._side())
            frame = Frame.of(centre - radial, axis, side)
            if np.linalg.norm(np.cross(normal, frame.axes[1])) < PARALLEL:
                return Analytic(Torus(frame, major, minor), forward=forward == bool(normal @ frame.axes[1] < 0))
        return None

    def under(self, outline: Outline) -> Sided:
        if self.analytic:
            return self.analytic.under(outline)
        return self.rectangle(*self.window(outline())) if self.endless else self.whole()

    def whole(self) -> Sided:
        return self.analytic.whole() if self.analytic and not isinstance(self.profile, Trimmed) else self._bounded

    @cached_property
    def _bounded(self) -> Sided:
        return Sided(self._turned(self.profile.whole(), (0, tau)))

    def _turned(self, segments: list[Array], angles: Range) -> Piecewise:
        breaks = np.arange(len(segments) + 1.0)
        return Piecewise(*revolution(stacked(segments), breaks, self.frame.origin, self.frame.axes[2], angles))

    def rectangle(self, u: Range, v: Range) -> Sided:
        return Sided(self._turned(self.profile.within(*v), (u[0] * self.angle, u[1] * self.angle)), self.basis[1])

    def at(self, u: Array, v: Array) -> Array:
        x, y, z = self.frame.local(self.profile.at(v)).T
        cos, sin = np.cos(u * self.angle), np.sin(u * self.angle)
        return self.frame.origin + np.stack([x * cos - y * sin, x * sin + y * cos, z], axis=1) @ self.frame.axes

    def window(self, points: Array) -> tuple[Range, Range]:
        curve, axis = self.basis[0], self.frame.axes[2]
        # Turning keeps a point's distance from any point of the axis.
        centre = points.mean(axis=0) - self._radial(points.mean(axis=0))
        low, high = curve.covering(centre, _MARGIN * np.linalg.norm(points - centre, axis=1).max())
        if isinstance(curve, OpenConic):
            reach = PARALLEL * np.linalg.norm(curve.x)
            if max(np.linalg.norm(self._radial(curve.centre)), np.linalg.norm(np.cross(curve.x, axis))) < reach:
                low = 0.0  # Turned about its own axis, one half of it makes the whole surface.
        return (0, self.periods[0]), (low, high)


def _circle(curve: Ellipse) -> tuple[Frame, float] | None:
    """Its frame and radius, if it is one."""
    a, b = float(np.linalg.norm(curve.x)), float(np.linalg.norm(curve.y))
    return (Frame.of(curve.centre, np.cross(curve.x, curve.y), curve.x), a) if abs(a - b) <= PARALLEL * a else None


def _ball(points: Array) -> tuple[Array, float]:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre, _MARGIN * float(np.linalg.norm(points - centre, axis=1).max())


def _unit(vector: Array) -> Array:
    if not (length := np.linalg.norm(vector)) > 0:
        raise ValueError("expected a profile that sweeps an area, found one that moves along itself")
    return vector / length
