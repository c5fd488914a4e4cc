"""Split an edge of every triangle that fails, until none does."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks
from ..geometry import Surface, points_and_normals_at, sides_at
from ..limits import check_face_count
from ..rows import row_keys
from ..sampling import REMEDY, Tolerance
from ..topology import Topology
from .estimates import NEXT
from .faults import Splits, failing, repeated
from .flipping import flip
from .measuring import Gauge
from .nodes import Nodes
from .stitching import stitch
from .stretches import Stretches

_MAX_ROUNDS = 24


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
    nodes, cells, errors, strips, bare, thin = stitch(surface, topology, stretches, gauge, tolerance)
    fresh = np.append(cells.take(np.flatnonzero(errors > 1), axis=1), flip(nodes, strips, bare), axis=1)
    # Each round adds its triangles, and strikes out those that it replaces by an infinite error.
    errors[errors > 1] = np.inf
    rounds = [(cells, errors)]
    for attempt in range(_MAX_ROUNDS):
        worst, peaks = gauge.measure(nodes, fresh)
        rounds.append((fresh, worst))
        splits = failing(nodes, fresh, (worst, peaks), bare, thin, tolerance, attempt)
        if splits.edges.size == 0:
            splits = repeated(nodes, _having(rounds, (nodes.sides > 0) | tangled[nodes.patch])[0])
        marked = splits.edges
        if progress:
            progress(1 - 0.5 ** (attempt + 1) * bool(marked.size))
        if marked.size == 0:
            return _gathered(nodes, rounds, tolerance, bool(tangled.any()))
        check_face_count(sum(int(np.isfinite(each).sum()) for _, each in rounds) + marked.size, REMEDY)
        ends = np.zeros(nodes.vertex.max() + 1, bool)
        ends[nodes.vertex[marked]] = True
        near, places = _having(rounds, ends[nodes.vertex])
        touched, middles, patch, vertex, uv = _middles(nodes, near, splits, ends)
        for k, (_, each) in enumerate(rounds):
            each[places[1, touched[places[0, touched] == k]]] = np.inf
        # A thin strip is mended as a whole.
        again = np.flatnonzero(thin[nodes.patch[fresh[0]]] & np.isin(nodes.patch[fresh[0]], patch) & (worst < np.inf))
        worst[again] = np.inf
        _align(surface, stretches, patch, vertex, uv)
        nodes = nodes.extended(
            Nodes.of(poles, tolerance, patch, vertex, uv, points_and_normals_at(surface, patch, uv.T))
        )
        fresh = flip(nodes, np.append(_halved(nodes, near[:, touched], middles), fresh[:, again], axis=1), bare)
    return None


def _having(rounds: list[tuple[Array, Array]], chosen: Array) -> tuple[Array, Array]:
    """The triangles (3, K) with an edge between `chosen` (N,) nodes, and the round and place (2, K) of each."""
    found, places = [], []
    for k, (triangles, errors) in enumerate(rounds):
        a, b, c = chosen.take(triangles)
        columns = np.flatnonzero((a & (b | c)) | (b & c))
        columns = columns[errors[columns] < np.inf]
        found.append(triangles[:, columns].astype(np.int64))
        places.append([np.full(len(columns), k), columns])
    return np.concatenate(found, axis=1), np.concatenate(places, axis=1)


def _gathered(nodes: Nodes, rounds: list[tuple[Array, Array]], tolerance: Tolerance, tangled: bool) -> Triangulation:
    errors = np.concatenate([each for _, each in rounds])
    corners, kept = np.concatenate([each for each, _ in rounds], axis=1, dtype=np.int32), errors < np.inf
    patches = np.where(kept, nodes.patch.take(corners[0]), nodes.patch.max() + 1)
    order = np.argsort(patches, kind="stable")[: np.count_nonzero(kept)]
    triangles = np.empty((len(order), 3), np.int64)
    for part in blocks(len(order)):
        triangles[part] = corners.take(order[part], axis=1).T
    return Triangulation(nodes, triangles, float(errors.max(initial=0, where=kept)) * tolerance.amount, tangled)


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


def _middles(nodes: Nodes, triangles: Array, splits: Splits, ends: Array) -> tuple[Array, Array, Array, Array, Array]:
    """New nodes for every triangle that has an edge to be split. The `ends` (V,) are the vertices of those edges.

    Gives those triangles, the new node on each of their edges or -1 (3, K), and the nodes' patches, vertices and uv.
    """
    marked, count = splits.edges, len(splits.shares)
    at_end = ends[nodes.vertex[triangles]]
    # The same as `np.nonzero`, which is slower in two dimensions.
    place, near = np.divmod(np.flatnonzero(at_end & at_end[NEXT]), triangles.shape[1])
    pairs = np.concatenate([marked, [triangles[place, near], triangles[(place + 1) % 3, near]]], axis=1)
    on_side = nodes.sides[pairs[0]] & nodes.sides[pairs[1]]
    patch, names = nodes.patch[pairs[0]], np.where(on_side, nodes.vertex[pairs], nodes.names(pairs))
    keys = row_keys(names.min(axis=0), names.max(axis=0), np.where(on_side, -1, patch))
    wanted, asked = np.unique(keys[:count], return_index=True)
    vertex = wanted.searchsorted(keys).clip(max=len(wanted) - 1)
    found = np.flatnonzero(wanted[vertex[count:]] == keys[count:])
    rows = count + found
    _, once, node = np.unique(
        row_keys(vertex[rows], patch[rows], on_side[rows]), return_index=True, return_inverse=True
    )
    touched, which = np.unique(near[found], return_inverse=True)
    middles = np.full((3, len(touched)), -1)
    middles[place[found], which] = len(nodes.patch) + node
    edges, asked = pairs[:, rows[once]], asked[vertex[rows[once]]]
    shares = splits.shares[asked]
    uv = nodes.between(edges, np.where(nodes.vertex[edges[0]] == nodes.vertex[marked[0, asked]], shares, 1 - shares))
    return touched, middles, patch[rows[once]], len(ends) + vertex[rows[once]], uv


def _halved(nodes: Nodes, triangles: Array, middles: Array) -> Array:
    """Each triangle cut at the new nodes on its edges, the longest edge first."""
    done = []
    while triangles.size:
        first = np.where(middles >= 0, nodes.lengths(triangles), -1).argmax(axis=0)
        turned = (first + np.arange(3)[:, None]) % 3, np.arange(len(first))
        (a, b, c), (m, on_bc, on_ca), none = triangles[turned], middles[turned], np.full(len(first), -1)
        triangles = np.concatenate([[a, m, c], [m, b, c]], axis=1)
        middles = np.concatenate([[none, none, on_ca], [none, on_bc, none]], axis=1)
        more = (middles >= 0).any(axis=0)
        done.append(triangles[:, ~more])
        triangles, middles = triangles[:, more], middles[:, more]
    return np.concatenate(done, axis=1)
