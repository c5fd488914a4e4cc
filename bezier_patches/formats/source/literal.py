"""An array of numbers in a program, and how rows are stacked into one."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from ..errors import counted

#: The fewest numbers in a table, which are those of a bilinear patch
SMALLEST_TABLE = 12
#: The most numbers in one bicubic, and so in one row of a table of them
LARGEST_ROW = 64


class Flaw(NamedTuple):
    offset: int
    wanted: str
    found: str


@dataclass(slots=True, eq=False)
class Literal:
    """A flaw is no error yet: it matters only if the literal turns out to be part of the model."""

    start: int
    shape: tuple[int, ...]
    #: Where each run of its numbers starts, and its text
    pieces: list[tuple[int, bytes]]
    #: How many of its entries are plain numbers
    numbers: int
    flaw: Flaw | None = None
    #: How many neighbours of this shape it stands for
    repeats: int = 1

    @property
    def size(self) -> int:
        return prod(self.shape)


def usual_shape(rows: list[Literal]) -> tuple[tuple[int, ...], int]:
    """The commonest shape, and how many rows have it."""
    if len(rows) == 1:
        return rows[0].shape, rows[0].repeats
    shapes: Counter[tuple[int, ...]] = Counter()
    for row in rows:
        shapes[row.shape] += row.repeats
    return max(shapes.items(), key=lambda item: item[1])


def stacked(start: int, rows: list[Literal], flaw: Flaw | None = None) -> Literal:
    shape, _ = usual_shape(rows)
    size, count, numbers, pieces = prod(shape), 0, 0, []
    for row in rows:
        count, numbers = count + row.repeats, numbers + row.numbers
        pieces += row.pieces
        flaw = flaw or row.flaw
        if not flaw and row.shape != shape and row.size != size:
            flaw = Flaw(row.start, f"{counted(size, 'number')} as in the table's other rows", str(row.size))
    return Literal(start, (count, *shape), pieces, numbers, flaw)
