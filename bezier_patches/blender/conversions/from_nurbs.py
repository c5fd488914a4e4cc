"""Blender's own NURBS surfaces as Bézier patches."""

from __future__ import annotations

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface, joined
from ...core.splines import Spans, bezier_nets, knot_spans


def _knots(count: int, order: int, *, cyclic: bool, endpoint: bool, bezier: bool) -> Array:
    """Blender does not show a spline's knots, but makes them from these alone.

    They rise in steps of 1, each repeated for Bézier, after a longer first run for an endpoint. Past the end of a
    cyclic or clamped spline they repeat the steps of its start.
    """
    repeats = order - 1 if bezier else 1
    first_run = order - cyclic if endpoint else min(2, repeats)
    shift = int(endpoint and cyclic)
    total = count + order + (order - 1) * cyclic
    knots = shift + np.maximum((np.arange(total + 1) - shift - first_run) // repeats + 1, 0)
    knots[:shift] = 0
    end = total - (2 * order - 1 if cyclic else order * endpoint)
    for k in range(end + 1, total):
        knots[k] = knots[end] + knots[k - end]
    return knots[:total]


def spans_of(spline: bpy.types.Spline, direction: str) -> Spans | None:
    """None where Blender itself shows nothing."""
    count, order = getattr(spline, f"point_count_{direction}"), getattr(spline, f"order_{direction}")
    flags = {name: getattr(spline, f"use_{name}_{direction}") for name in ("cyclic", "endpoint", "bezier")}
    if flags["bezier"] and (count % (order - 1) if flags["cyclic"] else count <= order and not flags["endpoint"]):
        return None
    if count < max(order, 2):
        return None
    return knot_spans(count, order - 1, _knots(count, order, **flags), periodic=flags["cyclic"])


def patches_of(curve: bpy.types.Curve) -> tuple[Surface, Array, int]:
    """The patches, facing as Blender's do; the material index of each; and how many splines are no surface."""
    parts, materials = [], []
    for spline in curve.splines:
        along_u, along_v = (spans_of(spline, direction) if spline.type == "NURBS" else None for direction in "uv")
        if along_u is None or along_v is None:
            continue
        points = np.empty(4 * len(spline.points), np.float32)
        spline.points.foreach_get("co", points)
        # Blender lists u fastest and its faces look along Sv x Su, so its v is our u.
        grid = points.astype(np.float64).reshape(spline.point_count_v, spline.point_count_u, 4)
        weights = grid[..., 3:]
        plain = (weights == weights[0, 0]).all()
        grid = grid[..., :3] if plain else np.concatenate([grid[..., :3] * weights, weights], axis=-1)
        parts.append(Surface(bezier_nets(grid, along_v, along_u)))
        materials.append(np.full(len(parts[-1]), spline.material_index))
    if not parts:
        raise ValueError("expected a NURBS surface, found only curves, or too few points for their order")
    return joined(parts), np.concatenate(materials), len(curve.splines) - len(parts)
