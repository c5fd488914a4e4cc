"""The values of the sizes in a program: sums and products of whole numbers and of constants."""

from __future__ import annotations

import re
from itertools import islice
from math import prod

from ...text import Text

#: Each name costs a search of the whole file.
_MOST_NAMES = 32
_MOST_DEFINITIONS = 16
_LONGEST_EXPRESSION = 80
_NAME = re.compile(rb"\b[A-Za-z_][\w.]*")
_BRACKETS = re.compile(rb"\(([^()]*)\)")
_SUM = re.compile(rb"[0-9]{1,9}(?:[-+*][0-9]{1,9})*")


class Constants:
    def __init__(self, text: Text) -> None:
        self._text = text
        self._known: dict[bytes, int | None] = {}

    def value(self, expression: bytes) -> int | None:
        """None if it takes more than arithmetic to tell."""
        if len(expression) > _LONGEST_EXPRESSION:
            return None
        expression = _NAME.sub(lambda name: _written(self._named(name[0].rpartition(b".")[2])), expression)
        while _BRACKETS.search(expression):
            expression = _BRACKETS.sub(lambda inner: _written(_sum(inner[1])), expression)
        return _sum(expression)

    def _named(self, name: bytes) -> int | None:
        """A name that is given several values has none."""
        if name and name not in self._known and len(self._known) < _MOST_NAMES:
            self._known[name] = None  # This ends a definition that refers to itself.
            values = {self.value(expression) for expression in self._definitions(name)}
            self._known[name] = values.pop() if len(values) == 1 else None
        return self._known.get(name)

    def _definitions(self, name: bytes) -> list[bytes]:
        macro = rb"define[ \t]+%b[ \t]+([^\n]{1,200}?)(?=/[/*]|\n)" % name
        assignment = rb"%b(?<!\w%b)[ \t]*(?::[ \t]*\w*[ \t]*)?=(?!=)([^;,}\n]{1,200})" % (name, name)
        found = list(islice(re.finditer(macro, self._text.raw), _MOST_DEFINITIONS))
        return [one[1] for one in found or islice(re.finditer(assignment, self._text.data), _MOST_DEFINITIONS)]


def _written(value: int | None) -> bytes:
    return b"?" if value is None else b"%d" % value


def _sum(expression: bytes) -> int | None:
    expression = b"".join(expression.split())
    if not _SUM.fullmatch(expression):
        return None
    total = sum(prod(map(int, term.split(b"*"))) for term in expression.replace(b"-", b"+-").split(b"+"))
    return total if 0 <= total < 10**9 else None
