"""The tessellation options, which the import dialog and a mesh's settings share."""

from math import pi, radians
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ...core.meshing import RESOLUTION
from ...core.topology import MAX_MERGE_DISTANCE, MERGE_DISTANCE
from ..building import Request
from ..net import following
from ..stored import Options, guards, has_patches


def live_mesh(properties: bpy.types.bpy_struct) -> bpy.types.Mesh | None:
    """The mesh that a property's callback is to act on, if there is one."""
    mesh = properties.id_data
    return mesh if isinstance(mesh, bpy.types.Mesh) and has_patches(mesh) and not guards.is_paused() else None


def _changed(properties: bpy.types.bpy_struct, _context: bpy.types.Context) -> None:
    if mesh := live_mesh(properties):
        with guards.paused(), guards.reporting(mesh):
            following.refresh(mesh, Request(aim=True))


def _switch(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(name=name, description=description, default=default, update=_changed)


def _segments(name: str, description: str) -> Any:
    return IntProperty(name=name, description=description, default=RESOLUTION, min=1, soft_max=64, update=_changed)


class TessellationOptions:
    # A .blend stores an enum's numbers, so they never change.
    mode: EnumProperty(
        name="Mode",
        description="How to decide where the faces go",
        items=[
            ("RESOLUTION", "Resolution", "The same number of faces on every patch", 0),
            ("TOLERANCE", "Tolerance", "As few faces as stay within a distance of the surface", 1),
            ("CAMERA", "Camera", "As few faces as stay within some pixels in the scene camera's render", 2),
        ],
        update=_changed,
    )
    resolution: _segments("Resolution", "Segments along each side of a patch")
    use_resolution_v: _switch("Separate V", "Use another resolution along v than along u")
    resolution_v: _segments(
        "Resolution V", "Segments along v. Where a seam joins a u side to a v side, the higher wins"
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="The farthest that the mesh may be from the surface, in the mesh's own units",
        default=0.01,
        soft_min=1e-4,
        step=0.1,
        precision=4,
        update=_changed,
    )
    pixels: FloatProperty(
        name="Pixels",
        description="The farthest that the mesh may be from the surface, in pixels of the render",
        default=0.5,
        soft_min=0.05,
        soft_max=20,
        update=_changed,
    )
    use_angle: _switch(
        "Limit Angle", "Also limit the turn of the normal along an edge, so that small features stay round"
    )
    angle: FloatProperty(
        name="Angle",
        description="The most that the normal may turn along an edge",
        subtype="ANGLE",
        default=radians(20),
        soft_min=radians(2),
        max=pi,
        update=_changed,
    )
    triangles: _switch("Triangles", "Split every quad. With a tolerance, use only the triangles that each patch needs")
    weld: _switch("Weld Seams", "Give sides that are the same curve one row of vertices", True)
    merge_distance: FloatProperty(
        name="Merge Distance",
        description="Sides weld within this share of the model's size, or less where a patch is small or thin",
        default=MERGE_DISTANCE,
        min=0,
        max=MAX_MERGE_DISTANCE,
        soft_max=0.01,
        step=0.001,
        precision=6,
        update=_changed,
    )
    orient: _switch(
        "Face Outward", "Turn patches so that each shell faces outward, instead of as the file has them", True
    )
    flip: _switch("Flip", "Turn every face over")
    exact_normals: _switch("Exact Normals", "Shade with the surface's own normals instead of Blender's estimate", True)
    uv_layout: EnumProperty(
        name="UVs",
        description="How the patches lie in the UV map",
        items=[
            ("PATCH", "Per Patch", "Each patch's own (u, v), so that every patch covers the whole image", 0),
            ("ATLAS", "Atlas", "A few islands that do not overlap, to paint or bake on", 1),
            ("FILE", "From File", "The file's texture coordinates, or each patch's own (u, v) if it has none", 2),
        ],
        options=set(),
        update=_changed,
    )


def copy_options(source: Options, target: Options) -> None:
    for name in TessellationOptions.__annotations__:
        setattr(target, name, getattr(source, name))


def column_of(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    layout.use_property_split, layout.use_property_decorate = True, False
    return layout.column()


def _optional(layout: bpy.types.UILayout, options: Options, name: str, heading: str) -> None:
    row = layout.row(heading=heading, align=True)
    row.prop(options, f"use_{name}", text="")
    value = row.row(align=True)
    value.active = getattr(options, f"use_{name}")
    value.prop(options, name, text="")


def draw_sampling(layout: bpy.types.UILayout, options: Options, tolerance: str = "tolerance") -> None:
    layout.prop(options, "mode")
    if options.mode == "RESOLUTION":
        layout.prop(options, "resolution")
        _optional(layout, options, "resolution_v", "Along V")
    else:
        layout.prop(options, "pixels" if options.mode == "CAMERA" else tolerance)
        _optional(layout, options, "angle", "Angle")


def draw_mesh_options(layout: bpy.types.UILayout, options: Options) -> None:
    switches = layout.column()
    switches.use_property_split = False
    for name in ("triangles", "exact_normals", "orient", "flip", "weld"):
        switches.prop(options, name)
    layout.prop(options, "merge_distance", text="Merge")
    layout.prop(options, "uv_layout")
