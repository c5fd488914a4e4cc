"""A file's segments as closed chains."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ..arrays import Array
from ..geometry import homogeneous
from .piecewise import Piecewise, divided, domain

#: Bézier segments in (u, v): each (degree + 1, 2), or (degree + 1, 3) as (wu, wv, w)
Loop: TypeAlias = list[Array]

#: A loop with a gap wider than this share of its size is open.
_OPEN = 0.01
#: A gap under this share of the segments beside it is closed by moving their ends, and a wider one by a line.
_MOVED = 0.05


def outline(surface: Piecewise) -> Loop:
    """The border of the domain, anticlockwise."""
    (u0, v0), (u1, v1) = domain(surface)
    corners = np.array([(u0, v0), (u1, v0), (u1, v1), (u0, v1), (u0, v0)])
    return [corners[k : k + 2].copy() for k in range(4)]


def weighted(points: Array) -> Array:
    """A copy (N, 3) of (N, 2 or 3), with a weight that starts positive."""
    points = np.asarray(points, float)
    if points.shape[1] == 2:
        return homogeneous(points)
    return points * (-1.0 if points[0, 2] < 0 else 1.0)


def closed_chain(segments: Loop, box: Array, snap: float) -> tuple[Loop, bool]:
    """Homogeneous segments with positive weights end to end, and whether a wide gap had to be bridged.

    A gap along the border of the domain `box` (2, 2) does not count, as files leave out the side at a pole.
    """
    hulls = [divided(each) for each in segments]
    sizes = [max(max(x) - min(x) for x in hull.T.tolist()) for hull in hulls]
    kept = [
        _straightened(each, hull, snap) for each, hull, size in zip(segments, hulls, sizes, strict=True) if size > snap
    ]
    if not kept:
        return [], False
    size = float(np.hypot(*np.ptp(np.concatenate(hulls), axis=0)))
    ordered, chain, is_open = _ordered(kept, snap), [], False
    for before, after in zip(ordered, ordered[1:] + ordered[:1], strict=True):
        chain.append(before)
        if before[-1].tolist() == after[0].tolist():
            continue
        ends = divided(np.array([before[-1], after[0]]))
        gap = float(np.hypot(*(ends[1] - ends[0])))
        if gap == 0:
            continue
        extents = np.array([np.ptp(divided(each), axis=0) for each in (before, after)])
        if gap <= max(4 * snap, min(_MOVED * extents.max(axis=1).min(), _OPEN * size)):
            # An isocurve stays one, because the other segment comes to it.
            shares = (extents <= snap) + 1e-30
            meeting = (ends * shares).sum(axis=0) / shares.sum(axis=0)
            before[-1, :2], after[0, :2] = meeting * before[-1, 2], meeting * after[0, 2]
        else:
            chain.append(weighted(ends))
            on_border = (np.abs(ends[:, None] - box) <= 1e-4 * size).all(axis=0).any()
            is_open |= gap > _OPEN * size and not on_border
    return chain, is_open


def _straightened(segment: Array, hull: Array, snap: float) -> Array:
    """A straight segment as a line, whatever its degree and speed."""
    first, *inner, last = (complex(*row) for row in hull.tolist())
    if (length := abs(last - first)) <= snap:
        return segment
    shares = ((point - first) / (last - first) for point in inner)
    straight = all(abs(each.imag) * length <= snap and -1e-9 <= each.real <= 1 + 1e-9 for each in shares)
    return weighted(hull[:: len(hull) - 1]) if straight else segment


def _ordered(segments: Loop, snap: float) -> Loop:
    """Each segment is followed by the one with the nearest end, or by the next in the file if that is as near."""
    ends = divided(np.array([(each[0], each[-1]) for each in segments])) @ np.array([1, 1j])
    if np.abs(ends[:, 1] - np.roll(ends[:, 0], -1)).max() <= 4 * snap:
        return segments
    free, chain, tip, last = ends.copy(), [segments[0]], ends[0, 1], 0
    free[0] = np.inf
    for _ in segments[1:]:
        following = (last + 1) % len(segments)
        if abs(free[following, 0] - tip) <= 4 * snap:
            last, backward = following, 0
        else:
            gaps = np.abs(free - tip)
            last, backward = divmod(int(gaps.argmin()), 2)
            # In an open chain the first segment may be anywhere, so the chain grows at its nearer end.
            head = divided(chain[0][0]) @ np.array([1, 1j])
            if (others := np.abs(free - head)).min() < 0.01 * gaps.min():
                chain = [each[::-1] for each in chain[::-1]]
                last, backward = divmod(int(others.argmin()), 2)
        chain.append(segments[last][::-1] if backward else segments[last])
        tip, free[last] = ends[last, 1 - backward], np.inf
    return chain
