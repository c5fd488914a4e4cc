"""A surface and loops in its parameters in; ordinary patches that cover what the loops keep out.

A loop is a closed chain of Bézier segments in (u, v). An arc is a part of a segment, and a cell is a rectangle in one
span. Cells are cut until their arcs all run one way, and are then swept into trapezia: the regions between two arcs.
A patch is fitted to each trapezium that is inside. Its map gives the surface's (u, v) at the patch's own.
"""

from .cusps import is_shut, opened
from .fitting import fitter, nodes
from .loops import Loop, closed_chain, outline, weighted
from .piecewise import Piecewise, domain, points_at, spans_at, speeds
from .projecting import Inverse, Pole, project
from .trimmed import Trimmed, compose, trim

__all__ = [
    "Inverse",
    "Loop",
    "Piecewise",
    "Pole",
    "Trimmed",
    "closed_chain",
    "compose",
    "domain",
    "fitter",
    "is_shut",
    "nodes",
    "opened",
    "outline",
    "points_at",
    "project",
    "spans_at",
    "speeds",
    "trim",
    "weighted",
]
