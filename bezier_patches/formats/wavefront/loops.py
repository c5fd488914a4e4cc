"""A surface's `trim` and `hole` statements in; its regions, as loops of Bézier segments in (u, v), out.

Curves are read only when a loop uses them, so a faulty one costs only the trims that it is part of.
"""

from __future__ import annotations

import numpy as np

from ...core import MAX_DEGREE, Array
from ...core.trimming import Loop, Piecewise, outline
from ..errors import PastLimit, Refusal, expected, quoted
from ..trims import Face
from .bases import BMATRIX, CARDINAL, KINDS, TAYLOR, Basis, direction, spans_of
from .elements import Curve, Elements, Surf, Trim, by_direction

#: A curve's control points count once for each use and each order, since a small file could use one without end.
_MOST_POINTS = 10_000_000


class Loops:
    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._points: dict[int, Array] = {}
        self._used = 0

    def face(self, surf: Surf, surface: Piecewise, texture: Piecewise | None) -> Face:
        """Each `trim` starts a region. Holes that come before any are cut from the whole surface."""
        regions: list[list[Loop]] = []
        faults, whole = [], Face(surface, [], surf.line, surf.group, texture=texture)
        outside = all(trim.statement.keyword == b"hole" for trim in surf.trims)
        for trim in surf.trims:
            line, keyword, _ = trim.statement
            try:
                loop = self._loop(trim)
            except PastLimit:
                raise
            except Refusal as refusal:
                fault = f"{refusal.cause} on line {refusal.line}"
                if keyword == b"trim":
                    return whole._replace(faults=[f"{fault}, so the surface was kept whole"])
                faults.append(f"{fault}, so the hole on line {line} was left out")
                continue
            if keyword == b"trim" or not regions:
                regions.append([] if keyword == b"trim" or outside else [outline(surface)])
            regions[-1].append(loop)
        return whole._replace(regions=regions, outside=outside, faults=faults)

    def _loop(self, trim: Trim) -> Loop:
        line, keyword, _ = trim.statement
        values, curves, loop = trim.statement.numbers(), self._elements.curves, []
        if not values or len(values) % 3:
            raise expected(line, f"3 numbers for each curve after {quoted(keyword)}", len(values))
        for start, stop, index in zip(values[::3], values[1::3], values[2::3], strict=True):
            loop += self._segments(_position(index, trim.curves_before, len(curves), "curv2", line), start, stop, line)
        return loop

    def _segments(self, index: int, start: float, stop: float, line: int) -> list[Array]:
        curve = self._elements.curves[index]
        basis = _basis(curve)
        size = max(len(curve.statement.fields), len(curve.parm.fields) if curve.parm else 0)
        self._used += size * (basis.degree + 1)
        if self._used > _MOST_POINTS:
            raise PastLimit(line, f"expected trims of at most {_MOST_POINTS:,} points (the limit), found more")
        if index not in self._points:
            self._points[index] = self._control_points(curve)
        points = self._points[index]
        try:
            along = direction(basis, by_direction(curve.parm).get(b"u") if curve.parm else None, (start, stop))
            if len(points) != along.points:
                wanted = f"{along.points} control points for degree {basis.degree} and its 'parm'"
                raise expected(curve.statement.line, wanted, len(points))
            with np.errstate(all="ignore"):
                spans = spans_of(along)
                return list(spans.matrices @ points[spans.points])
        except ValueError as error:
            raise Refusal(curve.statement.line, str(error)) from None

    def _control_points(self, curve: Curve) -> Array:
        """(N, 2), or homogeneous (N, 3). The file's u and v are not multiplied by their weight."""
        vertices, line, rows = self._elements.parameters, curve.statement.line, []
        for index in curve.statement.indices()[0]:
            vertex = vertices[_position(index, curve.vertices_before, len(vertices), "vp", line)]
            u, v, weight, *_ = *vertex.numbers(2, 3), 1.0
            rows.append((u * weight, v * weight, weight) if len(curve.kind) == 2 else (u, v))
        return np.array(rows)


def _position(index: float, before: int, count: int, noun: str, line: int) -> int:
    """An index counts from 1, or back from the last of those that came `before` it."""
    if index % 1 or not (1 <= index <= count or -before <= index < 0):
        wanted = f"the index of a '{noun}', from 1 to {count}" if count else f"a '{noun}'"
        raise expected(line, wanted, f"the index {index:.15g}")
    return int(index - 1 if index > 0 else before + index)


def _basis(curve: Curve) -> Basis:
    """A curve takes the first of the degrees and of the steps, and the matrix of u."""
    line, (*prefix, kind) = curve.statement.line, curve.kind or [b""]
    if kind not in KINDS or prefix not in ([], [b"rat"]):
        raise expected(line, "a 'cstype' that OBJ has before 'curv2'", quoted(kind) if kind else "none")
    if kind == CARDINAL:
        return Basis(kind, 3, 1)
    degree = _first(curve.degrees, MAX_DEGREE, f"'deg' with a degree from 1 to {MAX_DEGREE}", line)
    if kind != BMATRIX:
        return Basis(kind, degree, degree + (kind == TAYLOR))
    if len(curve.matrix) != (degree + 1) ** 2:
        raise expected(line, f"'bmat u' with {(degree + 1) ** 2} numbers before 'curv2'", len(curve.matrix))
    return Basis(kind, degree, _first(curve.steps, 2**31, "'step' with a whole number from 1 up", line), curve.matrix)


def _first(values: list[float], most: int, wanted: str, line: int) -> int:
    if not (values and 1 <= values[0] <= most and values[0] % 1 == 0):
        raise expected(line, f"{wanted} before 'curv2'", f"{values[0]:g}" if values else "none")
    return int(values[0])
