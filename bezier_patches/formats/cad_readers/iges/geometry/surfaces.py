"""Surface entities as the supports of faces, with how the file's parameters become the support's."""

from __future__ import annotations

from math import radians, tau
from typing import NamedTuple

import numpy as np

from .....core import Array
from .....core.geometry import is_rational
from .....core.splines import Cone, Frame, Plane, Torus, bezier_nets, revolution
from .....core.trimming import Piecewise
from ..file import Entity, File, Once, moved
from .curves import CIRCLE, FROM_POWERS, Curve, Curves, bounded, rising, spans_within, weighted
from .ruled import ruled
from .supports import Shape, moved_shape, offset

PLANE, _CUBIC, _RULED, _REVOLVED, _TABULATED, _SPLINE, OFFSET = 108, 114, 118, 120, 122, 128, 140
_FLAT, _CYLINDER, _CONE, _SPHERE, _TORUS = 190, 192, 194, 196, 198
#: The surfaces that have no end
ENDLESS = (_FLAT, _CYLINDER, _CONE)
SURFACES = (PLANE, _CUBIC, _RULED, _REVOLVED, _TABULATED, _SPLINE, OFFSET, *ENDLESS, _SPHERE, _TORUS)
_POINT, _DIRECTION = 116, 123


class Surface(NamedTuple):
    shape: Shape
    #: Whether the file's u and v are angles, which the nets follow only at their breaks
    angular: tuple[bool, bool] = (False, False)
    #: The shape's u is first + second * the file's
    u_map: tuple[float, float] = (0, 1)
    #: False if curves in the file's parameters cannot be redrawn in the shape's
    charted: bool = True


class Surfaces:
    def __init__(self, file: File, curves: Curves) -> None:
        self._file, self._curves = file, curves
        self.of = Once(self._placed)

    def _placed(self, entity: Entity) -> Surface:
        with self._file.inside(entity):
            surface = self._unmoved(entity)
        if (matrix := self._file.matrix(entity)) is not None:
            surface = surface._replace(shape=moved_shape(surface.shape, matrix))
        if isinstance(surface.shape, Piecewise):
            bounded(surface.shape.nets)
            rising(surface.shape.breaks_u, entity)
            rising(surface.shape.breaks_v, entity)
        return surface

    def _unmoved(self, entity: Entity) -> Surface:
        if entity.kind not in SURFACES:
            raise ValueError(f"expected a surface of a kind that can be read, found {entity}")
        convert = {
            PLANE: _plane,
            _CUBIC: _cubic,
            _RULED: self._ruled,
            _REVOLVED: self._revolved,
            _TABULATED: self._tabulated,
            _SPLINE: self._spline,
            OFFSET: self._offset,
        }
        return convert.get(entity.kind, self._analytic)(entity)

    def _curve(self, entity: Entity, index: int) -> Curve:
        return self._curves.whole(self._file.at(entity, index))

    def _spline(self, entity: Entity) -> Surface:
        a, b, m, n = entity.count(1) + 1, entity.count(2) + 1, entity.count(3), entity.count(4)
        knots_u, knots_v, at = entity.reals(10, a + m + 1), entity.reals(11 + a + m, b + n + 1), 12 + a + m + b + n
        points = weighted(entity.reals(at + a * b, 3 * a * b).reshape(-1, 3), entity.reals(at, a * b), entity)
        ranges = [entity.real(at + 4 * a * b + k) for k in range(4)]
        (u, breaks_u), (v, breaks_v) = spans_within(a, m, knots_u, ranges[:2]), spans_within(b, n, knots_v, ranges[2:])
        self._file.reserve_patches(len(u.points) * len(v.points), (m + 1) * (n + 1) * points.shape[1], entity)
        return Surface(Piecewise(bezier_nets(points.reshape(b, a, -1).swapaxes(0, 1), u, v), breaks_u, breaks_v))

    def _ruled(self, entity: Entity) -> Surface:
        first, second = self._curve(entity, 1), self._curve(entity, 2)
        self._file.reserve_patches(len(first.segments) + len(second.segments), 256, entity)
        shape, charted = ruled(first, second.reversed() if entity.whole(3) else second, by_length=entity.form == 0)
        if not charted and self._file.at(entity, 1).kind == CIRCLE:
            # The other curve keeps pace with the arc, so u is an angle.
            start, width = first.breaks[0], first.breaks[-1] - first.breaks[0]
            return Surface(shape._replace(breaks_u=start + width * shape.breaks_u), (True, False), (start, width))
        return Surface(shape, charted=charted)

    def _revolved(self, entity: Entity) -> Surface:
        """u runs along the generatrix, and v is the angle."""
        (origin, tip), curve = self._curve(entity, 1).ends(), self._curve(entity, 2)
        start, stop = entity.real(3), entity.real(4)
        angles = start, min(stop if stop > start else stop + tau, start + tau)
        self._file.reserve_patches(4 * len(curve.segments), 12 * curve.segments.shape[1], entity)
        shape = Piecewise(*revolution(curve.segments, curve.breaks, origin, tip - origin, angles).swapped())
        return Surface(shape, (any(curve.angular), True), charted=_charted(curve))

    def _tabulated(self, entity: Entity) -> Surface:
        """Both of the file's parameters run from 0 to 1."""
        curve = self._curve(entity, 1)
        self._file.reserve_patches(len(curve.segments), 8 * curve.segments.shape[1], entity)
        nets = np.repeat(curve.segments[:, :, None], 2, axis=2)
        nets[:, :, 1, :3] += (entity.reals(2, 3) - curve.ends()[0]) * (nets[:, :, 1, 3:] if is_rational(nets) else 1)
        shape, u_map = Piecewise(nets, curve.breaks, np.arange(2.0)), (curve.breaks[0], np.ptp(curve.breaks))
        return Surface(shape, (any(curve.angular), False), u_map, _charted(curve))

    def _offset(self, entity: Entity) -> Surface:
        base = self.of(self._file.at(entity, 5))
        if isinstance(base.shape, Piecewise):
            self._file.reserve_patches(len(base.shape.nets), 4 * base.shape.nets[0].size, entity)
        return base._replace(shape=offset(base.shape, entity.reals(1, 3), entity.real(4)))

    def _analytic(self, entity: Entity) -> Surface:
        """Only with a reference direction, which comes last, has it parameters."""
        axis_at, x_at = {_FLAT: (2, 3), _CYLINDER: (2, 4), _CONE: (2, 5), _SPHERE: (3, 4), _TORUS: (2, 5)}[entity.kind]
        point = self._file.at(entity, 1, _POINT)
        origin, charted = bounded(moved(point.reals(1, 3), self._file.matrix(point))), entity.form == 1
        axis = self._direction(entity, axis_at) if charted or entity.kind != _SPHERE else np.array([0.0, 0, 1])
        frame = Frame.of(origin, axis, self._direction(entity, x_at)) if charted else _frame(origin, axis)
        if entity.kind == _FLAT:
            return Surface(Plane(frame), charted=charted)
        first, second = bounded(entity.reals(2, 3))[1:].tolist() if entity.kind != _SPHERE else (0, entity.real(2))
        if entity.kind == _CYLINDER and first > 0:
            return Surface(Cone(frame, first), charted=charted)
        if entity.kind == _CONE and first >= 0 and 0 < abs(second) < 90:
            return Surface(Cone(frame, first, radians(second)), charted=charted)
        if entity.kind in (_SPHERE, _TORUS) and first >= 0 and second > 0:
            return Surface(Torus(frame, first, second), charted=charted)
        raise ValueError(f"expected a positive radius, and any angle under 90 degrees, in {entity}, found others")

    def _direction(self, entity: Entity, index: int) -> Array:
        source = self._file.at(entity, index, _DIRECTION)
        matrix = self._file.matrix(source)
        return bounded(source.reals(1, 3) if matrix is None else matrix[:3, :3] @ source.reals(1, 3))


def _charted(curve: Curve) -> bool:
    """Angles can be redrawn only if all of a direction is equal arcs."""
    return not any(curve.angular) or bool(all(curve.angular) and np.ptp(np.diff(curve.breaks)) < 1e-9)


def _frame(origin: Array, z: Array) -> Frame:
    return Frame.of(origin, z, np.eye(3)[np.abs(z).argmin()])


def _plane(entity: Entity) -> Surface:
    """ax + by + cz = d"""
    normal = bounded(entity.reals(1, 3))
    frame = _frame(normal * entity.real(4) / (normal @ normal), normal)
    bounded(frame.origin)
    return Surface(Plane(frame), charted=False)


def _cubic(entity: Entity) -> Surface:
    """Each row of patches along v is followed by one that means nothing."""
    m, n = entity.count(3), entity.count(4)
    u, v = rising(entity.reals(5, m + 1), entity), rising(entity.reals(6 + m, n + 1), entity)
    values = np.append(entity.reals(7 + m + n, 48 * (m * (n + 1) - 1)), np.zeros(48))
    powers = values.reshape(m, n + 1, 3, 4, 4)[:, :n]  # by coordinate, power of v and power of u
    along_u, along_v = (FROM_POWERS * np.diff(breaks)[:, None, None] ** np.arange(4) for breaks in (u, v))
    nets = along_v[:, None] @ powers @ along_u.swapaxes(1, 2)[:, None, None]
    return Surface(Piecewise(nets.transpose(1, 0, 4, 3, 2).reshape(-1, 4, 4, 3), u, v))
