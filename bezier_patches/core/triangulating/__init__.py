"""A surface, its topology and a tolerance in; few triangles within that tolerance out.

A node is a point of one patch, so a vertex on a seam is several nodes. `outlines` samples the curves that `stretches`
finds along the patches' sides. `stitching` gives a patch a grid of its own and joins that to those samples. A bare
patch, flat or straight in one direction, has no grid, and is one of the `polygons`. `flipping` chooses diagonals by
`estimates`. `measuring` finds the triangles that are still too far from the surface, with short cuts for `flats` and
by `stand_ins`, and `refining` halves their edges.
"""

from .refining import triangulate

__all__ = ["triangulate"]
