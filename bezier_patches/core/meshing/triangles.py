"""The triangles of `triangulating` as a mesh."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array, distinct
from ..geometry import Surface, points_and_normals_at
from ..sampling import Tolerance
from ..topology import Topology
from ..triangulating import triangulate
from .face_list import FaceList, centre_poles, shaded
from .mending import mend
from .mesh import Mesh
from .vertices import Progress


def triangulated(
    surface: Surface,
    topology: Topology,
    tolerance: Tolerance,
    flips: Array,
    dtype: DTypeLike,
    progress: Progress | None,
) -> Mesh | None:
    """Welded triangles within a tolerance, if they can be found."""
    if (found := triangulate(surface, topology, tolerance, progress)) is None:
        return None
    nodes, corners, deviation, tangled = found
    patches, poles = nodes.patch[corners[:, 0]].astype(np.int32), topology.joins.poles.reshape(-1, 4)
    if flips.any():
        turned = flips[patches]
        first, _, last = corners.T
        first[:], last[:] = np.where(turned, last, first), np.where(turned, first, last)
    used, vertices = distinct(nodes.vertex, nodes.vertex.max() + 1)
    node = np.empty(len(used), np.int64)
    node[vertices] = np.arange(len(vertices))
    points, normals = nodes.points, nodes.normals
    if tolerance.camera is not None:
        points, normals = points_and_normals_at(surface, nodes.patch, nodes.uv.T)
    normals = normals * np.where(flips, -1.0, 1.0)[nodes.patch]

    uvs = (nodes.uv[0] + 1j * nodes.uv[1]).take(corners).view(np.float64).reshape(-1, 3, 2)
    rows = np.unique(np.flatnonzero(nodes.on_pole.take(corners)) // 3)
    at_poles = uvs[rows]
    centre_poles(at_poles, patches[rows], poles)
    uvs[rows] = at_poles
    starts, corners = np.arange(0, corners.size + 1, 3, dtype=np.int32), corners.reshape(-1)
    cells = FaceList(flips, poles, starts, patches, vertices.take(corners), uvs.reshape(-1, 2))

    def known(chosen: Array) -> Array:
        """The normal at a pole depends on where along it the corner has been put."""
        return np.where(nodes.on_pole[corners[chosen]], np.nan, normals[:, corners[chosen]])

    positions, shared = (np.ascontiguousarray(each.take(node, axis=1).T, dtype) for each in (points, normals))
    mesh = shaded(surface, cells, positions, shared, deviation, known)
    return mend(mesh) if tangled else mesh
