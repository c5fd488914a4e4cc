"""How good edges and triangles look from their nodes alone, in tolerances."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, cross, dot, norm
from ..sampling import triangle_peaks
from .nodes import Nodes

NEXT = [1, 2, 0]
#: The least `badness` of a folded triangle, and the most of a sliver
FOLDED = 2000


def triangle_sags(nodes: Nodes, triangles: Array) -> tuple[Array, Array, Array, Array]:
    """Each edge's vector, its first node's normal, its signed sag at the middle, and the part that is lopsided."""
    points, normals, allowed = (each.take(triangles, axis=-1) for each in (nodes.points, nodes.normals, nodes.allowed))
    edges = points.take(NEXT, axis=1)
    edges -= points
    scale = 0.125 / np.minimum(allowed, allowed[NEXT])
    first, second = dot(edges, normals) * scale, dot(edges, normals.take(NEXT, axis=1)) * scale
    return edges, normals, first - second, first + second


def peaks_of(even: Array, odd: Array) -> Array:
    """A close bound on |(1 - s²) (even + odd s)| over s in [-1, 1], which is exact if either part is zero."""
    even, odd = np.abs(even), np.abs(odd)
    return even + odd * odd / (np.maximum(4 * even, 2.598 * odd) + 1e-30)


def errors_of(peaks: Array, even: Array) -> Array:
    """The worst in each triangle, from its edges' (3, T)."""
    return triangle_peaks(peaks, (even[0] * even[1] > 0) & (even[0] * even[2] > 0))


def badness(nodes: Nodes, triangles: Array) -> Array:
    """The error, with something added for a triangle that leans off the surface or is a sliver."""
    edges, normals, even, odd = triangle_sags(nodes, triangles)
    across = cross(edges[:, 0], edges[:, 1])
    area = norm(across) + TINY
    facing = dot(across[:, None], normals) / area
    longest = dot(edges, edges).max(axis=0)
    slimness = 0.002 * np.minimum(longest, 1e6 * area) / area
    # One that faces away from all of its nodes is worse than any sliver, and the more so the further it reaches.
    folded = FOLDED * (1 + np.sqrt(longest) / nodes.allowed[triangles[0]])
    shape = np.where(facing.max(axis=0) < 0, folded, slimness)
    return errors_of(peaks_of(even, odd), even) + 2 * (1 - facing.min(axis=0)) + shape
