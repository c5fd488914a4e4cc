"""Which index of a net runs fastest in a file. With unequal degrees the wrong one scrambles the net."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core import Array
from ..core.geometry import cartesian, is_rational
from .parsed import U_FASTEST, V_FASTEST, Run

#: Against the format's rule, the other order must give a net of at most this share of the length.
_CLEARLY_SHORTER = 0.8


def as_nets(run: Run, order: str) -> Array:
    """(B, m + 1, n + 1, D), as a view."""
    (m, n), count = run.degrees, len(run.points)
    if order == V_FASTEST:
        return run.points.reshape(count, m + 1, n + 1, -1)
    return run.points.reshape(count, n + 1, m + 1, -1).swapaxes(1, 2)


def in_file_order(nets: Array) -> Array:
    """(B, m + 1, n + 1, D) -> (B, (m + 1)(n + 1), D) with u fastest."""
    return nets.swapaxes(1, 2).reshape(len(nets), -1, nets.shape[3])


def as_run(patches: Array, nets: Array, order: str) -> Run:
    """The inverse of `as_nets`, for nets (..., m + 1, n + 1, D) and as many patches (...)."""
    a, b, dimension = nets.shape[-3:]
    nets = nets.reshape(-1, a, b, dimension)
    points = in_file_order(nets) if order == U_FASTEST else nets.reshape(len(nets), -1, dimension)
    return Run(patches.reshape(-1), (a - 1, b - 1), points)


def evident_order(runs: Sequence[Run], rule: str) -> str:
    """The rule, unless the lines hold rows of the other order, or that gives a clearly shorter net."""
    doubtful = [run for run in runs if run.per_line is not None and run.degrees[0] != run.degrees[1]]
    if not doubtful:
        return rule
    for order, fastest in ((U_FASTEST, 0), (V_FASTEST, 1)):
        if all(run.per_line == run.degrees[fastest] + 1 for run in doubtful):
            return order
    other = V_FASTEST if rule == U_FASTEST else U_FASTEST
    by_rule, by_other = (sum(_net_length(as_nets(run, order)) for run in doubtful) for order in (rule, other))
    return other if by_other < _CLEARLY_SHORTER * by_rule else rule


def _net_length(nets: Array) -> float:
    points = cartesian(nets) if is_rational(nets) and (np.abs(nets[..., 3]) > 1e-30).all() else nets
    return sum(float(np.linalg.norm(np.diff(points, axis=axis), axis=3).sum()) for axis in (1, 2))


def common_size(sizes: Array, dimension: int) -> int:
    """A run's `per_line`, from how many numbers the first line of each of its patches has."""
    return int(sizes[0]) // dimension if (sizes == sizes[0]).all() and sizes[0] % dimension == 0 else 0
