"""The indexed control net: points, and for each patch a grid of indices into them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets, ragged
from ..geometry import Surface, batches_of, elevate, from_groups, homogeneous, side_nets, unflatten
from ..rows import equal_rows
from ..structure import find_rows

#: A vertex within this share of the coordinates' size of its exact position is there but for float32.
_STILL = 5e-7


def flat_points(surface: Surface) -> Array:
    """(K, 4) the homogeneous control points, patch after patch and row after row."""
    starts = offsets((surface.degrees + 1).prod(axis=1))
    points = np.empty((starts[-1], 4))
    for patches, nets in batches_of(surface).groups:
        points[starts[patches, None] + np.arange(nets[0, ..., 0].size)] = homogeneous(nets).reshape(len(nets), -1, 4)
    return points


def with_points(shapes: Array, values: Array) -> Surface:
    """The inverse of `flat_points`, for patches of the shapes (P, 3)."""
    used = np.arange(4) < shapes[:, 2].repeat(shapes[:, 0] * shapes[:, 1])[:, None]
    return from_groups(unflatten(shapes, values[used]))


class Elevation(NamedTuple):
    """Sides whose H control points follow from L vertices."""

    points: Array  # (B, H) the numbers of the sides' control points
    leaders: Array  # (B, L) those among them that stand for the vertices
    shares: Array  # (B, H, L)


@dataclass(frozen=True, eq=False)
class ControlNet:
    """Points that patches share are one vertex. The K control points are numbered as in `flat_points`.

    Where a seam joins sides of different degrees, only the lowest has a vertex for each control point. The others are
    elevated: their grids repeat those vertices, and their points follow by degree elevation, so that the seam holds.
    """

    points: Array  # (V, 3) the vertices
    shapes: Array  # (P, 3) rows, columns, and 4 for a rational patch or else 3
    indices: Array  # (K,) the vertex of each control point
    weights: Array  # (K,)
    ids: Array  # (P,) what each patch is called for as long as it exists
    elevated: Array  # (P, 4) by side
    flips: Array  # (P,) the patches whose cells are wound against Su x Sv

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def starts(self) -> Array:
        """(P + 1,) the number of each patch's first control point."""
        return offsets(self.shapes[:, 0] * self.shapes[:, 1])

    @cached_property
    def patches(self) -> Array:
        """(K,) the patch of each control point."""
        return np.arange(len(self)).repeat(np.diff(self.starts))

    @property
    def width(self) -> int:
        """The most control points that a patch has."""
        return int(np.diff(self.starts).max())

    def grid(self, patch: int) -> Array:
        """(m + 1, n + 1) the numbers of one patch's control points."""
        return np.arange(self.starts[patch], self.starts[patch + 1]).reshape(self.shapes[patch, :2])

    def groups(self) -> Iterator[tuple[Array, Array]]:
        """Patches (B,) of one shape, and their grids (B, m + 1, n + 1)."""
        for patches in equal_rows(self.shapes):
            yield patches, self.starts[patches, None, None] + (self.grid(patches[0]) - self.starts[patches[0]])

    def numbers_of(self, patches: Array, turned: Array | None = None) -> Array:
        """The patches' control points, flat. Those of the `turned` ones (a mask like `patches`) have u reversed."""
        run, place = ragged(np.diff(self.starts)[patches])
        if turned is not None:
            rows, columns, _ = self.shapes[patches[run]].T
            place = np.where(turned[run], (rows - 1 - place // columns) * columns + place % columns, place)
        return self.starts[patches[run]] + place

    def subset(self, patches: Array, turned: Array | None = None) -> ControlNet:
        """Some patches on the same vertices. The cells of one that is `turned` still face the same way."""
        numbers, sides = self.numbers_of(patches, turned), self.elevated[patches]
        turned = np.zeros(len(patches), bool) if turned is None else turned
        sides, flips = np.where(turned[:, None], sides[:, [0, 3, 2, 1]], sides), self.flips[patches] ^ turned
        own = self.shapes[patches], self.indices[numbers], self.weights[numbers], self.ids[patches]
        return ControlNet(self.points, *own, sides, flips)

    def compacted(self) -> tuple[ControlNet, Array]:
        """Without the vertices that no patch has, and the old index of each that is left."""
        used, indices = np.unique(self.indices, return_inverse=True)
        return replace(self, points=self.points[used], indices=indices), used

    def transformed(self, matrix: Array) -> ControlNet:
        return replace(self, points=self.points @ matrix[:3, :3].T + matrix[:3, 3])

    @cached_property
    def elevations(self) -> list[Elevation]:
        found = []
        for patches, grids in self.groups() if self.elevated.any() else ():
            for side in range(4):
                rows = side_nets(grids, side)[self.elevated[patches, side]]
                leads = np.diff(self.indices[rows], prepend=-1, axis=1) != 0
                for alike in equal_rows(leads):
                    points, lead = rows[alike], leads[alike[0]]
                    raising = elevate(np.eye(lead.sum()), len(lead) - 1)
                    shares = raising * (self.weights[points] @ np.linalg.pinv(raising).T)[:, None]
                    found.append(Elevation(points, points[:, lead], shares / shares.sum(axis=2, keepdims=True)))
        return found

    @cached_property
    def derived(self) -> Array:
        """(K,) the control points that follow by elevation."""
        derived = np.zeros(len(self.indices), bool)
        for elevation in self.elevations:
            derived[elevation.points[:, 1:-1]] = True
        return derived

    def spread(self, values: Array) -> Array:
        """(K, 3) on the control points, from positions or offsets (V, 3) of the vertices."""
        found = values[self.indices]
        for points, leaders, shares in self.elevations:
            found[points[:, 1:-1]] = (shares @ values[self.indices[leaders]])[:, 1:-1]
        return found

    def surface(self, exact: ExactNet | None = None) -> Surface:
        """Control points that are where `exact` has them, but for float32, get every bit of its numbers."""
        if exact is None:
            return with_points(self.shapes, homogeneous(self.spread(self.points)) * self.weights[:, None])
        own, known = exact.still_in(self)
        points, weights = self.points.copy(), self.weights.copy()
        plain = ~self.derived[own]
        points[self.indices[own[plain]]] = exact.net.points[exact.net.indices[known[plain]]]
        every, old = exact.matches_in(self)
        same = np.isclose(weights[every], exact.values[old, 3], 2 * _STILL, 0)
        weights[every[same]] = exact.values[old[same], 3]
        values = homogeneous(self.spread(points)) * weights[:, None]
        kept = weights[own] == exact.values[known, 3]
        values[own[kept]] = exact.values[known[kept]]
        return with_points(self.shapes, values)


class ExactNet(NamedTuple):
    """A net as it was made, with its surface's own float64 numbers, which Blender's vertices cannot hold."""

    net: ControlNet
    values: Array  # (K, 4)

    @classmethod
    def of(cls, net: ControlNet, surface: Surface) -> ExactNet:
        return cls(net, flat_points(surface))

    def transformed(self, matrix: Array) -> ExactNet:
        return ExactNet.of(self.net.transformed(matrix), with_points(self.net.shapes, self.values).transformed(matrix))

    def matches_in(self, net: ControlNet) -> tuple[Array, Array]:
        """The control points of the patches that both nets have: their numbers in `net`, and here."""
        old = find_rows(np.column_stack([self.net.ids, self.net.shapes]), np.column_stack([net.ids, net.shapes]))
        return net.numbers_of(np.flatnonzero(old >= 0)), self.net.numbers_of(old[old >= 0])

    def still_in(self, net: ControlNet) -> tuple[Array, Array]:
        """Those of `matches_in` that have not moved."""
        own, known = self.matches_in(net)
        apart = np.abs(net.spread(net.points)[own] - self.net.spread(self.net.points)[known]).max(axis=1, initial=0)
        still = apart <= _STILL * np.abs(self.net.points).max()
        return own[still], known[still]
