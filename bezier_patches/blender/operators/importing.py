"""File > Import > Bézier Patches."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import bpy
import numpy as np
from bpy_extras.io_utils import axis_conversion
from mathutils import Matrix

from ...core import Array, check_face_count
from ...core.geometry import Surface
from ...core.topology import part_merge_distance, topology_of
from ...formats import PatchFileError, read
from ...formats.text import stem_of
from .. import compat, objects
from ..building import Frame, camera_for, naming, offset_for, offset_for_part, rebuild, status, translation
from ..properties import options
from ..stored import MEMORY, Origin, Recipe, Settings, Slot, parts_of, settings_of
from .base import Outcome, Reporting, cause_of
from .import_options import ImportOptions
from .presets import IMPORT_MESH_MT_bezier_patches_presets, adopt_browser_presets, draw_presets

#: The share of a file's progress that reading stands for
_READING = 0.3
#: The stubs know only Blender's own operators.
_OPS: Any = bpy.ops
_Notice = Literal["INFO", "WARNING"]
#: What the last import warned of. Blender shows nothing of an operator that another one calls.
_NOTICES: Slot[list[tuple[_Notice, str]]] = Slot(list)


class IMPORT_MESH_OT_bezier_patches(Reporting, ImportOptions, bpy.types.Operator):
    """Open Bézier patch files (BPT, Newell, .bez, OBJ free-form, RIB and others) as meshes that stay adjustable"""

    bl_idname = "import_mesh.bezier_patches"
    bl_label = "Import Bézier Patches"
    bl_options = {"REGISTER", "UNDO", "PRESET"}

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> Outcome:
        adopt_browser_presets()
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
        self._infer_mode()
        if self.axis_forward[-1] == self.axis_up[-1]:
            raise ValueError("the forward and up axes must differ")
        axes: Matrix = axis_conversion(self.axis_forward, self.axis_up)  # type: ignore[func-returns-value]
        matrix = axes.to_4x4() @ Matrix.Scale(self.scale, 4)
        paths = self._paths()
        made, failures = [], []
        manager = context.window_manager
        assert manager is not None
        manager.progress_begin(0, len(paths))
        try:
            for k, path in enumerate(paths):
                try:
                    made += self._import(context, path, matrix, lambda share, k=k: manager.progress_update(k + share))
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

    def _infer_mode(self) -> None:
        """A script that gives a tolerance means it, and in the model's units."""
        given = self.properties.is_property_set
        if not given("mode") and (given("tolerance") or given("relative_tolerance") or given("pixels")):
            self.mode = "CAMERA" if given("pixels") else "TOLERANCE"
        if given("tolerance") and not given("use_relative") and not given("relative_tolerance"):
            self.use_relative = False
        if given("resolution_v") and not given("use_resolution_v"):
            self.use_resolution_v = True
        if given("angle") and not given("use_angle"):
            self.use_angle = True

    def _paths(self) -> list[str]:
        folder = self.directory or os.path.dirname(self.filepath)
        paths = [os.path.join(folder, file.name) for file in self.files if file.name] or [self.filepath]
        if not paths[0]:
            raise ValueError("no file was chosen")
        return paths

    def _import(
        self, context: bpy.types.Context, path: str, matrix: Matrix, progress: Callable[..., None]
    ) -> list[bpy.types.Object]:
        """The objects of one file, not yet in the scene: all of them, or none."""
        asked = self.format.lower(), self.point_order.lower()
        surface = read(bpy.path.abspath(path), *asked, self.trim)
        progress(_READING)
        origin = Origin(*asked, self.trim, split=self.split, merge_distance=self.merge_distance).having_read(surface)
        name = objects.plain_text(stem_of(path))
        depsgraph = context.evaluated_depsgraph_get() if self.mode == "CAMERA" else None
        assert context.scene is not None
        shared = offset_for(surface)
        split = parts_of(surface, self.split, self.merge_distance) if self.split != "NONE" else []
        parts: list[Array | None] = [*split] or [None]  # None is the whole
        if self.mode == "RESOLUTION":
            cells = len(surface) * self.resolution * (self.resolution_v if self.use_resolution_v else self.resolution)
            check_face_count(cells * (1 + self.triangles), "lower the resolution")
        with objects.undone_on_error() as made:
            found: list[bpy.types.Object] = []
            for k, patches in enumerate(parts):
                group = (
                    surface.groups[patches[0]]
                    if self.split == "GROUP" and surface.groups and patches is not None
                    else ""
                )
                mesh = bpy.data.meshes.new(group or (name if len(parts) == 1 else f"{name}.{k:03}"))
                made.append(mesh)
                settings = settings_of(mesh)
                piece = self._configure(settings, surface, patches)
                settings.source = objects.plain_text(path if path.startswith("//") else os.path.abspath(path))
                replace(origin, part=k).save(settings)
                frame = Frame(shared if patches is None else offset_for_part(piece, shared), np.eye(4))
                frame.save(settings)
                world = Matrix((np.array(matrix, float) @ translation(frame.offset)).tolist())
                camera = camera_for(context.scene, [world], depsgraph) if depsgraph else None
                rebuild.build(
                    mesh,
                    frame.place(piece),
                    Recipe.of(settings, camera),
                    lambda share, k=k: progress(_READING + (1 - _READING) * (k + share) / len(parts)),  # type: ignore[misc]
                )
                found.append(bpy.data.objects.new(mesh.name, mesh))
                made.append(found[-1])
                found[-1].matrix_world = world
        for obj, patches in zip(found, parts, strict=True):
            assert isinstance(obj.data, bpy.types.Mesh)
            if surface.materials:
                naming.name_materials(obj.data, (surface if patches is None else surface.subset(patches)).materials)
        self._report_on(name, surface)
        return found

    def _configure(self, settings: Settings, surface: Surface, patches: Array | None) -> Surface:
        """Give a new mesh the options, such that a part of a file comes out as it would within the whole."""
        options.copy_options(self, settings)
        if surface.texture and self.uv_layout == "PATCH":
            settings.uv_layout = "FILE"
        if self.use_relative:
            settings.tolerance = self.relative_tolerance * surface.diagonal
        if patches is None:
            return surface
        piece = surface.subset(patches)
        settings.merge_distance = part_merge_distance(surface, patches, self.merge_distance)
        if self.orient and self.split == "PATCH":
            settings.orient = False
            settings.flip ^= bool(topology_of(surface, self.merge_distance).flips[patches[0]])
        return piece

    def _report_on(self, name: str, surface: Surface) -> None:
        for warning in surface.warnings:
            self._notify("WARNING", f"{name}: {warning}")
        if notice := status.unused_notice(surface, self):
            self._notify("INFO", f"{name}: {notice}")


class IMPORT_MESH_OT_bezier_patches_browse(ImportOptions, bpy.types.Operator):
    """Open Bézier patch files (BPT, Newell, .bez, OBJ free-form, RIB and others) as meshes that stay adjustable"""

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
        bl_file_extensions = ".bpt;.bez;.bbp;.newell;.rib;.bv;.g2"

        @classmethod
        def poll_drop(cls, context: bpy.types.Context) -> bool:
            return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")

    classes.append(IO_FH_bezier_patches)
