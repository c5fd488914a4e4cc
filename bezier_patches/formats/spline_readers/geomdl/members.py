"""The members of geomdl's JSON objects, checked: numbers, knots and control points."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ....core import MAX_COORDINATE, Array
from ...errors import expected


def member(holder: object, key: str, line: int) -> object:
    if not isinstance(holder, dict) or key not in holder:
        raise expected(line, f'an object with "{key}"', "none")
    return holder[key]


def numbers(holder: object, key: str, depth: int, line: int) -> Array:
    """A member that is a number, a list of numbers (depth 1) or a list of such lists (depth 2)."""
    value = member(holder, key, line)
    # Checked before NumPy sees it, which would pad every number to the length of the longest string.
    level = [value]
    for _ in range(depth):
        level = [inner for outer in level for inner in (outer if isinstance(outer, list) else [None])]
    if all(isinstance(number, float) and abs(number) <= MAX_COORDINATE for number in level):
        with suppress(ValueError):
            if (array := np.array(value, np.float64)).ndim == depth:
                return array
    wanted = ("a number", "a list of numbers", "a list of points of one length")[depth]
    raise expected(line, f'{wanted} in "{key}", finite and within float32', "something else")


def weighted(points: Array, net: object, line: int) -> Array:
    """Points (N, D) as they are, or homogeneous (N, D + 1) if the net has weights other than 1."""
    if not (isinstance(net, dict) and "weights" in net):
        return points
    weights = numbers(net, "weights", 1, line)[:, None]
    if len(weights) != len(points):
        raise expected(line, f"{len(points)} weights", len(weights))
    return points if (weights == 1).all() else np.hstack([points * weights, weights])
