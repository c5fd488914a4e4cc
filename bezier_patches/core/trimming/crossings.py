"""Where loops cross themselves or each other."""

from __future__ import annotations

from math import dist

import numpy as np

from ..arrays import Array, blocks, ragged
from .arcs import Arc, Point, even_basis
from .piecewise import divided

_CHORDS = 16
#: Curves that cross at less than this angle in radians only run along each other, which is no fault.
_GRAZING = 0.01
_MOST_CROSSINGS = 2000
_MOST_PAIRS = 50_000_000


class TooIntricate(Exception):
    """The loops would take more work than is allowed."""


def cut_at_crossings(arcs: list[Arc], owners: list[int], snap: float) -> tuple[list[Arc], bool]:
    """Cut whole segments where they cross. Also say whether two cross that have one owner, which is their loop."""
    counts = np.array([1 if arc.segment.degree == 1 else _CHORDS for arc in arcs])
    lines = [
        divided(even_basis(arc.segment.degree, count) @ arc.segment.points) @ np.array([1, 1j])
        for arc, count in zip(arcs, counts.tolist(), strict=True)
    ]
    which, place = ragged(counts)
    starts, ends = np.concatenate([each[:-1] for each in lines]), np.concatenate([each[1:] for each in lines])
    cuts: dict[int, list[tuple[float, Point]]] = {}
    itself = False
    for a, b, s, t in _crossing_chords(starts, ends):
        i, j = int(which[a]), int(which[b])
        found = _refined(arcs[i], arcs[j], float((place[a] + s) / counts[i]), float((place[b] + t) / counts[j]), snap)
        if found is None or (i == j and abs(found[0] - found[1]) < 1e-3):
            continue
        point, inner = arcs[i].segment.at(found[0]), 0
        for k, parameter in zip((i, j), found, strict=True):
            if min(dist(point, arcs[k].start), dist(point, arcs[k].end)) > 4 * snap:
                inner += 1
                if all(abs(parameter - other) > 1e-7 for other, _ in cuts.setdefault(k, [])):
                    cuts[k].append((parameter, point))
        turn = (ends[a] - starts[a]).conjugate() * (ends[b] - starts[b])
        itself |= inner == 2 and owners[i] == owners[j] and bool(abs(turn.imag) > _GRAZING * abs(turn))
    return [part for k, arc in enumerate(arcs) for part in arc.cut(sorted(cuts.get(k, [])))], itself


def _crossing_chords(starts: Array, ends: Array) -> list[tuple[int, int, float, float]]:
    """Pairs of chords that cross, and the share of each at which they do. Points are complex numbers."""
    low, high = np.minimum(starts.real, ends.real), np.maximum(starts.real, ends.real)
    order, steps = np.argsort(low), ends - starts
    later = low[order].searchsorted(high[order], "right") - np.arange(len(order)) - 1
    if later.sum() > _MOST_PAIRS:
        raise TooIntricate
    found: list[tuple[int, int, float, float]] = []
    for part in blocks(len(order), int(later.max()), 500_000):
        first, skipped = ragged(later[part])
        a, b = order[first + part.start], order[first + part.start + skipped + 1]
        turn = (steps[a].conj() * steps[b]).imag
        askew = np.abs(turn) > 1e-6 * np.abs(steps[a] * steps[b])
        a, b, turn = a[askew], b[askew], turn[askew]
        s, t = (((starts[b] - starts[a]).conj() * steps[k]).imag / turn for k in (b, a))
        away = np.abs([s - 0.5, t - 0.5]) - 0.5
        hit = (away.max(axis=0) <= 1e-9) & ((away.min(axis=0) < -1e-6) | (np.abs(a - b) > 1))
        found += zip(a[hit].tolist(), b[hit].tolist(), s[hit].tolist(), t[hit].tolist(), strict=True)
        if len(found) > _MOST_CROSSINGS:
            raise TooIntricate
    return found


def _refined(a: Arc, b: Arc, s: float, t: float, snap: float) -> Point | None:
    """Newton's method for the parameters at which two segments meet. Chords may cross where the curves do not."""
    for _ in range(12):
        p, q = complex(*a.segment.at(s)), complex(*b.segment.at(t))
        if abs(p - q) <= 1e-3 * snap:
            return s, t
        dp, dq = (complex(*a.segment.at(s + 1e-7)) - p) * 1e7, (complex(*b.segment.at(t + 1e-7)) - q) * 1e7
        if (turn := (dp.conjugate() * dq).imag) == 0:
            break
        s = min(max(s + ((q - p).conjugate() * dq).imag / turn, 0.0), 1.0)
        t = min(max(t + ((q - p).conjugate() * dp).imag / turn, 0.0), 1.0)
    return None
