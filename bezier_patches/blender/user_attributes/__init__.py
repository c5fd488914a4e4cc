"""A mesh with a user's attributes in; those attributes on another tessellation, or on changed patches, out.

A layer is one array of them: a UV map, an attribute, a vertex group or a shape key. Its original is the layer at the
sampling at which the user last changed it. Every face carries stamps that say where on the surface it is.
"""

from . import layers, stamps
from .face_map import EDITED, FacePatchMap, Piece, map_faces
from .layers import CURVATURES, KEY, UV, Layer, own_keys, read_keys, read_layers, start_anew, write_layer
from .originals import AttributeStore, SourceMesh, is_shading
from .stamps import PATCH_INDEX

__all__ = [
    "CURVATURES",
    "EDITED",
    "KEY",
    "PATCH_INDEX",
    "UV",
    "AttributeStore",
    "FacePatchMap",
    "Layer",
    "Piece",
    "SourceMesh",
    "is_shading",
    "layers",
    "map_faces",
    "own_keys",
    "read_keys",
    "read_layers",
    "stamps",
    "start_anew",
    "write_layer",
]
