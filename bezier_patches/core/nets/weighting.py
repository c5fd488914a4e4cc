"""The weights of a net's vertices.

Patches that share a vertex may give it different weights, since only ratios along a side shape that side. A vertex
shows the weight of one of its corners, and a change scales all of them alike, so that its seams stay closed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..geometry import elevate, first_vanishing
from .cells import NetFaces, relabelled, unform, unlabel
from .control_net import ControlNet
from .reading import Reading, read_net

#: Beyond these, float32 loses a weight beside one of 1.
_LEAST, _MOST = 1e-6, 1e6
_ROUNDING = 1e-6


def _on_elevated_side(labels: Array, forms: Array) -> Array:
    """(C,) the corners between the ends of an elevated side, from their labels and their faces' forms (C,)."""
    (_, i, j), (shapes, elevated, _) = unlabel(labels), unform(forms)
    on_side = np.column_stack([j == 0, i == shapes[:, 0] - 1, j == shapes[:, 1] - 1, i == 0])
    return (on_side & elevated).any(axis=1) & (on_side.sum(axis=1) == 1)


def corner_weight(labels: Array, forms: Array, weights: Array) -> float | None:
    """One vertex's entry in `vertex_weights`, from its corners (C,) alone. None if that takes a whole elevated side."""
    own = np.flatnonzero(~_on_elevated_side(labels, forms))
    if len(own) == 0:
        return None
    first = own[labels[own].argmin()]
    return float(weights[first] or 1) if unform(forms)[0][first, 2] == 4 else 1.0


def _corner_points(cells: NetFaces, reading: Reading) -> Array:
    """(C,) the control point of each corner."""
    patches, (_, i, j) = reading.face_patches.repeat(np.diff(cells.starts)), unlabel(cells.labels)
    return reading.net.starts[patches] + i * reading.net.shapes[patches, 1] + j


def _lowered(net: ControlNet) -> list[tuple[Array, Array, Array, Array]]:
    """Of elevated sides but poles: the points (B, H), the vertices and their weights (B, L), and the raising."""
    found = []
    for points, leaders, _ in net.elevations:
        if leaders.shape[1] > 1:
            raising = elevate(np.eye(leaders.shape[1]), points.shape[1] - 1)
            found.append((points, net.indices[leaders], net.weights[points] @ np.linalg.pinv(raising).T, raising))
    return found


def vertex_weights(cells: NetFaces, reading: Reading) -> Array:
    """(V,) the weight of each vertex's corner with the lowest label, on an elevated side only if there is no other."""
    net, points = reading.net, _corner_points(cells, reading)
    own = net.weights.copy()
    for sides, vertices, lower, _ in _lowered(net):
        places = (net.indices[sides][:, :, None] == vertices[:, None]).argmax(axis=2)
        own[sides[:, 1:-1]] = np.take_along_axis(lower, places, axis=1)[:, 1:-1]
    order = np.lexsort((cells.labels, net.derived[points]))
    used, first = np.unique(cells.vertices[order], return_index=True)
    weights = np.ones(len(net.points))
    weights[used] = own[points[order[first]]]
    return weights


def _scaled(net: ControlNet, factors: Array) -> ControlNet:
    """With each vertex's weights times its factor (V,). A patch that this changes is rational unless all are then 1."""
    weights = net.weights * factors[net.indices]
    for sides, vertices, lower, raising in _lowered(net):
        weights[sides[:, 1:-1]] = (net.weights[sides] + (lower * (factors[vertices] - 1)) @ raising.T)[:, 1:-1]
    changed = np.logical_or.reduceat(weights != net.weights, net.starts[:-1])
    rational = np.logical_or.reduceat(np.abs(weights - 1) > _ROUNDING, net.starts[:-1])
    shapes = net.shapes.copy()
    shapes[changed, 2] = 3 + rational[changed]
    return replace(net, shapes=shapes, weights=np.where(shapes[net.patches, 2] == 4, weights, 1))


def _faces_for(net: ControlNet, cells: NetFaces, reading: Reading) -> NetFaces:
    """The same faces, with the forms and weights of `net`."""
    points, first = _corner_points(cells, reading), cells.starts[:-1]
    _, i, j = unlabel(cells.labels)
    columns = net.shapes[reading.face_patches, 1]
    lowest = net.starts[reading.face_patches] + np.minimum.reduceat(i, first) * columns + np.minimum.reduceat(j, first)
    # A triangle's missing corner is what its three lack of the sum of a cell's four numbers.
    missing = 4 * lowest + 2 * columns + 2 - np.add.reduceat(points, first)
    spare = np.where(np.diff(cells.starts) == 3, net.weights[missing], 0)
    forms = relabelled(cells, reading.face_patches, net, net.ids, np.zeros(len(net), bool)).forms
    return cells._replace(forms=forms, weights=net.weights[points], spare_weights=spare)


def reweighted(cells: NetFaces, reading: Reading, chosen: Array, weight: float) -> NetFaces:
    """The faces once the chosen vertices (a mask (V,)) show the weight."""
    if not weight > 0:
        raise ValueError("a weight must be greater than zero")
    if not _LEAST * (1 - _ROUNDING) <= weight <= _MOST:
        raise ValueError(f"a weight must be between {_LEAST:g} and {_MOST:g}")
    if not chosen[cells.vertices].any():
        raise ValueError("select the control points that are to have the weight")
    net = _scaled(reading.net, np.where(chosen, weight / vertex_weights(cells, reading), 1))
    if any(first_vanishing(net.weights[grids]) is not None for _, grids in net.groups()):
        raise ValueError("beside a patch's negative weights, this one would send a part of it to infinity")
    found = _faces_for(net, cells, reading)
    if not np.allclose(read_net(net.points, found).net.weights, net.weights, 1e-4, 0):
        raise ValueError("a patch here has control points on no face of the net, which cannot hold a weight")
    return found
