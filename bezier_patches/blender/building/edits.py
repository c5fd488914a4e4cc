"""What a user has done to a mesh's geometry since it was built, so that a rebuild never wipes it out unasked."""

from __future__ import annotations

from typing import NamedTuple

import bmesh
import bpy
import numpy as np

from ...core import Array
from ...core.analysis import fit_affine, fit_affine_to_most, is_flat, reflected
from ...core.geometry import Surface
from ...core.meshing import cells_of
from ...core.topology import topology_of
from .. import attributes
from ..stored import Build, Stored, checksum, settings_of, storage
from ..user_attributes import EDITED, FacePatchMap, layers, map_faces, stamps

#: So many vertices tell whether a mesh is flat.
_SAMPLED = 2000


class MeshChange(NamedTuple):
    """Whether the mesh still has the shape that it was given."""

    #: Why not
    edit: str | None = None
    #: The 4 x 4 map by which Apply Transform or Set Origin moved all of it, if they did
    moved: Array | None = None
    #: What its faces are, if they are not those of the build
    face_map: FacePatchMap | None = None
    #: Whether they are of other patches than the stored ones
    regrouped: bool = False

    def carry(self, surface: Surface) -> Surface:
        return surface if self.moved is None else surface.transformed(self.moved)

    def surface_of(self, mesh: bpy.types.Mesh) -> Surface:
        """The patches that are on screen, in the mesh's coordinates."""
        return self.face_map.surface() if self.face_map and self.regrouped else self.carry(Stored(mesh).labelled())

    @property
    def mirrored(self) -> bool:
        return self.moved is not None and np.linalg.det(self.moved) < 0


def counts_of(mesh: bpy.types.Mesh) -> list[int]:
    return [len(mesh.vertices), len(mesh.edges), len(mesh.polygons), len(mesh.loops)]


def objects_of(mesh: bpy.types.Mesh) -> list[bpy.types.Object]:
    return [obj for obj in bpy.data.objects if obj.data == mesh]


def normals_checksum(mesh: bpy.types.Mesh) -> int:
    """0 if there are no custom normals, or this Blender does not show them."""
    return checksum(attributes.read(mesh, attributes.NORMALS) if attributes.NORMALS_ARE_ATTRIBUTE else None)


def current_change(mesh: bpy.types.Mesh) -> MeshChange:
    """In Edit Mode the mesh's arrays cannot be read, and count as they were built."""
    return MeshChange() if mesh.is_editmode else _change_of(mesh, mesh)


def change_on_screen(mesh: bpy.types.Mesh) -> MeshChange:
    """The same, but in Edit Mode worth a copy of the mesh."""
    if not mesh.is_editmode:
        return current_change(mesh)
    with attributes.scratch_mesh() as copy:
        bmesh.from_edit_mesh(mesh).to_mesh(copy)
        return _change_of(mesh, copy)


def _change_of(mesh: bpy.types.Mesh, faces: bpy.types.Mesh) -> MeshChange:
    build = Build.load(settings_of(mesh))
    if settings_of(mesh).unfinished:
        return MeshChange()
    if counts_of(faces) != build.counts:
        return _by_face_map(mesh, faces, build)
    if not faces.vertices:
        return MeshChange()
    after = attributes.read_rows(faces, "position")
    if checksum(after) == build.checksums["position"]:
        edited = build.checksums["normals"] and normals_checksum(faces) not in (0, build.checksums["normals"])
        return _turned_over(mesh, faces, build, after, np.eye(4)) or MeshChange(
            "its normals were edited" if edited else None
        )
    before, same_faces = _as_built(mesh, faces, build)
    if before.shape == after.shape:
        if (moved := fit_affine(before, after, _remoteness(mesh))) is not None:
            return _turned_over(mesh, faces, build, before, moved) or MeshChange(None, moved)
        if same_faces and not faces_differ(faces, build):
            return MeshChange(EDITED, fit_affine_to_most(before, after, _remoteness(mesh)))
    return _by_face_map(mesh, faces, build)


def _as_built(mesh: bpy.types.Mesh, faces: bpy.types.Mesh, build: Build) -> tuple[Array, bool]:
    """The vertices (V, 3) of the build, and whether they are surely those and not another version's."""
    noted = attributes.read(faces, stamps.BUILT)
    if noted is not None and checksum(noted) == build.checksums["position"]:
        return noted.reshape(-1, 3), True
    built = build.recipe.tessellate(storage.load(settings_of(mesh)))
    return built.vertices, cells_of(built).signature() == build.cells


def _turned_over(
    mesh: bpy.types.Mesh, faces: bpy.types.Mesh, build: Build, before: Array, moved: Array
) -> MeshChange | None:
    """Flat vertices cannot show that an applied scale was negative, but the faces that Blender has reversed do."""
    if not (is_flat(before[:: len(before) // _SAMPLED + 1]) and faces_differ(faces, build)):
        return None
    found = _by_face_map(mesh, faces, build)
    return None if found.edit or found.regrouped else found._replace(moved=moved @ reflected(before))


def _remoteness(mesh: bpy.types.Mesh) -> float:
    """Set Origin leaves in the object's location how far out the vertices were."""
    return max((obj.matrix_basis.inverted_safe().translation.length for obj in objects_of(mesh)), default=0)


def _by_face_map(mesh: bpy.types.Mesh, faces: bpy.types.Mesh, build: Build) -> MeshChange:
    face_map = map_faces(mesh, faces, _remoteness(mesh))
    if face_map is None:
        return MeshChange(EDITED)
    first, options = face_map.pieces[0], build.recipe.options
    moved = first.matrix if first.source == mesh else None
    if len(face_map.pieces) > 1 or first.source != mesh:
        return MeshChange(face_map.fault, moved, face_map, True)
    surface = storage.load(settings_of(mesh))
    missing = np.ones(len(surface), bool)
    missing[first.patches] = False
    if options["weld"] or options["pole_fans"]:
        missing &= topology_of(surface, options["merge_distance"]).joins.kept
    # The faces may be those of a build that spared more or fewer patches than today's would.
    if missing.any() and (face_map.fault or counts_of(faces) != build.counts):
        return MeshChange(face_map.fault, moved, face_map, True)
    own = np.where(face_map.face_patches < 0, -1, first.patches[face_map.face_patches])
    return MeshChange(face_map.fault, moved, face_map._replace(face_patches=own))


def faces_differ(mesh: bpy.types.Mesh, build: Build) -> bool:
    """An edit that changes how faces connect changes the counts or the corners' places, so those stand for it."""
    return checksum(attributes.read(mesh, stamps.PLACE)) != build.checksums.get("places")


def obstacle_to_new_faces(mesh: bpy.types.Mesh, change: MeshChange, *, same_uvs: bool = False) -> str | None:
    """The part of a user's edits that only new faces would lose. `same_uvs` vouches for the faces."""
    build = Build.load(settings_of(mesh))
    if build.counts[2] == 0 or settings_of(mesh).unfinished:
        return None
    # Applying a negative scale may reverse every face.
    if not (same_uvs or change.face_map or change.mirrored) and faces_differ(mesh, build):
        return "its faces were edited"
    return layers.unreadable(mesh)
