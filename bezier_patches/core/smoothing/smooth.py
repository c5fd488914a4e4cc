"""Make creased seams G1 with the least sum of squared moves, and keep the smooth ones so."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, cross, norm, unit
from ..nets import ControlNet
from .connections import Connection, constraints_of
from .constraints import Constraints
from .corners import Ends, along_seams, even_connections, fitted_connections
from .seams import Mirror, Seams, are_smooth
from .survey import Survey

#: A patch that keeps less than this share of its width beside a seam was crushed rather than smoothed.
_CRUSHED = 0.1
#: Straight triples of points are the easiest to edit further, so they are preferred unless they move this much more.
_PREFERENCE = 2


def smooth_seams(net: ControlNet, selected: Array, mirror: Mirror | None = None) -> Array:
    """The vertices (V, 3) once the seams are smooth that have all their vertices `selected` (V,). Weights stay."""
    mirror = mirror or Mirror()
    survey = Survey.of(net, mirror)
    creased = [seams.subset(seams.within(selected)) for seams in survey.creased]
    if not any(map(len, creased)):
        if any(seams.within(selected).any() for seams in survey.smooth):
            return net.points
        raise ValueError(
            "select all the points along a seam: a side that two patches share, or one on a Mirror's plane"
        )
    found = list(_solutions(survey, creased))
    # A point that was moved within the tangent plane leaves a seam or a pole smooth, but its constraints stiff.
    on_creases = np.concatenate([seams.vertices.reshape(-1) for seams in creased])
    loosened = Survey.of(net, mirror, np.bincount(on_creases, minlength=len(selected)) > 0)
    if len(loosened.constraints.axes) < len(survey.constraints.axes):
        wanted = [it.subset(it.within(selected) | are_smooth(it.derivatives(it.net.points))) for it in loosened.creased]
        found += (it for it in _solutions(loosened, wanted) if survey.keeps_poles(survey.net.points + it[1]))
    if not found:
        raise ValueError(
            "these seams cannot be smoothed without crushing a patch: select fewer, elevate the patches beside them, "
            "or give the points on both sides weights in proportion to the seam's"
        )
    return net.points + min(found, key=lambda it: it[0])[1] @ np.linalg.inv(mirror.frame[:3, :3]).T


def _solutions(survey: Survey, creased: list[Seams]) -> Iterator[tuple[float, Array]]:
    """The cost and the moves (V, 3) for each choice of connections that works."""
    ends = Ends.of(creased, survey.smooth)
    for choose, cost in ((even_connections, 1), (fitted_connections, _PREFERENCE)):
        moves = _least_moves(survey, creased, along_seams(choose(ends), creased))
        if all(_is_sound(seams, survey.net.points + moves) for seams in creased + survey.smooth):
            yield cost * float(np.linalg.norm(moves)), moves


def _least_moves(survey: Survey, creased: list[Seams], connections: list[Connection]) -> Array:
    points = survey.net.points
    constraints = Constraints.joined([survey.constraints, *map(constraints_of, creased, connections)])
    moves = np.empty_like(points)
    for axes, rows in constraints.by_axes():
        change = -rows.residuals(points[:, axes] - points[:, axes].mean(axis=0))
        change[: len(survey.constraints.axes)] = 0
        moves[:, axes] = rows.least_move(change, len(points))
    return moves


def _is_sound(seams: Seams, points: Array) -> bool:
    before, after = seams.derivatives(seams.net.points), seams.derivatives(points)
    return bool(are_smooth(after).all() and (_extents(after) >= _CRUSHED * _extents(before)).all())


def _extents(derivatives: Array) -> Array:
    """(3, S) how far each patch reaches from the seam, and how long that is."""
    a, b, along = derivatives
    return np.stack([norm(cross(unit(along), a)), norm(cross(unit(along), b)), norm(along)]).mean(axis=2)
