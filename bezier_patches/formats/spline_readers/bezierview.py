"""BezierView: for each patch a kind, its degrees and its points, v fastest. `group` lines name what follows."""

from __future__ import annotations

import re
from bisect import bisect
from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from ...core import MAX_DEGREE, Array
from ..errors import PastLimit, Refusal, expected
from ..parsed import V_FASTEST, Parsed
from ..text import Text
from .collecting import Collection, refusing
from .cursor import Cursor


class _Kind(NamedTuple):
    triangular: bool
    degrees: int  # how many the header gives for a net
    dimension: int
    normals: bool = False


_POLYHEDRON = 1
_KINDS = {
    3: _Kind(True, 1, 3),
    4: _Kind(False, 1, 3),
    5: _Kind(False, 2, 3),
    8: _Kind(False, 2, 4),
    9: _Kind(True, 1, 3, normals=True),
    10: _Kind(False, 2, 3, normals=True),
    11: _Kind(True, 1, 4),
}
_GROUP = re.compile(rb'(?im)^[ \t"]*group[ \t,;]+[0-9]+([^\n]*)')
_GROUP_AND_KIND = re.compile(rb"(?im)^[ \t]*group[ \t]+[0-9]+\b[^\n]*\n\s*(?:[1-9]|1[01])\s")
_COMMENT = re.compile(rb"[ \t](?:#|//|/\*)")
#: Starts that no BPT has: a kind and one degree on two lines, homogeneous points, or a second kind and its degrees.
_START = re.compile(
    rb"\s*(?:[3-589]|1[01])[ \t]*\n\s*[0-9]+(?:[ \t]+[0-9]+)?[ \t]*\n"
    rb"\s*(?:\S+(?:[ \t]+\S+){2,3}[ \t]*\n\s*){3,1089}(?:[3-589]|1[01])[ \t]*\n\s*[0-9]+(?:[ \t]+[0-9]+)?[ \t]*\n"
    rb"|\s*(?:[34]|11)[ \t]*\n\s*[0-9]+[ \t]*\n\s*\S+(?:[ \t]+\S+){2,3}[ \t]*\n"
    rb"|\s*8[ \t]*\n\s*[0-9]+[ \t]+[0-9]+[ \t]*\n\s*(?:\S+[ \t]+){3}\S+[ \t]*\n"
    rb"|\s*(?:[58][ \t]+[0-9]+[ \t]+[0-9]+[ \t]*\n\s*(?:\S+(?:[ \t]+\S+){2,3}[ \t]*(?:\n\s*|\Z)){4,1089}?){2}"
)


def has_groups(text: Text) -> bool:
    return bool(_GROUP_AND_KIND.search(text.data, 0, 1 << 18))


def claims(text: Text) -> bool:
    return has_groups(text) or bool(_START.match(text.data, text.title_end, 1 << 18)) or _starts_with_polyhedron(text)


def _starts_with_polyhedron(text: Text) -> bool:
    """Its header is also that of a BPT with one patch, so its faces must show what it is."""
    try:
        if text.table.head(1) != [_POLYHEDRON]:
            return False
        cursor = Cursor(text.table)
        cursor.take(1, "a kind")
        return _skip_polyhedron(cursor) and cursor.starts_line
    except Refusal:
        return False


def parse(text: Text) -> Parsed:
    return _read(text, strict=False)


def fitting(text: Text) -> Parsed | None:
    """The reading of a file that does not say what it is, if its headers have lines of their own and look alike."""
    try:
        if (first := text.table.head(1)) and (first[0] in _KINDS or first[0] == _POLYHEDRON):
            return _read(text, strict=True)
    except PastLimit:
        raise
    except Refusal:
        pass
    return None


def _read(text: Text, strict: bool) -> Parsed:
    group_lines, names = _groups(text)
    cursor = Cursor((Text(_GROUP.sub(b"", text.data)) if group_lines else text).table)
    found = Collection(text, V_FASTEST)
    layouts = set()
    patches: list[tuple[Array, int, int]] = []  # a net (m + 1, n + 1, D) or a triangle (K, D); its degree; its line
    while not cursor.done:
        line, starts_line = cursor.line, cursor.starts_line
        code = float(cursor.take(1, "a kind")[0])
        if code == _POLYHEDRON:
            _skip_polyhedron(cursor)
            found.omitted["polyhedra"].append(line)
            continue
        if code not in _KINDS:
            raise expected(line, "a BezierView kind (1, 3, 4, 5, 8, 9, 10 or 11)", f"{code:.15g}")
        kind = _KINDS[int(code)]
        layouts.add(cursor.starts_line)
        degrees = [cursor.whole("a degree", 1, MAX_DEGREE) for _ in range(kind.degrees)]
        of_normals = [cursor.whole("a degree", 0, MAX_DEGREE) for _ in range(kind.degrees * kind.normals)]
        if strict and not (starts_line and cursor.starts_line and len(layouts) == 1):
            raise expected(line, "a kind and its degrees on lines of their own", "other numbers")
        m, n, count = degrees[0], degrees[-1], _point_count(kind, degrees)
        found.reserve(1, (m + 1) * (n + 1) * kind.dimension, line)
        values = cursor.take(count * kind.dimension, f"{count} points in the patch that starts on line {line}")
        patches.append((values.reshape(count, -1) if kind.triangular else found.grid(values, m + 1, n + 1), m, line))
        if kind.normals:
            cursor.take(3 * _point_count(kind, of_normals), f"the normals of the patch that starts on line {line}")
            found.omitted["nets of normals (the surface's own are used)"].append(line)
    if not patches and (polyhedra := found.omitted.get("polyhedra")):
        raise expected(polyhedra[0], "patches", "only polygons (BezierView's kind 1, a polyhedron)")
    # A square patch cannot be given equal corner weights, so triangles that may meet an unequal one keep theirs.
    even_out = not any(net.shape[2:] == (4,) and np.ptp(net[[0, -1]][:, [0, -1], 3]) for net, _, _ in patches)
    for net, degree, line in patches:
        with refusing(line):
            square = net if net.ndim == 3 else _squared(_evened(net, degree) if even_out else net, degree)
        found.add(square[None], line, names[bisect(group_lines, line)])
    return found.parsed()


def _groups(text: Text) -> tuple[list[int], list[str]]:
    """The lines that start a group; and the name before the first, and after each."""
    lines = [text.line_at(group.start()) for group in _GROUP.finditer(text.data)]
    rows = text.raw.split(b"\n") if lines else []
    names, known = [""], dict[bytes, str]()
    for line in lines:
        # From the raw text, since a name may look like a comment.
        group = _GROUP.match(rows[line - 1])
        number = rows[line - 1][: group.start(1)].split()[-1] if group else b""
        name = _COMMENT.split(group[1])[0].strip(b' \t,;"').decode(errors="replace") if group else ""
        known[number] = name or known.get(number) or f"group {number.decode(errors='replace')}"
        names.append(known[number])
    return lines, names


def _point_count(kind: _Kind, degrees: list[int]) -> int:
    return comb(degrees[0] + 2, 2) if kind.triangular else (degrees[0] + 1) * (degrees[-1] + 1)


def _skip_polyhedron(cursor: Cursor) -> bool:
    """Pass over one, and say whether it has faces and they are all polygons of its vertices."""
    vertices, faces = cursor.whole("a polyhedron's vertex count", 3), cursor.whole("a face count", 0)
    cursor.take(3 * vertices, f"a polyhedron's {vertices} vertices")
    sound = faces > 0
    for _ in range(faces):
        corners = cursor.take(cursor.whole("a face's corner count"), "a face's corners").tolist()
        sound = sound and len(corners) >= 3 and all(0 <= corner <= vertices and corner % 1 == 0 for corner in corners)
    return sound


def _evened(points: Array, degree: int) -> Array:
    """The same triangle with corner weights of 1, so that neighbours have the same parameters along a side.

    Multiplying point (i, j, k) by a^i b^j c^k only changes a rational triangle's parameters.
    """
    if points.shape[1] == 3 or not ((corners := points[[-1, degree, 0], 3]) > 0).all():
        return points
    powers = np.array([(i, j, degree - i - j) for i in range(degree + 1) for j in range(degree + 1 - i)])
    return points / np.prod(corners ** (powers / degree), axis=1, keepdims=True)


def _squared(points: Array, degree: int) -> Array:
    """A triangle's rows of d + 1, d, ... 1 points -> the net (d + 1, d + 1, D) of the same surface.

    At the barycentric point (u, (1 - u)(1 - v), (1 - u)v) the triangle is the sum of B(i, d; u) times row i as a curve
    in v. So each row is raised to degree d, the last becomes a pole, and the three sides keep their control points.
    """
    rows = np.split(points, np.cumsum(np.arange(degree + 1, 1, -1)))
    return np.stack([_elevation(len(row) - 1, degree) @ row for row in rows])


@cache
def _elevation(low: int, high: int) -> Array:
    """(high + 1, low + 1)"""
    return np.array(
        [
            [comb(low, j) * comb(high - low, i - j) / comb(high, i) if j <= i else 0 for j in range(low + 1)]
            for i in range(high + 1)
        ]
    )
