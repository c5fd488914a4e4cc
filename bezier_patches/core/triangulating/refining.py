"""Halve an edge of every triangle that fails, until none does."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, blocks, cross, dot, norm, recurs
from ..geometry import Surface, points_and_normals_at, sides_at
from ..limits import check_face_count
from ..rows import pair_keys, row_keys
from ..sampling import FASTEST_TURN, FOLD_TURN, FOLD_WIDTH, REMEDY, Tolerance
from ..topology import Topology
from .estimates import NEXT
from .flipping import flip
from .measuring import Gauge
from .nodes import Nodes
from .stitching import stitch
from .stretches import Stretches

_MAX_ROUNDS = 24
#: For this many rounds a triangle is also split if it leans off its nodes' normals by more than the angle. Around a
#: fold in the surface that would never end.
_SHADING_ROUNDS, _LEANING = 4, np.radians(40)


class Triangulation(NamedTuple):
    nodes: Nodes  # in the camera's space if there is one
    triangles: Array  # (T, 3), patch after patch
    deviation: float
    #: Whether a patch meets itself, so that triangles may repeat
    tangled: bool


def triangulate(
    surface: Surface, topology: Topology, tolerance: Tolerance, progress: Callable[[float], None] | None
) -> Triangulation | None:
    """None if halving does not settle."""
    if tolerance.camera is not None:
        surface = surface.transformed(tolerance.camera.matrix)
    stretches, gauge = Stretches(topology.joins), Gauge(surface, topology.joins.kept, tolerance)
    poles, tangled = topology.joins.poles.reshape(-1, 4), stretches.tangled
    nodes, cells, errors, strips, bare = stitch(surface, topology, stretches, gauge, tolerance)
    fresh = np.append(cells[:, errors > 1], flip(nodes, strips, bare), axis=1)
    # Each round adds its triangles, and strikes out those that it replaces by an infinite error.
    errors[errors > 1] = np.inf
    rounds = [(cells, errors)]
    for attempt in range(_MAX_ROUNDS):
        worst, peaks = gauge.measure(nodes, fresh)
        rounds.append((fresh, worst))
        marked = _to_halve(nodes, fresh, worst, peaks, bare, tolerance, attempt)
        if marked.size == 0:
            marked = _repeated(nodes, _having(rounds, (nodes.sides > 0) | tangled[nodes.patch])[0])
        if progress:
            progress(1 - 0.5 ** (attempt + 1) * bool(marked.size))
        if marked.size == 0:
            return _gathered(nodes, rounds, tolerance, bool(tangled.any()))
        check_face_count(sum(int(np.isfinite(each).sum()) for _, each in rounds) + marked.size, REMEDY)
        ends = np.zeros(nodes.vertex.max() + 1, bool)
        ends[nodes.vertex[marked]] = True
        near, places = _having(rounds, ends[nodes.vertex])
        touched, middles, patch, vertex, uv = _middles(nodes, near, marked, ends)
        for k, (_, each) in enumerate(rounds):
            each[places[1, touched[places[0, touched] == k]]] = np.inf
        _align(surface, stretches, patch, vertex, uv)
        nodes = nodes.extended(
            Nodes.of(poles, tolerance, patch, vertex, uv, points_and_normals_at(surface, patch, uv.T))
        )
        fresh = flip(nodes, _halved(nodes, near[:, touched], middles), bare)
    return None


def _having(rounds: list[tuple[Array, Array]], chosen: Array) -> tuple[Array, Array]:
    """The triangles (3, K) with an edge between `chosen` (N,) nodes, and the round and place (2, K) of each."""
    found, places = [], []
    for k, (triangles, errors) in enumerate(rounds):
        a, b, c = chosen.take(triangles)
        columns = np.flatnonzero((a & (b | c)) | (b & c))
        columns = columns[errors[columns] < np.inf]
        found.append(triangles[:, columns])
        places.append([np.full(len(columns), k), columns])
    return np.concatenate(found, axis=1), np.concatenate(places, axis=1)


def _gathered(nodes: Nodes, rounds: list[tuple[Array, Array]], tolerance: Tolerance, tangled: bool) -> Triangulation:
    errors = np.concatenate([each for _, each in rounds])
    triangles, kept = np.concatenate([each for each, _ in rounds], axis=1), np.flatnonzero(errors < np.inf)
    order = kept[np.argsort(nodes.patch[triangles[0, kept]], kind="stable")]
    return Triangulation(nodes, triangles.T[order], float(errors[kept].max(initial=0)) * tolerance.amount, tangled)


def _to_halve(
    nodes: Nodes, triangles: Array, worst: Array, peaks: Array, bare: Array, tolerance: Tolerance, attempt: int
) -> Array:
    """(2, K) an edge of each triangle that fails, given its errors."""
    fails = worst > 1
    for part in blocks(len(worst)):
        if attempt < _SHADING_ROUNDS:
            fails[part] |= _leaning(nodes, triangles[:, part])
        if tolerance.angle is not None:
            fails[part] |= _turning(nodes, triangles[:, part], tolerance.angle).any(axis=0)
    failing = triangles[:, fails]
    needs, sides = _needs(nodes, failing, worst[fails], peaks[:, fails], tolerance, attempt), nodes.sides[failing]
    # A bare patch stays bare if halving its side does about as well.
    needs += 0.5 * (needs > 0) * ((sides & sides[NEXT]) > 0) * bare[nodes.patch[failing[0]]]
    return _edges(failing, needs.argmax(axis=0))


def _leaning(nodes: Nodes, triangles: Array) -> Array:
    """(T,) which of them face away from their nodes' normals, and are large enough for that to show."""
    a, b, c = (nodes.points.take(corner, axis=1) for corner in triangles)
    across, mean = cross(b - a, c - b), nodes.normals.take(triangles, axis=1).sum(axis=1)
    leaning = dot(across, mean) <= np.cos(_LEANING) * norm(across) * norm(mean)
    few = triangles[:, leaning]
    leaning[leaning] = _sizes(nodes, few).max(axis=0) > 2 * nodes.allowed[few[0]]
    return leaning


def _turning(nodes: Nodes, triangles: Array, angle: float) -> Array:
    """(3, T) above zero for the edges along which the normal turns by more than the angle."""
    uv, pull, normals = (each.take(triangles, axis=1) for each in (nodes.uv, nodes.pull, nodes.normals))
    widths = (np.abs(uv[:, NEXT] - uv) * pull * pull[:, NEXT]).max(axis=0)
    turns = np.arccos(dot(normals, normals[:, NEXT]).clip(-1, 1))
    fold = ((turns > FOLD_TURN) & (widths < FOLD_WIDTH)) | (widths * FASTEST_TURN < angle)
    return ((turns > angle) & ~fold) * (2 + turns)


def _sizes(nodes: Nodes, triangles: Array) -> Array:
    points = nodes.points.take(triangles, axis=1)
    return norm(points[:, NEXT] - points)


def _needs(nodes: Nodes, triangles: Array, worst: Array, peaks: Array, tolerance: Tolerance, attempt: int) -> Array:
    """(3, T) above zero for the edges whose halving would help a triangle that fails, most for the best."""
    sizes = _sizes(nodes, triangles)
    needs = (worst > 1) * (peaks / (peaks.max(axis=0) + TINY) + 0.2 * sizes / (sizes.max(axis=0) + TINY) + TINY)
    if attempt < _SHADING_ROUNDS:
        needs += (_leaning(nodes, triangles) & (worst <= 1)) * sizes
    if tolerance.angle is not None:
        needs += _turning(nodes, triangles, tolerance.angle)
    return needs


def _edges(triangles: Array, which: Array) -> Array:
    """(2, T) the nodes of one edge of each."""
    columns = np.arange(triangles.shape[1])
    return np.array([triangles[which, columns], triangles[(which + 1) % 3, columns]])


def _repeated(nodes: Nodes, triangles: Array) -> Array:
    """(2, K) the edges across a patch whose vertices have another edge between them, which would make them one."""
    pairs = np.array([triangles.reshape(-1), triangles[NEXT].reshape(-1)])
    across = (nodes.sides[pairs[0]] & nodes.sides[pairs[1]]) == 0
    # Each edge across a patch is there in both directions.
    once = ~across | np.less(*nodes.names(pairs))
    pairs, across = pairs[:, once], across[once]
    return pairs[:, across & recurs(pair_keys(*nodes.vertex[pairs]))]


def _align(surface: Surface, stretches: Stretches, patch: Array, vertex: Array, uv: Array) -> None:
    """Move the new nodes of each vertex at a junction to one point, since their sides' parameters may differ."""
    rows, side = np.nonzero(sides_at(*uv).T)
    stretch = stretches.holding(4 * patch[rows] + side, uv[side % 2, rows])
    rows, side, stretch = (each[stretches.at_junction[stretch]] for each in (rows, side, stretch))
    _, firsts, which = np.unique(vertex[rows], return_index=True, return_inverse=True)
    later = np.flatnonzero(firsts[which] != np.arange(len(rows)))
    first = firsts[which[later]]
    t = stretches.carry(surface, stretch[first], uv[side[first] % 2, rows[first]], stretch[later])
    uv[side[later] % 2, rows[later]] = t


def _middles(nodes: Nodes, triangles: Array, marked: Array, ends: Array) -> tuple[Array, Array, Array, Array, Array]:
    """New nodes on the `marked` edges (2, M), whose vertices are the `ends`, for every triangle that has such an edge.

    Gives those triangles, the new node on each of their edges or -1 (3, K), and the nodes' patches, vertices and uv.
    """
    columns = np.arange(marked.shape[1])
    at_end = ends[nodes.vertex[triangles]]
    # The same as `np.nonzero`, which is slower in two dimensions.
    place, near = np.divmod(np.flatnonzero(at_end & at_end[NEXT]), triangles.shape[1])
    pairs = np.concatenate([marked, [triangles[place, near], triangles[(place + 1) % 3, near]]], axis=1)
    on_side = nodes.sides[pairs[0]] & nodes.sides[pairs[1]]
    patch, names = nodes.patch[pairs[0]], np.where(on_side, nodes.vertex[pairs], nodes.names(pairs))
    keys = row_keys(names.min(axis=0), names.max(axis=0), np.where(on_side, -1, patch))
    wanted = np.unique(keys[: len(columns)])
    vertex = wanted.searchsorted(keys).clip(max=len(wanted) - 1)
    found = np.flatnonzero(wanted[vertex[len(columns) :]] == keys[len(columns) :])
    rows = len(columns) + found
    _, once, node = np.unique(
        row_keys(vertex[rows], patch[rows], on_side[rows]), return_index=True, return_inverse=True
    )
    touched, which = np.unique(near[found], return_inverse=True)
    middles = np.full((3, len(touched)), -1)
    middles[place[found], which] = len(nodes.patch) + node
    uv = nodes.parameters(pairs[:, rows[once]], np.full((2, 1), 0.5))[..., 0]
    return touched, middles, patch[rows[once]], len(ends) + vertex[rows[once]], uv


def _halved(nodes: Nodes, triangles: Array, middles: Array) -> Array:
    """Each triangle cut at the new nodes on its edges, the longest edge first."""
    done = []
    while triangles.size:
        first = np.where(middles >= 0, _sizes(nodes, triangles), -1).argmax(axis=0)
        turned = (first + np.arange(3)[:, None]) % 3, np.arange(len(first))
        (a, b, c), (m, on_bc, on_ca), none = triangles[turned], middles[turned], np.full(len(first), -1)
        triangles = np.concatenate([[a, m, c], [m, b, c]], axis=1)
        middles = np.concatenate([[none, none, on_ca], [none, on_bc, none]], axis=1)
        more = (middles >= 0).any(axis=0)
        done.append(triangles[:, ~more])
        triangles, middles = triangles[:, more], middles[:, more]
    return np.concatenate(done, axis=1)
