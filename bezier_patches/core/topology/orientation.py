"""Which patches to turn over so that every shell faces outward, or as its body says."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, recurs, sums
from ..geometry import Moments, Surface, patch_boxes
from .bodies import boxes_around, outermost
from .joins import Joins

#: A sheet is flat if the flux about its centroid is under this share of its area to the power 3/2.
_FLAT = 1e-5
#: The same for a sheet whose normals cancel: it has two faces, as a thin plate does, and so an inside.
_FLAT_IF_DOUBLED = 1e-10


def outward_flips(joins: Joins, moments: Moments, surface: Surface | None = None) -> Array:
    """(P,). A one-sided sheet keeps the file's sense, and a flat one the sense of most of its area.

    The flux of x - c through a sheet, with c its centroid, is three times the volume if it is
    closed, and still positive for the convex side of a bowl or the outside of a tube.

    In a body of the `surface`, every sheet keeps the sense of most of its area, unless that leaves a solid inside out.
    """
    sheet, flipped, one_sided = joins.sheets
    sign = np.where(flipped, -1.0, 1.0)
    area, agreeing, *normal = sums(
        sheet, np.column_stack([moments.area, sign * moments.area, sign[:, None] * moments.normal]), len(sheet)
    ).T
    flux = 3 * volumes(sheet, flipped, moments)
    doubled = np.linalg.norm(normal, axis=0) < 0.01 * area
    by_area = agreeing < -1e-9 * area
    turn = np.where(np.abs(flux) > np.where(doubled, _FLAT_IF_DOUBLED, _FLAT) * area**1.5, flux < 0, by_area)
    if surface is not None and surface.bodies is not None:
        inside_out = _inside_out(surface, surface.bodies, joins, np.where(by_area, -flux, flux))
        turn = np.where(surface.bodies >= 0, by_area != inside_out, turn)
    return (flipped != turn[sheet]) & ~one_sided


def volumes(sheet: Array, flips: Array, moments: Moments) -> Array:
    """A third of the flux about its centroid through each sheet, at its label (P,), once the `flips` (P,) are made."""
    sign = np.where(flips, -1.0, 1.0)
    columns = moments.area, sign * moments.flux, moments.position, sign[:, None] * moments.normal
    total = sums(sheet, np.column_stack(columns), len(sheet))
    return (total[:, 1] - (total[:, 2:5] * total[:, 5:]).sum(axis=1) / np.maximum(total[:, 0], TINY)) / 3


def closed_sheets(joins: Joins) -> Array:
    """(P,) true at the label of each sheet that is two-sided and has no rim."""
    sheet, _, one_sided = joins.sheets
    unpaired = joins.sharing != 2
    if junctions := joins.junctions:
        unpaired[junctions.side] = False
        unpaired[junctions.side[junctions.sharing != 2]] = True
    on_rim = (unpaired & ~joins.poles).reshape(-1, 4).any(axis=1) | one_sided
    return (sheet == np.arange(len(sheet))) & joins.kept & (np.bincount(sheet, on_rim, len(sheet)) == 0)


def enclosing(surface: Surface, bodies: Array, sheet: Array, closed: Array) -> Array:
    """(P,) at the label of each `closed` sheet, the largest of its body that is round it: itself if there is none."""
    outer, labels = np.arange(len(sheet)), np.flatnonzero(closed & (bodies >= 0))
    if recurs(bodies[labels]).any():
        known, number = np.unique(sheet, return_inverse=True)
        boxes = boxes_around(patch_boxes(surface), number)[known.searchsorted(labels)]
        outer[labels] = labels[outermost(boxes, bodies[labels])]
    return outer


def _inside_out(surface: Surface, bodies: Array, joins: Joins, volume: Array) -> Array:
    """(P,) at their labels, the closed sheets of negative volume that are no voids, and the voids of those."""
    closed = closed_sheets(joins)
    return closed & (volume[enclosing(surface, bodies, joins.sheets[0], closed)] < 0)
