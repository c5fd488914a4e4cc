"""Change the weights of control points."""

import bpy
from bpy.props import FloatProperty

from ...net.tools import weights
from ...properties import WEIGHT_TOOLTIP
from ..base import OnNet, Outcome, patch_mesh


class MESH_OT_bezier_patches_weight(OnNet, bpy.types.Operator):
    """Give the selected control points a weight. Their patches become rational, and their seams stay closed"""

    bl_idname = "mesh.bezier_patches_weight"
    bl_label = "Set Weight"

    weight: FloatProperty(
        name="Weight", description=WEIGHT_TOOLTIP, default=1, soft_min=0.01, soft_max=100, step=1, precision=4
    )

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> Outcome:
        assert context.edit_object is not None and context.window_manager is not None
        if self.properties.is_property_set("weight", ghost=False):
            return self.execute(context)
        self.weight = weights.selected_weight(context.edit_object)
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: bpy.types.Context) -> None:
        assert context.edit_object is not None
        weights.set_weight(patch_mesh(context), context.edit_object, self.weight)


classes = [MESH_OT_bezier_patches_weight]
