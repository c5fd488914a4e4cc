"""Curves in space as a loop in a surface's parameters."""

from __future__ import annotations

import numpy as np

from ...arrays import TINY, Array
from ...geometry import basis, split
from ..fitting import fitter, nodes
from ..loops import Loop
from ..piecewise import Piecewise, plain
from .inversion import Inverse, Pole
from .wrapping import wrapped_loop

_COUNT = 17
_DEGREES = (2, 3, 5, 7)
#: The most parts that one curve is cut into
_MOST_PARTS = 48
#: A loop that is farther from the surface than this share of its own size is not a loop on it.
_FARTHEST = 0.1


def project(surface: Piecewise, curves: list[Array], tolerance: float) -> Loop:
    """The loop nearest to Bézier segments (degree + 1, 3 or 4) in space, which come in order but in any direction.

    It may cross the seam of a closed surface, run along it, or pass through a pole. A loop that goes right round the
    surface encloses what lies between it and one end, so that two such loops enclose the band between them.
    Raises ValueError for a loop that is far from the surface.
    """
    curves = [np.asarray(each, float) for each in curves]
    if not all(np.isfinite(each).all() for each in curves):
        return [np.full((2, 2), np.nan)]
    inverse = Inverse(Piecewise(*(np.asarray(each, float) for each in surface)), tolerance)
    curves = _end_to_end([each for each in curves if np.ptp(_points(each, nodes(5)), axis=0).max() > tolerance])
    for pole in inverse.poles:
        curves = [part for each in curves for part in _cut_at_pole(each, pole, tolerance)]
    if not curves:
        return []
    targets = np.array([_points(each, nodes(_COUNT)) for each in curves])
    found = inverse.find(targets.reshape(-1, 3)).reshape(len(curves), _COUNT, 2)
    gap = np.linalg.norm(inverse.points(found) - targets, axis=2).max()
    if gap > _FARTHEST * np.linalg.norm(np.ptp(targets, axis=(0, 1))):
        raise ValueError(f"a loop lies up to {gap:.3g} from the surface")
    segments = [
        segment
        for curve, points, uv in zip(curves, targets, found, strict=True)
        for segment in _followed(inverse, curve, _continuous(inverse, points, uv))
    ]
    return wrapped_loop(inverse, segments)


def _points(curve: Array, t: Array) -> Array:
    return plain(basis(len(curve) - 1, t) @ curve)


def _end_to_end(curves: list[Array]) -> list[Array]:
    """Turn round the curves that run backward."""
    turned: list[Array] = []
    for k, curve in enumerate(curves):
        ends = plain(curve[[0, -1]])
        if k:
            ahead, behind = np.linalg.norm(ends - plain(turned[-1][-1]), axis=1)
        else:
            following = plain(curves[1 % len(curves)][[0, -1]])
            behind, ahead = np.linalg.norm(ends[:, None] - following, axis=2).min(axis=1)
            ahead = ahead if ahead > 1e-3 * np.ptp(plain(curve), axis=0).max() else 0
        turned.append(curve[::-1] if behind < ahead / 2 else curve)
    return turned


def _cut_at_pole(curve: Array, pole: Pole, tolerance: float) -> list[Array]:
    t, reach, near = 0.5, 0.5, 10 * tolerance
    for _ in range(7):
        window = np.linspace(max(t - reach, 0), min(t + reach, 1), 33)
        points = _points(curve, window)
        gaps = np.linalg.norm(points - pole.point, axis=1)
        if gaps.min() > near + np.linalg.norm(np.diff(points, axis=0), axis=1).max():
            return [curve]
        t, reach = float(window[gaps.argmin()]), reach / 16
    at_an_end = np.linalg.norm(plain(curve[[0, -1]]) - pole.point, axis=1).min() <= 2 * near
    return [curve] if at_an_end else list(split(curve, t))


def _continuous(inverse: Inverse, points: Array, uv: Array) -> Array:
    """A curve's parameters (K, 2) without jumps at a seam. At a pole, they say from which side the curve comes."""
    uv, sound = uv.copy(), np.ones(len(uv), bool)
    at_poles = [np.linalg.norm(points - pole.point, axis=1) <= 20 * inverse.tolerance for pole in inverse.poles]
    for at_pole in at_poles:
        sound &= ~at_pole
    if not len(rows := np.flatnonzero(sound)):
        return uv
    uv[rows[1:]] -= np.cumsum(inverse.laps(np.diff(uv[rows], axis=0)), axis=0)
    for pole, at_pole in zip(inverse.poles, at_poles, strict=True):
        for k in np.flatnonzero(at_pole):
            uv[k] = uv[rows[np.abs(rows - k).argmin()]]
            uv[k, pole.fixed] = pole.level
    return uv


def _followed(inverse: Inverse, curve: Array, uv: Array) -> Loop:
    """Segments that follow a curve, from its parameters (K, 2) at the nodes."""
    t, pending = nodes(_COUNT), [(curve, uv)]
    found: Loop = []
    while pending:
        curve, uv = pending.pop()
        segment, close = _fitted(inverse, uv)
        if close or len(found) + len(pending) >= _MOST_PARTS:
            found.append(segment)
            continue
        cut = _place_to_cut(inverse, curve, uv)
        parts = split(curve, cut)
        for part, within in ((parts[1], cut + (1 - cut) * t), (parts[0], cut * t)):
            points, seeds = _points(part, t), np.stack([np.interp(within, t, each) for each in uv.T], axis=1)
            pending.append((part, _continuous(inverse, points, inverse.refine(points, seeds))))
    return found


def _fitted(inverse: Inverse, uv: Array) -> tuple[Array, bool]:
    """The segment of the lowest degree through the parameters (K, 2), and whether it is within the tolerance."""
    chord = (uv[-1] - uv[0]) / inverse.size
    shares = ((uv - uv[0]) / inverse.size @ chord / max(chord @ chord, TINY)).clip(0, 1)
    tries = [uv, uv[0] + shares[:, None] * (uv[-1] - uv[0]), *(uv + fitter(k, _COUNT)[1] @ uv for k in _DEGREES)]
    points = inverse.points(np.array(tries))
    close = np.linalg.norm(points[1:] - points[0], axis=2).max(axis=1) <= inverse.tolerance / 2
    degree = (1, *_DEGREES)[int(close.argmax()) if close.any() else -1]
    return fitter(degree, _COUNT)[0] @ uv, bool(close.any())


def _place_to_cut(inverse: Inverse, curve: Array, uv: Array) -> float:
    """Where the curve passes from one span to the next, as the parameters are less smooth there; or its middle."""
    t, crossings = nodes(_COUNT), []
    for k, breaks in enumerate(inverse.surface[1:]):
        levels = np.concatenate([breaks + lap * inverse.size[k] for lap in (-1, 0, 1)]) if inverse.closed[k] else breaks
        margin = 1e-3 * np.ptp(uv[:, k]) + 1e-6 * inverse.size[k]
        levels = levels[(levels > uv[:, k].min() + margin) & (levels < uv[:, k].max() - margin)]
        steps, crossed = np.nonzero(np.diff(uv[:, k, None] > levels, axis=0))
        crossings += [(abs(i - _COUNT / 2), i, k, level) for i, level in zip(steps, levels[crossed], strict=True)]
    if not crossings:
        return 0.5
    _, i, k, level = min(crossings)
    window, ends = t[i : i + 2], uv[i : i + 2]
    for _ in range(2):
        finer = np.linspace(window[0], window[1], 33)
        found = inverse.refine(_points(curve, finer), np.linspace(ends[0], ends[1], 33))
        i = min(int(np.diff(found[:, k] > level).argmax()), 31)
        window, ends = finer[i : i + 2], found[i : i + 2]
    order = np.argsort(ends[:, k])
    cut = float(np.interp(level, ends[order, k], window[order]))
    return cut if 1e-4 < cut < 1 - 1e-4 else 0.5
