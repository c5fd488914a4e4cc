"""One tokenizer for the array literals of C, JavaScript, Python, Rust and their kin.

A run of numbers, or of rows of numbers, is a single token, so that a large table costs few steps in Python.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

#: Loose on purpose: `Table` refuses what only starts like a number, and names its line.
_NUMBER = rb"(?:[-+]\s*)?\.?[0-9][\w.]*(?:[-+](?<=[eEdD].)\w+|)"
_NEXT = rb"\s*,\s*" + _NUMBER
#: The regular expression engine keeps a record of every repeat.
_LONGEST_RUN = 1024


#: The kinds of token that are runs of rows
ROW_SHAPES = {"four_points": (4, 3), "triples": (3,), "quadruples": (4,), "sixteens": (16,)}


def _inside(shape: tuple[int, ...]) -> bytes:
    """A row from after its opening bracket."""
    entry = rb"[\[{(]" + _inside(shape[1:]) if shape[1:] else _NUMBER
    return rb"\s*" + rb"\s*,\s*".join([entry] * shape[0]) + rb"\s*(?:,\s*|)[\]})]"


def _rows(kind: str) -> bytes:
    """Neighbours in a list, such as `vec3(0, 0, 1), vec3(0, 1, 1)`, that all open alike."""
    name, row = kind.encode(), _inside(ROW_SHAPES[kind])
    opening = rb"(?P<%b_opening>(?:new |)(?:[A-Za-z_][\w.:]{0,60}!? ?|)[\[{(])" % name
    return rb"(?P<%b>%b%b(?:\s*,\s*(?P=%b_opening)%b){0,%d})" % (name, opening, row, name, row, _LONGEST_RUN)


_KINDS = {
    "numbers": rb"%b(?:%b){0,%d}(?=\s*[,;\]})])" % (_NUMBER, _NEXT, _LONGEST_RUN),
    "comma": rb"[,;]",
    "close": rb"[\]})]",
    # A cast, the empty brackets of a type, or a comment of Lua, Haskell or Ada
    "nothing": rb"\((?:GL)?(?:float|double|int)\)|\[,*\]|(?<![\w)\]])--[ \t-][^\n]*",
    "open": rb"[\[{(]",
    "element": rb"(?P<array>[A-Za-z_][\w.]{0,80})(?P<subscripts>(?:\[ *[0-9]{1,9} *\]){1,3})\s*(?:=(?!=)|\.set(?=\())",
    "append": rb"(?P<list>[A-Za-z_][\w.]{0,80})\.(?:push|push_back|emplace_back|append|[aA]dd)(?= ?\()",
    "key": rb":=|=>?|:(?!:)",
    "word": rb"""[\w.]+|::|"[^"\n]{0,200}"|'[^'\n]{0,200}'|[!&<>@$]""",
    "operator": rb"\S",
}
_TOKEN = re.compile(
    rb"(?<=[,\[{(])\s*(?:%b)(?=\s*[,\]})])|\s*(?:%b|\Z)"
    % (
        b"|".join(map(_rows, ROW_SHAPES)),
        b"|".join(b"(?P<%b>%b)" % (kind.encode(), pattern) for kind, pattern in _KINDS.items()),
    )
)
_LONG_SUFFIX = re.compile(rb"_?[fiu](?:8|16|32|64|size)\b|[dD](?![-+0-9])")
_SPACED_SIGN = re.compile(rb"([-+])(\s+)")
_SUFFIX_INSIDE = re.compile(rb"f[0-9.]")
_TO_SPACES = bytes.maketrans(b"[]{}(),\t", b" " * 8)


def tokens(data: bytes, start: int, end: int) -> Iterator[re.Match[bytes]]:
    """A token's kind is its `lastgroup`, which is None at the end of the text."""
    return _TOKEN.finditer(data, start, end)


def fields(token: re.Match[bytes], kind: str) -> bytes:
    """The text of a run of rows, without the names of their constructors."""
    return token[kind].replace(token[kind + "_opening"], b" ")


def plain(numbers: bytes) -> bytes:
    """Numbers as a `Table` takes them: no punctuation, no suffix of a type, no space after a sign."""
    numbers = numbers.translate(_TO_SPACES).replace(b"- ", b"-")
    if any(mark in numbers for mark in (b"- ", b"-\n", b"+ ", b"+\n")):
        numbers = _SPACED_SIGN.sub(rb"\2\1", numbers)
    if any(mark in numbers for mark in b"dDiu") or _SUFFIX_INSIDE.search(numbers):
        numbers = _LONG_SUFFIX.sub(b"", numbers)
    numbers += b" "
    for suffix in (b"f", b"F", b"l", b"L", b"u", b"U"):
        if suffix in numbers:
            numbers = numbers.replace(suffix + b" ", b" ").replace(suffix + b"\n", b"\n")
    return numbers
