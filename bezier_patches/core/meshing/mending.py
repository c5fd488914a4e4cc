"""The clean-up for the rare joins that a template cannot number.

Where both sides of a corner are poles or are glued to each other, the corner's cell has no area left
and two of its edges are one. A patch one segment across can likewise repeat another's edge.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array, offsets, recurs
from ..rows import pair_keys
from .layout import Layout
from .mesh import Cells, Creases, Edges, Mesh, cells_of, edges_by_sorting, split_corners


@dataclass(frozen=True, eq=False)
class _Mended:
    source: Cells
    faces: Array  # (F,) which of the source's are kept
    corners: Array  # (C,) likewise
    starts: Array
    vertices: Array
    found_edges: Edges
    vertex_numbers: Array  # the new number of each of the source's vertices, or -1
    edge_numbers: Array  # likewise

    @property
    def flips(self) -> Array:
        return self.source.flips

    def face_starts(self) -> Array:
        return self.starts

    def face_patches(self) -> Array:
        return self.source.face_patches()[self.faces]

    def corner_vertices(self) -> Array:
        return self.vertices

    def corner_uvs(self, dtype: DTypeLike) -> Array:
        return self.source.corner_uvs(dtype)[self.corners]

    def at_corners(self, field: Callable[[Array, Array], Array], dtype: DTypeLike) -> Array:
        return self.source.at_corners(field, dtype)[self.corners]

    def edges(self) -> Edges:
        return self.found_edges

    def side_edges(self, sides: Array) -> Array:
        return np.setdiff1d(self.edge_numbers[self.source.side_edges(sides)], -1)

    def side_vertices(self, sides: Array) -> Array:
        return np.setdiff1d(self.vertex_numbers[self.source.side_vertices(sides)], -1)

    def signature(self) -> str:
        return self.source.signature()


def needs_mending(mesh: Mesh, layout: Layout, pinched: Array) -> bool:
    if pinched.any():
        return True
    if len(layout.joins.followers) == 0 or not (layout.sampling.counts[layout.joins.kept] == 1).any():
        return False
    a, b = mesh.edges[np.maximum(mesh.edges[:, 0], mesh.edges[:, 1]) < layout.rim.vertex_count].T
    return bool(recurs(pair_keys(a, b)).any())


def mend(mesh: Mesh) -> Mesh:
    """The mesh without collapsed or repeated faces, repeated edges or loose vertices."""
    cells, creases, sizes = cells_of(mesh), split_corners(mesh), np.diff(mesh.face_starts)
    faces = _sound_faces(mesh, sizes)
    corners = faces.repeat(sizes)
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh.corner_vertices[corners]] = True
    number = np.where(used, np.cumsum(used) - 1, -1).astype(np.int32)
    starts, vertices = offsets(sizes[faces]).astype(np.int32), number[mesh.corner_vertices[corners]]
    edges = edges_by_sorting(starts, vertices)

    edge_numbers = np.full(len(mesh.edges), -1)
    edge_numbers[mesh.corner_edges[corners]] = edges.of_corners
    sharp = np.setdiff1d(edge_numbers[creases.edges], -1)
    kept = corners[creases.corners]
    creases = Creases((np.cumsum(corners) - 1)[creases.corners[kept]], creases.normals[kept], sharp)
    mended = _Mended(cells, faces, corners, starts, vertices, edges, number, edge_numbers)
    return Mesh(mesh.vertices[used], mesh.vertex_normals[used], mended, creases, mesh.deviation)


def _sound_faces(mesh: Mesh, sizes: Array) -> Array:
    """Which faces have distinct vertices, in a set that no earlier face has."""
    places = np.minimum(mesh.face_starts[:-1, None] + np.arange(4), len(mesh.corner_vertices) - 1)
    sets = np.sort(np.where(np.arange(4) < sizes[:, None], mesh.corner_vertices[places], -1), axis=1)
    order = np.lexsort(sets.T)
    sound = np.diff(sets, axis=1).min(axis=1) > 0
    repeated = (np.diff(sets[order], axis=0) == 0).all(axis=1)
    first, again = order[:-1][repeated], order[1:][repeated]
    # The two triangles of a glued corner's cell lie back to back, and either alone would be a fin.
    sound[again] = sound[first[mesh.face_patches[first] == mesh.face_patches[again]]] = False
    return sound
