"""Blender's Bézier, NURBS and poly splines as curves of Bézier segments."""

from __future__ import annotations

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import homogeneous
from .from_nurbs import spans_of


def is_curve(obj: bpy.types.Object | None) -> bool:
    return obj is not None and obj.type in ("CURVE", "FONT")


def curves_of(obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> tuple[list[Array], list[str]]:
    """The splines (S, degree + 1, 4) in the object's own space, with its shape keys; and what is left out."""
    assert isinstance(obj.data, bpy.types.Curve)
    if obj.type == "CURVE" and obj.data.is_editmode:
        return _read(obj, obj.data)
    evaluated = obj.evaluated_get(depsgraph)
    try:
        return _read(obj, evaluated.to_curve(depsgraph, apply_modifiers=obj.type == "CURVE"))
    finally:
        evaluated.to_curve_clear()


def _read(obj: bpy.types.Object, data: bpy.types.Curve) -> tuple[list[Array], list[str]]:
    found = [_segments(spline) for spline in data.splines]
    curves = [curve for curve in found if curve is not None]
    if not curves:
        raise ValueError(f'expected a spline in "{obj.name}", found none with enough points')
    left_out = {
        "splines with too few points are left out": len(curves) < len(found),
        "modifiers are left out, unless they move its control points": any(
            modifier.show_viewport and not modifier.use_apply_on_spline for modifier in obj.modifiers
        ),
    }
    return curves, [f"{obj.name}: {cause}" for cause, present in left_out.items() if present]


def has_tilt_or_radius(obj: bpy.types.Object) -> bool:
    assert isinstance(obj.data, bpy.types.Curve)
    runs = (points for spline in obj.data.splines for points in (spline.points, spline.bezier_points))
    return any(point.tilt != 0 or point.radius != 1 for points in runs for point in points)


def _rows(points: bpy.types.bpy_prop_collection, name: str, width: int) -> Array:
    values = np.empty(width * len(points), np.float32)
    points.foreach_get(name, values)
    return values.astype(np.float64).reshape(-1, width)


def _segments(spline: bpy.types.Spline) -> Array | None:
    """None where Blender itself shows no line."""
    if spline.type == "NURBS":
        points, spans = _rows(spline.points, "co", 4), spans_of(spline, "u")
        return spans and spans.matrices @ (homogeneous(points[:, :3]) * points[:, 3:])[spans.points]
    if spline.type == "BEZIER":
        left, joints, right = (_rows(spline.bezier_points, name, 3) for name in ("handle_left", "co", "handle_right"))
        columns = [joints, right, np.roll(left, -1, axis=0), np.roll(joints, -1, axis=0)]
    else:
        joints = _rows(spline.points, "co", 4)[:, :3]
        columns = [joints, np.roll(joints, -1, axis=0)]
    segments = homogeneous(np.stack(columns, axis=1))
    return None if len(joints) < 2 else segments if spline.use_cyclic_u else segments[:-1]
