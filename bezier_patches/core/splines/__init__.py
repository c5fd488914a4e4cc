"""A spline surface in; the same surface as Bézier nets out.

A span is the interval between two distinct knots, and becomes one patch. Each direction is a `Spans`: which control
points every span uses, and the matrix that turns those into its Bézier points. `joining` goes the other way.
`elementary` has the planes, quadrics and tori of CAD formats, and `angles` redraws curves on those. `curves`
cuts curves in space at an edge's vertices, and revolves them.
"""

from .angles import curve_points, from_angles
from .curves import conic_between, reversed_curve, revolution, spline_between, stacked
from .elementary import (
    UNBOUNDED,
    Cone,
    Disc,
    Elementary,
    Extrusion,
    Frame,
    Plane,
    Range,
    Sheet,
    Torus,
    angular,
    ellipse,
    revolved_arcs,
    unit_arcs,
)
from .joining import Spline, join, restrictions
from .nets import bezier_nets
from .spans import Spans, knot_spans, matrix_spans

__all__ = [
    "UNBOUNDED",
    "Cone",
    "Disc",
    "Elementary",
    "Extrusion",
    "Frame",
    "Plane",
    "Range",
    "Sheet",
    "Spans",
    "Spline",
    "Torus",
    "angular",
    "bezier_nets",
    "conic_between",
    "curve_points",
    "ellipse",
    "from_angles",
    "join",
    "knot_spans",
    "matrix_spans",
    "restrictions",
    "reversed_curve",
    "revolution",
    "revolved_arcs",
    "spline_between",
    "stacked",
    "unit_arcs",
]
