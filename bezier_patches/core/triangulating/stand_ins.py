"""Polynomial patches of a few shapes that stand in for rational ones and those of high degree while measuring.

Most patches of a CAD model are small, and within a sliver of the tolerance of such a polynomial. The size of their
Chebyshev coefficients says which: dropping some moves no point by more than the sum of those.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..arrays import Array, blocks, equal_keys, norm
from ..geometry import Group, Surface, basis, batches_of, derivatives, from_groups, is_rational
from ..sampling import Tolerance

_SHAPES = np.array([(1, 1), (3, 1), (1, 3), (5, 1), (1, 5), (3, 3), (7, 1), (1, 7), (5, 5), (7, 7)])
_TERMS = 12
_SAMPLES = (1 - np.cos(np.pi * np.arange(_TERMS) / (_TERMS - 1))) / 2
_TO_SERIES = np.linalg.inv(chebvander(2 * _SAMPLES - 1, _TERMS - 1))
#: A stand-in is off by at most these shares of the tolerance and of the patch's width.
_OF_TOLERANCE, _OF_WIDTH = 0.005, 1e-3
#: Terms that add up to less than this share of the tolerance hide no peak that the margins would not cover.
_FAINT = 0.02
#: Weights that differ by more than this factor could crowd a feature between the samples.
_WEIGHTS = 3


class StandIns(NamedTuple):
    #: A patch for each of those that were asked for: its stand-in, or itself
    surface: Surface
    errors: Array  # (K,) how far each is from its patch, in tolerances
    degrees: Array  # (K, 2) the highest that matter


def stand_ins(surface: Surface, patches: Array, tolerance: Tolerance) -> StandIns:
    batches, errors, degrees = batches_of(surface), np.zeros(len(patches)), surface.degrees[patches]
    parts: list[Group] = []
    costly: list[Group] = []
    for where in batches.by_group(patches):
        nets = batches.nets(patches[where])
        able = np.full(len(where), max(nets.shape[1:3]) <= _TERMS and max(nets.shape[1:3]) > 4 * (nets.shape[3] == 3))
        if is_rational(nets):
            able &= _WEIGHTS * nets[..., 3].min(axis=(1, 2)) >= nets[..., 3].max(axis=(1, 2))
        parts.append(Group(where[~able], nets[~able]))
        costly += [Group(where[able][part], nets[able][part]) for part in blocks(int(able.sum()), 8)]
    for where, nets in costly:
        points = derivatives(nets, _SAMPLES[None], _SAMPLES[None], 0, grid=True)[0]
        finest = tolerance.at(points).min(axis=(1, 2))
        series = _TO_SERIES @ (points.reshape(-1, _TERMS) @ _TO_SERIES.T).reshape(points.shape)
        kept = norm(series)
        kept[:, 0, 0] = 0
        kept = kept.cumsum(axis=1).cumsum(axis=2)
        dropped = kept[:, -1:, -1:] - kept  # (B, m, n) by a stand-in of those degrees
        width = np.minimum(dropped[:, 0, -1], dropped[:, -1, 0])
        off = dropped[:, _SHAPES[:, 0], _SHAPES[:, 1]]
        fits = off <= np.minimum(_OF_TOLERANCE * finest, _OF_WIDTH * width)[:, None]
        shape = np.where(fits.any(axis=1), fits.argmax(axis=1), -1)
        for rows in equal_keys(shape):
            if (k := shape[rows[0]]) < 0:
                parts.append(Group(where[rows], nets[rows]))
                continue
            m, n = _SHAPES[k].tolist()
            fitted = _to_net(m) @ series[:, rows, : m + 1, : n + 1] @ _to_net(n).T
            parts.append(Group(where[rows], fitted.transpose(1, 2, 3, 0)))
            errors[where[rows]] = off[rows, k] / finest[rows]
            matters = np.stack([dropped[rows, :, -1], dropped[rows, -1]], axis=1) > _FAINT * finest[rows, None, None]
            degrees[where[rows]] = np.minimum(matters.sum(axis=2).clip(2), (m, n))
    return StandIns(from_groups(_merged(parts)), errors, degrees)


@cache
def _to_net(degree: int) -> Array:
    """From Chebyshev coefficients to control points."""
    t = np.linspace(0, 1, degree + 1)
    return np.linalg.solve(basis(degree, t), chebvander(2 * t - 1, degree))


def _merged(parts: list[Group]) -> list[Group]:
    alike: dict[tuple[int, ...], list[Group]] = {}
    for part in parts:
        alike.setdefault(part.nets.shape[1:], []).append(part)
    return [Group(*map(np.concatenate, zip(*each, strict=True))) for each in alike.values()]
