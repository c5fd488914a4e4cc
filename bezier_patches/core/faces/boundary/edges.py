"""A body's edges as curves that meet exactly at its vertices, and that its faces share."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from math import dist
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...geometry import cartesian, homogeneous
from ...trimming import Piecewise
from ..arcs import Curve, Vertex, pulled
from ..model import Edge, Face, Use
from .simplifying import gentle, simplified

#: An edge or a segment under this many tolerances long is a point, since its sides would weld into one.
SHORT = 20
#: A gap in a loop under this share of the edges beside it is closed by moving their ends, and a wider one by a line.
_MOVED = 0.2
_Point = tuple[float, ...]


class Piece(NamedTuple):
    """A curve of a face's boundary."""

    curve: Curve
    forward: bool


class Edges:
    def __init__(self, faces: Sequence[Face], tolerance: float) -> None:
        self._tolerance = tolerance
        self._same: dict[_Point, _Point] = {}
        self._vertices: dict[_Point, Vertex] = {}
        self._curves: dict[Edge, list[Curve]] = {}
        #: The most spans that a spline beside each edge has in one direction
        self._spans: dict[Edge, int] = {}
        self._faces_at = Counter(edge for face in faces for edge in _edges_of(face))
        for face in faces:
            spans = max(map(len, face.support[1:])) - 1 if isinstance(face.support, Piecewise) else 1
            for loop in face.loops:
                self._close(loop)
                self._spans.update({edge: max(spans, self._spans.get(edge, 1)) for edge, _ in loop})

    def boundary(self, face: Face) -> list[Piece]:
        """Without the seams: the edges that have this face on both sides."""
        seams, pieces = self.seams(face), []
        for loop in face.loops:
            chain = [
                (edge, Piece(c, forward)) for edge, forward in loop for c in self._of(edge)[:: 1 if forward else -1]
            ]
            for (edge, piece), (_, following) in pairwise(chain + chain[:1]):
                if edge not in seams:
                    pieces.append(piece)
                tip = piece.curve.end if piece.forward else piece.curve.start
                if tip is not (start := following.curve.start if following.forward else following.curve.end):
                    pieces.append(Piece(Curve(tip, start, homogeneous(np.array([tip.point, start.point]))), True))
        return pieces

    def length(self, face: Face) -> float:
        """About that of its edges, and 0 if they are points."""
        length = sum(_size(edge.segments) for loop in face.loops for edge, _ in loop)
        return length if length > self._tolerance / 1000 else 0

    def is_speck(self, face: Face) -> bool:
        """Whether it is so small or so narrow that it has become a vertex or an edge, at which its neighbours meet."""
        edges = _edges_of(face)
        left = {edge for edge in edges if self._of(edge)}
        if not left:
            return self.length(face) > 0
        return left < edges and self._has_neighbour(left) and left <= self.seams(face)

    def is_moved(self, face: Face, distance: float) -> bool:
        """Whether it has a neighbour to meet, and a vertex that is over a distance from where the file has it."""
        edges = _edges_of(face)
        ends = (end for edge in edges for end in (edge.start, edge.end))
        return self._has_neighbour(edges) and any(dist(end, self._root(end)) > distance for end in ends)

    def seams(self, face: Face) -> set[Edge]:
        """Some files give a seam as two edges, one for each way."""
        seams: set[Edge] = set()
        by_ends: dict[tuple[_Point, ...], list[Use]] = defaultdict(list)
        for edge, forward in (use for loop in face.loops for use in loop):
            ends = (self._root(edge.start), self._root(edge.end))[:: 1 if forward else -1]
            for other, onward in by_ends[ends[::-1]]:
                if onward != forward if other is edge else self._coincide(edge, other):
                    seams |= {edge, other}
            by_ends[ends].append(Use(edge, forward))
        return seams

    def _has_neighbour(self, edges: set[Edge]) -> bool:
        return any(self._faces_at[edge] > 1 for edge in edges)

    def _coincide(self, edge: Edge, other: Edge) -> bool:
        first, second = (np.concatenate([cartesian(homogeneous(s)) for s in e.segments]) for e in (edge, other))
        return first.shape == second.shape and any(
            np.abs(first - second[::step]).max() <= SHORT * self._tolerance for step in (1, -1)
        )

    def _root(self, point: Array) -> _Point:
        key = tuple(point.tolist())
        while key in self._same:
            key = self._same[key]
        return key

    def _unite(self, a: Array, b: Array) -> None:
        if (first := self._root(a)) != (second := self._root(b)):
            self._same[second] = first

    def _close(self, loop: Sequence[Use]) -> None:
        """Make one vertex of the ends of a short edge, and of those of two edges that nearly meet."""
        for (edge, forward), (other, onward) in pairwise([*loop, *loop[:1]]):
            if dist(edge.start, edge.end) <= SHORT * self._tolerance >= _size(edge.segments):
                self._unite(edge.start, edge.end)
            tip, start = edge.end if forward else edge.start, other.start if onward else other.end
            if (gap := dist(tip, start)) and gap <= max(
                SHORT * self._tolerance, _MOVED * min(_size(edge.segments), _size(other.segments))
            ):
                self._unite(tip, start)

    def _of(self, edge: Edge) -> list[Curve]:
        if edge not in self._curves:
            start, end = (
                self._vertices.setdefault(k, Vertex(np.array(k))) for k in map(self._root, (edge.start, edge.end))
            )
            self._curves[edge] = chain_of(self._segments(edge, start is end), start, end)
        return self._curves[edge]

    def _segments(self, edge: Edge, closed: bool) -> list[Array]:
        segments, short = [homogeneous(each) for each in edge.segments], SHORT * self._tolerance
        if closed and _size(segments) <= 2 * short:
            return []
        # An edge with no more segments than a spline has spans is likely its own side, and is cut as often anyway.
        if len(segments) > self._spans[edge]:
            segments = simplified(segments, 2 * self._tolerance)
        if len(segments) > 1:
            segments = [each for each in segments if _size([each]) > short] or segments[:1]
        return [part for each in segments for part in gentle(each, self._tolerance)]


def chain_of(segments: Sequence[Array], start: Vertex, end: Vertex) -> list[Curve]:
    """Curves from homogeneous segments, with their ends moved onto the vertices and onto each other."""
    joints = [start, *(Vertex(each[0, :-1] / each[0, -1]) for each in segments[1:]), end]
    return [Curve(a, b, pulled(each, a, b)) for each, (a, b) in zip(segments, pairwise(joints), strict=False)]


def _edges_of(face: Face) -> set[Edge]:
    return {edge for loop in face.loops for edge, _ in loop}


def _size(segments: Sequence[Array]) -> float:
    """The length of the control polygons."""
    rows = [row for each in segments for row in each.tolist()]
    return sum(
        dist(*pair) for pair in pairwise(row if len(row) == 3 else [x / row[3] for x in row[:3]] for row in rows)
    )
