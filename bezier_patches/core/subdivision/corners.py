"""What the limit surface is like at each corner of a level."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..graph import components
from .level import INFINITE, Level


class Kind(IntEnum):
    #: One of four faces round a smooth vertex, of two beside a crease, or the only one between two edges of a corner
    REGULAR = 0
    #: At a smooth vertex of other than four edges
    SMOOTH = 1
    #: In a sector of other than two faces beside a crease or a border
    CREASE = 2
    #: At a smooth vertex where an infinitely sharp crease ends
    DART = 3
    #: At an infinitely sharp vertex that has a smooth edge. The surface has no tangent plane there.
    CONE = 4
    #: At a vertex of four edges, through which a semi-sharp crease runs straight and unchanged
    STRAIGHT = 5
    #: At other semi-sharp features, or beside a face that is no quad. Subdivision ends both.
    UNSETTLED = 6


class Corners(NamedTuple):
    kinds: Array  # (H,)
    sectors: Array  # (H,) the lowest corner of the same sector


def classify(level: Level) -> Corners:
    count = len(level.vertex)
    joined = np.flatnonzero((level.sharpness < INFINITE) & (level.twin >= 0))
    sectors = components(count, joined, level.next[level.twin[joined]])
    size = np.bincount(sectors, minlength=count)[sectors]
    creases = level.over_edges(level.sharpness[level.side] >= INFINITE)
    pointed = (level.vertex_sharpness >= INFINITE) | (creases > 2)
    cone = pointed & (level.over_corners(size > 1) > 0)
    at_vertices = np.select(
        [_straight(level), _unsettled(level), cone, pointed, creases == 2, creases == 1],
        [Kind.STRAIGHT, Kind.UNSETTLED, Kind.CONE, Kind.REGULAR, Kind.CREASE, Kind.DART],
        Kind.SMOOTH,
    )
    kinds = at_vertices[level.vertex]
    kinds[((kinds == Kind.SMOOTH) & (size == 4)) | ((kinds == Kind.CREASE) & (size == 2))] = Kind.REGULAR
    return Corners(kinds, sectors)


def _semi_sharp(sharpness: Array) -> Array:
    return (sharpness > 0) & (sharpness < INFINITE)


def _unsettled(level: Level) -> Array:
    troubled = _semi_sharp(level.sharpness) | (level.sizes[level.face] != 4)
    return (level.over_corners(troubled) > 0) | _semi_sharp(level.vertex_sharpness)


def _straight(level: Level) -> Array:
    """(V,). Each of the four quads has one smooth side at the vertex, and one of the crease's sharpness."""
    leaving, arriving = level.sharpness, level.sharpness[level.previous]
    total = leaving + arriving
    even = total == level.over_corners(leaving)[level.vertex] / 2
    fits = _semi_sharp(total) & (leaving * arriving == 0) & even & (level.sizes[level.face] == 4)
    return (level.over_corners(fits) == 4) & (level.over_corners() == 4) & (level.vertex_sharpness == 0)


def clusters(level: Level, corners: Corners, faces: Array) -> Array:
    """Label the faces (C,) so that those of one cap, and of caps that overlap, have the same label, below C."""
    cell = np.full(len(level.sizes), -1)
    cell[faces] = np.arange(len(faces))
    capped = np.flatnonzero((cell[level.face] >= 0) & (corners.kinds > Kind.REGULAR) & (corners.kinds <= Kind.CONE))
    # A cone's sectors share curves that are not exact, so they make one cap.
    cap = np.where(corners.kinds[capped] == Kind.CONE, -1 - level.vertex[capped], corners.sectors[capped])
    _, first, which = np.unique(cap, return_index=True, return_inverse=True)
    members = cell[level.face[capped]]
    return components(len(faces), members, members[first[which]])
