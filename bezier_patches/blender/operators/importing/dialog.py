"""The options of an import, and how a dialog shows them."""

import os
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, StringProperty

from ....core.meshing import RELATIVE_TOLERANCE
from ....formats import CAD_FORMATS, FORMATS, format_for
from ... import compat
from ...properties import options
from .defaults import ImportDefaults

_UNSAVED: set[Any] = {"HIDDEN", "SKIP_SAVE"}
_PATH = _UNSAVED | compat.RELATIVE_PATH
_SECTIONS = {"Transform": ("scale", "axis_forward", "axis_up"), "File Format": ("format", "point_order", "trim")}


def _axis(name: str, default: str) -> Any:
    axes = [(axis, axis, f"The file's {axis} axis") for axis in ("X", "Y", "Z", "-X", "-Y", "-Z")]
    return EnumProperty(
        name=name, description=f"The file's axis that points {name.lower()}", items=axes, default=default
    )


class ImportOptions(options.TessellationOptions, ImportDefaults):
    # There is no filter by extension: Newell's files have none, and the content decides.
    filepath: StringProperty(name="File Path", description="The file to open", subtype="FILE_PATH", options=_PATH)
    directory: StringProperty(description="The folder of the files", subtype="DIR_PATH", options=_PATH)
    files: CollectionProperty(description="The files to open", type=bpy.types.OperatorFileListElement, options=_UNSAVED)

    use_relative: BoolProperty(
        name="Relative to Size", description="Give the tolerance as a share of each model's size", default=True
    )
    relative_tolerance: FloatProperty(
        name="Tolerance",
        description="The farthest that the mesh may be from the surface, as a share of the model's bounding diagonal",
        default=RELATIVE_TOLERANCE,
        soft_min=1e-5,
        soft_max=0.1,
        step=0.01,
        precision=5,
    )
    split: EnumProperty(
        name="Import As",
        description="How to divide a file into objects",
        items=[
            ("NONE", "One Object", "One object for each file"),
            ("SHELL", "Object per Shell", "An object for each set of connected patches"),
            ("PATCH", "Object per Patch", "An object for each patch"),
            ("GROUP", "Object per Group", "An object for each group that the file names"),
            ("PART", "Object per Part", "An object for each part of an assembly: its groups, with no solid cut in two"),
        ],
    )
    scale: FloatProperty(name="Scale", description="The scale of the new objects", default=1, min=1e-6, max=1e6)
    format: EnumProperty(
        name="Format",
        description="How to read the files",
        items=[
            ("AUTO", "Automatic", "Tell the format from the content"),
            *((name.upper(), entry.label, f"Read the files as {entry.label}") for name, entry in FORMATS.items()),
        ],
    )
    point_order: EnumProperty(
        name="Point Order",
        description="Which index of a control net runs fastest in the file",
        items=[
            ("AUTO", "Automatic", "The format's rule, unless the lines or the shape of the net show otherwise"),
            ("U_FASTEST", "U Fastest", "Successive points run along u"),
            ("V_FASTEST", "V Fastest", "Successive points run along v"),
        ],
    )
    trim: BoolProperty(
        name="Trim Surfaces",
        description="Cut the holes and edges of trimmed surfaces, instead of keeping them whole",
        default=True,
    )
    axis_forward: _axis("Forward", "Y")
    axis_up: _axis("Up", "Z")

    def option_names(self) -> list[str]:
        names = [*options.TessellationOptions.__annotations__, *ImportOptions.__annotations__]
        return [name for name in names if name not in ("filepath", "directory", "files")]

    def as_arguments(self) -> dict[str, object]:
        names = [*self.option_names(), *ImportDefaults.__annotations__, "filepath", "directory"]
        return {**{name: getattr(self, name) for name in names}, "files": [{"name": file.name} for file in self.files]}

    def paths(self) -> list[str]:
        folder = self.directory or os.path.dirname(self.filepath)
        return [os.path.join(folder, file.name) for file in self.files if file.name] or [self.filepath]

    def looks_like_cad(self, path: str) -> bool:
        """Before the file is read, its name has to tell."""
        asked = self.format.lower() if self.properties.is_property_set("format") else ""
        return asked in CAD_FORMATS or format_for(path) in CAD_FORMATS

    def suit_files(self) -> bool:
        """Give the unchosen options the values for the files that are chosen. Returns whether their kind changed."""
        before, paths = self.for_cad, [path for path in self.paths() if os.path.basename(path)]
        self.adopt_defaults(cad=all(map(self.looks_like_cad, paths)) if paths else before)
        return self.for_cad != before

    def infer_mode(self) -> None:
        """A script that gives a tolerance means it, and in the mesh's units. So does one that gives a resolution."""
        given = self.properties.is_property_set
        if not given("mode") and (given("tolerance") or given("relative_tolerance") or given("pixels")):
            self.mode = "CAMERA" if given("pixels") else "TOLERANCE"
        if not given("mode") and (given("resolution") or given("resolution_v")):
            self.mode = "RESOLUTION"
        if given("tolerance") and not given("use_relative") and not given("relative_tolerance"):
            self.use_relative = False
        if given("resolution_v") and not given("use_resolution_v"):
            self.use_resolution_v = True
        if given("angle") and not given("use_angle"):
            self.use_angle = True

    def check(self, _context: bpy.types.Context) -> bool:
        changed = self.suit_files()
        if self.axis_forward[-1] != self.axis_up[-1]:
            return changed
        self.axis_up = "Y" if self.axis_forward[-1] == "Z" else "Z"
        return True

    def draw(self, _context: bpy.types.Context) -> None:
        column = options.column_of(self.layout)
        options.draw_sampling(column, self, "relative_tolerance" if self.use_relative else "tolerance")
        if self.mode == "TOLERANCE":
            column.prop(self, "use_relative")
        column.prop(self, "uv_layout")
        column.prop(self, "split")
        if body := compat.section(self.layout, "mesh", "Mesh Options", closed=True):
            options.draw_mesh_options(options.column_of(body), self)
        for title, names in _SECTIONS.items():
            if body := compat.section(self.layout, title.split()[0].lower(), title, closed=True):
                column = options.column_of(body)
                for name in names:
                    column.prop(self, name)
