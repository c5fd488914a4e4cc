"""The entities that are curves and surfaces, each read once."""

from __future__ import annotations

from math import pi

import numpy as np

from ....core import MAX_DEGREE, MAX_PATCHES, Array
from ....core.splines import Cone, Plane, Range, Torus, reversed_curve
from ...errors import PastLimit, expected
from .exchange import Entity
from .placements import frame, vector
from .shapes import (
    Analytic,
    Chain,
    Curve,
    Ellipse,
    Extruded,
    Hyperbola,
    Knots,
    Line,
    Parabola,
    Pcurve,
    Rectangular,
    Revolved,
    Spline,
    SplineSurface,
    Surface,
    Trimmed,
)
from .syntax import Value

_SPLINES = (
    "B_SPLINE_{}",
    "B_SPLINE_{}_WITH_KNOTS",
    "RATIONAL_B_SPLINE_{}",
    "BEZIER_{}",
    "UNIFORM_{}",
    "QUASI_UNIFORM_{}",
)
_SPLINE_CURVES, _SPLINE_SURFACES = ([name.format(kind) for name in _SPLINES] for kind in ("CURVE", "SURFACE"))
_ON_SURFACES = ("SURFACE_CURVE", "SEAM_CURVE", "INTERSECTION_CURVE", "BOUNDED_SURFACE_CURVE")
_COMPOSITES = ("COMPOSITE_CURVE", "COMPOSITE_CURVE_ON_SURFACE", "BOUNDARY_CURVE", "OUTER_BOUNDARY_CURVE")
#: The work of fitting one piece of a pcurve, in letters read
_FITTING = 30


class Geometry:
    def __init__(self, angle: float) -> None:
        #: The unit of angles, in radians
        self.angle = angle
        self._curves: dict[str, Curve] = {}
        self._surfaces: dict[str, Surface] = {}

    def curve(self, owner: Entity, value: Value) -> Curve:
        if (label := owner.as_label(value)) not in self._curves:
            with owner.file.inside(label):
                self._curves[label] = self._curve(owner.follow(label))
        return self._curves[label]

    def surface(self, owner: Entity, value: Value) -> Surface:
        if (label := owner.as_label(value)) not in self._surfaces:
            with owner.file.inside(label):
                self._surfaces[label] = self._surface(owner.follow(label))
        return self._surfaces[label]

    def _curve(self, entity: Entity) -> Curve:
        if entity.is_a("LINE"):
            return Line(entity.coordinates(entity.value(1)), vector(entity.ref(2)))
        if entity.is_a("CIRCLE", "ELLIPSE", "HYPERBOLA", "PARABOLA"):
            centre, (x, y, _) = frame(entity.ref(1))
            if entity.is_a("PARABOLA"):
                return Parabola(centre, entity.real(2) * x, 2 * entity.real(2) * y)
            x, y = _length(entity, 2) * x, _length(entity, 2 if entity.is_a("CIRCLE") else 3) * y
            return Hyperbola(centre, x, y) if entity.is_a("HYPERBOLA") else Ellipse(centre, x, y, self.angle)
        if entity.is_a(*_SPLINE_CURVES):
            points = _weighted(entity, "CURVE", np.array([entity.coordinates(each) for each in entity.items(2)]))
            knots = _knots(entity, "CURVE", len(points), 1, 6, 7)
            entity.file.reserve(entity.label, _numbers(knots) * 4)
            return Spline(points, knots)
        if entity.is_a("POLYLINE"):
            if (count := len(points := np.array([entity.coordinates(each) for each in entity.items(1)]))) < 2:
                raise expected(entity.line, f"at least 2 points in {entity.label}", count)
            return Spline(points, Knots(count, 1, np.arange(-1.0, count + 1).clip(0, count - 1)))
        if entity.is_a(*_ON_SURFACES):
            return self.curve(entity, (entity.items(2) or ["$"])[0] if entity.value(1) == "$" else entity.value(1))
        if entity.is_a("TRIMMED_CURVE"):
            ends = _trim(entity, 2), _trim(entity, 3)
            return Trimmed(self.curve(entity, entity.value(1)), ends, entity.flag(4))
        if entity.is_a(*_COMPOSITES):
            return Chain([segment for piece in self.pieces(entity) for segment in piece])
        if entity.is_a("PCURVE", "BOUNDED_PCURVE"):
            drawing = entity.ref(2)
            path = self.curve(drawing, (drawing.items(1) or ["$"])[0])
            surface = self.surface(entity, entity.value(1))
            return Pcurve(surface, path, lambda count: entity.file.spend(entity.label, _FITTING * count))
        raise entity.unlike("a curve of a known kind")

    def pieces(self, composite: Entity) -> list[list[Array]]:
        """The segments of each curve that a composite curve is made of."""
        found = []
        for piece in composite.refs(1):
            segments = self.curve(piece, piece.value(2)).whole()
            composite.file.spend(composite.label, 10 * len(segments))
            found.append(segments if piece.flag(1) else reversed_curve(segments))
        if not found:
            raise expected(composite.line, f"curves in {composite.label}", "none")
        return found

    def _surface(self, entity: Entity) -> Surface:
        if entity.is_a("PLANE"):
            return Analytic(Plane(frame(entity.ref(1))))
        if entity.is_a("CYLINDRICAL_SURFACE"):
            return Analytic(Cone(frame(entity.ref(1)), _length(entity, 2)), self.angle)
        if entity.is_a("CONICAL_SURFACE"):
            if not abs(angle := entity.real(3) * self.angle) < pi / 2:
                raise entity.lacks("a cone's angle of under a quarter turn", entity.value(3))
            return Analytic(Cone(frame(entity.ref(1)), entity.real(2), angle), self.angle)
        if entity.is_a("SPHERICAL_SURFACE"):
            return Analytic(Torus(frame(entity.ref(1)), 0.0, _length(entity, 2)), self.angle)
        if entity.is_a("TOROIDAL_SURFACE", "DEGENERATE_TOROIDAL_SURFACE"):
            return self._torus(entity)
        if entity.is_a(*_SPLINE_SURFACES):
            return _spline_surface(entity)
        if entity.is_a("SURFACE_OF_LINEAR_EXTRUSION"):
            return Extruded(self.curve(entity, entity.value(1)), np.array(vector(entity.ref(2))))
        if entity.is_a("SURFACE_OF_REVOLUTION"):
            return Revolved(self.curve(entity, entity.value(1)), frame(entity.ref(2)), self.angle)
        if entity.is_a("OFFSET_SURFACE"):
            return self.surface(entity, entity.value(1)).offset(entity.real(2))
        if entity.is_a("RECTANGULAR_TRIMMED_SURFACE"):
            basis = self.surface(entity, entity.value(1))
            u, v = (_range(entity, axis, basis.periods[axis]) for axis in (0, 1))
            return Rectangular(basis, u, v, entity.flag(6) == entity.flag(7))
        if entity.is_a("CURVE_BOUNDED_SURFACE"):
            return self.surface(entity, entity.value(1))
        raise entity.unlike("a surface of a known kind")

    def _torus(self, entity: Entity) -> Analytic:
        major, minor = entity.real(2), _length(entity, 3)
        torus = Torus(frame(entity.ref(1)), abs(major), minor)
        if entity.is_a("DEGENERATE_TOROIDAL_SURFACE") and abs(major) < minor:
            return Analytic(torus, self.angle, outer=entity.flag(4))
        # A negative major radius is how some programs choose the inner part. Without one, it turns the torus over.
        return Analytic(torus, self.angle, forward=-major < minor, outer=False if -minor < major < 0 else None)


def _length(entity: Entity, index: int) -> float:
    if not 0 < (length := entity.real(index)) < 1e38:
        raise entity.lacks("a positive radius of under 1e38", entity.value(index))
    return length


def _trim(entity: Entity, index: int) -> float | Array:
    """An end of a trimmed curve. It may be given twice, and then the point counts unless the file prefers the other."""
    values = sorted(entity.items(index), key=lambda each: (each[:1] == "#") == (entity.value(5) == ".PARAMETER."))
    value = values[0] if values else "$"
    return np.array(entity.coordinates(value)) if value[:1] == "#" else entity.as_real(value)


def _range(entity: Entity, axis: int, period: float) -> Range:
    """That of u or v in a rectangular trimmed surface, which may run backward, and past the start of a turn."""
    low, high = entity.real(2 + 2 * axis), entity.real(3 + 2 * axis)
    low, high = (low, high) if entity.flag(6 + axis) else (high, low)
    return (low, high + period) if period and high <= low else (min(low, high), max(low, high))


def _spline_surface(entity: Entity) -> SplineSurface:
    rows = [[entity.coordinates(each) for each in entity.as_list(row)] for row in entity.items(3)]
    if len({len(row) for row in rows}) != 1:
        raise expected(entity.line, f"rows of control points of one length in {entity.label}", "others")
    u, v = _knots(entity, "SURFACE", len(rows), 1, 8, 10), _knots(entity, "SURFACE", len(rows[0]), 2, 9, 11)
    if (patches := _span_count(u) * _span_count(v)) > MAX_PATCHES:
        raise PastLimit(entity.line, f"expected at most {MAX_PATCHES:,} patches (the limit), found {patches:,}")
    entity.file.reserve(entity.label, 4 * patches * (u.degree + 1) * (v.degree + 1) + _numbers(u) + _numbers(v))
    return SplineSurface(_weighted(entity, "SURFACE", np.array(rows)), u, v)


def _span_count(knots: Knots) -> int:
    return len(set(knots.values[knots.degree : knots.size + 1].tolist())) - 1


def _numbers(knots: Knots) -> int:
    """In the matrices of its spans."""
    return _span_count(knots) * (knots.degree + 1) ** 2


def _weighted(entity: Entity, kind: str, points: Array) -> Array:
    """Control points (..., 3), made homogeneous if the entity has weights that differ."""
    if not entity.is_a(f"RATIONAL_B_SPLINE_{kind}"):
        return points
    values = entity.part(f"RATIONAL_B_SPLINE_{kind}").items(-1)
    flat = values if kind == "CURVE" else [each for row in values for each in entity.as_list(row)]
    weights = np.array([entity.as_real(each) for each in flat])
    if 3 * weights.size != points.size or not ((weights > 1e-38) & (weights < 1e38)).all():
        raise expected(entity.line, f"a positive weight for each control point of {entity.label}", "others")
    if (weights == weights[:1]).all():
        return points
    weights = weights.reshape(*points.shape[:-1], 1)
    return np.concatenate([points * weights, weights], axis=-1)


def _knots(entity: Entity, kind: str, size: int, degree_at: int, repeats_at: int, values_at: int) -> Knots:
    """One direction of a B-spline, from the attributes at three indices."""
    if (degree := int(entity.real(degree_at))) < 1 or degree > MAX_DEGREE or degree >= size:
        wanted = f"a degree from 1 to {MAX_DEGREE} that is less than the {size} control points"
        raise entity.lacks(wanted, entity.value(degree_at))
    steps = np.arange(-degree, size + 1.0)
    if entity.is_a(f"B_SPLINE_{kind}_WITH_KNOTS"):
        repeats, values = [int(each) for each in entity.reals(repeats_at)], entity.reals(values_at)
        if len(repeats) != len(values) or sum(repeats) != len(steps) or min(repeats) < 0:
            raise expected(entity.line, f"{len(steps)} knots and their multiplicities in {entity.label}", "others")
        return Knots(size, degree, np.repeat(values, repeats))
    if entity.is_a(f"UNIFORM_{kind}"):
        return Knots(size, degree, steps)
    if not entity.is_a(f"BEZIER_{kind}"):
        return Knots(size, degree, steps.clip(0, size - degree))
    if (size - 1) % degree:
        raise expected(
            entity.line, f"whole Bézier spans of degree {degree} in {entity.label}", f"{size} control points"
        )
    return Knots(size, degree, np.ceil(steps / degree).clip(0, (size - 1) // degree))
