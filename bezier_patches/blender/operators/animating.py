"""Bake a control net's animation to shape keys, and take that back."""

import bpy

from ...formats import counted
from ..net import baking, cage, following
from ..stored import guards, settings_of
from .base import OnPatches, patch_mesh, patch_object


class OBJECT_OT_bezier_patches_bake(OnPatches, bpy.types.Operator):
    """Turn the control net's animation over the scene's frames into shape keys, which glTF and FBX can carry"""

    bl_idname = "object.bezier_patches_bake"
    bl_label = "Bake to Shape Keys"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return super().obstacle(context, mesh) if cage.cage_of(mesh) else "there is no control net"

    def run(self, context: bpy.types.Context) -> None:
        assert context.scene is not None
        context.evaluated_depsgraph_get()  # lets the surface catch up with its cage
        with guards.paused():
            keys = following.bake(context.scene, patch_object(context), patch_mesh(context))
        advice = baking.fbx_advice(context.scene, patch_object(context))
        self.report({"INFO"}, f"Baked {counted(keys, 'shape key')}" + (f". {advice}" if advice else ""))


class OBJECT_OT_bezier_patches_bake_remove(OnPatches, bpy.types.Operator):
    """Delete the baked shape keys, and follow the control net again"""

    bl_idname = "object.bezier_patches_bake_remove"
    bl_label = "Remove Bake"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return super().obstacle(context, mesh) if settings_of(mesh).bake else "nothing is baked"

    def run(self, context: bpy.types.Context) -> None:
        with guards.paused():
            following.unbake(patch_object(context), patch_mesh(context))


classes = [OBJECT_OT_bezier_patches_bake, OBJECT_OT_bezier_patches_bake_remove]
