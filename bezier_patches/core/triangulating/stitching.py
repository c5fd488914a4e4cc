"""The first triangles: a grid inside each patch, and strips between that and the samples of its sides."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, blocks, maxima, offsets, ragged
from ..geometry import Surface, side_parameters
from ..limits import check_face_count
from ..sampling import REMEDY, Tolerance, own_densities, parameters_for
from ..topology import Joins, Topology
from .estimates import diagonal_costs
from .nodes import Nodes


def stitch(surface: Surface, topology: Topology, tolerance: Tolerance) -> tuple[Nodes, Array, Array]:
    """The nodes, the triangles of the grids' cells, and those of the strips."""
    joins, loops = topology.joins, topology.loops
    least = loops.minimum[loops.of]
    density = own_densities(surface, least, tolerance)
    counts = np.rint(density.mean(axis=2)).astype(np.int64) * joins.kept[:, None]
    check_face_count(2 * counts.prod(axis=1, dtype=np.float64).sum(), REMEDY)
    segments, t, rim_vertices = _sample_sides(joins, density, counts)

    # A patch that is one segment across is a single strip, unless its ends have more or are poles.
    ends = (segments + joins.poles).reshape(-1, 2, 2).max(axis=1)
    thin = (counts == 1) & (ends == 1)
    # A lone triangle's one node at the pole could not be on both of the sides that end there.
    thin &= ~(joins.poles.reshape(-1, 4).any(axis=1) & (counts.prod(axis=1) == 1))[:, None]
    thin[:, 0] &= ~thin[:, 1]
    inner = np.maximum(counts - 1, 1) * (joins.kept & ~thin.any(axis=1))[:, None]
    parameters = parameters_for(
        density.reshape(-1, density.shape[2]), inner.reshape(-1) + 1, np.zeros(inner.size, bool)
    )
    first_parameter = offsets(inner.reshape(-1) + 2)[:-1].reshape(-1, 2) + 1

    side = ragged(segments + (segments > 0))[0]
    patch, place = ragged(inner.prod(axis=1))
    i, j = np.divmod(place, inner[patch, 1])
    uv = [
        side_parameters(side % 4, t),
        (parameters[first_parameter[patch, 0] + i], parameters[first_parameter[patch, 1] + j]),
    ]
    vertices = np.concatenate([rim_vertices, rim_vertices.max() + 1 + np.arange(len(patch))])
    poles = joins.poles.reshape(-1, 4)
    nodes = Nodes.at(surface, poles, tolerance, np.append(side // 4, patch), vertices, np.concatenate(uv, axis=1))

    low = np.flatnonzero((i < inner[patch, 0] - 1) & (j < inner[patch, 1] - 1))
    cells = _split_cells(nodes, len(side) + low, inner[patch[low], 1])
    return nodes, cells, _strips(nodes, segments, inner, thin)


def _sample_sides(joins: Joins, density: Array, counts: Array) -> tuple[Array, Array, Array]:
    """The segments of each side (4P,), and the parameter and vertex of each sample, side after side.

    A curve is as dense, all along, as the densest of the grids beside it.
    """
    sides, bins = np.flatnonzero(joins.kept.repeat(4) & ~joins.poles), density.shape[2]
    curve = joins.curves.searchsorted(joins.leader[sides])
    steps = np.where(joins.backward[sides, None], np.arange(bins)[::-1], np.arange(bins)) + bins * curve[:, None]
    densest = maxima(steps.reshape(-1), density[sides // 4, sides % 2].reshape(-1), bins * len(joins.curves))
    densest = densest.reshape(-1, bins)
    wanted = np.maximum(
        maxima(curve, counts[sides // 4, sides % 2], len(densest)), (densest.mean(axis=1) + 0.3).astype(int)
    )
    parameters, first = parameters_for(densest, wanted, np.zeros(len(wanted), bool)), offsets(wanted + 1)

    segments, own = joins.kept.repeat(4).astype(np.int64), np.zeros(len(joins.poles), np.int64)
    segments[sides], own[sides] = wanted[curve], curve
    side, place = ragged(segments + (segments > 0))
    backward, last = joins.backward[side], place == segments[side]
    at = first[own[side]] + np.where(backward, segments[side] - place, place) if len(sides) else 0 * place
    t = np.where(last, 1, np.where(backward, 1 - parameters[at], parameters[at]) if len(sides) else 0)
    inside = joins.ends.max() + 1 + at
    return segments, t, np.where(last | (place == 0), joins.ends[last.astype(int), side], inside)


def _split_cells(nodes: Nodes, a: Array, columns: Array) -> Array:
    """Two triangles for each cell whose lowest node is a, by the better diagonal."""
    b, c, d = a + columns, a + columns + 1, a + 1
    rising = np.empty(len(a), bool)
    for part in blocks(len(a)):
        rising[part] = diagonal_costs(nodes, a[part], c[part]) <= diagonal_costs(nodes, b[part], d[part])
    return np.array([[a, np.where(rising, a, b)], [b, c], [np.where(rising, c, d), d]]).swapaxes(1, 2).reshape(3, -1)


def _strips(nodes: Nodes, segments: Array, inner: Array, thin: Array) -> Array:
    """Between each side and the nearest row of its grid, or on a `thin` (P, 2) patch the side opposite."""
    starts = offsets(segments + (segments > 0))
    rows, columns = inner.T
    grids = starts[-1] + offsets(rows * columns)[:-1]
    # For each side: the first node across from it, the step to the next, and how many segments are there
    first = np.column_stack([grids, grids + (rows - 1) * columns, grids + columns - 1, grids])
    step, facing = np.column_stack([columns, np.ones_like(rows)] * 2), np.tile(inner - 1, 2)
    wanted = np.tile(rows > 0, (4, 1)).T
    for side in (0, 1):
        across = thin[:, 1 - side]
        first[across, side], step[across, side] = starts[side + 2 : -1 : 4][across], 1
        facing[across, side], wanted[across, side] = segments[side + 2 :: 4][across], True
    sides = np.flatnonzero(wanted)
    firsts, steps = np.stack([starts[sides], first.flat[sides]]), np.stack([np.ones_like(sides), step.flat[sides]])
    triangles = _zipped(nodes, sides % 4, firsts, steps, np.stack([segments[sides], facing.flat[sides]]))

    same = np.arange(len(nodes.patch))
    low, high = (ends.reshape(-1, 4)[segments[::4] > 0] for ends in (starts[:-1], starts[1:] - 1))
    same[low[:, 3]], same[low[:, 1]], same[high[:, 1]], same[high[:, 3]] = low[:, 0], high[:, 0], high[:, 2], low[:, 2]
    triangles = same[triangles]
    vertices = nodes.vertex[triangles]
    return triangles[:, (vertices != vertices[[1, 2, 0]]).all(axis=0)]


def _zipped(nodes: Nodes, sides: Array, firsts: Array, steps: Array, counts: Array) -> Array:
    """A triangle on each segment of two rows of nodes, in the order of the segments' middles. Rows are (2, strips)."""
    run, place = ragged(counts.T.reshape(-1))
    strip, row = np.divmod(run, 2)
    start = firsts[row, strip] + place * steps[row, strip]
    end, axis = start + steps[row, strip], sides[strip] % 2
    order = np.lexsort((nodes.uv[axis, start] + nodes.uv[axis, end], strip))
    start, end, row, place = start[order], end[order], row[order], place[order]
    passed = ragged(counts.sum(axis=0))[1] - place
    apex = firsts[1 - row, strip] + passed * steps[1 - row, strip]
    return np.where((row == 0) == (sides[strip] < 2), [start, end, apex], [end, start, apex])
