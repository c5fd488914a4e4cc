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
    nodes, triangles, deviation, tangled = found
    triangles = triangles.take(np.argsort(nodes.patch[triangles[0]], kind="stable"), axis=1)
    patches, poles = nodes.patch[triangles[0]].astype(np.int32), topology.joins.poles.reshape(-1, 4)
    corners = np.ascontiguousarray(np.where(flips[patches], triangles[::-1], triangles).T)
    used, vertices = distinct(nodes.vertex[corners.reshape(-1)], nodes.vertex.max() + 1)
    node = np.empty(len(used), np.int64)
    node[vertices] = corners.reshape(-1)
    if tolerance.camera is None:
        points, normals = nodes.points[:, node], nodes.normals[:, node]
    else:
        points, normals = points_and_normals_at(surface, nodes.patch[node], nodes.uv.T[node])
    normals = normals * np.where(flips[nodes.patch[node]], -1, 1)
    uvs = np.ascontiguousarray(nodes.uv.T).take(corners, axis=0)
    centre_poles(uvs, patches, poles)
    starts = np.arange(0, corners.size + 1, 3, dtype=np.int32)
    cells = FaceList(flips, poles, starts, patches, vertices, uvs.reshape(-1, 2))
    positions, normals = (np.ascontiguousarray(each.T, dtype) for each in (points, normals))
    mesh = shaded(surface, cells, positions, normals, deviation)
    return mend(mesh) if tangled else mesh
