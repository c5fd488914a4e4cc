"""File > Import > Bézier Patches."""

import os
from typing import Any, Literal

import bpy
import numpy as np
from bpy_extras.io_utils import axis_conversion
from mathutils import Matrix

from ....core import check_face_count, within
from ....core.meshing import Progress
from ....formats import CAD_FORMATS, PatchFileError, read
from ....formats.text import stem_of
from ... import compat, objects
from ...building import status
from ...conversions import from_file
from ...properties import options
from ...stored import MEMORY, Origin, Settings, Slot
from ..base import Outcome, Reporting, cause_of
from ..presets import IMPORT_MESH_MT_bezier_patches_presets, adopt_browser_presets, draw_presets
from .dialog import ImportOptions

#: The share of a file's progress that reading stands for
_READING = 0.3
#: The stubs know only Blender's own operators.
_OPS: Any = bpy.ops
_Notice = Literal["INFO", "WARNING"]
#: What the last import warned of. Blender shows nothing of an operator that another one calls.
_NOTICES: Slot[list[tuple[_Notice, str]]] = Slot(list)


class IMPORT_MESH_OT_bezier_patches(Reporting, ImportOptions, bpy.types.Operator):
    """Open STEP, IGES and Bézier patch files (BPT, Newell, .bez, RIB and others) as meshes that stay adjustable"""

    bl_idname = "import_mesh.bezier_patches"
    bl_label = "Import Bézier Patches"
    bl_options = {"REGISTER", "UNDO", "PRESET"}

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> Outcome:
        adopt_browser_presets()
        self.infer_mode()
        self.suit_files()
        if self.filepath or self.files:  # dropped on the window
            assert context.window_manager is not None
            return context.window_manager.invoke_props_dialog(self)
        _OPS.import_mesh.bezier_patches_browse("INVOKE_DEFAULT", **self.as_arguments())
        return {"CANCELLED"}

    def _notify(self, kind: _Notice, message: str) -> None:
        MEMORY[_NOTICES].append((kind, message))
        self.report({kind}, message)

    def run(self, context: bpy.types.Context) -> None:
        MEMORY[_NOTICES].clear()
        self.infer_mode()
        self.suit_files()
        if self.axis_forward[-1] == self.axis_up[-1]:
            raise ValueError("the forward and up axes must differ")
        if not (paths := self.paths())[0]:
            raise ValueError("no file was chosen")
        made, failures = [], []
        manager = context.window_manager
        assert manager is not None
        manager.progress_begin(0, len(paths))
        try:
            for k, path in enumerate(paths):
                try:
                    made += self._import(context, path, within(manager.progress_update, k, k + 1))
                except (ValueError, MemoryError) as error:
                    named = isinstance(error, PatchFileError)
                    failures.append(cause_of(error) if named else f"{objects.plain_text(path)}: {cause_of(error)}")
        finally:
            manager.progress_end()
        if not made:
            raise ValueError("\n".join(failures))
        objects.leave_edit_mode(context)
        for obj in made:
            objects.link(context, obj)
        objects.select_only(context, made)
        for failure in failures:
            self._notify("WARNING", f"Not imported: {failure}")

    def _import(self, context: bpy.types.Context, path: str, progress: Progress) -> list[bpy.types.Object]:
        """The objects of one file, not yet in the scene: all of them, or none."""
        reading = self.options_for(cad=self.looks_like_cad(path))
        asked = reading.format.lower(), reading.point_order.lower(), reading.trim
        surface = read(bpy.path.abspath(path), *asked, progress=within(progress, 0, _READING))
        chosen = self.options_for(cad=surface.format in CAD_FORMATS)
        if chosen.mode == "RESOLUTION":
            along_v = chosen.resolution_v if chosen.use_resolution_v else chosen.resolution
            check_face_count(
                len(surface) * chosen.resolution * along_v * (1 + chosen.triangles), "lower the resolution"
            )
        assert context.scene is not None
        size = surface.diagonal * from_file.true_scale(surface, context.scene)

        def configure(settings: Settings) -> None:
            options.copy_options(chosen, settings)
            if chosen.use_relative:
                settings.tolerance = chosen.relative_tolerance * size

        name = objects.plain_text(stem_of(path))
        source = objects.plain_text(path if path.startswith("//") else os.path.abspath(path))
        origin = Origin(*asked, split=chosen.split, merge_distance=chosen.merge_distance)
        axes: Matrix = axis_conversion(chosen.axis_forward, chosen.axis_up)  # type: ignore[func-returns-value]
        matrix = np.array(axes.to_4x4() @ Matrix.Scale(chosen.scale, 4), float)
        request = from_file.Import(surface, name, source, origin, configure, matrix)
        found = request.make_objects(context, within(progress, _READING, 1))
        for warning in surface.warnings:
            self._notify("WARNING", f"{name}: {warning}")
        # The patches of a CAD file are not the user's, who knows only its faces.
        if surface.format not in CAD_FORMATS and (notice := status.unused_notice(surface, chosen)):
            self._notify("INFO", f"{name}: {notice}")
        return found


class IMPORT_MESH_OT_bezier_patches_browse(ImportOptions, bpy.types.Operator):
    """Open STEP, IGES and Bézier patch files (BPT, Newell, .bez, RIB and others) as meshes that stay adjustable"""

    # Blender gives no redo panel to an operator that ran from the file browser, so this one only hands over.
    bl_idname = "import_mesh.bezier_patches_browse"
    bl_label = "Import Bézier Patches"
    bl_options = {"INTERNAL"}

    def draw(self, context: bpy.types.Context) -> None:
        draw_presets(self.layout)
        ImportOptions.draw(self, context)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> Outcome:
        assert context.window_manager is not None
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, _context: bpy.types.Context) -> Outcome:
        self.infer_mode()
        self.suit_files()
        try:
            _OPS.import_mesh.bezier_patches("EXEC_DEFAULT", True, **self.as_arguments())
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}
        for kind, message in MEMORY[_NOTICES]:
            self.report({kind}, message)
        return {"FINISHED"}


classes: list[type] = [
    IMPORT_MESH_OT_bezier_patches,
    IMPORT_MESH_OT_bezier_patches_browse,
    IMPORT_MESH_MT_bezier_patches_presets,
]

if compat.HAS_FILE_HANDLERS:

    class IO_FH_bezier_patches(bpy.types.FileHandler):
        bl_idname = "IO_FH_bezier_patches"
        bl_label = "Bézier Patches"
        bl_import_operator = IMPORT_MESH_OT_bezier_patches.bl_idname
        # Not .obj or .txt, which Blender's own handlers have.
        bl_file_extensions = ".bpt;.bez;.bbp;.newell;.rib;.bv;.g2;.step;.stp;.iges;.igs"

        @classmethod
        def poll_drop(cls, context: bpy.types.Context) -> bool:
            return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")

    classes.append(IO_FH_bezier_patches)
