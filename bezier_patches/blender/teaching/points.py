"""A surface's control points as the vertices of an aid's mesh, with the attributes that its nodes read."""

from __future__ import annotations

from math import comb
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array, distinct_pairs, offsets, ragged
from ...core.geometry import Surface
from ...core.nets import ControlNet, Stencils, flat_points, net_of
from ...core.structure import find_rows
from .. import attributes
from ..net import player
from ..stored import Binding

#: For each point: whether it is a patch's corner; its weight; its binomial coefficients along u and v
CORNER, WEIGHT, BINOMIALS = "bezier_corner", "bezier_weight", "bezier_binomials"
#: On vertex p, for patch p: its first point, rows and columns; and 1 if it faces as Su x Sv, or else -1
LAYOUT, FACING = "bezier_layout", "bezier_facing"
#: On every vertex: the number of the last patch
LAST = "bezier_last_patch"


class Points(NamedTuple):
    """All N control points, patch after patch and row after row."""

    positions: Array  # (N, 3), a direction where the weight is 0
    weights: Array  # (N,), at most 1 in size
    places: Array  # (N, 2) row and column
    degrees: Array  # (N, 2) of its patch
    vertices: Array  # (N,) in the cage, or -1

    @classmethod
    def of(cls, surface: Surface, merge_distance: float, net: ControlNet | None = None) -> Points:
        """Points that are welded get one position, so that a pole is exactly one."""
        sizes = (surface.degrees + 1).prod(axis=1)
        first, (patch, place) = offsets(sizes), ragged(sizes)
        points = flat_points(surface)
        points /= np.maximum.reduceat(np.abs(points[:, 3]), first[:-1])[patch, None]
        weights, degrees = points[:, 3], surface.degrees[patch]
        positions, vertices = points[:, :3] / np.where(weights, weights, 1)[:, None], np.full(len(patch), -1)
        if weights.all():
            net = net or net_of(surface, merge_distance)
            vertices, own = np.where(net.derived, -1, net.indices), np.flatnonzero(~net.derived)
            positions[own] = positions[own[find_rows(vertices[own], vertices[own])]]
        return cls(positions, weights, np.stack(np.divmod(place, degrees[:, 1] + 1), axis=1), degrees, vertices)

    def rods(self) -> Array:
        """(2, R) the neighbours in a row or a column, neither of them at infinity."""
        down, right = (np.flatnonzero(self.places[:, axis] < self.degrees[:, axis]) for axis in (0, 1))
        ends = np.hstack([[down, down + self.degrees[down, 1] + 1], [right, right + 1]])
        return ends[:, (self.weights[ends] != 0).all(axis=0)]

    def fitting_size(self, diagonal: float) -> float:
        """A radius at which the balls stand clear of each other."""
        lengths = np.linalg.norm(np.subtract(*self.positions[self.rods()]), axis=1)
        lengths = lengths[lengths > 0]
        return min(0.012 * diagonal, 0.08 * float(np.median(lengths)) if len(lengths) else np.inf)


def fill_net_model(data: bpy.types.Mesh, points: Points, *, moving: bool) -> Array:
    """Each point and rod once. Points that only touch stay apart if a net can part them. Returns the points chosen."""
    finite = np.flatnonzero(points.weights)
    step = 1e-7 * (np.abs(points.positions[finite]).max() or 1)
    keys = np.column_stack([np.round(points.positions[finite] / step), points.vertices[finite] * moving])
    _, chosen, inverse = np.unique(keys.astype(np.int64), axis=0, return_index=True, return_inverse=True)
    ball = np.zeros(len(points.weights), np.int64)
    ball[finite] = inverse.reshape(-1)
    a, b = ball[points.rods()]
    edges = distinct_pairs(a[a != b], b[a != b])[0] if (a != b).any() else np.empty((0, 2), int)
    data.from_pydata(points.positions[finite[chosen]].tolist(), edges.tolist(), [])
    corners = np.zeros(len(chosen))
    corners[ball[((points.places == 0) | (points.places == points.degrees)).all(axis=1) & (points.weights != 0)]] = 1
    attributes.write(data, CORNER, corners, "FLOAT")
    return finite[chosen]


def fill_construction(data: bpy.types.Mesh, points: Points, flips: Array) -> Array:
    """Every patch's points, so that the nodes can choose among the patches. Returns the points chosen."""
    count, first = len(points.weights), np.flatnonzero(~points.places.any(axis=1))
    data.vertices.add(count)
    attributes.write(data, "position", points.positions)
    span = range(points.degrees.max() + 1)
    pascal = np.array([[comb(n, k) for k in span] for n in span], float)
    layout, facing, binomials = np.zeros((count, 3)), np.zeros(count), np.zeros((count, 3))
    layout[: len(first)] = np.column_stack([first, points.degrees[first] + 1])
    facing[: len(first)] = np.where(flips, -1, 1)
    binomials[:, :2] = pascal[points.degrees, points.places]
    for name, values in (WEIGHT, points.weights), (FACING, facing), (LAST, np.full(count, len(first) - 1.0)):
        attributes.write(data, name, values, "FLOAT")
    for name, values in (LAYOUT, layout), (BINOMIALS, binomials):
        attributes.write(data, name, values, "FLOAT_VECTOR")
    return np.arange(count)


def write_stencils(data: bpy.types.Mesh, points: Points, chosen: Array, binding: Binding) -> int:
    """Say which of the cage's corners each chosen point follows. Returns the stencils' width."""
    stencils = Stencils(*(table[chosen] for table in Stencils.of_points(binding.net)))
    player.write_stencils(data, stencils, binding)
    player.note_built(data, points.positions[chosen])
    return stencils.points.shape[1]
