"""IGES 5.3 text in; a model out.

`file` has the entities, and `geometry` converts their curves and surfaces. `trimmed` bounds a surface by `boundaries`
of its own, and `shells` by edges that faces share. `structure` gathers the faces into `parts`, which are then placed.
"""

from .file import claims
from .reader import parse

__all__ = ["claims", "parse"]
