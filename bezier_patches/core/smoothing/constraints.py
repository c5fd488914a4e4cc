"""Sparse linear constraints on a net's vertices, and the least move that meets them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets, sums
from ..rows import row_keys

#: Rows have about unit length. Those that are dependent but for this much, as rounding leaves them, count as dependent.
DEPENDENT = 4e-3
_MAX_ITERATIONS = 800


class Constraints(NamedTuple):
    """R rows as their N entries. A row says that a combination of vertices is zero, in some of the coordinates."""

    rows: Array  # (N,)
    vertices: Array  # (N,)
    values: Array  # (N,)
    axes: Array  # (R, 3)

    @classmethod
    def of(cls, vertices: Array, matrices: Array, axes: Array) -> Constraints:
        """From matrices (B, R, C) on the vertices (B, C), which may repeat, for the axes (B, 3)."""
        block, row, column = np.nonzero(np.abs(matrices) > 1e-9)
        rows, on = block * matrices.shape[1] + row, vertices[block, column]
        _, first, which = np.unique(row_keys(rows, on), return_index=True, return_inverse=True)
        values = np.bincount(which, matrices[block, row, column], len(first))
        kept = np.abs(values) > 1e-9
        return cls(rows[first[kept]], on[first[kept]], values[kept], axes.repeat(matrices.shape[1], axis=0))

    @classmethod
    def joined(cls, parts: list[Constraints]) -> Constraints:
        parts = [cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros((0, 3), bool)), *parts]
        starts = offsets(np.array([len(part.axes) for part in parts]))
        shifted = (part._replace(rows=part.rows + start) for part, start in zip(parts, starts, strict=False))
        return cls(*map(np.concatenate, zip(*shifted, strict=True)))

    def entries(self, chosen: Array) -> Constraints:
        return Constraints(self.rows[chosen], self.vertices[chosen], self.values[chosen], self.axes)

    def by_axes(self) -> Iterator[tuple[list[int], Constraints]]:
        """Coordinates that have the same rows, and those rows. Only a mirror tells coordinates apart."""
        for axes in [[0, 1, 2]] if self.axes.all() else [[0], [1], [2]]:
            yield axes, self.entries(self.axes[self.rows, axes[0]])

    def residuals(self, points: Array) -> Array:
        """(V, D) -> (R, D)"""
        return sums(self.rows, self.values[:, None] * points[self.vertices], len(self.axes)).astype(float)

    def least_move(self, change: Array, count: int) -> Array:
        """The shortest move (count, D) that changes the residuals by `change` (R, D), or comes nearest to that.

        These are conjugate gradients on the normal equations (CGLS), which never touch a vertex that they need not.
        """
        move, left = np.zeros((count, change.shape[1])), change.copy()
        direction, last, goal = np.zeros_like(move), 1.0, 1e-20 * np.vdot(change, change)
        for _ in range(_MAX_ITERATIONS):
            gradient = sums(self.vertices, self.values[:, None] * left[self.rows], count)
            size = float(np.vdot(gradient, gradient))
            if size <= max(goal, 1e-8 * np.vdot(left, left)):
                break
            direction, last = gradient + size / last * direction, size
            image = self.residuals(direction)
            step = size / np.vdot(image, image)
            move += step * direction
            left -= step * image
        return move
