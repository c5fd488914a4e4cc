"""Sorting rims into flat regions, each an outline with its holes, and filling those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import cartesian
from .curves import SAME, area_vector, direction, length, points_on, size_of
from .polygons import any_crossing, contains
from .regions import Plane, Region

#: Where each curved segment is sampled
_SAMPLES = np.arange(23) / 23


class _Rim(NamedTuple):
    number: int
    segments: list[Array]
    #: (N, 3) points along it
    polygon: Array
    #: (N, 3) its control points
    hull: Array


def caps_of(loops: Sequence[list[Array]]) -> tuple[list[Array], list[tuple[int, int]]]:
    """The nets that fill the flat loops; and the (loop, segment) pairs that must be halved first, if any.

    A cap runs against its outline, so that it faces the same way as the sheet that runs along it.
    """
    nets: list[Array] = []
    too_long: list[tuple[int, int]] = []
    for plane, rims in _by_plane([_rim(k, loop) for k, loop in enumerate(loops)]):
        for members in _nested(plane, rims):
            areas = [float(area_vector(rim.polygon) @ plane.normal) for rim in members]
            # The outline is to run anticlockwise, and its holes clockwise.
            backward = [(area > 0) == (k > 0) for k, area in enumerate(areas)]
            oriented, names = [], []
            for rim, turn in zip(members, backward, strict=True):
                step = -1 if turn else 1
                oriented.append([segment[::step] for segment in rim.segments[::step]])
                names += [(rim.number, k) for k in range(len(rim.segments))[::step]]
            found, failed = Region(plane, oriented).fill()
            nets += [net if backward[0] else net[::-1] for net in found]
            too_long += [names[k] for k in failed]
    return nets, too_long


def _rim(number: int, segments: list[Array]) -> _Rim:
    polygon = [points_on(each[None], _SAMPLES if len(each) > 2 else _SAMPLES[:1])[0] for each in segments]
    return _Rim(number, segments, np.concatenate(polygon), cartesian(np.concatenate(segments)))


def _by_plane(rims: list[_Rim]) -> list[tuple[Plane, list[_Rim]]]:
    """The rims that share each plane. Those that are not flat, or are only a point or a line, are left out."""
    groups: list[tuple[Plane, list[_Rim]]] = []
    for rim in rims:
        centre, size = rim.hull.mean(axis=0), size_of(rim.hull)
        axes = np.linalg.svd(rim.hull - centre, full_matrices=False)[2]
        _, width, depth = np.abs((rim.hull - centre) @ axes.T).max(axis=0)
        if depth > SAME * size or width <= SAME * size or size <= 1e-13 * length(centre):
            continue
        for plane, members in groups:
            if np.abs((rim.hull - plane.origin) @ plane.normal).max() <= SAME * max(size, plane.size):
                members.append(rim)
                break
        else:
            groups.append((_plane(centre, axes[2], rim.hull, size), [rim]))
    return groups


def _plane(centre: Array, normal: Array, hull: Array, size: float) -> Plane:
    """The normal follows the rim, so that like rims are filled alike however they are turned."""
    normal = normal if area_vector(hull) @ normal >= 0 else -normal
    x = direction(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    return Plane(centre, np.array([x, np.cross(normal, x)]), normal, size)


def _nested(plane: Plane, rims: list[_Rim]) -> list[list[_Rim]]:
    """Each outline followed by its holes. A rim within a hole is an outline again."""
    flat = [plane.flat(rim.polygon) for rim in rims]
    if any_crossing(np.concatenate(flat), np.concatenate([np.roll(each, -1, axis=0) for each in flat])):
        raise ValueError("expected outlines that can be capped, found some that cross themselves or each other")
    probes = [(each[0] + each[1]) / 2 for each in flat]
    within = np.array([[i != k and contains(a, probe) for k, a in enumerate(flat)] for i, probe in enumerate(probes)])
    depths = within.sum(axis=1)
    return [
        [rims[k], *(rims[hole] for hole in np.flatnonzero(within[:, k] & (depths == depths[k] + 1)))]
        for k in np.flatnonzero(depths % 2 == 0)
    ]
