"""Fold a program's tree of brackets, from the leaves up, into its largest literals."""

from __future__ import annotations

import re
from collections import defaultdict
from math import prod

from ...core import MAX_DEGREE
from ..errors import expected, quoted
from ..text import Text
from .damage import Outline
from .literal import LARGEST_ROW, SMALLEST_TABLE, Flaw, Literal, stacked, usual_shape
from .skimming import stretches
from .tokens import ROW_SHAPES, fields, tokens

_DEEPEST = 1000
_OPENER = dict(zip(b")]}", b"([{", strict=True))
_PATCH_SHAPES = ((16, 3), (4, 4, 3), (16, 4), (4, 4, 4))
_ENTRY = re.compile(rb"[^,;\n\]}]{1,60}|.?", re.DOTALL)

#: An array's name, and the subscripts of one of its elements; none if the element is appended
Target = tuple[bytes, tuple[int, ...]]


class _Bracket:
    """An open bracket. Commas divide it into entries: numbers, rows (literals, however wrapped), or other things."""

    def __init__(self, start: int) -> None:
        self.start = start
        self.rows: list[Literal] = []
        self.pieces: list[tuple[int, bytes]] = []
        self.numbers = 0
        #: Where each entry starts that is neither a number nor a row
        self.others: list[int] = []
        self.keys = b""
        self.has_keys = self.has_statements = False
        self.target: Target | None = None
        # The entry so far
        self.value: Literal | None = None
        self.word: int | None = None
        self.computed = False


class _Tree:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.open = [_Bracket(0)]
        self.found: list[Literal] = []
        self.elements: dict[bytes, list[tuple[tuple[int, ...], Literal]]] = defaultdict(list)
        self.runs: list[tuple[int, int]] = []
        self.unmatched: list[int] = []

    def take(self, kind: str, token: re.Match[bytes]) -> None:
        top, start = self.open[-1], token.start(kind)
        if kind == "comma":
            self.end_entry(top)
            if token[kind] == b";":
                top.has_statements, top.target = True, None
        elif kind == "open":
            if len(self.open) > _DEEPEST:
                raise expected(self.text.line_at(start), f"brackets at most {_DEEPEST} deep", "more")
            self.open.append(_Bracket(start))
        elif kind == "close":
            self.take_closer(start)
        elif kind == "numbers":
            self.take_numbers(top, start, token[kind])
        elif kind in ROW_SHAPES:
            piece, shape = fields(token, kind), ROW_SHAPES[kind]
            count = sum(map(piece.count, b")]}")) // (1 + prod(shape[:-1]) if len(shape) > 1 else 1)
            top.rows.append(Literal(start, shape, [(start, piece)], prod(shape) * count, repeats=count))
            self.runs.append(token.span(kind))
        elif kind in ("word", "operator"):
            top.word = start if top.word is None else top.word
            top.computed |= kind == "operator"
        elif kind != "nothing":
            self.name_entry(top, kind, token)

    def take_closer(self, start: int) -> None:
        """A `#` or `//` that was no comment may have taken some brackets with it."""
        for depth in range(1, min(len(self.open), 4)):
            if self.text.data[self.open[-depth].start] == _OPENER[self.text.data[start]]:
                if depth > 1:
                    self.unmatched.append(self.open[-1].start)
                for _ in range(depth):
                    self.close()
                return
        self.unmatched.append(start)

    def take_numbers(self, top: _Bracket, start: int, run: bytes) -> None:
        if top.word is not None or top.value:  # the first is only the end of an expression
            first, _, run = run.partition(b",")
            start, top.computed = start + len(first) + 1, True
        if run:
            count = run.count(b",") + 1
            top.numbers += count
            top.pieces.append((start, run))
            if count >= 3:
                self.runs.append((start, start + len(run)))

    def name_entry(self, top: _Bracket, kind: str, token: re.Match[bytes]) -> None:
        """What came before was a name or a type, or else a statement that needs no semicolon."""
        if top.value:
            self.keep(top.value)
        if top.word is not None and len(top.keys) < 3:
            top.keys += self.text.data[top.word : top.word + 2].strip(b"\"'.")[:1].lower()
        top.value, top.word, top.computed, top.has_keys, top.target = None, None, False, True, None
        if kind == "element":
            top.target = token["array"], tuple(map(int, re.findall(rb"[0-9]+", token["subscripts"])))
        elif kind == "append":
            top.target = token["list"], ()

    def end_entry(self, top: _Bracket) -> None:
        if top.value:
            if top.computed and top.value.size <= 4:
                top.value.flaw = top.value.flaw or self.not_a_number(min(top.value.start, top.word or top.value.start))
            top.rows.append(top.value)
        elif top.word is not None:
            top.others.append(top.word)
        top.value, top.word, top.computed = None, None, False

    def close(self, cut_short: bool = False) -> None:
        bracket = self.open.pop()
        self.end_entry(bracket)
        literal, top = self.fold(bracket, cut_short), self.open[-1]
        if literal is None or literal.size < 2:
            top.word = bracket.start if top.word is None else top.word
            return
        if cut_short and not (bracket.rows and (bracket.has_keys or bracket.has_statements)):
            wanted = f"the end of the table on line {self.text.line_at(bracket.start)}"
            literal.flaw = Flaw(len(self.text.data), wanted, "none")
        if top.target and literal.size <= LARGEST_ROW:
            self.elements[top.target[0]].append((top.target[1], literal))
            top.target = None
            return
        # Of `new int[2, 4, 4] {…}` or `array([…]).reshape(2, 4, 4)`, the value is the largest.
        if top.value:
            smaller, literal = sorted((top.value, literal), key=lambda one: one.numbers)
            self.keep(smaller)
            if smaller.shape == literal.shape:
                literal.flaw = literal.flaw or Flaw(max(smaller.start, literal.start), "a comma before the row", "none")
        top.value = literal

    def fold(self, bracket: _Bracket, cut_short: bool) -> Literal | None:
        rows = bracket.rows
        if not rows:
            return self.row_of_numbers(bracket)
        count = sum(row.repeats for row in rows)
        if count == 1:  # wrapped, or in a record beside a flag or a name
            return rows[0] if bracket.numbers < SMALLEST_TABLE else self.row_of_numbers(bracket)
        if not _is_table(bracket, count, cut_short):
            for row in rows:
                self.keep(row)
            return None
        # Names and flags may label a patch or each row. Anywhere else they stand for a row that cannot be read.
        strays = bracket.others + [start for start, _ in bracket.pieces]
        beside_each = rows[0].size >= 16 and len(strays) == count
        before_all = count in (4, 16) and bracket.numbers < 3 and max(strays, default=0) < rows[0].start
        flaw = (
            self.not_a_number(min(strays), "a row of numbers") if strays and not (beside_each or before_all) else None
        )
        return stacked(bracket.start, rows, flaw)

    def row_of_numbers(self, bracket: _Bracket) -> Literal:
        others = bracket.others + [row.start for row in bracket.rows]
        for row in bracket.rows:
            self.keep(row)
        if bracket.numbers == 16 and len(bracket.pieces) == 1 and len(others) == 1 and not bracket.rows:  # a flag
            others = []
        flaw = self.not_a_number(min(others)) if others else None
        if bracket.keys != b"xyz" and sorted(bracket.keys) == sorted(b"xyz"):
            flaw = Flaw(bracket.start, "x, y and z in that order", ", ".join(bracket.keys.decode()))
        return Literal(bracket.start, (bracket.numbers + len(others),), bracket.pieces, bracket.numbers, flaw)

    def not_a_number(self, offset: int, wanted: str = "a plain number (code is never run)") -> Flaw:
        entry = _ENTRY.match(self.text.data, offset)
        return Flaw(offset, wanted, quoted(entry[0].strip() if entry else b""))

    def keep(self, literal: Literal) -> None:
        """As a candidate, unless it is small or mostly names."""
        if literal.numbers >= SMALLEST_TABLE and 2 * literal.numbers > literal.size * literal.repeats:
            self.found.append(literal if literal.repeats == 1 else stacked(literal.start, [literal]))

    def gather(self, name: bytes, elements: list[tuple[tuple[int, ...], Literal]]) -> None:
        """Make one table of the statements `name[0] = …` or `name.push(…)`."""
        places = {place for place, _ in elements}
        appended = places == {()}
        declared = all(place == row.shape for place, row in elements)  # as in `float name[4][3] = …`
        if len(elements) == 1 or declared or len({len(place) for place in places}) > 1:
            for _, row in elements:
                self.keep(row)
            return
        # A statement whose bracket is left open ends after those that follow it.
        first = min(row.start for _, row in elements)
        table = stacked(first, [row for _, row in sorted(elements, key=lambda element: (element[0], element[1].start))])
        if not appended:
            ranges = [(min(axis), max(axis)) for axis in zip(*places, strict=True)]
            shape = tuple(high - low + 1 for low, high in ranges)
            if len(elements) == len(places) == prod(shape) and all(low <= 1 for low, _ in ranges):
                table.shape = shape + table.shape[1:]
            else:
                table.flaw = Flaw(first, f"every element of {quoted(name)} to be set once", "gaps or repeats")
        self.keep(table)


def _is_table(bracket: _Bracket, count: int, cut_short: bool) -> bool:
    """Whether a bracket's rows belong together, if with a flaw, rather than being tables in their own right."""
    shape, alike = usual_shape(bracket.rows)
    if bracket.has_statements:
        return False
    if prod(shape) > LARGEST_ROW:  # Only the rows of a wide net are so long.
        is_row_of_points = len(shape) == 2 and shape[0] <= MAX_DEGREE + 1 and shape[1] in (3, 4)
        return is_row_of_points and alike == count and not bracket.has_keys
    if bracket.has_keys:
        return alike == count and (prod(shape) <= 16 or shape in _PATCH_SHAPES)
    if cut_short:
        return True
    if count == 2 and alike == 1:
        a, b = bracket.rows
        return abs(a.size - b.size) <= 1 or (min(len(a.shape), len(b.shape)) > 1 and a.shape[-1] == b.shape[-1])
    return 2 * alike >= count and all(row.size <= 2 * LARGEST_ROW for row in bracket.rows)


def literals(text: Text) -> tuple[list[Literal], Outline]:
    """In the file's order."""
    tree = _Tree(text)
    for start, end in stretches(text.data):
        for token in tokens(text.data, start, end):
            if token.lastgroup:
                tree.take(token.lastgroup, token)
        # The blocks that are still open end somewhere in the code that is skipped.
        while end < len(text.data) and len(tree.open) > 1:
            tree.open[-1].has_statements = True
            tree.close()
    while len(tree.open) > 1:
        tree.unmatched.append(tree.open[-1].start)
        tree.close(cut_short=True)
    tree.end_entry(tree.open[0])
    for row in tree.open[0].rows:
        tree.keep(row)
    for name, elements in tree.elements.items():
        tree.gather(name, elements)
    return sorted(tree.found, key=lambda literal: literal.start), Outline(tree.runs, next(iter(tree.unmatched), None))
