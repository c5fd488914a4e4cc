"""How the biquintics of caps meet: their spokes, and the condition for smoothness along each.

A spoke is G1 where A(t) + B(t) = b(t) T(t), with A and B the derivatives into its two patches and T the one along it.
The shear b is 2 cos θ at a vertex whose faces each span the angle θ. It falls to a regular vertex as (1 − t)², as in
Marsala, Mantzaflaris and Mourrain, CAGD 99 (2022), which needs a quartic spoke. Between two irregular vertices it is
linear, so the spoke can be quintic, and each vertex has three of its points to itself.
"""

from __future__ import annotations

from math import comb

import numpy as np

from ..arrays import Array
from ..geometry import elevate
from .corners import Corners, Kind
from .exact import from_corners
from .level import INFINITE, Level

#: (4, 6, 6) a biquintic's flat indices as seen from each corner
INDEX = from_corners(6)
#: (7, 6) a quintic's points as a sextic's
ELEVATION = elevate(np.eye(6), 6)
#: All derivatives vanish at a cone's tip, so any positive shear will do. This one suits faces with right angles.
_CONE_SHEAR = 1.0


class Caps:
    """C quads of a level, among which is every face of their caps. Corner k of cell c is number 4 c + k here."""

    def __init__(self, level: Level, corners: Corners, quads: Array) -> None:
        own = level.corners_of(quads).ravel()
        number = np.full(len(level.vertex) + 1, -1)
        number[own] = np.arange(len(own))
        self.vertex, self.edge, self.kinds = level.vertex[own], level.edge[own], corners.kinds[own]
        self.next, self.previous = number[level.next[own]], number[level.previous[own]]
        self.twin = number[level.twin[own]]
        self.sharp = level.sharpness[own] >= INFINITE
        self.irregular = self.kinds != Kind.REGULAR
        _, self.sectors, sizes = np.unique(corners.sectors[own], return_inverse=True, return_counts=True)
        #: The number of faces in each corner's sector, and the angle that each of them spans
        self.sizes = sizes[self.sectors]
        self.angles = np.where(self.kinds == Kind.CREASE, np.pi, 2 * np.pi) / self.sizes
        at_start = np.where(self.kinds == Kind.CONE, _CONE_SHEAR, 2 * np.cos(self.angles)) * self.irregular
        at_end, linear = -at_start[self.next], self.irregular & self.irregular[self.next]
        #: (4 C, 3) the Bézier coefficients of b along each side
        self.shears = np.stack([at_start, linear * (at_start + at_end) / 2, at_end], axis=1)
        #: The smooth spokes, as the sides that leave an irregular corner
        self.leaving = np.flatnonzero(self.irregular & ~self.sharp)
        #: Likewise, but each spoke once
        self.spokes = self.leaving[~linear[self.leaving] | (self.leaving < self.twin[self.leaving])]

    def rows(self, sides: Array, row: int) -> Array:
        """(N, 6) indices into all the nets' points, of the row that is `row` steps in from each side."""
        return 36 * (sides[:, None] // 4) + INDEX[sides % 4, :, row]

    def rows_across(self, sides: Array, row: int) -> Array:
        """The same in the patch on the other side, and in the same direction."""
        return self.rows(self.twin[sides], row)[:, ::-1]


def shear_products(shears: Array) -> Array:
    """(N, 7, 6) the Bézier points of b T / 5 from those of a spoke, for b's coefficients (N, 3)."""
    product = np.zeros((3, 7, 5))
    for i, j in np.ndindex(3, 5):
        product[i, i + j, j] = comb(2, i) * comb(4, j) / comb(6, i + j)
    return np.tensordot(shears, product @ np.diff(np.eye(6), axis=0), 1)
