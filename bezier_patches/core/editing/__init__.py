"""A control net and a selection in; a net of other patches, and the change of structure that leads to it, out.

Each tool is linear in the net's points, which may have more than three columns. The first three decide, and the others,
such as shape keys, follow. A loop is a row of patches joined by opposite sides, and a rim is a chain of open sides.
"""

from .bridging import bridge
from .draft import NetEdit, Selection
from .filling import fill
from .growing import extend
from .loops import delete, elevate, split

__all__ = ["NetEdit", "Selection", "bridge", "delete", "elevate", "extend", "fill", "split"]
