"""From format 1, whose faces had no stamps and whose normals could be fixed vectors."""

from __future__ import annotations

from dataclasses import replace

import bpy
import numpy as np

from ...core.meshing import cells_of
from ...core.resampling import pack_places
from .. import attributes
from ..building import edits
from ..stored import Build, checksum, settings_of, storage
from ..user_attributes import stamps
from .format_1_faces import MARK, tessellate

#: Once a mesh's vertices have moved, a fixed normal this far from Blender's own was left behind by them.
_LEFT_BEHIND = np.cos(np.radians(15))


def upgrade(mesh: bpy.types.Mesh) -> None:
    settings, build = settings_of(mesh), Build.load(settings_of(mesh))
    settings.cage_is_uniform = bool(settings.rest_digest)
    replace(build, recipe=replace(build.recipe, options={**build.recipe.options, MARK: True})).save(settings)
    _make_normals_relative(mesh)
    _stamp_faces(mesh)


def _make_normals_relative(mesh: bpy.types.Mesh) -> None:
    """Format 1 kept normals as fixed vectors from Blender 4.5 on. Normals that a user edited still count as that."""
    attribute = mesh.attributes.get(attributes.NORMALS)
    if attribute is None or attribute.data_type != "FLOAT_VECTOR" or attribute.domain not in ("POINT", "CORNER"):
        return
    build = Build.load(settings_of(mesh))
    stored, corner_vertices = attributes.read(mesh, attributes.NORMALS), attributes.read(mesh, ".corner_vert")
    assert stored is not None
    normals = stored.reshape(-1, 3)[corner_vertices if attribute.domain == "POINT" else slice(None)]
    at_rest = checksum(attributes.read(mesh, "position")) == build.checksums["position"]
    sharp_as_built = _sharp_checksum(mesh) == build.checksums["sharp_edge"]

    attributes.remove(mesh, attributes.NORMALS)
    mesh.update()
    agreement = (normals * attributes.corner_normals(mesh)).sum(axis=1)
    as_built = checksum(stored) == build.checksums["normals"]
    if as_built or not at_rest:
        keep = agreement > (0 if at_rest else _LEFT_BEHIND)
        if (flat := attributes.flat_faces(mesh)) is not None:
            keep &= ~flat.repeat(np.diff(attributes.face_starts(mesh)))
        normals = normals * keep[:, None]
    attributes.encode_normals(mesh, normals, "CORNER")

    checksums = dict(build.checksums)
    if as_built:
        checksums["normals"] = edits.normals_checksum(mesh)
    if sharp_as_built:
        checksums["sharp_edge"] = _sharp_checksum(mesh)
    replace(build, checksums=checksums).save(settings_of(mesh))


def _sharp_checksum(mesh: bpy.types.Mesh) -> int:
    sharp = attributes.read(mesh, "sharp_edge")
    return checksum(None if sharp is None else np.flatnonzero(sharp).astype(np.int64))


def _stamp_faces(mesh: bpy.types.Mesh) -> None:
    """Format 1 had the corners' places only in the UV map. If that was edited, the same faces are made again."""
    settings = settings_of(mesh)
    build, patches = Build.load(settings), attributes.read(mesh, stamps.PATCH_INDEX)
    if patches is None or len(patches) != len(mesh.polygons) or len(patches) == 0:
        return
    uv_map = mesh.uv_layers[0].name if mesh.uv_layers else ""
    uvs, built = (
        attributes.read(mesh, uv_map),
        tessellate(storage.load(settings), build.recipe.options, build.recipe.camera),
    )
    same_faces = np.array_equal(attributes.read_rows(mesh, ".corner_vert"), built.corner_vertices)
    if same_faces:
        places = stamps.cover_of(built).corner_places
    elif uvs is not None:
        places = pack_places(uvs.reshape(-1, 2).clip(0, 1))
    else:
        return
    stamps.stamp(mesh, patches.clip(0), places)
    stamps.sign(mesh, settings.net_digest)
    as_built = same_faces or checksum(uvs) == build.checksums["uvs"]
    if not as_built:  # a patch with faces missing must not pass for a whole one
        siblings = np.bincount(built.face_patches, minlength=settings.patch_count).take(patches, mode="clip")
        attributes.write(mesh, stamps.SIBLINGS, siblings)
    marked = None
    if _sharp_checksum(mesh) not in (0, build.checksums["sharp_edge"]) and same_faces:
        marked = np.isin(np.arange(len(mesh.edges)), built.sharp_edges, invert=True)
    stamps.note_creases(mesh, marked)
    checksums = {**build.checksums, "places": checksum(places) if as_built else 0}
    cells = cells_of(built).signature() if same_faces else build.cells  # which format 1 wrote otherwise on Windows
    replace(build, checksums=checksums, uv_map=uv_map, cells=cells).save(settings)
