"""The materials that a file names, as a mesh's slots."""

from __future__ import annotations

from collections.abc import Sequence

import bpy
import numpy as np

from ...core import Array
from .. import attributes
from ..user_attributes import PATCH_INDEX

#: Blender cuts a name at this many bytes, or from 5.0 at more.
_LONGEST = 63


def name_materials(mesh: bpy.types.Mesh, names: Sequence[str]) -> None:
    """A slot for each distinct name, with the file's material of that name if there is one. "" gets an empty slot."""
    if not names:
        return
    slots = {name: k for k, name in enumerate(dict.fromkeys(names))}
    for name in slots:
        short = name.encode()[:_LONGEST].decode(errors="ignore")
        mesh.materials.append((bpy.data.materials.get(short) or bpy.data.materials.new(short)) if name else None)
    assign_materials(mesh, np.array([slots[name] for name in names]))


def assign_materials(mesh: bpy.types.Mesh, indices: Array) -> None:
    """From an index for each patch."""
    attributes.write(mesh, "material_index", indices[attributes.read_rows(mesh, PATCH_INDEX)], "INT", "FACE")
