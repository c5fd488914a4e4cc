"""Where a mesh's patches came from, a file or objects of the scene, and getting them from there again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

import bpy

from ...core.geometry import Surface
from ...core.meshing import Progress
from ...formats import read
from ..stored import Modelling, Origin, Subdividing, settings_of, sources
from . import from_curves, from_mesh
from .curve_objects import is_curve


class Remade(NamedTuple):
    #: All the patches, of which the mesh may have only some
    whole: Surface
    origin: Origin
    #: Those of a mesh that was converted, and whether they differ from the last time
    materials: from_mesh.Materials | None = None
    new_materials: bool = False


def can_reload(mesh: bpy.types.Mesh) -> bool:
    return bool(settings_of(mesh).source or Origin.load(settings_of(mesh)).record)


def remember(mesh: bpy.types.Mesh, objects: Sequence[bpy.types.Object]) -> None:
    for obj in objects:
        entry = settings_of(mesh).inputs.add()
        entry.name, entry.object = obj.name, obj


def inputs_of(mesh: bpy.types.Mesh) -> list[bpy.types.Object]:
    """Those of the objects that the patches were made from which are still in the file."""
    return [entry.object for entry in settings_of(mesh).inputs if entry.object]


def source_name(mesh: bpy.types.Mesh) -> str:
    """What a message calls the source, in the possessive."""
    record = _record(mesh)
    return "file's" if record is None else "curves'" if isinstance(record, Modelling) else "mesh's"


def remake(context: bpy.types.Context, mesh: bpy.types.Mesh, progress: Progress | None = None) -> Remade:
    origin, record = Origin.load(settings_of(mesh)), _record(mesh)
    if record is None:
        asked = origin.format, origin.point_order, origin.trim
        return Remade(read(sources.path_of(mesh), *asked, progress=progress), origin)
    if isinstance(record, Subdividing):
        surface, now, materials, _ = from_mesh.convert(context, _remembered(mesh, "mesh")[0], record)
        return Remade(surface, replace(origin, modelling=asdict(now)), materials, now.materials != record.materials)
    curves, depsgraph = _remembered(mesh, "curve"), context.evaluated_depsgraph_get()
    surface, record, warnings = from_curves.model(curves, record, depsgraph)
    surface.warnings = tuple(warnings)
    return Remade(surface, replace(origin, modelling=asdict(record)))


def _record(mesh: bpy.types.Mesh) -> Modelling | Subdividing | None:
    """A file that the user has named takes the place of the objects."""
    return None if settings_of(mesh).source else Origin.load(settings_of(mesh)).record


def _remembered(mesh: bpy.types.Mesh, kind: str) -> list[bpy.types.Object]:
    """An object that was deleted from the scene may live on in the file, through the mesh's pointer."""
    objects = []
    for entry in settings_of(mesh).inputs:
        obj = entry.object
        if obj is None or not obj.users_collection:
            raise ValueError(f'the {kind} "{obj.name if obj else entry.name}" was deleted')
        if not (is_curve(obj) if kind == "curve" else obj.type == "MESH"):
            raise ValueError(f'"{obj.name}" is no longer a {kind}')
        objects.append(obj)
    return objects
