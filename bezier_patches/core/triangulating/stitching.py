"""The first triangles: a grid inside each patch that needs one, and strips between that and its outline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets, ragged
from ..geometry import Surface, side_parameters
from ..graph import components
from ..limits import check_face_count
from ..sampling import REMEDY, Tolerance, own_densities, parameters_for
from ..topology import Topology
from .estimates import NEXT
from .flats import developable
from .grids import evaluate, split_cells
from .measuring import Gauge
from .nodes import Nodes
from .outlines import sample_outlines
from .polygons import fill, thin_strips
from .stretches import Stretches

#: The bins along a side, unless the grids have more
_BINS = 8


class Stitched(NamedTuple):
    nodes: Nodes
    cells: Array  # (3, T) the triangles of the grids
    errors: Array  # (T,) theirs, in tolerances, or infinite where they have still to be measured
    strips: Array  # (3, T) the others
    bare: Array  # (P,) the patches without a grid
    thin: Array  # (P,) those of them that are narrower than their sides sag


def stitch(surface: Surface, topology: Topology, stretches: Stretches, gauge: Gauge, tolerance: Tolerance) -> Stitched:
    joins, tangled = topology.joins, stretches.tangled
    poles = joins.poles.reshape(-1, 4)
    # An edge from pole to pole would be on two sides.
    least = np.where(
        tangled[:, None], topology.loops.minimum[topology.loops.of], 1 + (poles[:, 1::-1] & poles[:, :1:-1])
    )
    density = _densities(gauge, least, tolerance)
    counts = np.rint(density.mean(axis=2)).astype(np.int64) * joins.kept[:, None]
    check_face_count(2 * counts.prod(axis=1, dtype=np.float64).sum(), REMEDY)
    segments, t, rim_vertices = sample_outlines(surface, topology, stretches, tolerance, density, counts)

    bare = (counts.min(axis=1) == 1) & ~tangled
    gridded = joins.kept & ~bare
    inner = np.maximum(counts - 1, 1) * gridded[:, None]
    wanted = inner[gridded].reshape(-1) + 1
    parameters = parameters_for(density[gridded].reshape(-1, density.shape[2]), wanted, np.zeros(len(wanted), bool))
    first_parameter = offsets((inner + 2 * gridded[:, None]).reshape(-1))[:-1].reshape(-1, 2) + 1

    side = ragged(segments + (segments > 0))[0]
    t[joins.poles[side] & bare[side // 4]] = 0.5  # one node serves the whole pole
    # The grids are built row by row, since they may have millions of nodes.
    owner, i = ragged(inner[:, 0])
    widths, firsts = inner[owner, 1], offsets(inner[owner, 1])
    u = parameters[first_parameter[owner, 0] + i].repeat(widths)
    v = parameters[np.arange(firsts[-1]) + (first_parameter[owner, 1] - firsts[:-1]).repeat(widths)]
    uv = np.concatenate([side_parameters(side % 4, t), (u, v)], axis=1)
    patch = np.append(side // 4, owner.repeat(widths))
    vertices = np.append(rim_vertices, rim_vertices.max() + 1 + np.arange(len(u)))
    nodes = Nodes.of(poles, tolerance, patch, vertices, uv, evaluate(surface, patch, uv, inner))

    is_low = (i < inner[owner, 0] - 1).repeat(widths)
    is_low[firsts[1:] - 1] = False
    cells, errors = split_cells(nodes, gauge, len(side) + np.flatnonzero(is_low), widths.repeat(widths)[is_low])
    rings = _rings(segments, poles, bare)
    thin = thin_strips(nodes, *rings)
    strips = np.concatenate([_strips(nodes, segments, inner), fill(nodes, *rings, thin)], axis=1)
    return Stitched(nodes, cells, errors, _without_collapsed(nodes, strips), bare, thin)


def _without_collapsed(nodes: Nodes, triangles: Array) -> Array:
    """Drop those that have a vertex twice. The two nodes of a stretch without length become one, the corner if any."""
    ends = np.array([triangles, triangles[NEXT]])
    collapsed = np.equal(*nodes.vertex[ends])
    pairs = ends[:, collapsed]
    pairs = pairs[:, ((nodes.sides[pairs[0]] & nodes.sides[pairs[1]]) > 0) & ~nodes.on_pole[pairs].all(axis=0)]
    triangles = triangles[:, ~collapsed.any(axis=0)]
    if pairs.size == 0:
        return triangles
    label, sides = components(len(nodes.patch), *pairs), nodes.sides[pairs]
    kept, corners = np.arange(len(label)), pairs[(sides & (sides - 1)) > 0]
    kept[label[corners]] = corners
    return kept[label[triangles]]


def _densities(gauge: Gauge, least: Array, tolerance: Tolerance) -> Array:
    """(P, 2, K). A flat or developable patch has only the `least` (P, 2) segments, since its outline will do."""
    if gauge.stand_ins is None:
        return least[..., None] * np.ones(_BINS)
    surface, patches = gauge.stand_ins.surface, gauge.curved
    if tolerance.angle is None:
        bulging = np.flatnonzero(~developable(surface, tolerance) | (least[patches].min(axis=1) > 1))
        if len(bulging) == 0:
            return least[..., None] * np.ones(_BINS)
        surface, patches = surface.subset(bulging), patches[bulging]
    found = own_densities(surface, least[patches], tolerance)
    found = found.repeat(-(-_BINS // found.shape[2]), axis=2)
    density = least[..., None] * np.ones(found.shape[2])
    density[patches] = found
    return density


def _rings(segments: Array, poles: Array, bare: Array) -> tuple[Array, Array]:
    """The nodes round each `bare` patch, counterclockwise, and how many each has. A pole ends the side before it."""
    starts, after_pole = offsets(segments + (segments > 0)), np.roll(poles, 1, axis=1).reshape(-1)
    counts = (segments - after_pole) * bare.repeat(4)
    side, place = ragged(counts)
    place += after_pole[side]
    rings = starts[side] + np.where(side % 4 < 2, place, segments[side] - place)
    sizes = counts.reshape(-1, 4).sum(axis=1)
    # If the last side is a pole, the ring must start there.
    ring, place = ragged(sizes)
    return rings[offsets(sizes)[ring] + (place - poles[ring, 3]) % sizes[ring]], sizes


def _strips(nodes: Nodes, segments: Array, inner: Array) -> Array:
    """Between each side and the nearest row of its grid."""
    starts = offsets(segments + (segments > 0))
    rows, columns = inner.T
    grids = starts[-1] + offsets(rows * columns)[:-1]
    # For each side: the first node across from it, the step to the next, and how many segments are there
    first = np.column_stack([grids, grids + (rows - 1) * columns, grids + columns - 1, grids])
    step, facing = np.column_stack([columns, np.ones_like(rows)] * 2), np.tile(inner - 1, 2)
    sides = np.flatnonzero(rows.repeat(4))
    firsts, steps = np.stack([starts[sides], first.flat[sides]]), np.stack([np.ones_like(sides), step.flat[sides]])
    triangles = _zipped(nodes, sides % 4, firsts, steps, np.stack([segments[sides], facing.flat[sides]]))

    same = np.arange(len(nodes.patch))
    low, high = (ends.reshape(-1, 4)[segments[::4] > 0] for ends in (starts[:-1], starts[1:] - 1))
    same[low[:, 3]], same[low[:, 1]], same[high[:, 1]], same[high[:, 3]] = low[:, 0], high[:, 0], high[:, 2], low[:, 2]
    return same[triangles]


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
