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
        name="Detail By",
        description="What decides how many faces the mesh has",
        items=[
            ("RESOLUTION", "Resolution", "The same number of faces on every patch", 0),
            ("TOLERANCE", "Tolerance", "As few faces as stay within a distance of the surface", 1),
            ("CAMERA", "Camera", "As few faces as stay within some pixels in the scene camera's render", 2),
        ],
        update=_changed,
    )
    resolution: _segments("Resolution", "How many faces lie along each side of a patch. More are smoother")
    use_resolution_v: _switch(
        "Two Resolutions", "Give each of a patch's two directions, U and V, a resolution of its own"
    )
    resolution_v: _segments(
        "Resolution V", "Faces along a patch's second direction. Where a seam joins U to V, the higher wins"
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
        name="Max Angle",
        description="The most that the normal may turn along an edge",
        subtype="ANGLE",
        default=radians(20),
        soft_min=radians(2),
        max=pi,
        update=_changed,
    )
    triangles: _switch("Triangles", "Split every quad. With a tolerance, use only the triangles that each patch needs")
    weld: _switch(
        "Weld Seams", "Join neighbouring patches into one mesh, with one row of vertices where they meet", True
    )
    merge_distance: FloatProperty(
        name="Weld Gap",
        description="The widest gap to weld, as a share of the model's size, or less where a patch is small or thin",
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
    flip: _switch("Flip Normals", "Turn every face over")
    exact_normals: _switch("Exact Normals", "Shade with the surface's own normals instead of Blender's estimate", True)
    uv_layout: EnumProperty(
        name="UV Map",
        description="How an image lies on the surface. To paint or bake a texture, choose Paint Atlas",
        items=[
            ("PATCH", "Per Patch", "Each patch's own (u, v), so that every patch covers the whole image", 0),
            ("ATLAS", "Paint Atlas", "A few islands that do not overlap, to paint or bake on", 1),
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


def draw_switches(layout: bpy.types.UILayout, options: Options, *names: str) -> None:
    """Across the whole width, since half of it would cut their labels short."""
    column = layout.column()
    column.use_property_split = False
    for name in names:
        column.prop(options, name)


def draw_sampling(layout: bpy.types.UILayout, options: Options, tolerance: str = "tolerance") -> None:
    """A second resolution and an angle show once they are switched on in the mesh options."""
    layout.prop(options, "mode")
    if options.mode != "RESOLUTION":
        layout.prop(options, "pixels" if options.mode == "CAMERA" else tolerance)
        if options.use_angle:
            layout.prop(options, "angle")
    elif options.use_resolution_v:
        layout.prop(options, "resolution", text="Resolution U")
        layout.prop(options, "resolution_v")
    else:
        layout.prop(options, "resolution")


def draw_mesh_options(layout: bpy.types.UILayout, options: Options) -> None:
    finer = "use_resolution_v" if options.mode == "RESOLUTION" else "use_angle"
    draw_switches(layout, options, finer, "triangles", "exact_normals", "orient", "flip", "weld")
    layout.prop(options, "merge_distance")
    unit = layout.row()
    unit.alignment, unit.active = "RIGHT", False
    unit.label(text="times the model's size")
