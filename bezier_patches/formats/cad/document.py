"""What both CAD formats state besides the shape, and how they spell a number."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple

#: Metres in each unit that both formats can name
UNITS = {
    "um": 1e-6,
    "mm": 1e-3,
    "cm": 1e-2,
    "m": 1.0,
    "km": 1e3,
    "mil": 2.54e-5,
    "in": 0.0254,
    "ft": 0.3048,
    "mi": 1609.344,
}
PROGRAM = "Bezier Patches for Blender"


class Document(NamedTuple):
    name: str
    file_name: str
    unit: str
    time: datetime  # in UTC


class TooLarge(ValueError):
    """The format has no room for so much. The message says for what."""


def real(number: float) -> str:
    """The shortest digits that read back the same, with the point that makes them a real: 1.E-05."""
    digits, e, exponent = repr(float(number)).upper().partition("E")
    return f"{digits if '.' in digits else digits + '.'}{e}{exponent}"


def knot(number: float) -> str:
    """Likewise, with the ends of a domain as 0. and 1."""
    return real(number).removesuffix("0") if number in (0, 1) else real(number)
