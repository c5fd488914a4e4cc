"""A surface in; a place in the unit square for each of its points out.

An island is a grid of patches that stay joined in the texture. `islands` chooses them, `flattening` gives each patch
a flat net, and `packing` arranges the islands. The atlas is those nets, which `lookup` evaluates at a mesh's corners.
At junctions, `panels` first gathers patches into rectangles that take the place of one.
"""

from .atlas import Atlas, make_atlas
from .islands import turned
from .panels import CORNERS, Contacts, Panels, between_panels, merged, whole_seams

__all__ = ["CORNERS", "Atlas", "Contacts", "Panels", "between_panels", "make_atlas", "merged", "turned", "whole_seams"]
