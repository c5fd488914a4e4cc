"""The sidebar's panel and the context menu's entries for a net's Edit Mode."""

from __future__ import annotations

import bpy

from ..net import faces
from ..operators import is_editing_net, patch_mesh
from ..properties import options
from ..stored import settings_of
from .widgets import Sidebar

#: Each row's tools, with their labels
_TOOLS = (
    {"extend": "Extend", "delete": "Delete"},
    {"bridge": "Bridge", "fill": "Fill"},
    {"split": "Split", "smooth": "Smooth"},
    {"elevate": "Elevate Degree"},
)


class VIEW3D_PT_bezier_patches_net(Sidebar, bpy.types.Panel):
    bl_label = "Control Net"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return is_editing_net(context)

    def draw(self, context: bpy.types.Context) -> None:
        layout, net = self.layout, context.edit_object
        assert net is not None
        column = layout.column(align=True)
        for tools in _TOOLS:
            row = column.row(align=True)
            for tool, label in tools.items():
                row.operator(f"mesh.bezier_patches_{tool}", text=label)
        column, data = options.column_of(layout), faces.data_of(net)
        row = column.row()
        row.enabled = data.total_vert_sel > 0
        row.prop(data.bezier_patches_selection, "weight")  # type: ignore[attr-defined]
        column = layout.column()
        column.use_property_split = False
        column.prop(settings_of(patch_mesh(context)), "keep_smooth")
        column.prop(net, "show_in_front", text="Show Points Behind")
        layout.operator("object.bezier_patches_cage_restore", icon="LOOP_BACK")


def context_entries(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    if not is_editing_net(context):
        return
    assert menu.layout is not None
    column = menu.layout.column()
    column.operator_context = "INVOKE_REGION_WIN"
    for tools in _TOOLS:
        for tool in tools:
            column.operator(f"mesh.bezier_patches_{tool}")
    column.operator("mesh.bezier_patches_weight")
    column.prop(settings_of(patch_mesh(context)), "keep_smooth")
    column.operator("object.bezier_patches_cage_restore")
    column.separator()


classes = [VIEW3D_PT_bezier_patches_net]
