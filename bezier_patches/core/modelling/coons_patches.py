"""Coons patches within three or four curves."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..geometry import Surface, cartesian, even_parameters
from .blending import blend
from .curves import as_curves, length, reverse, size_of, weighted
from .matching import Marked, beside, compatible
from .sheets import surface_of

#: Ends that are within this share of the loop's size are drawn together.
_GAP = 1e-3


def coons(curves: Iterable[ArrayLike]) -> Surface:
    """Fill three or four curves that close a loop, in any order and direction.

    u runs along the first curve. Of three, the corner opposite that curve is a pole.
    """
    sides = as_curves(curves)
    if len(sides) not in (3, 4):
        raise ValueError(f"expected three or four curves that close a loop, found {len(sides)}")
    bottom, right, *others, left = _loop(sides)
    (left, right), v = _opposite(reverse(left), right)
    if others:
        (bottom, top), u = _opposite(bottom, reverse(others[0]))
    else:
        top, u = left[-1, -1] * bottom[..., 3:], Marked.by_length(bottom).marks
    rows = [side.reshape(-1, 4) for side in (bottom, top, left, right)]
    net = _positive_blend(rows, _parameters(u, bottom), _parameters(v, left))
    return surface_of([net.reshape(*bottom.shape[:2], *left.shape[:2], 4).swapaxes(1, 2)])


def _loop(sides: list[Array]) -> list[Array]:
    """The sides end to end, with any small gaps closed."""
    near = _GAP * size_of(np.concatenate([side.reshape(-1, 4) for side in sides]))
    loop, left = sides[:1], sides[1:]
    while left:
        choices = [way for side in left for way in (side, reverse(side))]
        best = int(np.argmin([length(way[0, 0] - loop[-1][-1, -1]) for way in choices]))
        loop.append(choices[best])
        del left[best // 2]
    for before, after in zip([loop[-1], *loop[:-1]], loop, strict=True):
        if (gap := length(before[-1, -1] - after[0, 0])) > near:
            raise ValueError(f"expected curves whose ends meet in a loop, found a gap of {gap:g}")
        before[-1, -1] = after[0, 0] = (before[-1, -1] + after[0, 0]) / 2
    return loop


def _opposite(first: Array, second: Array) -> tuple[Array, Array]:
    marked = Marked.by_length(first)
    return compatible([marked, beside(marked, second)])


def _parameters(marks: Array, curve: Array) -> Array:
    """(S (degree + 1),) the shared parameter of each control point."""
    return (marks[:-1, None] + np.diff(marks)[:, None] * even_parameters(curve.shape[1] - 1)).reshape(-1)


def _positive_blend(rows: list[Array], u: Array, v: Array) -> Array:
    """Blend the homogeneous points. If a weight would then come near zero, blend points and log weights apart."""

    def blended(values: list[Array]) -> Array:
        return blend(values[0], values[1], values[2], values[3], u, v)

    net = blended(rows)
    if net[..., 3].min() > 0.25 * min(row[:, 3].min() for row in rows):
        return net
    return weighted(blended([cartesian(row) for row in rows]), np.exp(blended([np.log(row[:, 3:]) for row in rows])))
