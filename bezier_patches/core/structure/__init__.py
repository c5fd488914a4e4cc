"""A surface whose patches were deleted, copied, split or added in; where each patch came from out.

A change of structure says that for one step. A lineage says it for all steps so far, so that whatever was recorded on
some earlier patches can be carried to today's.
"""

from .change import REVERSED, WHOLE, StructureChange, restricted
from .lineage import Lineage, find_rows

__all__ = ["REVERSED", "WHOLE", "Lineage", "StructureChange", "find_rows", "restricted"]
