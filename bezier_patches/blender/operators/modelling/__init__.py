"""The operators that make a surface from curves, and those that work on its net in Edit Mode."""

from . import from_curves, net_tools, shortcuts, smoothing, weighting

__all__ = ["from_curves", "net_tools", "shortcuts", "smoothing", "weighting"]
