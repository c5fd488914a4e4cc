"""Isocurves, the seam report, and selecting seams."""

from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty

from ...core.analysis import isocurves, seam_edges, seam_report
from ...core.meshing import cells_of
from .. import objects
from ..building import edits, status
from ..conversions import OnScreen, splines
from ..net import following
from ..stored import Build, guards, settings_of, storage
from .base import OnPatches, patch_mesh, patch_object, showing_progress

#: The kinds of side, with their labels and meanings
SIDE_KINDS = {
    "open": ("Open", "Sides, or parts of sides, that meet no other"),
    "pole": ("Poles", "Sides that are collapsed to a point"),
    "near miss": ("Near Misses", "Open sides that almost meet"),
    "C0": ("C0 Creases", "Seams whose normals differ"),
    "G1": ("G1 Seams", "Seams with the same normals on both sides"),
    "C1": ("C1 Seams", "Seams with the same first derivatives on both sides"),
    "G2": ("G2 Seams", "Seams with the same curvature on both sides"),
    "junction": ("T-Junctions", "Seams between parts of sides, or between sides whose parameters differ"),
}


def kind_identifier(kind: str) -> str:
    return kind.upper().replace(" ", "_")


def _lines(direction: str) -> Any:
    return IntProperty(
        name=f"{direction.upper()} Lines",
        description=f"Curves of constant {direction} on each patch, its two sides included",
        default=5,
        min=0,
        max=256,
        soft_max=33,
    )


class OBJECT_OT_bezier_patches_isocurves(OnPatches, bpy.types.Operator):
    """Make a curve object of lines of constant u and v on every patch"""

    bl_idname = "object.bezier_patches_isocurves"
    bl_label = "Add Isocurves"
    writes = False

    lines_u: _lines("u")
    lines_v: _lines("v")
    bevel: FloatProperty(
        name="Bevel",
        description="The radius of the lines, so that they render",
        min=0,
        step=0.1,
        precision=4,
        subtype="DISTANCE",
    )

    def run(self, context: bpy.types.Context) -> None:
        source, mesh = patch_object(context), patch_mesh(context)
        merge_distance = settings_of(mesh).merge_distance
        shown = OnScreen.of(source)
        batches = isocurves(shown.surface, self.lines_u, self.lines_v, merge_distance)
        if not batches:
            raise ValueError("ask for at least one line")
        curve = bpy.data.curves.new(f"{source.name} Isocurves", "CURVE")
        curve.dimensions, curve.bevel_depth, curve.bevel_resolution = "3D", self.bevel, 2
        for batch in batches:
            for points in batch:
                splines.add_curve(curve, points)
        objects.add_beside(context, source, curve)
        self.warn(shown.left_out)


class OBJECT_OT_bezier_patches_seam_report(OnPatches, bpy.types.Operator):
    """Classify every side and measure the surface. The panel shows the report until the surface changes"""

    bl_idname = "object.bezier_patches_seam_report"
    bl_label = "Compute Report"
    bl_options = {"REGISTER"}
    writes = False
    any_mode = True

    def run(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        with showing_progress(context) as progress:
            seam_report(status.status_of(mesh).surface, settings_of(mesh).merge_distance, progress=progress)
        for area in context.screen.areas if context.screen else ():
            area.tag_redraw()


class OBJECT_OT_bezier_patches_select_seams(OnPatches, bpy.types.Operator):
    """Select the sides of one kind, in Edit Mode"""

    bl_idname = "object.bezier_patches_select_seams"
    bl_label = "Select Seams"
    bl_options = {"UNDO"}

    kind: EnumProperty(
        name="Kind",
        description="The sides to select",
        items=[(kind_identifier(kind), *texts) for kind, texts in SIDE_KINDS.items()],
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        meanings = {kind_identifier(kind): meaning for kind, (_, meaning) in SIDE_KINDS.items()}
        return f"Select in Edit Mode: {meanings[properties.kind].lower()}"

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return None if mesh.is_editmode else guards.lock_on(mesh)

    def run(self, context: bpy.types.Context) -> None:
        obj, mesh = patch_object(context), patch_mesh(context)
        if Build.load(settings_of(mesh)).outdated:  # Only today's faces can be matched with the seams.
            with guards.paused():
                following.refresh(mesh)
        build = Build.load(settings_of(mesh))
        if mesh.is_editmode:
            obj.update_from_editmode()
        if edits.counts_of(mesh) != build.counts:
            raise ValueError("the mesh was edited by hand, so its seams cannot be found")
        surface, merge_distance = storage.load(settings_of(mesh)), build.recipe.options["merge_distance"]
        kind = next(kind for kind in SIDE_KINDS if kind_identifier(kind) == self.kind)
        built = build.recipe.tessellate(surface)
        if kind == "pole":
            chosen = cells_of(built).side_vertices(np.flatnonzero(seam_report(surface, merge_distance).kinds == kind))
        else:
            chosen = seam_edges(surface, built, merge_distance, kind)
        if not mesh.is_editmode:
            objects.leave_edit_mode(context)
            objects.select_only(context, [obj])
            bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="VERT" if kind == "pole" else "EDGE")
        bpy.ops.mesh.select_all(action="DESELECT")
        bm = bmesh.from_edit_mesh(mesh)
        elements = bm.verts if kind == "pole" else bm.edges
        elements.ensure_lookup_table()
        for index in chosen.tolist():
            elements[index].select = True
        bmesh.update_edit_mesh(mesh)


classes = [
    OBJECT_OT_bezier_patches_isocurves,
    OBJECT_OT_bezier_patches_seam_report,
    OBJECT_OT_bezier_patches_select_seams,
]
