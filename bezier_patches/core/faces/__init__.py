"""The faces of a CAD body in; ordinary patches that meet along the edges which the faces share out."""

from .model import Edge, Face, Support, Use
from .patches import Patches, patches_of

__all__ = ["Edge", "Face", "Patches", "Support", "Use", "patches_of"]
