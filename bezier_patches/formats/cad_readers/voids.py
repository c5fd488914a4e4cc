"""A solid's shells as bodies, with the two mistakes that programs make in voids put right.

A void's faces point into it, so it has a negative volume. Some programs turn it over twice, and some list separate
solids as voids. Either way its volume is positive, and where it lies tells the two apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import tau

import numpy as np

from ...core import Array
from ...core.faces import Face, Use, patches_of
from ...core.geometry import basis, cartesian
from ...core.splines import Cone, Extrusion, Plane
from ...core.trimming import Piecewise
from .model import Body, Entry

#: The parameters at which each patch is sampled, each way
_GRID = np.linspace(0, 1, 5)
#: How many points of a void are tried against the outer shell, and for how many voids. The rest follow the last.
_PROBES, _TRIED = 7, 8
_NONE = np.empty((0, 3, 3))


def bodies_of(outer: Sequence[Entry], voids: Sequence[Sequence[Entry]]) -> list[Body]:
    """The solid first, and then any of its voids that are solids of their own."""
    own, separate = list(outer), []
    with np.errstate(all="ignore"):
        probes = [_points_inside(_triangles(void)) for void in voids]
        tried = [points for points in probes if len(points)][:_TRIED]
        around = _triangles(outer, np.concatenate(tried)) if tried else _NONE
        verdicts = [np.mean([abs(_winding(around - point)) > 0.5 for point in points]) > 0.5 for points in tried]
    for void, points in zip(voids, probes, strict=True):
        if not len(points) or not len(around):
            own += void
        elif verdicts.pop(0) if len(verdicts) > 1 else verdicts[0]:
            own += [entry._replace(face=turned(entry.face)) for entry in void if isinstance(entry.face, Face)]
        else:
            separate.append(Body(void))
    return [Body(own), *separate]


def turned(face: Face) -> Face:
    """The same face, pointing the other way."""
    return face._replace(loops=[reversed_loop(loop) for loop in face.loops], forward=not face.forward)


def reversed_loop(loop: Sequence[Use]) -> list[Use]:
    return [Use(edge, not forward) for edge, forward in reversed(loop)]


def _triangles(shell: Sequence[Entry], probes: Array | None = None) -> Array:
    """A rough mesh (T, 3, 3). It is empty if a face cannot be converted, and then the file is believed.

    Given probes (N, 3), it need only wind round those as the shell does, which spares converting most faces.
    """
    faces = [entry.face for entry in shell if isinstance(entry.face, Face)]
    fans = [_fan(face, probes) for face in faces]
    curved = [face for face, fan in zip(faces, fans, strict=True) if fan is None]
    try:
        if len(faces) < len(shell) or (made := patches_of(curved)).failures:
            return _NONE
    except ValueError:
        return _NONE
    found = [_NONE, *(fan for fan in fans if fan is not None)]
    for net in made.nets:
        grid = cartesian(np.tensordot(basis(len(net) - 1, _GRID), basis(net.shape[1] - 1, _GRID) @ net, 1))
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        found.append(np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3))
    return np.concatenate(found)


def _fan(face: Face, probes: Array | None) -> Array | None:
    """Triangles from one point to a face's edges, if they can stand for it: it is flat, or no probe is in its box."""
    support, uses = face.support, [use for loop in face.loops for use in loop]
    if probes is None or not uses or not face.directed:
        return None
    lines = np.array(
        [
            cartesian(basis(len(segment) - 1, _GRID) @ segment)[:: 1 if forward else -1]
            for edge, forward in uses
            for segment in edge.segments
        ]
    )
    if not isinstance(support, Plane):
        if isinstance(support, Piecewise):
            hull = cartesian(support.nets).reshape(-1, 3)
        elif isinstance(support, Extrusion) or (isinstance(support, Cone) and not support.angle):
            hull = np.concatenate([cartesian(segment) for use in uses for segment in use.edge.segments])
        else:
            return None
        if ((hull.min(axis=0) <= probes) & (probes <= hull.max(axis=0))).all(axis=1).any():
            return None
    starts, ends = lines[:, :-1].reshape(-1, 3), lines[:, 1:].reshape(-1, 3)
    return np.stack([np.broadcast_to(starts[0], starts.shape), starts, ends], axis=1)


def _points_inside(triangles: Array) -> Array:
    """Points (N, 3) a little inside a shell, or none unless its volume is positive."""
    centres = triangles.mean(axis=1)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
    if not (volume := ((centres - centres[:1]) * normals).sum() / 3) > 0:
        return np.empty((0, 3))
    areas = np.linalg.norm(normals, axis=1)
    chosen = areas.cumsum()[:-1].searchsorted(areas.sum() * (np.arange(_PROBES) + 0.5) / _PROBES)
    # The volume over the area is half the thickness of a plate.
    return centres[chosen] - normals[chosen] / areas[chosen, None] * volume / areas.sum()


def _winding(triangles: Array) -> float:
    """How often a shell goes round the origin, from its triangles' solid angles (Van Oosterom and Strackee, 1983)."""
    a, b, c = (triangles / np.linalg.norm(triangles, axis=2, keepdims=True)).swapaxes(0, 1)
    return float(np.arctan2((a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1)).sum() / tau)
