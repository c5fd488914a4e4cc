"""The states that the sidebar can be in, each with some words that it must then show."""

import bpy

from tests.blender import scene
from tests.blender.net.animations import give_net, shape_keyed
from tools.environments import ROOT


def patches(model="teapot", then=None, **settings):
    def make():
        scene.add_camera((0, -12, 2))
        obj = scene.import_file(ROOT / f"data/{model}.bpt", resolution=8)
        for name, value in settings.items():
            setattr(obj.data.bezier_patches, name, value)
        if then:
            then(obj)
        bpy.context.view_layer.update()

    return make


def bake(obj):
    shape_keyed(give_net(obj))
    bpy.ops.object.bezier_patches_bake()


def lose_the_cage(obj):
    bpy.ops.object.bezier_patches_cage()
    bpy.data.objects.remove(obj.data.bezier_patches.cage)


def lose_the_surface(_):
    bpy.ops.object.bezier_patches_cage()
    bpy.ops.object.delete()


def apply_a_far_location(obj):
    obj.location = (0, 100_000, 0)
    bpy.ops.object.transform_apply()


STATES = {
    "no object": (lambda: None, "Import Patches or CAD"),
    "plain mesh": (lambda: bpy.ops.mesh.primitive_cube_add(), "From this mesh"),
    "curve": (lambda: bpy.ops.curve.primitive_bezier_curve_add(), "Revolve"),
    "nurbs": (lambda: bpy.ops.surface.primitive_nurbs_surface_surface_add(), "From this NURBS surface"),
    "patches": (patches(), "2,082"),
    "tolerance": (patches(mode="TOLERANCE", look="ISOPHOTES"), "Deviation"),
    "camera": (patches(pixels=3, mode="CAMERA", follow_camera=True, look="MEAN"), " px"),
    "two resolutions": (patches(use_resolution_v=True), "Resolution U"),
    "atlas": (patches(uv_layout="ATLAS"), "2,082"),
    "near misses": (patches("teaspoon"), "0.00057 closes"),
    "refused": (patches(resolution=9000), "past the limit"),
    "hand-edited": (patches(then=lambda obj: setattr(obj.data.vertices[0].co, "z", 4)), "Rebuild Anyway"),
    "edit mode": (patches(then=lambda _: bpy.ops.object.mode_set(mode="EDIT")), "Leave Edit Mode"),
    "cage": (patches(then=lambda _: bpy.ops.object.bezier_patches_cage(edit=True)), "2,048"),
    "baked": (patches(then=bake), "baked shape keys"),
    "deleted cage": (patches(then=lose_the_cage), "was deleted"),
    "orphaned net": (patches(then=lose_the_surface), '"teapot Net"'),
    "far": (patches(mode="TOLERANCE", then=apply_a_far_location), "Recentre"),
    "newer format": (patches(version=99), "newer version"),
}


def panels_in(state):
    """The titles of the panels that it shows, from the top."""
    main, inspecting = "Bézier Patches", ["Inspect Shape", "Inspect Seams"]
    if state in ("no object", "plain mesh", "curve", "nurbs", "orphaned net", "newer format"):
        return [main]
    if state == "cage":
        return ["Control Net", main, *inspecting]
    return [main, "Mesh Options", "Export and Convert", *inspecting, "Source", "Teaching Aids"]
