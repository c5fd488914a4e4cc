"""File > Export > Bézier Patches."""

import os

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ...core.geometry import Surface
from ...core.topology import MERGE_DISTANCE
from ...formats import CAD_WRITERS, WRITERS, counted, format_for, write, write_cad
from ...formats.cad import UNITS
from .. import compat
from ..conversions import from_file, from_mesh, gather, is_smoothed, remaking
from ..properties import options
from ..stored import Subdividing, has_patches, patch_mesh_of, settings_of
from .base import OnPatches, Outcome, find_patch_mesh, is_plain_mesh, patch_object, showing_progress
from .from_mesh import tolerance_property

_LENGTH_UNITS = {
    "MICROMETERS": "um",
    "MILLIMETERS": "mm",
    "CENTIMETERS": "cm",
    "KILOMETERS": "km",
    "THOU": "mil",
    "INCHES": "in",
    "MILES": "mi",
}


def _scene_unit(context: bpy.types.Context) -> tuple[str, float]:
    """The unit that the scene shows lengths in, and how many of it make one of Blender's."""
    assert context.scene is not None
    settings = context.scene.unit_settings
    if settings.system == "NONE":  # Blender then ignores the unit scale.
        return "m", 1.0
    unit = _LENGTH_UNITS.get(settings.length_unit, "ft" if settings.system == "IMPERIAL" else "m")
    return unit, from_file.metres_per_unit(context.scene) / UNITS[unit]


def _lead(context: bpy.types.Context) -> bpy.types.Object:
    """The patch object, or else the active plain mesh."""
    assert context.active_object is not None
    return patch_object(context) if find_patch_mesh(context) else context.active_object


def _to_export(context: bpy.types.Context, use_selection: bool) -> list[bpy.types.Object]:
    """Patch objects, and if a plain mesh is active, those under a Catmull-Clark modifier that none was made from.

    Other plain meshes count only if there is nothing else, since a floor may be selected along with a model.
    """
    chosen = {_lead(context), *(context.selected_objects if use_selection else ())}
    found = {obj for obj in chosen if has_patches(obj.data)}
    if has_patches(_lead(context).data):
        chosen = found
    converted = {source for mesh in map(patch_mesh_of, found) if mesh for source in remaking.inputs_of(mesh)}
    plain = set(filter(is_plain_mesh, chosen - converted))
    return sorted(found | set(filter(is_smoothed, plain)) or plain, key=lambda obj: (len(obj.name), obj.name))


class EXPORT_MESH_OT_bezier_patches(OnPatches, bpy.types.Operator):
    """Write the patches of the active and selected patch objects and subdivision meshes to a file"""

    bl_idname = "export_mesh.bezier_patches"
    bl_label = "Export Bézier Patches"
    bl_options = {"PRESET"}
    writes = False
    any_mode = True

    filepath: StringProperty(
        name="File Path",
        description="The file to write",
        subtype="FILE_PATH",
        options={"SKIP_SAVE"} | compat.RELATIVE_PATH,
    )
    check_existing: BoolProperty(description="Warn before replacing a file", default=True, options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="The format to write",
        items=[
            ("AUTO", "By Extension", ".bpt, .newell, .obj, .bez, .step or .iges"),
            ("BPT", "BPT", "Any degrees, no weights"),
            ("NEWELL", "Newell Indexed", "Bicubic patches that share their vertices, no weights"),
            ("OBJ", "OBJ Free-Form", "Any degrees, with weights, groups, materials and texture coordinates"),
            ("GEOMVIEW", "Geomview BEZ", "Degrees up to 6, with weights, even of zero"),
            ("STEP", "STEP", "For CAD: exact faces with shared edges, and solids, in the scene's unit"),
            ("IGES", "IGES", "For CAD: exact, separate surfaces in the scene's unit"),
        ],
    )
    apply_transform: BoolProperty(
        name="Apply Transform",
        description="Write world coordinates. STEP, IGES and objects whose transforms differ are always written so",
    )
    use_selection: BoolProperty(
        name="All Selected",
        description="Also write the other selected patch objects and, if a mesh is active, subdivision meshes",
        default=True,
    )
    pack: BoolProperty(
        name="Pack Faces",
        description="In STEP and IGES, make one face of each rectangular run of patches. The default for a plain mesh",
        options={"SKIP_SAVE"},
    )
    relative_tolerance: tolerance_property()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return is_plain_mesh(getattr(context, "active_object", None)) or super().poll(context)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> Outcome:
        lead = _lead(context)
        self.filepath = self.filepath or bpy.path.clean_name(lead.name) + (".step" if is_plain_mesh(lead) else ".bpt")
        self.pack = self._packs(_to_export(context, self.use_selection))
        assert context.window_manager is not None
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, _context: bpy.types.Context) -> bool:
        """Keep the extension in the file browser in step with the format."""
        stem, extension = os.path.splitext(self.filepath)
        if self.format == "AUTO" or not os.path.basename(stem) or format_for(self.filepath) == self.format.lower():
            return False
        known = extension and format_for(self.filepath)
        self.filepath = (stem if known else self.filepath) + WRITERS[self.format.lower()].extensions[0]
        return True

    def draw(self, _context: bpy.types.Context) -> None:
        column = options.column_of(self.layout)
        column.prop(self, "format")
        row = column.row()
        row.active = self._cad_format() is None
        row.prop(self, "apply_transform")
        column.prop(self, "use_selection")
        row = column.row()
        row.active = self._cad_format() is not None
        row.prop(self, "pack")
        column.prop(self, "relative_tolerance", text="Mesh Tolerance")

    def _packs(self, objects: list[bpy.types.Object]) -> bool:
        return self.pack if self.properties.is_property_set("pack") else any(map(is_plain_mesh, objects))

    def _cad_format(self) -> str | None:
        chosen = format_for(self.filepath) if self.format == "AUTO" else self.format.lower()
        return chosen if chosen in CAD_WRITERS else None

    def run(self, context: bpy.types.Context) -> None:
        if not self.filepath:
            raise ValueError("no file was chosen")
        objects, lead = _to_export(context, self.use_selection), _lead(context)
        converted, deviation = self._convert(context, list(filter(is_plain_mesh, objects)))
        format = self._cad_format()
        # CAD files are in world coordinates, so that the part measures there what it does in the scene.
        surface, in_world, left_out = gather(objects, converted, world=self.apply_transform or format is not None)
        outcome = f"Wrote {counted(len(surface), 'patch')}{' in world coordinates' if in_world else ''}"
        if format:
            unit, scale = _scene_unit(context)
            surface = surface.transformed(np.diag([scale, scale, scale, 1]))
            named = lead if lead in objects else objects[0]
            merge_distance = settings_of(named.data).merge_distance if has_patches(named.data) else MERGE_DISTANCE
            path, pack = bpy.path.abspath(self.filepath), self._packs(objects)
            left_out += filter(None, [write_cad(surface, path, format, unit, named.name, merge_distance, pack)])
            outcome, deviation = f"{outcome}, in {unit}", deviation * scale
        else:
            write(surface, bpy.path.abspath(self.filepath), self.format.lower())
        self.report({"INFO"}, f"{outcome}, with a deviation of {deviation:.2g}" if converted else outcome)
        if lead not in objects and not is_smoothed(lead):
            left_out.append(f"{lead.name}: left out, since it has no Catmull-Clark Subdivision Surface modifier")
        if has_patches(lead.data) and self.use_selection:
            skipped = (it for it in context.selected_objects if is_plain_mesh(it) and is_smoothed(it))
            left_out += [f"{it.name}: left out, since meshes are converted only if one is active" for it in skipped]
        self.warn(left_out)

    def _convert(
        self, context: bpy.types.Context, meshes: list[bpy.types.Object]
    ) -> tuple[dict[bpy.types.Object, Surface], float]:
        """The patches of each plain mesh, and the greatest deviation."""
        surfaces, deviation, asked = {}, 0.0, Subdividing(self.relative_tolerance)
        for obj in meshes:
            with showing_progress(context) as progress:
                surfaces[obj], record, *_ = from_mesh.convert(context, obj, asked, progress)
            deviation = max(deviation, record.deviation)
        return surfaces, deviation


classes = [EXPORT_MESH_OT_bezier_patches]
