"""The lines between a chart's spans. A point within a narrow band about one counts as on it, which spares slivers."""

from __future__ import annotations

from bisect import bisect

import numpy as np

from ...arrays import Array
from ...geometry import cartesian
from .charts import Chart

#: A closed direction's levels are repeated this many times to each side.
_LAPS = 2


class Levels:
    """Those of one parameter. A slot is even inside a span, and odd on the level between two."""

    def __init__(self, breaks: Array, closed: bool, reaches: Array) -> None:
        """A band is as wide to both sides as the lesser of the `reaches` (S,) of the spans there."""
        self.breaks, self.count, self.closed = breaks, len(breaks) - 1, closed
        self.period = float(breaks[-1] - breaks[0]) * closed
        laps, starts = range(-_LAPS * closed, _LAPS * closed + 1), breaks[:-1].tolist()
        values = [start + self.period * lap for lap in laps for start in starts][1:]
        repeated = reaches.tolist() * len(laps)
        least = list(map(min, repeated, repeated[1:]))
        self.values, self.reaches = np.array(values), np.array(least)
        self._edges = [at + way * reach for at, reach in zip(values, least, strict=True) for way in (-1, 1)]
        #: How many spans come before the domain's first
        self.before = _LAPS * closed * self.count

    def slot(self, value: float) -> int:
        return bisect(self._edges, value)


def levels_of(chart: Chart, band: float, extents: Array, least: float) -> list[Levels]:
    """Those of u and v. A band reaches a share of a span, or of the face's `extents` (2,) if that is less.

    Where that is under the distance `least`, it reaches as far as the span allows.
    """
    nets, *breaks = chart.surface
    if len(nets) == 1:
        return [Levels(own, False, own[:1]) for own in breaks]
    corners = cartesian(nets[:, :: nets.shape[1] - 1, :: nets.shape[2] - 1]).reshape(len(breaks[1]) - 1, -1, 2, 2, 3)
    sides = corners[:, :, 1] - corners[:, :, 0], (corners[:, :, :, 1] - corners[:, :, :, 0]).swapaxes(0, 1)
    found = []
    for own, closed, extent, steps in zip(breaks, chart.closed, extents, sides, strict=True):
        widths, lengths = own[1:] - own[:-1], np.abs(steps).max(axis=(0, 2, 3))
        reaches = np.maximum(band * np.minimum(widths, extent), widths * least / np.maximum(lengths, 3 * least))
        found.append(Levels(own, closed, reaches))
    return found
