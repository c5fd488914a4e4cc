"""A control net for a surface that has none. This is the only step that goes by distance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, offsets, ragged
from ..geometry import Surface, batches_of, cartesian, side_nets
from ..graph import components, renumbered
from ..rows import ranks, row_keys
from ..structure import find_rows
from ..topology import Joins, find_joins, set_apart, topology_with_slivers
from .cells import cell_table
from .control_net import ControlNet, flat_points


def net_of(surface: Surface, merge_distance: float, first_id: int = 0) -> ControlNet:
    """The patches get the ids from `first_id` on."""
    net = readable(_without_empty_edges(welded(surface, merge_distance)))
    return replace(net, ids=net.ids + first_id)


def welded(surface: Surface, merge_distance: float, joins: Joins | None = None) -> ControlNet:
    """One vertex for the points that seams and poles share, in the order in which the patches first have them.

    Patches that get no faces are joined too, so that they move with their neighbours. A sliver keeps its rows of
    vertices, since a net is read from its cells: it stays closed while they move together, and opens if they part.
    """
    values, topology, count = flat_points(surface), topology_with_slivers(surface, merge_distance), len(surface)
    own, sides = np.arange(len(values)), np.zeros((count, 4), bool)
    net = ControlNet(values[:, :3], batches_of(surface).shapes, own, values[:, 3], own[:count], sides, topology.flips)
    if not net.weights.all():
        patch = net.patches[(net.weights == 0).argmax()]
        raise ValueError(f"patch {patch} has control points at infinity (weight 0), which a control net cannot show")
    if joins is None:
        distances = topology.scales.weld_distances(merge_distance)
        joins = find_joins(set_apart(surface), np.ones(count, bool), distances, distinct=topology.joins.kept)
    points, leaders, derived, elevated = _along_seams(net, joins)
    shown = np.delete(own, points[derived])
    place = np.searchsorted(shown, own)
    labels = components(len(shown), place[points[~derived]], place[leaders[~derived]])
    indices = np.empty(len(own), np.int64)
    indices[shown] = renumbered(labels)[0]
    indices[points[derived]] = indices[leaders[derived]]
    positions = cartesian(values[shown[labels == np.arange(len(labels))]])
    return replace(net, points=positions, indices=indices, elevated=elevated.reshape(-1, 4))


def holds_together(net: ControlNet, surface: Surface, merge_distance: float) -> bool:
    """Whether the net shares the points of all the surface's seams, so that no move of its vertices can part them."""
    by_distance = welded(surface, merge_distance)
    own = ~(net.derived | by_distance.derived)
    return np.array_equal(net.indices[own], net.indices[own][find_rows(*[by_distance.indices[own]] * 2)])


def shared_bodies(net: ControlNet, bodies: Array) -> Array:
    """The patches' bodies (P,) once those that share a vertex are one, as after a bridge between two."""
    # The patches that are in no body are nodes of their own, after the bodies.
    count = int(bodies.max()) + 1
    nodes = np.where(bodies < 0, count + np.arange(len(net)), bodies)
    first = count + len(net)
    labels = components(first + len(net.points), nodes[net.patches], first + net.indices)[nodes]
    return np.where(labels < count, labels, -1)


def _along_seams(net: ControlNet, joins: Joins) -> tuple[Array, Array, Array, Array]:
    """The points of all sides; the point whose vertex each takes; which follow by elevation; and which sides (4P,)."""
    lengths = net.shapes[:, [0, 1, 0, 1]].reshape(-1)
    starts = offsets(lengths)
    points = np.empty(starts[-1], np.int64)
    for patches, grids in net.groups():
        for side in range(4):
            row = side_nets(grids, side)
            row = np.where(joins.backward[4 * patches + side, None], row[:, ::-1], row)
            points[starts[4 * patches + side, None] + np.arange(row.shape[1])] = row
    by_degree = np.argsort(-lengths, kind="stable")
    lowest = np.empty(len(lengths), np.int64)
    lowest[joins.leader[by_degree]] = by_degree
    lowest = lowest[joins.leader]
    sides, place = ragged(lengths)
    nearest = np.floor(place * (lengths[lowest[sides]] - 1) / (lengths[sides] - 1) + 0.5).astype(np.int64)
    nearest[joins.poles[sides]] = 0
    elevated = lengths[lowest] < lengths
    derived = elevated[sides] & (place > 0) & (place < lengths[sides] - 1)
    return points, points[starts[lowest[sides]] + nearest], derived, elevated


def _without_empty_edges(net: ControlNet) -> ControlNet:
    """Neighbours at one position become one vertex, since Blender's cloth does nothing if any edge has no length.

    They stay apart where that would leave a cell without a face, or change an elevated side's degree.
    """
    ring = net.indices[cell_table(net).points]
    a, b = ring.reshape(-1), np.roll(ring, 1, axis=1).reshape(-1)
    empty = (a != b) & (net.points[a] == net.points[b]).all(axis=1)
    a, b, barred = a[empty], b[empty], np.zeros(len(net.points), bool)
    for elevation in net.elevations:
        barred[net.indices[elevation.points]] = True
    had_face = cell_table(net).sizes > 2
    while (free := ~(barred[a] | barred[b])).any():
        merged = replace(net, indices=components(len(net.points), a[free], b[free])[net.indices])
        lost = had_face & (cell_table(merged).sizes < 3)
        if not lost.any():
            return merged.compacted()[0]
        barred[ring[lost]] = True
    return net


def readable(net: ControlNet) -> ControlNet:
    """The net, with vertices of their own at the end for the patches that their cells could not describe."""
    table = cell_table(net)
    on_face = np.zeros(len(net.indices), bool)
    on_face[table.points[table.sizes > 2]] = True
    pairs = net.patches * len(net.points) + net.indices
    weighed = net.shapes[net.patches, 2] == 3  # The weights along an elevated side follow from the others there.
    for elevation in net.elevations:
        weighed[elevation.points] = True
    told = on_face | (np.isin(pairs, pairs[on_face]) & weighed)
    apart = np.bincount(net.patches, ~told) > 0
    # Blender allows only one face on the same vertices.
    apart[table.patches[(table.sizes > 2) & (ranks(row_keys(np.sort(net.indices[table.points]))) > 0)]] = True
    if not apart.any():
        return net
    own, indices = np.flatnonzero(apart[net.patches]), net.indices.copy()
    indices[own] = len(net.points) + np.arange(len(own))
    points = np.concatenate([net.points, net.spread(net.points)[own]])
    return replace(net, points=points, indices=indices, elevated=net.elevated & ~apart[:, None]).compacted()[0]
