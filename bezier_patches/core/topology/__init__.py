"""A surface in; how its patches connect out.

Sides within each other's weld distance join in a seam, and a side that is one point is a pole. At a junction,
sides that no seam joins lie along parts of one another. A shell is a connected set of patches.
A body is a solid or a sheet from a CAD file, which joins no other. A void is a closed shell inside its body.
A sliver is a patch so thin that its neighbours weld across it, and it gets no faces.
A loop is a chain of patch directions that must be sampled alike for there to be no cracks.
"""

from .bodies import set_apart
from .curves import between, lengths
from .joins import Joins, close_sides, find_joins
from .junctions import Junctions
from .loops import Loops, find_loops
from .orientation import closed_sheets, enclosing, outward_flips, volumes
from .rejoining import rejoined
from .topology import (
    MAX_MERGE_DISTANCE,
    MERGE_DISTANCE,
    Topology,
    correspond,
    part_merge_distance,
    topology_of,
    topology_with_slivers,
)
from .weld_distance import with_area

__all__ = [
    "MAX_MERGE_DISTANCE",
    "MERGE_DISTANCE",
    "Joins",
    "Junctions",
    "Loops",
    "Topology",
    "between",
    "close_sides",
    "closed_sheets",
    "correspond",
    "enclosing",
    "find_joins",
    "find_loops",
    "lengths",
    "outward_flips",
    "part_merge_distance",
    "rejoined",
    "set_apart",
    "topology_of",
    "topology_with_slivers",
    "volumes",
    "with_area",
]
