"""The four sides of a patch, and how far apart two sides are.

Side k of patch p has the number 4p + k. Every side runs the way its parameter grows::

    3 --- side 2 --> 2
    ^                ^
  side 3           side 1      v
    |                |         |
    0 --- side 0 --> 1         +-- u
"""

from __future__ import annotations

from bisect import bisect_left
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks, equal_keys
from .batches import Fact
from .bernstein import bases, basis, elevate, even_parameters
from .surface import Surface, batches_of
from .weights import cartesian, homogeneous, is_rational

NAMES = ("v=0", "u=1", "v=1", "u=0")
START_CORNER = np.array([0, 1, 3, 0])
END_CORNER = np.array([1, 2, 2, 3])
#: Where a side is in an array whose leading axes are (i, j).
INDEX = ((slice(None), 0), (-1, slice(None)), (slice(None), -1), (0, slice(None)))

#: Enough samples to tell cubics apart, and enough for any two sides.
_COARSE = even_parameters(6)
_FINE = even_parameters(96)[None]
#: Sides are evaluated together whose degrees are above one of these and up to the next.
_DEGREES = (3, 6, 9, 16)


def side_nets(nets: Array, side: int) -> Array:
    """One side's control points, as a view: (B, m + 1, n + 1, D) -> (B, degree + 1, D)."""
    return nets[(slice(None), *INDEX[side])]


class _Curves(NamedTuple):
    """A surface's sides, raised to a few degrees, since its patches may have dozens of shapes that each cost a call."""

    tables: list[Array]  # each (3 or 4, degree + 1, N)
    table: Array  # (4P,) the one that has each side
    column: Array  # (4P,)


_CURVES: Fact[None, _Curves] = Fact()


def _curves_of(surface: Surface) -> _Curves:
    alike: dict[int, list[tuple[Array, Array]]] = {}
    for patches, nets in batches_of(surface).groups:
        for first in (0, 1):
            curves = np.concatenate([side_nets(nets, first), side_nets(nets, first + 2)])
            sides = np.concatenate([4 * patches + first, 4 * patches + first + 2])
            alike.setdefault(bisect_left(_DEGREES, curves.shape[1] - 1), []).append((sides, curves))
    found = _Curves([], *np.empty((2, 4 * len(surface)), np.int32))
    for parts in alike.values():
        sides, degree = np.concatenate([each for each, _ in parts]), max(each.shape[1] for _, each in parts) - 1
        found.table[sides], found.column[sides] = len(found.tables), np.arange(len(sides))
        rational = any(is_rational(each) for _, each in parts)
        raised = [elevate(homogeneous(each) if rational else each, degree, 1) for _, each in parts]
        found.tables.append(np.ascontiguousarray(np.concatenate(raised).T))
    return found


def side_points(surface: Surface, sides: Array, t: Array) -> Array:
    """(N, K, 3), for sides (N,) and parameters (N or 1, K)."""
    tables, table, column = batches_of(surface).known(_CURVES, None, lambda: _curves_of(surface))
    points = np.empty((3, len(sides), t.shape[1]))
    for alike in equal_keys(table[sides]):
        for part in blocks(len(alike), t.shape[1]):
            where = alike[part]
            curves = tables[table[sides[where[0]]]].take(column[sides[where]], axis=2)
            if len(t) == 1:
                found = curves.swapaxes(1, 2) @ basis(curves.shape[1] - 1, t[0]).T
            else:
                weights = bases(curves.shape[1] - 1, np.ascontiguousarray(t[where].T), 1)[0]
                found = np.einsum("din,ikn->dkn", curves, weights).swapaxes(1, 2)
            points[:, where] = found[:3] / found[3] if len(found) == 4 else found
    return points.transpose(1, 2, 0)


def side_parameters(side: Array, t: Array) -> tuple[Array, Array]:
    """The (u, v) at parameter t of sides 0 to 3; the arguments broadcast."""
    along_u = side % 2 == 0
    return np.where(along_u, t, side == 1), np.where(along_u, side == 2, t)


def sides_at(u: Array, v: Array) -> Array:
    """Whether parameters are on each of the sides 0 to 3: (4, ...)."""
    return np.stack([v == 0, u == 1, v == 1, u == 0])


def runs_against(a: Array, b: Array, backward: Array) -> Array:
    """Whether two joined sides' patches face opposite ways. `backward`: the sides' parameters do."""
    return ((a % 4 < 2) == (b % 4 < 2)) != backward


class Sides:
    """Points along every side of a surface. Comparing points ignores degree and the scale of weights."""

    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        points = np.empty((len(surface), 4, len(_COARSE), 3))
        for patches, nets in batches_of(surface).groups:
            matrices = [_coarse_basis(size - 1) for size in nets.shape[1:3]]
            for side in range(4):
                points[patches, side] = cartesian(matrices[side % 2] @ side_nets(nets, side))
        self._points = points.reshape(4 * len(surface), -1, 3)
        shapes = batches_of(surface).shapes
        self._intricate = ((shapes[:, [0, 1, 0, 1]] > 4) | (shapes[:, 2:] == 4)).reshape(-1)

    def keys(self, sides: Array) -> Array:
        """A point for each side that does not depend on its direction: (N, 3)."""
        return 0.6 * self._points[sides, 3] + 0.2 * (self._points[sides, 0] + self._points[sides, 6])

    def extents(self, within: Array | float = np.inf) -> Array:
        """How far each side gets from its start: (4P,). Those that are not `within` a distance may be too low."""
        extents = np.concatenate(
            [_farthest(self._points[part] - self._points[part, :1]) for part in blocks(len(self._points), 4)]
        )
        intricate = np.flatnonzero(self._intricate & (extents <= within))
        for part in blocks(len(intricate), 16):
            points = side_points(self._surface, intricate[part], _FINE)
            extents[intricate[part]] = _farthest(points - points[:, :1])
        return extents

    def rough_gaps(self, a: Array, b: Array) -> Array:
        """`gaps` at a few samples, which may be too low."""
        gaps = np.empty((2, len(a)))
        for part in blocks(len(a), 4):
            gaps[:, part] = _both_ways(self._points[a[part]], self._points[b[part]])
        return gaps

    def gaps(self, a: Array, b: Array) -> Array:
        """The widest gap between sides a and b, run the same way and opposite ways: (2, N)."""
        gaps = self.rough_gaps(a, b)
        intricate = np.flatnonzero(self._intricate[a] | self._intricate[b])
        for part in blocks(len(intricate), 16):
            pairs = intricate[part]
            gaps[:, pairs] = _both_ways(*(side_points(self._surface, sides[pairs], _FINE) for sides in (a, b)))
        return gaps


@cache
def _coarse_basis(degree: int) -> Array:
    return np.ascontiguousarray(basis(degree, _COARSE))


def _farthest(vectors: Array) -> Array:
    return np.sqrt(np.einsum("nkd,nkd->kn", vectors, vectors, order="C").max(axis=0))


def _both_ways(a: Array, b: Array) -> tuple[Array, Array]:
    return _farthest(a - b), _farthest(a - b[:, ::-1])
