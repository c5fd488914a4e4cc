"""A face's support as spans, with the way back from space to their parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...geometry import homogeneous
from ...splines import Extrusion, Plane
from ...trimming import Inverse, Piecewise, Pole
from .spans import with_breaks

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

    sheet = plane.sheet(*plane.extent(samples.reshape(-1, 3)))
    return Chart(Piecewise(homogeneous(sheet.nets), *sheet[1:]), locate, flat=True)


def spline_chart(support: Piecewise | Extrusion, samples: Array, tolerance: float, has_seam: bool) -> Chart:
    if isinstance(support, Extrusion):
        support = Piecewise(*support.sheet(*support.extent(samples.reshape(-1, 3))))
    inverse = Inverse(support, tolerance, _SEAM * tolerance if has_seam else tolerance)
    surface = Piecewise(homogeneous(support.nets), *support[1:])
    for axis in np.flatnonzero(inverse.closed):
        # With fewer spans round it, a cell would meet itself or another twice.
        if len(breaks := surface[1 + axis]) < 4:
            surface = with_breaks(surface, axis, np.linspace(breaks[:-1], breaks[1:], 6 - len(breaks), False)[1:])
    return Chart(surface, inverse.locate, (bool(inverse.closed[0]), bool(inverse.closed[1])), inverse.poles)


def parameter_chart(support: Piecewise, scale: Array) -> Chart:
    """For loops that are given in the parameters, times a `scale` (2,)."""
    low, high = np.array([breaks[[0, -1]] for breaks in support[1:]]).T
    surface = Piecewise(homogeneous(support.nets), *support[1:])
    return Chart(surface, lambda points, _: ((points / scale).clip(low, high), np.zeros(len(points))))
