"""GoTools' B-spline and elementary surfaces, as its files state them."""

from __future__ import annotations

from typing import NamedTuple

from ....core.splines import UNBOUNDED, Cone, Disc, Elementary, Extrusion, Frame, Plane, Range, Torus
from ....core.trimming import Piecewise
from ..collecting import Collection, check_size, in_space, refusing
from ..cursor import Cursor
from .curves import Unsupported, numbers_on_line, read_direction, read_flag, read_range, read_spline

_SPLINE, _PLANE, _CYLINDER, _EXTRUSION, _SPHERE, _CONE, _TORUS, _DISC = 200, 250, 260, 261, 270, 280, 290, 292
SURFACES = (_SPLINE, _PLANE, _CYLINDER, _EXTRUSION, _SPHERE, _CONE, _TORUS, _DISC)


class Stated(NamedTuple):
    """An elementary surface. Its ranges are in the order of the core's parameters."""

    shape: Elementary
    bounds: list[Range]
    #: What the file's trimming curves call those bounds
    domain: list[Range]
    #: Whether the file's u is the core's v
    swapped: bool


def read_surface(cursor: Cursor, found: Collection, code: int, line: int) -> Piecewise | Stated:
    if code not in SURFACES:
        raise Unsupported(code)
    if code == _SPLINE:
        return _spline(cursor, found, line)
    cursor.whole("a dimension", 3, 3)
    with refusing(line):
        shape = _shape(cursor, code, line)
    bounded = code in (_SPHERE, _TORUS, _DISC) or bool(cursor.whole("a bounded flag", 0, 1))
    bounds = [read_range(cursor, bounded or code != _PLANE), read_range(cursor, bounded)]
    swapped, rescaled = read_flag(cursor)
    domain = [
        read_range(cursor) if rescaled and (along != UNBOUNDED or numbers_on_line(cursor) == 2) else along
        for along in bounds
    ]
    if code == _DISC:  # GoTools has the radius first.
        return Stated(shape, bounds[::-1], domain[::-1], not swapped)
    return Stated(shape, bounds, domain, swapped)


def _spline(cursor: Cursor, found: Collection, line: int) -> Piecewise:
    dimension, rational = cursor.whole("a dimension", 2, 3), cursor.whole("a rational flag", 0, 1)
    u, v = read_direction(cursor), read_direction(cursor)
    count = u.size * v.size
    values = cursor.take(count * (dimension + rational), f"{count} points in the surface that starts on line {line}")
    return found.piecewise(in_space(found.grid(values, u.size, v.size), bool(rational)), u, v, line)


def _shape(cursor: Cursor, code: int, line: int) -> Elementary:
    if code == _EXTRUSION:
        points, along, rational = read_spline(cursor)
        check_size(0, along.span_count() * (along.degree + 1) ** 2, line)
        return Extrusion(in_space(points, rational), along.degree, along.knots, cursor.take(3, "a direction"))
    if code == _DISC:
        # Its ranges repeat the radius. The rest says where GoTools would put the corners of a spline of it.
        values = cursor.take(15, "a disc's centre, radius, axes and corners")
        return Disc(Frame.of(values[:3], values[4:7], values[7:10]))
    radii = cursor.take({_PLANE: 0, _TORUS: 2}.get(code, 1), "a radius").tolist()
    frame = Frame.of(*cursor.take(9, "a point and two axes").reshape(3, 3))
    if code == _PLANE:
        return Plane(frame)
    if code == _SPHERE:
        return Torus(frame, 0, radii[0])
    if code == _TORUS:
        cursor.whole("a flag for the outer part", 0, 1)  # The range of v says the same.
        return Torus(frame, *radii)
    return Cone(frame, radii[0], float(cursor.take(1, "a cone's angle")[0]) if code == _CONE else 0)
