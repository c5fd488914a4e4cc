"""Which edges a face may run across, and how the patches' speeds across them compare."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ....core import Array, cross, unit
from ....core.geometry import Surface, basis, batches_of, derivatives, is_rational
from ..nets import READABLE_DEGREE
from .half_edges import HalfEdges

#: The two sides of a seam whose normals are farther apart than this meet in a crease.
CREASE_ANGLE = np.radians(1)
#: They are symmetric, so a twin has the same points in reverse. The ends are left out, since they may be poles.
_SHARES = np.array([0.03, 0.27, 0.5, 0.73, 0.97])
#: One side may cross a seam at most this many times as fast as the other.
_MOST_RATIO = 1e3
#: The weights along two sides are proportional if their ratio varies by less than this share.
_WEIGHTS = 1e-9


def smooth_seams(half: HalfEdges, patches: Surface, labels: list[Hashable]) -> tuple[Array, Array]:
    """Whether each half-edge may lie within a face, and its patch's speed across it over its twin's: (N,) each.

    Only patches with equal `labels` share a face.
    """
    numbers: dict[Hashable, int] = {}
    label = np.array([numbers.setdefault(each, len(numbers)) for each in labels])
    face, twin, pole = half.side // 4, half.twin, half.vertex < 0
    normals, speeds, weights = _samples(half, patches)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.median(speeds / speeds[twin, ::-1], axis=1)
    scales = weights / weights[twin, ::-1]

    smooth = (twin >= 0) & half.linear & (face != face[twin]) & (label[face] == label[face[twin]])
    smooth &= (normals * normals[:, twin, ::-1]).sum(axis=0).min(axis=1) > np.cos(CREASE_ANGLE)
    smooth &= (ratios < _MOST_RATIO) & (np.ptp(scales, axis=1) <= _WEIGHTS * scales[:, 0])
    smooth &= patches.degrees.max(axis=1)[face] <= READABLE_DEGREE
    # A side of a face is a pole all along or nowhere.
    smooth &= pole[half.next] == pole[np.argsort(half.next)[twin]]
    return smooth & smooth[twin], ratios


def _samples(half: HalfEdges, patches: Surface) -> tuple[Array, Array, Array]:
    """Along each half-edge: unit normals (3, N, K), speeds across it (N, K) and weights (N, K)."""
    places = half.places(np.arange(len(half.side)), _SHARES)
    normals, speeds, weights = np.empty((3, *places.shape)), np.empty(places.shape), np.ones(places.shape)
    for where, nets in batches_of(patches).blocks(half.side // 4, len(_SHARES)):
        u, v = places[where].real, places[where].imag
        _, du, dv = derivatives(nets, u, v, 1)
        normals[:, where] = unit(cross(unit(du), unit(dv)))
        speeds[where] = np.linalg.norm(np.where(half.side[where, None] % 2, du, dv), axis=0)
        if is_rational(nets):
            weights[where] = ((basis(nets.shape[1] - 1, u) @ nets[..., 3]) * basis(nets.shape[2] - 1, v)).sum(axis=-1)
    return normals, speeds, weights
