"""The lines between a chart's spans. A point within a narrow band about one counts as on it, which spares slivers."""

from __future__ import annotations

from bisect import bisect

import numpy as np

from ..arrays import Array

#: A closed direction's levels are repeated this many times to each side.
_LAPS = 2


class Levels:
    """Those of one parameter. A slot is even inside a span, and odd on the level between two."""

    def __init__(self, breaks: Array, closed: bool, band: float, extent: float) -> None:
        """A band reaches the share `band` into the narrower of its spans, or of the face's `extent` if that is less."""
        self.breaks, self.count, self.closed = breaks, len(breaks) - 1, closed
        self.period = float(breaks[-1] - breaks[0]) * closed
        laps = _LAPS * closed
        repeated = np.append(
            (breaks[:-1] + self.period * np.arange(-laps, laps + 1)[:, None]), breaks[-1] + laps * self.period
        )
        widths = np.diff(repeated)
        self.values = repeated[1:-1]
        self.reaches = band * np.minimum(np.minimum(widths[:-1], widths[1:]), extent)
        self.edges = (self.values[:, None] + self.reaches[:, None] * (-1, 1)).ravel()
        self._edges: list[float] = self.edges.tolist()
        #: How many spans come before the domain's first
        self.before = laps * self.count

    def slot(self, value: float) -> int:
        return bisect(self._edges, value)
