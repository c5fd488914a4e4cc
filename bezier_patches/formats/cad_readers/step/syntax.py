"""The syntax of ISO 10303-21: statements, lists of parameters, and strings."""

from __future__ import annotations

import re
from itertools import accumulate
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple, TypeAlias

from ...errors import expected
from ...text import Text

#: A token as it is written, or a list. A typed value, such as LENGTH_MEASURE(1.), is the token inside it.
Value: TypeAlias = "str | list[Value]"

_START = re.compile(rb"ISO-10303-21;|HEADER;FILE_")
_END = "END-ISO-10303-21"
#: The first statement at the start of a line, where a title or the fence of a pasted block may stand before it
_LATER_START = re.compile(rb"^[ \t]*ISO-10303-21[ \t]*;", re.MULTILINE | re.IGNORECASE)
_COMMENT = rb"/\*.*?(?:\*/|\Z)|//[^\n]*"
#: A quote is doubled inside a string, except as the letter that \S\ shifts.
_STRING_OR_COMMENT = re.compile(rb"'[^']*(?:(?:''|(?<=\\S\\)'(?!\s*[,)]))[^']*)*(?:'|\Z)|" + _COMMENT, re.DOTALL)
_RUN = re.compile(r"([^()]*)([()]?)")
_SPACES = b" \t\n\r"
_UPPER = bytes.maketrans(ascii_lowercase.encode(), ascii_uppercase.encode())
_ESCAPE = re.compile(
    r"\\(?:(\\)|S\\(.)|P([A-I])\\|X\\([0-9A-F]{2})|X2\\((?:[0-9A-F]{4})*)\\X0\\|X4\\((?:[0-9A-F]{8})*)\\X0\\|[NF]\\)",
    re.IGNORECASE,
)
#: How far into a file its first statement is looked for, past comments
_HEAD = 2**16


class Statements(NamedTuple):
    #: In upper case, without spaces or comments. A string is a quote and its index in `strings`.
    texts: list[str]
    lines: list[int]
    strings: list[bytes]


def claims(text: Text) -> bool:
    return _start(text.raw) is not None


def _start(raw: bytes) -> int | None:
    """Where the statements start, if they do."""
    later = _LATER_START.search(raw, 0, _HEAD)
    for at in (0, later.start()) if later else (0,):
        if _START.match(re.sub(_COMMENT, b"", raw[at:_HEAD], flags=re.DOTALL).translate(_UPPER, _SPACES)):
            return at
    return None


def statements(raw: bytes) -> Statements:
    """Split a file. A line may break anywhere, even inside a token, so all spaces outside strings are dropped."""
    strings = [b""]

    def lifted(match: re.Match[bytes]) -> bytes:
        if (found := match[0]) == b"''":
            return b"'0"
        breaks = b"\n" * found.count(b"\n")
        if found.startswith(b"/"):
            return breaks
        strings.append(found[1:-1])
        return b"'%d%b" % (len(strings) - 1, breaks)

    if (start := _start(raw)) is None:
        raise expected(1, "ISO-10303-21; at the start of a STEP file", "other text")
    data = b"\n" * raw.count(b"\n", 0, start) + _STRING_OR_COMMENT.sub(lifted, raw[start:])
    compact = re.sub("#0+(?=[0-9])", "#", data.translate(_UPPER, _SPACES).decode("latin-1"))
    # A file that lacks only its last statement has lost nothing.
    if f";{_END}" not in compact and not (compact.rstrip(";").endswith(";ENDSEC") and ";#" in compact):
        last = raw.rstrip().count(b"\n") + 1
        raise expected(last, f"{_END}; at the end of a STEP file", "a file that is cut short")
    pieces = data.split(b";")
    ends = accumulate(piece.count(b"\n") for piece in pieces)
    lines = [end + 1 - piece.lstrip().count(b"\n") for end, piece in zip(ends, pieces, strict=True)]
    return Statements(compact.partition(f";{_END}")[0].split(";"), lines, strings)


def records(text: str) -> dict[str, list[Value]] | None:
    """The parameters of A(...), or of each part of (A(...)B(...)). It is None if the brackets do not match."""
    name, _, rest = text[:-1].partition("(")
    if "(" not in rest and ")" not in rest:
        return {name: [*filter(None, rest.split(","))]}
    found: dict[str, list[Value]] = {}
    outside: list[Value] = []
    current = outside
    stack: list[tuple[str, list[Value]]] = []
    for run, bracket in _RUN.findall(text if name else rest):
        tokens = run.split(",")
        name = tokens.pop() if bracket == "(" else ""
        current += filter(None, tokens)
        if bracket == "(":
            stack.append((name, current))
            current = []
        elif bracket and stack:
            name, outer = stack.pop()
            if stack:
                outer.append(current[0] if name and len(current) == 1 else current)
            else:
                found[name] = current
            current = outer
        elif bracket:
            return None
    return None if stack or outside or not found else found


def decoded(string: bytes) -> str:
    """What stands between a string's quotes, as text. A backslash that starts no escape is kept, as in a path."""
    page = "iso8859-1"

    def letters(match: re.Match[str]) -> str:
        nonlocal page
        backslash, shifted, new_page, byte, narrow, wide = match.groups("")
        if new_page:
            page = f"iso8859-{ord(new_page.upper()) - ord('A') + 1}"
        if shifted:
            return bytes([ord(shifted) % 128 + 128]).decode(page, "replace")
        coding = "latin-1" if byte else "utf-16-be" if narrow else "utf-32-be"
        return backslash + bytes.fromhex(byte + narrow + wide).decode(coding, "replace")

    return _ESCAPE.sub(letters, string.translate(None, b"\r\n").decode(errors="replace").replace("''", "'"))
