"""The connection that a smooth seam has, and the constraints that a connection stands for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, cross, dot, norm, unit
from ..geometry import basis
from ..nets import Stencils
from .constraints import Constraints
from .seams import Seams

#: A simpler connection is taken if it is within this many radians, which allows for a file's rounding.
_NEAR = 2e-3
#: The degrees of the ratio and the shear that are tried, the simplest last. That one is straight triples of points.
_DEGREES = ((0, 2), (1, 1), (0, 1), (0, -1))


class Connection(NamedTuple):
    """Each (S, K)."""

    ratio: Array
    shear: Array

    @classmethod
    def of(cls, derivatives: Array) -> Connection:
        """The nearest at each parameter by itself."""
        a, b, along = derivatives
        height_a, height_b = norm(cross(along, a)), norm(cross(along, b))
        ratio = height_a / np.maximum(height_a + height_b, TINY)
        return cls(ratio, dot(a + ratio * (b - a), along) / np.maximum(dot(along, along), TINY))


def simplest_connection(derivatives: Array, t: Array) -> tuple[Connection, Array]:
    """Of smooth seams, and which (S,) have one of low degree. The simpler it is, the fewer points a move carries."""
    a, b, along = derivatives
    exact, height = Connection.of(derivatives), norm(cross(unit(along), a))
    ratio, shear, simple = exact.ratio.copy(), exact.shear.copy(), np.zeros(len(height), bool)
    for degrees in _DEGREES:
        fit = Connection(*(_fitted(values, t, degree) for values, degree in zip(exact, degrees, strict=True)))
        missed = norm(a + fit.ratio * (b - a) - fit.shear * along)
        near = missed.max(axis=1) <= _NEAR * ((1 - fit.ratio) * height).mean(axis=1)
        ratio[near], shear[near], simple[near] = fit.ratio[near], fit.shear[near], True
    return Connection(ratio, shear), simple


def _fitted(values: Array, t: Array, degree: int) -> Array:
    if degree < 0:
        return np.zeros_like(values)
    return values @ (basis(degree, t) @ np.linalg.pinv(basis(degree, t)))


def constraints_of(seams: Seams, connection: Connection) -> Constraints:
    """A row for each Bernstein coefficient, where the condition has the seam's degree. Those rows are the sparsest."""
    ratio, shear = connection
    weight = seams.blend(seams.a.anchors).sum(axis=2)
    factors = np.stack([1 - ratio, ratio, -shear]) * weight / weight.mean(axis=1, keepdims=True)
    sampled = np.einsum("dsk,dskc->skc", factors, seams.stencils)
    bernstein = basis(seams.b.anchors.shape[1] - 1, seams.t)
    rows = np.linalg.pinv(bernstein) @ sampled
    plain = np.abs(bernstein @ rows - sampled).max(axis=(1, 2), initial=0) < 1e-6
    _, sizes, others = np.linalg.svd(sampled[~plain], full_matrices=False)
    others *= (sizes > 1e-4 * sizes[:, :1])[..., None]
    rows[np.abs(rows) < 1e-6] = 0
    parts = ((plain, rows[plain]), (~plain, others))
    return Constraints.joined([on_vertices(seams.subset(chosen), matrices) for chosen, matrices in parts])


def on_vertices(seams: Seams, matrices: Array) -> Constraints:
    """Rows (S, R, C) on the seams' columns, of which those on an elevated side stand for several vertices."""
    points, shares = (it[seams.columns] for it in Stencils.of_points(seams.net))
    width = points.shape[1] * points.shape[2]
    spread = (matrices[..., None] * shares[:, None]).reshape(*matrices.shape[:2], width)
    return Constraints.of(seams.net.indices[points].reshape(len(seams), width), spread, ~seams.mirrored)
