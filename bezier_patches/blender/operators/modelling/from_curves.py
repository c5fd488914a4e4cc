"""Revolve, extrude, loft, sweep or fill the selected curves."""

import math
from dataclasses import asdict

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from mathutils import Matrix

from ....core.meshing import RELATIVE_TOLERANCE, RESOLUTION
from ... import objects
from ...building import Frame, offset_for, rebuild, translation
from ...conversions import from_curves, is_curve, remaking
from ...properties import options
from ...stored import Modelling, Origin, Recipe, settings_of
from ..base import Reporting

#: The options of each method
_SHOWN = {
    "REVOLVE": ("axis", "angle", "cap"),
    "EXTRUDE": ("axis", "distance", "cap"),
    "LOFT": ("order", "closed", "cap"),
    "SWEEP": ("swap", "cap"),
    "FILL": (),
}


def _selected_curves(context: bpy.types.Context) -> list[bpy.types.Object]:
    """In the order of their names. A curve in Edit Mode counts even if its object is not selected."""
    chosen = {*getattr(context, "selected_objects", ()), getattr(context, "edit_object", None)}
    return sorted((obj for obj in chosen if obj and is_curve(obj)), key=lambda obj: obj.name_full)


class OBJECT_OT_bezier_patches_from_curves(Reporting, bpy.types.Operator):
    """Make a surface of Bézier patches from the selected curves, which stay so that Reload can follow them"""

    bl_idname = "object.bezier_patches_from_curves"
    bl_label = "Patches from Curves"

    method: EnumProperty(
        name="Method",
        description="How the curves make a surface",
        items=[
            ("REVOLVE", "Revolve", "Turn the curves about an axis through the active one's origin"),
            ("EXTRUDE", "Extrude", "Move the curves along an axis of the active one"),
            ("LOFT", "Loft", "Pass smoothly through two or more sections"),
            ("SWEEP", "Sweep", "Carry the smaller of two curves along the larger"),
            ("FILL", "Fill", "Span three or four curves that close a loop"),
        ],
    )
    axis: EnumProperty(
        name="Axis",
        description="The active curve's own axis to turn about or to move along",
        items=[
            ("AUTO", "Automatic", "Revolve about an axis in a flat curve's plane, or extrude out of that plane"),
            *((name, name, f"The curve's own {name} axis") for name in "XYZ"),
        ],
    )
    angle: FloatProperty(
        name="Angle",
        description="How far to turn",
        default=2 * math.pi,
        min=-2 * math.pi,
        max=2 * math.pi,
        step=100,
        subtype="ANGLE",
    )
    distance: FloatProperty(name="Distance", description="How far to move", default=1, subtype="DISTANCE")
    order: EnumProperty(
        name="Order",
        description="The order in which to pass through the sections",
        items=[
            ("NEAREST", "Nearest", "Go from each section to the nearest one"),
            ("NAME", "Name", "Follow the objects' names, and the order of each one's splines"),
        ],
    )
    closed: BoolProperty(name="Closed", description="Go on from the last section to the first")
    swap: BoolProperty(name="Swap Curves", description="Use the other curve as the path", options={"SKIP_SAVE"})
    cap: BoolProperty(name="Cap Ends", description="Close the flat ends, to make a solid")
    resolution: IntProperty(
        name="Resolution", description="Segments along each side of a patch", default=RESOLUTION, min=1, soft_max=64
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not (found := context.mode in ("OBJECT", "EDIT_CURVE") and bool(_selected_curves(context))):
            cls.poll_message_set("Select one or more curves, in Object Mode or a curve's Edit Mode")
        return found

    def draw(self, _context: bpy.types.Context) -> None:
        column = options.column_of(self.layout)
        for name in ("method", *_SHOWN[self.method], "resolution"):
            column.prop(self, name)

    def _sources(self, context: bpy.types.Context, depsgraph: bpy.types.Depsgraph) -> list[bpy.types.Object]:
        """The curve objects, with the path or the one that gives the axis first."""
        curves = _selected_curves(context)
        if self.method == "SWEEP":
            return from_curves.path_first(curves, depsgraph)[:: -1 if self.swap else 1]
        if self.method in ("REVOLVE", "EXTRUDE"):
            curves.sort(key=lambda obj: obj != context.active_object)
        return curves

    def run(self, context: bpy.types.Context) -> None:
        depsgraph = context.evaluated_depsgraph_get()
        sources = self._sources(context, depsgraph)
        asked = Modelling(self.method, self.axis, self.angle, self.distance, self.order, self.closed, self.cap)
        surface, record, warnings = from_curves.model(sources, asked, depsgraph)
        frame = Frame(offset_for(surface), np.eye(4))
        with objects.undone_on_error() as made:
            mesh = bpy.data.meshes.new(f"{sources[0].name} {self.method.title()}")
            made.append(mesh)
            settings = settings_of(mesh)
            settings.resolution, settings.tolerance = self.resolution, RELATIVE_TOLERANCE * surface.diagonal
            Origin(modelling=asdict(record)).save(settings)
            frame.save(settings)
            rebuild.build(mesh, frame.place(surface), Recipe.of(settings))
        remaking.remember(mesh, sources)
        objects.leave_edit_mode(context)
        obj = bpy.data.objects.new(mesh.name, mesh)
        objects.link(context, obj)
        obj.matrix_world = Matrix((np.array(record.space) @ translation(frame.offset)).tolist())
        objects.select_only(context, [obj])
        if self.cap and "cap" in _SHOWN[self.method] and len(mesh.loops) < 2 * len(mesh.edges):
            warnings.append("The surface is still open, since only ends that are closed and flat get caps")
        self.warn(warnings)


classes = [OBJECT_OT_bezier_patches_from_curves]
