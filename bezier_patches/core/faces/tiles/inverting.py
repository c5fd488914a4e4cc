"""Many spans at once, each in its own parameters, which are complex numbers here."""

from __future__ import annotations

import numpy as np

from ...arrays import TINY, Array, dot
from ...geometry import basis, derivatives

_STEPS = 6
#: A parameter that moves the point at under a thousandth of its usual speed, as by a pole, stays where it is.
_DAMPING = 1e-6


def weighted_points(nets: Array, uv: Array) -> Array:
    """The homogeneous points (N, K, 4) of nets (N, m + 1, n + 1, 4) at parameters (N, K)."""
    count, rows, columns, _ = nets.shape
    along = (basis(rows - 1, uv.real) @ nets.reshape(count, rows, -1)).reshape(*uv.shape, columns, 4)
    return np.einsum("nkj,nkjd->nkd", basis(columns - 1, uv.imag), along)


def nearest(nets: Array, targets: Array, seeds: Array, within: float) -> tuple[Array, Array]:
    """The parameters (N, K) nearest to targets (N, K, 3), and the steps (N, K, 3) from there to them."""
    uv, gaps, rows = seeds.copy(), np.empty(targets.shape), np.arange(len(nets))
    for step in range(_STEPS):
        points, du, dv = derivatives(nets[rows], uv[rows].real, uv[rows].imag, 1)
        miss = targets[rows].transpose(2, 0, 1) - points
        gaps[rows] = miss.transpose(1, 2, 0)
        a, b, c, p, q = dot(du, du), dot(du, dv), dot(dv, dv), dot(du, miss), dot(dv, miss)
        a, c = (each + _DAMPING * each.mean(axis=1, keepdims=True) for each in (a, c))
        x, y = (((k * m - b * n) / (a * c - b * b + TINY)).clip(-0.05, 0.05) for k, m, n in ((c, p, q), (a, q, p)))
        moving = (a * x * x + c * y * y).max(axis=1) > within**2
        if step == _STEPS - 1 or not len(rows := rows[moving]):
            break
        uv[rows] += (x + 1j * y)[moving]
    return uv, gaps
