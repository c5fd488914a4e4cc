"""Surfaces that a user has put together, whose bodies may be the halves of one or the copies of one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..geometry import Surface, joined, patch_boxes, with_bodies
from ..rows import row_keys
from .bodies import boxes_around, outermost
from .orientation import closed_sheets
from .topology import topology_of


def rejoined(surfaces: Sequence[Surface], merge_distance: float) -> Surface:
    """The patches of each in turn. Bodies of one number become one, but for solids that lie side by side.

    So a solid that was cut in two closes again, a void goes back into it, and a half hull welds to its mirror image,
    while the copy of a solid stays apart from it.
    """
    whole = joined(surfaces)
    if len(surfaces) == 1 or whole.bodies is None:
        return whole
    runs = [np.full(len(surface), -1) if surface.bodies is None else surface.bodies for surface in surfaces]
    holders, bodies = np.bincount(np.concatenate([np.unique(run[run >= 0]) for run in runs])), np.concatenate(runs)
    pairs = zip(surfaces, runs, strict=True)
    solid = np.concatenate(
        [_closed(surface, (run >= 0) & (holders[run] > 1), merge_distance) for surface, run in pairs]
    )
    if solid.any():
        source = np.arange(len(surfaces)).repeat([len(run) for run in runs])
        _, first, copy = np.unique(row_keys(source[solid], bodies[solid]), return_index=True, return_inverse=True)
        boxes = boxes_around(patch_boxes(whole)[solid], copy)
        bodies[solid] = len(holders) + outermost(boxes, bodies[solid][first])[copy]
    return with_bodies(whole, bodies)


def _closed(surface: Surface, among: Array, merge_distance: float) -> Array:
    """Which of the patches `among` (P,) are in a body that has no open sheet."""
    if surface.bodies is None or not among.any():
        return among
    joins = topology_of(surface, merge_distance).joins
    return among & ~np.isin(surface.bodies, surface.bodies[joins.kept & ~closed_sheets(joins)[joins.sheets[0]]])
