"""A face's edges or trims in; the arcs that bound it in each span of its surface out.

`edges` makes the curves that faces share, and `charts` and `quadrics` the spans. `tracing` lays the curves in those,
`orienting` turns the loops, and `grid` cuts the face along the `levels` between the spans.
"""

from .charts import Chart, parameter_chart, plane_chart, spline_chart
from .edges import SHORT, Edges, Piece, chain_of
from .grid import cells_of
from .levels import levels_of
from .orienting import oriented
from .quadrics import cone_chart, torus_chart
from .simplifying import gentle, simplified
from .spans import without_hairlines
from .tracing import Tracer, samples_of

__all__ = [
    "SHORT",
    "Chart",
    "Edges",
    "Piece",
    "Tracer",
    "cells_of",
    "chain_of",
    "cone_chart",
    "gentle",
    "levels_of",
    "oriented",
    "parameter_chart",
    "plane_chart",
    "samples_of",
    "simplified",
    "spline_chart",
    "torus_chart",
    "without_hairlines",
]
