"""Run one of the core's tools on a cage in Edit Mode, with its shape keys and vertex groups."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import bmesh
import bpy
import numpy as np

from ....core import Array
from ....core.editing import NetEdit, Selection
from ....core.nets import BrokenNet, ControlNet, descend, net_faces
from ...stored import Stored
from .. import faces

Tool = Callable[[ControlNet, Selection], NetEdit]


def run_tool(mesh: bpy.types.Mesh, cage: bpy.types.Object, tool: Tool) -> None:
    """The surface follows at the next update. A tool that refuses has changed nothing."""
    cage.update_from_editmode()  # which passes moves of the basis on to the other shape keys
    data, stored = faces.data_of(cage), Stored(mesh)
    with faces.own_mesh(cage) as copy:
        try:
            net, face_patches, _ = faces.read(*faces.read_faces(copy))
        except BrokenNet as error:
            raise ValueError(f"the control net {error}: use Restore Net first") from None
    bm = bmesh.from_edit_mesh(data)
    bm.verts.index_update()
    columns = _columns(bm, len(cage.vertex_groups))
    edit = tool(replace(net, points=columns), _selection(cage, bm, face_patches, net.points))
    lineage, ids = descend(stored.lineage, net.ids, edit.net.ids, edit.change)
    grown = replace(edit.net, points=edit.net.points[:, :3], ids=ids)
    net_faces(grown)  # raises before any change if the ids have run out
    stored.save(stored.amended(lineage, None))

    indices = faces.regrow(cage, grown, edit.like)
    with faces.editing(data) as bm:
        bm.verts.ensure_lookup_table()
        vertices = [bm.verts[k] for k in indices.tolist()]
        added = set(edit.net.indices[edit.change.added[edit.net.patches]].tolist())
        for k in np.flatnonzero((edit.net.points != columns[edit.like]).any(axis=1)).tolist():
            _place(bm, vertices[k], edit.net.points[k], weighed=k not in added)
        _select(bm, [vertices[k] for k in edit.selected])
        bm.normal_update()


def _columns(bm: bmesh.types.BMesh, groups: int) -> Array:
    """(V, D) for each vertex: its position, that in each shape key, and its weight in each group."""
    keys, deform = bm.verts.layers.shape.values(), bm.verts.layers.deform.active
    positions = np.array([[vertex.co, *(vertex[key] for key in keys)] for vertex in bm.verts], float)
    weights = np.zeros((len(positions), groups))
    for row, vertex in zip(weights, bm.verts, strict=True) if deform else ():
        for group, weight in vertex[deform].items():
            row[group : group + 1] = weight
    return np.hstack([positions.reshape(len(positions), -1), weights])


def _place(bm: bmesh.types.BMesh, vertex: bmesh.types.BMVert, row: Array, *, weighed: bool) -> None:
    """The inverse of `_columns`. Beyond the old surface, a vertex keeps the weights of the one that it takes after."""
    keys, deform = bm.verts.layers.shape.values(), bm.verts.layers.deform.active
    vertex.co = row[:3].tolist()
    for k, key in enumerate(keys, 1):
        vertex[key] = row[3 * k : 3 * k + 3].tolist()
    for group, weight in enumerate(row[3 + 3 * len(keys) :].tolist() if weighed else ()):
        if deform and (weight > 0 or group in dict(vertex[deform].items())):
            vertex[deform][group] = weight  # type: ignore[index]


def _selection(cage: bpy.types.Object, bm: bmesh.types.BMesh, face_patches: Array, points: Array) -> Selection:
    chosen = [(k, face) for k, face in enumerate(bm.faces) if face.select]
    on_mirror = np.zeros(len(points), bool)
    for mirror in cage.modifiers:
        if isinstance(mirror, bpy.types.MirrorModifier) and mirror.show_viewport and not mirror.mirror_object:
            on_mirror |= (np.abs(points[:, list(mirror.use_axis)]) <= mirror.merge_threshold).any(axis=1)
    return Selection(
        frozenset(vertex.index for vertex in bm.verts if vertex.select),
        frozenset(frozenset(vertex.index for vertex in edge.verts) for edge in bm.edges if edge.select),
        frozenset(int(face_patches[k]) for k, _ in chosen),
        frozenset(vertex.index for _, face in chosen for vertex in face.verts),
        frozenset(np.flatnonzero(on_mirror).tolist()),
    )


def _select(bm: bmesh.types.BMesh, vertices: list[bmesh.types.BMVert]) -> None:
    """Just these, with the edges and faces between them. Those at hidden vertices are hidden too."""
    bm.select_history.clear()
    for vertex in bm.verts:
        vertex.select = False
        if vertex.hide:
            vertex.hide_set(True)
    for vertex in vertices:
        vertex.select = True
    bm.select_flush(True)
