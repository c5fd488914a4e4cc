"""Homogeneous control points (wx, wy, wz, w) and their weight function."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, blocks
from .bernstein import split

_HALVINGS = 24
_MAX_PIECES = 4096


def is_rational(points: Array) -> bool:
    return points.shape[-1] == 4


def cartesian(points: Array) -> Array:
    """(..., 3) from (..., 3) or (..., 4). No weight may be zero."""
    return points[..., :3] / points[..., 3:] if is_rational(points) else points


def homogeneous(points: Array) -> Array:
    """(..., 4) from (..., 3) or (..., 4)."""
    if is_rational(points):
        return points
    found = np.empty((*points.shape[:-1], points.shape[-1] + 1), points.dtype)
    found[..., :-1], found[..., -1] = points, 1
    return found


def recentred(nets: Array) -> tuple[Array, Array]:
    """Rational nets (B, m + 1, n + 1, 4) moved to their first corner with weights near 1, and that corner.

    The quotient rule subtracts nearly equal terms, which loses digits far from the origin.
    """
    origin = cartesian(nets[:, 0, 0])
    moved = nets / np.abs(nets[..., 3:]).max(axis=(1, 2), keepdims=True)
    moved[..., :3] -= origin[:, None, None] * moved[..., 3:]
    return moved, origin


def first_vanishing(weights: Array) -> int | None:
    """The first of the weight nets (B, m + 1, n + 1) whose function reaches zero on its patch, if any."""
    signed = weights * np.sign(weights[:, :1, :1])
    for k in np.flatnonzero(~_surely_positive(signed)):
        if not _stays_positive(signed[k]):
            return int(k)
    return None


def _corners(weights: Array) -> Array:
    return weights[:, :: weights.shape[1] - 1, :: weights.shape[2] - 1]


def _surely_positive(weights: Array) -> Array:
    return (weights.min(axis=(1, 2)) >= 0) & (_corners(weights).min(axis=(1, 2)) > 0)


def _stays_positive(weights: Array) -> bool:
    """Subdivide until each piece is surely positive, or a corner, which is a value of the function, is not."""
    floor = 1e-12 * np.abs(weights).max()
    pieces = weights[None]
    for _ in range(_HALVINGS):
        if (_corners(pieces) <= floor).any() or len(pieces) > _MAX_PIECES:
            return False
        pieces = np.concatenate([_doubtful_quarters(pieces[part]) for part in blocks(len(pieces), weights.size)])
        if len(pieces) == 0:
            return True
    return False


def _doubtful_quarters(pieces: Array) -> Array:
    for axis in (1, 2):
        pieces = np.concatenate(split(pieces, 0.5, axis))
    return pieces[~_surely_positive(pieces)]
