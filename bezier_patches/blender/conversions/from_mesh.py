"""A surface from a mesh object, made anew each time from a `Subdividing` record.

The surface is made in the object's own space, since subdivision commutes with any transform.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface, labelled
from ...core.meshing import Progress
from ...core.subdivision import Conversion, MeshError, bilinear_texture, texture_for
from ...core.subdivision import convert as convert_mesh
from ..building import naming
from ..stored import Subdividing, checksum
from .faults import select_fault
from .mesh_objects import ControlMesh, control_mesh_of


class Materials(NamedTuple):
    slots: list[bpy.types.Material | None]
    indices: Array  # (P,)

    def names(self) -> list[str]:
        """For each patch."""
        names = [material.name if material else "" for material in self.slots] or [""]
        return [names[k] for k in self.indices.clip(0, len(names) - 1).tolist()]

    def give_to(self, mesh: bpy.types.Mesh, patches: list[int] | None = None) -> None:
        """Replace the materials of a mesh that has all of the surface, or these patches of it."""
        if self.slots or mesh.materials:
            mesh.materials.clear()
            for material in self.slots:
                mesh.materials.append(material)
            naming.assign_materials(mesh, self.indices if patches is None else self.indices[patches])


class Converted(NamedTuple):
    #: With its warnings, the names of its materials and its texture coordinates
    surface: Surface
    record: Subdividing
    materials: Materials
    uv_map: str


def convert(
    context: bpy.types.Context, obj: bpy.types.Object, record: Subdividing, progress: Progress | None = None
) -> Converted:
    """If the mesh is refused, the place at fault is left selected."""
    control = control_mesh_of(context, obj)
    scale = np.linalg.norm(np.array(obj.matrix_world, float)[:3, :3], axis=0)
    try:
        conversion = convert_mesh(
            control.vertices,
            control.faces,
            control.edge_creases,
            control.vertex_creases,
            preserve_corners=control.preserve_corners,
            progress=progress,
            relative_tolerance=record.relative_tolerance * _evenness(control, scale),
        )
    except MeshError as error:
        assert isinstance(obj.data, bpy.types.Mesh)
        selected = select_fault(context, obj.data, control.sources, np.ravel(error.vertices))
        raise ValueError(f"{obj.name}: {error}{'; the place is selected in the mesh' * selected}") from None
    materials = Materials(control.slots, control.face_slots[conversion.faces])
    names = materials.names()
    surface = labelled(conversion.surface, (), names, _texture(conversion, control))
    surface.warnings = (*control.warnings, *(f"{obj.name}: {warning}" for warning in conversion.surface.warnings))
    digest = checksum(np.frombuffer("\n".join(names).encode(), np.uint8))
    record = replace(record, deviation=float(conversion.deviation * scale.max()), materials=digest)
    return Converted(surface, record, materials, control.uv_map)


def _texture(conversion: Conversion, control: ControlMesh) -> Surface | None:
    if control.corner_uvs is None:
        return None
    uvs = np.nan_to_num(control.corner_uvs, posinf=0, neginf=0)
    if not control.smooth_uvs:
        return bilinear_texture(conversion, control.faces, uvs)
    return texture_for(conversion, control.faces, uvs)


def _evenness(control: ControlMesh, scale: Array) -> float:
    """What the tolerance must shrink by to hold in the world too, which is 1 unless the object's scale is uneven."""
    extent = np.ptp(np.nan_to_num(control.vertices[np.concatenate(control.faces)]), axis=0)
    scaled = np.linalg.norm(extent * scale)
    return float(scaled / scale.max() / np.linalg.norm(extent)) if 0 < scaled < np.inf else 1.0
