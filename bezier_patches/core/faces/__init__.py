"""The faces of a CAD body in; ordinary patches that meet along the edges which the faces share out.

A face is a part of its support, which is a plane, a quadric, a torus or a spline. Its `boundary` is cut into arcs that
each lie in one span, and those close into `regions`. A region that is one of the span's `rectangles` is an exact patch.
Any other is cut into `tiles`, each of which gets a patch whose sides are exactly its arcs.
"""

from .model import Edge, Face, Support, Use
from .patches import Patches, patches_of

__all__ = ["Edge", "Face", "Patches", "Support", "Use", "patches_of"]
