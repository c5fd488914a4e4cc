"""Show the user where a mesh cannot be converted."""

from __future__ import annotations

import bmesh
import bpy
import numpy as np
from mathutils.kdtree import KDTree

from ...core import Array
from .. import attributes


def select_fault(context: bpy.types.Context, mesh: bpy.types.Mesh, sources: Array, vertices: Array) -> bool:
    """Select only what these vertices of a `ControlMesh` came from, and say whether that could be done."""
    if mesh.library or mesh.override_library or not len(vertices) or not mesh.vertices:
        return False
    positions = _positions(mesh)
    chosen = np.zeros(len(positions), bool)
    chosen[_originals(positions, sources, vertices)] = True
    assert context.tool_settings is not None
    context.tool_settings.mesh_select_mode = (True, False, False)  # The other modes would drop a lone vertex.
    (_select_in_edit_mode if mesh.is_editmode else _select)(mesh, chosen)
    return True


def _positions(mesh: bpy.types.Mesh) -> Array:
    if mesh.is_editmode:
        return np.array([vertex.co[:] for vertex in bmesh.from_edit_mesh(mesh).verts], np.float32)
    return attributes.read_rows(mesh, "position")


def _originals(positions: Array, sources: Array, vertices: Array) -> Array:
    """A modifier may have added vertices or numbered them anew, and then the nearest stands for each."""
    if np.array_equal(positions, sources, equal_nan=True):
        return vertices
    tree = KDTree(len(positions))
    for k, position in enumerate(np.nan_to_num(positions).tolist()):
        tree.insert(position, k)
    tree.balance()
    return np.array([tree.find(point)[1] or 0 for point in np.nan_to_num(sources[vertices]).tolist()])


def _select(mesh: bpy.types.Mesh, chosen: Array) -> None:
    corners = chosen[attributes.read_rows(mesh, ".corner_vert")]
    mesh.vertices.foreach_set("select", chosen)
    mesh.edges.foreach_set("select", chosen[attributes.read_rows(mesh, ".edge_verts")].all(axis=1))
    mesh.polygons.foreach_set("select", np.logical_and.reduceat(corners, attributes.face_starts(mesh)[:-1]))
    mesh.update()


def _select_in_edit_mode(mesh: bpy.types.Mesh, chosen: Array) -> None:
    bm = bmesh.from_edit_mesh(mesh)
    for face in bm.faces:
        face.select = False
    for edge in bm.edges:
        edge.select = False
    for vertex, selected in zip(bm.verts, chosen.tolist(), strict=True):
        vertex.select = selected
    bm.select_history.clear()
    bm.select_flush(True)
    bmesh.update_edit_mesh(mesh)
