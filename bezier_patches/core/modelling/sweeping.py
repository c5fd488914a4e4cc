"""A profile carried along a path.

The surface is P(v) + x(u) X(v) + y(u) Y(v), so it is exact along the profile, and only the frames (P, X, Y) are fitted.
They are fitted as homogeneous points with the path's own weight, which makes lines and circular arcs exact too.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..geometry import Surface, basis, cartesian, elevate, even_parameters, homogeneous
from .curves import SAME, as_curve, is_closed, length, points_on, size_of
from .frames import frames_along
from .sheets import surface_of

#: The greatest error, as a share of the sweep's size; and as a share of the profile's, if that is less
TOLERANCE, _PROFILE_TOLERANCE = 1e-4, 3e-3
#: The steps at which each segment is sampled: the second only if the first does not resolve a tight bend
_STEPS = 256, 4096
#: The derivative at the first of five samples, to fourth order
_SLOPE = np.array([-25, 48, -36, 16, -3]) / 12


def sweep(profile: ArrayLike, path: ArrayLike, *, cap: bool = False) -> Surface:
    """Carry a profile in z = 0 along a path without twist. `cap` closes the ends of a closed profile.

    At the start, the profile's y is as near to Z as it can be, and its x is to the right of the path.
    """
    return sweep_all([as_curve(profile, "the profile")], [as_curve(path, "the path")], cap=cap)


def sweep_all(profiles: Sequence[Array], paths: Sequence[Array], *, cap: bool = False) -> Surface:
    hull = np.concatenate([cartesian(profile).reshape(-1, 3) for profile in profiles])
    if (height := np.abs(hull[:, 2]).max()) > SAME * size_of(hull):
        raise ValueError(f"expected a profile in the plane z = 0, found a point {height:g} from it")
    sheets = []
    for path in paths:
        spans = _fitted_frames(path, hull)
        # The profile's (w, wx, wy) are the factors of the frame's (P, X, Y).
        sheets += [np.einsum("aik,bjkd->abijd", profile[..., [3, 0, 1]], spans) for profile in profiles]
    return surface_of(sheets, cap)


def _fitted_frames(path: Array, hull: Array) -> Array:
    """(B, n + 1, 3, 4) Bézier spans of the homogeneous frames, close enough for a profile within `hull` (N, 3)."""
    size = max(size_of(points_on(path, even_parameters(8))), size_of(hull) / 2)
    tolerance, reach = min(TOLERANCE * size, _PROFILE_TOLERANCE * size_of(hull)), length(hull).max()
    for steps in _STEPS:
        t = even_parameters(steps)
        frames = homogeneous(frames_along(path, t))
        frames[:, :, 1:, 3] = 0  # X and Y are directions.
        frames *= (basis(path.shape[1] - 1, t) @ path[..., 3:])[..., None]
        fitted = [_fit(samples, reach, tolerance) for samples in frames]
        if all(fitted):
            spans = _lowest_degree(np.array([span for each in fitted for span in each]), reach, 1e-3 * tolerance)
            spans[1:, 0] = spans[:-1, -1]
            if is_closed(path):
                spans[-1, -1] = spans[0, 0]
            return spans
    raise ValueError("expected a path that the profile can follow, found a cusp or a bend too tight for it")


def _errors(differences: Array, reach: float) -> Array:
    """(...) how far differences of frames (..., 3, D) can move a point of the profile."""
    moved = length(differences)
    return moved[..., 0] + reach * length(moved[..., 1:])


def _fit(samples: Array, reach: float, tolerance: float) -> list[Array]:
    """Cubic Hermite spans (4, 3, 4) through even samples (T, 3, 4), as few as will do; none if they are too sparse."""
    steps = len(samples) - 1
    for count in range(1, 5):
        cuts = np.linspace(0, steps, count + 1).round().astype(int)
        if steps // count < 8:
            return []
        pieces = [samples[start : end + 1] for start, end in pairwise(cuts)]
        spans = [_hermite(piece) for piece in pieces]
        if all(_follows(span, piece, reach, tolerance) for span, piece in zip(spans, pieces, strict=True)):
            return spans
    first, second = (_fit(half, reach, tolerance) for half in (samples[: steps // 2 + 1], samples[steps // 2 :]))
    return first + second if first and second else []


def _hermite(samples: Array) -> Array:
    third = (len(samples) - 1) / 3
    start, end = (third * np.tensordot(_SLOPE, five - five[0], 1) for five in (samples[:5], samples[:-6:-1]))
    return np.array([samples[0], samples[0] + start, samples[-1] + end, samples[-1]])


def _follows(span: Array, samples: Array, reach: float, tolerance: float) -> bool:
    if span[:, 0, 3].min() <= 0:
        return False
    fitted = np.tensordot(basis(3, even_parameters(len(samples) - 1)), span, 1)
    differences = fitted[..., :3] / fitted[:, :1, 3:] - samples[..., :3] / samples[:, :1, 3:]
    return bool(_errors(differences, reach).max() <= 0.9 * tolerance)


def _lowest_degree(spans: Array, reach: float, tolerance: float) -> Array:
    """The cubic spans as lines or quadratics, if that is what all of them are."""
    middle = (3 * (spans[:, 1] + spans[:, 2]) - spans[:, 0] - spans[:, 3]) / 4
    for lower in (spans[:, ::3], np.stack([spans[:, 0], middle, spans[:, 3]], axis=1)):
        if lower[:, :, 0, 3].min() > 0 and _errors(elevate(lower, 3, axis=1) - spans, reach).max() <= tolerance:
            return lower
    return spans
