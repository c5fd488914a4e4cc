"""GoTools .g2: objects that each start with a class, a version and a count of extra numbers."""

from __future__ import annotations

import re
from contextlib import suppress
from math import prod

import numpy as np

from ....core import Array
from ...errors import Refusal, expected
from ...parsed import TRIMS, Parsed
from ...text import Table, Text
from ..collecting import Collection
from ..cursor import Cursor
from .curves import CURVES, Unsupported, read_curve, read_direction, read_loops
from .faces import face
from .surfaces import SURFACES, read_surface

_SURFACE, _TRIMMED, _VOLUME = 200, 210, 700
_OTHERS = {
    **dict.fromkeys((100, 110, 111, 120, 130, 140, 150, 160, 170), "curves"),
    **dict.fromkeys((211, 220, 230, 240, 291, 293, 294), "surfaces of classes that are not supported"),
    **dict.fromkeys((300, 310, 320, 330, 340, 350, 360, 500, 510), "polygons"),
    **dict.fromkeys((400, 410), "point and line clouds"),
    **dict.fromkeys((700, 701, 702, 710, 720, 721, 722, 723, 724, 793), "volumes"),
}
_CLASSES = (_TRIMMED, *SURFACES, *_OTHERS)
_HEADER = re.compile(
    rb'[\s,;"]*([0-9]{3})[ \t,;"]+1[ \t,;"]+0[ \t,;"]+'
    rb'(?:0[ \t,;"]*(?:\n|\Z)|0\s+[23]\s+[01]\s|0\s+2[05-9][012]\s+[23]\s|[1-4]\s)'
)


def claims(text: Text) -> bool:
    header = _HEADER.match(text.data, text.title_end)
    if header is None or int(header[1]) not in _CLASSES:
        return False
    # A row of control points may start the same way, but has no line of two numbers (dimension, rational) after it.
    return int(header[1]) == _SURFACE or bool((text.table.sizes[:2] % 3).any())


def parse(text: Text) -> Parsed:
    cursor, found = Cursor(text.table), Collection(text)
    headers = _header_starts(text.table)
    while not cursor.done:
        line = cursor.line
        code, major, minor = cursor.take(3, "a GoTools header such as 200 1 0 0").tolist()
        if (major, minor) != (1, 0) or code % 1 or code < 100:
            raise expected(line, "a GoTools header such as 200 1 0 0", f"{code:.15g} {major:.15g} {minor:.15g}")
        cursor.take(cursor.whole("a count of colour values", 0), "a colour")
        if code == _TRIMMED or code in SURFACES:
            try:
                _add_surface(cursor, found, int(code), line, text.trim)
                continue
            except Unsupported as error:
                found.omitted[f"trimmed surfaces that use class {error.args[0]}, which is not supported"].append(line)
        else:
            found.omitted[_OTHERS.get(int(code), "objects of unknown classes")].append(line)
            if _passed_over(cursor, int(code)):
                continue
        cursor.at = int(headers[np.searchsorted(headers, cursor.at)])
    return found.parsed()


def _add_surface(cursor: Cursor, found: Collection, code: int, line: int, trim: bool) -> None:
    surface = read_surface(cursor, found, cursor.whole("a surface's class") if code == _TRIMMED else code, line)
    loops = read_loops(cursor, found) if code == _TRIMMED else []
    if (made := face(surface, loops, found, line, trim)) is None:
        found.omitted["unbounded surfaces"].append(line)
    elif loops and trim:
        found.add_trimmed(made[0], [made[1]], line)
    else:
        found.add(made[0].nets, line)
        if loops:
            found.omitted[TRIMS].append(line)


def _passed_over(cursor: Cursor, code: int) -> bool:
    """Skip a curve or a volume by its counts, which is safer than a search: a point may look like a header."""
    start = cursor.at
    with suppress(Refusal):
        if code == _VOLUME:
            width = cursor.whole("a dimension") + cursor.whole("a rational flag", 0, 1)
            cursor.take(width * prod(read_direction(cursor).size for _ in range(3)), "points")
        elif code in CURVES:
            read_curve(cursor, code)
        following = cursor.table.values[cursor.at : cursor.at + 3].tolist()
        if cursor.at > start and (cursor.done or following[1:] == [1, 0]):
            return True
    cursor.at = start
    return False


def _header_starts(table: Table) -> Array:
    """Where the lines that look like headers start, and the end of the table."""
    rows = np.flatnonzero(table.sizes >= 4)
    starts, sizes = table.starts[rows], table.sizes[rows]
    code, major, minor, extra = (table.values[starts + k] for k in range(4))
    # A colour of four numbers may be on the next line, and the object itself on the same one.
    fits = np.isin(code, _CLASSES) & (major == 1) & (minor == 0) & ((sizes == 4 + extra) | np.isin(extra, (0, 4)))
    return np.append(starts[fits], len(table))
