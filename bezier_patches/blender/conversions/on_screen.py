"""The patches that an object shows, and what else it shows that they cannot hold."""

from __future__ import annotations

from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array, row_keys
from ...core.geometry import Surface, labelled
from .. import attributes
from ..building import MeshChange, edits
from ..net import following, player
from ..stored import baked_names, patch_mesh_of, settings_of
from ..user_attributes import PATCH_INDEX


class OnScreen(NamedTuple):
    mesh: bpy.types.Mesh
    change: MeshChange
    #: In the mesh's coordinates
    surface: Surface
    #: A warning for each thing that the surface leaves out
    left_out: list[str]

    @classmethod
    def of(cls, obj: bpy.types.Object) -> OnScreen:
        bpy.context.evaluated_depsgraph_get()  # lets the surface catch up with its cage
        mesh = patch_mesh_of(obj)
        assert mesh is not None
        change = edits.change_on_screen(mesh)
        causes = [f"{change.edit}, which is left out"] if change.edit else []
        if modifiers := [
            f'"{it.name}"' for it in obj.modifiers if (it.show_viewport or it.show_render) and not player.is_own(it)
        ]:
            causes.append(f"its modifiers are left out ({', '.join(modifiers)})")
        keys, baked = mesh.shape_keys.key_blocks[1:] if mesh.shape_keys else (), baked_names(settings_of(mesh))
        if any(key.value and not key.mute and key.name not in baked for key in keys):
            causes.append("its shape keys are left out")
        return cls(mesh, change, following.shown_surface(mesh, change), [f"{obj.name}: {cause}" for cause in causes])

    def to_export(self) -> Surface:
        """With its groups, the names of its materials, and the file's texture coordinates if those are in use."""
        names = [material.name if material else "" for material in self.mesh.materials]
        indices = self.materials() if any(names) else None
        slots = np.zeros(len(self.surface), int) if indices is None else indices.clip(0, len(names) - 1)
        texture = self.surface.texture if settings_of(self.mesh).uv_layout == "FILE" else None
        return labelled(self.surface, self.surface.groups, [names[k] for k in slots] if any(names) else (), texture)

    def materials(self) -> Array | None:
        """(P,) the commonest material index of each patch, or None if all are 0."""
        values, face_map = attributes.read(self.mesh, "material_index"), self.change.face_map
        patches = face_map.face_patches if face_map else attributes.read(self.mesh, PATCH_INDEX)
        if values is None or patches is None or len(values) != len(patches):
            return None
        known = (patches >= 0) & (patches < len(self.surface))
        patches, values, table = patches[known], values[known], np.zeros(len(self.surface), np.int32)
        _, first, frequency = np.unique(row_keys(patches, values), return_index=True, return_counts=True)
        first = first[np.argsort(frequency, kind="stable")]
        table[patches[first]] = values[first]
        return table
