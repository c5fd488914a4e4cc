"""Stored patches and settings in; the faces of a Blender mesh out.

To fill is to replace all of the geometry, and to reshape is to move only the vertices. An edit is what a user has
done to the mesh since its build.
"""

from . import edits, naming, offset, rebuild, status
from .camera import camera_for
from .edits import MeshChange
from .offset import Frame, offset_for, offset_for_part, shifted, translation
from .rebuild import Request, Seen
from .refill import Refill
from .transfer import to_bmesh

__all__ = [
    "Frame",
    "MeshChange",
    "Refill",
    "Request",
    "Seen",
    "camera_for",
    "edits",
    "naming",
    "offset",
    "offset_for",
    "offset_for_part",
    "rebuild",
    "shifted",
    "status",
    "to_bmesh",
    "translation",
]
