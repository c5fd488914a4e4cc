"""GoTools' curves, and the loops that they make on a trimmed surface."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core import MAX_DEGREE, Array
from ....core.splines import UNBOUNDED, Frame, Range, ellipse
from ...errors import expected
from ..collecting import Collection, Direction, in_space, refusing, segments
from ..cursor import Cursor

_OLD_SPLINE, _SPLINE, _LINE, _CIRCLE, _ELLIPSE = 1, 100, 120, 130, 140
CURVES = (_OLD_SPLINE, _SPLINE, _LINE, _CIRCLE, _ELLIPSE)


class Unsupported(Exception):
    """A part of an object has a class whose length is not known. The argument is that class."""


class Spline(NamedTuple):
    points: Array  # (N, D), multiplied by their weights
    direction: Direction
    rational: bool


class Edge(NamedTuple):
    """One curve of a loop as Bézier segments, in either of two forms or in both."""

    in_parameters: list[Array]  # (degree + 1, 2), or homogeneous (degree + 1, 3)
    in_space: list[Array]  # (degree + 1, 3), or homogeneous (degree + 1, 4)
    prefers_parameters: bool


def read_loops(cursor: Cursor, found: Collection) -> list[list[Edge]]:
    loops = []
    for _ in range(cursor.whole("a count of loops", 0)):
        count = cursor.whole("a loop's count of curves")
        cursor.take(1, "a loop's tolerance")
        loops.append([_edge(cursor, found) for _ in range(count)])
    return loops


def _edge(cursor: Cursor, found: Collection) -> Edge:
    line, prefers_parameters = cursor.line, bool(cursor.whole("a flag for the preferred curve", 0, 1))
    codes = [cursor.whole("a curve's class", 0) for _ in range(2)]
    flat, spatial = (
        _segments(cursor, found, code, wanted) if code else [] for code, wanted in zip(codes, (2, 3), strict=True)
    )
    if not flat and not spatial:
        raise expected(line, "a bounded trimming curve in parameters or in space", "neither")
    return Edge(flat, spatial, prefers_parameters)


def _segments(cursor: Cursor, found: Collection, code: int, dimension: int) -> list[Array]:
    line = cursor.line
    if (curve := read_curve(cursor, code)) is None:
        return []
    points = in_space(curve.points, curve.rational)
    if curve.rational and not (points[:, -1] > 0).all():
        raise expected(line, "a trimming curve with positive weights", f"the weight {points[:, -1].min():.15g}")
    if dimension == 2:
        points = np.delete(points, 2, axis=1)
    # A segment counts as a patch, since it becomes the side of one.
    found.reserve(curve.direction.span_count(), (curve.direction.degree + 1) ** 2, line)
    with refusing(line):
        return segments(points, curve.direction)


def read_curve(cursor: Cursor, code: int) -> Spline | None:
    """None stands for a line without ends."""
    if code not in CURVES:
        raise Unsupported(code)
    if code in (_OLD_SPLINE, _SPLINE):
        return read_spline(cursor)
    curve = _line(cursor) if code == _LINE else _conic(cursor, 1 if code == _CIRCLE else 2)
    backwards, rescaled = read_flag(cursor)
    if rescaled and (curve or numbers_on_line(cursor) == 2):
        read_range(cursor)
    return curve._replace(points=curve.points[::-1]) if curve and backwards else curve


def read_spline(cursor: Cursor) -> Spline:
    line, dimension, rational = cursor.line, cursor.whole("a dimension", 2, 3), cursor.whole("a rational flag", 0, 1)
    along = read_direction(cursor)
    what = f"{along.size} points in the curve that starts on line {line}"
    return Spline(cursor.take(along.size * (dimension + rational), what).reshape(along.size, -1), along, bool(rational))


def _line(cursor: Cursor) -> Spline | None:
    origin, direction = cursor.take(2 * cursor.whole("a dimension", 2, 3), "a point and a direction").reshape(2, -1)
    if not cursor.whole("a bounded flag", 0, 1):
        return None
    return Spline(origin + np.outer(read_range(cursor), direction), Direction(2, 1, np.array([0.0, 0, 1, 1])), False)


def _conic(cursor: Cursor, radius_count: int) -> Spline:
    line, dimension = cursor.line, cursor.whole("a dimension", 2, 3)
    radii = cursor.take(radius_count, "a radius")
    centre, normal, x = cursor.take(3 * dimension, "a centre, a normal and an axis").reshape(3, -1)
    with refusing(line):
        frame = Frame.of(centre, normal, x) if dimension == 3 else Frame.of(centre, np.eye(3)[2], np.append(x, 0))
        x, y = frame.axes[:2, :dimension]
        arcs = ellipse(centre, radii[0] * x, radii[-1] * y, read_range(cursor))
    points = np.concatenate([arcs[0, :1], *arcs[:, 1:]])
    knots = np.concatenate([[0], np.arange(len(arcs) + 1.0).repeat(2), [len(arcs)]])
    return Spline(points, Direction(len(points), 2, knots), True)


def read_direction(cursor: Cursor) -> Direction:
    size, order = cursor.whole("a point count", 2), cursor.whole("an order", 2, MAX_DEGREE + 1)
    return Direction(size, order - 1, cursor.take(size + order, f"{size + order} knots"))


def read_range(cursor: Cursor, bounded: bool = True) -> Range:
    if not bounded:
        return UNBOUNDED
    low, high = cursor.take(2, "a range of parameters").tolist()
    return low, high


def read_flag(cursor: Cursor) -> tuple[bool, bool]:
    """Whether an elementary object is reversed or swapped, and whether ranges of its own parameters follow.

    The flag has a digit for each. Early versions wrote none, so that the next header may come instead.
    """
    if cursor.done or cursor.table.values[cursor.at] >= 100:
        return False, False
    line, flag = cursor.line, float(cursor.take(1, "a flag")[0])
    if flag not in (0, 1, 10, 11):
        raise expected(line, "a reversed or swapped flag (0, 1, 10 or 11)", f"{flag:.15g}")
    return flag % 10 == 1, flag >= 10


def numbers_on_line(cursor: Cursor) -> int:
    return 0 if cursor.done else int(cursor.table.sizes[cursor.table.row_of(cursor.at)])
