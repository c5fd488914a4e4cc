"""The one place where a tessellation's arrays become a Blender mesh."""

from __future__ import annotations

import bmesh
import bpy
import numpy as np

from ...core import Array, check_type
from ...core.meshing import Mesh
from .. import attributes
from ..user_attributes import UV, Layer, stamps, start_anew, write_layer
from .normals import write_normals

UV_MAP = "UVMap"


def fill(
    target: bpy.types.Mesh, mesh: Mesh, layers: list[Layer], *, normals: bool, places: Array | None = None
) -> None:
    """Replace all the geometry of a Blender mesh. With its corners' `places`, the faces get stamps."""
    # Every array is made before the old geometry goes, so that running out of memory loses nothing.
    topology, patches = (mesh.edges, mesh.face_starts, mesh.corner_vertices, mesh.corner_edges), mesh.face_patches
    start_anew(target, len(mesh.vertices), layers)
    if len(patches) == 0:
        return
    attributes.add_faces(target, len(mesh.vertices), *topology)
    attributes.write(target, stamps.PATCH_INDEX, patches, "INT", "FACE")
    if places is not None:
        stamps.stamp(target, patches, places)
    for layer in layers:
        write_layer(target, layer)
    named = {layer.name: layer.values for layer in layers if layer.kind == "BOOLEAN"}
    attributes.set_flat_faces(target, named.get("sharp_face"))
    reshape(target, mesh, named.get("sharp_edge"), normals=normals)


def reshape(target: bpy.types.Mesh, mesh: Mesh, marked: Array | None, *, normals: bool) -> None:
    """Rewrite only what depends on where the control points are. `marked` (E,) are a user's sharp edges."""
    attributes.write(target, "position", mesh.vertices)
    own = mesh.sharp_edges[:0] if marked is None else np.flatnonzero(marked)
    if normals:
        write_normals(target, mesh, own)
    else:
        attributes.set_sharp_edges(target, np.concatenate([mesh.sharp_edges, own]))
    stamps.note_creases(target, marked)
    target.update()


def repose(target: bpy.types.Mesh, mesh: Mesh, positions: Array) -> None:
    """Move the vertices once the normals have been made relative to the faces of `mesh`."""
    if positions is not mesh.vertices:
        attributes.write(target, "position", positions)
        target.update()


def to_bmesh(mesh: Mesh, bm: bmesh.types.BMesh | None = None, *, exact_normals: bool = True) -> bmesh.types.BMesh:
    """Add what `tessellate` returned to a BMesh, or to a new one: UVs, `patch_index`, creases and normals too."""
    check_type(mesh, Mesh, "what `tessellate` returns")
    check_type(bm, (bmesh.types.BMesh, type(None)), "a BMesh")
    bm = bmesh.new() if bm is None else bm
    active = bm.loops.layers.uv.active
    with attributes.scratch_mesh() as carrier:
        uvs = Layer(active.name if active else UV_MAP, UV, "CORNER", mesh.corner_uvs)
        fill(carrier, mesh, [uvs], normals=exact_normals)
        stamps.erase(carrier)
        attributes.activate_layers(carrier, attributes.active_layers(carrier))
        bm.from_mesh(carrier)
    return bm
