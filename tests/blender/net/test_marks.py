"""The marks that make a net readable."""

import bmesh
import bpy

from tests.blender import scene


def marks(bp):
    bm = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    creases = scene.module(bp, "blender.compat").vertex_creases(bm)
    return sum(edge.seam for edge in bm.edges), sorted(tuple(v.co) for v in bm.verts if v[creases])


def test_sides_and_corners_are_marked_also_after_new_faces(bp):
    bpy.ops.mesh.bezier_sphere_add()
    bpy.ops.object.bezier_patches_cage(edit=True)
    # The eight biquadratic octants have the twelve edges and six corners of an octahedron.
    expected = 2 * 12, sorted(tuple(sign * (k == axis) for k in range(3)) for axis in range(3) for sign in (-1, 1))
    assert marks(bp) == expected
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide()
    bpy.ops.object.bezier_patches_cage_restore()
    assert marks(bp) == expected
