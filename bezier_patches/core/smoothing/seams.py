"""A net's seams, found by their vertices alone, and the derivatives along them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, angle_between, cross, unit
from ..geometry import basis
from ..meshing import CREASE_ANGLE
from ..nets import ControlNet
from ..rows import equal_rows, row_keys


class Mirror(NamedTuple):
    """The planes in which a net meets its mirror image: some of the coordinate planes of a frame."""

    frame: Array = np.eye(4)  # from the net's space
    axes: tuple[bool, ...] = (False, False, False)
    #: How far from a plane a vertex may be, and still be on it
    distance: float = 0

    def planes_of(self, points: Array) -> Array:
        """(..., 3) which planes the points (..., 3) in the frame are on."""
        return (np.abs(points) <= self.distance) & np.array(self.axes)


class Rows(NamedTuple):
    """The numbers of the L control points on each of S sides, and of those beside them."""

    anchors: Array  # (S, L)
    handles: Array  # (S, L)


def rows_of(net: ControlNet, sides: Array, backward: Array) -> Rows:
    """For sides (S,) of one length, of which some are run `backward`."""
    patches, side = np.divmod(sides[:, None], 4)
    rows, columns = net.shapes[patches, 0], net.shapes[patches, 1]
    place = np.arange(net.shapes[patches[0, 0], side[0, 0] % 2])
    place = np.where(backward[:, None], place[::-1], place)
    first = net.starts[patches] + (side == 1) * (rows - 1) * columns + (side == 2) * (columns - 1)
    anchors = first + place * np.where(side % 2, 1, columns)
    return Rows(anchors, anchors + np.where(side % 2, columns, 1) * np.where(side % 3, -1, 1))


@dataclass(frozen=True, eq=False)
class Seams:
    """S seams whose sides have the same lengths. Side `a` has the lower degree."""

    net: ControlNet
    a: Rows
    b: Rows
    #: (S, 3) the normal of the plane in which `b` is the mirror image of `a`, or nothing
    mirrored: Array
    #: (S,) 1 if the front of the surface is towards T x A, and else -1
    facing: Array

    def __len__(self) -> int:
        return len(self.facing)

    def subset(self, chosen: Array) -> Seams:
        a, b = (Rows(side.anchors[chosen], side.handles[chosen]) for side in (self.a, self.b))
        return Seams(self.net, a, b, self.mirrored[chosen], self.facing[chosen])

    @property
    def vertices(self) -> Array:
        """(S, L) those on the seams."""
        return self.net.indices[self.a.anchors]

    def within(self, selected: Array) -> Array:
        """(S,) the seams that have all their vertices `selected` (V,)."""
        return np.asarray(selected[self.vertices].all(axis=1))

    @property
    def columns(self) -> Array:
        """(S, C) the control points that smoothness depends on."""
        return np.concatenate([*self.a, self.b.handles], axis=1)

    @cached_property
    def t(self) -> Array:
        """(K,) enough parameters to tell all C columns apart. They avoid the ends, which may be poles."""
        count = self.columns.shape[1]
        return (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2

    def blend(self, points: Array) -> Array:
        """(S, K, L) the weighted Bernstein polynomials of a row of control points (S, L)."""
        return basis(points.shape[1] - 1, self.t) * self.net.weights[points][:, None]

    @cached_property
    def stencils(self) -> Array:
        """(3, S, K, C) A, B and T as combinations of the columns, each but for its degree as a factor."""
        length, on_seam = self.a.anchors.shape[1], self.blend(self.a.anchors)
        weight = on_seam.sum(axis=2, keepdims=True)
        slopes = basis(length - 2, self.t) @ np.diff(np.eye(length), axis=0)
        found = np.zeros((3, len(self), len(self.t), self.columns.shape[1]))
        found[0, ..., length : 2 * length] = self.blend(self.a.handles) / weight
        found[1, ..., 2 * length :] = self.blend(self.b.handles) / self.blend(self.b.anchors).sum(axis=2, keepdims=True)
        found[2, ..., :length] = slopes * self.net.weights[self.a.anchors][:, None] / weight
        found[..., :length] -= found.sum(axis=3, keepdims=True) * on_seam / weight
        return found

    def derivatives(self, points: Array) -> Array:
        """A, B and T, each planar (3, S, K), with the net's vertices at `points`."""
        found = self.stencils @ self.net.spread(points)[self.columns]
        found[1] *= np.where(self.mirrored, -1, 1)[:, None]
        return np.ascontiguousarray(np.moveaxis(found, 3, 1))


def are_smooth(derivatives: Array) -> Array:
    """(S,) A seam along which a patch has no normal is not."""
    a, b, along = derivatives
    first, second = unit(cross(along, a)), unit(cross(b, along))
    return np.asarray(((angle_between(first, second) <= CREASE_ANGLE) & first.any(axis=0)).all(axis=1))


class Sides(NamedTuple):
    """What is known of each of the 4P sides."""

    lengths: Array
    #: (4P, 4) the first vertex and the next, and the same from the other end. An elevated side has its seam's.
    ends: Array
    backward: Array
    #: (4P, 3) the mirror planes that it lies in
    planes: Array

    @classmethod
    def of(cls, net: ControlNet, mirror: Mirror) -> Sides:
        lengths = net.shapes[:, [0, 1, 0, 1]].reshape(-1)
        ends, planes = np.empty((len(lengths), 2, 2), np.int64), np.empty((len(lengths), 3), bool)
        for sides in equal_rows(lengths):
            vertices = net.indices[rows_of(net, sides, np.zeros(len(sides), bool)).anchors]
            planes[sides] = mirror.planes_of(net.points[vertices]).all(axis=1)
            for end, run in enumerate((vertices, vertices[:, ::-1])):
                ends[sides, end, 0] = run[:, 0]
                ends[sides, end, 1] = run[np.arange(len(run)), (run != run[:, :1]).argmax(axis=1)]
        backward = np.diff(ends @ np.array([len(net.points), 1]))[:, 0] < 0
        return cls(lengths, np.where(backward[:, None, None], ends[:, ::-1], ends).reshape(-1, 4), backward, planes)

    @property
    def poles(self) -> Array:
        return self.ends[:, 0] == self.ends[:, 1]


def find_seams(net: ControlNet, sides: Sides) -> list[Seams]:
    """Those of exactly two sides, and the open sides that lie in a mirror's plane."""
    _, which, counts = np.unique(row_keys(sides.ends), return_inverse=True, return_counts=True)
    sharing = np.where(sides.poles, 0, counts[which])
    order = np.lexsort((sides.lengths, which))
    alone = np.flatnonzero((sharing == 1) & (sides.planes.sum(axis=1) == 1))
    a, b = np.concatenate([order[sharing[order] == 2].reshape(-1, 2), np.column_stack([alone, alone])]).T
    facing = np.where((a % 4 < 2) ^ net.flips[a // 4] ^ sides.backward[a], 1, -1)
    mirrored, found = sides.planes[a] & (a == b)[:, None], []
    for alike in equal_rows(sides.lengths[a], sides.lengths[b]):
        first, second = (rows_of(net, it[alike], sides.backward[it[alike]]) for it in (a, b))
        found.append(Seams(net, first, second, mirrored[alike], facing[alike]))
    return found
