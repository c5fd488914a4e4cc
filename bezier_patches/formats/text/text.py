"""A file's text without comments, and without the ways people vary the punctuation of numbers.

Every step keeps the line feeds, so that a line's number is that of the file.
"""

from __future__ import annotations

import re
from functools import cached_property

from ..errors import expected, quoted
from .table import NUMBER, NUMBER_BYTES, Table

_LINE_COMMENT = rb"//(?:(?<![0-9]//)|(?![-0-9]))[^\n]*"  # but not the 1//2 of an OBJ index
_ANY_COMMENT = re.compile(rb"/\*.*?(?:\*/|\Z)|#[^\n]*|" + _LINE_COMMENT, re.DOTALL)
_SEPARATORS = b',;"()|\t'
_TO_SPACES = bytes.maketrans(_SEPARATORS, b" " * len(_SEPARATORS))
_LINE = re.compile(rb"[^\s,;][^\n]*")
_WORD = re.compile(rb"(?!(?i:nan|inf))[A-Za-z\x80-\xff]{3}")
#: Brackets may hold a point, but around one number they are a spreadsheet's minus sign.
_IN_BRACKETS = re.compile(rb"(?<![^\s,;\"])\([0-9]*\.[0-9]+\)|(?<=[,;\t])\([0-9]+\)|\([0-9]+\)(?=[,;\t])")
_MAX_TITLE_LINES = 12

_COMMAS_SEPARATE = re.compile(rb"\.[0-9]|,[-+]|,[0-9][-+0-9eEdD]*,[0-9]")
_COMMA_IN_NUMBER = re.compile(rb",(?=[0-9])")
_TWO_FIELDS = re.compile(rb'[0-9][ \t;"]+[-+]?[0-9]')
_DECIMAL_BESIDE_FIELD = re.compile(rb',[0-9][-+0-9eEdD]*,?[ \t;"]+[-+,0-9]|[0-9][ \t;",]*[ \t;"][-+]?[0-9]*,[0-9]')


class Text:
    def __init__(self, data: bytes, point_order: str = "auto", trim: bool = True) -> None:
        #: The start of the file as it is, comments and all
        self.head = data[:4096]
        #: The whole file as it is, for names, which may look like comments
        self.raw = data
        #: The order that the user asked for
        self.point_order = point_order
        #: Whether trims are applied; if not, surfaces are kept whole
        self.trim = trim
        self._last_line = 0, 1

    @cached_property
    def data(self) -> bytes:
        """Without comments. STEP and IGES, which have rules of their own, never pay for this."""
        return _without_comments(self.raw)

    def line_at(self, offset: int) -> int:
        """Counts on from the last answer, since grammars ask in order."""
        start, line = self._last_line if self._last_line[0] <= offset else (0, 1)
        self._last_line = offset, line + self.data.count(b"\n", start, offset)
        return self._last_line[1]

    @cached_property
    def title_end(self) -> int:
        """Where the lines of words before the first line of numbers end."""
        end = 0
        for _ in range(_MAX_TITLE_LINES):
            line = _LINE.search(self.data, end)
            if line is None or not _is_title(line[0][:400]):
                break
            end = line.end()
        return end

    @cached_property
    def has_words(self) -> bool:
        """Whether there is more to the file than a title and numbers."""
        body = self.data[self.title_end :]
        return not _LINE.search(body) or bool(body.translate(None, NUMBER_BYTES + _SEPARATORS))

    @cached_property
    def table(self) -> Table:
        """The numbers after the title."""
        return self.table_between(self.title_end, len(self.data))

    def table_between(self, start: int, stop: int) -> Table:
        return Table(self.spaced(start, stop), self.line_at(start))

    def spaced(self, start: int, stop: int) -> bytes:
        """A part with decimal points in its numbers, and nothing but spaces and line feeds between its fields."""
        data = self.data[start:stop]
        if b"," in data and _has_decimal_commas(data):
            data = _COMMA_IN_NUMBER.sub(b".", data)
        if b"(" in data and (found := _IN_BRACKETS.search(data)):
            raise expected(
                self.line_at(start + found.start()), "a number", f"{quoted(found[0])}, which may be negative"
            )
        return data.translate(_TO_SPACES) if any(mark in data for mark in _SEPARATORS) else data


def _without_comments(data: bytes) -> bytes:
    if b"`" in data:  # the fence of a block pasted from Markdown
        data = re.sub(rb"(?m)^```[a-z+]*[ \t]*$", b"", data)
    if b"/" not in data:
        return re.sub(rb"#[^\n]*", b"", data) if b"#" in data else data

    def blank(comment: re.Match[bytes]) -> bytes:
        unclosed = comment[0].startswith(b"/*") and not comment[0].endswith(b"*/")
        return comment[0] if unclosed else b" " + b"\n" * comment[0].count(b"\n")

    return _ANY_COMMENT.sub(blank, data)


def _is_title(line: bytes) -> bool:
    fields = fields_of(line)
    numbers = sum(bool(NUMBER.fullmatch(field)) for field in fields)
    return 2 * numbers <= len(fields) or bool(_WORD.match(fields[0]))


def fields_of(line: bytes) -> list[bytes]:
    return line.translate(_TO_SPACES).split()


def _has_decimal_commas(data: bytes) -> bool:
    """So if no number has a point or two commas, and the commas are on lines that something else divides."""
    if _COMMAS_SEPARATE.search(data) or not _COMMA_IN_NUMBER.search(data):
        return False
    return bool(_DECIMAL_BESIDE_FIELD.search(data)) or not _TWO_FIELDS.search(data)
