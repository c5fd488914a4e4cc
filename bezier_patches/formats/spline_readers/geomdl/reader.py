"""The JSON of geomdl (NURBS-Python): B-spline surfaces with Cartesian points, v fastest, and their weights apart."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress

from ....core import MAX_DEGREE, Array
from ...errors import expected, quoted
from ...parsed import TRIMS, V_FASTEST, Parsed
from ...text import Text
from ..collecting import Collection, Direction, in_space, whole
from .members import member, numbers, weighted
from .trims import trims_of

_START = re.compile(rb'(?m)^[ \t]*\{(?=\s*(?:["#]|//))')
#: Strings, and what hand editing adds between them: comments, and numbers such as +.5
_LOOSE = re.compile(
    rb'"[^"\\]*(?:\\.[^"\\]*)*"?|(?P<comment>(?:#|//|```)[^\n]*)|(?P<number>[-+.0-9][-+.0-9eEdD]*)', re.DOTALL
)
_SHAPE = re.compile(rb'"shape"\s*:\s*\{')


def claims(text: Text) -> bool:
    return bool(_start(text) and _SHAPE.search(text.raw) and re.search(rb'"(?:knotvector|degree)', text.raw))


def parse(text: Text) -> Parsed:
    shape = member(_document(text), "shape", 1)
    items = member(shape, "data", 1)
    if not isinstance(kind := member(shape, "type", 1), str):
        raise expected(1, 'a word in "type"', "something else")
    if kind != "surface":
        raise expected(1, "a shape of the type 'surface'", quoted(kind.encode(errors="replace")))
    if not isinstance(items, list):
        raise expected(1, 'a list of surfaces in "data"', "something else")
    found, lines = Collection(text, V_FASTEST), _surface_lines(text.raw)
    for item in items:
        line = next(lines, 1)
        u, v = _direction(item, "u", line), _direction(item, "v", line)
        points = found.grid(_points(item, u.size * v.size, line), u.size, v.size)
        name, trims = item.get("name"), item.get("trims")
        name = name.encode(errors="replace").decode() if isinstance(name, str) else ""
        surface, trims = found.piecewise(points, u, v, line), trims.get("data") if isinstance(trims, dict) else trims
        if trims and text.trim:
            regions, outside, faults = trims_of(trims, line)
            found.add_trimmed(surface, regions, line, name, outside=outside, faults=faults)
            continue
        found.add(surface.nets, line, name)
        if trims:
            found.omitted[TRIMS].append(line)
    return found.parsed()


def _document(text: Text) -> object:
    start = found.start() if (found := _start(text)) else 0
    data = b"\n" * text.raw.count(b"\n", 0, start) + text.raw[start:]
    try:
        with suppress(json.JSONDecodeError):
            return _decoded(data)
        return _decoded(_LOOSE.sub(_tightened, data))
    except json.JSONDecodeError as error:
        raise expected(error.lineno, "JSON", f"a fault ({error.msg})") from None
    except RecursionError:
        raise expected(1, "geomdl's JSON", "lists nested too deeply") from None


def _start(text: Text) -> re.Match[bytes] | None:
    """The first brace, after any title."""
    return _START.search(text.head)


def _decoded(data: bytes) -> object:
    return json.loads(data.decode(errors="replace"), parse_int=float, strict=False)


def _tightened(token: re.Match[bytes]) -> bytes:
    if token["number"]:
        with suppress(ValueError):
            return json.dumps(float(token[0].lower().replace(b"d", b"e"))).encode()
    return b"" if token["comment"] else token[0]


def _surface_lines(raw: bytes) -> Iterator[int]:
    """The JSON parser keeps no lines, so a surface is placed by a key that only surfaces have."""
    line, at = 1, 0
    for key in re.finditer(rb'"degree_u"\s*:', raw):
        line, at = line + raw.count(b"\n", at, key.start()), key.start()
        yield line


def _direction(item: object, axis: str, line: int) -> Direction:
    return Direction(
        whole(float(numbers(item, f"size_{axis}", 0, line)), line, "a point count", 2),
        whole(float(numbers(item, f"degree_{axis}", 0, line)), line, "a degree", 1, MAX_DEGREE),
        numbers(item, f"knotvector_{axis}", 1, line),
    )


def _points(item: object, count: int, line: int) -> Array:
    """(count, 3), or homogeneous (count, 4)"""
    net = member(item, "control_points", line)
    points = numbers(net, "points", 2, line)
    if points.shape not in ((count, 2), (count, 3)):
        raise expected(line, f"{count} points of 2 or 3 coordinates", "{} of {}".format(*points.shape))
    return weighted(in_space(points, rational=False), net, line)
