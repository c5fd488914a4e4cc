"""A net's vertices in Edit Mode."""

import bmesh
import bpy
import numpy as np


def edited_points(net):

    return np.array([vertex.co[:] for vertex in bmesh.from_edit_mesh(net.data).verts], np.float32)


def select_near(net, place):
    """Select one vertex of a net in Edit Mode, and give its index."""

    bpy.ops.mesh.select_all(action="DESELECT")
    index = int(np.linalg.norm(edited_points(net) - place, axis=1).argmin())
    list(bmesh.from_edit_mesh(net.data).verts)[index].select = True
    return index
