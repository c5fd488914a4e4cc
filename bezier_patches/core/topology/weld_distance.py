"""The weld distance of each side: the merge distance, or less where that would swallow a patch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Array
from ..geometry import END_CORNER, START_CORNER, Moments, Surface, batches_of, cartesian
from ..graph import components, graded_matches
from .bodies import body_sizes

#: Sides weld within this share of the bounding diagonal, or of their body's.
MERGE_DISTANCE = 1e-5
#: To a patch, the model is at most this many of its widths across: by default it welds within 2% of its width.
_WIDTHS = 2000
#: The sides that end at a narrow patch's corners have this many times its weld distance: a fifth of its width.
_BESIDE = 10
#: Even a merge distance of zero has to allow for the rounding of points along two equal curves.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Scales:
    """The lengths of which a merge distance is a share. Only which patches are slivers depends on it."""

    diagonals: Array  # (P,) that of each patch's body
    rounding: float  # the least weld distance
    local: Array  # (4P,) what stands in for the diagonal at each side, if it is less
    has_area: Array  # (P,)
    slivers: Array  # (P,) those that count as having no area, though they have a little

    def distance(self, merge_distance: float) -> float:
        """The greatest weld distance."""
        return max(merge_distance * float(self.diagonals.max()), self.rounding)

    def distances(self, merge_distance: float) -> Array:
        """(P,) the greatest weld distance in each patch's body."""
        return np.maximum(merge_distance * self.diagonals, self.rounding)

    def weld_distances(self, merge_distance: float) -> Array:
        """(4P,). Two sides weld only within the weld distance of both."""
        return np.clip(merge_distance * self.local, self.rounding, self.distances(merge_distance).repeat(4))

    def closing(self, gaps: Array, a: Array, b: Array) -> Array:
        """The merge distances at which sides a and b weld across the gaps between them."""
        return gaps / np.clip(np.minimum(self.local[a], self.local[b]), TINY, self.diagonals[a // 4])


def rounding_of(surface: Surface) -> float:
    return _ROUNDING * float(np.abs(surface.bounds).max())


def widths_of(moments: Moments) -> Array:
    """About the mean width of each patch, whichever way it is narrow: (P,)."""
    return moments.area / np.maximum(np.sqrt(moments.stretch), TINY)


def with_area(surface: Surface, moments: Moments) -> Array:
    """(P,) the patches that are more than a point or a line but for rounding."""
    return moments.area > np.maximum(1e-12 * moments.stretch, rounding_of(surface) * np.sqrt(moments.stretch))


def scales_of(surface: Surface, moments: Moments, slivers: Array | None = None) -> Scales:
    """The `slivers` (P,) do not keep their neighbours from welding across them."""
    rounding, diagonals = rounding_of(surface), body_sizes(surface)
    slivers = np.zeros(len(surface), bool) if slivers is None else slivers
    length = np.sqrt(moments.stretch)
    has_area = with_area(surface, moments) & ~slivers
    sizes = _WIDTHS * np.where(has_area, widths_of(moments), length)
    local = sizes.repeat(4)
    narrow = has_area & (_BESIDE * sizes < diagonals)
    if narrow.any():
        at_corners = _least_at_corners(
            corner_labels(surface, sizes / _WIDTHS), np.where(narrow, _BESIDE * sizes, np.inf)
        )
        local = np.minimum(local, np.minimum(at_corners[:, START_CORNER], at_corners[:, END_CORNER]).reshape(-1))
    return Scales(diagonals, rounding, local, has_area, slivers)


def corner_labels(surface: Surface, widths: Array) -> Array:
    """A label (P, 4) that corners share if they meet within what patches of these widths (P,) weld by default."""
    sizes = np.minimum(_WIDTHS * widths, body_sizes(surface))
    weld_distances = np.maximum(MERGE_DISTANCE * sizes, rounding_of(surface)).repeat(4)
    corners = np.empty((len(surface), 4, 3))
    for patches, nets in batches_of(surface).groups:
        corners[patches] = cartesian(nets[:, [0, -1, -1, 0], [0, 0, -1, -1]])
    points = corners.reshape(-1, 3)
    links = graded_matches(
        points, weld_distances, lambda a, b, within: np.linalg.norm(points[a] - points[b], axis=1) <= within
    )
    return components(len(points), *links).reshape(-1, 4)


def _least_at_corners(labels: Array, values: Array) -> Array:
    """The least of the values (P,) of the patches that meet at each corner: (P, 4).

    Wide patches on either side of a narrow one would otherwise weld across it.
    """
    least, limited = np.full(labels.size, np.inf), np.isfinite(values)
    np.minimum.at(least, labels[limited].reshape(-1), values[limited].repeat(4))
    return least[labels]
