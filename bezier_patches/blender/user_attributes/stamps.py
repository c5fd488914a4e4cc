"""The attributes by which every face knows where it is on a surface. Blender hides names that start with a dot."""

from __future__ import annotations

from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array
from ...core.meshing import Mesh, cells_of
from ...core.resampling import Cover, pack_places
from .. import attributes

PATCH_INDEX = "patch_index"
#: On corners: (u, v), packed. On faces: which surface, and how many faces the patch was given.
PLACE, SURFACE, SIBLINGS = ".bezier_place", ".bezier_surface", ".bezier_siblings"
#: On edges: sharp because the surface has a crease there, not because a user marked it
CREASE = ".bezier_crease"
#: On the vertices of a surface that was built with a cage: where each was built
BUILT = ".bezier_built"


def token_of(digest: str) -> int:
    """What stands for a surface on its faces. Blender gives 0 to faces that it joins from a plain mesh."""
    return int(digest[:7], 16) + 1


def _packed(u: Array, v: Array) -> Array:
    uv = np.stack(np.broadcast_arrays(u, v), axis=-1, dtype=np.float32)
    return pack_places(uv.reshape(-1, 2)).reshape(uv.shape[:-1])


def cover_of(mesh: Mesh) -> Cover:
    places = cells_of(mesh).at_corners(_packed, np.int32)
    return Cover(mesh.face_starts, mesh.face_patches, mesh.corner_vertices, places)


def stamp(mesh: bpy.types.Mesh, face_patches: Array, places: Array) -> None:
    attributes.write(mesh, PLACE, places, "INT", "CORNER")
    attributes.write(mesh, SIBLINGS, _siblings(face_patches), "INT", "FACE")


def _siblings(face_patches: Array) -> Array:
    """(F,) how many faces each one's patch has. They come in long runs, which are quicker to count."""
    ends = np.flatnonzero(np.append(face_patches[1:] != face_patches[:-1], len(face_patches) > 0))
    patches, lengths = face_patches[ends], np.diff(ends, prepend=-1)
    return np.bincount(patches, lengths).astype(np.int32)[patches].repeat(lengths)


def sign(mesh: bpy.types.Mesh, digest: str) -> None:
    attributes.write(mesh, SURFACE, np.full(len(mesh.polygons), token_of(digest), np.int32), "INT", "FACE")


def marked_sharp(mesh: bpy.types.Mesh) -> Array | None:
    """(E,) the edges that a user made sharp, if there are any."""
    sharp, creases = attributes.read(mesh, "sharp_edge"), attributes.read(mesh, CREASE)
    marked = sharp if sharp is None or creases is None else sharp & ~creases
    return marked if marked is not None and marked.any() else None


def note_creases(mesh: bpy.types.Mesh, marked: Array | None) -> None:
    """Every edge that is sharp now, but for the `marked` (E,), is the add-on's."""
    sharp = attributes.read(mesh, "sharp_edge")
    creases = sharp if sharp is None or marked is None else sharp & ~marked
    if creases is not None and creases.any():
        attributes.write(mesh, CREASE, creases, "BOOLEAN", "EDGE")
    else:
        attributes.remove(mesh, CREASE)


def erase(mesh: bpy.types.Mesh) -> None:
    for name in (PLACE, SURFACE, SIBLINGS, CREASE, BUILT):
        attributes.remove(mesh, name)


class Stamps(NamedTuple):
    cover: Cover
    tokens: Array  # (F,)
    siblings: Array  # (F,)


def read_stamps(mesh: bpy.types.Mesh) -> Stamps | None:
    """None if one of them was deleted, or there are no faces."""
    found = [attributes.read(mesh, name) for name in (PATCH_INDEX, ".corner_vert", PLACE, SURFACE, SIBLINGS)]
    whole = [values for values in found if values is not None and values.dtype == np.int32 and len(values)]
    if len(whole) < len(found) or len(whole[0]) != len(mesh.polygons):
        return None
    return Stamps(Cover(attributes.face_starts(mesh), *whole[:3]), *whole[3:])
