"""One direction of a `surf`, whatever its `cstype`, as spans."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core import Array
from ...core.geometry import split
from ...core.splines import Spans, knot_spans, matrix_spans
from ..errors import counted
from ..trims import knot_breaks

BEZIER, BSPLINE, BMATRIX, CARDINAL, TAYLOR = KINDS = b"bezier", b"bspline", b"bmatrix", b"cardinal", b"taylor"
#: A row for each power of t, a column for each point
_CATMULL_ROM = np.array([(0, 2, 0, 0), (-1, 0, 1, 0), (2, -5, 4, -1), (-1, 3, -3, 1)]) / 2
#: A smaller share of a span is rounding.
_SLIVER = 1e-9


class Basis(NamedTuple):
    kind: bytes
    degree: int
    #: How many control points lie from one span's first to the next one's; a B-spline's knots decide that instead
    step: int
    #: As `bmat` has it: a row for each point, a column for each power of t
    matrix: tuple[float, ...] = ()


class Direction(NamedTuple):
    """Equal directions have equal spans, which are then made once."""

    basis: Basis
    #: How many control points it has, and how many patches it makes at most
    points: int
    patches: int
    #: Of a B-spline, its parameters. Otherwise, how far into the first patch's span it starts and the last's it ends.
    within: tuple[float, float]
    knots: tuple[float, ...] = ()
    first_span: int = 0

    @property
    def is_whole_bezier(self) -> bool:
        return self.basis.kind == BEZIER and self.within == (0, 1)


def direction(basis: Basis, values: tuple[float, ...] | None, limits: tuple[float, ...]) -> Direction:
    """From the values of `parm`, if any, and the range that `surf` names, if it is not empty. Raises ValueError."""
    degree, (start, stop) = basis.degree, sorted(limits)
    if basis.kind == BSPLINE:
        if values is None or len(values) < 2 * degree + 2:
            found = len(values or ())
            raise ValueError(f"expected 'parm' with at least {2 * degree + 2} knots for degree {degree}, found {found}")
        domain = values[degree:-degree]
        start, stop = (start, stop) if start < stop else (domain[0], domain[-1])
        patches = sum(max(a, start) < min(b, stop) for a, b in pairwise(domain))
        return Direction(basis, len(values) - degree - 1, patches, (start, stop), values)
    breaks = _distinct_breaks((start, stop) if values is None else values, degree)
    start, stop = (start, stop) if start < stop else (breaks[0], breaks[-1])
    shares = ((max(0.0, (start - a) / (b - a)), min(1.0, (stop - a) / (b - a))) for a, b in pairwise(breaks))
    reached = [(k, low, high) for k, (low, high) in enumerate(shares) if high - low > _SLIVER]
    if not reached:
        raise ValueError(f"expected a range within {breaks[0]:g} to {breaks[-1]:g}, found {start:g} to {stop:g}")
    points = basis.step * (len(breaks) - 2) + degree + 1
    return Direction(basis, points, len(reached), (reached[0][1], reached[-1][2]), first_span=reached[0][0])


def _distinct_breaks(values: tuple[float, ...], degree: int) -> list[float]:
    """Some writers repeat the values, as a B-spline's knots."""
    distinct = sorted(set(values))
    if len(distinct) < 2 or list(values) != sorted(values):
        found = counted(len(distinct), "distinct value") if len(distinct) < 2 else "values that fall"
        raise ValueError(f"expected rising parameter values for this surface of degree {degree}, found {found}")
    return distinct


def breaks_of(along: Direction, spans: Spans, values: tuple[float, ...] | None, limits: tuple[float, ...]) -> Array:
    """The parameters (S + 1,) between which the spans lie. `values` and `limits` are those that made the direction."""
    if along.basis.kind == BSPLINE:
        return knot_breaks(spans, along.knots, along.within)
    breaks = np.unique(values or limits)[along.first_span :][: along.patches + 1]
    return breaks if limits[0] == limits[1] else breaks.clip(min(limits), max(limits))


def spans_of(along: Direction) -> Spans:
    """Raises ValueError."""
    kind, degree, step, matrix = along.basis
    if kind == BSPLINE:
        return knot_spans(along.points, degree, along.knots, along.within)
    to_bezier = np.eye(degree + 1)[None]
    if kind != BEZIER:
        given = np.reshape(matrix, (degree + 1, -1)).T if kind == BMATRIX else np.eye(degree + 1)
        to_bezier = matrix_spans(degree + 1, _CATMULL_ROM if kind == CARDINAL else given, step).matrices
    low, high = along.within
    if (low, high) != (0, 1):
        to_bezier = to_bezier.repeat(along.patches, axis=0)
        if high < 1:
            to_bezier[-1] = split(to_bezier[-1], high)[0]
        if low > 0:
            to_bezier[0] = split(to_bezier[0], low / high if along.patches == 1 else low)[1]
    return Spans(step * (along.first_span + np.arange(along.patches))[:, None] + np.arange(degree + 1), to_bezier)
