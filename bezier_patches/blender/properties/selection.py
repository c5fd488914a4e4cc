"""`Mesh.bezier_patches_selection`: what the sidebar shows of a cage's selected points. It stores nothing.

It is on the mesh because Blender records an undo step in Edit Mode only for a mesh's properties.
"""

import bpy
from bpy.props import FloatProperty

from ..net import cage
from ..net.tools import weights
from ..stored import guards, patch_mesh_of

WEIGHT_TOOLTIP = "How strongly the selected control points pull the surface toward them. It must be greater than zero"


def _edited_cage(selection: "BezierPatchesSelection") -> bpy.types.Object | None:
    obj: bpy.types.Object | None = getattr(bpy.context, "edit_object", None)
    return obj if obj and obj.data == selection.id_data else None


def _get_weight(selection: "BezierPatchesSelection") -> float:
    obj = _edited_cage(selection)
    return weights.selected_weight(obj) if obj else 1


def _set_weight(selection: "BezierPatchesSelection", weight: float) -> None:
    if (obj := _edited_cage(selection)) and (mesh := patch_mesh_of(cage.surface_of(obj))):
        with guards.reporting(mesh):
            guards.check_unlocked(mesh)
            weights.set_weight(mesh, obj, weight)


class BezierPatchesSelection(bpy.types.PropertyGroup):
    weight: FloatProperty(
        name="Weight",
        description=WEIGHT_TOOLTIP,
        default=1,
        soft_min=0.01,
        soft_max=100,
        step=1,
        precision=4,
        options=set(),
        get=_get_weight,
        set=_set_weight,
    )


classes = [BezierPatchesSelection]
