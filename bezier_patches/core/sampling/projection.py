"""The nearest points of patches to points that are close to them."""

from __future__ import annotations

from functools import cache
from math import comb
from typing import Any

import numpy as np

from ..arrays import Array, dot
from ..geometry import derivatives, is_rational

_PROJECTIONS = 6
#: Up to this many control points, one matrix product for each row of samples beats `derivatives`.
_SMALL_NET = 64
#: So many samples on one patch are worth a call of their own.
_LONG_RUN = 120
#: What single precision may lose, as a share of a net's size, and the sizes whose fourth powers it holds.
_SINGLE_ERROR, _SINGLE_SIZES = 5e-7, (1e-4, 1e6)


class Charts:
    """Evaluates a row of samples on each of many nets, which come in runs of the same patch.

    Points are given from each net's `origin` (3, N, 1), so that single precision serves if some `error` is allowed.
    """

    def __init__(self, nets: Array, patches: Array, error: float = 0) -> None:
        self._nets, self._degrees = nets, (nets.shape[1] - 1, nets.shape[2] - 1)
        self._table: Array | None = None
        self.origin = np.zeros((3, len(nets), 1))
        self.dtype: type[np.floating[Any]] = np.float64
        if not is_rational(nets) and nets[0].size <= 3 * _SMALL_NET:
            new = np.append(True, patches[1:] != patches[:-1])
            self.origin, self._run = nets[:, 0, 0].T[..., None], new.cumsum() - 1
            moved = (nets[new] - nets[new, :1, :1]).reshape(-1, nets[0].size // 3, 3)
            if _SINGLE_SIZES[0] < np.abs(moved).max() < min(_SINGLE_SIZES[1], error / _SINGLE_ERROR):
                self.dtype = np.float32
            table = _to_table(*self._degrees) @ moved
            self._table = np.ascontiguousarray(table.reshape(len(moved), 3, -1, 3).swapaxes(2, 3), self.dtype)

    def at(self, u: Array, v: Array, order: int, rows: Any = slice(None)) -> Any:
        """[S] or [S, Su, Sv], each (3, N, S), for parameters (N, S) on some of the nets."""
        if self._table is None:
            return derivatives(self._nets[rows], u, v, order)
        count, size, run = 3 + 6 * order, self._table.shape[3], self._run[rows]
        table, found = self._table.reshape(-1, 9, size)[:, :count], np.empty((count, *u.shape), self.dtype)
        along_u, along_v = _powers(self._degrees[0], u), _powers(self._degrees[1], v)
        starts = [0, *(np.flatnonzero(run[1:] != run[:-1]) + 1).tolist()]
        products = (along_u[:, None] * along_v).reshape(size, *u.shape)
        if u.size > _LONG_RUN * len(starts):
            flat, out, width = products.reshape(size, -1), found.reshape(count, -1), u.shape[1]
            for each, start, stop in zip(table[run[starts]], starts, [*starts[1:], len(run)], strict=True):
                np.matmul(each, flat[:, start * width : stop * width], out=out[:, start * width : stop * width])
        else:
            np.matmul(table[run], products.swapaxes(0, 1), out=found.swapaxes(0, 1))
        return found.reshape(-1, 3, *u.shape)


@cache
def _to_table(m: int, n: int) -> Array:
    """(3K, K): from K control points to the coefficients of S, Su and Sv in the products of `_powers`."""

    def value_and_slope(degree: int) -> tuple[Array, Array]:
        k = np.arange(degree + 1)
        value = np.diag([float(comb(degree, i)) for i in k])
        return value, (np.diag(2 * k - degree) + np.diag(k[1:], 1) - np.diag(k[:0:-1], -1)) @ value

    (u, du), (v, dv) = value_and_slope(m), value_and_slope(n)
    return np.concatenate([np.kron(u, v), np.kron(du, v), np.kron(u, dv)])


def _powers(degree: int, t: Array) -> Array:
    """The Bernstein basis without its binomials, t^i (1 - t)^(degree - i): (degree + 1, ...)."""
    found = np.empty((degree + 1, *t.shape), t.dtype)
    found[1] = t
    for i in range(2, degree + 1):
        np.multiply(found[i - 1], t, out=found[i])
    found[0] = s = 1 - t
    for i in range(degree - 1, 0, -1):
        found[i] *= found[0]
        found[0] *= s
    return found


def project(charts: Charts, targets: Array, u: Array, v: Array, allowed: Array, enough: float) -> Array:
    """The shortest vectors found from the patches to the targets (3, N, S), by Gauss-Newton steps from (u, v).

    The targets are given from the charts' origins, and the vectors in units of `allowed` (N, S). A row gets more
    steps only while it has one longer than `enough`, and while they help.
    """
    free_u, free_v = (u > 0) & (u < 1), (v > 0) & (v < 1)
    targets, u, v, scale = (each.astype(charts.dtype, copy=False) for each in (targets, u, v, 1 / allowed))
    best = least = before = np.full(1, np.inf)
    rows: Any = slice(None)
    for step in range(_PROJECTIONS):
        points, du, dv = charts.at(u, v, 1, rows)
        gap = np.subtract(targets, points, out=points)
        u, v = _step(gap, du, dv, u, v, free_u[rows], free_v[rows])
        after = targets - charts.at(u, v, 0, rows)[0]
        square = dot(after, after)
        _keep_shorter(after, square, gap, dot(gap, gap))
        if step:
            _keep_shorter(after, square, best[:, rows], least)
            best[:, rows] = after
        else:
            best = after
        now = np.ascontiguousarray((np.sqrt(square) * scale[rows]).T).max(axis=0)
        going = np.flatnonzero((now > enough) & (now < 0.98 * before))
        if len(going) == 0:
            break
        rows, targets = rows[going] if step else going, targets[:, going]
        u, v, least, before = u[going], v[going], square[going], now[going]
    best *= scale
    return best


def _step(gap: Array, du: Array, dv: Array, u: Array, v: Array, free_u: Array, free_v: Array) -> tuple[Array, Array]:
    e, f, g = dot(du, du), dot(du, dv) * (free_u & free_v), dot(dv, dv)
    tiny, share = np.finfo(e.dtype).tiny, 1e-9 if e.dtype == np.float64 else 1e-6
    damping = share * (e + g) + np.sqrt(tiny)
    e += damping
    g += damping
    p, q = dot(gap, du) * free_u, dot(gap, dv) * free_v
    determinant = np.maximum(e * g - f * f, tiny)
    return np.clip(u + (g * p - f * q) / determinant, 0, 1), np.clip(v + (e * q - f * p) / determinant, 0, 1)


def _keep_shorter(vectors: Array, squares: Array, others: Array, other_squares: Array) -> None:
    if (shorter := other_squares <= squares).any():
        np.copyto(vectors, others, where=shorter)
        np.minimum(squares, other_squares, out=squares)
