"""The loops of faces as arrays. A half-edge is one use of an edge by a face, or a side that is a pole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.texturing import CORNERS
from ..brep import Edge, Face, Use


class HalfEdges(NamedTuple):
    """Face after face, anticlockwise from the corner (0, 0)."""

    uses: list[Use | None]  # None at a pole
    side: Array  # (N,) 4 * face + side
    span: Array  # (N, 2) the part of that side, from 0 to 1 anticlockwise
    vertex: Array  # (N,) at its start, or -1 at a pole
    twin: Array  # (N,) the other on its edge, or -1
    next: Array  # (N,) in its loop
    linear: Array  # (N,) the face's parameter is proportional to the edge's

    def places(self, which: Array, shares: Array, corners: Array = CORNERS) -> Array:
        """u + iv at the shares (K,) of the way along some, on faces with these corners (4,) or (N, 4): (N, K)."""
        rows, side = np.arange(len(which)), self.side[which] % 4
        corners = np.broadcast_to(corners, (len(which), 4))
        start, end = corners[rows, side, None], corners[rows, (side + 1) % 4, None]
        return start + (end - start) * (self.span[which, :1] + np.diff(self.span[which]) * shares)


def facing_out(face: Face) -> Face:
    """The same Bézier face with Su x Sv outward."""
    if not face.flipped:
        return face
    loop = [use._replace(forward=not use.forward, path=[(v, u) for u, v in use.path]) for use in face.loop[::-1]]
    return face._replace(net=face.net.swapaxes(0, 1), flipped=False, loop=loop)


def half_edges_of(faces: list[Face], edges: list[Edge]) -> HalfEdges:
    """Of faces that are not flipped."""
    uses: list[Use | None] = []
    rows: list[tuple[int, float, float, int, int, bool]] = []
    for number, face in enumerate(faces):
        sides: list[list[Use]] = [[], [], [], []]
        spans = {}
        for use in face.loop:
            side, *spans[id(use)] = _stretch(use)
            sides[side].append(use)
        for side, along in enumerate(sides, 4 * number):
            uses += along or [None]
            for use in along:
                (start, end), edge = spans[id(use)], edges[use.edge]
                rows.append((side, start, end, edge.start if use.forward else edge.end, use.edge, len(use.path) == 2))
            if not along:
                rows.append((side, 0.0, 1.0, -1, -1, False))
    sides_of, starts, ends, vertex, edge_of, linear = map(np.array, zip(*rows, strict=True))
    span = np.column_stack([starts, ends])
    return HalfEdges(uses, sides_of, span, vertex, _twins(edge_of), following(sides_of // 4), linear)


def following(loop: Array) -> Array:
    """The place of the next in the same loop, given the loop of each (N,), ascending."""
    after = np.arange(1, len(loop) + 1)
    return np.where(np.append(loop[1:], -1) == loop, after, loop.searchsorted(loop))


def _stretch(use: Use) -> tuple[int, float, float]:
    """The side that it is on, and where on that it starts and ends."""
    (u0, v0), (u1, v1) = (use.path[0], use.path[-1]) if use.forward else (use.path[-1], use.path[0])
    if v0 == v1:
        return (0, u0, u1) if v0 == 0 else (2, 1 - u0, 1 - u1)
    return (1, v0, v1) if u0 == 1 else (3, 1 - v0, 1 - v1)


def _twins(edge: Array) -> Array:
    order, twin = np.argsort(edge), np.full(len(edge), -1)
    same = np.flatnonzero((np.diff(edge[order]) == 0) & (edge[order[1:]] >= 0))
    twin[order[same]], twin[order[same + 1]] = order[same + 1], order[same]
    return twin
