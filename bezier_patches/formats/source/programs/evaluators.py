"""A program's calls of OpenGL's `glMap2f`, which say what a table holds and how its points are laid out."""

from __future__ import annotations

import re
from itertools import islice
from typing import NamedTuple

from ...text import Text
from .constants import Constants

_MOST_CALLS = 256
_CALL = re.compile(rb"ap2(?<=[mM]ap2)[fd]?\s*\(((?:[^();]|\([^();]{0,80}\)){1,2000})\)")
_TARGET = re.compile(rb"(?i)vertex_?([34])|texture|colou?r|normal")
_NAME = re.compile(rb"\b[A-Za-z_]\w*")


class Grid(NamedTuple):
    """How numbers make a net, row after row."""

    rows: int
    columns: int
    #: How many numbers a point has
    width: int

    @property
    def size(self) -> int:
        return self.rows * self.columns * self.width


class Evaluator(NamedTuple):
    #: The names in the argument that points to the table
    names: frozenset[bytes]
    #: 3 for points, 4 for homogeneous points, and 0 for texture coordinates, colours and normals
    dimension: int
    #: The two orders, that of the longer stride first; None unless they and the strides are constants
    orders: tuple[int, int] | None
    #: None if there are no orders, or the strides leave gaps between the rows
    grid: Grid | None


def evaluators(text: Text, constants: Constants) -> list[Evaluator]:
    found = []
    for call in islice(_CALL.finditer(text.data), _MOST_CALLS):
        arguments = call[1].split(b",")
        if len(arguments) >= 6 and (target := _TARGET.search(arguments[0])):
            # PyOpenGL takes the strides and the orders from the table.
            has_sizes = len(arguments) >= 10
            names = frozenset(_NAME.findall(b" ".join(arguments[9 if has_sizes else 5 :])))
            sizes = [constants.value(arguments[place]) or 0 for place in (3, 4, 7, 8) if has_sizes and target[1]]
            found.append(Evaluator(names, int(target[1] or 0), *_layout(sizes)))
    return found


def _layout(sizes: list[int]) -> tuple[tuple[int, int] | None, Grid | None]:
    """From the stride and the order of u, then those of v."""
    if not sizes or min(sizes) < 2:
        return None, None
    (width, columns), (stride, rows) = sorted([sizes[:2], sizes[2:]])
    return (rows, columns), Grid(rows, columns, width) if width in (3, 4) and stride == width * columns else None
