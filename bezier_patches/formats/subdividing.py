"""Read a polygon OBJ as the patches of its subdivision surface."""

from __future__ import annotations

import numpy as np

from ..core.geometry import Surface, labelled
from ..core.subdivision import RELATIVE_TOLERANCE, MeshError, convert, texture_for
from .errors import FilePath, PatchFileError, Refusal
from .readers import foreign
from .text import Text, load
from .wavefront import polygons


def read_subdivided(
    path: FilePath, relative_tolerance: float | None = None, *, preserve_corners: bool = False
) -> tuple[Surface, float]:
    """The surface, with its groups, materials and texture; and its deviation. Raises PatchFileError."""
    try:
        text = Text(load(path))
        foreign.refuse_documents(text)
        mesh = polygons.parse(text)
    except Refusal as refusal:
        raise PatchFileError(path, refusal.line, refusal.cause) from None
    try:
        conversion = convert(
            mesh.vertices,
            mesh.faces,
            mesh.edge_creases,
            mesh.vertex_creases,
            preserve_corners=preserve_corners,
            relative_tolerance=relative_tolerance or RELATIVE_TOLERANCE,
        )
    except MeshError as error:
        at_fault = set(np.ravel(error.vertices).tolist())
        nearest = max(range(len(mesh.faces)), key=lambda k: len(at_fault.intersection(mesh.faces[k])))
        raise PatchFileError(path, mesh.lines[nearest] if at_fault else None, str(error)) from None
    groups, materials = ([names[k] for k in conversion.faces.tolist()] for names in (mesh.groups, mesh.materials))
    texture = None if mesh.corner_uvs is None else texture_for(conversion, mesh.faces, mesh.corner_uvs)
    surface = labelled(conversion.surface, groups, materials, texture)
    surface.warnings = (*mesh.warnings, *conversion.surface.warnings)
    return surface, conversion.deviation
