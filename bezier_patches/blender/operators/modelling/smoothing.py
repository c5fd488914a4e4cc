"""Smooth the seams that are selected in a net's Edit Mode."""

from __future__ import annotations

import bpy

from ...net.tools import keeping_smooth, smoothing
from ..base import OnNet, patch_mesh


class MESH_OT_bezier_patches_smooth(OnNet, bpy.types.Operator):
    """Make the patches meet without a crease along the selected seams, moving the points as little as possible"""

    bl_idname = "mesh.bezier_patches_smooth"
    bl_label = "Smooth Seams"

    def run(self, context: bpy.types.Context) -> None:
        assert context.edit_object is not None
        if not smoothing.smooth_selection(context.edit_object):
            self.report({"INFO"}, "The selected seams are smooth already")
        keeping_smooth.start_again(patch_mesh(context))


classes = (MESH_OT_bezier_patches_smooth,)
