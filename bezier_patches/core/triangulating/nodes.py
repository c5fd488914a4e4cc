"""The points of patches between which triangles lie."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, norm
from ..geometry import sides_at
from ..sampling import Tolerance


class Nodes(NamedTuple):
    """Triangles are (3, T) indices into these, counterclockwise in the parameter square."""

    patch: Array  # (N,)
    vertex: Array  # (N,) the same for nodes that are welded
    uv: Array  # (2, N)
    sides: Array  # (N,) bit k is set on side k, and at a pole that it ends in
    on_pole: Array  # (N,)
    #: (2, N) 1, or nearly 0 for the parameter along a pole, which must not draw samples its way
    pull: Array
    points: Array  # (3, N)
    normals: Array  # (3, N)
    allowed: Array  # (N,) the tolerance there

    @classmethod
    def of(cls, poles: Array, tolerance: Tolerance, patch: Array, vertex: Array, uv: Array, found: Array) -> Nodes:
        """`found` (2, 3, N) has the points and normals."""
        on = sides_at(*uv)
        rim = np.flatnonzero(on.any(axis=0))
        on = on[:, rim]
        at_pole = on & poles[patch[rim]].T
        along = at_pole[:2] | at_pole[2:]
        along &= ~along[::-1]  # where two poles meet, both parameters count
        sides, on_pole, pull = np.zeros(len(patch), np.uint8), np.zeros(len(patch), bool), np.ones(uv.shape, np.float32)
        sides[rim] = np.packbits(on | along[[1, 0, 1, 0]], axis=0, bitorder="little")[0]
        on_pole[rim], pull[:, rim] = at_pole.any(axis=0), np.where(along, 1e-30, 1)
        return cls(patch, vertex, uv, sides, on_pole, pull, found[0], found[1], tolerance.at(found[0]))

    def extended(self, more: Nodes) -> Nodes:
        return Nodes(*(np.concatenate(both, axis=-1) for both in zip(self, more, strict=True)))

    def lengths(self, triangles: Array) -> Array:
        """(3, T) of the edge from each corner to the next."""
        points = self.points.take(triangles, axis=1)
        return norm(points[:, [1, 2, 0]] - points)

    def between(self, edges: Array, shares: Array) -> Array:
        """(2, K) the parameters at a share (K,) of the way along each edge (2, K)."""
        (start, end), (first, second) = self.uv.T[edges], self.pull.T[edges] * np.array([1 - shares, shares])[..., None]
        found = np.where(start == end, start, (first * start + second * end) / (first + second)).T
        return np.where(found < 1e-20, 0, found)

    def names(self, nodes: Array) -> Array:
        """Numbers that tell the nodes of a patch apart, except those of one pole."""
        return np.where(self.on_pole[nodes], -1 - self.vertex[nodes], nodes)

    def parameters(self, corners: Array, blend: Array) -> Array:
        """(2, T, S), for the nodes (K, T) blended by weights (K, S). They are exact along a side."""
        pull = self.pull.take(corners.T, axis=1)
        drawn = (pull * self.uv.take(corners.T, axis=1)).reshape(-1, len(blend))
        found = drawn @ blend / (pull.reshape(drawn.shape) @ blend)
        found[found < 1e-20] = 0
        return found.reshape(2, -1, blend.shape[1])
