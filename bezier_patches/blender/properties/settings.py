"""`Mesh.bezier_patches`: the patches, the settings, and the record of the last build."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..looks import looks
from ..net import following
from ..net.tools import keeping_smooth
from ..objects import plain_text
from ..stored import Build, Recipe, guards, sources
from .options import TessellationOptions, live_mesh


def _look_changed(settings: "BezierPatchesSettings", _context: bpy.types.Context) -> None:
    if mesh := live_mesh(settings):
        with guards.paused(), guards.reporting(mesh):
            guards.check_unlocked(mesh)
            looks.apply_look(mesh)
            if Recipe.of(settings).curvature != Build.load(settings).recipe.curvature:
                following.refresh(mesh)
            settings.curvature_range = looks.typical_curvature(mesh) or settings.curvature_range
            looks.publish_settings(mesh)


def _look_tuned(settings: "BezierPatchesSettings", _context: bpy.types.Context) -> None:
    if mesh := live_mesh(settings):
        looks.publish_settings(mesh)


def _keep_smooth_changed(settings: "BezierPatchesSettings", _context: bpy.types.Context) -> None:
    if mesh := live_mesh(settings):
        keeping_smooth.start_again(mesh)


def _source_changed(settings: "BezierPatchesSettings", _context: bpy.types.Context) -> None:
    settings.source_folder = plain_text(sources.blend_folder()) if settings.source.startswith("//") else ""


def _record(description: str) -> Any:
    return StringProperty(description=description, options={"HIDDEN"})


class BezierPatchesBlob(bpy.types.PropertyGroup):
    data: _record("Arrays, in base64")


class BezierPatchesInput(bpy.types.PropertyGroup):
    object: PointerProperty(description="An object that the patches were made from", type=bpy.types.Object)


class BezierPatchesSettings(TessellationOptions, bpy.types.PropertyGroup):
    follow_camera: BoolProperty(
        name="Update Every Frame", description="Rebuild for the camera whenever the frame changes"
    )
    cage: PointerProperty(
        name="Control Net", description="The object whose vertices are the control points", type=bpy.types.Object
    )
    keep_smooth: BoolProperty(
        name="Keep Smooth",
        description="Carry a moved point's neighbours along, so that smooth seams stay smooth",
        options=set(),
        update=_keep_smooth_changed,
    )

    look: EnumProperty(
        name="Look",
        description="Show a property of the surface in place of its materials",
        items=[
            ("NONE", "Materials", "The object's own materials", 0),
            ("PATCHES", "Patch Colours", "A colour for each patch", 1),
            (
                "ISOPHOTES",
                "Zebra Stripes",
                "Isophotes, or bands of equal brightness: they break at a crease and kink where curvature jumps",
                2,
            ),
            ("GAUSSIAN", "Gaussian Curvature", "Gaussian curvature: red for domes and bowls, blue for saddles", 3),
            ("MEAN", "Mean Curvature", "Mean curvature: red where the surface bulges, blue where it is hollow", 4),
        ],
        options=set(),
        update=_look_changed,
    )
    light: FloatVectorProperty(
        name="Light",
        description="The direction toward the light that makes the stripes, in the world",
        subtype="XYZ",
        default=(0.3, -0.5, 0.8),
        options=set(),
        update=_look_tuned,
    )
    bands: IntProperty(
        name="Stripes",
        description="How many stripes there are from facing the light to facing away",
        default=24,
        min=2,
        soft_max=128,
        options=set(),
        update=_look_tuned,
    )
    curvature_range: FloatProperty(
        name="Range",
        description="The curvature that is shown at half the depth of colour",
        default=1,
        min=1e-30,
        precision=4,
        options=set(),
        update=_look_tuned,
    )

    source: StringProperty(
        name="Source", description="The file that Reload reads; it may start with //", update=_source_changed
    )
    source_folder: _record("The folder that // in the source stands for")
    inputs: CollectionProperty(
        description="The objects that Reload makes the patches from", type=BezierPatchesInput, options={"HIDDEN"}
    )
    message: _record("Why the last change was not built, if it was not")
    patch_count: IntProperty(description="How many patches there are", options={"HIDDEN"})
    version: IntProperty(description="The format of what is stored; 0 on a plain mesh", options={"HIDDEN"})
    net: _record("The control points")
    net_digest: _record("Identifies the control points")
    groups: _record("The file's name for each patch, as JSON")
    bodies: _record("The body of each patch, as JSON")
    texture: _record("The file's texture coordinates")
    texture_digest: _record("Identifies the texture coordinates")
    rest: _record("The control points when the structure of the net last changed")
    rest_digest: _record("Identifies those control points")
    cage_merge_distance: FloatProperty(description="Before format 3, that of the cage", options={"HIDDEN"})
    cage_is_uniform: BoolProperty(description="Before format 3, the cage joined even thin patches", options={"HIDDEN"})
    build: _record("What the mesh was built from, and checksums of it, as JSON")
    origin: _record("How the source was read, as JSON")
    offset: _record("What was taken off the file's points and put into the object's location, as three numbers")
    placement: _record("The transforms applied since the import, as sixteen numbers")
    follower: PointerProperty(description="The nodes that follow the cage", type=bpy.types.NodeTree, options={"HIDDEN"})
    bake: _record("The cage's animation, as it was baked to shape keys")
    unfinished: _record('What a rebuild was writing when it was stopped: "shape" or "faces"')
    following: _record("What moves the surface with its cage, if it has one")
    blobs: CollectionProperty(
        description="The originals of its attributes, its atlas and its net", type=BezierPatchesBlob, options={"HIDDEN"}
    )


classes = [BezierPatchesBlob, BezierPatchesInput, BezierPatchesSettings]
