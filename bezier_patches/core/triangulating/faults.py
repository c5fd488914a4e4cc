"""Which edges have to be split: for the tolerance, for the angle, for shading, and to keep edges distinct."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, blocks, cross, dot, norm, recurs
from ..rows import pair_keys
from ..sampling import FASTEST_TURN, FOLD_TURN, FOLD_WIDTH, Tolerance
from .estimates import NEXT
from .nodes import Nodes

#: For this many rounds a triangle is also split if it leans off its nodes' normals by more than the angle. Around a
#: fold in the surface that would never end. A bare patch, whose triangles start longer, gets more rounds.
_SHADING_ROUNDS, _BARE_ROUNDS, _LEANING = 2, 4, np.radians(40)
#: No edge is split nearer to an end than this share of it.
_NEAREST = 0.005


class Splits(NamedTuple):
    edges: Array  # (2, K) nodes
    shares: Array  # (K,) how far along each


def failing(
    nodes: Nodes,
    triangles: Array,
    errors: tuple[Array, Array],
    bare: Array,
    thin: Array,
    tolerance: Tolerance,
    attempt: int,
) -> Splits:
    """An edge of each triangle that fails, given its errors (T,) and those of its edges (3, T)."""
    worst, peaks = errors
    leaning, turning = np.zeros(len(worst), bool), np.zeros(triangles.shape)
    for part in blocks(len(worst)):
        if attempt < _BARE_ROUNDS:
            leaning[part] = _leaning(nodes, triangles[:, part], bare) & (worst[part] <= 1)
        if tolerance.angle is not None:
            turning[:, part] = _turning(nodes, triangles[:, part], tolerance.angle)
    leaning &= bare[nodes.patch[triangles[0]]] | (attempt < _SHADING_ROUNDS)
    # In a strip that is thinner than its sides sag, a node of one side can be across a chord of the other, and one
    # inside would be too. What mends that is a node opposite.
    crossing = np.isin(nodes.patch[triangles[0]], nodes.patch[triangles[0, leaning]]) & thin[nodes.patch[triangles[0]]]
    opposite, leaning = _opposite(nodes, triangles[:, crossing]), leaning & ~crossing
    rows = np.flatnonzero((worst > 1) | leaning | turning.any(axis=0))
    triangles, far, peaks, leaning = triangles[:, rows], worst[rows] > 1, peaks[:, rows], leaning[rows]
    sides, patches = nodes.sides[triangles], nodes.patch[triangles[0]]
    lengths, outer = nodes.lengths(triangles), ((sides & sides[NEXT]) > 0) & bare[patches]
    sizes = lengths / (lengths.max(axis=0) + TINY)
    # A bare patch stays bare if halving its side does about as well.
    needs = far * (peaks / (peaks.max(axis=0) + TINY) + 0.2 * sizes + 0.5 * outer + TINY)
    needs += leaning * sizes + turning[:, rows]
    which, columns = needs.argmax(axis=0), np.arange(len(rows))
    ends = np.array([triangles[which, columns], triangles[(which + 1) % 3, columns]])
    return Splits(np.append(opposite.edges, ends, axis=1), np.append(opposite.shares, np.full(len(rows), 0.5)))


def _opposite(nodes: Nodes, triangles: Array) -> Splits:
    """Their edges along a side, each across from a node of the opposite side, if one is between its ends."""
    edges = np.array([triangles.reshape(-1), triangles[NEXT].reshape(-1)])
    shared = nodes.sides[edges[0]] & nodes.sides[edges[1]]
    if not shared.any():
        return Splits(edges[:, :0], np.zeros(0))
    edges, side = edges[:, shared > 0], np.log2(shared[shared > 0]).astype(np.int64)
    sides, t = 4 * nodes.patch[edges[0]] + side, nodes.uv[side % 2, edges]
    t = np.where(nodes.on_pole[edges], t.round(), t)
    # Complex numbers sort by their real part first. The nodes on either hand of each edge's middle are tried.
    places = (sides + 1j * t).reshape(-1)
    order = np.argsort(places)
    found = order[(places[order].searchsorted((sides ^ 2) + 1j * t.mean(axis=0)) - [[1], [0]]).clip(0, len(order) - 1)]
    start, end = (nodes.points[:, each] for each in edges)
    reach = dot(nodes.points[:, edges.reshape(-1)[found]] - start[:, None], (end - start)[:, None])
    shares = np.where(places[found].real == sides ^ 2, reach / (dot(end - start, end - start) + TINY), 0)
    shares = np.where(np.less(*np.abs(shares - 0.5)), shares[0], shares[1])
    inside = np.abs(shares - 0.5) < 0.5 - _NEAREST
    return Splits(edges[:, inside], shares[inside])


def repeated(nodes: Nodes, triangles: Array) -> Splits:
    """The edges across a patch whose vertices have another edge between them, which would make them one."""
    pairs = np.array([triangles.reshape(-1), triangles[NEXT].reshape(-1)])
    across = (nodes.sides[pairs[0]] & nodes.sides[pairs[1]]) == 0
    # Each edge across a patch is there in both directions.
    once = ~across | np.less(*nodes.names(pairs))
    pairs, across = pairs[:, once], across[once]
    pairs = pairs[:, across & recurs(pair_keys(*nodes.vertex[pairs]))]
    return Splits(pairs, np.full(pairs.shape[1], 0.5))


def _leaning(nodes: Nodes, triangles: Array, bare: Array) -> Array:
    """(T,) which of them face away from their nodes' normals, and are large enough to show or fold a bare patch."""
    a, b, c = (nodes.points.take(corner, axis=1) for corner in triangles)
    across, mean = cross(b - a, c - b), nodes.normals.take(triangles, axis=1).sum(axis=1)
    leaning = dot(across, mean) <= np.cos(_LEANING) * norm(across) * norm(mean)
    few = triangles[:, leaning]
    folded = (dot(across, mean)[leaning] <= 0) & bare[nodes.patch[few[0]]]
    leaning[leaning] = folded | (nodes.lengths(few).max(axis=0) > 2 * nodes.allowed[few[0]])
    return leaning


def _turning(nodes: Nodes, triangles: Array, angle: float) -> Array:
    """(3, T) above zero for the edges along which the normal turns by more than the angle."""
    uv, pull, normals = (each.take(triangles, axis=1) for each in (nodes.uv, nodes.pull, nodes.normals))
    widths = (np.abs(uv[:, NEXT] - uv) * pull * pull[:, NEXT]).max(axis=0)
    turns = np.arccos(dot(normals, normals[:, NEXT]).clip(-1, 1))
    fold = ((turns > FOLD_TURN) & (widths < FOLD_WIDTH)) | (widths * FASTEST_TURN < angle)
    return ((turns > angle) & ~fold) * (2 + turns)
