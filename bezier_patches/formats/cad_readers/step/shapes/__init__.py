"""The curves and surfaces of ISO 10303-42, which know nothing of the file that they came from.

Each can be evaluated in the standard's own parameters, since trims and pcurves are stated in those. A curve gives the
Bézier segments of an edge, and a surface gives the support of a face.
"""

from .conics import Ellipse, Hyperbola, Parabola
from .curves import Chain, Curve, Line, Trimmed, samples
from .frames import X, Z, frame_of
from .pcurves import Pcurve
from .splines import Knots, Spline, SplineSurface
from .surfaces import Analytic, Rectangular, Surface
from .swept import Extruded, Revolved

__all__ = [
    "Analytic",
    "Chain",
    "Curve",
    "Ellipse",
    "Extruded",
    "Hyperbola",
    "Knots",
    "Line",
    "Parabola",
    "Pcurve",
    "Rectangular",
    "Revolved",
    "Spline",
    "SplineSurface",
    "Surface",
    "Trimmed",
    "X",
    "Z",
    "frame_of",
    "samples",
]
