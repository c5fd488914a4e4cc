"""Curves in; a surface that is revolved, extruded, lofted, swept or filled from them out.

A curve is its Bézier segments, end to end: (S, degree + 1, 3), or 4 if homogeneous. Segments meet at joints. A sheet
is a grid of homogeneous nets (A, B, m + 1, n + 1, 4), with u along the profile or section. A rim is a closed boundary
of a sheet, and a cap is the patches that fill a flat rim. The `_all` functions take several curves, so that one
inside another makes a hole in the caps.
"""

from .coons_patches import coons
from .curves import as_curve, is_closed, size_of
from .exact import extrude, extrude_all, revolve, revolve_all
from .lofting import loft, nearest_order
from .sweeping import sweep, sweep_all

__all__ = [
    "as_curve",
    "coons",
    "extrude",
    "extrude_all",
    "is_closed",
    "loft",
    "nearest_order",
    "revolve",
    "revolve_all",
    "size_of",
    "sweep",
    "sweep_all",
]
