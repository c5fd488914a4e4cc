"""Objects with patches in; something else out: one surface to export, Blender's own splines, or a picture.

Blender's NURBS surfaces and curves also go the other way, and become patches.
"""

from . import from_curves, splines, studio
from .curve_objects import is_curve
from .from_nurbs import patches_of
from .gathering import gather
from .on_screen import OnScreen

__all__ = ["OnScreen", "from_curves", "gather", "is_curve", "patches_of", "splines", "studio"]
