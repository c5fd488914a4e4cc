"""The edges that must stay for the patches between them to make rectangles, tubes and tori.

This is a motorcycle graph: a wall leaves each extraordinary vertex along every edge, and goes straight on until it
meets another. Angles are counted in quarter turns of the parameters: one at a patch's corner, and two where its side
goes on.
"""

from __future__ import annotations

from collections import deque

import numpy as np

from ....core import Array, components
from .half_edges import HalfEdges


def find_walls(half: HalfEdges, smooth: Array) -> Array:
    """Which half-edges are walls (N,). All are that are not `smooth`."""
    angles = np.where(half.side == half.side[half.next], 2, 1)  # at the end of each
    wall = ~smooth | _at_extraordinary(half, smooth, angles)
    wall |= smooth & wall[half.twin]
    waiting = deque(np.flatnonzero(wall).tolist())
    walls, after, twin, angle = wall.tolist(), half.next.tolist(), half.twin.tolist(), angles.tolist()
    while waiting:
        # Turn about the end of a wall as far as the next wall, and note the edges that leave in between.
        arriving = waiting.popleft()
        turn, leaving, between = angle[arriving], after[arriving], {}
        while not walls[leaving]:
            between[turn] = leaving
            turn, leaving = turn + angle[twin[leaving]], after[twin[leaving]]
        if turn > 2:
            for edge in [between[2]] if 2 in between else between.values():
                walls[edge] = walls[twin[edge]] = True
                waiting += edge, twin[edge]
    return np.array(walls)


def _at_extraordinary(half: HalfEdges, smooth: Array, angles: Array) -> Array:
    """Whether each half-edge ends where the smoothly joined patches make neither a full turn nor part of a border."""
    linked = np.flatnonzero(smooth[half.next])
    fan = components(len(smooth), linked, half.twin[half.next[linked]])
    total, closed = np.bincount(fan, angles)[fan], np.bincount(fan, ~smooth)[fan] == 0
    return (total != 4) & (closed | (total > 2))
