"""The text of a Wavefront OBJ file in; runs of control points out.

`elements` follows the statements and collects each `surf`, `bases` makes spans of one direction of it, `patches`
converts those that are alike together, `loops` reads their trims, and `obj` has `claims` and `parse`. `polygons` reads
the faces instead, as a mesh to subdivide.
"""

from . import obj, polygons

__all__ = ["obj", "polygons"]
