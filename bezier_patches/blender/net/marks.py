"""Make a cage readable with marks that Edit Mode draws by itself: seams along sides, and creases on corners.

They are only for the eye. Nothing reads them, and they are written anew whenever the cage is given faces.
"""

from __future__ import annotations

import bmesh

from ...core.nets import ControlNet, outline
from .. import compat


def mark(bm: bmesh.types.BMesh, net: ControlNet) -> None:
    """For a mesh with new edges, whose vertices the net's indices name."""
    edges, corners = outline(net)
    creases, vertices = compat.vertex_creases(bm), list(bm.verts)
    for vertex in vertices:
        vertex[creases] = 0
    for k in corners.tolist():
        vertices[k][creases] = 1
    for a, b in edges.tolist():
        if edge := bm.edges.get((vertices[a], vertices[b])):
            edge.seam = True
