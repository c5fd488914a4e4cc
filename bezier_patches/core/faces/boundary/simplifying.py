"""Few segments for a curve, none of which turns much. Every joint becomes a corner of a patch."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import acos, dist

import numpy as np

from ...arrays import TINY, Array
from ...geometry import basis, split
from ..arcs import node_basis

_DEGREES = (3, 5, 7)
#: The most that a segment turns, in radians. A quarter of a circle passes.
_TURN = 1.7
_HALVINGS = 5


def simplified(segments: Sequence[Array], within: float) -> list[Array]:
    """Homogeneous segments (degree + 1, D + 1) within a distance of the given ones. Conics stay exact."""
    if len(segments) < 2 or (len(segments) <= 4 and all(len(s) == 3 and s[1, -1] != s[0, -1] for s in segments)):
        return list(segments)
    values = np.array([node_basis(len(each) - 1) @ each for each in segments])
    return _merged(list(segments), values[..., :-1] / values[..., -1:], within)


def gentle(segment: Array, within: float, halvings: int = _HALVINGS) -> list[Array]:
    """A homogeneous segment as a line if it is one, and otherwise halved until it turns little."""
    if len(segment) == 2:
        return [segment / segment[:, -1:]]
    values = node_basis(len(segment) - 1) @ segment
    points = values[:, :-1] / values[:, -1:]
    rows = points.tolist()
    lengths = [dist(a, b) for a, b in pairwise(rows)]
    # The law of cosines gives the turn at each point.
    sides = zip(lengths, lengths[1:], map(dist, rows, rows[2:]), strict=False)
    turn = sum(acos(max(min((c * c - a * a - b * b) / (2 * a * b + TINY), 1), -1)) for a, b, c in sides)
    if turn * sum(lengths) <= within or turn < 1e-6:
        return [np.column_stack([points[[0, -1]], (1, 1)])]
    if turn <= _TURN or not halvings:
        return [segment]
    return [part for half in split(segment, 0.5) for part in gentle(half, within, halvings - 1)]


def _merged(segments: list[Array], samples: Array, within: float) -> list[Array]:
    """One segment for them all, from their samples (S, K, D), or else for each half, and so on."""
    if len(segments) == 1:
        return segments
    if (
        whole := _over_chord(samples[:, 1:-1].reshape(-1, samples.shape[2]), samples[[0, -1], [0, -1]], within)
    ) is not None:
        return [whole]
    arriving, leaving = samples[:-1, -1] - samples[:-1, -2], samples[1:, 1] - samples[1:, 0]
    cosines = (arriving * leaving).sum(axis=1) / np.sqrt((arriving**2).sum(axis=1) * (leaving**2).sum(axis=1) + TINY)
    ends = np.cumsum(np.linalg.norm(samples[:, -1] - samples[:, 0], axis=1))
    cornered = cosines < 0.98
    k = int((np.abs(ends[:-1] / (ends[-1] + TINY) - 0.5) - cornered).argmin()) + 1
    k = min(max(k, len(segments) // 16), len(segments) - len(segments) // 16)
    return _merged(segments[:k], samples[:k], within) + _merged(segments[k:], samples[k:], within)


def _over_chord(points: Array, ends: Array, within: float) -> Array | None:
    """The polynomial over the chord between `ends` (2, D) that follows points (N, D) in order, if there is one."""
    chord = ends[1] - ends[0]
    if (square := chord @ chord) <= within**2:
        return None
    shares = (points - ends[0]) @ chord / square
    heights = points - ends[0] - shares[:, None] * chord
    if np.diff(shares).min() < -within / np.sqrt(square) or (highest := (heights**2).sum(axis=1).max()) > 0.05 * square:
        return None
    if highest <= within**2:
        return np.column_stack([ends, (1, 1)])
    # A fit in nested bases gives every degree's error from one factorisation.
    terms = np.vander(2 * shares - 1, _DEGREES[-1] - 1, increasing=True) * (shares * (1 - shares))[:, None]
    orthogonal, triangle = np.linalg.qr(terms)
    parts = orthogonal.T @ heights
    for degree in _DEGREES:
        if ((orthogonal[:, : degree - 1] @ parts[: degree - 1] - heights) ** 2).sum(axis=1).max() <= within**2:
            found = np.ones((degree + 1, len(chord) + 1))
            found[:, :-1] = ends[0] + np.arange(degree + 1)[:, None] / degree * chord
            factors = np.linalg.solve(triangle[: degree - 1, : degree - 1], parts[: degree - 1])
            found[1:-1, :-1] += _from_terms(degree) @ factors
            return found
    return None


@cache
def _from_terms(degree: int) -> Array:
    """From the factors of t (1 - t) (2t - 1)^k to the inner control points."""
    t = np.linspace(0, 1, degree + 1)[1:-1]
    return np.linalg.solve(basis(degree, t)[:, 1:-1], np.vander(2 * t - 1, increasing=True) * (t * (1 - t))[:, None])
