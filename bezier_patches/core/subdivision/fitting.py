"""Fit G1 biquintics to the limit surface on the cells of caps.

Each patch is first fitted alone. Conjugate gradients then find the Lagrange multipliers that make the spokes G1 at the
least cost to the fits. They need not converge, since gluing takes away what is left.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, equal_keys
from ..geometry import elevate
from ..rows import row_keys
from .caps import ELEVATION, INDEX, Caps, shear_products
from .corners import Kind
from .gluing import glued
from .limit import PARAMETERS, SAMPLING

#: The weight of a net's squared third differences at vertices of up to 5 edges, of 6, and of more. The more edges,
#: the less the limit surface's own (u, v) suit a polynomial, and the more a close fit ripples.
_FAIRNESS = np.array([1e-4, 1e-3, 2e-2])
_MAX_ITERATIONS = 60
#: The share of the spokes' squared residual at which the iteration stops
_CONVERGED = 1e-7


def _least_squares() -> tuple[Array, Array]:
    """The matrices of the normal equations: (3, 36, 36) on a net for each fairness, and (36, 121) on its samples."""
    weighted = SAMPLING.T * np.kron(np.gradient(PARAMETERS), np.gradient(PARAMETERS))
    differences = [np.diff(np.eye(6), order, axis=0) for order in range(4)]
    third = np.concatenate([np.kron(differences[k], differences[3 - k]) for k in range(4)])
    return weighted @ SAMPLING + _FAIRNESS[:, None, None] * (third.T @ third), weighted


_GRAMS, _MOMENTS = _least_squares()


class _Freedom:
    """The normal equations for each net's free points (C, 36) and grade of fairness (C,), inverted once a pattern."""

    def __init__(self, free: Array, grades: Array) -> None:
        _, first, self.patterns = np.unique(row_keys(free, grades), return_index=True, return_inverse=True)
        both = free[first, :, None] & free[first, None, :]
        self._grams = _GRAMS[grades[first]]
        self.inverses = np.linalg.inv(np.where(both, self._grams, np.eye(36))) * both
        self._groups = equal_keys(self.patterns)

    def moves(self, forces: Array) -> Array:
        """(C, 36, 3) -> (C, 36, 3)"""
        moves = np.empty_like(forces)
        for inverse, group in zip(self.inverses, self._groups, strict=True):
            moves[group] = inverse @ forces[group]
        return moves

    def fit(self, nets: Array, moments: Array) -> None:
        """Move the nets' free points to solve the equations whose right-hand sides are `moments` (C, 36, 3)."""
        for inverse, gram, group in zip(self.inverses, self._grams, self._groups, strict=True):
            nets[group] += inverse @ (moments[group] - gram @ nets[group])


def fitted(caps: Caps, bicubics: Array, samples: Array) -> Array:
    """Biquintics (C, 36, 3) near the samples (C, 121, 3), which keep what is exact of the bicubics (C, 4, 4, 3)."""
    nets = elevate(elevate(bicubics, 5, 1), 5, 2).reshape(-1, 36, 3).copy()
    # The mask for a smooth vertex is only near the limit at a dart, and the samples are nearer.
    nets.reshape(-1, 6, 6, 3)[:, ::5, ::5] = samples.reshape(-1, 11, 11, 3)[:, ::10, ::10]
    points, tips = nets.reshape(-1, 3), np.flatnonzero(caps.kinds == Kind.CONE)
    points[caps.rows(tips, 0)[:, 1]] = points[caps.rows(tips, 1)[:, 0]] = points[caps.rows(tips, 0)[:, 0]]
    edges = np.where(caps.irregular, 2 * np.pi / caps.angles, 4).round().reshape(-1, 4).max(axis=1)
    moments, grades = _MOMENTS @ samples, (edges - 5).clip(0, 2).astype(np.int64)
    freedom = _Freedom(_free_points(caps), grades)
    freedom.fit(nets, moments)
    if len(caps.spokes):
        _approach_smoothness(caps, freedom, nets)
    nets = glued(caps, nets)
    middle = np.isin(np.arange(36), INDEX[:, 2, 2])
    _Freedom(np.tile(middle, (len(nets), 1)), grades).fit(nets, moments)
    return nets


def _free_points(caps: Caps) -> Array:
    """(C, 36). The limit is exact at regular corners, between two of them, and on creases away from darts and cones."""
    every, regular = np.arange(len(caps.kinds)), ~caps.irregular
    sides, inside, free = caps.rows(every, 0), caps.rows(every, 1), np.ones(9 * len(every), bool)
    between, tips = regular & regular[caps.next], caps.kinds == Kind.CONE
    loose = tips | (caps.kinds == Kind.DART)
    free[sides[:, 0]] = free[sides[regular | tips, 1]] = free[inside[regular | tips, 0]] = False
    free[inside[regular, 1]] = free[inside[between]] = False
    free[sides[between | (caps.sharp & ~loose & ~loose[caps.next])]] = False
    return free.reshape(-1, 36)


def _conditions(caps: Caps, freedom: _Freedom) -> tuple[Array, Array]:
    """Each spoke's 13 equations (S, 13, 24) on the two rows of both its patches, and those points (S, 24).

    Six say that the patches meet and seven that they are G1. They are made orthonormal in the fit's measure, which
    preconditions the iteration.
    """
    spokes = caps.spokes
    at = np.concatenate([rows(spokes, row) for rows in (caps.rows, caps.rows_across) for row in (0, 1)], axis=1)
    patterns, shears = freedom.patterns[at[:, ::12] // 36], np.round(caps.shears[spokes] * 1e9).astype(np.int64)
    keys = row_keys(patterns, spokes % 4, caps.twin[spokes] % 4, shears)
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    equations = np.zeros((len(first), 13, 4, 6))
    equations[:, :6, 0], equations[:, :6, 2] = np.eye(6), -np.eye(6)
    equations[:, 6:, 1] = equations[:, 6:, 3] = ELEVATION
    equations[:, 6:, 0] = equations[:, 6:, 2] = -ELEVATION - shear_products(caps.shears[spokes[first]]) / 2
    halves, local = equations.reshape(-1, 13, 2, 12).swapaxes(1, 2), at[first].reshape(-1, 2, 12) % 36
    inverses = freedom.inverses[patterns[first, :, None, None], local[..., None], local[..., None, :]]
    values, vectors = np.linalg.eigh((halves @ inverses @ halves.swapaxes(2, 3)).sum(axis=1))
    scales = np.where(values > 1e-10 * values[:, -1:], values, np.inf) ** -0.5
    return (scales[..., None] * vectors.swapaxes(1, 2) @ equations.reshape(-1, 13, 24))[which], at


def _approach_smoothness(caps: Caps, freedom: _Freedom, nets: Array) -> None:
    equations, at = _conditions(caps, freedom)
    flat = (3 * at[..., None] + np.arange(3)).ravel()

    def residuals(points: Array) -> Array:
        return equations @ points.reshape(-1, 3).take(at, axis=0)

    left = -residuals(nets)
    direction, size = left.copy(), float(np.vdot(left, left))
    goal = max(_CONVERGED * size, 1e-26 * float(np.vdot(nets, nets)))
    for _ in range(_MAX_ITERATIONS):
        if size <= goal:
            break
        forces = np.bincount(flat, (equations.swapaxes(1, 2) @ direction).ravel(), nets.size)
        move = freedom.moves(forces.reshape(nets.shape))
        image = residuals(move)
        step = size / np.vdot(direction, image)
        nets += step * move
        left -= step * image
        last, size = size, float(np.vdot(left, left))
        direction = left + size / last * direction
