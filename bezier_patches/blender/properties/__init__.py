"""`Mesh.bezier_patches` as Blender shows it: a change of a property in; a rebuild out."""

from . import options, selection, settings
from .selection import WEIGHT_TOOLTIP

__all__ = ["WEIGHT_TOOLTIP", "options", "selection", "settings"]
