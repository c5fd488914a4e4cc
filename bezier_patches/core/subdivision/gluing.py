"""Make the biquintics of caps exactly G1 by small moves: first round each vertex, then along each spoke."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, sums, unit
from ..smoothing import Constraints
from .caps import ELEVATION, Caps, shear_products
from .corners import Kind


def glued(caps: Caps, nets: Array) -> Array:
    """(C, 36, 3) -> (C, 36, 3). Points that regular cells depend on stay where they are."""
    shared = _shared_points(caps)
    count = np.maximum(np.bincount(shared), 1)
    points = sums(shared, nets.reshape(-1, 3), len(count)) / count[:, None]
    every = np.arange(len(caps.vertex))
    sides, inside = shared[caps.rows(every, 0)], shared[caps.rows(every, 1)]
    _level_tangents(caps, points, sides)
    _match_twists(caps, points, sides, inside)
    _flatten_two_edges(caps, points, sides, inside)
    _match_spokes(caps, points, sides, inside)
    return points[shared].reshape(nets.shape)


def _shared_points(caps: Caps) -> Array:
    """(36 C,) for each point of the nets, one of them that stands for all at the same place on a vertex or an edge."""
    sides = caps.rows(np.arange(len(caps.vertex)), 0)
    shared = np.arange(9 * len(sides))
    _, first, which = np.unique(caps.edge, return_index=True, return_inverse=True)
    leader = first[which]
    shared[sides] = np.where((caps.vertex == caps.vertex[leader])[:, None], sides[leader], sides[leader, ::-1])
    _, first, which = np.unique(caps.vertex, return_index=True, return_inverse=True)
    shared[sides[:, 0]] = sides[first[which], 0]
    return shared


def _places(caps: Caps) -> Array:
    """(4 C,) how many faces come before each irregular corner in its sector, from the sharp edge if there is one."""
    order = np.lexsort((~caps.sharp, caps.sectors))
    walking = order[np.flatnonzero(np.diff(caps.sectors[order], prepend=-1))]
    walking, places, step = walking[caps.irregular[walking]], np.zeros(len(order), np.int64), 0
    while len(walking):
        places[walking] = step
        step += 1
        walking = caps.twin[caps.previous[walking[caps.sizes[walking] > step]]]
    return places


def _level_tangents(caps: Caps, points: Array, sides: Array) -> None:
    """The condition at t = 0: a sector's tangents are X cos jθ + Y sin jθ. Beside a crease, X is the crease's own."""
    own = np.flatnonzero(caps.irregular & (caps.kinds != Kind.CONE))
    places, sectors, sizes = _places(caps)[own, None], caps.sectors[own], caps.sizes[own, None]
    cos, sin = np.cos(places * caps.angles[own, None]), np.sin(places * caps.angles[own, None])
    centres = points[sides[own, 0]]
    tangents, creased = points[sides[own, 1]] - centres, caps.kinds[own, None] == Kind.CREASE
    in_x = np.where(creased, places == 0, cos * np.where(sizes == 2, 1, 2) / sizes)
    x, y = (sums(sectors, share * tangents, len(sides))[sectors] for share in (in_x, 2 * sin / sizes))
    points[sides[own, 1]] = centres + cos * x + sin * y


def _match_twists(caps: Caps, points: Array, sides: Array, inside: Array) -> None:
    """The condition's derivative at t = 0, met by moving the twist points and each spoke's third point."""
    if not len(spokes := caps.leaving):
        return
    moved = np.stack([inside[spokes, 1], inside[caps.twin[spokes], 4], sides[spokes, 2]], axis=1)
    start, middle = caps.shears[spokes, :1], caps.shears[spokes, 1:2]
    first, second = np.diff(points[sides[spokes, :3]], axis=1).transpose(1, 0, 2)
    wanted = 2 * points[sides[spokes, 1]] + ((2 * middle - start) * first + 4 * start * second) / 5
    values = np.concatenate([np.ones((len(spokes), 2)), -0.8 * start], axis=1)
    free, columns = np.unique(moved.ravel(), return_inverse=True)
    constraints = Constraints(np.arange(len(spokes)).repeat(3), columns, values.ravel(), np.ones((len(spokes), 3)))
    points[free] += constraints.least_move(wanted - points[moved[:, :2]].sum(axis=1), len(free))


def _flatten_two_edges(caps: Caps, points: Array, sides: Array, inside: Array) -> None:
    """At a vertex of two edges the tangents are in line, so the next points must share a plane to give one normal."""
    own = np.flatnonzero((caps.sizes == 2) & np.isin(caps.kinds, (Kind.SMOOTH, Kind.DART)))
    other = caps.twin[caps.previous[own]]
    along, across = points[sides[own, 2]] - points[sides[other, 2]], points[inside[own, 1]] - points[inside[other, 1]]
    normals = unit(np.cross(along, across).T).T
    for moved in (sides[own, 1], sides[own, 2], inside[own, 1]):
        points[moved] -= normals * ((points[moved] - points[sides[own, 0]]) * normals).sum(axis=1, keepdims=True)


def _match_spokes(caps: Caps, points: Array, sides: Array, inside: Array) -> None:
    """The rest of the condition, met by moving the middle two points of the rows on both sides alike."""
    spokes = caps.spokes
    quartic = sides[spokes[~caps.irregular[caps.next[spokes]]]]
    # The fifth difference of a quartic's points is zero.
    points[quartic[:, 3]] = np.array([0.1, -0.5, 1, 0, 0.5, -0.1]) @ points[quartic]
    curves = points[sides[spokes]]
    shear = np.linalg.pinv(ELEVATION)[2:4] @ shear_products(caps.shears[spokes]) @ (curves - curves[:, :1])
    left, right = inside[spokes, 2:4], inside[caps.twin[spokes], 3:1:-1]
    move = (2 * curves[:, 2:4] + shear - points[left] - points[right]) / 2
    points[left] += move
    points[right] += move
