"""Extend, Split, Elevate, Bridge, Fill and Delete, in a cage's Edit Mode."""

import bpy
from bpy.props import FloatProperty, IntProperty

from ....core.editing import NetEdit, Selection, bridge, delete, elevate, extend, fill, split
from ....core.nets import ControlNet
from ...net import following
from ...net.tools import run_tool
from ...stored import Following, guards, settings_of
from ..base import OnNet, patch_mesh


class _Tool(OnNet):
    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        mesh, cage = patch_mesh(context), context.edit_object
        assert cage is not None
        if settings_of(mesh).following == Following.KEYS:  # Not in `poll`, or the key would go to Blender's own tool.
            raise ValueError("the surface follows its bake: remove that first")
        with guards.paused():
            run_tool(mesh, cage, self.edit)
            with guards.reporting(mesh):
                following.catch_up(mesh, context.evaluated_depsgraph_get())


class MESH_OT_bezier_patches_extend(_Tool, bpy.types.Operator):
    """Add a patch that goes on smoothly from each selected open side, and select its far row"""

    bl_idname = "mesh.bezier_patches_extend"
    bl_label = "Extend Patches"

    length: FloatProperty(
        name="Length",
        description="How long the new patches are, as a share of the old",
        default=1,
        min=1e-3,
        soft_max=4,
    )

    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        return extend(net, selection, self.length)


class MESH_OT_bezier_patches_split(_Tool, bpy.types.Operator):
    """Cut the patches across the selected edge and along its whole loop. The shape stays the same"""

    bl_idname = "mesh.bezier_patches_split"
    bl_label = "Split Patches"

    at: FloatProperty(
        name="At",
        description="Where to cut, from one end of the patch to the other",
        subtype="FACTOR",
        default=0.5,
        min=1e-3,
        max=1 - 1e-3,
    )

    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        return split(net, selection, self.at)


class MESH_OT_bezier_patches_elevate(_Tool, bpy.types.Operator):
    """Give the selected edge's loop of patches one more row of points. The shape stays the same"""

    bl_idname = "mesh.bezier_patches_elevate"
    bl_label = "Elevate Degree"

    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        return elevate(net, selection)


class MESH_OT_bezier_patches_bridge(_Tool, bpy.types.Operator):
    """Connect two selected open sides or rims with patches that are tangent to both"""

    bl_idname = "mesh.bezier_patches_bridge"
    bl_label = "Bridge Patches"

    bulge: FloatProperty(
        name="Bulge",
        description="How far the bridge keeps the directions that it starts in",
        default=1,
        min=1e-3,
        soft_max=4,
    )
    twist: IntProperty(name="Twist", description="By how many sides one closed rim is turned against the other")

    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        return bridge(net, selection, self.bulge, self.twist)


class MESH_OT_bezier_patches_fill(_Tool, bpy.types.Operator):
    """Close the hole of three or four sides that has a selected edge with a patch"""

    bl_idname = "mesh.bezier_patches_fill"
    bl_label = "Fill with a Patch"

    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        return fill(net, selection)


class MESH_OT_bezier_patches_delete(_Tool, bpy.types.Operator):
    """Delete the patches that the selection touches"""

    bl_idname = "mesh.bezier_patches_delete"
    bl_label = "Delete Patches"

    def edit(self, net: ControlNet, selection: Selection) -> NetEdit:
        return delete(net, selection)


classes = [
    MESH_OT_bezier_patches_extend,
    MESH_OT_bezier_patches_split,
    MESH_OT_bezier_patches_elevate,
    MESH_OT_bezier_patches_bridge,
    MESH_OT_bezier_patches_fill,
    MESH_OT_bezier_patches_delete,
]
