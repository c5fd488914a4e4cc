"""The faces of a CAD body in; ordinary patches that meet along the edges which the faces share out."""

from .model import Edge, Face, Support, Use

__all__ = ["Edge", "Face", "Support", "Use"]
