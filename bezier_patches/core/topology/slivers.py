"""Patches so thin that the sides around them weld across them, as those between two close knots are.

Width alone cannot tell a sliver from the rim of a thin plate, a needle or a very small part. A sliver also lies all
along the sides of wider patches, and these go on from it rather than lying over each other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, cross, dot, maxima, norm, ragged, unit
from ..geometry import END_CORNER, START_CORNER, Moments, Sides, Surface, batches_of, derivatives, side_parameters
from ..graph import cell_keys, components
from .touching import touches
from .weld_distance import MERGE_DISTANCE, Scales, corner_labels, scales_of, widths_of

#: A sliver is at most this share of its neighbours' weld distance wide.
_THIN = 0.25
#: All of it is within this share of their weld distance from their sides, so a row of slivers leaves a gap that welds.
_NEAR = 0.35
#: A thin patch that stays leaves its neighbours no room to weld across others of over this share of its width.
_ALIKE = 0.05
#: The parameters, each way, at which a thin patch is probed
_PROBES = np.array([[0.03, 0.47, 0.97]])
_PER_PATCH = _PROBES.size**2
#: Probes in a cell of this share of the least weld distance are looked up once, since slivers come in crowds.
_GRAIN = 0.03
#: How far inside a neighbour its directions are taken, since its derivatives may vanish on the side itself
_INSIDE = 1e-3
#: The cosines at which two neighbours leave the same way, and at which a patch lies in its neighbour's plane
_PARALLEL, _LEVEL = 0.99, 0.7


class _Contacts(NamedTuple):
    """Places on the sides of wider patches that are near a probe. Each is (K,), by probe."""

    probe: Array
    side: Array
    t: Array
    weld_distance: Array


def scales_without_slivers(surface: Surface, moments: Moments, merge_distance: float) -> Scales:
    """The scales in which slivers count as having no area.

    A merge distance above the default makes no more slivers: it is there to close gaps.
    """
    share, widths = min(merge_distance, MERGE_DISTANCE), widths_of(moments)
    scales = scales_of(surface, moments)
    thin = scales.has_area & (widths <= _THIN * scales.distances(share))
    if not thin.any():
        return scales
    corners = corner_labels(surface, widths)
    lengths, extents = np.sqrt(moments.stretch), Sides(surface).extents()
    has_length = (extents > 0.1 * scales.rounding).reshape(-1, 4)
    while thin.any():
        cluster = _clusters(corners, thin)
        # A cluster of tiny patches that fills no gap between others is a small part by itself.
        tiny = thin & ~np.isin(cluster, cluster[thin & (lengths > scales.distances(share))])
        failed = tiny & ~_is_attached(cluster, corners, thin, has_length & ~thin[:, None])
        if not failed.any():
            trial = scales_of(surface, moments, thin)
            weld_distances = trial.weld_distances(share)
            sides = np.flatnonzero(trial.has_area.repeat(4) & (extents > weld_distances))
            failed[thin] = ~_can_go(surface, np.flatnonzero(thin), widths[thin], lengths[thin], sides, weld_distances)
            if not failed.any():
                return trial
        # The widest stay first, since the others may yet be slivers between them.
        widest = maxima(cluster[failed], widths[failed], len(thin))[cluster]
        thin &= (widest == 0) | (widths < _ALIKE * widest)
    return scales


def _clusters(corners: Array, thin: Array) -> Array:
    """A label (P,) that thin patches share if their corners (P, 4) link them."""
    patches = np.flatnonzero(thin)
    return components(5 * len(thin), patches.repeat(4), len(thin) + corners[patches].reshape(-1))[: len(thin)]


def _is_attached(cluster: Array, corners: Array, thin: Array, sides: Array) -> Array:
    """Whether each patch's cluster (P,) holds both ends of one of the `sides` (P, 4), rather than just touching."""
    owner = np.full(corners.size, -1)
    owner[corners[thin]] = cluster[thin, None]
    start, end = owner[corners[:, START_CORNER]], owner[corners[:, END_CORNER]]
    return np.isin(cluster, start[sides & (start == end)])


def _can_go(
    surface: Surface, patches: Array, widths: Array, lengths: Array, sides: Array, weld_distances: Array
) -> Array:
    """Which of the thin patches (N,), with these widths and lengths, the `sides` of the wider ones can stand in for."""
    if len(sides) == 0:
        return np.zeros(len(patches), bool)
    probes = np.empty((2, 3, len(patches), _PER_PATCH))
    for where, nets in batches_of(surface).blocks(patches, _PER_PATCH):
        points, du, dv = derivatives(nets, _PROBES, _PROBES, 1, grid=True)
        probes[:, :, where] = np.reshape([points, unit(cross(du, dv))], (2, 3, -1, _PER_PATCH))
    points, normals = probes.reshape(2, 3, -1)
    widths, lengths = widths.repeat(_PER_PATCH), lengths.repeat(_PER_PATCH)

    found = _contacts(surface, sides, weld_distances, points.T, widths)
    room = maxima(found.probe, found.weld_distance, len(widths))
    # A patch that is short as well as thin has no direction to judge it by.
    long = lengths > room
    on_purpose = long & _is_rim(surface, _Contacts(*(field[long[found.probe]] for field in found)), normals, widths)
    return (room > 0).reshape(-1, _PER_PATCH).all(axis=1) & (on_purpose.reshape(-1, _PER_PATCH).mean(axis=1) < 0.5)


def _contacts(surface: Surface, sides: Array, weld_distances: Array, points: Array, widths: Array) -> _Contacts:
    """For probes (M, 3) on patches of these widths (M,), with the sides that could weld across those."""
    grain = _GRAIN * weld_distances[sides].min()
    _, once, place = np.unique(cell_keys(np.floor(points / grain)), return_index=True, return_inverse=True)
    at_ends, likely = np.full((len(weld_distances), 2), -1.0), np.ones(len(weld_distances), bool)
    side, t, _, point = touches(
        surface, sides, _NEAR * weld_distances, at_ends, likely, points[once], np.full(len(once), np.inf)
    )
    counts = np.bincount(point, minlength=len(once))
    probe, rank = ragged(counts[place])
    found = np.argsort(point, kind="stable")[(np.cumsum(counts) - counts)[place[probe]] + rank]
    thin_enough = widths[probe] <= _THIN * weld_distances[side[found]]
    probe, found = probe[thin_enough], found[thin_enough]
    return _Contacts(probe, side[found], t[found], weld_distances[side[found]])


def _is_rim(surface: Surface, contacts: _Contacts, normals: Array, widths: Array) -> Array:
    """Which probes (M,), with normals (3, M), are between the two faces of a wall or on a lip that stands off one."""
    probe = contacts.probe
    points, along, inward = _frames(surface, contacts.side, contacts.t)
    first = np.searchsorted(probe, probe)
    a, place = ragged(np.arange(len(probe)) - first)
    b = first[a] + place
    parallel = dot(inward[:, a], inward[:, b]) > _PARALLEL
    # Two sides in line leave the same way too, and so do a patch and its repeat, but nothing lies between those.
    offsets = points[:, a] - points[:, b]
    apart = norm(cross(offsets, along[:, a])) > 0.5 * np.maximum(norm(offsets), widths[probe[a]])
    level = np.abs(dot(cross(along, inward), normals[:, probe])) > _LEVEL
    rim = np.ones(len(widths), bool)
    rim[probe[level]] = rim[probe[a[~parallel]]] = False
    rim[probe[a[parallel & apart]]] = True
    return rim


def _frames(surface: Surface, sides: Array, t: Array) -> Array:
    """The points at t on the sides, the unit tangents, and the unit steps square to those into the patch: (3, 3, K)."""
    frames = np.empty((3, 3, len(sides)))
    for where, nets in batches_of(surface).blocks(sides // 4, 2):
        side = sides[where] % 4
        u, v = (np.column_stack([w, w.clip(_INSIDE, 1 - _INSIDE)]) for w in side_parameters(side, t[where]))
        points, du, dv = derivatives(nets, u, v, 1, grid=False)
        along, across = (np.where(side % 2 == k, du[..., 1], dv[..., 1]) for k in (0, 1))
        across = across * np.where((side == 0) | (side == 3), 1, -1)
        frames[:, :, where] = points[..., 0], unit(along), unit(cross(cross(unit(along), unit(across)), unit(along)))
    return frames
