"""Faces that share the edges of an edge list."""

from __future__ import annotations

from math import dist

from ....core import Array
from ....core.faces import Edge, Face, Use
from ....core.geometry import cartesian
from ....core.splines import Torus, spline_between
from ....core.trimming import Piecewise
from .file import Entity, File, moved
from .geometry import Curves, Mover, Surfaces, bounded

_VERTICES, _EDGES, _LOOP, FACE = 502, 504, 508, 510
#: A curve ends at its vertices if it is within this share of its chord of them.
_AT_VERTEX = 1e-3


class Topology:
    def __init__(self, file: File, curves: Curves, surfaces: Surfaces, mover: Mover) -> None:
        self._file, self._curves, self._surfaces, self._mover = file, curves, surfaces, mover
        self._edges: dict[tuple[int, int], Edge] = {}

    def face(self, entity: Entity) -> Face:
        """It points as its surface does, and its loops have it on their left as seen from there."""
        file = self._file
        shape = self._surfaces.of(file.at(entity, 1)).shape
        loops = [self._loop(file.at(entity, 4 + k, _LOOP)) for k in range(entity.count(2))]
        loops = [loop for loop in loops if loop]
        if not loops and not isinstance(shape, Piecewise | Torus):
            raise ValueError(f"expected a loop of edges in {entity}, whose surface has no end, found none")
        return self._mover.face(Face(shape, loops), entity)

    def _loop(self, entity: Entity) -> list[Use]:
        """A vertex in it, as at a pole, bounds nothing. Its curves in the surface's parameters are not needed."""
        uses, at = [], 2
        self._file.reserve_segments(entity.count(1), entity)
        for _ in range(entity.count(1)):
            if entity.whole(at) == 0:
                edge = self._edge(self._file.at(entity, at + 1, _EDGES), entity.whole(at + 2))
                self._file.reserve_segments(len(edge.segments) - 1, entity)
                uses.append(Use(self._mover.edge(edge, entity), bool(entity.whole(at + 3))))
            at += 5 + 2 * entity.count(at + 4)
        return uses

    def _edge(self, edges: Entity, index: int) -> Edge:
        if (edges.number, index) not in self._edges:
            at = _place(edges, index, 5)
            pieces = self._curves.pieces(self._file.at(edges, at))
            if not pieces:
                raise ValueError(f"expected a curve for edge {index} of {edges}, found none")
            start, end = self._vertex(edges, at + 1), self._vertex(edges, at + 3)
            segments = [segment for piece in pieces for segment in piece.segments]
            first, last = cartesian(segments[0][0]), cartesian(segments[-1][-1])
            # Some writers give more of the curve than lies between the vertices, or give it the other way.
            if dist(first, start) + dist(last, end) > _AT_VERTEX * dist(first, last):
                segments = spline_between(segments, start, end)
            self._edges[edges.number, index] = self._mover.edge(Edge(segments, start, end), edges)
        return self._edges[edges.number, index]

    def _vertex(self, edges: Entity, at: int) -> Array:
        vertices = self._file.at(edges, at, _VERTICES)
        return bounded(moved(vertices.reals(_place(vertices, edges.whole(at + 1), 3), 3), self._file.matrix(vertices)))


def _place(entity: Entity, index: int, width: int) -> int:
    """The first parameter of a list's item."""
    if not 1 <= index <= entity.count(1):
        raise ValueError(f"expected an index from 1 to {entity.count(1)} into {entity}, found {index:.15g}")
    return 2 + width * (index - 1)
