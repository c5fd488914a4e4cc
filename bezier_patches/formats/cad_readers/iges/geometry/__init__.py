"""Curve and surface entities in; Bézier segments and the supports of faces out."""

from .curves import ON_SURFACE, Curve, Curves, bounded
from .supports import moved_edge, moved_face, turned_over
from .surfaces import ENDLESS, OFFSET, PLANE, SURFACES, Surface, Surfaces

__all__ = [
    "ENDLESS",
    "OFFSET",
    "ON_SURFACE",
    "PLANE",
    "SURFACES",
    "Curve",
    "Curves",
    "Surface",
    "Surfaces",
    "bounded",
    "moved_edge",
    "moved_face",
    "turned_over",
]
