"""The bilinearly blended Coons patch, on control points."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


def blend(bottom: Array, top: Array, left: Array, right: Array, u: Array, v: Array) -> Array:
    """The net (M, N, D) within the rows (M, D) at v = 0 and 1 and the columns (N, D) at u = 0 and 1.

    `u` (M,) and `v` (N,) are the control points' own parameters. A linear function has those as its control points,
    so blending the control points is the same as blending the curves.
    """
    u, v = u[:, None, None], v[:, None]
    ruled = (1 - v) * bottom[:, None] + v * top[:, None]
    net = ruled + (1 - u) * (left - ruled[0]) + u * (right - ruled[-1])
    net[:, 0], net[:, -1], net[0], net[-1] = bottom, top, left, right
    return np.asarray(net)
