"""A surface, its topology and a tolerance in; few triangles within that tolerance out.

A node is a point of one patch, so a vertex on a seam is several nodes. `outlines` samples the curves that `stretches`
finds along the patches' sides. `stitching` joins the patches' own `grids` to those samples. A bare
patch, flat or straight in some direction, has no grid, and is one of the `polygons`. `flipping` chooses diagonals by
`estimates`. `measuring` tells how far triangles are from the surface, with short cuts for `flats` and by `stand_ins`.
`faults` picks an edge of each that fails, and `refining` splits those.
"""

from .refining import triangulate

__all__ = ["triangulate"]
