"""A surface in; its control net as an object out, and back from that object to the surface.

That object is the cage. Its faces say what patches they are, and a pose is the net that they give once the cage's
shape keys and modifiers are evaluated. The rest surface is the pose in which the net's structure last changed.
"""

from . import (
    baking,
    cage,
    dragging,
    faces,
    following,
    gltf,
    nodes,
    player,
    pose,
    restoring,
    strays,
)
from .nodes import Graph, output_of

__all__ = [
    "Graph",
    "baking",
    "cage",
    "dragging",
    "faces",
    "following",
    "gltf",
    "nodes",
    "output_of",
    "player",
    "pose",
    "restoring",
    "strays",
]
