"""How far triangles are from the surface, by the same means and margins as `sampling` has for cells."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import Array, blocks, dot, equal_keys, norm
from ..geometry import Surface, batches_of
from ..sampling import (
    ALONG,
    CLOSE_ENOUGH,
    SMALL_SPAN,
    Charts,
    Reach,
    Tolerance,
    line_peaks,
    project,
    triangle_peaks,
    with_margin,
)
from .estimates import NEXT, errors_of, peaks_of, triangle_sags
from .flats import facing_up, flat_patches, outline_errors
from .nodes import Nodes
from .stand_ins import stand_ins

#: The estimate from the normals is trusted where they turn by less than this, and an edge's lopsided part is small.
GENTLE, _LOPSIDED, ESTIMATE_MARGIN = 0.08, 0.15, 1.03
#: However small, a triangle across which they turn by more than this is sampled inside too.
_BENT = 0.7
#: The share of the tolerance that rounding may take, out of the margins.
_ROUNDING = 1e-3
_ON_EDGES = 3 * len(ALONG)


@cache
def _blend(lattice: int) -> Array:
    """The weights (3, S) of the corners at the samples: along each edge, then inside."""
    corners = np.eye(3)
    on_edges = [(1 - t) * corners[k] + t * corners[NEXT[k]] for k in range(3) for t in ALONG]
    inside = [(i, j, lattice - i - j) for i in range(lattice) for j in range(min(lattice, lattice + 1 - i)) if i + j]
    inside = [weights for weights in inside if not (0 in weights and 2 * max(weights) == lattice)]  # on_edges has them
    return np.array([*on_edges, *(np.array(inside or [(1, 1, 1)]) / (lattice or 3))]).T


class Gauge:
    """Measures the triangles of flat patches by their outline, and the others against their stand-ins."""

    def __init__(self, surface: Surface, kept: Array, tolerance: Tolerance) -> None:
        self._surface, self._tolerance = surface, tolerance
        self.flat = flat_patches(surface, tolerance)
        #: The patches that have `stand_ins`
        self.curved = np.flatnonzero(kept & ~self.flat)
        self.stand_ins = stand_ins(surface, self.curved, tolerance) if len(self.curved) else None
        self._number = np.cumsum(kept & ~self.flat) - 1
        self._reach = self.stand_ins and Reach(self.stand_ins.surface, self.stand_ins.degrees)
        self.size = surface.diagonal

    def is_small(self, patches: Array, u: Array, v: Array) -> Array:
        """Whether the normals at the corners of parts of patches, between `u` and `v` (N, 2), can tell their errors."""
        if self._reach is None or self._tolerance.angle is not None:
            return np.zeros(len(patches), bool)
        return (self._reach.spans(self._number[patches], u, v) <= SMALL_SPAN) & ~self.flat[patches]

    def measure(self, nodes: Nodes, triangles: Array) -> tuple[Array, Array]:
        """The errors of the triangles (T,), and along their edges (3, T), in tolerances."""
        flat = self.flat[nodes.patch[triangles[0]]]
        if not flat.any():
            return self._curved(nodes, triangles)
        worst, peaks = np.empty(len(flat)), np.empty(triangles.shape)
        worst[~flat], peaks[:, ~flat] = self._curved(nodes, triangles[:, ~flat])
        peaks[:, flat] = outline_errors(self._surface, nodes, triangles[:, flat], self._tolerance)
        worst[flat] = peaks[:, flat].max(axis=0)
        flat[flat] = ~facing_up(nodes, triangles[:, flat])
        if len(folded := np.flatnonzero(flat)):
            some, reach = triangles[:, folded], Reach(self._surface)
            found = _measure(self._surface, reach, nodes.patch[some[0]], nodes, some, self._tolerance)
            worst[folded], peaks[:, folded] = found
        return worst, peaks

    def _curved(self, nodes: Nodes, triangles: Array) -> tuple[Array, Array]:
        if self.stand_ins is None or self._reach is None:
            return np.zeros(0), np.zeros((3, 0))
        (surface, errors, _), patches = self.stand_ins, self._number[nodes.patch[triangles[0]]]
        worst, peaks = _measure(surface, self._reach, patches, nodes, triangles, self._tolerance)
        return worst + errors[patches], peaks


def _measure(
    surface: Surface, reach: Reach, owners: Array, nodes: Nodes, triangles: Array, tolerance: Tolerance
) -> tuple[Array, Array]:
    """`Gauge.measure` against the patches `owners` (T,) of a surface."""
    worst, peaks = np.empty(triangles.shape[1]), np.empty(triangles.shape)
    spans, doubtful = np.empty(len(worst)), np.empty(len(worst), bool)
    for part in blocks(len(worst), 2):
        some = triangles[:, part]
        uv, sides = nodes.uv.take(some, axis=1), nodes.sides[some]
        spans[part] = reach.spans(owners[part], *np.stack([uv.min(axis=1), uv.max(axis=1)], axis=2))
        doubtful[part] = (spans[part] > SMALL_SPAN) | (((sides & sides[NEXT]) > 0) | nodes.on_pole[some]).any(axis=0)
        if len(easy := np.flatnonzero(~doubtful[part])):
            worst[part][easy], peaks[:, part][:, easy], doubtful[part][easy] = _estimated(nodes, some[:, easy])
    chosen = np.flatnonzero(doubtful)
    chosen = chosen[np.argsort(owners[chosen], kind="stable")]
    normals = nodes.normals.take(triangles[:, chosen], axis=1)
    bent = (dot(normals, normals[:, NEXT]) < np.cos(_BENT)).any(axis=0)
    lattices = np.maximum(reach.lattices(spans[chosen]), 6 * bent)
    for alike in equal_keys(lattices):
        lattice, rows = int(lattices[alike[0]]), chosen[alike]
        for where, nets in batches_of(surface).blocks(owners[rows], _blend(lattice).shape[1]):
            at = rows[where]
            worst[at], peaks[:, at] = _projected(nets, nodes, triangles.take(at, axis=1), tolerance, lattice)
    return worst * reach.margins(owners, spans), peaks


def _estimated(nodes: Nodes, triangles: Array) -> tuple[Array, Array, Array]:
    _, normals, even, odd = triangle_sags(nodes, triangles)
    peaks = peaks_of(even, odd)
    worst = ESTIMATE_MARGIN * errors_of(peaks, even)
    unsure = dot(normals, normals.take(NEXT, axis=1)) < np.cos(GENTLE)
    return worst, peaks, unsure.any(axis=0) | lopsided(odd, worst)


def lopsided(odd: Array, worst: Array) -> Array:
    """(T,) the triangles whose edges (3, T) sag too unevenly for an estimate."""
    return np.abs(odd).max(axis=0) > _LOPSIDED * np.maximum(worst, 0.5)


def _projected(nets: Array, nodes: Nodes, triangles: Array, tolerance: Tolerance, lattice: int) -> tuple[Array, Array]:
    blend = _blend(lattice)
    corners, finest = nodes.points.take(triangles.T, axis=1), nodes.allowed[triangles].min()
    charts = Charts(nets, nodes.patch[triangles[0]], _ROUNDING * finest)
    targets = ((corners - charts.origin).reshape(-1, 3) @ blend).reshape(3, len(nets), -1)
    allowed = tolerance.at(targets + charts.origin)
    u, v = nodes.parameters(triangles, blend)
    gaps = project(charts, targets, u, v, allowed, CLOSE_ENOUGH)
    distances = np.ascontiguousarray(norm(gaps).T, np.float64)
    on_edges = distances[:_ON_EDGES].reshape(3, len(ALONG), -1)
    peaks, (first, second, third) = line_peaks(on_edges), gaps[:, :, 1:_ON_EDGES:3].transpose(2, 0, 1)
    worst = triangle_peaks(peaks, (dot(first, second) > 0) & (dot(first, third) > 0))
    uneven = np.abs(on_edges[:, 0] - on_edges[:, 2]).max(axis=0)
    return with_margin(np.maximum(worst, distances.max(axis=0)), uneven, lattice), peaks
