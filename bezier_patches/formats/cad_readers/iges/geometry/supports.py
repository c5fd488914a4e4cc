"""A face or its support, moved by a matrix or offset along its normal, where the result is exact."""

from __future__ import annotations

from collections.abc import Sequence
from math import cos

import numpy as np

from .....core import Array
from .....core.faces import Edge, Face, Use
from .....core.geometry import basis, cartesian, homogeneous, is_rational
from .....core.splines import Cone, Frame, Plane, Torus
from .....core.trimming import Piecewise
from ..file import Entity, File, moved
from .curves import bounded

Shape = Plane | Cone | Torus | Piecewise
#: The error allowed in an offset, as a share of the surface's size
_EXACT = 1e-6


def moved_shape(shape: Shape, matrix: Array) -> Shape:
    """In a mirror, splines keep their parameters and so turn over. The others keep the side that they point to."""
    if isinstance(shape, Piecewise):
        return shape._replace(nets=bounded(moved(shape.nets, matrix)))
    origin, axes = bounded(moved(shape.frame.origin, matrix)), shape.frame.axes @ matrix[:3, :3].T
    if isinstance(shape, Plane):
        return Plane(Frame.of(origin, np.cross(axes[0], axes[1]) * np.sign(np.linalg.det(axes)), axes[0]))
    scale = float(np.linalg.norm(axes[0]))
    if not np.abs(axes @ axes.T - scale * scale * np.eye(3)).max() < 1e-4 * scale * scale:
        raise ValueError("expected a matrix that keeps a round surface round, found one that stretches it")
    frame = Frame.of(origin, axes[2], axes[0])
    if isinstance(shape, Cone):
        return Cone(frame, shape.radius * scale, shape.angle)
    return Torus(frame, shape.major * scale, shape.minor * scale)


class Mover:
    """Faces that share an edge still do if they are moved alike."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._edges: dict[tuple[Edge, int], Edge] = {}

    def face(self, face: Face, by: Entity) -> Face:
        """Under an entity's matrix. The outside of a solid stays its outside, even in a mirror."""
        if (matrix := self._file.matrix(by)) is None:
            return face
        assert isinstance(face.support, Shape)
        if isinstance(face.support, Piecewise):
            self._file.reserve_patches(len(face.support.nets), face.support.nets[0].size, by)
        loops = [[Use(self.edge(edge, by), forward) for edge, forward in loop] for loop in face.loops]
        mirrored = bool(np.linalg.det(matrix) < 0)
        return face._replace(
            support=moved_shape(face.support, matrix),
            loops=_reversed(loops) if mirrored else loops,
            forward=face.forward != (mirrored and isinstance(face.support, Piecewise)),
        )

    def edge(self, edge: Edge, by: Entity) -> Edge:
        if (matrix := self._file.matrix(by)) is None:
            return edge
        self._file.reserve_segments(len(edge.segments), by)
        if (edge, by.matrix) not in self._edges:
            segments = [bounded(moved(segment, matrix)) for segment in edge.segments]
            self._edges[edge, by.matrix] = Edge(segments, *bounded(moved(np.array([edge.start, edge.end]), matrix)))
        return self._edges[edge, by.matrix]


def turned_over(face: Face) -> Face:
    return face._replace(loops=_reversed(face.loops), forward=not face.forward)


def _reversed(loops: Sequence[Sequence[Use]]) -> list[list[Use]]:
    return [[Use(edge, not forward) for edge, forward in reversed(loop)] for loop in loops]


def offset(shape: Shape, indicator: Array, distance: float) -> Shape:
    """The distance is along the normal that agrees with the indicator (3,) in the middle of the domain.

    For a surface without end, that is at the parameters (0, 0).
    """
    if isinstance(shape, Piecewise):
        return _offset_nets(shape, indicator, distance)
    x, _, z = shape.frame.axes
    if isinstance(shape, Plane):
        return Plane(shape.frame._replace(origin=shape.frame.origin + z * distance * _side(z, indicator)))
    if isinstance(shape, Cone):
        radius = shape.radius + distance * _side(x - z * np.tan(shape.angle), indicator) / cos(shape.angle)
        if radius > 0 or shape.angle:
            return shape._replace(radius=radius)
    elif (radius := shape.minor + distance * _side(x, indicator)) > 0:
        return shape._replace(minor=radius)
    raise ValueError(f"expected an offset that leaves a radius, found {distance:g}")


def _side(normal: Array, indicator: Array) -> int:
    return -1 if normal @ indicator < 0 else 1


def _offset_nets(surface: Piecewise, indicator: Array, distance: float) -> Piecewise:
    """The offsets of planes, cylinders, cones, spheres and tori have the same weights, so they can be interpolated."""
    nets = homogeneous(surface.nets)
    (i, u), (j, v) = (_middle(breaks) for breaks in surface[1:])
    _, normals = _points_and_normals(nets[None, j * (len(surface.breaks_u) - 1) + i], u, v)
    distance *= _side(normals[0, 0, 0], indicator)
    # Every other node is interpolated, and all are checked. None is on a side, which may be a pole.
    u, v = ((1 - np.cos(np.pi * np.arange(1, 2 * size) / (2 * size))) / 2 for size in nets.shape[1:3])
    points, normals = _points_and_normals(nets, u, v)
    points[..., :3] += distance * normals * points[..., 3:]
    along_u, along_v = basis(len(u) // 2, u), basis(len(v) // 2, v)
    fitted = _applied(np.linalg.inv(along_u[::2]), np.linalg.inv(along_v[::2]), points[:, ::2, ::2])
    error = np.abs(cartesian(_applied(along_u, along_v, fitted)) - cartesian(points)).max()
    if not error <= _EXACT * np.ptp(cartesian(points), axis=(0, 1, 2)).max():
        raise ValueError("expected the offset of a plane, cylinder, cone, sphere or torus, found a free-form one")
    return surface._replace(nets=bounded(fitted if is_rational(surface.nets) else fitted[..., :3]))


def _middle(breaks: Array) -> tuple[int, Array]:
    """The span in the middle of the breaks, and the parameter (1,) there."""
    middle = (breaks[0] + breaks[-1]) / 2
    span = int(breaks[1:-1].searchsorted(middle))
    return span, (middle - breaks[span]) / np.diff(breaks[span : span + 2])


def _applied(along_u: Array, along_v: Array, nets: Array) -> Array:
    return along_v @ (along_u @ nets.swapaxes(1, 2)).swapaxes(1, 2)


def _points_and_normals(nets: Array, u: Array, v: Array) -> tuple[Array, Array]:
    """Homogeneous points (P, U, V, 4) and unit normals (P, U, V, 3)."""
    m, n = nets.shape[1] - 1, nets.shape[2] - 1
    points = _applied(basis(m, u), basis(n, v), nets)
    du = _applied(basis(m - 1, u), basis(n, v), np.diff(nets, axis=1))
    dv = _applied(basis(m, u), basis(n - 1, v), np.diff(nets, axis=2))
    normals = np.cross(*(each[..., :3] - cartesian(points) * each[..., 3:] for each in (du, dv)))
    return points, normals / np.linalg.norm(normals, axis=-1, keepdims=True)
