"""With fixed weights, each point of a surface is a fixed blend of its patch's control points: its stencil."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..analysis import vertex_places
from ..arrays import Array, blocks, offsets
from ..geometry import Surface, basis, in_rows, is_rational
from ..meshing import Mesh
from .control_net import ControlNet


class Stencils(NamedTuple):
    """The numbers of control points and their weights, each (V, width). Unused places have the weight 0."""

    points: Array
    weights: Array

    @classmethod
    def of_mesh(cls, surface: Surface, mesh: Mesh) -> Stencils:
        (patches, uv), sizes = vertex_places(mesh), (surface.degrees + 1).prod(axis=1)
        place = np.minimum(np.arange(sizes.max(), dtype=np.int32), sizes[:, None] - 1)
        points = (offsets(sizes)[:-1, None] + place).astype(np.int32)[patches]
        weights = np.zeros(points.shape, mesh.vertices.dtype)
        for rows, nets in in_rows(surface, patches):
            along_u, along_v = (basis(nets.shape[1 + k] - 1, uv[rows, k].astype(np.float64)) for k in (0, 1))
            blend = along_u[..., :, None] * along_v[..., None, :]
            if is_rational(nets):
                blend *= nets[:, None, ..., 3]
                blend /= blend.sum(axis=(2, 3), keepdims=True)
            weights[rows, : blend[0, 0].size] = blend.reshape(*rows.shape, -1)
        return cls(points, weights)

    @classmethod
    def of_points(cls, net: ControlNet) -> Stencils:
        """Of the control points themselves, on those that have a vertex of their own."""
        width = max((each.leaders.shape[1] for each in net.elevations), default=1)
        points, weights = np.arange(len(net.indices))[:, None].repeat(width, 1), np.zeros((len(net.indices), width))
        weights[:, 0] = 1
        for sides, leaders, shares in net.elevations:
            points[sides[:, 1:-1], : leaders.shape[1]] = leaders[:, None]
            weights[sides[:, 1:-1], : leaders.shape[1]] = shares[:, 1:-1]
        return cls(points, weights)

    def on_vertices(self, net: ControlNet) -> Stencils:
        """Stencils of `of_mesh`, with the weight of each point of an elevated side passed on to its vertices."""
        if not net.elevations:
            return self
        weights, patches = self.weights.copy(), net.patches[self.points[:, 0]]
        for sides, leaders, shares in net.elevations:
            side = np.full(len(net), -1)
            side[net.patches[sides[:, 0]]] = np.arange(len(sides))
            rows = np.flatnonzero(side[patches] >= 0)
            own, first = side[patches[rows]], self.points[rows, :1]
            inner = rows[:, None], sides[own, 1:-1] - first
            passed, weights[inner] = (weights[inner][:, None] @ shares[own, 1:-1])[:, 0], 0
            weights[rows[:, None], leaders[own] - first] += passed
        return Stencils(self.points, weights)

    def blend(self, values: Array) -> Array:
        """A vector on each control point -> one for each stencil (V, 3)."""
        out = np.empty((len(self.points), 3), self.weights.dtype)
        for part in blocks(len(out)):
            out[part] = (self.weights[part, None] @ values.take(self.points[part], axis=0))[:, 0]
        return out
