"""Seams, junctions and open sides as one table of the curves along which patches must share their vertices."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, offsets, ragged, recurs
from ..geometry import Surface
from ..graph import components
from ..rows import row_keys
from ..topology import Joins


class Stretches:
    """The parts of the kept patches' sides, in order. A pole, or a side at no junction, is one stretch."""

    def __init__(self, joins: Joins) -> None:
        self._joins = joins
        counts = joins.kept.repeat(4).astype(np.int64)
        cut = np.zeros(len(counts), bool)
        if junctions := joins.junctions:
            cut[junctions.side] = True
            counts[cut] = np.bincount(junctions.side, minlength=len(counts))[cut]
        #: (N,) ascending
        self.side = ragged(counts)[0]
        self.at_junction, self.is_pole = cut[self.side], joins.poles[self.side]
        #: (N, 2) the side's parameters
        self.span = np.tile([0.0, 1.0], (len(self.side), 1))
        #: (N,) the lowest stretch on the same curve, and whether each runs against it
        self.leader, self.backward = offsets(counts)[joins.leader[self.side]], joins.backward[self.side]
        if junctions:
            rows = np.flatnonzero(self.at_junction)
            self.span[rows], self.backward[rows] = junctions.span, junctions.backward
            self.leader[rows] = rows[junctions.leader]
        #: (C,) the leaders, and (N,) which of them each stretch follows
        self.curves, self.curve = np.unique(self.leader, return_inverse=True)

        cuts = joins.ends.max() + 1 + np.arange(len(self.side)) + np.arange(2)[:, None]
        own = np.where(self.span.T == [[0], [1]], joins.ends[:, self.side], cuts)
        led = np.where(self.backward, own[::-1, self.leader], own[:, self.leader])
        #: (2, N) the vertices at the start and the end
        self.ends = components(cuts.max() + 1, own.reshape(-1), led.reshape(-1))[own]

    @cached_property
    def tangled(self) -> Array:
        """(P,) the patches that meet themselves, or are triangles on another's corners. Those need inner vertices."""
        poles, patch = self._joins.poles.reshape(-1, 4), self.side // 4
        rows = np.flatnonzero(~self.is_pole)
        first = np.where(self.side % 4 < 2, *self.ends)[rows]  # counterclockwise round the patch
        again = recurs(row_keys(patch[rows], first)) | recurs(row_keys(patch[rows], self.curve[rows]))
        tangled = (poles & np.roll(poles, 1, axis=1)).any(axis=1)
        tangled[patch[rows[again]]] = True
        lone = np.bincount(patch[rows], minlength=len(poles)) == 3
        curves = np.sort(self.curve[rows[lone[patch[rows]]]].reshape(-1, 3), axis=1)
        tangled[lone] |= recurs(row_keys(curves))
        return tangled

    def holding(self, side: Array, t: Array) -> Array:
        """The stretch that each parameter t of the sides is in. Complex numbers sort by their real part first."""
        return (self.side + 1j * self.span[:, 0]).searchsorted(side + 1j * t, "right") - 1

    def carry(self, surface: Surface, source: Array, t: Array, target: Array) -> Array:
        """`Junctions.carry`, for stretches that are at a junction. Their parameters need not be proportional."""
        if len(t) == 0 or not self._joins.junctions:
            return t
        number = np.cumsum(self.at_junction) - 1
        return self._joins.junctions.carry(surface, number[source], t, number[target])
