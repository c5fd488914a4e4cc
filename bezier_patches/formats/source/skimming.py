"""Find the statements of a large program that may hold a table, since tokenizing takes about a second a megabyte."""

from __future__ import annotations

import re
import string

import numpy as np

from ...core import Array
from .literal import SMALLEST_TABLE

#: A smaller program is read whole, which keeps track of all its brackets.
SKIMMED_FROM = 1 << 20

#: A semicolon before a number or a field may be inside a table, as in MATLAB and Pascal.
_INNER_SEMICOLON = re.compile(rb";\s*(?:[-+.0-9]|[xyzwXYZW]\s*:)")
_ADDS_A_ROW = (
    re.compile(rb"\](?<=[0-9 ]\])\s*(?:=[^;\[{(]{0,80}[\[{(]|\.set\()"),
    re.compile(rb"\.(?:push|push_back|emplace_back|append|[aA]dd) ?\("),
)
_OTHER, _LETTER, _DIGIT = range(3)
_CLASSES = bytes(
    _DIGIT if mark in string.digits + "." else _LETTER if mark in string.ascii_letters + "_" else _OTHER
    for mark in map(chr, range(256))
)


def stretches(data: bytes) -> list[tuple[int, int]]:
    """The start and end of each run of statements that have numbers enough for a table, or that add a row to one."""
    if len(data) < SKIMMED_FROM:
        return [(0, len(data))]
    semicolons = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(";"))
    ends = np.delete(semicolons, np.searchsorted(semicolons, _starts(_INNER_SEMICOLON, data))) + 1
    bounds = np.concatenate([[0], ends, [len(data)]])
    numbers = np.diff(np.searchsorted(_before_numbers(data), bounds))
    wanted = numbers >= SMALLEST_TABLE
    for pattern in _ADDS_A_ROW:
        statements = np.searchsorted(ends, _starts(pattern, data), side="right")
        wanted[statements] |= numbers[statements] >= 3
    changes = np.flatnonzero(np.diff(wanted, prepend=False, append=False))
    return [(start, end) for start, end in bounds[changes].reshape(-1, 2).tolist()]


def _starts(pattern: re.Pattern[bytes], data: bytes) -> Array:
    return np.fromiter((found.start() for found in pattern.finditer(data)), np.int64)


def _before_numbers(data: bytes) -> Array:
    classes = np.frombuffer(data.translate(_CLASSES), np.int8)
    return np.flatnonzero(np.diff(classes) == _DIGIT - _OTHER)
