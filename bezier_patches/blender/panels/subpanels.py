"""The closed panels below a surface's settings, for what is needed less often."""

from __future__ import annotations

import os
from math import degrees

import bpy

from ...core import equal_rows
from ...core.analysis import seam_report
from ...formats import FORMATS
from ..building import status
from ..conversions import remaking
from ..operators import SIDE_KINDS, find_patch_mesh, is_editing_net, kind_identifier, patch_mesh, teaching
from ..properties import options
from ..stored import CURVATURE_LOOKS, Build, Origin, Subdividing, guards, settings_of
from ..teaching import aids, input_of
from .widgets import Sidebar, note, settings_column, show_facts, status_or_error

_NEAR_MISSES_SHOWN = 4


class _Folded(Sidebar):
    bl_parent_id = "VIEW3D_PT_bezier_patches"
    bl_options = {"DEFAULT_CLOSED"}
    #: Whether it is of use while the control net is in Edit Mode
    while_modelling = False

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        mesh = find_patch_mesh(context)
        if mesh is None or (is_editing_net(context) and not cls.while_modelling):
            return False
        return not isinstance(status_or_error(mesh), str)


class VIEW3D_PT_bezier_patches_mesh(_Folded, bpy.types.Panel):
    bl_label = "Mesh Options"

    def draw(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        options.draw_mesh_options(settings_column(self.layout, mesh), settings_of(mesh))


class VIEW3D_PT_bezier_patches_look(_Folded, bpy.types.Panel):
    bl_label = "Inspect Shape"
    while_modelling = True

    def draw(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        settings, column = settings_of(mesh), settings_column(self.layout, mesh)
        column.prop(settings, "look", text="")  # half the width would cut the curvatures' names short
        if settings.look == "ISOPHOTES":
            column.prop(settings, "bands")
            column.prop(settings, "light")
        elif settings.look in CURVATURE_LOOKS:
            column.prop(settings, "curvature_range")
        shading = getattr(getattr(context, "space_data", None), "shading", None)
        if settings.look != "NONE" and shading and shading.type in ("WIREFRAME", "SOLID"):
            note(self.layout, context, "this shows in Material Preview and in renders")


class VIEW3D_PT_bezier_patches_seams(_Folded, bpy.types.Panel):
    bl_label = "Inspect Seams"
    while_modelling = True

    def draw(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        settings, surface = settings_of(mesh), status.status_of(mesh).surface
        if not status.is_at_hand(surface, settings.merge_distance):
            note(self.layout, context, f"a report on {len(surface):,} patches takes a moment")
            self.layout.operator("object.bezier_patches_seam_report", icon="VIEWZOOM")
            return
        report = seam_report(surface, settings.merge_distance)
        column = self.layout.column(align=True)
        for kind, (label, _) in SIDE_KINDS.items():
            # That no side is open is worth a row, but the other kinds show only if there are some.
            if not report.counts.get(kind) and kind != "open":
                continue
            row = column.row(align=True)
            row.enabled = report.counts[kind] > 0
            split = row.split(factor=0.6)
            split.label(text=label)
            split.label(text=f"{report.counts[kind]:,}")
            select = row.operator("object.bezier_patches_select_seams", text="", icon="RESTRICT_SELECT_OFF")
            select.kind = kind_identifier(kind)
        facts = {"Seams": f"{len(report.seams):,}", "Sharpest": f"{degrees(report.largest_angle):.2f}°"}
        facts["Area"] = f"{report.area:.6g}"
        facts["Volume"] = "Not closed" if report.volume is None else f"{report.volume:.6g}"
        show_facts(self.layout, facts)
        if report.junctions and settings.weld and Build.load(settings).outdated:
            box = note(self.layout, context, "this mesh was saved with its T-junctions open")
            box.operator("object.bezier_patches_rebuild", text="Rebuild")
        for (a, b), gap, merge in report.near_misses[:_NEAR_MISSES_SHOWN]:
            text = f"patches {a.patch} and {b.patch} are {gap:.2g} units apart; a Weld Gap of {merge:g} closes that"
            note(self.layout, context, text)


class VIEW3D_PT_bezier_patches_source(_Folded, bpy.types.Panel):
    bl_label = "Source"

    def draw(self, context: bpy.types.Context) -> None:
        layout, mesh = self.layout, patch_mesh(context)
        settings, surface = settings_of(mesh), status.status_of(mesh).surface
        origin = Origin.load(settings)
        pairs = ["{}×{}".format(*surface.degrees[alike[0]]) for alike in equal_rows(surface.degrees)]
        facts = {"File": os.path.basename(settings.source) or "None"}
        if isinstance(record := origin.record, Subdividing) and not settings.source:
            names = ", ".join(obj.name for obj in remaking.inputs_of(mesh))
            facts = {"Mesh": names or "None", "Deviation": f"{record.deviation:.2g}"}
        if origin.found_format in FORMATS:
            facts["Format"] = FORMATS[origin.found_format].label
            facts.update(
                {"Unit": origin.unit} if origin.unit else {"Point Order": origin.found_order.replace("_", " ")}
            )
        facts["Degrees"] = ", ".join(pairs) if len(pairs) < 3 else f"{len(pairs)} kinds"
        facts["Weights"] = "Yes" if surface.rational else "No"
        show_facts(layout, facts)
        if settings.source:
            row = layout.row(align=True)
            row.enabled = not guards.lock_on(mesh)
            row.prop(settings, "source", text="")
        if remaking.can_reload(mesh):
            layout.operator("object.bezier_patches_reload", text="Reload", icon="FILE_REFRESH")
        for warning in origin.warnings:
            note(layout, context, warning, "ERROR")
        if status.is_at_hand(surface, settings.merge_distance) and (notice := status.unused_notice(surface, settings)):
            note(layout, context, notice)


class VIEW3D_PT_bezier_patches_convert(_Folded, bpy.types.Panel):
    bl_label = "Export and Convert"

    def draw(self, _context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("export_mesh.bezier_patches", text="Export Patches", icon="EXPORT")
        column.operator("object.bezier_patches_to_nurbs", icon="SURFACE_DATA")
        column.operator("object.bezier_patches_isocurves", icon="CURVE_DATA")
        column.operator("object.bezier_patches_detach", icon="UNLINKED")


class VIEW3D_PT_bezier_patches_teaching(_Folded, bpy.types.Panel):
    bl_label = "Teaching Aids"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return super().poll(context) or aids.modifier_of(context.active_object) is not None

    def draw(self, context: bpy.types.Context) -> None:
        column, source = self.layout.column(), teaching.taught_object(context)
        column.operator("object.bezier_patches_net_model", icon="OUTLINER_DATA_LATTICE")
        column.operator("object.bezier_patches_construction", icon="EMPTY_AXIS")
        for obj in source.children if source else [context.active_object]:
            if obj and obj.users_collection and (modifier := aids.modifier_of(obj)):
                box = self.layout.box()
                box.label(text=obj.name, translate=False)
                column = options.column_of(box)
                for name in ("Patch", "U", "V", "Size"):
                    if found := input_of(modifier, name):
                        column.prop(*found, text=name, slider=name in ("U", "V"))
