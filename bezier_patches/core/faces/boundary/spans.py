"""Spans that suit a face better than its surface's own: none that is a hairline, and none with a crowd of arcs."""

from __future__ import annotations

from math import ceil, sqrt

import numpy as np

from ...arrays import Array
from ...geometry import cartesian
from ...splines import restrictions
from ...trimming import Piecewise, spans_at, speeds

#: Spans are cut to hold about this many arcs, which keeps the work on a face with many holes linear.
_ARCS = 60


def without_hairlines(surface: Piecewise, narrowest: float) -> Piecewise:
    """Rows of spans narrower than a distance, as lie between two close knots, go to the rows beside them."""
    grid = surface.nets.reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:])
    breaks = list(surface[1:])
    for axis in (1, 0):
        # The rows of one direction come first, and their control points third.
        if len(grid) > 1:
            points = cartesian(grid)
            widths = np.abs(points[:, :, :, -1] - points[:, :, :, 0]).max(axis=(1, 2, 3))
            if (widths < narrowest).any():
                widths = np.ptp(points, axis=3).max(axis=(1, 2, 3))
            if 0 < len(kept := np.flatnonzero(widths >= narrowest)) < len(grid):
                starts = np.append(0, kept[:-1] + 1)
                firsts, last = grid[starts, :, :, 0], grid[-1, :, :, -1]
                grid = grid[kept]
                grid[:, :, :, 0], grid[-1, :, :, -1] = firsts, last
                breaks[axis] = np.append(breaks[axis][starts], breaks[axis][-1])
        grid = grid.transpose(1, 0, 3, 2, 4)
    return Piecewise(grid.reshape(-1, *grid.shape[2:]), *breaks)


def without_crowds(surface: Piecewise, uv: Array) -> Piecewise:
    """For a boundary whose arcs have the parameters (A, K, 2)."""
    if len(uv) <= _ARCS or np.bincount(spans_at(surface, uv[:, uv.shape[1] // 2])).max() <= _ARCS:
        return surface
    cells, sizes = len(uv) / _ARCS, np.ptp(uv, axis=(0, 1)) * speeds(surface)[0] + 1e-30
    for axis in (0, 1):
        count = min(ceil(cells), round(sqrt(cells * sizes[axis] / sizes[1 - axis])))
        ordered, old = np.sort(uv[..., axis].ravel()), surface[1 + axis]
        step, clear = (ordered[-1] - ordered[0]) / max(count, 1), []
        for place in ordered[0] + step * np.arange(1, count):
            if old[0] < place < old[-1] and np.abs(old - place).min() > step / 2:
                # Each new break goes into the widest gap between the boundary's points near its place.
                low, high = place - 0.3 * step, place + 0.3 * step
                near = np.concatenate([[low], ordered[ordered.searchsorted(low) : ordered.searchsorted(high)], [high]])
                clear.append(near[np.diff(near).argmax() :][:2].mean())
        surface = with_breaks(surface, axis, np.array(clear))
    return surface


def with_breaks(surface: Piecewise, axis: int, more: Array) -> Piecewise:
    """The same function of the parameters, with its spans also cut at some values of u (0) or v (1)."""
    old, breaks = surface[1 + axis], list(surface[1:])
    breaks[axis] = new = np.union1d(old, more)
    spans = old.searchsorted(new[:-1], "right") - 1
    starts, ends = ((each - old[spans]) / np.diff(old)[spans] for each in (new[:-1], new[1:]))
    grid = surface.nets.reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:]).take(spans, axis=1 - axis)
    matrices = restrictions(grid.shape[2 + axis] - 1, starts, ends)
    grid = np.einsum("vjb,vuabd->vuajd" if axis else "uia,vuabd->vuibd", matrices, grid)
    return Piecewise(grid.reshape(-1, *grid.shape[2:]), *breaks)
