"""Exact normals, stored relative to the faces so that they follow whatever moves those.

Blender encodes such normals at about a microsecond a face, and reads (0, 0) as its own estimate. On a
fine mesh that estimate is nearly everywhere right, so only the faces around the other vertices are
encoded, in a scratch mesh. A code depends on the order of a vertex's faces and corners, which is kept.
When control points move, likewise, only the codes around what moved are made again.
"""

from __future__ import annotations

from math import cos, radians
from typing import NamedTuple
from weakref import WeakKeyDictionary

import bpy
import numpy as np

from ...core import Array, distinct
from ...core.meshing import Cells, Creases, Mesh, cells_of, split_corners
from .. import attributes
from ..stored import MEMORY, Slot
from .parts import Faces, Part

#: Blender's estimate stands if it is this close. A smooth seam's shared normal may be 0.25° off besides.
_CLOSE = cos(radians(0.24))
#: With fewer faces, or a larger share of doubtful vertices, the scratch mesh saves nothing.
_FEW_FACES, _MANY = 12_000, 0.3
#: Nor does it once this share of the vertices has moved.
_MOST = 0.6


class _Encoded(NamedTuple):
    """The codes (C, 2) that were last made for some cells, and all that they depend on."""

    faces: Faces
    vertices: Array
    normals: Array
    creases: Creases
    sharp: Array
    codes: Array


#: An entry lasts as long as its cells, which are kept for a drag. What a user does to a mesh cannot reach it.
_LAST: Slot[WeakKeyDictionary[Cells, _Encoded]] = Slot(WeakKeyDictionary)


def write_normals(target: bpy.types.Mesh, mesh: Mesh, marked: Array) -> None:
    """`target` has the mesh's faces and positions. Its flat faces keep their own normals. `marked` edges are sharp."""
    last = MEMORY[_LAST].pop(cells_of(mesh), None)
    faces = last.faces if last else Faces.of(mesh)
    sharp = np.concatenate([_parting_edges(mesh, faces), marked])
    attributes.set_sharp_edges(target, sharp)
    flat = attributes.flat_faces(target)
    if len(marked) or (flat is not None and flat.any()):
        _encode_beside_marks(target, mesh, faces, np.zeros(len(target.polygons), bool) if flat is None else flat)
        return
    codes = _codes_after(last, mesh, sharp) if last else None
    if codes is None and attributes.NORMALS_ARE_ATTRIBUTE and len(target.polygons) > _FEW_FACES:
        codes = _few_codes(target, mesh, faces, sharp)
    if codes is not None:
        attributes.write(target, attributes.NORMALS, codes, "INT16_2D", "CORNER")
    else:
        _encode(target, mesh.vertex_normals, faces.corner_vertices, split_corners(mesh))
        if not attributes.NORMALS_ARE_ATTRIBUTE:
            return
        # Blender may have made more edges sharp.
        codes, found = attributes.read_rows(target, attributes.NORMALS), attributes.read(target, "sharp_edge")
        sharp = sharp if found is None else np.flatnonzero(found)
    MEMORY[_LAST][cells_of(mesh)] = _Encoded(
        faces, mesh.vertices, mesh.vertex_normals, split_corners(mesh), sharp, codes
    )


def written_codes(target: bpy.types.Mesh, mesh: Mesh) -> Array | None:
    """What `write_normals` has just given `target`, if possible without reading it. None where Blender hides codes."""
    if last := MEMORY[_LAST].get(cells_of(mesh)):
        return last.codes
    return attributes.read(target, attributes.NORMALS) if attributes.NORMALS_ARE_ATTRIBUTE else None


def _encode(target: bpy.types.Mesh, normals: Array, corner_vertices: Array, creases: Creases) -> None:
    """From a normal for each vertex, and those of the corners that have their own."""
    if len(creases.corners) == 0:
        attributes.encode_normals(target, normals, "POINT")
        return
    rows = corner_vertices.copy()
    rows[creases.corners] = len(normals) + np.arange(len(creases.corners))
    attributes.encode_normals(target, np.concatenate([normals, creases.normals.astype(normals.dtype)]), "CORNER", rows)


def _encode_beside_marks(target: bpy.types.Mesh, mesh: Mesh, faces: Faces, flat: Array) -> None:
    """Blender's estimate stops at flat faces and sharp edges, so where it is relied on, it is taken without them."""
    normals = mesh.corner_normals
    if (estimated := ~normals.any(axis=1, keepdims=True)).any():
        with Part(faces, np.arange(len(flat))).in_blender(mesh.vertices, faces.corner_edges) as smooth:
            normals = np.where(estimated, attributes.corner_normals(smooth), normals)
    attributes.encode_normals(target, normals * ~flat.repeat(np.diff(mesh.face_starts))[:, None], "CORNER")


def _parting_edges(mesh: Mesh, faces: Faces) -> Array:
    """The creases, and the edges at a cone's tip, across which Blender would average normals up to 0.8° apart."""
    corners, normals, _ = split_corners(mesh)
    if len(corners) == 0:
        return mesh.sharp_edges
    face = np.searchsorted(faces.starts, corners.astype(np.int32), "right") - 1
    before = np.where(corners == faces.starts[face], faces.starts[face + 1], corners) - 1
    edges = faces.corner_edges[np.concatenate([corners, before])]
    vertices = np.tile(faces.corner_vertices[corners], 2)
    order = np.lexsort([vertices, edges])
    edges, vertices, normals = edges[order], vertices[order], normals[order % len(corners)]
    parted = (np.diff(edges) == 0) & (np.diff(vertices) == 0) & (np.abs(np.diff(normals, axis=0)).max(axis=1) > 1e-6)
    return np.union1d(mesh.sharp_edges, edges[1:][parted])


def _codes_after(last: _Encoded, mesh: Mesh, sharp: Array) -> Array | None:
    """The last codes, made anew around what has changed since, unless that is much."""
    faces, creases = last.faces, split_corners(mesh)
    moved = _any_of_three(mesh.vertices != last.vertices)
    if np.count_nonzero(moved) > _MOST * len(moved):
        return None
    stale = _any_of_three(mesh.vertex_normals != last.normals)
    stale[faces.corner_vertices[faces.corners_of(faces.near(mesh, moved))[0]]] = True
    if np.array_equal(creases.corners, last.creases.corners):
        corners = creases.corners[_any_of_three(creases.normals != last.creases.normals)]
    else:
        corners = np.concatenate([creases.corners, last.creases.corners])
    stale[faces.corner_vertices[corners]] = True
    if not np.array_equal(sharp, last.sharp):
        stale[faces.edges[np.setxor1d(sharp, last.sharp)]] = True
    return _renewed(last.codes.copy(), mesh, faces, stale, sharp)


def _any_of_three(rows: Array) -> Array:
    """`any(axis=1)`, which NumPy is slow at."""
    return (rows[:, 0] | rows[:, 1] | rows[:, 2]) != 0


def _few_codes(target: bpy.types.Mesh, mesh: Mesh, faces: Faces, sharp: Array) -> Array | None:
    """Codes for the vertices at which Blender's estimate will not do, unless they are many."""
    doubtful = _any_of_three(mesh.vertex_normals != 0)
    if np.count_nonzero(doubtful) < _MANY * len(doubtful):
        part = Part(faces, faces.near(mesh, doubtful))
        with part.in_blender(mesh.vertices) as scratch:
            doubtful[part.vertices] &= _are_off(scratch, mesh.vertex_normals.take(part.vertices, axis=0))
    else:
        attributes.remove(target, attributes.NORMALS)
        target.update()
        doubtful &= _are_off(target, mesh.vertex_normals)
    doubtful[faces.edges[sharp]] = doubtful[faces.corner_vertices[split_corners(mesh).corners]] = True
    if np.count_nonzero(doubtful) >= _MANY * len(doubtful):
        return None
    return _renewed(np.zeros((len(faces.corner_vertices), 2), np.int16), mesh, faces, doubtful, sharp)


def _are_off(faces: bpy.types.Mesh, normals: Array) -> Array:
    """At which of a Blender mesh's vertices its own estimate is not close to the normals (V, 3)."""
    estimate = np.empty(normals.shape, np.float32)
    faces.vertex_normals.foreach_get("vector", estimate.reshape(-1))
    return ~(np.einsum("ij,ij->i", estimate, normals) >= _CLOSE)


def _renewed(codes: Array, mesh: Mesh, faces: Faces, stale: Array, sharp: Array) -> Array:
    """`codes` (C, 2), with new ones written at the corners of the `stale` vertices (V,)."""
    if not stale.any():
        return codes
    part, creases = Part(faces, faces.near(mesh, stale)), split_corners(mesh)
    edges, corner_edges = distinct(faces.corner_edges[part.corners], len(faces.edges))
    at, inside = _places_in(part.corners, creases.corners)
    with part.in_blender(mesh.vertices, corner_edges) as scratch:
        attributes.set_sharp_edges(scratch, _places_in(edges, sharp)[0])
        own = creases._replace(corners=at, normals=creases.normals[inside])
        _encode(scratch, mesh.vertex_normals.take(part.vertices, axis=0), part.corner_vertices, own)
        found = attributes.read_rows(scratch, attributes.NORMALS)
    wanted = stale[part.vertices].take(part.corner_vertices)
    # As one number, a pair is quicker to pick.
    codes.view(np.int32)[:, 0][part.corners[wanted]] = found.view(np.int32)[:, 0][wanted]
    return codes


def _places_in(ascending: Array, items: Array) -> tuple[Array, Array]:
    """The places of those items that are there, and which they are."""
    at = np.searchsorted(ascending, items)
    inside = ascending.take(at, mode="clip") == items
    return at[inside], inside
