"""Frames from a file's directions, of which it has one for nearly every curve and surface."""

from __future__ import annotations

from collections.abc import Sequence
from math import hypot

import numpy as np

from .....core.splines import Frame

X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
#: The sine of an angle under which two directions are parallel
PARALLEL = 1e-9


def frame_of(origin: Sequence[float], z: Sequence[float], x: Sequence[float] = X) -> Frame:
    """As `Frame.of` for a unit z, but any x will do, and it is quicker for being in plain floats."""
    for each in (x, X, Y):
        if (length := hypot(*(y := _cross(z, each)))) > PARALLEL:
            break
    y = y[0] / length, y[1] / length, y[2] / length
    rows = np.array([origin, _cross(y, z), y, z])
    return Frame(rows[0], rows[1:])


def _cross(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
