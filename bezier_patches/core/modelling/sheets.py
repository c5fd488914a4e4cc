"""Sheets as one surface, with caps on their flat rims.

Where a cap needs a shorter segment, the sheet is halved along its whole length, so that no T-junction arises.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..checks import check_flags
from ..geometry import Surface, cartesian, split
from .caps import caps_of
from .curves import SAME, is_closed, reverse, size_of

_MOST_HALVINGS = 12


def surface_of(sheets: Sequence[Array], cap: bool = False) -> Surface:
    """The patches of each sheet with u fastest, and then those of the caps."""
    check_flags(cap=cap)
    sheets, caps = _capped(sheets) if cap else (sheets, [])
    walls = [net for sheet in sheets for row in sheet.swapaxes(0, 1) for net in row if not _stays_put(net)]
    return Surface([_plain(net) for net in (*walls, *caps)])


def _stays_put(net: Array) -> bool:
    """Whether the patch is only a curve, as a revolved segment on the axis is."""
    points = cartesian(net)
    return bool(np.ptp(points, axis=1).max() <= 1e-14 * np.abs(points).max())


def _plain(net: Array) -> Array:
    """The net without weights, if they are all 1."""
    return cartesian(net) if np.abs(net[..., 3] - 1).max() < 1e-12 else net


def _transposed(sheet: Array) -> Array:
    """The sheet with u and v exchanged, facing as before. Doing this twice gives the sheet back."""
    return sheet[::-1, ::-1, ::-1, ::-1].transpose(1, 0, 3, 2, 4)


def _wraps(sheet: Array) -> bool:
    """Whether the sheet is closed along u."""
    return bool(np.abs(sheet[0, :, 0] - sheet[-1, :, -1]).max() <= 1e-12 * np.abs(sheet).max())


def _rims(sheet: Array) -> list[Array]:
    """The rims at v = 0 and, reversed, at v = 1. A sheet from pole to pole has them too."""
    near = SAME * size_of(sheet)
    between_poles = size_of(sheet[0, :, 0]) <= near and size_of(sheet[-1, :, -1]) <= near
    if _wraps(_transposed(sheet)) or not (_wraps(sheet) or between_poles):
        return []
    return [sheet[:, 0, :, 0], reverse(sheet[:, -1, :, -1])]


def _capped(given: Sequence[Array]) -> tuple[list[Array], list[Array]]:
    """The sheets, halved where the caps need it, and the caps' nets."""
    across = [_wraps(_transposed(sheet)) for sheet in given]
    sheets = [_transposed(sheet) if turn else sheet for sheet, turn in zip(given, across, strict=True)]
    for _ in range(_MOST_HALVINGS):
        rims = [(k, end, rim) for k, sheet in enumerate(sheets) for end, rim in enumerate(_rims(sheet))]
        nets, too_long = caps_of([_segments(rim) for _, _, rim in rims])
        if not too_long:
            return [_transposed(sheet) if turn else sheet for sheet, turn in zip(sheets, across, strict=True)], nets
        halve = [np.zeros(len(sheet), bool) for sheet in sheets]
        for index, segment in too_long:
            k, end, _rim = rims[index]
            halve[k][-1 - segment if end else segment] = True
        sheets = [_halved(sheet, which) for sheet, which in zip(sheets, halve, strict=True)]
    raise ValueError("expected an outline that can be capped, found one that touches itself or has a cusp")


def _segments(rim: Array) -> list[Array]:
    """A rim from pole to pole is closed by a straight line, which the caps at both ends share."""
    closed = is_closed(rim) or size_of(np.array([rim[0, 0], rim[-1, -1]])) <= SAME * size_of(rim)
    return [*rim] if closed else [*rim, np.array([rim[-1, -1], rim[0, 0]])]


def _halved(sheet: Array, which: Array) -> Array:
    parts = [split(row, 0.5, axis=1) if halve else (row,) for row, halve in zip(sheet, which, strict=True)]
    return np.array([row for part in parts for row in part])
