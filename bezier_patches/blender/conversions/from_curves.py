"""A surface from curve objects, made anew each time from a `Modelling` record.

The first object is the lead: it gives the axis, or is the path. The surface is made in a space that has the lead's
location and rotation but no scale or shear, so what is round in the world is round, and far objects lose no precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface, cartesian
from ...core.modelling import (
    as_curve,
    coons,
    extrude_all,
    is_closed,
    loft,
    nearest_order,
    revolve_all,
    size_of,
    sweep_all,
)
from ..stored import Modelling
from .curve_objects import curves_of, has_tilt_or_radius

#: A curve is flat along an axis if it spans less than this share of its size there.
_FLAT = 1e-5


class Modelled(NamedTuple):
    surface: Surface
    record: Modelling
    warnings: list[str]


def path_first(objects: Sequence[bpy.types.Object], depsgraph: bpy.types.Depsgraph) -> list[bpy.types.Object]:
    """The path is the curve that is not flat, or else the larger."""

    def rank(obj: bpy.types.Object) -> tuple[bool, float]:
        hull = _hull(curves_of(obj, depsgraph)[0])
        return _flat_axis(hull) is not None, -size_of(hull @ _world(obj)[:3, :3].T)

    if len(objects) != 2:
        raise ValueError(f"select two curves, the path and the profile, not {len(objects)}")
    return sorted(objects, key=rank)


def model(objects: Sequence[bpy.types.Object], record: Modelling, depsgraph: bpy.types.Depsgraph) -> Modelled:
    """The surface, in the space of the record that is returned with it."""
    own, notes = zip(*(curves_of(obj, depsgraph) for obj in objects), strict=True)
    warnings = [warning for each in notes for warning in each]
    worlds = np.array([_world(obj) for obj in objects])
    space = _space(record, worlds)
    matrices = [_relative(world, space) for world in worlds]
    if record.method == "SWEEP":
        matrices[1] = _profile_matrix(_hull(own[1]), worlds[1])
        warnings += [f"{objects[0].name}: its tilt and radius are left out"] * has_tilt_or_radius(objects[0])
    placed = [
        [as_curve(curve @ matrix.T, f'"{obj.name}"') for curve in curves]
        for obj, curves, matrix in zip(objects, own, matrices, strict=True)
    ]
    axis = _automatic_axis(record.method, _hull(own[0])) if record.axis == "AUTO" else record.axis
    record = replace(record, axis=axis, space=space.tolist(), worlds=worlds.tolist())
    return Modelled(_surface(record, placed, matrices[0][:3, "XYZ".index(axis)]), record, warnings)


def _surface(record: Modelling, placed: list[list[Array]], axis: Array) -> Surface:
    curves = [curve for each in placed for curve in each]
    if record.method in ("REVOLVE", "EXTRUDE") and not axis.any():
        raise ValueError(f"expected a scale along {record.axis} for the axis to follow, found zero")
    if record.method == "REVOLVE":
        return revolve_all(curves, axis, (0, 0, 0), record.angle, cap=record.cap)
    if record.method == "EXTRUDE":
        return extrude_all(curves, axis * record.distance / np.linalg.norm(axis), cap=record.cap)
    if record.method == "SWEEP":
        return sweep_all(placed[1], placed[0], cap=record.cap)
    if record.method == "LOFT":
        order = nearest_order(curves) if record.order == "NEAREST" else range(len(curves))
        return loft([curves[k] for k in order], record.closed, cap=record.cap)
    if len(curves) == 1 and is_closed(curves[0]) and len(curves[0]) in (3, 4):
        return coons(curves[0][:, None])
    return coons(curves)


def _world(obj: bpy.types.Object) -> Array:
    return np.array(obj.matrix_world, float)


def _hull(curves: Sequence[Array]) -> Array:
    """(N, 3) the control points that have a place."""
    points = np.concatenate([curve.reshape(-1, 4) for curve in curves])
    return cartesian(points[points[:, 3] > 0]) if (points[:, 3] > 0).any() else np.zeros((1, 3))


def _flat_axis(hull: Array) -> int | None:
    """The last of the axes along which the points do not spread."""
    flat = np.flatnonzero(np.ptp(hull, axis=0) <= _FLAT * size_of(hull))
    return int(flat[-1]) if len(flat) else None


def _automatic_axis(method: str, hull: Array) -> str:
    """A flat curve is extruded out of its plane, and revolved about an axis in its plane."""
    flat = _flat_axis(hull)
    if method == "EXTRUDE":
        return "Z" if flat is None else "XYZ"[flat]
    return "Y" if flat == 2 else "Z"


def _profile_matrix(hull: Array, world: Array) -> Array:
    """(4, 4) from a profile's own space to z = 0. As for a bevel object, only its scale counts."""
    if (flat := _flat_axis(hull)) is None:
        raise ValueError("expected a profile that is flat along its own X, Y or Z, found one that is not")
    matrix, kept = np.diag([0.0, 0, 0, 1]), np.delete(np.arange(3), flat)
    matrix[[0, 1], kept] = np.linalg.norm(world[:3, kept], axis=0)
    return matrix


def _rigid(matrix: Array) -> Array:
    """The nearest rotation, with the same translation. A mirror is taken to be along X."""
    rigid = matrix.copy()
    left, _, right = np.linalg.svd(matrix[:3, :3] * (-1 if np.linalg.det(matrix) < 0 else 1, 1, 1))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    rigid[:3, :3] = left @ right
    return rigid


def _relative(world: Array, space: Array) -> Array:
    """The locations are subtracted first, which keeps their difference exact."""
    matrix = world.copy()
    matrix[:3, 3] -= space[:3, 3]
    matrix[:3] = space[:3, :3].T @ matrix[:3]
    return matrix


def _space(record: Modelling, worlds: Array) -> Array:
    """The sections of a loft or a fill keep their space while any stays put, and carry it along if all have moved."""
    if record.method not in ("LOFT", "FILL") or not record.worlds:
        return _rigid(worlds[0])
    before, space = np.array(record.worlds), np.array(record.space)
    if (before == worlds).all(axis=(1, 2)).any():
        return space
    return _rigid(worlds[0]) @ _relative(space, _rigid(before[0]))
