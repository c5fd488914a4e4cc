"""The ruled surface between two curves.

A ruling joins the points at equal shares of the two curves' parameters, or of their lengths. If the Bézier segments
reach equal shares together, the surface is exact. If not it is not rational, and the curves are refitted by share.
"""

from __future__ import annotations

from math import comb

import numpy as np

from .....core import MAX_DEGREE, Array
from .....core.geometry import basis, cartesian, elevate, homogeneous
from .....core.splines import restrictions
from .....core.trimming import Piecewise
from .curves import Curve

_DEGREE = 7
_NODES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
#: A segment is refitted in this many pieces, which keeps a quarter of a circle within 1e-10 of its radius.
_PIECES = 4
#: Shares this near are equal.
_SAME = 1e-7


def ruled(first: Curve, second: Curve, by_length: bool) -> tuple[Piecewise, bool]:
    """The surface over the unit square, and whether its u is the share, as the file's is."""
    rails = [_by_share(homogeneous(curve.segments), curve, by_length) for curve in (first, second)]
    (_, shares), (_, other_shares) = rails
    straight = all(np.abs(each - _evenly(each)).max() < _SAME for _, each in rails)
    alike = shares.shape == other_shares.shape and np.abs(shares - other_shares).max() < _SAME
    if not straight and not alike:
        rails = [_refitted(curve, by_length) for curve in (first, second)]
    curves = [Curve(each, np.append(at[:, 0], 1), (False,) * len(each)) for each, at in rails]
    breaks = np.unique(np.concatenate([curve.breaks for curve in curves]))
    breaks = np.append(breaks[:-1][np.diff(breaks) > _SAME], 1)
    breaks[0] = 0
    segments, others = (_cut(curve, breaks) for curve in curves)
    return Piecewise(_between(segments, others), breaks, np.array([0.0, 1.0])), straight or not alike


def _evenly(shares: Array) -> Array:
    return shares[:, :1] + (shares[:, -1:] - shares[:, :1]) * _NODES


def _cut(curve: Curve, breaks: Array) -> Array:
    """The homogeneous segments (S, degree + 1, 4) between breaks (S + 1,) that include the curve's own."""
    owners = curve.breaks[1:-1].searchsorted((breaks[:-1] + breaks[1:]) / 2)
    start, stop = (np.stack([breaks[:-1], breaks[1:]]) - curve.breaks[owners]) / np.diff(curve.breaks)[owners]
    return restrictions(curve.segments.shape[1] - 1, start, stop) @ homogeneous(curve.segments)[owners]


def _by_share(segments: Array, curve: Curve, by_length: bool) -> tuple[Array, Array]:
    """Of equal pieces of the curve's segments, those that cover a share, and the shares (S, 8) at their nodes."""
    pieces = len(segments) // len(curve.segments)
    t = (np.arange(pieces)[:, None] + _NODES) / pieces
    widths = np.diff(curve.breaks)[:, None, None]
    turned = widths / 2 + 2 * np.arctan((2 * t - 1) * np.tan(widths / 4))
    along = np.where(np.array(curve.angular)[:, None, None], turned, widths * t).reshape(len(segments), -1)
    if by_length and (lengths := _lengths(segments)).any():
        along = lengths
    along = along - along[:, :1]
    kept = along[:, -1] > _SAME * along[:, -1].max()
    totals = along[kept, -1].cumsum()
    return segments[kept], (along[kept] + np.append(0, totals[:-1])[:, None]) / totals[-1]


def _lengths(segments: Array) -> Array:
    """From the start of each segment to its nodes (S, 8), by Gauss's rule."""
    roots, weights = np.polynomial.legendre.leggauss(6)
    steps, degree = np.diff(_NODES)[:, None], segments.shape[1] - 1
    t = (_NODES[:-1, None] + steps * (roots + 1) / 2).ravel()
    points, rates = basis(degree, t) @ segments, degree * basis(degree - 1, t) @ np.diff(segments, axis=1)
    speeds = np.linalg.norm(rates[..., :3] - cartesian(points) * rates[..., 3:], axis=-1) / points[..., 3]
    parts = (speeds.reshape(len(segments), _DEGREE, -1) * steps * weights / 2).sum(axis=2)
    return np.pad(parts.cumsum(axis=1), ((0, 0), (1, 0)))


def _refitted(curve: Curve, by_length: bool) -> tuple[Array, Array]:
    """Polynomial segments whose parameter is the share, and their shares."""
    count = len(curve.segments)
    breaks = np.interp(np.arange(count * _PIECES + 1) / _PIECES, np.arange(count + 1), curve.breaks)
    segments, shares = _by_share(_cut(curve, breaks), curve, by_length)
    points = cartesian(basis(segments.shape[1] - 1, _NODES) @ segments)
    local = (shares - shares[:, :1]) / (shares[:, -1:] - shares[:, :1])
    return np.linalg.solve(basis(_DEGREE, local), points), shares


def _between(first: Array, second: Array) -> Array:
    """Nets (S, degree + 1, 2, 3 or 4). The two sides get the same weights, so that a ruling is travelled evenly."""
    degree = max(first.shape[1], second.shape[1]) - 1
    sides = [elevate(each, degree, 1) for each in (first, second)]
    if np.abs(sides[0][..., 3] - sides[1][..., 3]).max() > 1e-12:
        sides = [_product(first, second[..., 3:]), _product(second, first[..., 3:])]
    nets = np.stack(sides, axis=2)
    return cartesian(nets) if np.ptp(nets[..., 3]) < 1e-12 else nets


def _product(segments: Array, weights: Array) -> Array:
    """Bézier segments (S, m + 1, 4) times Bézier functions (S, n + 1, 1) -> (S, m + n + 1, 4)"""
    m, n = segments.shape[1] - 1, weights.shape[1] - 1
    if m + n > MAX_DEGREE:
        raise ValueError(f"expected a ruled surface of degree at most {MAX_DEGREE}, found {m + n}")
    found = np.zeros((len(segments), m + n + 1, 4))
    for j in range(n + 1):
        shares = np.array([comb(m, i) * comb(n, j) / comb(m + n, i + j) for i in range(m + 1)])
        found[:, j : j + m + 1] += shares[:, None] * segments * weights[:, j, None]
    return found
