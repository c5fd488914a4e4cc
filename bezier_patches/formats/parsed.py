"""What a grammar finds in a file, and the checks that all grammars share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core import MAX_NUMBERS, MAX_PATCHES, Array
from .errors import PastLimit, counted, expected

U_FASTEST, V_FASTEST = "u_fastest", "v_fastest"
#: What is left out of a trimmed surface
TRIMS = "trims, so the model LACKS ITS HOLES AND CUT EDGES; surfaces kept whole"
#: What is said of the faces of a CAD file that are left out
UNCONVERTED = "could not be converted"
#: The texture of a patch that has no coordinates of its own
UNIT_SQUARE = np.array([[(0.0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])


class Run(NamedTuple):
    """Patches of one shape, with their points in the file's order."""

    patches: Array  # (B,)
    degrees: tuple[int, int]
    points: Array  # (B, (m + 1)(n + 1), 3 or 4)
    #: How many points the first line of each patch holds, if that is the same for all and the format's
    #: writers are known to disagree on the order; 0 if they are but it is not. None: the rule is firm.
    per_line: int | None = None


@dataclass
class Parsed:
    runs: list[Run]
    #: The line on which a patch starts
    line_of: Callable[[int], int]
    warnings: list[str] = field(default_factory=list)
    #: The format's rule
    order: str = U_FASTEST
    #: A name for each patch, "" where it has none; or empty
    groups: Sequence[str] = ()
    materials: Sequence[str] = ()
    #: The nets (s, t, 0) of every patch's texture coordinates, as runs of the same patches; or empty
    texture: list[Run] = field(default_factory=list)


def bicubics(points: Array) -> list[Run]:
    """Sixteen points to a patch."""
    nets = points.reshape(-1, 16, 3)
    return [Run(np.arange(len(nets)), (3, 3), nets)]


def check_patch_count(count: float, line: int | None) -> None:
    if count > MAX_PATCHES:
        raise PastLimit(line, f"expected at most {MAX_PATCHES:,} patches (the limit), found {count:,.0f}")


def check_size(patches: int, numbers: int, line: int | None) -> None:
    check_patch_count(patches, line)
    if numbers > MAX_NUMBERS:
        raise PastLimit(line, f"expected patches of at most {MAX_NUMBERS:,} numbers (the limit), found {numbers:,}")


def is_count(value: float) -> bool:
    return value >= 0 and value == int(value)


def miscount(stated: float | None, found: int, noun: str = "patch") -> list[str]:
    """The warning, if any, for a count in a header."""
    if stated is None or stated == found:
        return []
    return [f"the header says {counted(stated, noun)} but the file holds {found}; all were read"]


def left_out(lines: dict[str, list[int]]) -> list[str]:
    """A warning for each kind of thing that was passed over, from the lines where it was."""
    return [f"left out {kind}: {len(where)}, first on line {where[0]}" for kind, where in lines.items()]


def look_up(vertices: Array, indices: Array, base: int, lines: Sequence[int] | Array) -> Array:
    """The vertices (V, D) at `indices` (P, K) that count from `base`. `lines` has each row's line."""
    wrong = (indices < base) | (indices >= len(vertices) + base) | (indices != np.floor(indices))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        wanted = f"a vertex index from {base} to {len(vertices) + base - 1}" if len(vertices) else "vertices"
        raise expected(lines[row], wanted, f"the index {indices[row, column]:.15g}")
    return vertices[indices.astype(np.int64) - base]


def index_base(indices: Array) -> int:
    """For formats that have both: a table counts from 0 if it has a 0."""
    return 0 if (indices == 0).any() else 1
