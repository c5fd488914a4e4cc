"""The parameters of the points of a surface that are nearest to others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Array, blocks
from ...geometry import basis, is_rational
from ..piecewise import Piecewise, domain, grid_points, plain, points_at, span_boxes, spans_at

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
        uv, gaps, rows = seeds.copy(), np.empty(len(seeds)), np.arange(len(seeds))
        low, high = np.where(self.closed, [[-np.inf], [np.inf]], self.box)
        for _ in range(24):
            points, slopes, widths = self._frames(self.wrapped(uv[rows]))
            miss = targets[rows] - points
            metric, pull = slopes @ slopes.swapaxes(1, 2), (slopes @ miss[..., None])[..., 0]
            free = ~(((uv[rows] <= low) & (pull < 0)) | ((uv[rows] >= high) & (pull > 0)))
            step = _solved(metric * free[:, None] * free[..., None], pull * free).clip(-0.5, 0.5)
            uv[rows] = (uv[rows] + step * widths).clip(low, high)
            moved = (step[:, None] @ slopes)[:, 0]
            gaps[rows], length = np.linalg.norm(miss - moved, axis=1), np.linalg.norm(moved, axis=1)
            # What a step leaves undone is about its length times its share of the span.
            if not len(rows := rows[length * np.abs(step).max(axis=1) > 2e-3 * self.tolerance]):
                break
        return uv, gaps

    def _frames(self, uv: Array) -> tuple[Array, Array, Array]:
        """The points (N, 3), their derivatives (N, 2, 3) by their spans' own parameters, and those spans' widths."""
        spans = spans_at(self.surface, uv)
        low, high = span_boxes(self.surface, spans).swapaxes(0, 1)
        nets, local = self.surface.nets[spans], (uv - low) / (high - low)
        along, across = (_with_slopes(size - 1, t) for size, t in zip(nets.shape[1:3], local.T, strict=True))
        rows = (along @ nets.reshape(len(nets), nets.shape[1], -1)).reshape(len(nets), 2, *nets.shape[2:])
        values = (across[:, None] @ rows).reshape(len(nets), 4, -1)  # the point, then by v, by u and by both
        points, slopes = plain(values[:, 0]), values[:, [2, 1]]
        if is_rational(nets):
            slopes = (slopes[..., :3] - points[:, None] * slopes[..., 3:]) / values[:, :1, 3:]
        return points, slopes, high - low


def _with_slopes(degree: int, t: Array) -> Array:
    """The Bernstein polynomials at t (N,) and their derivatives: (N, 2, degree + 1)."""
    lower, found = basis(degree - 1, t).T, np.zeros((2, degree + 1, len(t)))
    found[0, :-1], found[1, :-1] = lower * (1 - t), -degree * lower
    found[0, 1:] += lower * t
    found[1, 1:] += degree * lower
    return np.ascontiguousarray(found.transpose(2, 0, 1))


def _solved(metric: Array, pull: Array) -> Array:
    """Systems (N, 2, 2), damped a little so that a pole has a solution."""
    damping = 1e-15 * (metric[:, 0, 0] + metric[:, 1, 1])
    a, b, c = metric[:, 0, 0] + damping, metric[:, 0, 1], metric[:, 1, 1] + damping
    steps = np.stack([c * pull[:, 0] - b * pull[:, 1], a * pull[:, 1] - b * pull[:, 0]], axis=1)
    return steps / np.maximum(a * c - b * b, 1e-15 * a * c + TINY)[:, None]


def _seeds(breaks: Array, size: int) -> Array:
    """Parameters in every span, as many as it has control points (its `size`).

    None is on the border, where a pole would hide its direction.
    """
    spans = len(breaks) - 1
    count = min(max(size * spans, 12), _MOST_SEEDS)
    return np.interp((np.arange(count) + 0.5) * spans / count, np.arange(spans + 1), breaks)
