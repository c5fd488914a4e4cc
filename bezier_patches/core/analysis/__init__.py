"""A surface, or its mesh, in; what a user wants to know of it or do with it out.

The seam report says how smoothly sides meet. A field is a value of the exact surface at each vertex.
"""

from .affine import fit_affine, fit_affine_to_most, is_flat, reflected
from .continuity import CLASSES
from .fields import reposed, vertex_curvatures, vertex_places
from .isocurves import isocurves
from .parts import group_numbers, name_of_part, part_numbers
from .seams import SeamReport, has_seam_report, seam_report
from .selection import seam_edges

__all__ = [
    "CLASSES",
    "SeamReport",
    "fit_affine",
    "fit_affine_to_most",
    "group_numbers",
    "has_seam_report",
    "is_flat",
    "isocurves",
    "name_of_part",
    "part_numbers",
    "reflected",
    "reposed",
    "seam_edges",
    "seam_report",
    "vertex_curvatures",
    "vertex_places",
]
