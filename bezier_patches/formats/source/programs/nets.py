"""Whether a table is a control net, and of what size: by its nesting, its declaration or the call that draws it."""

from __future__ import annotations

import re
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from ....core import MAX_DEGREE, Array
from ...errors import expected
from ...text import Text
from ..candidate import Candidate
from ..literal import Literal
from .constants import Constants
from .declarations import declaration, declared_shape
from .evaluators import Evaluator, Grid, evaluators

_ATTRIBUTE = re.compile(rb"(?i:(?<!ver)tex|colou?r|norm|nrm|rgb|(?<![a-z])uv)|UV")


class Net(NamedTuple):
    """A table of one net, or of several alike."""

    table: Candidate
    grid: Grid
    #: The call that draws it, if any
    call: Evaluator | None

    def points(self) -> Array:
        """(P, rows * columns, 3 or 4)"""
        if (degree := max(self.grid[:2]) - 1) > MAX_DEGREE:
            raise expected(self.table.line, f"a net of degree at most {MAX_DEGREE} (the limit)", f"degree {degree}")
        points = self.table.values.reshape(-1, self.grid.rows * self.grid.columns, self.grid.width)
        return points if self.is_rational else points[..., :3]

    @property
    def is_rational(self) -> bool:
        if self.grid.width == 3 or (self.call and self.call.dimension == 3):
            return False
        fourth = self.table.values[3::4]
        return bool((fourth != (1 if self.call else fourth[0])).any())


class Program:
    """What a program's code says of its tables."""

    def __init__(self, text: Text) -> None:
        self._text, self._constants = text, Constants(text)

    @cached_property
    def _calls(self) -> list[Evaluator]:
        return evaluators(self._text, self._constants)

    def calls_of(self, literal: Literal) -> list[Evaluator]:
        """The calls that name a table."""
        name = declaration(literal, self._text).name if self._calls else b""
        return [call for call in self._calls if name in call.names]

    def is_attribute(self, literal: Literal) -> bool:
        """Whether a table is of texture coordinates, colours or normals. Its name tells, if no call does."""
        if calls := self.calls_of(literal):
            return not any(call.dimension for call in calls)
        return bool(_ATTRIBUTE.search(declaration(literal, self._text).name))

    def net(self, table: Candidate) -> Net | None:
        named = [call for call in self.calls_of(table.literal) if call.dimension]
        # A table may reach its call through a buffer or a parameter of another name.
        calls = named or [call for call in self._calls if call.dimension]
        own = _nested(table.shape) or self._declared(table)
        for call in calls:
            if call.grid and _fits(call.grid, table, own, bool(named)):
                return Net(table, call.grid, call)
        if own and named:
            return Net(table, own, named[0])
        if own and _could_be_points(table, own):
            return Net(table, _as_bicubics(table, own) or own, None)
        return None

    def doubts(self, net: Net) -> list[str]:
        """Warnings of the other ways to read a net's table."""
        table, grid, call = net
        own = _nested(table.shape) or self._declared(table) or grid
        subject, size = f"the table on line {table.line}", f"{own.rows} by {own.columns} points"
        bicubics, rest = divmod(own.rows * own.columns, 16)
        warnings = []
        if call and call.orders not in (None, grid[:2]):
            warnings.append(f"{subject} was read as a net of {size}, though the call that draws it gives other orders")
        elif not call and bicubics > 1 and not rest and table.size == own.size and max(own[:2]) <= MAX_DEGREE + 1:
            readings = f"one net of {size}", f"{bicubics} bicubics"
            taken, other = readings if grid == own else readings[::-1]
            warnings.append(f"{subject} was read as {taken}, but may be {other}")
        if not call and net.is_rational:
            warnings.append(f"the points of {subject} were read as homogeneous (wx, wy, wz, w), as OpenGL takes them")
        if not call and b"NurbsSurface" in self._text.data:
            warnings.append(
                f"{subject} was read as a Bézier net, but the program draws NURBS, whose knots are not read"
            )
        return warnings

    def _declared(self, table: Candidate) -> Grid | None:
        """The sizes may count numbers, or points of a type such as `vec3`. The first may be left open."""
        sizes = declared_shape(declaration(table.literal, self._text).sizes, self._constants)
        counts_points = tuple(sizes) != (None, *table.shape[1:])
        for shape in (sizes, [*sizes, *table.shape[1:]] if counts_points else []):
            inner = [size for size in shape[1:] if size]
            if len(shape) >= 3 and len(inner) == len(shape) - 1:
                whole = (shape[0] or table.size // prod(inner), *inner)
                if prod(whole) == table.size and (grid := _nested(whole)):
                    return grid
        return None


def patches_meet(points: Array) -> bool:
    """Whether any two of the bicubics (P, 16, D) share a corner, as the patches of one model do."""
    corners = [{tuple(corner) for corner in patch} for patch in points[:, [0, 3, 12, 15]].tolist()]
    return len(set().union(*corners)) < sum(map(len, corners))


def _nested(shape: tuple[int, ...]) -> Grid | None:
    return Grid(*shape[-3:]) if len(shape) >= 3 and shape[-1] in (3, 4) and min(shape[-3:]) >= 2 else None


def _fits(grid: Grid, table: Candidate, own: Grid | None, named: bool) -> bool:
    """A table's own size counts for more than a call's, unless the call takes its points sixteen at a time."""
    if own:
        return grid == own or (grid == (4, 4, own.width) and named and own.size % grid.size == 0)
    if table.shape[-1] % grid.width:
        return False
    return table.size % grid.size == 0 if named else table.size == grid.size


def _could_be_points(table: Candidate, grid: Grid) -> bool:
    """Tables of matrices, of indices and of a polyhedron's faces are nested as nets are."""
    if not table.is_readable:
        return True
    points = table.values.reshape(-1, grid.width)
    if grid.width == 4 and (points[:, 3] != points[0, 3]).any():
        return bool((points[:, 3] > 0).all()) and table.highest_index is None
    return table.size > grid.size or len(points) > 1024 or 3 * len(np.unique(points, axis=0)) > len(points)


def _as_bicubics(table: Candidate, grid: Grid) -> Grid | None:
    """Rows of 16 points are bicubics. So are rows of 4, if they are too many for one net or the bicubics meet."""
    if grid.columns not in (4, 16) or grid.rows * grid.columns % 16:
        return None
    is_plain = grid.rows > MAX_DEGREE + 1 or grid.columns == 16
    if is_plain or (table.is_readable and patches_meet(table.values.reshape(-1, 16, grid.width))):
        return Grid(4, 4, grid.width)
    return None
