"""RIB's TrimCurve as loops of Bézier segments in a NuPatch's parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.trimming import Loop, Piecewise
from ...errors import PastLimit, Refusal
from ...parsed import check_size
from ..collecting import Direction, degree_of_order, refusing, segments, whole
from .requests import Request

_ARRAYS = ("curve counts", "orders", "knots", "starts", "ends", "point counts", "u", "v", "w")


@dataclass(eq=False)
class Trim:
    loops: list[Loop]
    #: Why it has no loops, if it could not be read
    faults: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return sum(map(len, self.loops))


class TrimmedSurface(NamedTuple):
    surface: Piecewise
    trim: Trim
    outside: bool

    def placed(self, nets: Array, turned: bool) -> tuple[Piecewise, list[Loop]]:
        """The surface and its loops, given its nets in the world. If `turned`, u runs backwards in each net."""
        along_u, along_v = self.surface.breaks_u, self.surface.breaks_v
        if not turned:
            return Piecewise(nets, along_u, along_v), self.trim.loops
        rows = nets.reshape(len(along_v) - 1, -1, *nets.shape[1:])[:, ::-1]
        loops = [[segment * (-1, 1, 1)[: segment.shape[1]] for segment in loop] for loop in self.trim.loops]
        return Piecewise(rows.reshape(nets.shape), -along_u[::-1], along_v), loops


def has_loops(request: Request) -> bool:
    """A TrimCurve with no loops turns trimming off."""
    return not request.rewound().done and bool(request.array("loops").any())


class Trims:
    """Reads each TrimCurve once. A faulty one costs its surfaces their trim, and spares the rest of the file."""

    def __init__(self) -> None:
        self._read: dict[Request, Trim] = {}

    def read(self, request: Request) -> Trim:
        if request not in self._read:
            try:
                with refusing(request.line):
                    trim = Trim(_loops(request.rewound()))
            except PastLimit:
                raise
            except Refusal as refusal:
                trim = Trim([], (f"{refusal.cause} (line {refusal.line}), so the surface was kept whole",))
            self._read[request] = trim
        return self._read[request]


def _loops(request: Request) -> list[Loop]:
    line = request.line
    counts, orders, knots, starts, ends, sizes, u, v, w = (request.array(what) for what in _ARRAYS)
    per_loop = [whole(count, line, "a curve count", 0) for count in counts]
    _check_lengths(request, sum(per_loop), {"orders": orders, "starts": starts, "ends": ends, "point counts": sizes})
    shapes = [
        (whole(n, line, "a point count", 2), degree_of_order(k, line)) for n, k in zip(sizes, orders, strict=True)
    ]
    _check_lengths(request, int(sizes.sum()), {"values of u": u, "values of v": v, "weights": w})
    _check_lengths(request, int(sizes.sum() + orders.sum()), {"knots": knots})
    check_size(0, int(sizes @ orders**2), line)  # each segment has a matrix
    points = np.split(np.stack([u, v, w], axis=1), np.cumsum(sizes[:-1], dtype=int))
    own_knots = np.split(knots, np.cumsum((sizes + orders)[:-1], dtype=int))
    curves = (
        _curve(own, Direction(*shape, t), start, end)
        for own, shape, t, start, end in zip(points, shapes, own_knots, starts, ends, strict=True)
    )
    loops = [[segment for _ in range(count) for segment in next(curves)] for count in per_loop]
    return [loop for loop in loops if loop]


def _check_lengths(request: Request, wanted: int, arrays: dict[str, Array]) -> None:
    for what, values in arrays.items():
        if len(values) != wanted:
            raise request.fault(f"{wanted} {what}", len(values))


def _curve(points: Array, direction: Direction, start: float, end: float) -> list[Array]:
    """Points (N, 3), multiplied by their weights -> the segments from `start` to `end`."""
    if start == end:
        return []
    plain = points[:, :2] if (points[:, 2] == 1).all() else points
    # Renderers draw the part of the range that the knots cover.
    low, high = np.clip(sorted((start, end)), direction.knots[direction.degree], direction.knots[direction.size])
    found = segments(plain, direction._replace(within=(low, high)))
    return found if start < end else [segment[::-1] for segment in reversed(found)]
