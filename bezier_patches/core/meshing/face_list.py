"""Faces that follow no template, as plain arrays, and the normals where their patches meet."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import cos

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array, dot, norm, sums, unit
from ..geometry import Surface, points_and_normals_at, sides_at
from ..graph import components
from ..rows import row_keys
from .creases import CREASE_ANGLE, NO_CREASES
from .mesh import Creases, Edges, Mesh, edges_by_sorting, next_corners


@dataclass(frozen=True, eq=False)
class FaceList:
    """`Cells` of triangles and quads, patch after patch."""

    flips: Array  # (P,)
    poles: Array  # (P, 4)
    starts: Array  # (F + 1,)
    patches: Array  # (F,)
    vertices: Array  # (C,)
    uvs: Array  # (C, 2) float64, exactly 0 or 1 on a side

    def face_starts(self) -> Array:
        return self.starts

    def face_patches(self) -> Array:
        return self.patches

    def corner_vertices(self) -> Array:
        return self.vertices

    def corner_uvs(self, dtype: DTypeLike) -> Array:
        return self.uvs.astype(dtype, copy=False)

    def at_corners(self, field: Callable[[Array, Array], Array], dtype: DTypeLike) -> Array:
        return np.asarray(field(*self.uvs.T), dtype)

    @cached_property
    def _edges(self) -> Edges:
        return edges_by_sorting(self.starts, self.vertices)

    def edges(self) -> Edges:
        return self._edges

    @cached_property
    def rim(self) -> tuple[Array, Array]:
        """Each pair of a corner and a side that it is on, by corner. A pole is also on the sides that end in it."""
        inner = (self.uvs > 0) & (self.uvs < 1)
        corners = np.flatnonzero(np.ascontiguousarray(inner).view(np.uint16) != 0x0101)  # not both
        patches = self.patches[self.starts.searchsorted(corners, "right") - 1].astype(np.int64)
        on = sides_at(*self.uvs[corners].T).T
        at_pole = on & self.poles[patches]
        row, side = np.nonzero(on | np.roll(at_pole, 1, axis=1) | np.roll(at_pole, -1, axis=1))
        return corners[row], 4 * patches[row] + side

    @cached_property
    def rim_edges(self) -> tuple[Array, Array]:
        """The places in `rim` of the two ends of each face's edge along a side, in the face's order."""
        corners, sides = self.rim
        keys, wanted = 4 * corners + sides % 4, 4 * next_corners(self.starts)[corners] + sides % 4
        other = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        along = (keys[other] == wanted) & ~self.poles.reshape(-1)[sides]
        return np.flatnonzero(along), other[along]

    def side_vertices(self, sides: Array) -> Array:
        return self.vertices[self.rim[0][np.isin(self.rim[1], sides)]]

    def side_edges(self, sides: Array) -> Array:
        first = self.rim_edges[0]
        return self._edges.of_corners[self.rim[0][first[np.isin(self.rim[1][first], sides)]]]

    @cached_property
    def _signature(self) -> str:
        digest = hashlib.blake2b(digest_size=12)
        for part, dtype in ((self.starts, "<i4"), (self.patches, "<i4"), (self.vertices, "<i4"), (self.uvs, "<f4")):
            digest.update(np.ascontiguousarray(part, dtype).data)
        return digest.hexdigest()

    def signature(self) -> str:
        return self._signature


def centre_poles(uvs: Array, patches: Array, poles: Array) -> None:
    """Put the corner that each triangle (T, 3, 2) has at a pole (P, 4) of its patch (T,) midway between the other two.

    Any place along a pole is the same point, and there the triangle turns the right way in the parameter square.
    """
    rows = np.flatnonzero(poles.any(axis=1).take(patches))
    at_pole = sides_at(*uvs[rows].T) & poles[patches[rows]].T[:, None]  # (4, 3, T)
    for axis in (0, 1):
        free, values = (at_pole[axis] | at_pole[axis + 2]).T, uvs[rows, :, axis]
        fixed = (at_pole[1 - axis] | at_pole[3 - axis]).T
        middle = (values * ~free).sum(axis=1) / np.maximum((~free).sum(axis=1), 1)
        uvs[rows, :, axis] = np.where(free & ~fixed, middle[:, None], values)


def shaded(
    surface: Surface,
    cells: FaceList,
    positions: Array,
    normals: Array,
    deviation: float | None,
    known: Callable[[Array], Array] | None = None,
) -> Mesh:
    """The mesh, once the `normals` (V, 3) of the vertices on the patches' sides are settled.

    `known` gives the patches' own normals (3, K) at some corners, or NaN where they have to be worked out.
    """
    corners, first, place = np.unique(cells.rim[0], return_index=True, return_inverse=True)
    patches, uvs = cells.rim[1][first] // 4, cells.uvs[corners]
    _, once, slot = np.unique(
        row_keys(patches, np.rint(uvs * 2**20).astype(np.int64)), return_index=True, return_inverse=True
    )
    own = known(corners[once]) if known else np.full((3, len(once)), np.nan)
    rest = once[missing := np.isnan(own[0])]
    signs = np.where(cells.flips[patches[rest]], -1, 1)
    own[:, missing] = points_and_normals_at(surface, patches[rest], uvs[rest])[1] * signs
    vertices, vertex = np.unique(cells.vertices[corners[once]], return_inverse=True)
    mean = sums(vertex, own.T, len(vertices)).T
    cancelled = norm(mean)[vertex] < 1e-6
    mean[:, vertex[cancelled]] = own[:, cancelled]
    normals[vertices] = (mean := unit(mean)).T
    split = np.bincount(vertex, dot(own, mean[:, vertex]) < cos(CREASE_ANGLE / 2))[vertex] > 0
    if not split.any():
        return Mesh(positions, normals, cells, NO_CREASES, deviation)

    start, end = (slot[place[ends]] for ends in cells.rim_edges)
    edges = cells.edges().of_corners[cells.rim[0][cells.rim_edges[0]]]
    ends = np.where(vertex[start] < vertex[end], [start, end], [end, start])
    _, leaders, edge = np.unique(edges, return_index=True, return_inverse=True)
    across = ends[:, leaders[edge]]
    smooth = (dot(own[:, ends], own[:, across]) >= cos(CREASE_ANGLE)) | ~split[ends]
    sector = components(len(once), ends[smooth], across[smooth])
    shared = unit(sums(sector, own.T, len(once)).T[:, sector])
    sharp = np.unique(edges[~smooth.all(axis=0)]).astype(np.int64)
    return Mesh(
        positions, normals, cells, Creases(corners[split[slot]], shared[:, slot[split[slot]]].T, sharp), deviation
    )
