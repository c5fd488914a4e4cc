"""Conversion to and from Blender's own NURBS surfaces."""

import bpy
from bpy.props import IntProperty

from ...core.meshing import RELATIVE_TOLERANCE, RESOLUTION
from ...core.topology import topology_of
from ...formats import counted
from .. import objects
from ..building import naming, rebuild
from ..conversions import OnScreen, patches_of, splines
from ..stored import Recipe, settings_of
from .base import OnPatches, Reporting, patch_mesh, patch_object


class OBJECT_OT_bezier_patches_to_nurbs(OnPatches, bpy.types.Operator):
    """Make a native NURBS surface object of the same patches"""

    bl_idname = "object.bezier_patches_to_nurbs"
    bl_label = "Convert to NURBS"
    writes = False

    def run(self, context: bpy.types.Context) -> None:
        source, mesh = patch_object(context), patch_mesh(context)
        settings = settings_of(mesh)
        shown = OnScreen.of(source)
        surface = shown.surface
        splines.check_nurbs(surface)
        flips = (topology_of(surface, settings.merge_distance).flips & settings.orient) ^ settings.flip
        curve = bpy.data.curves.new(f"{source.name} NURBS", "SURFACE")
        curve.dimensions = "3D"
        for material in mesh.materials:
            curve.materials.append(material)
        obj = objects.add_beside(context, source, curve)
        splines.add_nurbs(obj, surface, flips, shown.materials(), min(settings.resolution, 192))
        self.warn(shown.left_out)


class OBJECT_OT_bezier_patches_from_nurbs(Reporting, bpy.types.Operator):
    """Make an object of Bézier patches that are exactly the active NURBS surface"""

    bl_idname = "object.bezier_patches_from_nurbs"
    bl_label = "NURBS to Patches"

    resolution: IntProperty(
        name="Resolution", description="Segments along each side of a patch", default=RESOLUTION, min=1, soft_max=64
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        source = context.active_object
        if not (found := source is not None and source.type == "SURFACE" and context.mode == "OBJECT"):
            cls.poll_message_set("This needs a NURBS surface object, in Object Mode")
        return found

    def run(self, context: bpy.types.Context) -> None:
        source = context.active_object
        curve = source.data if source else None
        assert source is not None and isinstance(curve, bpy.types.Curve)
        surface, materials, others = patches_of(curve)
        with objects.undone_on_error() as made:
            mesh = bpy.data.meshes.new(f"{source.name} Patches")
            made.append(mesh)
            settings = settings_of(mesh)
            settings.resolution, settings.tolerance = self.resolution, RELATIVE_TOLERANCE * surface.diagonal
            rebuild.build(mesh, surface, Recipe.of(settings))
        for material in curve.materials:
            mesh.materials.append(material)
        naming.assign_materials(mesh, materials)
        objects.add_beside(context, source, mesh)
        left_out = {
            f"left out what is no surface: {counted(others, 'spline')}": others,
            "its modifiers are left out": source.modifiers,
            "its shape keys are left out": curve.shape_keys,
        }
        self.warn(f"{source.name}: {cause}" for cause, present in left_out.items() if present)


classes = [OBJECT_OT_bezier_patches_to_nurbs, OBJECT_OT_bezier_patches_from_nurbs]
