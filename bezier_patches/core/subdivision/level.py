"""One level of subdivision: a mesh with its sharpness, and how its corners connect."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, offsets, sums
from ..rows import pair_keys

#: The sharpness from which an edge or a vertex stays sharp at every level
INFINITE = 10.0


class Level:
    """V points, and F faces whose H corners are laid end to end. A corner also stands for the side that leaves it.

    Below the first level only the faces that touch a cell are kept, so nothing is right at the vertices beyond those.
    """

    def __init__(self, points: Array, vertex: Array, sizes: Array, sharpness: Array, vertex_sharpness: Array) -> None:
        self.points = points  # (V, 3)
        self.vertex = vertex  # (H,)
        self.sizes = sizes  # (F,)
        self.sharpness = sharpness  # (H,) of the sides
        self.vertex_sharpness = vertex_sharpness  # (V,)
        self.starts = offsets(sizes)
        self.face = np.repeat(np.arange(len(sizes)), sizes)
        first, last = self.starts[:-1], self.starts[1:] - 1
        self.next, self.previous = np.arange(1, len(vertex) + 1), np.arange(-1, len(vertex) - 1)
        self.next[last], self.previous[first] = first, last
        #: (H,) the vertex at which each side ends
        self.end = vertex[self.next]
        #: (E,) a side on each edge, and (H,) the edge of each side
        _, self.side, self.edge = np.unique(pair_keys(vertex, self.end), return_index=True, return_inverse=True)
        #: (2, E) the vertices of each edge
        self.ends = np.stack([vertex[self.side], self.end[self.side]])

    @cached_property
    def twin(self) -> Array:
        """(H,) the side that runs the other way along the same edge, or -1 on borders and non-manifold edges."""
        sides = np.arange(len(self.vertex))
        paired = np.bincount(self.edge)[self.edge] == 2
        other = np.where(paired, np.bincount(self.edge, sides).astype(np.int64)[self.edge] - sides, sides)
        return np.where(self.vertex[other] == self.end, other, -1)

    def corners_of(self, quads: Array) -> Array:
        """(N,) -> (N, 4)"""
        return self.starts[quads, None] + np.arange(4)

    def over_corners(self, values: Array | None = None) -> Array:
        """(V,) the sum at each vertex of a value (H,) of its corners, or their number."""
        return np.bincount(self.vertex, values, len(self.points))

    def over_edges(self, values: Array) -> Array:
        """(V,) the sum at each vertex of a value (E,) of its edges."""
        return np.bincount(self.ends.ravel(), np.tile(values, 2), len(self.points))

    def neighbours(self, edges: Array) -> Array:
        """(V, 3) the sum of the points to which the edges of a mask (E,) lead from each vertex."""
        ends = self.ends[:, edges]
        return sums(ends.ravel(), self.points[ends[::-1].ravel()], len(self.points))

    def by_rule(self, smooth: Array, sharp_edges: Array, sharp_vertices: Array, weight: int) -> Array:
        """(V, 3) the point that each vertex's rule gives, from masks (E,) and (V,) of what is sharp.

        That is `smooth` with fewer than two sharp edges, the mask (1, weight, 1) along two, and the vertex itself
        with more or if it is sharp.
        """
        count = np.where(sharp_vertices, 3, self.over_edges(sharp_edges))[:, None]
        if count.max() < 2:
            return smooth
        crease = (weight * self.points + self.neighbours(sharp_edges)) / (weight + 2)
        return np.where(count < 2, smooth, np.where(count == 2, crease, self.points))
