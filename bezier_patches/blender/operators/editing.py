"""Make, restore and remove the control net."""

import bpy
from bpy.props import BoolProperty

from .. import objects
from ..building import status
from ..net import cage, following, restoring
from ..stored import Stored, guards, settings_of
from .base import OnPatches, Reporting, patch_mesh, patch_object


class OBJECT_OT_bezier_patches_cage(OnPatches, bpy.types.Operator):
    """Show the control points as a mesh of their own. The surface follows its vertices, shape keys and modifiers"""

    bl_idname = "object.bezier_patches_cage"
    bl_label = "Edit Control Net"
    bl_options = {"UNDO"}

    edit: BoolProperty(name="Edit Mode", description="Select the net and enter Edit Mode", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        obj = patch_object(context)
        with guards.paused():
            net = cage.cage_of(patch_mesh(context)) or following.create_net(obj, patch_mesh(context))
        self.warn(filter(None, [status.tearing_notice(patch_mesh(context))]))
        if self.edit:
            assert context.view_layer is not None
            context.view_layer.update()
            net.hide_viewport = False
            net.hide_set(False)
            objects.select_only(context, [net])
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.select_mode(type="VERT")
            bpy.ops.mesh.select_all(action="DESELECT")


class OBJECT_OT_bezier_patches_cage_restore(OnPatches, bpy.types.Operator):
    """Give the control net the whole patches that it last had. Points that were moved stay where they are"""

    bl_idname = "object.bezier_patches_cage_restore"
    bl_label = "Restore Net"
    any_mode = True

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return super().obstacle(context, mesh) if cage.cage_of(mesh) else "there is no control net"

    def run(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        obj, binding = cage.cage_of(mesh), Stored(mesh).binding
        assert obj is not None and binding is not None
        with guards.paused():
            self.warn(f'Switched off the modifier "{name}"' for name in restoring.restore(mesh, obj, binding))
            with guards.reporting(mesh):
                following.catch_up(mesh, context.evaluated_depsgraph_get())


class OBJECT_OT_bezier_patches_cage_remove(OnPatches, bpy.types.Operator):
    """Delete the control net object. The surface keeps the shape that it has now"""

    bl_idname = "object.bezier_patches_cage_remove"
    bl_label = "Remove Control Net"

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return super().obstacle(context, mesh) if settings_of(mesh).following else "there is no control net"

    def run(self, context: bpy.types.Context) -> None:
        context.evaluated_depsgraph_get()  # lets the surface catch up with its cage
        obj = patch_object(context)
        cage.release(patch_mesh(context), delete=True)
        objects.select_only(context, [obj])


class OBJECT_OT_bezier_patches_remove_orphans(Reporting, bpy.types.Operator):
    """Delete the scene's control nets whose surface was deleted or detached"""

    bl_idname = "object.bezier_patches_remove_orphans"
    bl_label = "Remove Orphaned Nets"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if context.mode != "OBJECT":
            cls.poll_message_set("This needs Object Mode")
        return context.mode == "OBJECT"

    def run(self, context: bpy.types.Context) -> None:
        assert context.scene is not None
        nets = cage.orphans(context.scene)
        if not nets:
            raise ValueError("no control net is without its surface")
        for net in nets:
            cage.remove(net)


classes = [
    OBJECT_OT_bezier_patches_cage,
    OBJECT_OT_bezier_patches_cage_restore,
    OBJECT_OT_bezier_patches_cage_remove,
    OBJECT_OT_bezier_patches_remove_orphans,
]
