"""What goes into a mesh file, and what the formats need to know of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import FAR, Array, blocks
from ...core.meshing import Mesh, cells_of, split_corners


class Contents(NamedTuple):
    mesh: Mesh
    name: str = "mesh"
    #: (C, 2), in place of the mesh's own
    uvs: Array | None = None
    normals: bool = True
    #: The name and the faces of each object, for a format that can hold several. By default the mesh is one.
    objects: Sequence[tuple[str, Array]] = ()

    def extent(self) -> tuple[Array, float]:
        """The middle of the vertices' box, and its diagonal."""
        points = self.mesh.vertices
        # NumPy is slow to reduce rows of three, so most of the work is done on rows of 256 points.
        wide, rest = points[: len(points) // 256 * 256].reshape(-1, 768), points[len(points) // 256 * 256 :]
        ends = [wide.min(axis=0).reshape(-1, 3), wide.max(axis=0).reshape(-1, 3)] if len(wide) else []
        points = np.concatenate([*ends, rest], dtype=np.float64)
        low, high = points.min(axis=0), points.max(axis=0)
        return (low + high) / 2, float(np.linalg.norm(high - low))

    def too_far_for_float32(self) -> bool:
        middle, size = self.extent()
        return bool(np.abs(middle).max() > FAR * size > 0)

    def indexed_normals(self) -> tuple[Array, Array]:
        """Normals (V + K, 3), and the one at each corner (C,). The first are the vertices'."""
        creases = split_corners(self.mesh)
        return self._indexed(self.mesh.vertex_normals, creases.corners, creases.normals)

    def indexed_uvs(self) -> tuple[Array, Array]:
        """Likewise."""
        uvs = cells_of(self.mesh).corner_uvs(np.float32) if self.uvs is None else self.uvs.astype(np.float32)
        pairs, at = uvs.view(np.int64)[:, 0], self.mesh.corner_vertices  # u and v move together as one item
        usual, parts = np.zeros(len(self.mesh.vertices), np.int64), list(blocks(len(at)))
        for part in parts:
            usual[at[part].astype(np.intp)] = pairs[part]
        others = np.concatenate([part.start + np.flatnonzero(usual.take(at[part]) != pairs[part]) for part in parts])
        return self._indexed(usual.view(np.float32).reshape(-1, 2), others, uvs[others])

    def _indexed(self, usual: Array, corners: Array, values: Array) -> tuple[Array, Array]:
        indices = self.mesh.corner_vertices
        if len(corners) == 0:
            return usual, indices
        _, first, numbers = np.unique(values + 0.0, axis=0, return_index=True, return_inverse=True)
        indices = indices.copy()
        indices[corners] = len(usual) + numbers.reshape(-1)
        return np.concatenate([usual, values[first].astype(usual.dtype)]), indices


def split_vertices(vertices: Array, count: int, *indices: Array) -> tuple[Array, Array]:
    """One vertex for each combination of `indices` (C,) at a vertex.

    Gives the old vertex and the indices of each (1 + K, V'), and each corner's new vertex (C,).
    """
    split = np.zeros(count, bool)
    for index in indices:
        split[vertices[index >= count]] = True
    corners = np.flatnonzero(split[vertices])
    rows = np.column_stack([column[corners] for column in (vertices, *indices)])
    kinds, numbers = np.unique(rows, axis=0, return_inverse=True)
    again = np.diff(kinds[:, 0], prepend=-1) == 0
    places = np.where(again, count + np.cumsum(again) - 1, kinds[:, 0])
    table = np.tile(np.arange(count + again.sum(), dtype=np.int32), (rows.shape[1], 1))
    table[:, places] = kinds.T
    renumbered = vertices.copy()
    renumbered[corners] = places[numbers.reshape(-1)]
    return table, renumbered
