"""The planes, quadrics, tori and extrusions of CAD formats, and their arcs, as exact Bézier nets.

A surface has the parameters of ISO 10303-42, in which u turns about the frame's z. Its nets agree with those at the
breaks between spans, and wherever a parameter is a length. Between the breaks of an angle they do not: see `angles`.
"""

from __future__ import annotations

from math import ceil, inf, pi, tan, tau
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array
from .spans import knot_spans

Range: TypeAlias = tuple[float, float]
UNBOUNDED: Range = (-inf, inf)
#: An angle this near to a quarter or a whole turn is that, written with few digits.
_ROUNDING = 2e-5


class Sheet(NamedTuple):
    """A rectangle of an elementary surface."""

    nets: Array  # (U V, m + 1, n + 1, 3 or 4), spans of u fastest
    breaks_u: Array  # (U + 1,)
    breaks_v: Array  # (V + 1,)

    def swapped(self) -> Sheet:
        """The same surface with u and v exchanged, which turns it over."""
        grid = self.nets.reshape(len(self.breaks_v) - 1, -1, *self.nets.shape[1:]).transpose(1, 0, 3, 2, 4)
        return Sheet(grid.reshape(-1, *grid.shape[2:]), self.breaks_v, self.breaks_u)


class Frame(NamedTuple):
    origin: Array  # (3,)
    axes: Array  # (3, 3) the unit vectors x, y and z as rows

    @classmethod
    def of(cls, origin: Array, z: Array, x: Array) -> Frame:
        """Make a right-handed frame. As in STEP, only the part of x that is square to z counts."""
        z = _unit(z)
        y = _unit(np.cross(z, x))
        return cls(origin, np.array([np.cross(y, z), y, z]))

    def local(self, points: Array) -> Array:
        return (points - self.origin) @ self.axes.T

    def placed(self, points: Array) -> Array:
        """Homogeneous points (..., 4) in the frame -> in space"""
        return np.concatenate([points[..., :3] @ self.axes + points[..., 3:] * self.origin, points[..., 3:]], axis=-1)


class Plane(NamedTuple):
    """origin + u x + v y"""

    frame: Frame

    def sheet(self, u: Range, v: Range) -> Sheet:
        x, y = _ends(u), _ends(v)
        net = self.frame.origin + x[:, None, None] * self.frame.axes[0] + y[:, None] * self.frame.axes[1]
        return Sheet(net[None], x, y)

    def extent(self, points: Array) -> tuple[Range, Range]:
        """Ranges that hold the part of the surface within the convex hull of points (N, 3)."""
        x, y, _ = self.frame.local(points).T
        return (x.min(), x.max()), (y.min(), y.max())


class Cone(NamedTuple):
    """At the height v its radius is radius + v tan(angle). An angle of 0 makes a cylinder."""

    frame: Frame
    radius: float
    angle: float = 0.0

    def sheet(self, u: Range, v: Range) -> Sheet:
        z = _ends(v)
        return _revolved(self.frame, np.stack([self.radius + z * tan(self.angle), z, np.ones(2)], axis=1)[None], u, z)

    def extent(self, points: Array) -> tuple[Range, Range]:
        z = self.frame.local(points)[:, 2]
        low, high = z.min(), z.max()
        if self.angle and low < (apex := -self.radius / tan(self.angle)) < high:
            low, high = (apex, high) if np.median(z) > apex else (low, apex)
        return (0, tau), (low, high)


class Disc(NamedTuple):
    """A plane in polar coordinates, with v as the radius."""

    frame: Frame

    def sheet(self, u: Range, v: Range) -> Sheet:
        radii = _ends(v)
        return _revolved(self.frame, np.stack([radii, np.zeros(2), np.ones(2)], axis=1)[None], u, radii)

    def extent(self, points: Array) -> tuple[Range, Range]:
        return (0, tau), (0, np.hypot(*self.frame.local(points).T[:2]).max())


class Torus(NamedTuple):
    """v turns about the tube, from its outer equator towards z. A major radius of 0 makes a sphere."""

    frame: Frame
    major: float
    minor: float

    def sheet(self, u: Range, v: Range) -> Sheet:
        breaks = angle_breaks(v)
        x, y, w = np.moveaxis(unit_arcs(breaks), -1, 0)
        return _revolved(self.frame, np.stack([self.major * w + self.minor * x, self.minor * y, w], axis=-1), u, breaks)

    def extent(self, points: Array) -> tuple[Range, Range]:
        return (0, tau), ((0, tau) if self.major else (-pi / 2, pi / 2))


class Extrusion(NamedTuple):
    """curve(u) + v direction"""

    points: Array  # (A, 3), or homogeneous (A, 4)
    degree: int
    knots: Array
    direction: Array  # (3,)

    def sheet(self, u: Range, v: Range) -> Sheet:
        spans, heights = knot_spans(len(self.points), self.degree, self.knots, u), _ends(v)
        starts = self.knots[spans.points[:, -1]].clip(*u)
        stop = min(u[1], self.knots[spans.points[-1, -1] + 1])
        nets = np.repeat((spans.matrices @ self.points[spans.points])[:, :, None], 2, axis=2)
        nets[..., :3] += heights[:, None] * self.direction * (nets[..., 3:] if nets.shape[3] == 4 else 1)
        return Sheet(nets, np.append(starts, stop), heights)

    def extent(self, points: Array) -> tuple[Range, Range]:
        along = _unit(self.direction) / np.linalg.norm(self.direction)
        own = self.points[:, :3] @ along / (self.points[:, 3] if self.points.shape[1] == 4 else 1)
        heights = points @ along
        domain = self.knots[self.degree], self.knots[len(self.points)]
        return domain, (heights.min() - own.max(), heights.max() - own.min())


Elementary: TypeAlias = Plane | Cone | Disc | Torus | Extrusion


def angular(surface: Elementary) -> tuple[bool, bool]:
    """Whether u and v are angles."""
    return isinstance(surface, Cone | Disc | Torus), isinstance(surface, Torus)


def angle_breaks(angles: Range) -> Array:
    """Cut a range of at most a turn into equal spans of at most a quarter."""
    start, stop = _ends(angles)
    if stop - start > tau * 1.01:
        raise ValueError(f"expected angles that span at most a turn, found {start:g} to {stop:g}")
    if abs(stop - start - tau) < _ROUNDING:
        stop = start + tau
    return np.linspace(start, stop, max(1, ceil((stop - start - _ROUNDING) / (pi / 2))) + 1)


def unit_arcs(breaks: Array) -> Array:
    """The unit circle between angles (S + 1,) -> homogeneous quadratics (S, 3, 3)"""
    start, stop = breaks[:-1], breaks[1:]
    angles = np.stack([start, (start + stop) / 2, stop], axis=1)
    arcs = np.stack([np.cos(angles), np.sin(angles), np.ones_like(angles)], axis=-1)
    arcs[:, 1, 2] = np.cos((stop - start) / 2)
    # So that a pole is one point, and a circle closes, though π was written with 15 digits.
    return np.where(np.abs(arcs) < 1e-14, 0, arcs)


def ellipse(centre: Array, x: Array, y: Array, angles: Range) -> Array:
    """centre + x cos t + y sin t, in D dimensions -> homogeneous quadratics (S, 3, D + 1)"""
    arcs = unit_arcs(angle_breaks(angles))
    return np.concatenate([arcs @ np.array([x, y, centre]), arcs[..., 2:]], axis=-1)


def _revolved(frame: Frame, profile: Array, u: Range, breaks_v: Array) -> Sheet:
    """Turn homogeneous segments (V, n + 1, 3) of radius and height about z."""
    return revolved_arcs(frame, profile, angle_breaks(u), breaks_v)


def revolved_arcs(frame: Frame, profile: Array, breaks_u: Array, breaks_v: Array) -> Sheet:
    """The same between any angles (U + 1,) that are less than half a turn apart."""
    nets = unit_arcs(breaks_u)[None, :, :, None, [0, 1, 2, 2]] * profile[:, None, None, :, [0, 0, 1, 2]]
    return Sheet(frame.placed(nets.reshape(-1, *nets.shape[2:])), breaks_u, breaks_v)


def _ends(bounds: Range) -> Array:
    if not -inf < bounds[0] < bounds[1] < inf:
        raise ValueError(f"expected a finite range that rises, found {bounds[0]:g} to {bounds[1]:g}")
    return np.array(bounds, np.float64)


def _unit(vector: Array) -> Array:
    if not (length := np.linalg.norm(vector)) > 0:
        raise ValueError("expected axes that have a length and are not parallel, found others")
    return vector / length
