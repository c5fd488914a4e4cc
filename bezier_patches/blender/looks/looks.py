"""Switch a look on and off.

A look goes into the objects' side of each material slot, so the mesh's own materials are never touched.
"""

from __future__ import annotations

import bpy
import numpy as np

from .. import attributes
from ..building import edits
from ..stored import CURVATURE_LOOKS, settings_of
from ..user_attributes import CURVATURES
from .look_materials import BANDS, LIGHT, LOOK, RANGE, look_material

#: On an object: what the object's side of its slots held before the look, by slot number.
_SAVED = "bezier_saved_slots"
#: On a mesh: it had no slots, and was given one for the look.
_ADDED_SLOT = "bezier_added_slot"


def apply_look(mesh: bpy.types.Mesh) -> None:
    look = settings_of(mesh).look
    owners = [obj for obj in edits.objects_of(mesh) if not obj.library]
    for obj in owners:
        _restore(obj)
    if look == "NONE":
        if mesh.get(_ADDED_SLOT) and list(mesh.materials) == [None]:
            mesh.materials.clear()
        for name in (_ADDED_SLOT, LIGHT, BANDS, RANGE):
            mesh.pop(name, None)
        return
    if not mesh.materials:
        mesh.materials.append(None)
        mesh[_ADDED_SLOT] = 1
    for obj in owners:
        _cover(obj, look_material(look))
    publish_settings(mesh)


def publish_settings(mesh: bpy.types.Mesh) -> None:
    """Copy the look's settings to where its material can read them, with the add-on or without."""
    settings = settings_of(mesh)
    if settings.look != "NONE":
        mesh[LIGHT], mesh[BANDS], mesh[RANGE] = list(settings.light[:]), float(settings.bands), settings.curvature_range
        for obj in edits.objects_of(mesh):
            obj.update_tag()


def typical_curvature(mesh: bpy.types.Mesh) -> float | None:
    """A range at which the present curvature look shows contrast."""
    look = settings_of(mesh).look
    values = attributes.read(mesh, CURVATURES[look == "MEAN"]) if look in CURVATURE_LOOKS else None
    curved = np.abs(values[np.abs(values) > 1e-12]) if values is not None else ()
    return float(np.median(curved)) if len(curved) else None


def _cover(obj: bpy.types.Object, material: bpy.types.Material) -> None:
    saved = {}
    for k, slot in enumerate(obj.material_slots):
        link, slot.link = slot.link, "OBJECT"
        if link == "OBJECT" or slot.material:
            saved[str(k)] = {"link": link, **({"material": slot.material} if slot.material else {})}
        slot.material = material
    if saved:
        obj[_SAVED] = saved


def _restore(obj: bpy.types.Object) -> None:
    """A slot that the user has given another material meanwhile keeps it."""
    saved = obj.get(_SAVED, {})
    for k, slot in enumerate(obj.material_slots):
        if slot.link == "OBJECT" and slot.material and slot.material.get(LOOK) is not None:
            before = saved.get(str(k), {})
            slot.material = before.get("material")
            slot.link = before.get("link", "DATA")
    obj.pop(_SAVED, None)
