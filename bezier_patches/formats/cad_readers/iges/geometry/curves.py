"""Curve entities as Bézier segments, with the parameters that surfaces made of them inherit."""

from __future__ import annotations

from collections.abc import Sequence
from operator import sub
from typing import NamedTuple

import numpy as np

from .....core import MAX_COORDINATE, MAX_DEGREE, Array
from .....core.geometry import cartesian, elevate, homogeneous
from .....core.splines import Spans, knot_spans
from ....errors import PastLimit
from ....trims import knot_breaks
from ..file import Entity, File, Once, moved
from .conics import circular_arc, conic_arc

CIRCLE, COMPOSITE, CONIC, POLYLINE, LINE, CUBIC, POINT, SPLINE, ON_SURFACE = 100, 102, 104, 106, 110, 112, 116, 126, 142
_CONNECT_POINT = 132
#: From the factors of 1, t, t² and t³ to Bézier points
FROM_POWERS = np.array([[3, 0, 0, 0], [3, 1, 0, 0], [3, 2, 1, 0], [3, 3, 3, 3]]) / 3
#: A span under this share of the domain is rounding, which `knot_spans` drops.
_SLIVER = 1e-9
#: In one composite curve, which can double with each entity
_MOST_PIECES = 20_000
_UNIT = np.array([0.0, 1.0])


class Curve(NamedTuple):
    segments: Array  # (S, degree + 1, 3), or homogeneous (S, degree + 1, 4)
    breaks: Array  # (S + 1,)
    #: For each segment, whether the file's parameter is an angle there, which a rational arc follows only at its ends
    angular: tuple[bool, ...]

    def ends(self) -> Array:
        """(2, 3)"""
        return cartesian(self.segments[[0, -1], [0, -1]])

    def reversed(self) -> Curve:
        return Curve(
            self.segments[::-1, ::-1], self.breaks[0] + self.breaks[-1] - self.breaks[::-1], self.angular[::-1]
        )

    def moved(self, matrix: Array | None) -> Curve:
        return self if matrix is None else self._replace(segments=bounded(moved(self.segments, matrix)))


class Curves:
    def __init__(self, file: File) -> None:
        self._file = file
        self._known = Once(self._placed)

    def pieces(self, entity: Entity) -> list[Curve]:
        """The simple curves that make up a curve, in the file's order."""
        pieces, count = self._known(entity)
        self._file.reserve_segments(count, entity)
        return pieces

    def whole(self, entity: Entity) -> Curve:
        """As one curve of one degree. A composite's parameter starts at 0, and runs on through its pieces."""
        if not (pieces := self.pieces(entity)):
            raise ValueError(f"expected a curve in {entity}, found none")
        return pieces[0] if len(pieces) == 1 and entity.kind != COMPOSITE else _joined(pieces)

    def _placed(self, entity: Entity) -> tuple[list[Curve], int]:
        """The pieces, and how many segments they have."""
        pieces, matrix = self._unmoved(entity), self._file.matrix(entity)
        if len(pieces) > _MOST_PIECES:
            raise PastLimit(entity.line, f"expected a curve of at most {_MOST_PIECES:,} pieces (the limit), found more")
        pieces = [piece.moved(matrix) for piece in pieces]
        return pieces, sum(len(piece.segments) for piece in pieces)

    def _unmoved(self, entity: Entity) -> list[Curve]:
        file = self._file
        if entity.kind not in (COMPOSITE, ON_SURFACE):
            return [_simple(entity)]
        with file.inside(entity):
            places = range(2, 2 + entity.count(1)) if entity.kind == COMPOSITE else [4]
            members = [file.at(entity, k) for k in places]
            return [
                piece for each in members if each.kind not in (POINT, _CONNECT_POINT) for piece in self.pieces(each)
            ]


def bounded(points: Array) -> Array:
    """The points (..., 3 or 4), if they are fit for use."""
    if not np.abs(cartesian(points)).max() <= MAX_COORDINATE:
        raise ValueError("expected points that float32 can hold, found one past 3.4e38")
    return points


def weighted(points: Array, weights: Array, entity: Entity) -> Array:
    """Points (N, 3) and weights (N,) -> homogeneous points (N, 4), unless the weights are all alike"""
    if len(distinct := set(weights.tolist())) == 1:
        return points
    if not (least := min(distinct)) > 1e-30 * abs(most := max(distinct)):
        raise ValueError(f"expected positive weights in {entity}, found {least:g}")
    weights = weights[:, None] / most
    return np.concatenate([points * weights, weights], axis=1)


def spans_within(count: int, degree: int, knots: Array, within: Sequence[float]) -> tuple[Spans, Array]:
    """The spans of a B-spline and their breaks. Writers state ranges that pass the knots, or none."""
    values = knots.tolist()
    low, high = (values[degree], values[count]) if degree < count else (0, 0)
    start, stop = max(within[0], low), min(within[1], high)
    part = (start, stop) if start < stop and (start, stop) != (low, high) else None
    if part is None and 0 < degree <= MAX_DEGREE and _is_bezier(values, degree):
        points = np.arange(0, count - 1, degree)[:, None] + np.arange(degree + 1)
        return Spans(points, np.eye(degree + 1)[None]), knots[1:-1:degree]
    spans = knot_spans(count, degree, knots, part)
    return spans, knot_breaks(spans, knots, part)


def _is_bezier(knots: list[float], degree: int) -> bool:
    """Whether every knot is repeated as often as the degree, so that none need be inserted, as is common."""
    breaks = knots[1:-1:degree]
    repeated = len(breaks) > 1 and knots == [breaks[0], *sorted(breaks * degree), breaks[-1]]
    return repeated and min(map(sub, breaks[1:], breaks)) > _SLIVER * (breaks[-1] - breaks[0])


def rising(breaks: Array, entity: Entity) -> Array:
    if len(breaks) < 2 or not (np.diff(breaks) > 0).all():
        raise ValueError(f"expected break points that rise in {entity}, found others")
    return breaks


def _simple(entity: Entity) -> Curve:
    angular = False
    if entity.kind == LINE:
        segments, breaks = entity.reals(1, 6).reshape(1, 2, 3), _UNIT
    elif entity.kind == SPLINE:
        segments, breaks = _spline(entity)
    elif entity.kind == CIRCLE:
        (segments, breaks), angular = circular_arc(entity), True
    elif entity.kind == CONIC:
        segments, breaks, angular = conic_arc(entity)
    elif entity.kind == POLYLINE:
        segments, breaks = _polyline(entity)
    elif entity.kind == CUBIC:
        segments, breaks = _cubic(entity)
    elif entity.kind == POINT:  # the tip of a ruled surface
        segments, breaks = np.tile(entity.reals(1, 3), (1, 2, 1)), _UNIT
    else:
        raise ValueError(f"expected a curve of a kind that can be read, found {entity}")
    return Curve(bounded(segments), breaks, (angular,) * len(segments))


def _spline(entity: Entity) -> tuple[Array, Array]:
    count, degree = entity.count(1) + 1, entity.count(2)
    knots, at = entity.reals(7, count + degree + 1), 8 + count + degree
    points = weighted(entity.reals(at + count, 3 * count).reshape(-1, 3), entity.reals(at, count), entity)
    within = entity.real(at + 4 * count), entity.real(at + 4 * count + 1)
    spans, breaks = spans_within(count, degree, knots, within)
    return spans.matrices @ points[spans.points], breaks


def _polyline(entity: Entity) -> tuple[Array, Array]:
    """Its points are pairs at one depth, triples, or triples with a vector each."""
    layout, count = entity.whole(1), entity.count(2)
    if layout not in (1, 2, 3) or count < 2:
        raise ValueError(f"expected a path of two points or more in {entity}, found none")
    if layout == 1:
        points = np.c_[entity.reals(4, 2 * count).reshape(-1, 2), np.full(count, entity.real(3))]
    else:
        points = entity.reals(3, 3 * (layout - 1) * count).reshape(count, -1)[:, :3]
    if entity.form == 63 and (points[0] != points[-1]).any():  # a closed area
        points = np.concatenate([points, points[:1]])
    return np.stack([points[:-1], points[1:]], axis=1), np.arange(float(len(points)))


def _cubic(entity: Entity) -> tuple[Array, Array]:
    count = entity.count(4)
    breaks = rising(entity.reals(5, count + 1), entity)
    powers = entity.reals(6 + count, 12 * count).reshape(count, 3, 4) * np.diff(breaks)[:, None, None] ** np.arange(4)
    return FROM_POWERS @ powers.swapaxes(1, 2), breaks


def _joined(pieces: list[Curve]) -> Curve:
    degree = max(piece.segments.shape[1] for piece in pieces) - 1
    rational = any(piece.segments.shape[2] == 4 for piece in pieces)
    segments = [elevate(homogeneous(each.segments) if rational else each.segments, degree, 1) for each in pieces]
    breaks = np.concatenate([[0], *(np.diff(piece.breaks) for piece in pieces)]).cumsum()
    return Curve(np.concatenate(segments), breaks, tuple(each for piece in pieces for each in piece.angular))
