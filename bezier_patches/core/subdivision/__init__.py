"""A polygon mesh in; patches on its Catmull-Clark limit surface out, by the rules of Blender's modifier.

A level is the mesh, or the part of it that is still needed, after some subdivisions. A cell is a face of a level that
is yet to become a patch. A sector is the run of faces round a vertex between two infinitely sharp edges, or all of
them if there is none. A cell whose corners are all regular is exactly a bicubic. The cells round an irregular vertex
are its cap, and the edges that leave the vertex are its spokes. Caps are fitted with biquintics, or subdivided again.
"""

from .bilinear import bilinear_texture
from .control_mesh import MeshError
from .conversion import RELATIVE_TOLERANCE, Conversion, convert, from_subdivision
from .texture import texture_for

__all__ = [
    "RELATIVE_TOLERANCE",
    "Conversion",
    "MeshError",
    "bilinear_texture",
    "convert",
    "from_subdivision",
    "texture_for",
]
