"""Three things that are made with the modelling tools alone, as the manual describes."""

import bmesh
import bpy
import numpy as np

from tests.blender import scene


def curve(name, *points):
    """A smooth Bézier curve through the points."""
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    spline = data.splines.new("BEZIER")
    spline.bezier_points.add(len(points) - 1)
    for knot, point in zip(spline.bezier_points, points):
        knot.co, knot.handle_left_type, knot.handle_right_type = point, "AUTO", "AUTO"
    obj = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(obj)
    return obj


def profile(name, *places):
    """In the plane y = 0, and level where it starts on the axis."""
    obj = curve(name, *((r, 0, z) for r, z in places))
    for knot in obj.data.splines[0].bezier_points[:2]:
        left, right = knot.handle_left.copy(), knot.handle_right.copy()
        knot.handle_left_type = knot.handle_right_type = "FREE"
        length = (right - knot.co).length
        knot.handle_left, knot.handle_right = (
            (knot.co.x + step, 0, knot.co.z) for step in (-(left - knot.co).length, length)
        )
    return obj


def from_curves(*curves, **options):
    scene.select_only(*curves)
    bpy.ops.object.bezier_patches_from_curves(**options)
    surface = bpy.context.active_object
    bpy.ops.object.bezier_patches_cage(edit=True)
    return surface


def select(choose):
    """The vertices that `choose` takes from the net's BMesh."""
    bpy.ops.mesh.select_all(action="DESELECT")
    bm = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    for vertex in choose(bm):
        vertex.select = True
    bm.select_flush(True)
    bmesh.update_edit_mesh(bpy.context.edit_object.data)


def near(*points):
    return lambda bm: [min(bm.verts, key=lambda it: np.linalg.norm(np.subtract(it.co, point))) for point in points]


def edge_near(point):
    return lambda bm: (
        min(bm.edges, key=lambda it: np.linalg.norm(np.mean([v.co for v in it.verts], axis=0) - point)).verts
    )


def rim(wanted):
    return lambda bm: [it for it in bm.verts if it.is_boundary and wanted(*it.co)]


def finished(surface):
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.select_only(surface)
    return surface


def vase():
    """Two holes are cut in a revolved wall, their rims are extended outward, and a bridge connects them."""
    places = (0, 0), (0.6, 0), (1.05, 0.7), (1.15, 1.15), (0.8, 2), (0.62, 2.4), (0.55, 2.9), (0.85, 3.5)
    surface = from_curves(profile("Vase", *places), method="REVOLVE", axis="Z")
    for at, y in ((1 / 3, 0.5), (0.5, 0.9)):
        select(edge_near((1.15 if y < 0.8 else 0.95, y, 1.15)))
        bpy.ops.mesh.bezier_patches_split(at=at)
    out = np.array([1, 1, 0]) / 2**0.5
    select(near(1.15 * out + (0, 0, 0.9), 0.7 * out + (0, 0, 2.25)))
    bpy.ops.mesh.bezier_patches_delete()
    for wanted in (lambda x, y, z: z < 1.6, lambda x, y, z: 1.6 < z < 3):
        select(rim(wanted))
        bpy.ops.mesh.bezier_patches_extend(length=0.6)
        bpy.ops.transform.translate(value=0.16 * out)
    select(rim(lambda x, y, z: z < 3))
    bpy.ops.mesh.bezier_patches_bridge(bulge=1.3)
    return finished(surface)


def hull():
    """Half of it is lofted through sections, of which the last lies in the mirror's plane."""
    beams = {-3: (0.75, 0.45), -1.5: (1.05, 0.05), 0.5: (1.1, 0), 2.2: (0.7, 0.12)}
    sections = [
        curve("Section", (0, y, keel), (0.68 * beam, y, keel + 0.3 * (1 - keel)), (beam, y, 1.1 + 0.02 * y * y))
        for y, (beam, keel) in beams.items()
    ]
    surface = from_curves(*sections, curve("Stem", (0, 3.1, 0.3), (0, 3.5, 0.75), (0, 3.8, 1.4)), method="LOFT")
    bpy.ops.object.modifier_add(type="MIRROR")
    return finished(surface)


def bottle():
    """The neck of a revolved body is extended, and then filled."""
    places = (0, 0), (0.6, 0), (0.8, 0.25), (0.8, 1.7), (0.3, 2.5), (0.27, 2.9)
    surface = from_curves(profile("Bottle", *places), method="REVOLVE", axis="Z")
    select(rim(lambda *_: True))
    bpy.ops.mesh.bezier_patches_extend(length=0.8)
    bpy.ops.transform.resize(value=(1.25, 1.25, 1))
    bpy.ops.mesh.bezier_patches_fill()
    return finished(surface)
