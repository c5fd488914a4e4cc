"""A command from a menu, a button or a script in; changed objects or a written file out, or the cause of a refusal.

An operator's `run` does the work and raises ValueError to refuse. An *obstacle* is why it cannot start, which Blender
shows on the greyed button. The *patch object* is the active object, or the one whose cage is active. Each module lists
its operators in `classes`.
"""

from . import (
    adding,
    animating,
    editing,
    exporting,
    from_mesh,
    importing,
    inspecting,
    nurbs,
    teaching,
    upkeep,
)
from .base import find_patch_mesh, is_editing_net, is_plain_mesh, patch_mesh, patch_object, sentence
from .inspecting import SIDE_KINDS, kind_identifier

__all__ = [
    "SIDE_KINDS",
    "adding",
    "animating",
    "editing",
    "exporting",
    "find_patch_mesh",
    "from_mesh",
    "importing",
    "inspecting",
    "is_editing_net",
    "is_plain_mesh",
    "kind_identifier",
    "nurbs",
    "patch_mesh",
    "patch_object",
    "sentence",
    "teaching",
    "upkeep",
]
