"""The records of a file, section by section, and the fields that they hold.

A record has 72 columns of data, its section's letter and its number. Text that is not ASCII makes bytes and columns
differ, so a record's last columns are counted from its end.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ....errors import Refusal, expected, quoted
from ....text import Text

_LETTERS = b"SGDPT"
#: A title may come before it. An editor may have stripped its blanks, or made a character up to four bytes long.
_FIRST = re.compile(rb"(?<![^\r\n])(?:(?:[^\r\n]{64,288}?)?([SGC])[ \t0]{6}1|[^\r\n]{72}S1[ \t]*[\r\n])")
_NUMBERED = re.compile(rb"[SGDPT][ 0-9]{6}[0-9]")
_LOOSELY_NUMBERED = re.compile(rb"([SGDPT]) *([0-9]{0,7})\Z")
_STRING = re.compile(rb" *([0-9]{1,9})H")


class Section(NamedTuple):
    #: Each without its letter and number
    records: list[bytes]
    lines: list[int]


class Delimiters(NamedTuple):
    field: bytes
    end: bytes


def claims(text: Text) -> bool:
    return bool(_FIRST.search(text.head.removeprefix(codecs.BOM_UTF8)))


def sections(data: bytes) -> tuple[Section, Section, Section]:
    """The global, directory and parameter sections."""
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\t", b" ")
    first = _FIRST.search(data[:4096])
    if first and first[1] == b"C":
        raise expected(1, "IGES in records of 80 columns", "its compressed form")
    found: dict[int, Section] = {}
    line = 1
    for letter, group in groupby(_records(data, first.start() if first else 0), key=lambda each: each[1][-8]):
        lines, records = zip(*group, strict=True)
        if any(later in found for later in _LETTERS[_LETTERS.index(letter) :]):
            raise expected(lines[0], "the sections S, G, D, P and T in that order", f"{chr(letter)} out of its place")
        line, number = lines[-1], records[-1][-7:].strip()
        if letter in b"DP" and number.isdigit() and int(number) > len(records):
            raise expected(line, f"{int(number)} records in section {chr(letter)}", f"{len(records)}: some are missing")
        found[letter] = Section([record[:-8] for record in records], list(lines))
        if letter == _LETTERS[-1]:
            header, directory, parameters = (found.get(each, Section([], [])) for each in b"GDP")
            return header, directory, parameters
    raise _cut_short(line)


def _cut_short(line: int) -> Refusal:
    return expected(line, "the terminate record of IGES", "the end of the file: it is cut short")


def _records(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Each has its line, and ends in its letter and seven columns. What follows the terminate record is ignored."""
    lines = data.rstrip().splitlines()
    skipped = len(data[:start].splitlines())
    for line, text in enumerate(lines[skipped:], skipped + 1):
        for record in (text,) if len(text) < 160 else _run_together(text):
            if len(record) != 80 or record[72] not in _LETTERS or not record.isascii():
                remarked = record[80:81] == b" " and record[:80].isascii() and _NUMBERED.match(record, 72)
                if not (record := record[:80] if remarked else record.rstrip()):
                    continue
                if not (tail := _LOOSELY_NUMBERED.search(record[-16:])):
                    if line == len(lines) and text.rstrip().endswith(record):
                        raise _cut_short(line)
                    raise expected(line, "an IGES record with its section in column 73", quoted(record))
                record = record[: -len(tail[0])] + tail[1] + tail[2].rjust(7)
            yield line, record
            if record[-8] == _LETTERS[-1]:
                return


def _run_together(text: bytes) -> Iterator[bytes]:
    """The records of a line that may hold many."""
    start = 0
    while tail := _NUMBERED.search(text, start + (72 if text[start : start + 80].isascii() else 64), start + 296):
        yield text[start : tail.end()]
        start = tail.end()
    yield text[start:]


def delimiters(header: bytes) -> Delimiters:
    """The global section's first two fields, each a string of one character or empty."""
    rest = header.lstrip()
    field, rest = (rest[2:3], rest[3:]) if rest.startswith(b"1H") else (b",", rest)
    rest = rest.lstrip()[1:].lstrip()
    return Delimiters(field or b",", (rest[2:3] if rest.startswith(b"1H") else b"") or b";")


def fields(data: bytes, marks: Delimiters) -> list[bytes | str]:
    """Numbers as they are spelt, and strings as text. A comment may follow the last."""
    if b"H" not in data:
        return [*data.partition(marks.end)[0].split(marks.field)]
    delimiter = re.compile(b"[%s]|\\Z" % re.escape(marks.field + marks.end))
    found: list[bytes | str] = []
    start = 0
    while True:
        string = _STRING.match(data, start)
        stop = _string_end(data, string.end(), int(string[1]), marks) if string else start
        mark = next(delimiter.finditer(data, stop))
        found.append(data[string.end() : stop].decode(errors="replace") if string else data[start : mark.start()])
        if mark[0] != marks.field:
            return found
        start = mark.end()


def _string_end(data: bytes, start: int, count: int, marks: Delimiters) -> int:
    """The count is of characters or of bytes, as the writer's encoding had it. A delimiter follows the right one."""
    in_bytes = min(start + count, len(data))
    if data[start:in_bytes].isascii():
        return in_bytes
    characters = data[start : start + 4 * count].decode(errors="surrogateescape")[:count]
    in_characters = start + len(characters.encode(errors="surrogateescape"))
    # A dash or a space that was made plain has lost up to two bytes.
    for stop in (in_bytes, in_characters, *range(in_bytes - 1, max(start, in_bytes - 9), -1)):
        if data[stop : stop + 72].lstrip()[:1] in marks:
            return stop
    return in_characters
