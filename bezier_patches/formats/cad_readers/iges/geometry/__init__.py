"""Curve and surface entities in; Bézier segments and the supports of faces out."""

from .curves import ON_SURFACE, Curve, Curves, bounded
from .supports import Mover, turned_over
from .surfaces import ENDLESS, OFFSET, PLANE, SURFACES, Surface, Surfaces

__all__ = [
    "ENDLESS",
    "OFFSET",
    "ON_SURFACE",
    "PLANE",
    "SURFACES",
    "Curve",
    "Curves",
    "Mover",
    "Surface",
    "Surfaces",
    "bounded",
    "turned_over",
]
