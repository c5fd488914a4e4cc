"""The sidebar."""

from __future__ import annotations

import os
import textwrap
from math import degrees
from typing import TYPE_CHECKING, Literal

import bpy

from ...core import equal_rows
from ...core.analysis import seam_report
from ...core.geometry import Surface
from ...formats import FORMATS
from ..building import offset, status
from ..conversions import remaking
from ..net import cage, player
from ..operators import (
    SIDE_KINDS,
    find_patch_mesh,
    is_plain_mesh,
    kind_identifier,
    patch_mesh,
    patch_object,
    sentence,
    teaching,
)
from ..properties import options
from ..stored import CURVATURE_LOOKS, Build, Following, Origin, Subdividing, guards, settings_of
from ..teaching import aids, input_of
from . import menus

_CHARACTER_WIDTH, _MARGINS = 6.3, 75
_NEAR_MISSES_SHOWN, _ORPHANS_SHOWN = 4, 3


def _note(
    layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: Literal["INFO", "ERROR", "LOCKED"] = "INFO"
) -> bpy.types.UILayout:
    """A boxed message, wrapped to the sidebar's width, since a label never wraps."""
    region = getattr(context, "region", None)
    assert context.preferences is not None
    width = region.width / (context.preferences.system.ui_scale or 1) if region else 240
    box = layout.box()
    box.use_property_split = False  # which would leave a checkbox half the width
    column = box.column(align=True)
    column.scale_y = 0.8
    for k, line in enumerate(textwrap.wrap(sentence(text), max(12, int((width - _MARGINS) / _CHARACTER_WIDTH)))):
        column.label(text=line, icon="BLANK1" if k else icon, translate=False)
    return box


def _facts(layout: bpy.types.UILayout, facts: dict[str, str]) -> None:
    column = layout.column(align=True)
    for name, value in facts.items():
        row = column.split(factor=0.4)
        label = row.row()
        label.alignment = "RIGHT"
        label.label(text=name)
        row.label(text=value, translate=False)


def _settings_column(layout: bpy.types.UILayout, mesh: bpy.types.Mesh) -> bpy.types.UILayout:
    column = options.column_of(layout)
    column.enabled = not guards.lock_on(mesh)
    return column


def _status(mesh: bpy.types.Mesh) -> status.Status | str:
    """The mesh's status, or why its patches cannot be read."""
    try:
        return status.status_of(mesh)
    except ValueError as error:
        return str(error)


def _deviation(reached: float, surface: Surface, *, in_pixels: bool) -> str:
    """The core measures before the vertices are rounded to float32."""
    if in_pixels:
        return "Unknown" if offset.is_far(surface) else f"{reached:.3g} px"
    return f"{reached + offset.rounding_of(surface):.3g}"


if TYPE_CHECKING:
    _Panel = bpy.types.Panel
else:
    _Panel = object


class Sidebar(_Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Bézier"
    layout: bpy.types.UILayout


class VIEW3D_PT_bezier_patches(Sidebar, bpy.types.Panel):
    bl_label = "Bézier Patches"
    bl_order = 1  # below the tools of a net that is being edited

    def draw(self, context: bpy.types.Context) -> None:
        layout, mesh = self.layout, find_patch_mesh(context)
        if aids.modifier_of(context.active_object) and (source := teaching.taught_object(context)):
            _note(layout, context, f'select "{source.name}" for the settings of the surface')
            return
        if mesh is None:
            self._draw_orphans(context)
            curve = context.active_object is not None and context.active_object.type == "CURVE"
            advice = "select an object that is made of Bézier patches, or make one"
            _note(layout, context, "make a surface from the selected curves" if curve else advice)
            if context.active_object and context.active_object.type == "SURFACE":
                layout.operator("object.bezier_patches_from_nurbs", icon="SURFACE_DATA")
            if is_plain_mesh(context.active_object):
                layout.operator("object.bezier_patches_from_mesh", icon="MOD_SUBSURF")
                layout.operator("export_mesh.bezier_patches", text="Export Patches", icon="EXPORT")
            if curve:
                menus.draw_curve_methods(layout.column(align=True))
            layout.operator("import_mesh.bezier_patches", text="Import", icon="IMPORT")
            layout.menu("VIEW3D_MT_bezier_patches_add", text="Add", icon="ADD")
            if not curve:
                layout.menu("VIEW3D_MT_bezier_patches_from_curves", text="From Curves", icon="CURVE_DATA")
            return
        found, settings = _status(mesh), settings_of(mesh)
        if isinstance(found, str):
            _note(layout, context, found, "ERROR")
            return
        self._draw_obstacle(context, mesh, found.work)
        column = _settings_column(layout, mesh)
        options.draw_sampling(column, settings)
        if settings.mode == "CAMERA":
            column.prop(settings, "follow_camera")
            column.operator("object.bezier_patches_rebuild", text="Update for Camera", icon="VIEW_CAMERA")
        # Below the settings, so that a note which appears does not move the slider being dragged.
        if not guards.lock_on(mesh):
            self._draw_notes(context, mesh, found.work)
            self._draw_distance(context, found.surface)
        build = Build.load(settings)
        facts = {
            "Patches": f"{len(found.surface):,}",
            "Vertices": f"{len(mesh.vertices):,}",
            "Faces": f"{len(mesh.polygons):,}",
        }
        if build.deviation is not None:
            facts["Deviation"] = _deviation(build.deviation, found.surface, in_pixels=bool(build.recipe.camera))
        _facts(layout, facts)
        row = layout.row(align=True)
        row.operator("object.bezier_patches_cage", icon="MESH_GRID").edit = True
        if settings.following:
            row.operator("object.bezier_patches_cage_remove", text="", icon="X")
            row = layout.row(align=True)
            row.operator("object.bezier_patches_bake", icon="SHAPEKEY_DATA")
            if settings.bake:
                row.operator("object.bezier_patches_bake_remove", text="", icon="X")

    def _draw_orphans(self, context: bpy.types.Context) -> None:
        assert context.scene is not None
        if nets := cage.orphans(context.scene):
            names = ", ".join(f'"{net.name}"' for net in nets[:_ORPHANS_SHOWN])
            more = f" and {len(nets) - _ORPHANS_SHOWN} more" if len(nets) > _ORPHANS_SHOWN else ""
            text = f"control nets {names}{more} have" if nets[1:] else f"control net {names} has"
            box = _note(self.layout, context, f"the {text} no surface any more", "ERROR")
            box.operator("object.bezier_patches_remove_orphans", text="Remove", icon="TRASH")

    def _draw_distance(self, context: bpy.types.Context, surface: Surface) -> None:
        if offset.is_far(surface):
            text = f"so far from the object's origin, vertices are up to {offset.rounding_of(surface):.2g} off"
            _note(self.layout, context, text, "ERROR").operator("object.bezier_patches_recentre", text="Recentre")

    def _draw_obstacle(self, context: bpy.types.Context, mesh: bpy.types.Mesh, work: str | None) -> None:
        if lock := guards.lock_on(mesh):
            _note(self.layout, context, lock, "LOCKED")
        elif work:
            box = _note(self.layout, context, f"{work}, which a rebuild would lose", "ERROR")
            box.operator("object.bezier_patches_rebuild", text="Rebuild Anyway").force = True
            box.operator("object.bezier_patches_detach", text="Detach")

    def _draw_notes(self, context: bpy.types.Context, mesh: bpy.types.Mesh, work: str | None) -> None:
        settings = settings_of(mesh)
        for message in dict.fromkeys((settings.message, cage.cage_problem(mesh))):
            if message and message != work:
                box = _note(self.layout, context, message, "ERROR")
                if "Restore Net" in message:
                    box.operator("object.bezier_patches_cage_restore", icon="LOOP_BACK")
        for fault in Origin.load(settings).faults:
            _note(self.layout, context, fault, "ERROR")
        if stale := status.stale_notice(mesh):
            _note(self.layout, context, stale, "ERROR")
        net = cage.cage_of(mesh)
        if net and (shortcoming := player.shortcoming(patch_object(context), mesh)):
            _note(self.layout, context, shortcoming)
        if net and (tearing := status.tearing_notice(mesh)):
            _note(self.layout, context, tearing)
        if settings.following == Following.KEYS:
            _note(self.layout, context, "the surface follows its baked shape keys, not the net")
        by_script = net and settings.following != Following.KEYS and not player.plays_alone(mesh)
        moving = (mesh.animation_data and mesh.animation_data.action) or settings.follow_camera or by_script
        assert context.scene is not None
        if moving and not context.scene.render.use_lock_interface:
            box = _note(self.layout, context, "to render an animation safely:")
            box.prop(context.scene.render, "use_lock_interface")


class _Folded(Sidebar):
    bl_parent_id = "VIEW3D_PT_bezier_patches"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        mesh = find_patch_mesh(context)
        return mesh is not None and not isinstance(_status(mesh), str)


class VIEW3D_PT_bezier_patches_mesh(_Folded, bpy.types.Panel):
    bl_label = "Mesh"

    def draw(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        options.draw_mesh_options(_settings_column(self.layout, mesh), settings_of(mesh))
        if settings_of(mesh).uv_layout == "ATLAS":
            self.layout.operator("object.bezier_patches_new_atlas", icon="UV")


class VIEW3D_PT_bezier_patches_look(_Folded, bpy.types.Panel):
    bl_label = "Look"

    def draw(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        settings, column = settings_of(mesh), _settings_column(self.layout, mesh)
        column.prop(settings, "look", text="Show")
        if settings.look == "ISOPHOTES":
            column.prop(settings, "bands")
            column.prop(settings, "light")
        elif settings.look in CURVATURE_LOOKS:
            column.prop(settings, "curvature_range")
        shading = getattr(getattr(context, "space_data", None), "shading", None)
        if settings.look != "NONE" and shading and shading.type in ("WIREFRAME", "SOLID"):
            _note(self.layout, context, "looks show in Material Preview and in renders")


class VIEW3D_PT_bezier_patches_seams(_Folded, bpy.types.Panel):
    bl_label = "Seams"

    def draw(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        settings, surface = settings_of(mesh), status.status_of(mesh).surface
        if not status.is_at_hand(surface, settings.merge_distance):
            _note(self.layout, context, f"a report on {len(surface):,} patches takes a moment")
            self.layout.operator("object.bezier_patches_seam_report", icon="VIEWZOOM")
            return
        report = seam_report(surface, settings.merge_distance)
        column = self.layout.column(align=True)
        for kind, (label, _) in SIDE_KINDS.items():
            if kind not in report.counts:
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
        _facts(self.layout, facts)
        if report.junctions and settings.weld and Build.load(settings).outdated:
            box = _note(self.layout, context, "this mesh was saved with its T-junctions open")
            box.operator("object.bezier_patches_rebuild", text="Rebuild")
        for (a, b), gap, merge in report.near_misses[:_NEAR_MISSES_SHOWN]:
            text = f"patches {a.patch} and {b.patch} are {gap:.2g} units apart; Merge at {merge:g} closes that"
            _note(self.layout, context, text)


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
            facts.update({"Unit": origin.unit} if origin.unit else {"Order": origin.found_order.replace("_", " ")})
        facts["Degrees"] = ", ".join(pairs) if len(pairs) < 3 else f"{len(pairs)} kinds"
        facts["Weights"] = "Yes" if surface.rational else "No"
        _facts(layout, facts)
        if settings.source:
            row = layout.row(align=True)
            row.enabled = not guards.lock_on(mesh)
            row.prop(settings, "source", text="")
        if remaking.can_reload(mesh):
            layout.operator("object.bezier_patches_reload", text="Reload", icon="FILE_REFRESH")
        for warning in origin.warnings:
            _note(layout, context, warning, "ERROR")
        if status.is_at_hand(surface, settings.merge_distance) and (notice := status.unused_notice(surface, settings)):
            _note(layout, context, notice)


class VIEW3D_PT_bezier_patches_convert(_Folded, bpy.types.Panel):
    bl_label = "Convert"

    def draw(self, _context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("object.bezier_patches_isocurves", icon="CURVE_DATA")
        column.operator("object.bezier_patches_to_nurbs", icon="SURFACE_DATA")
        column.operator("export_mesh.bezier_patches", text="Export Patches", icon="EXPORT")
        column.operator("object.bezier_patches_detach", icon="UNLINKED")


class VIEW3D_PT_bezier_patches_teaching(_Folded, bpy.types.Panel):
    bl_label = "Teaching"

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


classes = [
    VIEW3D_PT_bezier_patches,
    VIEW3D_PT_bezier_patches_mesh,
    VIEW3D_PT_bezier_patches_look,
    VIEW3D_PT_bezier_patches_seams,
    VIEW3D_PT_bezier_patches_teaching,
    VIEW3D_PT_bezier_patches_source,
    VIEW3D_PT_bezier_patches_convert,
]
