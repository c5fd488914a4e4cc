"""The weld distance of each side: the merge distance, or less where that would swallow a patch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Array
from ..geometry import END_CORNER, START_CORNER, Moments, Surface, batches_of, cartesian
from ..graph import components, graded_matches

#: Sides weld within this share of the bounding diagonal.
MERGE_DISTANCE = 1e-5
#: To a patch, the model is at most this many of its widths across: by default it welds within 2% of its width.
_WIDTHS = 2000
#: The sides that end at a narrow patch's corners have this many times its weld distance: a fifth of its width.
_BESIDE = 10
#: Even a merge distance of zero has to allow for the rounding of points along two equal curves.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Scales:
    """The lengths of which a merge distance is a share. They do not depend on it."""

    diagonal: float
    rounding: float  # the least weld distance
    local: Array  # (4P,) what stands in for the diagonal at each side, if it is less
    has_area: Array  # (P,)

    def distance(self, merge_distance: float) -> float:
        """The greatest weld distance."""
        return max(merge_distance * self.diagonal, self.rounding)

    def weld_distances(self, merge_distance: float) -> Array:
        """(4P,). Two sides weld only within the weld distance of both."""
        return np.clip(merge_distance * self.local, self.rounding, self.distance(merge_distance))

    def closing(self, gaps: Array, a: Array, b: Array) -> Array:
        """The merge distances at which sides a and b weld across the gaps between them."""
        return gaps / np.clip(np.minimum(self.local[a], self.local[b]), TINY, self.diagonal)


def rounding_of(surface: Surface) -> float:
    return _ROUNDING * float(np.abs(surface.bounds).max())


def scales_of(surface: Surface, moments: Moments) -> Scales:
    rounding = rounding_of(surface)
    length = np.sqrt(moments.stretch)
    has_area = (moments.area > 1e-12 * moments.stretch) & (moments.area > rounding * length)
    sizes = _WIDTHS * np.where(has_area, moments.area / np.maximum(length, TINY), length)
    local = sizes.repeat(4)
    narrow = has_area & (_BESIDE * sizes < surface.diagonal)
    if narrow.any():
        weld_distances = np.clip(MERGE_DISTANCE * local, rounding, max(MERGE_DISTANCE * surface.diagonal, rounding))
        at_corners = _least_at_corners(surface, np.where(narrow, _BESIDE * sizes, np.inf), weld_distances)
        local = np.minimum(local, np.minimum(at_corners[:, START_CORNER], at_corners[:, END_CORNER]).reshape(-1))
    return Scales(surface.diagonal, rounding, local, has_area)


def _least_at_corners(surface: Surface, values: Array, weld_distances: Array) -> Array:
    """The least of the values (P,) of the patches that meet at each corner: (P, 4).

    Wide patches on either side of a narrow one would otherwise weld across it.
    """
    corners = np.empty((len(surface), 4, 3))
    for patches, nets in batches_of(surface).groups:
        corners[patches] = cartesian(nets[:, [0, -1, -1, 0], [0, 0, -1, -1]])
    points = corners.reshape(-1, 3)
    links = graded_matches(
        points, weld_distances, lambda a, b, within: np.linalg.norm(points[a] - points[b], axis=1) <= within
    )
    labels = components(len(points), *links)
    least, limited = np.full(len(points), np.inf), np.isfinite(values).repeat(4)
    np.minimum.at(least, labels[limited], values.repeat(4)[limited])
    return least[labels].reshape(-1, 4)
