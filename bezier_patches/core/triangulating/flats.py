"""Patches that are flat, or can be unrolled flat, and so need no vertex but those of their outline.

The triangles of a flat one are as close to the surface as that outline is, provided that none is folded over.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, blocks, cross, dot, norm, unit
from ..geometry import Surface, batches_of, cartesian, derivatives, even_parameters, is_rational, side_points
from ..sampling import Tolerance
from ..topology import between
from .estimates import NEXT
from .nodes import Nodes

#: A flat patch is thinner than these shares of the tolerance and of its own width.
_OF_TOLERANCE, _OF_WIDTH = 0.004, 2e-4
#: A line across the whole patch counts as straight if it sags by less than this share of the tolerance.
_STRAIGHT = 0.25
_PROBES = np.linspace(0.06, 0.94, 5)[None]
#: An allowance for a peak between the samples of an edge
_MARGIN = 1.015


def flat_patches(surface: Surface, tolerance: Tolerance) -> Array:
    """(P,) those whose control points lie in a plane."""
    flat = np.zeros(len(surface), bool)
    for patches, nets in batches_of(surface).groups:
        if is_rational(nets):
            positive = nets[..., 3].min(axis=(1, 2)) > 0
            patches, nets = patches[positive], nets[positive]
        points = np.ascontiguousarray(cartesian(nets).T)  # (3, n + 1, m + 1, B)
        finest = tolerance.at(points).min(axis=(0, 1))
        points = points - points[:, :1, :1]
        area = cross(points[:, 1:, 1:] - points[:, :-1, :-1], points[:, 1:, :-1] - points[:, :-1, 1:]).sum(axis=(1, 2))
        thickness = np.ptp(dot(points, unit(area)[:, None, None]), axis=(0, 1))
        size = norm(points).max(axis=(0, 1))
        flat[patches] = (thickness <= _OF_TOLERANCE * finest) & (2 * thickness * size < _OF_WIDTH * norm(area))
    return flat


def developable(surface: Surface, tolerance: Tolerance) -> Array:
    """(P,) those that are all but straight in some direction at every point, as cylinders and cones are."""
    found = np.empty(len(surface), bool)
    for where, nets in batches_of(surface).blocks(np.arange(len(surface)), _PROBES.size**2):
        points, du, dv, duu, duv, dvv = derivatives(nets, _PROBES, _PROBES, 2, grid=True)
        normal = cross(du, dv)
        area = norm(normal)
        # In a frame whose first axis is along u, the second fundamental form has the principal curvatures.
        square, normal = np.maximum(dot(du, du), TINY), unit(normal)
        shear, uu, uv, vv = dot(du, dv) / square, dot(duu, normal), dot(duv, normal), dot(dvv, normal)
        area = np.maximum(area, 1e-12 * square.max() + 1e-100)
        a, b, c = uu / square, (uv - shear * uu) / area, (vv - shear * (2 * uv - shear * uu)) * square / area / area
        gentler = np.abs(np.abs(a + c) / 2 - np.hypot((a - c) / 2, b))
        size = norm(np.ptp(points, axis=(2, 3)))
        found[where] = (gentler / tolerance.at(points)).max(axis=(1, 2)) * size * size / 8 < _STRAIGHT
    return found


def facing_up(nodes: Nodes, triangles: Array) -> Array:
    """(T,) which have an area, and face as all of their nodes do."""
    a, b, c = (nodes.points.take(corner, axis=1) for corner in triangles)
    heights = dot(cross(b - a, c - a)[:, None], nodes.normals.take(triangles, axis=1)).min(axis=0)
    return heights > 1e-9 * (dot(b - a, b - a) + dot(c - a, c - a))


def outline_errors(surface: Surface, nodes: Nodes, triangles: Array, tolerance: Tolerance) -> Array:
    """(3, T) how far the sides get from the edges that lie along them, in tolerances."""
    errors, sides = np.zeros(triangles.shape), nodes.sides[triangles]
    shared = sides & sides[NEXT]
    shares = even_parameters(max(16, 2 * int(surface.degrees.max())))[1:-1]
    places, columns = np.nonzero(shared)
    for part in blocks(len(places), 2):
        place, column = places[part], columns[part]
        ends = np.stack([triangles[place, column], triangles[(place + 1) % 3, column]], axis=1)
        side = np.log2(shared[place, column]).astype(np.int64)
        t = between(nodes.uv[side[:, None] % 2, ends], shares)
        points = np.ascontiguousarray(side_points(surface, 4 * nodes.patch[ends[:, 0]] + side, t).T)
        start, end = (nodes.points.take(each, axis=1)[:, None] for each in ends.T)
        gaps, along = points - start, unit(end - start)
        gaps -= along * dot(gaps, along).clip(0, norm(end - start))
        errors[place, column] = (norm(gaps) / tolerance.at(points)).max(axis=0)
    return _MARGIN * errors + _OF_TOLERANCE * (errors > _OF_TOLERANCE)
