"""The samples along the patches' sides. Each curve has one row of them, which all the stretches on it share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, angle_between, cross, maxima, norm, offsets, ragged, unit
from ..geometry import Surface, even_parameters, side_points
from ..limits import check_face_count
from ..rows import pair_keys
from ..sampling import REMEDY, Tolerance, parameters_for
from ..topology import Topology, between
from .stretches import Stretches

#: Aim this far under the tolerance, since a curve bends unevenly within a bin and the measuring has margins.
_AIM = 0.9
#: So that a small hole or fillet is still round, a segment turns by at most this angle, unless that takes more than
#: so many times the segments that the tolerance does.
_TURN, _MOST_ROUNDING = np.radians(61), 4
#: A curve with one vertex at both ends is no loop if it is shorter than this many weld distances.
_COLLAPSED = 8
_SPARSEST = 1e-3


class Outlines(NamedTuple):
    segments: Array  # (4P,) along each side, and 1 at a pole
    t: Array  # (K,) the parameter of each sample, side after side
    vertices: Array  # (K,)


def sample_outlines(
    surface: Surface, topology: Topology, stretches: Stretches, tolerance: Tolerance, density: Array, counts: Array
) -> Outlines:
    """A curve is as dense, all along, as its own bending and the densest of the grids beside it ask.

    The grids have `counts` (P, 2) segments, spread by their `density` (P, 2, K).
    """
    side, span, curve = stretches.side, stretches.span, stretches.curve
    own, lengths = _own_densities(surface, stretches, tolerance, density.shape[2])
    densest = np.maximum(own, _grid_densities(stretches, density, counts))
    # A stretch has its share of the grid's segments, and those were rounded up.
    shares = np.ceil(counts[side // 4, side % 2] * (span[:, 1] - span[:, 0]) - 0.1) * ~stretches.is_pole
    asked = [maxima(curve, shares, len(own)), np.ceil(own.mean(axis=1)), np.floor(densest.mean(axis=1) + 0.3)]
    check_face_count(np.max(asked, axis=0)[curve].sum() - 2 * len(surface), REMEDY)
    loops = lengths > _COLLAPSED * topology.distance
    wanted = _kept_apart(stretches, np.max(asked, axis=0).clip(1).astype(np.int64), lengths, loops)
    along = parameters_for(np.maximum(densest, _SPARSEST), wanted, np.zeros(len(wanted), bool))

    row, place = ragged(wanted[curve] + (span[:, 1] == 1))
    backward, last, leader = stretches.backward[row], place == wanted[curve[row]], stretches.leader[row]
    at = offsets(wanted + 1)[curve[row]] + np.where(backward, wanted[curve[row]] - place, place)
    inside, vertices = (place > 0) & ~last, stretches.ends[last.astype(int), row]
    vertices[inside] = stretches.ends.max() + 1 + at[inside]
    led = between(span[leader], along[at, None])[:, 0]
    t = np.where(inside, np.where(backward, 1 - led, led), span[row, last.astype(int)])
    carried = np.flatnonzero(inside & stretches.at_junction[row] & (leader != row))
    t[carried] = stretches.carry(surface, leader[carried], led[carried], row[carried])
    return Outlines(np.bincount(side, wanted[curve], 4 * len(surface)).astype(np.int64), t, vertices)


def _own_densities(surface: Surface, stretches: Stretches, tolerance: Tolerance, bins: int) -> tuple[Array, Array]:
    """The segments that each curve would need if it bent all along as in each bin (C, K), and its length (C,).

    It goes by chords, so a straight curve needs none however its parameter runs.
    """
    curves = stretches.curves
    t = between(stretches.span[curves], even_parameters(2 * bins))
    points = np.ascontiguousarray(side_points(surface, stretches.side[curves], t).transpose(2, 0, 1))
    before, after = points[..., 1::2] - points[..., :-1:2], points[..., 2::2] - points[..., 1::2]
    chords = norm(before + after)
    # An arc turns by twice the angle between two chords that span it, and sags by its length times an eighth of that.
    turns = 2 * angle_between(unit(before), unit(after))
    turns *= norm(cross(before, after)) > 1e-9 * chords * chords + TINY
    needed = np.sqrt(chords * turns / (8 * _AIM * tolerance.at(points[..., 1::2])))
    needed = np.maximum(needed, np.minimum(turns / _TURN, _MOST_ROUNDING * needed))
    return bins * needed * ~stretches.is_pole[curves, None], chords.sum(axis=1)


def _grid_densities(stretches: Stretches, density: Array, counts: Array) -> Array:
    """(C, K) the highest of the grids beside each curve. One that is a single segment along it asks for nothing."""
    side, bins = stretches.side, density.shape[2]
    rows = np.flatnonzero((counts[side // 4, side % 2] > 1) & ~stretches.is_pole)
    side, span = side[rows, None], stretches.span[rows]
    middles = between(span, (np.arange(bins) + 0.5) / bins)
    found = density[side // 4, side % 2, (bins * middles).astype(int).clip(max=bins - 1)] * np.diff(span)
    steps = np.where(stretches.backward[rows, None], np.arange(bins)[::-1], np.arange(bins))
    steps += bins * stretches.curve[rows, None]
    return maxima(steps.reshape(-1), found.reshape(-1), bins * len(stretches.curves)).reshape(-1, bins)


def _kept_apart(stretches: Stretches, wanted: Array, lengths: Array, loops: Array) -> Array:
    """Of the curves between two vertices only the shortest may be one edge, and a closed curve needs three."""
    start, end = stretches.ends[:, stretches.curves]
    single = np.flatnonzero((wanted == 1) & (start != end))
    keys = pair_keys(start[single], end[single])
    order = np.lexsort((lengths[single], keys))
    wanted[single[order[1:][np.diff(keys[order]) == 0]]] = 2
    return np.maximum(wanted, 3 * ((start == end) & loops & ~stretches.is_pole[stretches.curves]))
