"""The sidebar's main panel, which shows what can be done with the active object."""

from __future__ import annotations

import bpy

from ...core.geometry import Surface
from ..building import offset, status
from ..net import cage, player
from ..operators import find_patch_mesh, is_editing_net, is_plain_mesh, patch_object, teaching
from ..properties import options
from ..stored import Build, Following, Origin, guards, settings_of
from ..teaching import aids
from . import menus
from .subpanels import (
    VIEW3D_PT_bezier_patches_convert,
    VIEW3D_PT_bezier_patches_look,
    VIEW3D_PT_bezier_patches_mesh,
    VIEW3D_PT_bezier_patches_seams,
    VIEW3D_PT_bezier_patches_source,
    VIEW3D_PT_bezier_patches_teaching,
)
from .widgets import Sidebar, note, settings_column, show_facts, status_or_error

_ORPHANS_SHOWN = 3


def _deviation(reached: float, surface: Surface, *, in_pixels: bool) -> str:
    """The core measures before the vertices are rounded to float32."""
    if in_pixels:
        return "Unknown" if offset.is_far(surface) else f"{reached:.3g} px"
    return f"{reached + offset.rounding_of(surface):.3g}"


class VIEW3D_PT_bezier_patches(Sidebar, bpy.types.Panel):
    bl_label = "Bézier Patches"
    bl_order = 1  # below the tools of a net that is being edited

    def draw(self, context: bpy.types.Context) -> None:
        layout, mesh = self.layout, find_patch_mesh(context)
        if aids.modifier_of(context.active_object) and (source := teaching.taught_object(context)):
            note(layout, context, f'select "{source.name}" for the settings of the surface')
        elif mesh is None:
            self._draw_orphans(context)
            self._draw_ways_to_start(context.active_object)
        elif isinstance(found := status_or_error(mesh), str):
            note(layout, context, found, "ERROR")
        else:
            self._draw_surface(context, mesh, found)

    def _draw_ways_to_start(self, obj: bpy.types.Object | None) -> None:
        layout, kind = self.layout, obj.type if obj else None
        if kind == "CURVE":
            layout.label(text="Make a surface from curves:")
            menus.draw_curve_methods(layout.column(align=True))
            return
        if kind == "SURFACE":
            layout.label(text="From this NURBS surface:")
            layout.operator("object.bezier_patches_from_nurbs", icon="SURFACE_DATA")
        elif is_plain_mesh(obj):
            layout.label(text="From this mesh, subdivided:")
            column = layout.column(align=True)
            column.operator("object.bezier_patches_from_mesh", icon="MOD_SUBSURF")
            column.operator("export_mesh.bezier_patches", text="Export Patches", icon="EXPORT")
        # These stay for a mesh, because Blender starts with its cube selected.
        layout.label(text="Start a new surface:")
        column = layout.column(align=True)
        column.operator("import_mesh.bezier_patches", text="Import Patches or CAD", icon="IMPORT")
        column.menu("VIEW3D_MT_bezier_patches_add", text="Add a Teapot or Shape", icon="ADD")
        if kind not in ("MESH", "SURFACE"):
            layout.label(text="Or select a curve or a mesh.")

    def _draw_surface(self, context: bpy.types.Context, mesh: bpy.types.Mesh, found: status.Status) -> None:
        settings, modelling = settings_of(mesh), is_editing_net(context)
        self._draw_obstacle(context, mesh, found.work)
        column = settings_column(self.layout, mesh)
        options.draw_sampling(column, settings)
        if settings.mode == "CAMERA":
            options.draw_switches(column, settings, "follow_camera")
            column.operator("object.bezier_patches_rebuild", text="Update for Camera", icon="VIEW_CAMERA")
        if not modelling:
            column.prop(settings, "uv_layout")
            if settings.uv_layout == "ATLAS":
                column.operator("object.bezier_patches_new_atlas", icon="UV")
            self._draw_net_buttons(mesh)
        # Below the settings, so that a note which appears does not move the slider being dragged.
        if not guards.lock_on(mesh):
            self._draw_notes(context, mesh, found.work)
            self._draw_distance(context, found.surface)
        build = Build.load(settings)
        facts = {"Patches": f"{len(found.surface):,}", "Faces": f"{len(mesh.polygons):,}"}
        if not modelling:
            facts["Vertices"] = f"{len(mesh.vertices):,}"
        if build.deviation is not None:
            facts["Deviation"] = _deviation(build.deviation, found.surface, in_pixels=bool(build.recipe.camera))
        show_facts(self.layout, facts)

    def _draw_net_buttons(self, mesh: bpy.types.Mesh) -> None:
        settings, row = settings_of(mesh), self.layout.row(align=True)
        row.operator("object.bezier_patches_cage", icon="MESH_GRID").edit = True
        if settings.following:
            row.operator("object.bezier_patches_cage_remove", text="", icon="X")
            row = self.layout.row(align=True)
            row.operator("object.bezier_patches_bake", icon="SHAPEKEY_DATA")
            if settings.bake:
                row.operator("object.bezier_patches_bake_remove", text="", icon="X")

    def _draw_orphans(self, context: bpy.types.Context) -> None:
        assert context.scene is not None
        if nets := cage.orphans(context.scene):
            names = ", ".join(f'"{net.name}"' for net in nets[:_ORPHANS_SHOWN])
            more = f" and {len(nets) - _ORPHANS_SHOWN} more" if len(nets) > _ORPHANS_SHOWN else ""
            text = f"control nets {names}{more} have" if nets[1:] else f"control net {names} has"
            box = note(self.layout, context, f"the {text} no surface any more", "ERROR")
            box.operator("object.bezier_patches_remove_orphans", text="Remove", icon="TRASH")

    def _draw_distance(self, context: bpy.types.Context, surface: Surface) -> None:
        if offset.is_far(surface):
            text = f"so far from the object's origin, vertices are up to {offset.rounding_of(surface):.2g} off"
            note(self.layout, context, text, "ERROR").operator("object.bezier_patches_recentre", text="Recentre")

    def _draw_obstacle(self, context: bpy.types.Context, mesh: bpy.types.Mesh, work: str | None) -> None:
        if lock := guards.lock_on(mesh):
            note(self.layout, context, lock, "LOCKED")
        elif work:
            box = note(self.layout, context, f"{work}, which a rebuild would lose", "ERROR")
            box.operator("object.bezier_patches_rebuild", text="Rebuild Anyway").force = True
            box.operator("object.bezier_patches_detach", text="Detach")

    def _draw_notes(self, context: bpy.types.Context, mesh: bpy.types.Mesh, work: str | None) -> None:
        settings = settings_of(mesh)
        for message in dict.fromkeys((settings.message, cage.cage_problem(mesh))):
            if message and message != work:
                box = note(self.layout, context, message, "ERROR")
                if "Restore Net" in message:
                    box.operator("object.bezier_patches_cage_restore", icon="LOOP_BACK")
        for fault in Origin.load(settings).faults:
            note(self.layout, context, fault, "ERROR")
        if stale := status.stale_notice(mesh):
            note(self.layout, context, stale, "ERROR")
        net = cage.cage_of(mesh)
        if net and (shortcoming := player.shortcoming(patch_object(context), mesh)):
            note(self.layout, context, shortcoming)
        if net and (tearing := status.tearing_notice(mesh)):
            note(self.layout, context, tearing)
        if settings.following == Following.KEYS:
            note(self.layout, context, "the surface follows its baked shape keys, not the net")
        by_script = net and settings.following != Following.KEYS and not player.plays_alone(mesh)
        moving = (mesh.animation_data and mesh.animation_data.action) or settings.follow_camera or by_script
        assert context.scene is not None
        if moving and not context.scene.render.use_lock_interface:
            box = note(self.layout, context, "to render an animation safely:")
            box.prop(context.scene.render, "use_lock_interface")


classes = [
    VIEW3D_PT_bezier_patches,
    VIEW3D_PT_bezier_patches_mesh,
    VIEW3D_PT_bezier_patches_convert,
    VIEW3D_PT_bezier_patches_look,
    VIEW3D_PT_bezier_patches_seams,
    VIEW3D_PT_bezier_patches_source,
    VIEW3D_PT_bezier_patches_teaching,
]
