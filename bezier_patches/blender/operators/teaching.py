"""The control net and de Casteljau's construction as objects that render."""

from typing import Any

import bpy
from bpy.props import FloatProperty, IntProperty

from ...formats import counted
from .. import attributes, objects
from ..stored import patch_mesh_of, settings_of
from ..teaching import Points, aids
from ..user_attributes import PATCH_INDEX
from .base import Reporting, find_patch_mesh, patch_object


def taught_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """The patch object, or the surface whose net model or construction is active."""
    active = getattr(context, "active_object", None)
    if active and aids.modifier_of(active):
        return aids.surface_of(active)
    return patch_object(context) if find_patch_mesh(context) else None


def _size() -> Any:
    return FloatProperty(
        name="Size",
        description="The radius of the balls, which the rods and arrows go by. 0 chooses one to suit the surface",
        min=0,
        step=1,
        precision=4,
        options={"SKIP_SAVE"},
    )


def _parameter(name: str) -> Any:
    return FloatProperty(
        name=name.upper(), description=f"The point's parameter {name} on the patch", default=0.5, min=0, max=1
    )


class _AddsAid(Reporting):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if taught_object(context) is None:
            cls.poll_message_set("The active object has no Bézier patches")
            return False
        return True

    def prepare(self, context: bpy.types.Context) -> tuple[bpy.types.Object, bpy.types.Mesh]:
        """The surface's object and mesh, in Object Mode and with a size chosen."""
        source = taught_object(context)
        mesh = patch_mesh_of(source)
        assert source is not None and mesh is not None
        objects.leave_edit_mode(context)
        surface = aids.surface_on(source)
        points = Points.of(surface, settings_of(mesh).merge_distance)
        self.size: float = self.size or points.fitting_size(surface.diagonal)
        if infinite := int((points.weights == 0).sum()):
            self.warn([f"no ball or rods for {counted(infinite, 'control point')} at infinity (weight 0)"])
        return source, mesh


class OBJECT_OT_bezier_patches_net_model(_AddsAid, bpy.types.Operator):
    """Show the control net as balls and rods that render, with the patches' corners larger and in another colour"""

    bl_idname = "object.bezier_patches_net_model"
    bl_label = "Add Net Model"

    size: _size()

    def run(self, context: bpy.types.Context) -> None:
        source, _ = self.prepare(context)
        aids.add_net_model(context, source, self.size)


class OBJECT_OT_bezier_patches_construction(_AddsAid, bpy.types.Operator):
    """Show de Casteljau's construction of a point on a patch, with the tangents and the normal there"""

    bl_idname = "object.bezier_patches_construction"
    bl_label = "Add Construction"

    patch: IntProperty(
        name="Patch",
        description="The number of the patch, from 0. Unless given, that of the active face",
        min=0,
        options={"SKIP_SAVE"},
    )
    u: _parameter("u")
    v: _parameter("v")
    size: _size()

    def run(self, context: bpy.types.Context) -> None:
        source, mesh = self.prepare(context)
        if not self.properties.is_property_set("patch"):
            patches, face = attributes.read(mesh, PATCH_INDEX), mesh.polygons.active or 0
            self.patch = int(patches[face]) if patches is not None and 0 <= face < len(patches) else 0
        aids.add_construction(context, source, self.patch, self.u, self.v, self.size)


classes = [OBJECT_OT_bezier_patches_net_model, OBJECT_OT_bezier_patches_construction]
