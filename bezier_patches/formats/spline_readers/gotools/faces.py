"""A GoTools surface and its loops, as nets and as loops in the parameters of those nets."""

from __future__ import annotations

from contextlib import suppress
from math import tau

import numpy as np

from ....core import Array
from ....core.splines import Plane, Range, Torus, angular, curve_points, from_angles
from ....core.trimming import Loop, Piecewise, project
from ...trims import TOLERANCE, InSpace, Region
from ..collecting import Collection, refusing
from .curves import Edge
from .surfaces import Stated

#: GoTools writes ±1e8 for a surface without bounds.
_FAR = 1e8
_SAMPLES = np.linspace(0, 1, 9)


def face(
    surface: Piecewise | Stated, loops: list[list[Edge]], found: Collection, line: int, trim: bool
) -> tuple[Piecewise, Region] | None:
    """None stands for a surface that has neither bounds nor loops. Without `trim` the region is empty."""
    with refusing(line):
        if not isinstance(surface, Stated):
            return surface, [_chosen(surface, loop) for loop in loops if trim]
        loops = [[_unscaled(surface, edge) for edge in loop] for loop in loops]
        if (ranges := _ranges(surface, [edge for loop in loops for edge in loop], trim)) is None:
            return None
        sheet, turning = surface.shape.sheet(*ranges), angular(surface.shape)
        found.reserve(len(sheet.nets), sheet.nets[0].size, line)
        if surface.swapped:
            sheet, turning = sheet.swapped(), turning[::-1]
        nets = Piecewise(*sheet)
        return nets, [_chosen(nets, loop, turning, surface.swapped) for loop in loops if trim]


def _chosen(
    surface: Piecewise, loop: list[Edge], turning: tuple[bool, bool] = (False, False), swapped: bool = False
) -> Loop | InSpace:
    """The loop in the form that the file prefers, or in the one that it has."""
    whole_in_space = all(edge.in_space for edge in loop)
    spatial = [segment for edge in loop for segment in edge.in_space]
    if whole_in_space and not all(edge.in_parameters for edge in loop):
        return InSpace(spatial)
    flat: Loop = []
    for edge in loop:
        own = [_exchanged(segment) if swapped else segment for segment in edge.in_parameters]
        flat += from_angles(own, surface[1:], turning) if own else _projected(surface, edge.in_space)
    if whole_in_space and any(not edge.prefers_parameters and _is_approximate(edge) for edge in loop):
        # A loop in space does not say which side of it is meant on a closed surface, so the other form must agree.
        with suppress(ValueError):
            projected = _projected(surface, spatial)
            if projected and abs(_enclosed(projected) - _enclosed(flat)) <= 0.01 * _enclosed(flat):
                return projected
    return flat


def _is_approximate(edge: Edge) -> bool:
    """Whether its curve in parameters may be only a fit to that in space. An isocurve is taken as exact."""
    sizes = np.ptp(_hull(edge.in_parameters, 2), axis=0)
    return bool(sizes.min() > 1e-7 * sizes.max())


def _projected(surface: Piecewise, curves: list[Array]) -> Loop:
    return project(surface, curves, TOLERANCE * float(np.linalg.norm(np.ptp(_hull(curves, 3), axis=0))))


def _enclosed(loop: Loop) -> float:
    """Roughly the area in parameters, by the shoelace formula."""
    points = np.concatenate([curve_points(segment, _SAMPLES) for segment in loop])
    x, y = (points - points[0]).T
    return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)


def _unscaled(surface: Stated, edge: Edge) -> Edge:
    """The edge in the core's parameters. A plane's curves in space give those exactly."""
    if isinstance(surface.shape, Plane) and edge.in_space and not (edge.prefers_parameters and edge.in_parameters):
        origin, axes = surface.shape.frame
        return Edge([_affine(segment, axes[:2].T, -axes[:2] @ origin) for segment in edge.in_space], [], True)
    scale, shift = np.ones(2), np.zeros(2)
    for axis, (bounds, domain) in enumerate(zip(surface.bounds, surface.domain, strict=True)):
        if bounds != domain and np.isfinite(bounds).all() and domain[0] < domain[1]:
            scale[axis] = (bounds[1] - bounds[0]) / (domain[1] - domain[0])
            shift[axis] = bounds[0] - scale[axis] * domain[0]
    matrix = np.diag(scale)[::-1] if surface.swapped else np.diag(scale)
    return edge._replace(in_parameters=[_affine(segment, matrix, shift) for segment in edge.in_parameters])


def _ranges(surface: Stated, edges: list[Edge], trim: bool) -> list[Range] | None:
    """The stated bounds, or those of the loops where there are none.

    The loops also bound an angle that is to be trimmed, since they may pass the seam, and a face between two meridians
    is then whole spans.
    """
    flat = [segment for edge in edges for segment in edge.in_parameters]
    spatial = [segment for edge in edges if not edge.in_parameters for segment in edge.in_space]
    ranges = list(surface.bounds)
    for axis, turns in enumerate(angular(surface.shape)):
        low, high = ranges[axis]
        if turns and trim and flat and not spatial:
            angles = _hull(flat, 2)[:, axis]
            sampled = np.concatenate([curve_points(segment, _SAMPLES)[:, axis] for segment in flat])
            start, stop = max(angles.min(), min(low, sampled.min())), min(angles.max(), max(high, sampled.max()))
            if axis == 1 and isinstance(surface.shape, Torus) and not surface.shape.major:
                start, stop = max(start, -tau / 4), min(stop, tau / 4)  # A fitted curve may overshoot a sphere's pole.
            if 0 < stop - start < 1.01 * tau:
                ranges[axis] = start, stop
        elif max(-low, high) >= _FAR:
            if not edges:
                return None
            ends = _hull(flat, 2)[:, axis].tolist() if flat else []
            if spatial:
                ends.extend(surface.shape.extent(_hull(spatial, 3))[axis])
            ranges[axis] = max(low, min(ends)), min(high, max(ends))
    return ranges


def _hull(segments: list[Array], dimension: int) -> Array:
    """The control points (N, dimension), divided by their weights."""
    return np.concatenate([s[:, :dimension] / s[:, dimension:] if s.shape[1] > dimension else s for s in segments])


def _affine(segment: Array, matrix: Array, shift: Array) -> Array:
    points, weights = np.split(segment, [len(matrix)], axis=1)
    return np.concatenate([points @ matrix + shift * (weights if weights.size else 1), weights], axis=1)


def _exchanged(segment: Array) -> Array:
    return segment[:, [1, 0, 2][: segment.shape[1]]]
