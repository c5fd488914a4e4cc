"""A literal as a table that may be part of the model."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from ...core import Array
from ..errors import Refusal, expected
from ..parsed import check_patch_count
from ..text import Table, Text
from .literal import Literal
from .tokens import plain

_WHOLE_PATCH = ((16, 3), (4, 4, 3), (4, 12), (16, 4), (4, 4, 4))


class Candidate:
    """A literal, and what it could be. Its numbers are converted only when its shape cannot tell."""

    def __init__(self, literal: Literal, text: Text) -> None:
        self.literal, self.shape, self.size, self._text = literal, literal.shape, literal.size, text
        self.line = text.line_at(literal.start)

    @cached_property
    def _fields(self) -> bytes:
        return plain(b" ".join(piece for _, piece in self.literal.pieces))

    def line_of(self, index: int) -> int:
        """The line of one of its numbers."""
        for start, piece in self.literal.pieces:
            numbers = plain(piece)
            count = len(numbers.split())
            if index < count:
                return Table(numbers, self._text.line_at(start)).line_of(index)
            index -= count
        return self.line

    @property
    def is_readable(self) -> bool:
        return self._values is not None

    @cached_property
    def _values(self) -> Array | None:
        with suppress(Refusal):
            return None if self.literal.flaw else Table(self._fields, 1).values
        return None

    @property
    def values(self) -> Array:
        """Flat. Refuses a table with a flaw."""
        if flaw := self.literal.flaw:
            raise expected(self._text.line_at(flaw.offset), flaw.wanted, flaw.found)
        if self._values is not None:
            return self._values
        # Piece by piece is slower, but knows the line.
        return np.concatenate([Table(plain(p), self._text.line_at(start)).values for start, p in self.literal.pieces])

    @property
    def has_rows_of_16(self) -> bool:
        return len(self.shape) > 1 and (self.shape[-1] == 16 or self.shape[1:] == (4, 4))

    @cached_property
    def highest_index(self) -> float | None:
        """None unless it looks like indices; infinite if it does but has a flaw. A few slips do not disguise it."""
        if self.size % 16 or not (len(self.shape) == 1 or self.shape[-1] in (4, 16)):
            return None
        if 20 * sum(piece.count(b".") + piece.count(b"-") for _, piece in self.literal.pieces) > self.size:
            return None
        check_patch_count(self.size // 16, self.line)
        if self._values is None:
            return np.inf if self.has_rows_of_16 else None
        return float(self._values.max()) if len(np.unique(self._values[:4096])) >= 4 else None

    @cached_property
    def width(self) -> int:
        """How many numbers a point has, or 0 if these are no points."""
        last = self.shape[-1]
        if len(self.shape) > 1:
            return {3: 3, 4: 4, 12: 3, 48: 3}.get(last, 0)
        if last >= 32 and last % 4 == 0 and self._is_padded():
            return 4
        return 0 if last % 3 else 3

    def _is_padded(self) -> bool:
        return self._values is not None and any((self._values[3::4] == padding).all() for padding in (0, 1))

    @property
    def holds_whole_patches(self) -> bool:
        nested = self.shape[1:] == (48,) or any(self.shape[-len(shape) :] == shape for shape in _WHOLE_PATCH)
        return nested and len(self.shape) > 2 - (self.size > 64) and (self.width == 3 or self._is_padded())

    def points(self) -> Array:
        """(V, 3)"""
        points = self.values.reshape(-1, self.width)
        if self.width == 4 and (odd := points[:, 3] != points[0, 3]).any():
            wanted = "a fourth component that is the same in all points, as padding is"
            raise expected(self.line_of(4 * int(odd.argmax())), wanted, "what may be weights")
        return points[:, :3]
