"""Curves in space that lie on a surface in; loops in its parameters out, closed across its seams and poles."""

from .inversion import Inverse, Pole
from .projection import project

__all__ = ["Inverse", "Pole", "project"]
