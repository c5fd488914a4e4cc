"""Measure the cells of a sampling, and say how much finer each segment must be."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import TINY, Array, blocks, equal_keys, offsets, ragged, windows
from ..geometry import Surface, batches_of
from .density import FASTEST_TURN
from .deviation import Errors, cell_errors, cell_turns, stencil_size
from .projection import Charts
from .sampling import Sampling
from .screening import estimate_errors
from .spans import SMALL_SPAN, Reach
from .tolerance import Tolerance

_SCREENED_CELLS = 400
#: A direction shares the blame for a cell's error if its part is at least this share of the other's.
_BLAME = 0.3
#: A turn this large across a segment this short is a fold in the surface, which no sampling rounds.
FOLD_TURN, FOLD_WIDTH = 2.6, 1 / 24


class Survey:
    """The findings for some patches.

    `needs` holds, for each segment of each patch's u direction and then v direction, into how many
    parts it should be cut; below 1 it has room to grow. `starts` (2P + 1,) indexes it.
    """

    def __init__(self, surface: Surface, sampling: Sampling, patches: Array, tolerance: Tolerance) -> None:
        assert sampling.sample_parameters is not None and sampling.starts is not None
        self._surface, self._sampling, self._tolerance = surface, sampling, tolerance
        self._intervals, self._first_parameters = windows(sampling.sample_parameters, 2), sampling.starts
        self._reach = Reach(surface)
        self.starts = offsets(sampling.counts.reshape(-1))
        self.needs = np.zeros(self.starts[-1])
        #: (P,) the largest error of each patch, in tolerances
        self.worst = np.zeros(len(surface))
        for patch, i, j in self._cells_to_measure(patches):
            self._measure(patch, i, j)

    def _cells_to_measure(self, patches: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Cells as (patch, i, j), in pieces. Those that screening settles are recorded and left out."""
        counts = self._sampling.counts
        cells = counts[patches].prod(axis=1)
        screened = (cells >= _SCREENED_CELLS) & (self._tolerance.angle is None)
        for part in equal_keys(offsets(cells[~screened])[:-1] >> 18):
            yield from self._every_cell(patches[~screened][part])
        doubtful = [self._screen(k) for k in patches[screened]]
        if doubtful:
            patch, i, j = np.concatenate(doubtful, axis=1)
            yield patch, i, j

    def _every_cell(self, patches: Array) -> Iterator[tuple[Array, Array, Array]]:
        counts = self._sampling.counts[patches]
        run, place = ragged(counts.prod(axis=1))
        for part in blocks(len(run), size=1 << 18):
            yield patches[run[part]], *np.divmod(place[part], counts[run[part], 1])

    def _screen(self, patch: int) -> Array:
        one = np.array([patch])
        net = batches_of(self._surface).nets(one)[0]
        u, v = (self._sampling.parameters(one, direction)[0] for direction in (0, 1))
        large_u, large_v = (
            np.diff(t) * d > SMALL_SPAN for t, d in zip((u, v), self._reach.degrees[patch], strict=True)
        )
        first_u, first_v = self.starts[2 * patch : 2 * patch + 2]
        # Cells along the rim are always measured, so the samples there, whose normals may be limits, are not needed.
        doubtful = np.ones((len(u) - 1, len(v) - 1), bool)
        along_u, along_v = self.needs[first_u + 1 :], self.needs[first_v + 1 : first_v + len(v) - 2]
        for rows in blocks(len(u) - 3 if len(v) > 3 else 0, len(v)):
            inner = slice(rows.start + 1, rows.stop + 1)
            errors, unsure = estimate_errors(net, u[inner.start : inner.stop + 1], v[1:-1], self._tolerance)
            doubtful[inner, 1:-1] = unsure = unsure | large_u[inner, None] | large_v[1:-1]
            errors.cell[unsure] = 0
            self.worst[patch] = max(self.worst[patch], errors.cell.max())
            need_u, need_v = _needs(errors)
            along_u[rows] = need_u.max(axis=1)
            np.maximum(along_v, need_v.max(axis=0), out=along_v)
        i, j = np.divmod(np.flatnonzero(doubtful), len(v) - 1)
        return np.stack([np.full(len(i), patch), i, j])

    def _measure(self, patch: Array, i: Array, j: Array) -> None:
        first = self._first_parameters[patch]
        u, v = self._intervals[first[:, 0] + i], self._intervals[first[:, 1] + j]
        widths = np.stack([u[:, 1] - u[:, 0], v[:, 1] - v[:, 0]])
        span = self._reach.spans(patch, u, v)
        lattices = self._reach.lattices(span)
        errors, turns = np.empty((2, 3, len(patch)))
        for alike in equal_keys(lattices):
            lattice = int(lattices[alike[0]])
            for where, nets in batches_of(self._surface).blocks(patch[alike], stencil_size(lattice)):
                cells = alike[where]
                errors[:, cells] = cell_errors(Charts(nets, patch[cells]), u[cells], v[cells], self._tolerance, lattice)
                if self._tolerance.angle is not None:
                    turns[:, cells] = cell_turns(nets, u[cells], v[cells])
        errors[0] *= self._reach.margins(patch, span)
        needs = _needs(Errors(*errors))
        if self._tolerance.angle is not None:
            needs = np.maximum(needs, _turn_needs(turns, widths, self._tolerance.angle, self._tolerance.triangles))
        np.maximum.at(self.worst, patch, errors[0])
        np.maximum.at(self.needs, self.starts[2 * patch] + i, needs[0])
        np.maximum.at(self.needs, self.starts[2 * patch + 1] + j, needs[1])


def _shared_blame(need: Array, part_u: Array, part_v: Array) -> Array:
    """(2, N). A direction that is not to blame is not made finer, nor allowed to grow."""
    blamed = np.stack([part_u >= _BLAME * part_v, part_v >= _BLAME * part_u])
    return np.maximum(blamed * need, np.minimum(need, 1))


def _needs(errors: Errors) -> Array:
    """The error falls with the square of the cell's size."""
    twist = np.maximum(errors.cell - errors.along_u - errors.along_v, 0)
    return _shared_blame(np.sqrt(errors.cell), errors.along_u + twist, errors.along_v + twist)


def _turn_needs(turns: Array, widths: Array, angle: float, diagonals: bool) -> Array:
    """(2, N), from the turns (3, N) of cells with the given parameter widths (2, N)."""
    needs = turns[:2] / angle
    if diagonals:
        needs = np.maximum(needs, _shared_blame(turns[2] / angle, turns[0] + TINY, turns[1] + TINY))
    fold = (turns.max(axis=0) > FOLD_TURN) & (widths < FOLD_WIDTH)
    return np.where(fold | (widths * FASTEST_TURN < angle), np.minimum(needs, 1), needs)
