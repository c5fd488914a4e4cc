"""The parameters of the points of a surface that are nearest to others."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Array, blocks, dot, norm
from ...geometry import basis, is_rational
from ..piecewise import Piecewise, domain, grid_points, points_at, span_boxes, spans_at

_MOST_SEEDS = 240
#: In tolerances
_USUAL = 100


class Pole(NamedTuple):
    """A side of the domain that is one point."""

    fixed: int  # the parameter that is constant along it
    level: float
    point: Array


class Inverse:
    """A surface's parameters as a function of space. Where the surface is closed, they repeat beyond the domain."""

    def __init__(self, surface: Piecewise, tolerance: float, seam: float = 0.0) -> None:
        """It is closed if two sides are within ten tolerances, or within the `seam`."""
        self.surface, self.tolerance, self.box = surface, tolerance, domain(surface)
        self.size = self.box[1] - self.box[0]
        u, v = (_seeds(breaks, size) for breaks, size in zip(surface[1:], surface.nets.shape[1:3], strict=True))
        self._seeds = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
        # The rows and columns of seeds go on to the border.
        grid = grid_points(
            surface, *(np.concatenate([a[:1], b, a[1:]]) for a, b in zip(self.box.T, (u, v), strict=True))
        )
        self._grid = grid[1:-1, 1:-1].reshape(-1, 3)
        self.closed, self.poles = np.zeros(2, bool), []
        for k, points in enumerate((grid[1:-1, [0, -1]].swapaxes(0, 1), grid[[0, -1], 1:-1])):
            shrunk = np.ptp(points, axis=1).max(axis=1) <= 4 * tolerance
            self.closed[k] = np.abs(points[0] - points[1]).max() <= max(10 * tolerance, seam) and not shrunk.any()
            self.poles += [Pole(k, float(self.box[end, k]), points[end, 0]) for end in np.flatnonzero(shrunk)]

    def wrapped(self, uv: Array) -> Array:
        return np.where(self.closed, self.box[0] + (uv - self.box[0]) % self.size, uv)

    def points(self, uv: Array) -> Array:
        return points_at(self.surface, self.wrapped(uv))

    def laps(self, steps: Array) -> Array:
        """The whole periods nearest to differences of parameters (..., 2)."""
        return np.round(steps / self.size) * self.size * self.closed

    def find(self, targets: Array) -> Array:
        """(N, 2) for (N, 3)."""
        return self.locate(targets, None)[0]

    def locate(self, targets: Array, near: Array | None) -> tuple[Array, Array]:
        """The same with the distances, and `near` some parameters (N, 2) if there are any.

        It tries more seeds for a point that it misses, as a thin wing has two sides nearby.
        """
        if near is not None:
            return self._descend(targets, near)
        uv, gaps = np.empty((len(targets), 2)), np.full(len(targets), np.inf)
        for tries in (1, 12):
            # A curve may be off the surface all along, and then a gap like the others' is no miss.
            usual = min(4 * np.median(gaps), _USUAL * self.tolerance)
            missed = np.flatnonzero(gaps > max(self.tolerance, usual))
            for part in blocks(len(missed), len(self._grid), 1_000_000):
                rows, grid = missed[part], self._grid - targets[0]
                distances = (grid**2).sum(axis=1) - 2 * (targets[rows] - targets[0]) @ grid.T
                nearest = (
                    distances.argmin(axis=1) if tries == 1 else np.argpartition(distances, tries, axis=1)[:, :tries]
                )
                seeds = self._seeds[nearest]
                found, apart = self._descend(targets[rows].repeat(tries, axis=0), seeds.reshape(-1, 2))
                best = apart.reshape(-1, tries).argmin(axis=1) + tries * np.arange(len(rows))
                uv[rows], gaps[rows] = found[best], apart[best]
        return uv, gaps

    def refine(self, targets: Array, seeds: Array) -> Array:
        """(N, 2) for (N, 3), near the seeds (N, 2)."""
        return self._descend(targets, seeds)[0]

    def _descend(self, targets: Array, seeds: Array) -> tuple[Array, Array]:
        """The method of Gauss and Newton, which stops at an open border. It also gives the distances."""
        found, gaps, rows = np.empty(seeds.shape), np.empty(len(seeds)), np.arange(len(seeds))
        uv, targets = seeds.T, targets.T
        low, high = np.where(self.closed, [[-np.inf], [np.inf]], self.box)[..., None]
        for _ in range(24):
            points, slopes, widths = self._frames(self.wrapped(uv.T).T if self.closed.any() else uv)
            miss = targets - points
            pull = (slopes * miss).sum(axis=1)
            free = np.where(pull < 0, uv > low, (uv < high) | (pull == 0))
            slopes *= free[:, None]
            step = _solved(slopes, pull * free).clip(-0.5, 0.5)
            uv, moved = (uv + step * widths).clip(low, high), step[0] * slopes[0] + step[1] * slopes[1]
            found[rows], gaps[rows] = uv.T, norm(miss - moved)
            # What a step leaves undone is about its length times its share of the span.
            going = norm(moved) * np.abs(step).max(axis=0) > 2e-3 * self.tolerance
            if not len(rows := rows[going]):
                break
            uv, targets = uv[:, going], targets[:, going]
        return found, gaps

    def _frames(self, uv: Array) -> tuple[Array, Array, Array]:
        """At parameters (2, N): the points (3, N), their slopes (2, 3, N) in their spans, and those spans' widths."""
        nets, (_, rows, columns, width), count = self.surface.nets, self.surface.nets.shape, uv.shape[1]
        spans = spans_at(self.surface, uv.T)
        low, high = span_boxes(self.surface, spans).transpose(1, 2, 0)
        along, across = map(_with_slopes, (rows - 1, columns - 1), (uv - low) / (high - low))
        curves = along @ nets[spans].reshape(count, rows, -1)
        # The point, and then its slopes by v, by u and by both
        values = (across[:, None] @ curves.reshape(count, 2, columns, width)).reshape(count, 4, width)
        values = values[:, [0, 2, 1]].transpose(1, 2, 0).copy()
        if is_rational(nets):
            values = values / values[0, 3]
            values[1:, :3] -= values[0, :3] * values[1:, 3:]
        return values[0, :3], values[1:, :3], high - low


def _with_slopes(degree: int, t: Array) -> Array:
    """The Bernstein polynomials at t (N,) and their derivatives: (N, 2, degree + 1)."""
    return (basis(degree, t) @ _to_slopes(degree)).reshape(len(t), 2, -1)


@cache
def _to_slopes(degree: int) -> Array:
    """From the Bernstein polynomials to themselves and their derivatives: (degree + 1, 2 (degree + 1))."""
    k = np.arange(degree + 1.0)
    return np.hstack([np.eye(degree + 1), np.diag(2 * k - degree) + np.diag(k[:0:-1], 1) - np.diag(k[1:], -1)])


def _solved(slopes: Array, pull: Array) -> Array:
    """The steps (2, N) of least squares for slopes (2, 3, N), damped a little so that a pole has one."""
    squares, across = (slopes * slopes).sum(axis=1), dot(*slopes)
    squares += 1e-15 * (squares[0] + squares[1])
    product = squares[0] * squares[1]
    return (squares[::-1] * pull - across * pull[::-1]) / np.maximum(product - across * across, 1e-15 * product + TINY)


def _seeds(breaks: Array, size: int) -> Array:
    """Parameters in every span, as many as it has control points (its `size`).

    None is on the border, where a pole would hide its direction.
    """
    spans = len(breaks) - 1
    count = min(max(size * spans, 12), _MOST_SEEDS)
    return np.interp((np.arange(count) + 0.5) * spans / count, np.arange(spans + 1), breaks)
