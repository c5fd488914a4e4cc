"""The materials that a file names, as a mesh's slots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import bpy
import numpy as np

from ...core import Array
from .. import attributes, compat
from ..user_attributes import PATCH_INDEX

#: Blender cuts a name at this many bytes, or from 5.0 at more.
_LONGEST = 63
#: The room for an ending such as .001
_NUMBER = 4


class Palette:
    """Blender's materials for a file's names. One of that name is used if it exists, and has the file's colour."""

    def __init__(self, colours: Mapping[str, Sequence[float]], made: list[bpy.types.ID] | None = None) -> None:
        """New materials are added to `made`."""
        self._colours, self._made = colours, [] if made is None else made
        self._found: dict[str, bpy.types.Material | None] = {"": None}

    def give_to(self, mesh: bpy.types.Mesh, names: Sequence[str]) -> None:
        """A slot for each distinct one of the patches' names, unless the mesh has it. "" gets an empty slot."""
        if not names:
            return
        slots, held = {}, list(mesh.materials)
        for name in dict.fromkeys(names):
            if name not in self._found:
                self._found[name] = self._material(name)
            if self._found[name] in held:
                slots[name] = held.index(self._found[name])
            else:
                slots[name] = len(mesh.materials)
                mesh.materials.append(self._found[name])
        assign_materials(mesh, np.array([slots[name] for name in names]))

    def _material(self, name: str) -> bpy.types.Material:
        if name not in self._colours:
            return bpy.data.materials.get(_cut(name, _LONGEST)) or self._new(_cut(name, _LONGEST))
        colour, short = (*_linear(np.array(self._colours[name])).tolist(), 1.0), _cut(name, _LONGEST - _NUMBER)
        for known in bpy.data.materials:
            if short in (known.name, known.name[:-_NUMBER]) and np.allclose(known.diffuse_color[:], colour, 0, 1e-6):
                return known
        material = self._new(short)
        material.diffuse_color = colour
        shader = next(node for node in compat.node_tree(material).nodes if node.type == "BSDF_PRINCIPLED")
        shader.inputs["Base Color"].default_value = colour  # type: ignore[attr-defined]
        return material

    def _new(self, name: str) -> bpy.types.Material:
        material = bpy.data.materials.new(name)
        self._made.append(material)
        return material


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")


def _linear(srgb: Array) -> Array:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def assign_materials(mesh: bpy.types.Mesh, indices: Array) -> None:
    """From an index for each patch."""
    attributes.write(mesh, "material_index", indices[attributes.read_rows(mesh, PATCH_INDEX)], "INT", "FACE")
