"""A face's support as spans, with the way back from space to their parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...geometry import cartesian, homogeneous
from ...splines import Extrusion, Plane, restrictions
from ...trimming import Inverse, Piecewise, Pole

#: A plane is cut into cells of about this many arcs, which keeps the work on one with many holes linear.
_ARCS = 60
#: A surface that has a seam is closed if its sides are within this many tolerances.
_SEAM = 100

#: From points (N, D) and perhaps parameters near them (N, 2), to their parameters and their distances (N,)
Locate = Callable[[Array, Array | None], tuple[Array, Array]]


class Chart(NamedTuple):
    surface: Piecewise  # homogeneous
    locate: Locate
    #: Whether each parameter repeats beyond the domain
    closed: tuple[bool, bool] = (False, False)
    poles: Sequence[Pole] = ()
    flat: bool = False


def plane_chart(plane: Plane, samples: Array) -> Chart:
    """For a boundary with these samples (A, K, 3)."""

    def locate(points: Array, _: Array | None) -> tuple[Array, Array]:
        local = plane.frame.local(points)
        return local[:, :2], np.abs(local[:, 2])

    local = plane.frame.local(samples.reshape(-1, 3))[:, :2]
    sizes = np.ptp(local, axis=0) + 1e-30
    cells = len(samples) / _ARCS
    counts = [min(ceil(cells), max(1, round(sqrt(cells * a / b)))) for a, b in (sizes, sizes[::-1])]
    u, v = (_clear_breaks(values, count) for values, count in zip(local.T, counts, strict=True))
    nets = [plane.sheet(across, along).nets[0] for along in pairwise(v) for across in pairwise(u)]
    return Chart(Piecewise(homogeneous(np.array(nets)), u, v), locate, flat=True)


def spline_chart(support: Piecewise | Extrusion, samples: Array, tolerance: float, has_seam: bool) -> Chart:
    if isinstance(support, Extrusion):
        support = Piecewise(*support.sheet(*support.extent(samples.reshape(-1, 3))))
    inverse = Inverse(support, tolerance, _SEAM * tolerance if has_seam else tolerance)
    surface = Piecewise(homogeneous(support.nets), *support[1:])
    for axis in np.flatnonzero(inverse.closed):
        # With fewer spans round it, a cell would meet itself or another twice.
        while len(surface[1 + axis]) < 4:
            surface = _halved(surface, axis)
    return Chart(surface, inverse.locate, (bool(inverse.closed[0]), bool(inverse.closed[1])), inverse.poles)


def parameter_chart(support: Piecewise, scale: Array) -> Chart:
    """For loops that are given in the parameters, times a `scale` (2,)."""
    low, high = np.array([breaks[[0, -1]] for breaks in support[1:]]).T
    surface = Piecewise(homogeneous(support.nets), *support[1:])
    return Chart(surface, lambda points, _: ((points / scale).clip(low, high), np.zeros(len(points))))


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


def _clear_breaks(values: Array, count: int) -> Array:
    """The ends of `count` nearly equal spans, each in the widest gap between the values near it."""
    ordered = np.sort(values)
    if count == 1:
        return ordered[[0, -1]]
    breaks = np.linspace(ordered[0], ordered[-1], count + 1)
    for k in range(1, count):
        low, high = breaks[k] + np.array([-0.3, 0.3]) * (ordered[-1] - ordered[0]) / count
        near = np.concatenate([[low], ordered[ordered.searchsorted(low) : ordered.searchsorted(high)], [high]])
        widest = np.diff(near).argmax()
        breaks[k] = near[widest : widest + 2].mean()
    return breaks


def _halved(surface: Piecewise, axis: int) -> Piecewise:
    """Every span as two along u (0) or v (1)."""
    grid = surface.nets.reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:])
    matrices = restrictions(grid.shape[2 + axis] - 1, np.array([0, 0.5]), np.array([0.5, 1]))
    halves = np.einsum("hjb,vuabd->vhuajd" if axis else "hia,vuabd->vuhibd", matrices, grid)
    breaks = list(surface[1:])
    count = len(breaks[axis])
    breaks[axis] = np.interp(np.arange(2 * count - 1) / 2, np.arange(count), breaks[axis])
    return Piecewise(halves.reshape(-1, *grid.shape[2:]), *breaks)
