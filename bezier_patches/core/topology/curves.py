"""The places on a surface's sides that are nearest to other points."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, blocks
from ..geometry import Surface, side_points

_ZOOMS = 12
_FIRST, _WINDOW = np.linspace(0, 1, 33), np.linspace(0, 1, 7)
#: As a share of the span
_CLOSE = 1e-8


def between(spans: Array, shares: Array) -> Array:
    """Parameters (N, K) at shares (K,) or (N, K) of spans (N, 2), exact at their ends."""
    return spans[:, :1] * (1 - shares) + spans[:, 1:] * shares


def lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...d,...d->...", vectors, vectors))


def on_polyline(points: Array, targets: Array) -> tuple[Array, Array]:
    """Of polylines (N, K, 3), the nearest place to each target (N, 3) as a share of its segments, and the distance."""
    steps, offsets = np.diff(points, axis=1), targets[:, None] - points[:, :-1]
    along = (np.einsum("nkd,nkd->nk", offsets, steps) / np.maximum(lengths(steps) ** 2, TINY)).clip(0, 1)
    distances = lengths(offsets - along[..., None] * steps)
    rows, best = np.arange(len(points)), distances.argmin(axis=1)
    return (best + along[rows, best]) / steps.shape[1], distances[rows, best]


def nearest(surface: Surface, sides: Array, spans: Array, targets: Array) -> tuple[Array, Array]:
    """The parameter in each span (N, 2) that is nearest to its target (N, 3), and the distance.

    It zooms in on chords, as Newton's method would stall where a side's control points repeat. The straighter and the
    more even the chords are, the closer it goes at once.
    """
    found = np.empty(len(sides))
    for part in blocks(len(sides), 4):
        rows, window, shares = np.arange(len(sides))[part], spans[part], _FIRST
        for _ in range(_ZOOMS):
            points = side_points(surface, sides[rows], between(window, shares))
            share, gaps = on_polyline(points, targets[rows])
            found[rows] = between(window, share[:, None])[:, 0]
            steps = np.diff(points, axis=1)
            shortest, bend = lengths(steps).min(axis=1) + TINY, lengths(np.diff(steps, axis=1)).max(axis=1)
            doubt = np.minimum(bend * (shortest + gaps), 0.6 * shortest**2) / (shortest**2 + TINY)
            half = np.diff(window)[:, 0] * shares[1] * np.where(bend < shortest, doubt, 0.6)
            unsure = half > _CLOSE * np.diff(spans[rows])[:, 0]
            if not len(rows := rows[unsure]):
                break
            window = (found[rows, None] + half[unsure, None] * (-1, 1)).clip(spans[rows, :1], spans[rows, 1:])
            shares = _WINDOW
    return found, lengths(side_points(surface, sides, found[:, None])[:, 0] - targets)
