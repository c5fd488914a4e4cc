"""Objects with patches in; something else out: one surface to export, Blender's own splines, or a picture.

Blender's NURBS surfaces, curves and meshes also go the other way and become patches, and a file becomes objects.
"""

from . import from_curves, from_file, from_mesh, remaking, splines, studio
from .curve_objects import is_curve
from .from_nurbs import patches_of
from .gathering import gather
from .mesh_objects import is_smoothed
from .on_screen import OnScreen

__all__ = [
    "OnScreen",
    "from_curves",
    "from_file",
    "from_mesh",
    "gather",
    "is_curve",
    "is_smoothed",
    "patches_of",
    "remaking",
    "splines",
    "studio",
]
