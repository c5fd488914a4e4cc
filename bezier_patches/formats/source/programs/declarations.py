"""What the code around a literal says of it: its name and its declared size."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...text import Text
from ..literal import Literal
from .constants import Constants

_LONGEST_HEAD = 240
#: The name, its sizes or its type, and whatever wraps the literal
_HEAD = re.compile(
    rb"""\b(?P<name>[A-Za-z_]\w*)["']?(?P<rest>\s*(?:\[[^\[\]]*\]\s*)*(?:(?::[^=\n]*)?=[^=;})]*|:\s*|))\Z"""
)
_SUBSCRIPT = re.compile(rb"\[([^\[\]]*)\]")
_RESHAPE = re.compile(rb"[^;=]{0,80}(?:dtype=[\w.'\"]{1,20}\s*\))?\.reshape\([(\[]?([^()\[\]]{1,80})[)\]]")
_FACTOR = re.compile(rb"(?:\([^()]*\)|[^*])+")


class Declaration(NamedTuple):
    name: bytes
    #: The expression of each size, outermost first. It is empty where the size is left to the compiler.
    sizes: list[bytes]


def declaration(literal: Literal, text: Text) -> Declaration:
    head = _HEAD.search(text.data[max(0, literal.start - _LONGEST_HEAD) : literal.start])
    start, piece = literal.pieces[-1]
    if reshape := _RESHAPE.match(text.data, start + len(piece)):
        sizes = reshape[1].replace(b"-1", b"").split(b",")
    else:
        sizes = [size for sizes in _SUBSCRIPT.findall(head["rest"] if head else b"") for size in sizes.split(b",")]
    return Declaration(head["name"] if head else b"", [size.strip() for size in sizes])


def declared_shape(sizes: list[bytes], constants: Constants) -> list[int | None]:
    """A size that is a product, as in `[ROWS * COLUMNS][3]`, gives an axis for each factor."""
    shape: list[int | None] = []
    for size in sizes:
        if b".." in size:  # Pascal's range
            low, _, high = size.partition(b"..")
            shape.append(constants.value(b"%b+1-(%b)" % (high, low)))
        else:
            shape += [constants.value(factor) for factor in _FACTOR.findall(size)] or [None]
    return shape
