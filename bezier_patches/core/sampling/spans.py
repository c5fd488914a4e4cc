"""How far from quadratic the error across part of a patch may be, and so how closely it has to be sampled."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import Surface, batches_of, is_rational, partials

#: A part's span is its parameter size times the degree. Up to the first it is screened, past the second
#: it gets a lattice.
SMALL_SPAN, _LARGE_SPAN = 0.3, 1.05
#: A further allowance on the larger parts of patches above cubic
_WAVE_MARGIN = 1.04


class Reach:
    def __init__(self, surface: Surface, degrees: Array | None = None) -> None:
        """`degrees` (P, 2) are those that matter, if they are lower than the patches' own."""
        self._surface, shapes = surface, batches_of(surface).shapes
        # Each degree past the third adds a wave that can peak inside a cell, and weights crowd a patch's
        # features into part of its parameters. Both count as a still higher degree.
        degrees = shapes[:, :2] - 1 if degrees is None else degrees
        #: (P, 2)
        self.degrees = np.maximum(degrees, 2 * degrees - 3) + np.where(shapes[:, 2:] == 4, 5, 0)
        self._wave_margins = np.where(degrees.max(axis=1) > 3, _WAVE_MARGIN, 1)

    def spans(self, patch: Array, u: Array, v: Array) -> Array:
        """Of parts of patches (N,) between the parameters `u` and `v` (N, 2)."""
        spans = np.maximum((u[:, 1] - u[:, 0]) * self.degrees[patch, 0], (v[:, 1] - v[:, 0]) * self.degrees[patch, 1])
        # However small, a part across which the weight changes severalfold is far from quadratic.
        for where, nets in batches_of(self._surface).blocks(patch, 4) if self._surface.rational else ():
            if is_rational(nets):
                weights = np.abs(partials(nets[..., 3:], u[where], v[where], [(0, 0)], grid=True)[0][0])
                spans[where] = np.maximum(
                    spans[where], 3 * np.log2(weights.max(axis=(1, 2)) / weights.min(axis=(1, 2)))
                )
        return spans

    @staticmethod
    def lattices(spans: Array) -> Array:
        return np.where(spans > _LARGE_SPAN, np.where(spans > 3.5, np.where(spans > 8, 32, 14), 6), 0)

    def margins(self, patch: Array, spans: Array) -> Array:
        return np.where(spans > SMALL_SPAN, self._wave_margins[patch], 1)
