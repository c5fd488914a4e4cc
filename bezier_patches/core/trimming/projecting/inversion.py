"""The parameters of the points of a surface that are nearest to others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Array, blocks
from ..piecewise import Piecewise, domain, in_spans, plain, points_at, span_boxes, spans_at

_STEP = 1e-7 * np.array([(0, 0), (1, 0), (0, 1)])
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
        self._grid = points_at(surface, self._seeds)
        self.closed, self.poles = np.zeros(2, bool), []
        for k, across in enumerate((v, u)):
            sides = np.empty((2, len(across), 2))
            sides[..., k], sides[..., 1 - k] = self.box[:, k, None], across
            points = points_at(surface, sides)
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
                seeds = self._seeds[np.argpartition(distances, tries - 1, axis=1)[:, :tries]]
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
            here = self.wrapped(uv[rows])
            spans = spans_at(self.surface, here)
            widths = np.diff(span_boxes(self.surface, spans), axis=1)
            points = plain(in_spans(self.surface, spans, here[:, None] + _STEP * widths))
            slopes, miss = (points[:, 1:] - points[:, :1]) / 1e-7, targets[rows] - points[:, 0]
            gaps[rows] = np.linalg.norm(miss, axis=1)
            metric, pull = slopes @ slopes.swapaxes(1, 2), (slopes @ miss[..., None])[..., 0]
            free = ~(((uv[rows] <= low) & (pull < 0)) | ((uv[rows] >= high) & (pull > 0)))
            step = _solved(metric * free[:, None] * free[..., None], pull * free).clip(-0.5, 0.5)
            uv[rows] = (uv[rows] + step * widths[:, 0]).clip(low, high)
            if not len(rows := rows[np.linalg.norm(step[:, None] @ slopes, axis=(1, 2)) > 1e-2 * self.tolerance]):
                break
        return uv, gaps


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
