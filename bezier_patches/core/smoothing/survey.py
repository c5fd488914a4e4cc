"""What is smooth in a net as it stands, and the constraints that keep it so."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, equal_keys
from ..meshing import CREASE_ANGLE
from ..nets import ControlNet
from ..rows import equal_rows
from .connections import Connection, constraints_of, simplest_connection
from .constraints import Constraints
from .seams import Mirror, Seams, Sides, are_smooth, find_seams, rows_of


class Survey(NamedTuple):
    """All in the mirror's frame."""

    net: ControlNet
    mirror: Mirror
    smooth: list[Seams]
    creased: list[Seams]
    #: (N, 2) each handle of a smooth pole, and that pole
    spokes: Array
    constraints: Constraints

    @classmethod
    def of(cls, net: ControlNet, mirror: Mirror, loose: Array | None = None) -> Survey:
        """A seam at a `loose` vertex (V,) is a crease unless its connection is simple. A pole there is free."""
        net = net.transformed(mirror.frame)
        sides, smooth, creased, spokes = Sides.of(net, mirror), [], [], [np.zeros((0, 2), np.int64)]
        parts = [_in_planes(mirror.planes_of(net.points))]
        for seams in find_seams(net, sides):
            derivatives = seams.derivatives(net.points)
            found, (connection, simple) = are_smooth(derivatives), simplest_connection(derivatives, seams.t)
            if loose is not None:
                found &= simple | ~loose[seams.vertices].any(axis=1)
            creased.append(seams.subset(~found))
            smooth.append(seams if found.all() else seams.subset(found))
            parts.append(constraints_of(smooth[-1], Connection(*(it[found] for it in connection))))
        for pole, ring in _rings(net, sides):
            if (loose is None or not loose[pole]) and (rows := _in_one_plane(net.points, pole, ring, mirror)):
                parts.append(rows)
                spokes.append(np.column_stack([ring, np.full(len(ring), pole)]))
        return cls(net, mirror, smooth, creased, np.concatenate(spokes), Constraints.joined(parts))

    def keeps_poles(self, points: Array) -> bool:
        """Whether the smooth poles still are, with the vertices at `points`."""
        rings = (self.spokes[around] for around in equal_keys(self.spokes[:, 1]))
        return all(_in_one_plane(points, ring[0, 1], ring[:, 0], self.mirror) for ring in rings)


def _in_planes(planes: Array) -> Constraints:
    """Vertices stay on the mirror planes (V, 3) that they are on, or the two halves would part."""
    vertices = np.flatnonzero(planes.any(axis=1))
    return Constraints.of(vertices[:, None], np.ones((len(vertices), 1, 1)), planes[vertices])


def _rings(net: ControlNet, sides: Sides) -> Iterator[tuple[int, Array]]:
    """Each pole's vertex, and its handles."""
    poles, pairs = np.flatnonzero(sides.poles), [np.zeros((0, 2), np.int64)]
    for alike in equal_rows(sides.lengths[poles]):
        rows = rows_of(net, poles[alike], sides.backward[poles[alike]])
        pairs.append(net.indices[np.stack(rows, axis=2)][~net.derived[rows.handles]])
    centres, handles = np.concatenate(pairs).T
    for around in equal_keys(centres):
        yield centres[around[0]], np.setdiff1d(handles[around], centres[around[0]])


def _in_one_plane(points: Array, pole: int, ring: Array, mirror: Mirror) -> Constraints | None:
    """A smooth pole's handles are in its tangent plane, and stay in one under any affine map. None for a cone's tip.

    On a mirror, that plane must also hold the mirror's normal, so only the other coordinates are constrained.
    """
    axes, spokes = ~mirror.planes_of(points[pole]), points[ring] - points[pole]
    rank = max(int(axes.sum()) - 1, 0)
    if len(ring) <= rank or not axes.any():
        return None
    directions, sizes, normals = np.linalg.svd(spokes[:, axes], full_matrices=False)
    lean = np.abs(spokes[:, axes] @ normals[-1]) / np.maximum(np.linalg.norm(spokes, axis=1), TINY)
    if lean.max() > CREASE_ANGLE / 2 or (sizes[:rank] <= 1e-6 * sizes[0]).any():
        return None
    rows = np.eye(len(ring)) - directions[:, :rank] @ directions[:, :rank].T
    return Constraints.of(np.append(ring, pole)[None], np.column_stack([rows, -rows.sum(axis=1)])[None], axes[None])
