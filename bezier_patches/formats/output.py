"""`write`, for a surface or a mesh."""

from __future__ import annotations

import os
import warnings

import numpy as np

from ..core import MAX_COORDINATE, check_flags, check_numbers, check_path, check_type
from ..core.geometry import Surface
from ..core.meshing import Mesh
from ..core.topology import MERGE_DISTANCE
from . import writing
from .errors import FilePath, PatchFileError
from .meshes import Contents, obj, ply, stl
from .text import stem_of

MESH_WRITERS = {"obj": obj.write, "ply": ply.write, "stl": stl.write}


def write(
    surface: Surface | Mesh,
    path: FilePath,
    format: str = "auto",
    *,
    name: str | None = None,
    unit: str | None = None,
    merge_distance: float = MERGE_DISTANCE,
    pack: bool = False,
) -> None:
    """Write a surface as patches, or a mesh as polygons. Raises PatchFileError, and then leaves an old file whole.

    format: for a surface "bpt", "newell", "obj", "geomview", "step" or "iges"; for a mesh "obj", "ply"
        or "stl". "auto" goes by the extension. A final .gz compresses a surface's file.
    name: the model's, where the format has one. By default that of the file.
    unit, merge_distance: for STEP and IGES, what one unit of the model is, and which sides are one edge.
        The unit is by default the surface's own, or else "m". Another one changes no coordinate.
    pack: for STEP and IGES, whether rectangular runs of patches become one face, of the same shape.
    """
    check_type(surface, Surface | Mesh, "a Surface or a Mesh to write")
    check_path(path)
    for what, value in (
        ("format", format),
        ("unit", "" if unit is None else unit),
        ("name", "" if name is None else name),
    ):
        check_type(value, str, f"text as the {what}")
    check_numbers(merge_distance=merge_distance)
    check_flags(pack=pack)
    if isinstance(surface, Mesh):
        if notice := write_mesh(Contents(surface, name or stem_of(os.fsdecode(path))), path, format):
            warnings.warn(notice, stacklevel=2)
    elif _chosen(path, format) in ("ply", "stl"):
        cause = f"{_chosen(path, format).upper()} holds polygons, not patches; write `tessellate(surface)`"
        raise PatchFileError(path, None, cause)
    else:
        writing.write(surface, path, format, unit=unit, name=name, merge_distance=merge_distance, pack=pack)


def _chosen(path: FilePath, format: str) -> str:
    return os.path.splitext(os.fsdecode(path))[1][1:].lower() if format == "auto" else format


def write_mesh(contents: Contents, path: FilePath, format: str = "auto") -> str | None:
    """Gives what the user has to be told of the file, if anything."""
    chosen, vertices = _chosen(path, format), contents.mesh.vertices
    if chosen not in MESH_WRITERS:
        raise PatchFileError(path, None, f"expected .obj, .ply or .stl for a mesh, found {chosen or 'no extension'}")
    if len(vertices) == 0:
        raise PatchFileError(path, None, "expected a mesh with faces, found none: the patches have no area")
    if not max(vertices.max(), -vertices.min()) <= MAX_COORDINATE:
        raise PatchFileError(path, None, "a coordinate is past float32, which programs read meshes into")
    with writing.replacing(path) as draft, open(draft, "wb") as file:
        file.writelines(MESH_WRITERS[chosen](contents))
    if chosen == "stl" and np.any(origin := stl.origin_for(contents)):
        point = ", ".join(f"{x:.17g}" for x in origin)
        return f"float32 cannot hold the shape so far from the origin, so the vertices are relative to ({point})"
    return None
