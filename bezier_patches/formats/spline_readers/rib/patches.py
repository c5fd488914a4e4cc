"""RIB's Patch, PatchMesh and NuPatch as Bézier nets, in their own coordinates."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.splines import Spans, bezier_nets, matrix_spans
from ....core.trimming import Piecewise
from ...errors import quoted
from ..collecting import Collection, Direction, degree_of_order, whole
from .requests import Request


class Basis(NamedTuple):
    matrix: tuple[float, ...]  # row by row, the highest power of t first
    step: int


_MATRICES = {
    "bezier": (-1, 3, -3, 1, 3, -6, 3, 0, -3, 3, 0, 0, 1, 0, 0, 0),
    "b-spline": tuple(x / 6 for x in (-1, 3, -3, 1, 3, -6, 3, 0, -3, 0, 3, 0, 1, 4, 1, 0)),
    "catmull-rom": tuple(x / 2 for x in (-1, 3, -3, 1, 2, -5, 4, -1, -1, 0, 1, 0, 0, 2, 0, 0)),
    "hermite": (2, 1, -2, 1, -3, -2, 3, -1, 0, 1, 0, 0, 1, 0, 0, 0),
    "power": (1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1),
}
BEZIER = Basis(_MATRICES["bezier"], 3)
_LINEAR = Basis((-1, 1, 1, 0), 1)
_DIMENSIONS = {"Pw": 4, "P": 3, "Pz": 1}


def read_basis(request: Request) -> Basis:
    if request.at_string:
        matrix = _MATRICES[_choice(request, *_MATRICES)]
    else:
        given = request.numbers(16, "a basis matrix")
        # A sixth that is written with six digits would leave cracks between the patches.
        named = (known for known in _MATRICES.values() if np.abs(given - known).max() < 1e-4)
        matrix = next(named, tuple(given.tolist()))
    return Basis(matrix, whole(request.number("a step"), request.line, "a step"))


def uniform_nets(request: Request, bases: tuple[Basis, Basis], found: Collection) -> Array:
    """Patch or PatchMesh -> (P, m + 1, n + 1, D)"""
    cubic = _choice(request, "bicubic", "bilinear") == "bicubic"
    side = 4 if cubic else 2
    u, v = (_extent(request), _extent(request)) if request.name == "PatchMesh" else [(side, False)] * 2
    points = _points(request, u[0], v[0], found, "Pw", "P", "Pz")
    along_u, along_v = (
        (_spans if max(u[0], v[0]) <= 64 else _spans.__wrapped__)(basis if cubic else _LINEAR, *extent)
        for basis, extent in zip(bases, (u, v), strict=True)
    )
    counts = len(along_u.points), len(along_v.points)
    found.reserve(counts[0] * counts[1], side * side * max(points.shape[2], 3), request.line)
    nets = bezier_nets(points, along_u, along_v)
    return _over_unit_square(nets, *counts) if points.shape[2] == 1 else nets


def nurbs_surface(request: Request, found: Collection) -> Piecewise:
    u, v = _direction(request), _direction(request)
    return found.piecewise(_points(request, u.size, v.size, found, "Pw", "P"), u, v, request.line)


def _choice(request: Request, *choices: str) -> str:
    wanted = " or ".join(f'"{choice}"' for choice in choices)
    if (word := request.string(wanted)) not in choices:
        raise request.fault(wanted, quoted(word.encode()))
    return word


def _extent(request: Request) -> tuple[int, bool]:
    size = whole(request.number("a point count"), request.line, "a point count")
    return size, _choice(request, "periodic", "nonperiodic") == "periodic"


@lru_cache(64)
def _spans(basis: Basis, size: int, periodic: bool) -> Spans:
    side = 2 if basis is _LINEAR else 4
    return matrix_spans(size, np.reshape(basis.matrix, (side, side))[::-1], basis.step, periodic=periodic)


def _direction(request: Request) -> Direction:
    size = whole(request.number("a point count"), request.line, "a point count", 2)
    degree = degree_of_order(request.number("an order"), request.line)
    knots = request.numbers(size + degree + 1, "knots")
    # Renderers draw the part of the range that the knots cover.
    start, stop = sorted(request.numbers(2, "a range").clip(knots[degree], knots[size]).tolist())
    return Direction(size, degree, knots, (start, stop))


def _points(request: Request, along_u: int, along_v: int, found: Collection, *names: str) -> Array:
    if (name := request.seek(*names)) is None:
        raise request.fault(" or ".join(f'"{name}"' for name in names), "no points")
    values = request.array("points")
    if len(values) != (count := along_u * along_v * _DIMENSIONS[name]):
        raise request.fault(f'{count} numbers for the {along_u} by {along_v} points of "{name}"', len(values))
    return found.grid(values, along_u, along_v)


def _over_unit_square(heights: Array, spans_u: int, spans_v: int) -> Array:
    """Nets of z alone (P, K, K, 1) -> (P, K, K, 3), where x and y are the whole mesh's u and v."""
    row, column = np.divmod(np.arange(len(heights)), spans_u)
    steps = np.linspace(0, 1, heights.shape[1])
    x, y = (column[:, None, None] + steps[:, None]) / spans_u, (row[:, None, None] + steps) / spans_v
    return np.stack(np.broadcast_arrays(x, y, heights[..., 0]), axis=-1)
