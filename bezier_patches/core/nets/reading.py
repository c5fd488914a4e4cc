"""The control net that labelled faces describe, whatever has been done to them."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets
from ..geometry import INDEX, elevate
from ..graph import components
from ..limits import MAX_DEGREE
from ..meshing import next_corners
from ..rows import ranks, row_keys
from .cells import NetFaces, cell_table, corners_of, unform, unlabel
from .control_net import ControlNet


class BrokenNet(ValueError):
    """The faces are not just whole patches. The message goes on from "the control net"."""


class Reading(NamedTuple):
    """The patches are in the order of their first faces."""

    net: ControlNet
    face_patches: Array  # (F,)
    corners: Array  # (K,) as `corners_of`


class _Faces(NamedTuple):
    ids: Array  # (F,)
    cells: Array  # (F, 2) the lowest (i, j)
    places: Array  # (C, 2) the (i, j) of each corner
    backward: Array  # (F,) wound against Su x Sv


def read_net(points: Array, cells: NetFaces) -> Reading:
    """Vertices (V, 3) that are on no face are ignored."""
    sizes = np.diff(cells.starts)
    if len(sizes) == 0:
        raise BrokenNet("has no faces")
    shapes, elevated, twins = unform(cells.forms)
    faces = _checked(cells, shapes)
    face_patches, first = _patches(cells, faces)
    starts, patches = offsets(shapes[first, 0] * shapes[first, 1]), face_patches.repeat(sizes)
    numbers = starts[patches] + faces.places[:, 0] * shapes[first[patches], 1] + faces.places[:, 1]
    indices, weights = np.full(starts[-1], -1), np.zeros(starts[-1])
    indices[numbers], weights[numbers] = cells.vertices, cells.weights
    net = ControlNet(points, shapes[first], indices, weights, faces.ids[first], elevated[first], faces.backward[first])

    broken = np.bincount(patches, indices[numbers] != cells.vertices) > 0
    cell = offsets((net.shapes[:, :2] - 1).prod(axis=1))[face_patches]
    cell += faces.cells[:, 0] * (shapes[:, 1] - 1) + faces.cells[:, 1]
    _fill_triangles(net, cells, cell, numbers, twins)
    for patch in np.unique(net.patches[indices < 0]):
        broken[patch] |= not _fill_faceless(net, patch)
    weights[(weights == 0) | (net.shapes[net.patches, 2] == 3)] = 1
    table = cell_table(net)
    seen = np.bincount(cell, sizes, len(table.sizes))
    broken |= np.bincount(table.patches, seen != np.where(table.sizes > 2, table.sizes, 0)) > 0
    if count := int(broken.sum()):
        raise BrokenNet(f"has {count} {'patches' if count > 1 else 'patch'} whose faces were cut, torn or deleted")
    return Reading(net, face_patches, corners_of(net, cells, face_patches))


def _checked(cells: NetFaces, shapes: Array) -> _Faces:
    """Raises BrokenNet unless each face is one cell, with its corners in their order."""
    ids, i, j = unlabel(cells.labels)
    first, sizes, following = cells.starts[:-1], np.diff(cells.starts), next_corners(cells.starts)
    places = np.column_stack([i, j])
    low, high = np.minimum.reduceat(places, first), np.maximum.reduceat(places, first)
    twice_area = np.add.reduceat(i * j[following] - j * i[following], first)
    sound = (sizes < 5) & (np.abs(twice_area) == sizes - 2) & (high - low == 1).all(axis=1)
    sound &= (high < shapes[:, :2]).all(axis=1) & (shapes[:, :2] <= MAX_DEGREE + 1).all(axis=1)
    sound &= np.logical_and.reduceat((ids >= 0) & (ids == ids[following]), first)
    if count := int((~sound).sum()):
        raise BrokenNet(f"has {count} {'faces' if count > 1 else 'face'} of no patch, as cutting or extruding leaves")
    return _Faces(ids[first], low, places, twice_area < 0)


def _patches(cells: NetFaces, faces: _Faces) -> tuple[Array, Array]:
    """The patch of each face (F,), and the first face of each patch.

    Copies of a patch may share vertices. Blender makes them one after another, and winds a mirrored one the other way,
    so among connected faces of one id, the kth of each cell is of the kth copy.
    """
    face = np.arange(len(faces.ids)).repeat(np.diff(cells.starts))
    kinds = row_keys(faces.ids, unform(cells.forms)[0])
    _, first, which = np.unique(row_keys(cells.vertices, kinds[face]), return_index=True, return_inverse=True)
    connected = components(len(faces.ids), face, face[first[which]])
    order = np.argsort(faces.backward, kind="stable")
    copy = np.empty(len(order), np.int64)
    copy[order] = ranks(row_keys(connected, faces.cells)[order])
    _, first, which = np.unique(row_keys(connected, copy), return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[which], np.sort(first)


def _fill_triangles(net: ControlNet, cells: NetFaces, cell: Array, numbers: Array, twins: Array) -> None:
    """Give a vertex and a weight to the control points that are only the missing corners of triangles."""
    triangles = np.flatnonzero(np.diff(cells.starts) == 3)
    if len(triangles) == 0:
        return
    rings = cell_table(net).points[cell[triangles]][:, [0, 1, 3, 2]]  # each at the place of its two bits
    present = numbers[cells.starts[triangles, None] + np.arange(3)]
    corner, rows = (rings[:, :, None] != present[:, None]).all(axis=2).argmax(axis=1), np.arange(len(triangles))
    missing, twin = rings[rows, corner], twins[triangles]
    told = (net.indices[missing] < 0) & (twin > 0)
    net.indices[missing[told]] = net.indices[rings[rows, corner ^ twin][told]]
    net.weights[missing[told]] = cells.spare_weights[triangles[told]]
    # A merge leaves no twin. It is the neighbour that most of the patch's points are on already, as at a pole.
    for row in np.flatnonzero(net.indices[missing] < 0):
        taken = Counter(net.indices[net.grid(net.patches[missing[row]])].flat)
        taken.update(
            net.indices[rings[other, corner[other] ^ k]] for other in rows[missing == missing[row]] for k in (1, 2)
        )
        chosen = max(rings[row, corner[row] ^ np.array([1, 2])], key=lambda point: taken[net.indices[point]])
        net.indices[missing[row]], net.weights[missing[row]] = net.indices[chosen], net.weights[chosen]


def _fill_faceless(net: ControlNet, patch: int) -> bool:
    """The same for points on no face, which only a pole or an elevated side has. Returns whether all have a vertex."""
    grid = net.grid(patch)
    hidden = [grid[index] for index in INDEX if (net.indices[grid[index]] < 0).all()]
    for side in (0, 1, 2, 3) * 2:
        row = grid[INDEX[side]]
        known = np.flatnonzero(net.indices[row] >= 0)
        pole = len(known) > 1 and np.ptp(net.indices[row[known]]) == 0 and known[-1] - known[0] < len(row) - 1
        if len(known) and (pole or net.elevated[patch, side]):
            net.indices[row] = net.indices[row[known[np.abs(np.arange(len(row))[:, None] - known).argmin(axis=1)]]]
        if len(weighed := np.flatnonzero(net.weights[row])) and net.elevated[patch, side]:
            raising = elevate(np.eye(len(np.flatnonzero(np.diff(net.indices[row]))) + 1), len(row) - 1)
            implied = raising @ np.linalg.lstsq(raising[weighed], net.weights[row[weighed]], rcond=None)[0]
            net.weights[row] = np.where(net.weights[row], net.weights[row], implied)
    # A pole may have no point on a face, and is then where the elevated side beside it ends.
    for row in hidden:
        if (net.indices[row] < 0).any():
            net.indices[row] = net.indices[row].max()
    return bool((net.indices[grid] >= 0).all())
