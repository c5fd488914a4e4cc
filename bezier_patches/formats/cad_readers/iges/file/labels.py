"""What a file says besides its shape: names, colours and the unit."""

from __future__ import annotations

import re
from contextlib import suppress

from ....cad import PROGRAM
from ....errors import expected
from ...model import Colour
from .directory import File
from .entities import Entity, number

_COLOUR, _DEFINITION, _NAME = 314, 308, (406, 15)
#: What an entity's last pointers may lead to: properties, text and tables of attributes
_PROPERTIES = (212, 312, 322, 406, 422)
_MOST_PROPERTIES = 64
_PREDEFINED = {
    1: Colour("Black", (0.0, 0.0, 0.0)),
    2: Colour("Red", (1.0, 0.0, 0.0)),
    3: Colour("Green", (0.0, 1.0, 0.0)),
    4: Colour("Blue", (0.0, 0.0, 1.0)),
    5: Colour("Yellow", (1.0, 1.0, 0.0)),
    6: Colour("Magenta", (1.0, 0.0, 1.0)),
    7: Colour("Cyan", (0.0, 1.0, 1.0)),
    8: Colour("White", (1.0, 1.0, 1.0)),
}
_UNIT_FLAGS: dict[float, str] = {
    1: "in",
    2: "mm",
    4: "ft",
    5: "mi",
    6: "m",
    7: "km",
    8: "mil",
    9: "um",
    10: "cm",
    11: "uin",
}
_UNIT_NAMES = {name: name for name in _UNIT_FLAGS.values()} | {"inch": "in", "micron": "um"}
#: Many writers label an entity with its kind.
_KIND = re.compile(
    r"su?rf|spl|nurb|trim|brep|msbo|b_rep|^(plane|face|shell|solid|compound|group|subfig|entity|none|)[\W\d_]*$", re.I
)
_ESCAPE = re.compile(r"\\(?:x[0189a-f][0-9a-f]|x7f|u(?!00|d[89a-f])[0-9a-f]{4}|U00(?:0[1-9a-f]|10)[0-9a-f]{4})")


def unit_of(file: File) -> tuple[str | None, float]:
    """A key of `UNITS` if the file has one, and the true length in it of 1 in the file."""
    try:
        scale, flag = (number(file.header.get(k, b"")) for k in (13, 14))
    except ValueError as error:
        raise expected(file.header_line, "a scale and a unit in the global section", error) from None
    if scale and not 1e-30 < scale < 1e30:
        raise expected(file.header_line, "a positive scale in the global section", f"{scale:g}")
    name = str(file.header.get(15, "")).strip().lower()
    # Inches are the default.
    unit = _UNIT_FLAGS.get(flag) or _UNIT_NAMES.get(name) or (None if flag else "in")
    length = 1 / (scale or 1)
    return ("mil", length / 1000) if unit == "uin" else (unit, length)


def colour_of(file: File, entity: Entity) -> Colour | None:
    source = file.entities.get(-entity.colour)
    if source is not None and source.kind == _COLOUR:
        with suppress(ValueError):
            red, green, blue = (min(max(source.real(k) / 100, 0.0), 1.0) for k in (1, 2, 3))
            return Colour(source.string(4), (red, green, blue))
    return _PREDEFINED.get(entity.colour)


def name_of(file: File, entity: Entity) -> str:
    name = _name_property(file, entity) or (entity.string(2) if entity.kind == _DEFINITION else "")
    if name and file.header.get(5) == PROGRAM:  # which spells what is not ASCII as Python does
        return _ESCAPE.sub(lambda escape: chr(int(escape[0][2:], 16)), name)
    label = entity.label.decode(errors="replace")
    return name or ("" if entity.subscript or _KIND.search(label) else label)


def _name_property(file: File, entity: Entity) -> str:
    """An entity may end with a count of properties and the pointers to them."""
    name = ""
    for count, field in enumerate(reversed(entity.last_fields(_MOST_PROPERTIES))):
        if isinstance(field, str) or len(field := field.strip()) > 9 or not field.isdigit():
            break
        if count and int(field) == count:
            return name
        if (target := file.entities.get(int(field))) is None or target.kind not in _PROPERTIES:
            break
        if (target.kind, target.form) == _NAME:
            name = target.string(2)
    return ""
