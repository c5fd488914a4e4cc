"""A control net as faces that say what they are. The labels and the forms are a stored format."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets, ragged
from ..limits import MAX_DEGREE
from .control_net import ControlNet

_SIDE = MAX_DEGREE + 1
#: A label is 1 + (id * _SIDE + i) * _SIDE + j, in 31 bits. Blender gives 0 to corners that it adds.
MAX_ID = (2**31 - 2) // _SIDE**2 - 1
#: The steps (i, j) from a cell's first point to each corner, and the same as two bits
STEPS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_BITS = np.array([0, 1, 3, 2])
#: The bits of a form, from the lowest: the two degrees in 6 each, the elevated sides, whether it is rational, the twin
_ELEVATED, _RATIONAL, _TWIN = 12, 16, 17


class NetFaces(NamedTuple):
    """A cell with two corners on one vertex is a triangle, and one with fewer than three vertices is left out.

    A triangle's twin is the corner that also stands for the missing one: 1 if it is that one's neighbour along u, 2
    along v, 3 across the cell, and 0 if that is not known.
    """

    starts: Array  # (F + 1,)
    vertices: Array  # (C,)
    labels: Array  # (C,)
    forms: Array  # (F,) what is known of the cell's patch, and the twin
    weights: Array  # (C,)
    spare_weights: Array  # (F,) of a triangle's missing corner, or 0


class CellTable(NamedTuple):
    """All N cells, patch after patch and row after row."""

    patches: Array  # (N,)
    points: Array  # (N, 4) the control point at each of `STEPS`
    firsts: Array  # (N, 4) the first corner on the same vertex
    sizes: Array  # (N,) how many vertices


def cell_table(net: ControlNet) -> CellTable:
    patches, place = ragged((net.shapes[:, :2] - 1).prod(axis=1))
    columns = net.shapes[patches, 1]
    first = net.starts[patches] + place + place // (columns - 1)
    points = first[:, None] + STEPS[:, 0] * columns[:, None] + STEPS[:, 1]
    ring = net.indices[points]
    firsts = (ring[:, :, None] == ring[:, None]).argmax(axis=2)
    return CellTable(patches, points, firsts, (firsts == np.arange(4)).sum(axis=1))


def labels_of(net: ControlNet) -> Array:
    """(K,) the label of each control point."""
    if net.ids.max() > MAX_ID:
        raise ValueError("this control net has had too many patches: remove it, and make a new one")
    i, j = np.divmod(np.arange(len(net.indices)) - net.starts[net.patches], net.shapes[net.patches, 1])
    return label(net.ids[net.patches], i, j)


def label(ids: Array, i: Array, j: Array) -> Array:
    return 1 + (ids * _SIDE + i) * _SIDE + j


def unlabel(labels: Array) -> tuple[Array, Array, Array]:
    """The ids, i and j."""
    rest, j = np.divmod(labels.astype(np.int64) - 1, _SIDE)
    return *np.divmod(rest, _SIDE), j


def _forms(net: ControlNet) -> Array:
    m, n = net.shapes[:, :2].T - 1
    return m | n << 6 | (net.elevated @ (1 << np.arange(4))) << _ELEVATED | (net.shapes[:, 2] - 3) << _RATIONAL


def unform(forms: Array) -> tuple[Array, Array, Array]:
    """The shapes (F, 3), the elevated sides (F, 4) and the twins (F,)."""
    forms = forms.astype(np.int64)
    shapes = np.column_stack([(forms & 63) + 1, (forms >> 6 & 63) + 1, (forms >> _RATIONAL & 1) + 3])
    return shapes, (forms[:, None] >> (_ELEVATED + np.arange(4)) & 1).astype(bool), forms >> _TWIN & 3


def net_faces(net: ControlNet) -> NetFaces:
    table = cell_table(net)
    patches, points, firsts, sizes = (column[table.sizes > 2] for column in table)
    kept, rows = firsts == np.arange(4), np.arange(len(sizes))
    missing = kept.argmin(axis=1)
    twins = _BITS[missing] ^ _BITS[firsts[rows, missing]]
    spare = np.where(sizes == 3, net.weights[points[rows, missing]], 0)
    flipped = net.flips[patches, None]
    corners = np.where(flipped, points[:, ::-1], points)[np.where(flipped, kept[:, ::-1], kept)]
    forms = _forms(net)[patches] | twins << _TWIN
    return NetFaces(offsets(sizes), net.indices[corners], labels_of(net)[corners], forms, net.weights[corners], spare)


def corners_of(net: ControlNet, cells: NetFaces, face_patches: Array) -> Array:
    """(K,) for each control point, a corner of its own patch that is on its vertex."""
    pairs = face_patches.repeat(np.diff(cells.starts)) * len(net.points) + cells.vertices
    known, first = np.unique(pairs, return_index=True)
    return first[known.searchsorted(net.patches * len(net.points) + net.indices)]


def relabelled(cells: NetFaces, face_patches: Array, net: ControlNet, ids: Array, turned: Array) -> NetFaces:
    """The cells with new ids (P,) for the patches of `net`, and with u reversed for the `turned` ones (P,)."""
    patches = face_patches.repeat(np.diff(cells.starts))
    _, i, j = unlabel(cells.labels)
    labels = label(ids[patches], np.where(turned[patches], net.shapes[patches, 0] - 1 - i, i), j)
    forms = _forms(net.subset(np.arange(len(net)), turned))[face_patches] | unform(cells.forms)[2] << _TWIN
    return cells._replace(labels=labels, forms=forms)
