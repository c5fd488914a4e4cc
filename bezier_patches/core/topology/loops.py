"""Edge loops: the classes of patch directions that must be sampled alike for the mesh to have no cracks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, maxima, recurs
from ..graph import components, renumbered, signed_components
from ..rows import pair_keys, row_keys
from .joins import Joins
from .junctions import Junctions


@dataclass(frozen=True)
class Loops:
    """A patch's u direction belongs to one loop with sides 0 and 2, its v direction with sides 1 and 3."""

    of: Array  # (P, 2) the loop of each direction
    backward: Array  # (P, 2) the patch's parameter runs against the loop's
    symmetric: Array  # (L,) the loop meets itself reversed, so its parameters must mirror
    minimum: Array  # (L,) the fewest segments at which nothing collapses
    wedged: Array  # (P,) shares both sides of a corner with one other patch
    pinched: Array  # (P,) both sides of a corner are poles, or are glued to each other

    def largest(self, values: Array) -> Array:
        """The largest in each loop of non-negative values (P, 2)."""
        return maxima(self.of.reshape(-1), values.reshape(-1), len(self.minimum))


def find_loops(joins: Joins) -> Loops:
    """The loops of a mesh that is welded at all these joins, including their junctions."""
    sides, leaders = joins.followers, joins.leader[joins.followers]
    label, backward, contrary = signed_components(
        2 * len(joins.kept), _direction(sides), _direction(leaders), joins.backward[sides]
    )
    loop, count = renumbered(label)
    curve, poles = joins.leader.reshape(-1, 4), joins.poles.reshape(-1, 4)
    after = [1, 2, 3, 0]
    wedged = recurs(pair_keys(curve, curve[:, after])).reshape(-1, 4).max(axis=1)
    pinched = ((curve == curve[:, after]) | (poles & poles[:, after])).any(axis=1)
    ends = joins.ends
    if joins.junctions:
        ends, wedged = _closed_ends(joins.ends, joins.junctions), wedged | _wedged_at_junctions(joins)
    needed = _fewest_segments(joins, ends, wedged, pinched)
    symmetric = np.zeros(count, bool)
    symmetric[loop[contrary]] = True
    minimum = maxima(loop, needed.reshape(-1), count)
    return Loops(loop.reshape(-1, 2), backward.reshape(-1, 2), symmetric, minimum, wedged, pinched)


def _closed_ends(ends: Array, junctions: Junctions) -> Array:
    """`Joins.ends`, with the corners that junctions link as one."""
    cuts = ends.size + np.arange(len(junctions.side)) + np.arange(2)[:, None]
    own = np.where(junctions.span.T == [[0], [1]], ends[:, junctions.side], cuts)
    led = np.where(junctions.backward, own[::-1, junctions.leader], own[:, junctions.leader])
    return components(cuts.max() + 1, own.reshape(-1), led.reshape(-1))[ends]


def _wedged_at_junctions(joins: Joins) -> Array:
    """(P,) those that meet one other patch along two sides with a corner between them, and those others."""
    a, b = joins.links
    sides, others = np.concatenate([a, b])[np.tile(a != b, 2)], np.concatenate([b, a])[np.tile(a != b, 2)] // 4
    _, pair = np.unique(row_keys(sides // 4, others), return_inverse=True)
    both_ways = (np.bincount(pair, sides % 2) > 0) & (np.bincount(pair, 1 - sides % 2) > 0)
    return np.isin(np.arange(len(joins.kept)), [sides[both_ways[pair]] // 4, others[both_ways[pair]]])


def _direction(sides: Array) -> Array:
    return sides // 4 * 2 + sides % 2


def _fewest_segments(joins: Joins, ends: Array, wedged: Array, pinched: Array) -> Array:
    """(P, 2). With one segment two halves of a tube are the same face, and with two a ring is flat."""
    curve, poles = joins.leader.reshape(-1, 4), joins.poles.reshape(-1, 4)
    start, end = ends
    needed = np.ones((len(joins.kept), 2), np.int64)
    needed[wedged | (poles.sum(axis=1) > 1)] = 2
    twins = joins.curves[recurs(pair_keys(start[joins.curves], end[joins.curves]))]
    needed.reshape(-1)[_direction(twins)] = 2
    corner = np.stack([start[0::4], end[0::4], end[2::4], start[2::4]], axis=1)
    same_corners = recurs(row_keys(np.sort(corner, axis=1))) & joins.kept
    needed[same_corners] = 2
    needed.reshape(-1)[_direction(joins.curves[start[joins.curves] == end[joins.curves]])] = 3
    meets = (curve[:, :2] == curve[:, 2:]) | (poles[:, :2] & poles[:, 2:] & (corner[:, :2] == corner[:, 2:]))
    needed[meets[:, ::-1]] = 3
    needed[pinched | (corner[:, 0] == corner[:, 2]) | (corner[:, 1] == corner[:, 3])] = 3
    return needed
