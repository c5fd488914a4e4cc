"""A surface, its topology and a sampling in; a mesh out.

A template numbers the grid of one patch, the rim numbers what patches share along their sides, and the layout
puts those together. `vertices` and `creases` give positions and normals. `mending` repairs pinched corners.
Faces that follow no template are a face list: `triangles` to a tolerance, and those that `closing` splits where
`chains` gives the sides of a junction each other's vertices.
"""

from .creases import CREASE_ANGLE
from .face_list import FaceList
from .layout import Layout, Layouts
from .mesh import Cells, Creases, Mesh, cells_of, next_corners, split_corners, triangles_of
from .tessellation import RELATIVE_TOLERANCE, RESOLUTION, Request, connectivity_of, grid_mesh, make_mesh, tessellate
from .vertices import Progress

__all__ = [
    "CREASE_ANGLE",
    "RELATIVE_TOLERANCE",
    "RESOLUTION",
    "Cells",
    "Creases",
    "FaceList",
    "Layout",
    "Layouts",
    "Mesh",
    "Progress",
    "Request",
    "cells_of",
    "connectivity_of",
    "grid_mesh",
    "make_mesh",
    "next_corners",
    "split_corners",
    "tessellate",
    "triangles_of",
]
