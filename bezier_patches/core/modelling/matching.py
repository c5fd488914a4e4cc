"""Making curves compatible: one degree, and segments that correspond.

A curve's marks (S + 1,) place its joints on a parameter that all the curves share, and that runs from 0 to 1. A
closed curve's marks may start anywhere, and rise by 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import elevate, even_parameters, split
from .curves import area_vector, direction, end_tangents, is_closed, length, points_on, reverse, standard, turned

_DENSE = even_parameters(128)
_SAMPLES = 720
#: Marks that are this close become one, since a sliver of a patch is worse than so slight a slant.
_SNAP = 0.015
#: Smooth closed curves are joined joint to joint if that twists them by less than this share of a turn.
_LEAST_TWIST = 10 / 360


class Marked(NamedTuple):
    curve: Array
    marks: Array

    @classmethod
    def by_length(cls, curve: Array) -> Marked:
        run = np.append(0, _lengths(curve)[:, -1].cumsum())
        return cls(curve, run / run[-1])

    def samples(self) -> Array:
        """(N, 3) at even steps of the shared parameter."""
        lengths = _lengths(self.curve)
        places = (self.marks[:-1, None] + np.diff(self.marks)[:, None] * lengths / lengths[:, -1:]).reshape(-1)
        wanted = ((np.arange(_SAMPLES) + 0.5) / _SAMPLES - self.marks[0]) % 1 + self.marks[0]
        return np.stack([np.interp(wanted, places, x) for x in points_on(self.curve, _DENSE).reshape(-1, 3).T], axis=1)


def _lengths(curve: Array) -> Array:
    """(S, T) the arc length within each segment."""
    return np.pad(length(np.diff(points_on(curve, _DENSE), axis=1)).cumsum(axis=1), [(0, 0), (1, 0)])


def aligned(curves: Sequence[Array]) -> list[Marked]:
    """Each curve with the direction and the start that twist it least against the one before."""
    found = [Marked.by_length(curves[0])]
    for curve in curves[1:]:
        found.append((_follow_closed if is_closed(curve) else _follow_open)(found[-1], curve))
    return found


def beside(previous: Marked, curve: Array) -> Marked:
    """Open curves correspond joint to joint if they have as many segments, and otherwise by arc length."""
    return Marked(curve, previous.marks) if len(curve) == len(previous.curve) else Marked.by_length(curve)


def _follow_open(previous: Marked, curve: Array) -> Marked:
    """Lines from one curve to the other are longer in sum if they cross."""
    before, own = previous.samples(), Marked.by_length(curve).samples()
    crossed = length(own - before).sum() > length(own[::-1] - before).sum()
    return beside(previous, reverse(curve) if crossed else curve)


def _follow_closed(previous: Marked, curve: Array) -> Marked:
    before, own = previous.samples(), Marked.by_length(curve).samples()
    normal, own_normal = direction(area_vector(before)), direction(area_vector(own))
    travel = direction(own.mean(axis=0) - before.mean(axis=0))
    # Around a bend the normals may be over a right angle apart, but both still lean the way that the loft goes.
    if normal @ own_normal + 2.5 * (normal @ travel) * (own_normal @ travel) < 0:
        curve, own, own_normal = reverse(curve), own[::-1], -own_normal
    before = turned(before - before.mean(axis=0), normal, own_normal)
    marks = Marked.by_length(curve).marks + _best_shift(before, own - own.mean(axis=0))
    if len(curve) == len(previous.curve):
        twists = [_mean_twist(np.roll(marks[:-1], -k) - previous.marks[:-1]) for k in range(len(curve))]
        if min(twists) < _LEAST_TWIST or (_has_corner(curve) and _has_corner(previous.curve)):
            return Marked(np.roll(curve, -int(np.argmin(twists)), axis=0), previous.marks)
    return Marked(curve, marks)


def _best_shift(before: Array, own: Array) -> float:
    """What to add to the parameter of the samples `own` (N, 3) to bring them nearest to `before`."""
    spectrum = (np.fft.rfft(before, axis=0) * np.fft.rfft(own, axis=0).conj()).sum(axis=1)
    fine = 64 * _SAMPLES
    return float(np.fft.irfft(spectrum, fine).argmax() / fine)


def _mean_twist(differences: Array) -> float:
    return abs(float(np.angle(np.exp(2j * np.pi * differences).sum()))) / (2 * np.pi)


def _has_corner(curve: Array) -> bool:
    starts, ends = end_tangents(curve)
    return bool((length(starts - np.roll(ends, 1, axis=0)) > 0.1).any())


def compatible(curves: Sequence[Marked]) -> tuple[Array, Array]:
    """The curves (K, S, degree + 1, 4), cut wherever any of them has a joint, and their shared marks (S + 1,)."""
    joints, snapped = np.zeros(0), []
    for _, marks in curves:
        snapped.append(_snapped(marks, joints))
        joints = np.union1d(joints, snapped[-1])
    degree = max(curve.shape[1] for curve, _ in curves) - 1
    cut = [_cut(each.curve, own, joints) for each, own in zip(curves, snapped, strict=True)]
    return np.array([elevate(curve, degree, axis=1) for curve in cut]), np.append(joints, 1)


def _snapped(marks: Array, joints: Array) -> Array:
    """(S,) where each segment starts, from 0 to below 1: at one of the known joints, if that is near."""
    starts, spans = marks[:-1] % 1, np.diff(marks)
    if not len(joints):
        return starts
    apart = np.abs((starts[:, None] - joints + 0.5) % 1 - 0.5)
    reach = np.minimum(_SNAP, 0.3 * np.minimum(spans, np.roll(spans, 1)))
    return np.where(apart.min(axis=1) <= reach, joints[apart.argmin(axis=1)], starts)


def _cut(curve: Array, starts: Array, joints: Array) -> Array:
    """The curve with a segment that starts at each of the joints, in their order."""
    pieces = []
    spans = (np.roll(starts, -1) - starts) % 1 if len(starts) > 1 else np.ones(1)
    for rest, start, span, lengths in zip(curve, starts, spans, _lengths(curve), strict=True):
        shares, done = np.sort((joints - start) % 1) / span, 0.0
        for t in np.interp(shares[(shares > 0) & (shares < 1)], lengths / lengths[-1], _DENSE):
            piece, rest = split(rest, (t - done) / (1 - done))
            pieces.append(piece)
            done = t
        pieces.append(rest)
    return standard(np.roll(pieces, np.searchsorted(joints, starts[0]), axis=0))
