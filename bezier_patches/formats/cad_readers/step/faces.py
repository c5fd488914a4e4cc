"""The entities that are faces, with their loops, edges and vertices."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ....core import MAX_COORDINATE, Array
from ....core.faces import Edge, Face, Use
from ....core.splines import Extrusion, Plane, reversed_curve
from ....core.trimming import Piecewise
from ...errors import PastLimit, Refusal
from ..voids import reversed_loop, turned
from .exchange import Entity
from .geometry import Geometry
from .shapes import (
    Analytic,
    Line,
    Surface,
    frame_of,
    samples,
)
from .syntax import Value

FACES = ("ADVANCED_FACE", "FACE_SURFACE", "FACE", "SUBFACE")
#: The work of cutting an edge from a curve, in letters read for each of the curve's segments
_CUTTING = 5


class Faces:
    """Reads the faces of the representations that have one unit of angle."""

    def __init__(self, angle: float) -> None:
        self.geometry = Geometry(angle)
        self._edges: dict[str, Edge | None] = {}
        self._sides: dict[tuple[str, str], Edge] = {}
        self._vertices: dict[str, Array] = {}

    def face(self, entity: Entity, forward: bool) -> Face | str:
        """A face or a bare surface, turned over unless `forward`, or why it cannot be converted."""
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
                face = self._face(entity) if entity.is_a(*FACES) else self._bare(entity)
                _check_support(face)
        except PastLimit:
            raise
        except Refusal as refusal:
            return refusal.cause
        except ValueError as error:
            return str(error)
        except ArithmeticError:
            return "expected geometry of a size that can be computed with, found numbers too large or too small"
        return face if forward else turned(face)

    def _face(self, entity: Entity) -> Face:
        bounds = [(self._loop(bound.ref(1)), bound.flag(2)) for bound in entity.refs(1)]
        loops = [loop if forward else reversed_loop(loop) for loop, forward in bounds if loop]
        if not entity.is_a("ADVANCED_FACE", "FACE_SURFACE"):
            return _on(_plane_through(entity, loops), loops, True)
        return _on(self.geometry.surface(entity, entity.value(2)), loops, entity.flag(3))

    def _bare(self, entity: Entity) -> Face:
        surface = self.geometry.surface(entity, entity.label)
        if not entity.is_a("CURVE_BOUNDED_SURFACE"):
            return _on(surface, [], True)
        loops = [list(map(_loose, self.geometry.pieces(boundary))) for boundary in entity.refs(2)]
        if entity.flag(3) and loops:
            sided = surface.whole()
            if isinstance(sided.support, Piecewise):
                return Face(sided.support, [_border(sided.support), *loops], forward=sided.forward, directed=False)
            return _on(surface, loops, True)
        return _on(surface, loops, True)._replace(directed=False)

    def _loop(self, loop: Entity) -> list[Use]:
        if loop.is_a("VERTEX_LOOP"):
            return []
        if loop.is_a("POLY_LOOP"):
            labels = [loop.as_label(value) for value in loop.items(1)]
            return [self._side(loop, a, b) for a, b in pairwise(labels + labels[:1]) if a != b]
        if not loop.is_a("EDGE_LOOP"):
            raise loop.unlike("a loop")
        return _in_order([use for value in loop.items(1) if (use := self._use(loop, value))])

    def _side(self, loop: Entity, a: str, b: str) -> Use:
        """The side of a polygon between two points."""
        if (key := (min(a, b), max(a, b))) not in self._sides:
            ends = np.array([loop.coordinates(label) for label in key])
            self._sides[key] = Edge([ends], ends[0], ends[1])
        return Use(self._sides[key], a < b)

    def _use(self, owner: Entity, value: Value) -> Use | None:
        """None stands for an edge that is only a point."""
        if (label := owner.as_label(value)) not in self._edges:
            entity = owner.follow(label)
            if entity.is_a("ORIENTED_EDGE", "SEAM_EDGE"):
                with entity.file.inside(label):
                    use = self._use(entity, entity.value(3))
                return use and Use(use.edge, use.forward == entity.flag(4))
            self._edges[label] = self._edge(entity)
        return Use(edge, True) if (edge := self._edges[label]) else None

    def _edge(self, entity: Entity) -> Edge | None:
        if not entity.is_a("EDGE_CURVE"):
            raise entity.unlike("an EDGE_CURVE")
        start, end = self._vertex(entity, 1), self._vertex(entity, 2)
        if start is end and entity.value(3) == "$":
            return None
        curve = self.geometry.curve(entity, entity.value(3))
        if start is end and isinstance(curve, Line):
            return None
        segments = curve.between(start, end) if entity.flag(4) else reversed_curve(curve.between(end, start))
        entity.file.spend(entity.label, _CUTTING * max(curve.size, len(segments)))
        _check_size(np.concatenate(segments, axis=None))
        return Edge(segments, start, end)

    def _vertex(self, edge: Entity, index: int) -> Array:
        if (label := edge.as_label(edge.value(index))) not in self._vertices:
            vertex = edge.follow(label)
            self._vertices[label] = np.array(vertex.coordinates(vertex.value(1)))
        return self._vertices[label]


def _on(surface: Surface, loops: list[list[Use]], forward: bool) -> Face:
    def outline() -> Array:
        return samples([segment for loop in loops for use in loop for segment in use.edge.segments])

    sided = surface.under(outline) if loops else surface.whole()
    return Face(sided.support, loops, forward=forward == sided.forward)


def _in_order(uses: list[Use]) -> list[Use]:
    """Some programs list a loop's edges in another order than they join in. If no order joins them, it is kept."""
    ends = [(id(edge.start), id(edge.end))[:: 1 if forward else -1] for edge, forward in uses]
    if all(a[1] == b[0] for a, b in pairwise(ends)):
        return uses
    leaving = defaultdict(list)
    for k in range(len(uses) - 1, 0, -1):
        leaving[ends[k][0]].append(k)
    # Hierholzer's walk, which takes in the detours at a vertex that the loop passes twice, as at the ends of a seam.
    walk, order = [0], []
    while walk:
        if onward := leaving[ends[walk[-1]][1]]:
            walk.append(onward.pop())
        else:
            order.append(walk.pop())
    order.reverse()
    joined = len(order) == len(uses) and all(ends[a][1] == ends[b][0] for a, b in pairwise(order))
    return [uses[k] for k in order] if joined else uses


def _plane_through(entity: Entity, loops: list[list[Use]]) -> Surface:
    """That of a facet which names no surface. Its loops run anticlockwise about the normal."""
    segments = [
        segment[:: 1 if forward else -1] for loop in loops for edge, forward in loop for segment in edge.segments
    ]
    if not segments or any(segment.shape != (2, 3) for segment in segments):
        raise entity.unlike("a face that has a surface")
    sides = np.array(segments) - segments[0][0]
    normal = np.cross(sides[:, 0], sides[:, 1]).sum(axis=0)
    return Analytic(Plane(frame_of(segments[0][0].tolist(), (normal / np.linalg.norm(normal)).tolist())))


def _loose(segments: list[Array]) -> Use:
    """An edge that no other face shares."""
    _check_size(np.concatenate(segments, axis=None))
    ends = samples([segments[0], segments[-1]], 2)
    return Use(Edge(segments, ends[0], ends[-1]), True)


def _border(surface: Piecewise) -> list[Use]:
    """The four sides of a surface's domain, anticlockwise."""
    grid = surface.nets.reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:])
    south, east, north, west = map(list, (grid[0, :, :, 0], grid[:, -1, -1], grid[-1, :, :, -1], grid[:, 0, 0]))
    return [_loose(side) for side in (south, east, reversed_curve(north), reversed_curve(west))]


def _check_support(face: Face) -> None:
    if isinstance(face.support, Piecewise):
        _check_size(face.support.nets)
    elif isinstance(face.support, Extrusion):
        _check_size(face.support.points)


def _check_size(numbers: Array) -> None:
    if not np.abs(numbers).max() <= MAX_COORDINATE:
        raise ValueError(f"expected coordinates of at most {MAX_COORDINATE:.2g}, found larger ones")
