"""IGES 5.3 text: a named group of B-spline surfaces that face outward, for each body. It has no shared edges."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.geometry import cartesian, homogeneous, is_rational
from .brep import Brep, Face, knots_of
from .document import PROGRAM, Document, TooLarge, knot, real

_UNIT_FLAGS = {"in": 1, "mm": 2, "ft": 4, "mi": 5, "m": 6, "km": 7, "mil": 8, "um": 9, "cm": 10}
#: Records are numbered in seven columns.
MAX_RECORDS = 9_999_999
_SURFACE, _GROUP, _NAME = (128, 0), (402, 7), (406, 15)
#: Status numbers: visible geometry that stands alone, that belongs to a group, and that is part of another entity
_ALONE, _MEMBER, _PART = "00000000", "00020000", "00010000"


class _Entity(NamedTuple):
    kind: tuple[int, int]  # its type and form
    status: str
    records: list[str]


def write_iges(brep: Brep, document: Document) -> Iterator[str]:
    entities = _entities(brep, document.name)
    if sum(len(entity.records) for entity in entities) > MAX_RECORDS:
        raise TooLarge(f"more than {MAX_RECORDS:,} lines")
    directory: list[str] = []
    parameters: list[str] = []
    for (kind, form), status, records in entities:
        owner = len(directory) + 1
        directory.append(_fields(kind, len(parameters) + 1, 0, 0, 0, 0, 0, 0, status))
        directory.append(_fields(kind, 0, 0, len(records), form, "", "", "", 0))
        parameters += [f"{record:64}{owner:8}" for record in records]
    sections = {"S": [PROGRAM], "G": _records(_global(brep, document), 72), "D": directory, "P": parameters}
    sections["T"] = ["".join(f"{letter}{len(lines):7}" for letter, lines in sections.items())]
    for letter, lines in sections.items():
        yield from (f"{line:72}{letter}{number:7}\n" for number, line in enumerate(lines, 1))


def hollerith(text: str) -> str:
    r"""Text behind its length. IGES has only printable ASCII and no escapes, so the rest is spelt as in \xe9."""
    plain = re.sub("[^ -~]", lambda match: match[0].encode("unicode_escape").decode(), text)
    return f"{len(plain)}H{plain}" if plain else ""


def _fields(*values: int | str) -> str:
    return "".join(f"{value:>8}" for value in values)


def _records(values: Sequence[int | str], width: int) -> list[str]:
    """Only a string that is longer than a record runs on into the next."""
    records = [""]
    for k, value in enumerate(values, 1):
        text = f"{value}{';' if k == len(values) else ','}"
        if records[-1] and len(records[-1]) + len(text) > width and (len(text) <= width or len(records[-1]) > 8):
            records.append("")
        text = records.pop() + text
        records += [text[start : start + width] for start in range(0, len(text), width)]
    return records


def _global(brep: Brep, document: Document) -> list[int | str]:
    name, program = hollerith(document.name), hollerith(PROGRAM)
    time = hollerith(document.time.strftime("%Y%m%d.%H%M%S"))
    largest = max(np.abs(cartesian(face.net)).max() for face in brep.faces)
    sender = ["1H,", "1H;", name, hollerith(document.file_name), program, program]
    number_sizes = [32, 38, 6, 308, 15]
    unit = hollerith("INCH" if document.unit == "in" else document.unit.upper())
    scale: list[int | str] = ["1.", _UNIT_FLAGS[document.unit], unit, 1, "1."]
    version = 11  # 5.3
    return [*sender, *number_sizes, name, *scale, time, real(brep.uncertainty), real(largest), "", "", version, 0, time]


def _entities(brep: Brep, name: str) -> list[_Entity]:
    entities: list[_Entity] = []

    def add(kind: tuple[int, int], status: str, values: list[int | str], name: str = "") -> int:
        """Gives the pointer to it."""
        if name:  # no associativities, and one property
            values = [*values, 0, 1, add(_NAME, _PART, [1, hollerith(name)])]
        entities.append(_Entity(kind, status, _records([kind[0], *values], 64)))
        return 2 * len(entities) - 1

    bodies: dict[int, list[int]] = defaultdict(list)
    for shell in brep.shells:
        bodies[shell.body] += [add(_SURFACE, _MEMBER, _surface(face), face.name) for face in shell.faces]
    for members in bodies.values():
        add(_GROUP, _ALONE, [len(members), *members], name)
    return entities


def _surface(face: Face) -> list[int | str]:
    """A surface has no sense but Su x Sv, so u is reversed to turn it over. In the file u runs fastest."""
    net = (face.net[::-1] if face.flipped else face.net).swapaxes(0, 1)
    along_v, along_u = net.shape[:2]
    weights = homogeneous(net)[..., 3]
    closed = [int(np.array_equal(net[:, 0], net[:, -1])), int(np.array_equal(net[0], net[-1]))]
    polynomial = not is_rational(net) or weights.min() == weights.max()
    u, v = knots_of(face.net, face.knots)
    knots = map(knot, [*(1 - u[::-1] if face.flipped else u), *v])
    sizes = [along_u - 1, along_v - 1, len(u) - along_u - 1, len(v) - along_v - 1]
    numbers = map(real, [*weights.flat, *cartesian(net).flat])
    return [*sizes, *closed, int(polynomial), 0, 0, *knots, *numbers, "0.", "1.", "0.", "1."]
