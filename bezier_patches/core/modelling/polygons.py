"""Polygons in a plane: crossings, containment and triangulation. Points are (..., 2), in a box of about size 1."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, blocks

#: Twice the area of a triangle whose corners count as being in line
_IN_LINE = 1e-12


def wedge(a: Array, b: Array) -> Array:
    """The cross product in the plane, which is positive if b is to the left of a."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _side(start: Array, end: Array, points: Array) -> Array:
    """1 to the left of the line, -1 to its right, and 0 on it."""
    area = wedge(end - start, points - start)
    return np.sign(area) * (np.abs(area) > _IN_LINE)


def _crosses(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Whether the edges ab and cd pass through each other."""
    return (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)


def any_crossing(starts: Array, ends: Array) -> bool:
    """Whether any two of the edges (E, 2) cross. Only those whose ranges of x overlap are compared."""
    order = np.argsort(np.minimum(starts, ends)[:, 0])
    starts, ends = starts[order], ends[order]
    low, high = np.minimum(starts, ends)[:, 0], np.maximum(starts, ends)[:, 0]
    for part in blocks(len(starts), size=64):
        others = slice(part.start, np.searchsorted(low, high[part].max(), "right"))
        if _crosses(starts[part, None], ends[part, None], starts[others], ends[others]).any():
            return True
    return False


def contains(polygon: Array, point: Array) -> bool:
    """Whether the polygon (N, 2) winds around the point."""
    here = polygon - point
    there = np.roll(here, -1, axis=0)
    return bool(abs(np.arctan2(wedge(here, there), (here * there).sum(axis=1)).sum()) > np.pi)


def triangulate(points: Array, following: Array) -> list[tuple[int, int, int]] | None:
    """The constrained Delaunay triangles to the left of the edges from each point (N, 2) to the following one (N,).

    Each edge of the front takes the visible point at which it subtends the greatest angle. The result is None if
    the edges bound no region.
    """
    if any_crossing(points, points[following]):
        return None
    front = dict.fromkeys(enumerate(following.tolist()))
    triangles: list[tuple[int, int, int]] = []
    while front and len(triangles) < 2 * len(points):
        a, b = next(iter(front))
        if (c := _apex(points, np.array(list(front)), a, b)) is None:
            return None
        triangles.append((a, b, c))
        for start, end in ((a, b), (b, c), (c, a)):
            if (start, end) in front:
                del front[start, end]
            else:
                front[end, start] = None
    return None if front else triangles


def _apex(points: Array, front: Array, a: int, b: int) -> int | None:
    left = np.unique(front)
    left = left[_side(points[a], points[b], points[left]) > 0]
    to_a, to_b = points[a] - points[left], points[b] - points[left]
    starts, ends = points[front[:, 0]], points[front[:, 1]]
    for c in left[np.argsort((to_a * to_b).sum(axis=1) / wedge(to_a, to_b), kind="stable")].tolist():
        others = points[left[left != c]]
        inside = (_side(points[b], points[c], others) >= 0) & (_side(points[c], points[a], others) >= 0)
        if not inside.any() and not _crosses(points[[a, b], None], points[c], starts, ends).any():
            return c
    return None
