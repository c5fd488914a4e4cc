"""The syntax of a RIB file: requests, each a name and its arguments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core import Array
from ...errors import Refusal, expected, quoted
from ...text import Table, number

_TOKEN = re.compile(
    rb'(?P<comment>(?:#|//|```)[^\n]*|/\*.*?(?:\*/|\Z))|"(?P<string>[^"\\]*(?:\\.[^"\\]*)*)"|(?P<bracket>[\[\]])'
    rb'|(?P<numbers>[-+.0-9][-+.0-9eEdD\s]*(?![^\s\[\]"#]))|(?P<word>[^\s\[\]"#]+)|"',
    re.DOTALL,
)
_NAME = re.compile(rb"[A-Za-z][A-Za-z0-9]*")
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|.)", re.DOTALL)
_ESCAPED = {b"n": b" ", b"r": b" ", b"t": b" ", b"\n": b""}
#: Below this many bytes, numbers convert faster one by one.
_SHORT = 400
_NONE = np.empty(0)


class Piece(NamedTuple):
    """A string, or a run of numbers that is converted only if it is used."""

    data: bytes
    line: int
    is_string: bool

    def text(self) -> str:
        return _ESCAPE.sub(_unescaped, self.data).decode(errors="replace")

    def values(self) -> Array:
        if self.is_string:
            raise expected(self.line, "a number", f"the string {quoted(self.data)}")
        if len(self.data) > _SHORT:
            return Table(self.data.replace(b"\t", b" "), self.line).values
        rows = enumerate(self.data.split(b"\n"), self.line)
        return np.array([number(field, line) for line, row in rows for field in row.split()])


class Request:
    """Its arguments are taken in turn."""

    def __init__(self, name: str, line: int) -> None:
        self.name, self.line = name, line
        #: Each is one piece, or the pieces between two brackets.
        self.arguments: list[list[Piece]] = []
        self._taken = 0
        self._spare: Array = _NONE

    def rewound(self) -> Request:
        """Itself, with its arguments to be taken again."""
        self._taken, self._spare = 0, _NONE
        return self

    @property
    def cost(self) -> int:
        """How many short requests take as long to read."""
        return 1 + sum(1 + sum(16 + len(piece.data) for piece in pieces) for pieces in self.arguments) // _SHORT

    def strings(self) -> list[str]:
        """All its strings, wherever they stand."""
        return [piece.text() for pieces in self.arguments for piece in pieces if piece.is_string]

    def fields(self) -> list[bytes]:
        """All its arguments as they are written."""
        return [field for pieces in self.arguments for piece in pieces for field in piece.data.split()]

    def word(self, parameter: str) -> str:
        """The string after a parameter's name, or an empty one. The name may follow its type."""
        return next((value for key, value in pairwise(self.strings()) if key.split()[-1:] == [parameter]), "")

    @property
    def done(self) -> bool:
        return self._taken == len(self.arguments) and not len(self._spare)

    @property
    def at_string(self) -> bool:
        return not (self.done or len(self._spare)) and any(p.is_string for p in self.arguments[self._taken][:1])

    def _next(self, what: str) -> list[Piece]:
        if len(self._spare) or self.done:
            raise self.fault(what, "nothing more" if self.done else "a number too many")
        self._taken += 1
        return self.arguments[self._taken - 1]

    def fault(self, wanted: str, found: object) -> Refusal:
        return expected(self.line, f"{wanted} in {self.name}", found)

    def string(self, what: str) -> str:
        pieces = self._next(what)
        if not (pieces and pieces[0].is_string):
            raise self.fault(what, "numbers")
        return pieces[0].text()

    def array(self, what: str) -> Array:
        return np.concatenate([np.empty(0), *(piece.values() for piece in self._next(what))])

    def numbers(self, count: int, what: str) -> Array:
        """With or without brackets."""
        parts, size = [self._spare], len(self._spare)
        self._spare = _NONE
        while size < count:
            if self.done or self.at_string:
                raise self.fault(what, f"{size} of {count} numbers")
            parts.append(self.array(what))
            size += len(parts[-1])
        values = np.concatenate(parts)
        self._spare = values[count:]
        return values[:count]

    def number(self, what: str) -> float:
        return float(self.numbers(1, what)[0])

    def finish(self) -> None:
        if not self.done:
            raise self.fault("no more arguments", "some")

    def seek(self, *names: str) -> str | None:
        """Go to the value of the first of these parameters that is given. A name may follow its type."""
        places = {}
        while not self.done:
            declared = self.string("a parameter's name").split()
            places[declared[-1] if declared else ""] = self._taken
            self._next("a parameter's value")
        name = next((name for name in names if name in places), None)
        self._taken = self._taken if name is None else places[name]
        return name


def _unescaped(escape: re.Match[bytes]) -> bytes:
    return bytes([int(escape[1], 8)]) if len(escape[1]) == 3 else _ESCAPED.get(escape[1], escape[1])


def requests(raw: bytes) -> Iterator[Request]:
    request: Request | None = None
    opened, line, at = 0, 1, 0  # `opened` is the line of a bracket that is not closed yet
    for token in _TOKEN.finditer(raw):
        line, at = line + raw.count(b"\n", at, token.start()), token.start()
        kind = token.lastgroup
        if kind == "comment":
            continue
        if kind is None:
            raise expected(line, "a closing quote", "the end of the file")
        data = token[kind]
        if kind == "word" and not data.isascii():
            raise expected(line, "RIB as plain text", f"{quoted(data)}; binary RIB is not supported")
        if kind == "word" and not opened and _NAME.fullmatch(data) and data.lower() not in (b"nan", b"inf"):
            if request:
                yield request
            request = Request(data.decode(), line)
        elif request is None:
            raise expected(line, "a RIB request such as Patch", quoted(data))
        elif kind == "bracket":
            if (data == b"[") == bool(opened):
                raise expected(line, f"a ] for the [ on line {opened}" if opened else "a [ before it", quoted(data))
            opened = 0 if opened else line
            if opened:
                request.arguments.append([])
        elif opened:
            request.arguments[-1].append(Piece(data, line, kind == "string"))
        else:
            request.arguments.append([Piece(data, line, kind == "string")])
    if opened:
        raise expected(line, f"a ] for the [ on line {opened}", "the end of the file")
    if request:
        yield request
