"""Fewer and longer arcs in a span. Every end of an arc starts a cut, so a short arc would make a thin patch."""

from __future__ import annotations

from collections import Counter
from math import dist

import numpy as np

from ..arrays import Array
from ..geometry import basis
from ..splines import restrictions
from .arcs import Arc, line, whole
from .loops import weighted
from .sweep import Box

_SHARES = (0.0, 0.07, 0.2, 0.35, 0.5, 0.65, 0.8, 0.93, 1.0)
_DEGREES = (2, 3, 5, 7)
#: An arc under this share of its neighbour's length is short.
_SHORT = 0.1
#: The slope of one arc against the last, past which a joint is a corner
_CORNER = 0.2


def merged(box: Box, arcs: list[Arc], snap: float) -> list[Arc]:
    """Arcs within twice the `snap` of the given ones, which come in the order of their loops."""
    if len(arcs) < 2:
        return arcs
    samples = [np.array([complex(*arc.segment.at(arc.t0 + s * (arc.t1 - arc.t0))) for s in _SHARES]) for arc in arcs]
    found: list[Arc] = []
    for run in _runs(box, arcs, samples, snap):
        found += _absorbed(_refitted([arcs[k] for k in run], np.array([samples[k] for k in run]), 2 * snap), snap)
    return found


def _runs(box: Box, arcs: list[Arc], samples: list[Array], snap: float) -> list[list[int]]:
    """Arcs that follow each other. A run stops at a corner, at the border, and where a third arc meets it."""
    meeting = Counter((x // (8 * snap), y // (8 * snap)) for arc in arcs for x, y in (arc.start, arc.end))

    def joined(a: int, b: int) -> bool:
        x, y = joint = arcs[a].end
        if dist(joint, arcs[b].start) > snap or meeting[x // (8 * snap), y // (8 * snap)] > 2:
            return False
        if min(x - box[0], y - box[1], box[2] - x, box[3] - y) <= snap:
            return False
        turn = (samples[b][1] - samples[b][0]) * (samples[a][-1] - samples[a][-2]).conjugate()
        return abs(turn.imag) < _CORNER * turn.real or min(_length(arcs[a]), _length(arcs[b])) < 50 * snap

    runs = [[0]]
    for k in range(1, len(arcs)):
        if joined(k - 1, k):
            runs[-1].append(k)
        else:
            runs.append([k])
    if len(runs) > 1 and joined(len(arcs) - 1, 0):
        runs[0] = runs.pop() + runs[0]
    return runs


def _length(arc: Arc) -> float:
    return dist(arc.start, arc.end)


def _refitted(arcs: list[Arc], samples: Array, within: float) -> list[Arc]:
    """One arc for a run, or else for each of its halves, and so on. Conics are left exact."""
    if len(arcs) == 1:
        return arcs
    lengths = np.abs(samples[:, -1] - samples[:, 0])
    # A pair of like lengths is not worth a higher degree.
    highest = 7 if len(arcs) > 2 or lengths.min() < _SHORT * lengths.max() else max(a.segment.degree for a in arcs)
    if len(arcs) <= 4 and all(arc.segment.degree == 2 and np.ptp(arc.segment.points[:, 2]) > 1e-9 for arc in arcs):
        return arcs
    if (arc := _over_chord(samples.ravel(), highest, within)) is not None:
        return [arc]
    ends = np.cumsum(lengths)
    k = int(np.abs(ends[:-1] - ends[-1] / 2).argmin()) + 1
    k = min(max(k, len(arcs) // 8), len(arcs) - len(arcs) // 8)
    return _refitted(arcs[:k], samples[:k], within) + _refitted(arcs[k:], samples[k:], within)


def _over_chord(points: Array, highest: int, within: float) -> Arc | None:
    """The polynomial over their chord that follows complex points in order, if there is one."""
    start, chord = points[0], points[-1] - points[0]
    if abs(chord) <= within:
        return None
    local, allowed = (points - start) / chord, within / abs(chord)
    if np.diff(local.real).min() < -allowed:
        return None
    if np.abs(local.imag).max() <= allowed:
        return line((float(start.real), float(start.imag)), (float(points[-1].real), float(points[-1].imag)))
    for degree in (each for each in _DEGREES if each <= highest):
        matrix = basis(degree, local.real)[:, 1:-1]
        heights = np.linalg.lstsq(matrix, local.imag, rcond=None)[0]
        error = np.abs(matrix @ heights - local.imag).max()
        if error <= 0.8 * allowed:
            control = start + chord * (np.arange(degree + 1) / degree + 1j * np.array([0, *heights, 0]))
            return whole(weighted(np.stack([control.real, control.imag], axis=1)))
        if error > allowed * 30.0 ** (highest - degree):
            break
    return None


def _absorbed(arcs: list[Arc], snap: float) -> list[Arc]:
    """A short arc gives way to its neighbour, if that can be extended along it."""
    found = arcs[:1]
    for arc in arcs[1:]:
        if (longer := _extended(found[-1], arc, snap)) is not None:
            found[-1] = whole(longer)
        elif (longer := _extended(arc.reversed(), found[-1].reversed(), snap)) is not None:
            found[-1] = whole(longer[::-1])
        else:
            found.append(arc)
    return found


def _extended(arc: Arc, short: Arc, snap: float) -> Array | None:
    """The control points of an arc that goes on to the end of a short one."""
    if _length(short) >= _SHORT * _length(arc):
        return None
    t, step = arc.t1, 1e-6 * (arc.t1 - arc.t0)
    for target in (short.middle(), short.end):
        for _ in range(4):
            here = complex(*arc.segment.at(t))
            slope = complex(*arc.segment.at(t + step)) - here
            if slope == 0 or abs(move := ((complex(*target) - here) / slope).real) > 3e5:
                return None
            t += move * step
        if dist(arc.segment.at(t), target) > 2 * snap:
            return None
    points = restrictions(arc.segment.degree, np.array([arc.t0]), np.array([t]))[0] @ arc.segment.points
    points[-1, :2] = np.array(short.end) * points[-1, 2]
    return points if points[:, 2].min() > 0 else None
