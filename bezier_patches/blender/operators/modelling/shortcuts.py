"""What Blender's keys for extrude and fill do on a control net."""

import bpy

from ..base import OnNet, Outcome, cause_of


class MESH_OT_bezier_patches_extend_move(bpy.types.Macro):
    """Add a patch on each selected open side, and move the far row of control points"""

    bl_idname = "mesh.bezier_patches_extend_move"
    bl_label = "Extend and Move"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, _context: bpy.types.Context) -> bool:
        return bool(bpy.ops.mesh.bezier_patches_extend.poll())  # type: ignore[attr-defined]


class MESH_OT_bezier_patches_fill_or_bridge(OnNet, bpy.types.Operator):
    """Fill the selected hole, or bridge the two selected open sides or rims"""

    bl_idname = "mesh.bezier_patches_fill_or_bridge"
    bl_label = "Fill or Bridge"
    bl_options = {"INTERNAL"}

    def execute(self, _context: bpy.types.Context) -> Outcome:
        """The tool that succeeds makes the undo step, and has the redo panel."""
        causes = []
        for tool in ("bezier_patches_fill", "bezier_patches_bridge"):
            try:
                getattr(bpy.ops.mesh, tool)("EXEC_DEFAULT", True)
                return {"FINISHED"}
            except RuntimeError as error:
                causes.append(cause_of(error).removeprefix("Error:").strip())
        self.report({"ERROR"}, "\n".join(dict.fromkeys(causes)))
        return {"CANCELLED"}


def define_macros() -> None:
    """Once their steps are registered."""
    MESH_OT_bezier_patches_extend_move.define("MESH_OT_bezier_patches_extend")
    move = MESH_OT_bezier_patches_extend_move.define("TRANSFORM_OT_translate").properties
    move.use_proportional_edit = move.mirror = False  # as in Blender's Extrude


classes = [MESH_OT_bezier_patches_extend_move, MESH_OT_bezier_patches_fill_or_bridge]
