"""`Mesh.bezier_patches` as Blender shows it: a change of a property in; a rebuild out."""

from . import options, selection, settings

__all__ = ["options", "selection", "settings"]
