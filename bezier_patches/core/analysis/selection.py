"""Where on a mesh the seam report's kinds of side are."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import Surface
from ..meshing import FaceList, Mesh, cells_of
from ..topology import Joins, topology_of
from .seams import seam_report


def seam_edges(surface: Surface, mesh: Mesh, merge_distance: float, kind: str) -> Array:
    """The edges of one kind, or of any "junction". There, each stretch of a side has a kind of its own."""
    report, joins = seam_report(surface, merge_distance), topology_of(surface, merge_distance).joins
    sides, junctions = np.flatnonzero(report.kinds == kind), joins.junctions
    if junctions is None:
        return cells_of(mesh).side_edges(sides)
    met = junctions.sharing > 1
    kinds = np.full(len(met), "open")
    # The report lists junctions in the order of their leaders.
    order = np.unique(junctions.leader[met], return_inverse=True)[1]
    kinds[met] = np.array([junction.continuity for junction in report.junctions])[order]
    wanted = met if kind == "junction" else kinds == kind
    edges, stretches = _stretches_of_edges(mesh, joins)
    return np.union1d(cells_of(mesh).side_edges(np.setdiff1d(sides, junctions.side)), edges[wanted[stretches]])


def _stretches_of_edges(mesh: Mesh, joins: Joins) -> tuple[Array, Array]:
    """The edges along sides at junctions, and the stretch that holds the middle of each. They need not be welded."""
    junctions, cells = joins.junctions, cells_of(mesh)
    assert junctions is not None
    uvs, poles = cells.corner_uvs(np.float64), joins.poles.reshape(-1, 4)
    faces = FaceList(cells.flips, poles, mesh.face_starts, mesh.face_patches, mesh.corner_vertices, uvs)
    (corners, sides), (first, second) = faces.rim, faces.rim_edges
    edges, sides = mesh.corner_edges[corners[first]], sides[first]
    middles = (uvs[corners[first], sides % 2] + uvs[corners[second], sides % 2]) / 2
    chosen = np.isin(sides, junctions.side) & np.isin(edges, cells.side_edges(np.unique(junctions.side)))
    starts = junctions.side + 1j * junctions.span[:, 0]  # complex numbers sort by side, then by parameter
    return edges[chosen], starts.searchsorted((sides + 1j * middles)[chosen], "right") - 1
