"""Free room in an atlas, for patches that are added after it was painted."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import Surface, batches_of, derivatives, even_parameters

#: Cells along a side of the square. One is left free around each island.
_CELLS = 256
#: Patches are shrunk by up to this factor to fit into a tile, before they go into the next.
_SMALLEST = 8
_QUARTER_TURN = np.array([[0.0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


class Room:
    """The cells that the flat patches `maps` take, in the unit square and the UDIM tiles to its right."""

    def __init__(self, maps: Surface) -> None:
        self._taken = np.zeros((0, _CELLS), bool)
        for _, nets in batches_of(maps).groups:
            for net in nets:
                steps = int(np.clip(2 * _CELLS * np.ptp(net[..., :2], axis=(0, 1)).max(), 2, 3 * _CELLS))
                t = even_parameters(steps)[None]
                x, y = (derivatives(net[None], t, t, 0, grid=True)[0][:2].reshape(2, -1) * _CELLS).astype(int).clip(0)
                self._widen(x.max() // _CELLS + 1)
                self._taken[x, y.clip(max=_CELLS - 1)] = True

    def _widen(self, tiles: int) -> None:
        if (missing := tiles * _CELLS - len(self._taken)) > 0:
            self._taken = np.pad(self._taken, [(0, missing), (0, 0)])

    def take(self, flat: Surface, scale: float) -> Surface:
        """Flat patches from the unit square, moved into free room at `scale`, or at as much of it as fits."""
        scale, tile = min(scale, 0.98), 0
        while True:
            self._widen(tile + 1)
            taken = self._taken[tile * _CELLS : (tile + 1) * _CELLS]
            sums = np.pad(taken.cumsum(axis=0).cumsum(axis=1), [(1, 0), (1, 0)])
            for size in scale * np.geomspace(1, 1 / _SMALLEST, 16):
                for turned in (flat, flat.transformed(_QUARTER_TURN)):
                    low, high = turned.bounds[:, :2] * size
                    across, up = np.ceil((high - low) * _CELLS).astype(int) + 4
                    if (corner := _free_box(sums, across, up)) is not None:
                        x, y = corner
                        taken[x + 2 : x + across - 2, y + 2 : y + up - 2] = True
                        matrix = np.diag([size, size, 1, 1])
                        matrix[:2, 3] = (corner + 2) / _CELLS + (tile, 0) - low
                        return turned.transformed(matrix)
            tile += 1


def _free_box(sums: Array, across: int, up: int) -> Array | None:
    """The lowest corner (2,) of a box of free cells, by a table of sums."""
    held = sums[across:, up:] - sums[:-across, up:] - sums[across:, :-up] + sums[:-across, :-up]
    free = np.argwhere(held == 0)
    return free[0] if len(free) else None
