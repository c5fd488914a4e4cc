"""A cage in Edit Mode and its selection in; the same cage with other patches, positions or weights out."""

from . import keeping_smooth, smoothing, weights
from .editing import run_tool

__all__ = ["keeping_smooth", "run_tool", "smoothing", "weights"]
