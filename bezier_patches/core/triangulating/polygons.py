"""The triangles of patches that need no inner node: n - 2 for the n nodes on the rim.

Each polygon is cut in two by a diagonal until only triangles are left. No diagonal joins two nodes of one side, so
every triangle has an area in the parameter square too.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, cross, dot, norm, offsets, ragged, unit
from .estimates import peaks_of
from .nodes import Nodes

#: A diagonal that leaves a corner at a sine below the first counts as longer, and below the second it is outside.
_SHARP, _OUTSIDE = 0.05, 1e-6


def fill(nodes: Nodes, rings: Array, sizes: Array, thin: Array) -> Array:
    """(3, T) from the patches' counterclockwise `rings` of nodes, laid end to end, that each start at a corner."""
    done = []
    while True:
        done.append(rings[(sizes == 3).repeat(sizes)].reshape(-1, 3).T)
        rings, sizes = rings[(sizes > 3).repeat(sizes)], sizes[sizes > 3]
        if len(sizes) == 0:
            return np.concatenate(done, axis=1)
        starts = offsets(sizes)[:-1]
        a, b = _diagonals(nodes, thin, rings, starts, sizes)
        firsts, steps = np.stack([a, b], axis=1).reshape(-1), np.stack([b - a, a - b], axis=1) % sizes[:, None]
        half, place = ragged(steps.reshape(-1) + 1)
        start, size = starts[half // 2], sizes[half // 2]
        rings, sizes = rings[start + (firsts[half] - start + place) % size], steps.reshape(-1) + 1


def _neighbours(starts: Array, sizes: Array) -> tuple[Array, Array]:
    """The place before and after each in the rings."""
    before, after = np.arange(sizes.sum()) - 1, np.arange(sizes.sum()) + 1
    before[starts], after[starts + sizes - 1] = starts + sizes - 1, starts
    return before, after


def thin_strips(nodes: Nodes, rings: Array, sizes: Array) -> Array:
    """(P,) the rings that are narrower than their sides sag, so that the polygon may cross itself."""
    thin, sizes = sizes > 0, sizes[sizes > 0]
    starts = offsets(sizes)[:-1]
    if len(rings):
        before, after = _neighbours(starts, sizes)
        points, sides = nodes.points.take(rings, axis=1), nodes.sides[rings]
        onward = points[:, after] - points
        area = norm(np.add.reduceat(cross(points - points[:, starts.repeat(sizes)], onward), starts, axis=1))
        turned = cross(onward[:, before], onward) / (norm(onward[:, before] + onward) + TINY)
        sags = norm(turned) / 4 * ((sides & sides[before] & sides[after]) > 0)
        thin[thin] = area < np.add.reduceat(norm(onward), starts) * np.maximum.reduceat(sags, starts)
    return thin


def _diagonals(nodes: Nodes, thin: Array, rings: Array, starts: Array, sizes: Array) -> tuple[Array, Array]:
    """The places in the rings of the ends of a diagonal of each.

    It starts in the middle of the longest run of nodes along a side, which keeps the rounds few, or else at the widest
    corner. It goes to the node that can be reached with the least error, and then the least length.
    In a `thin` strip any node counts as in reach, and refining mends what folds.
    """
    places, (before, after) = np.arange(len(rings)), _neighbours(starts, sizes)
    points, normals, sides = nodes.points.take(rings, axis=1), nodes.normals.take(rings, axis=1), nodes.sides[rings]
    onward = unit(points.take(after, axis=1) - points)
    inward = cross(normals, onward), cross(normals, onward.take(before, axis=1))  # of the edges after and before
    convex = dot(inward[1], onward) > 0

    in_run = (sides & sides[before] & sides[after]) > 0
    behind = np.maximum.accumulate(np.where(in_run, 0, places))
    ahead = np.minimum.accumulate(np.where(in_run, len(rings), places)[::-1])[::-1]
    straight = dot(*inward)
    width = np.where(convex, 1 + straight, 3 - straight)  # from 0 to 4, as the angle goes to a full turn
    pivots = _least(-4.0 * np.minimum(places - behind, ahead - places) - width, starts, sizes)

    pivot = pivots.repeat(sizes)
    edges = points - points.take(pivot, axis=1)
    lengths, directions = norm(edges), unit(edges)
    there = [-dot(directions, each) for each in inward]
    here = [dot(directions, each.take(pivot, axis=1)) for each in inward]
    room = np.minimum(
        np.where(convex, np.minimum(*there), np.maximum(*there)),
        np.where(convex[pivot], np.minimum(*here), np.maximum(*here)),
    )
    room[thin[nodes.patch[rings]]] = 1
    # At the tip of a cone the normal depends on the way there, so only the other end tells.
    own, other = dot(edges, normals.take(pivot, axis=1)), dot(edges, normals)
    own, other = np.where(nodes.on_pole[rings[pivot]], -other, own), np.where(nodes.on_pole[rings], -own, other)
    scale = 1 / nodes.allowed[rings]
    costs = peaks_of((own - other) * scale / 8, (own + other) * scale / 8)
    costs += 1e-4 * lengths * scale * np.maximum(1, _SHARP / np.maximum(room, 1e-3)) + 1e9 * (room < _OUTSIDE)
    costs[((sides & sides[pivot]) > 0) | (places == pivot) | (before == pivot) | (after == pivot)] = np.inf
    return pivots, _least(costs, starts, sizes)


def _least(values: Array, starts: Array, sizes: Array) -> Array:
    """The place of the first lowest value in each run."""
    lowest = np.flatnonzero(values == np.minimum.reduceat(values, starts).repeat(sizes))
    return lowest[lowest.searchsorted(starts)]
