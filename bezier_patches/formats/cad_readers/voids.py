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
from .model import Body, Entry

#: The parameters at which each patch is sampled, each way
_GRID = np.linspace(0, 1, 5)
#: How many points of a void are tried against the outer shell, and for how many voids. Others in its box are in it.
_PROBES, _TRIED = 7, 8


def bodies_of(outer: Sequence[Entry], voids: Sequence[Sequence[Entry]]) -> list[Body]:
    """The solid first, and then any of its voids that are solids of their own."""
    own, separate, around, tried = list(outer), [], None, 0
    with np.errstate(all="ignore"):
        for void in voids:
            probes = _points_inside(_triangles(void))
            if len(probes) and around is None:
                around = _triangles(outer)
                box = (around.min(axis=(0, 1)), around.max(axis=(0, 1))) if len(around) else (-np.inf, np.inf)
            if not len(probes) or around is None or not len(around):
                own += void
                continue
            inside = ((box[0] <= probes) & (probes <= box[1])).all(axis=1)
            if inside.mean() > 0.5 and (tried := tried + 1) <= _TRIED:
                inside = np.array([abs(_winding(around - probe)) > 0.5 for probe in probes])
            if inside.mean() > 0.5:
                own += [entry._replace(face=turned(entry.face)) for entry in void if isinstance(entry.face, Face)]
            else:
                separate.append(Body(void))
    return [Body(own), *separate]


def turned(face: Face) -> Face:
    """The same face, pointing the other way."""
    return face._replace(loops=[reversed_loop(loop) for loop in face.loops], forward=not face.forward)


def reversed_loop(loop: Sequence[Use]) -> list[Use]:
    return [Use(edge, not forward) for edge, forward in reversed(loop)]


def _triangles(shell: Sequence[Entry]) -> Array:
    """A rough mesh (T, 3, 3). It is empty if a face cannot be converted, and then the file is believed."""
    faces = [entry.face for entry in shell if isinstance(entry.face, Face)]
    if not faces or len(faces) < len(shell) or (made := patches_of(faces)).failures or not made.nets:
        return np.empty((0, 3, 3))
    along = {size: basis(size - 1, _GRID) for net in made.nets for size in net.shape[:2]}
    grids = np.array([cartesian(np.tensordot(along[len(net)], along[net.shape[1]] @ net, 1)) for net in made.nets])
    a, b, c, d = grids[:, :-1, :-1], grids[:, 1:, :-1], grids[:, 1:, 1:], grids[:, :-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=3).reshape(-1, 3, 3)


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
