"""Read and change the weights of the points that are selected in a cage's Edit Mode."""

from __future__ import annotations

import bmesh
import bpy
import numpy as np

from ....core.nets import BrokenNet, corner_weight, reweighted, vertex_weights
from ...stored import guards
from .. import faces, following


def _shown_vertex(data: bpy.types.Mesh, bm: bmesh.types.BMesh) -> bmesh.types.BMVert | None:
    """The active vertex, or else the first that is selected."""
    if isinstance(active := bm.select_history.active, bmesh.types.BMVert) and active.select:
        return active
    return next((vertex for vertex in bm.verts if vertex.select), None) if data.total_vert_sel else None


def selected_weight(cage: bpy.types.Object) -> float:
    """1 if no point of a patch is selected. A panel calls this on every draw, so it looks at one vertex's corners."""
    data = faces.data_of(cage)
    if not data.is_editmode:
        return 1
    bm = bmesh.from_edit_mesh(data)
    weights, labels = bm.loops.layers.float.get(faces.WEIGHT), bm.loops.layers.int.get(faces.LABEL)
    forms = bm.faces.layers.int.get(faces.FORM)
    if not (weights and labels and forms and (vertex := _shown_vertex(data, bm)) and vertex.link_loops):
        return 1
    corners = [(loop[labels], loop.face[forms], loop[weights]) for loop in vertex.link_loops]
    if (weight := corner_weight(*map(np.array, zip(*corners, strict=True)))) is not None:
        return weight
    with faces.own_mesh(cage) as copy:
        points, cells = faces.read_faces(copy)
    try:
        return float(vertex_weights(cells, faces.read(points, cells))[list(bm.verts).index(vertex)])
    except BrokenNet:
        return 1


def set_weight(mesh: bpy.types.Mesh, cage: bpy.types.Object, weight: float) -> None:
    """Give the selected points the weight, and rebuild the mesh: a slider's steps would be taken for a drag's."""
    with faces.own_mesh(cage) as copy:
        points, before = faces.read_faces(copy)
        chosen = np.empty(len(points), bool)
        copy.vertices.foreach_get("select", chosen)
    try:
        reading = faces.read(points, before)
    except BrokenNet as error:
        raise ValueError(f"the control net {error}. Restore Net mends it") from None
    after = reweighted(before, reading, chosen, weight)
    sizes = np.diff(after.starts)
    changed = np.isin(reading.face_patches, reading.net.patches[chosen[reading.net.indices]])
    layers = {
        faces.FORM: after.forms[changed],
        faces.WEIGHT: after.weights[changed.repeat(sizes)],
        faces.SPARE_WEIGHT: after.spare_weights[changed],
    }
    with guards.paused():
        with faces.editing(faces.data_of(cage), destructive=False) as bm:
            for floats, name in ((bm.loops.layers.float, faces.WEIGHT), (bm.faces.layers.float, faces.SPARE_WEIGHT)):
                if floats.get(name) is None:
                    floats.new(name)
            bm.faces.ensure_lookup_table()
            faces.write_layers(bm, [bm.faces[k] for k in np.flatnonzero(changed).tolist()], layers)
        with guards.reporting(mesh):
            following.catch_up(mesh, bpy.context.evaluated_depsgraph_get())
