"""A tessellated surface, as arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array, blocks
from ..checks import optional
from ..rows import distinct_pairs

if TYPE_CHECKING:
    from trimesh import Trimesh


class Edges(NamedTuple):
    vertices: Array  # (E, 2)
    of_corners: Array  # (C,) the edge from each corner to the next


class Cells(Protocol):
    """The part of a mesh that does not depend on where the control points are."""

    @property
    def flips(self) -> Array:
        """(P,) the patches whose faces are wound against Su x Sv."""

    def face_starts(self) -> Array: ...
    def face_patches(self) -> Array: ...
    def corner_vertices(self) -> Array: ...
    def corner_uvs(self, dtype: DTypeLike) -> Array: ...
    def at_corners(self, field: Callable[[Array, Array], Array], dtype: DTypeLike) -> Array:
        """(C,) the values of a function of u and v, which broadcasts."""

    def edges(self) -> Edges: ...
    def side_vertices(self, sides: Array) -> Array:
        """The vertices along the given sides."""

    def side_edges(self, sides: Array) -> Array:
        """The edges along the given sides, none of them a pole."""

    def signature(self) -> str:
        """Equal for two meshes only if all of the above are. It is the same on every platform."""


class Creases(NamedTuple):
    """Where one normal a vertex is not enough."""

    corners: Array  # (K,) the corners that have a normal of their own
    normals: Array  # (K, 3)
    edges: Array  # the sharp edges


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """What `tessellate` returns. Faces come patch after patch. Arrays are made when first asked for."""

    vertices: Array
    """(V, 3)"""
    vertex_normals: Array
    """(V, 3), unit length. On a crease, the mean of its sides' normals."""
    _cells: Cells
    _creases: Creases
    deviation: float | None = None
    """For a mesh made to a tolerance, its greatest measured distance from the surface, in the same unit."""

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.vertices)} vertices and {len(self.face_patches)} faces>"

    @cached_property
    def face_starts(self) -> Array:
        """(F + 1,) offsets into the corner arrays."""
        return self._cells.face_starts()

    @cached_property
    def face_patches(self) -> Array:
        """(F,) the patch of each face."""
        return self._cells.face_patches()

    @cached_property
    def corner_vertices(self) -> Array:
        """(C,) the vertex at each face corner."""
        return self._cells.corner_vertices()

    @cached_property
    def corner_uvs(self) -> Array:
        """(C, 2) the patch's own (u, v)."""
        return self._cells.corner_uvs(self.vertices.dtype)

    @cached_property
    def corner_normals(self) -> Array:
        """(C, 3), unit length. Each side of a crease has its own."""
        normals = np.empty((len(self.corner_vertices), 3), self.vertex_normals.dtype)
        for part in blocks(len(normals)):  # all at once, NumPy would first copy the indices to 64 bits
            self.vertex_normals.take(self.corner_vertices[part], axis=0, out=normals[part], mode="clip")
        normals[self._creases.corners] = self._creases.normals
        return normals

    @cached_property
    def _edges(self) -> Edges:
        return self._cells.edges()

    @property
    def edges(self) -> Array:
        """(E, 2) the vertices of each edge."""
        return self._edges.vertices

    @property
    def corner_edges(self) -> Array:
        """(C,) the edge from each corner to the next."""
        return self._edges.of_corners

    @property
    def sharp_edges(self) -> Array:
        """The indices of the edges on creases."""
        return self._creases.edges

    def to_trimesh(self) -> Trimesh:
        """The same vertices and vertex normals, with each quad split. `face_attributes["patch"]` is `face_patches`."""
        corners, faces = triangles_of(self.face_starts)
        return optional("trimesh", "trimesh").Trimesh(
            self.vertices.copy(),
            self.corner_vertices[corners],
            vertex_normals=self.vertex_normals.copy(),
            face_attributes={"patch": self.face_patches[faces]},
            process=False,
        )


def triangles_of(face_starts: Array) -> tuple[Array, Array]:
    """Each face's triangles in turn: their corners (T, 3), and their face (T,)."""
    first, count = face_starts[:-1], np.diff(face_starts) - 2
    faces = np.arange(len(first), dtype=np.int32).repeat(count)
    corners = first.repeat(count) + np.arange(3, dtype=np.int32)[:, None]
    corners[1:, 1:] += faces[1:] == faces[:-1]
    return corners.T, faces


def split_corners(mesh: Mesh) -> Creases:
    return mesh._creases


def cells_of(mesh: Mesh) -> Cells:
    return mesh._cells


def next_corners(face_starts: Array) -> Array:
    following = np.arange(1, face_starts[-1] + 1)
    following[face_starts[1:] - 1] = face_starts[:-1]
    return following


def edges_by_sorting(face_starts: Array, corner_vertices: Array) -> Edges:
    """The edges of any mesh, ordered by their lower vertex and then their higher."""
    ends, of_corners = distinct_pairs(corner_vertices, corner_vertices[next_corners(face_starts)])
    return Edges(ends.astype(np.int32), of_corners.astype(np.int32))
