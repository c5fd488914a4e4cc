"""The patches that need no fitting: all the spans of a face that is not trimmed, and rectangles of a span."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..arrays import Array
from ..geometry import basis, cartesian, homogeneous
from ..splines import restrictions
from ..trimming import Piecewise
from .model import Use
from .regions import Ring

#: A rectangle is also within this share of its width from its edges, which is a tenth of what it welds across.
_OF_ITS_WIDTH = 2e-3


def is_whole(surface: Piecewise, loops: Sequence[Sequence[Use]], tolerance: float) -> bool:
    """Whether the edges are the sides of the surface, segment for span."""
    segments = [segment for loop in loops for edge, _ in loop for segment in edge.segments]
    grid = homogeneous(surface.nets).reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:3], 4)
    if not 0 < len(segments) <= 2 * sum(grid.shape[:2]):
        return False
    sides = (grid[0, :, :, 0], grid[-1, :, :, -1], grid[:, 0, 0], grid[:, -1, -1])
    own = np.concatenate([cartesian(_probes(each.shape[1] - 1) @ each) for each in sides])
    own = own[np.ptp(own, axis=1).max(axis=1) > tolerance]
    given = cartesian(np.array([_probes(len(each) - 1) @ homogeneous(each) for each in segments]))
    given = given[np.ptp(given, axis=1).max(axis=1) > tolerance]
    if len(own) != len(given) or any(
        np.abs(cartesian(homogeneous(segment[end])) - vertex).max() > tolerance
        for loop in loops
        for edge, _ in loop
        for segment, end, vertex in ((edge.segments[0], 0, edge.start), (edge.segments[-1], -1, edge.end))
    ):
        return False
    # Sorted, the probes of the two agree whatever the order and the directions of the segments.
    return bool(
        np.abs(np.sort(own.reshape(-1, 3), axis=0) - np.sort(given.reshape(-1, 3), axis=0)).max(initial=0) <= tolerance
    )


def rectangle(net: Array, scale: tuple[float, float], ring: Ring, tolerance: float) -> Array | None:
    """The part of a span's net inside a ring in its scaled parameters, if that is a rectangle on its edges."""
    corners = [arc.path[0] for arc in ring]
    xs, ys = [p.real for p in corners], [p.imag for p in corners]
    box = [min(xs), max(xs), min(ys), max(ys)]
    near = min(tolerance, _OF_ITS_WIDTH * min(box[1] - box[0], box[3] - box[2]))
    for arc in ring:
        step = arc.path[-1] - arc.path[0]
        if abs(step.real) > abs(step.imag):
            off = max(abs(p.imag - box[2 + (step.real < 0)]) for p in arc.path)
        else:
            off = max(abs(p.real - box[step.imag > 0]) for p in arc.path)
        if max(off, arc.gap) > near:
            return None
    for axis, size in enumerate(scale):
        low, high = box[2 * axis : 2 * axis + 2]
        # Past its span a net runs at a speed of its own, and would miss the edge by about the square of the overhang.
        if max(-low, high - size, 0) ** 2 > near * size:
            return None
        ends = np.array([[0 if abs(low) <= near else low / size], [1 if abs(high - size) <= near else high / size]])
        if (ends[0], ends[1]) != (0, 1):
            matrix = restrictions(net.shape[axis] - 1, *ends)[0]
            net = matrix @ net if axis else (matrix @ net.reshape(len(net), -1)).reshape(net.shape)
            # With like weights at its ends, an arc runs as it does in the patch across, and the two make a plain seam.
            lean = (net[0, 0, 3] / (net[0, -1, 3] if axis else net[-1, 0, 3])) ** np.linspace(0, 1, net.shape[axis])
            net = net * (lean[:, None] if axis else lean[:, None, None])
    return net


@cache
def _probes(degree: int) -> Array:
    return basis(degree, np.array([0, 0.3, 0.7, 1]))
