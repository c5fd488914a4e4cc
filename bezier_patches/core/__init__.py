"""The geometry, in NumPy alone. Each folder is a stage, and imports only those before it.

geometry -> topology -> sampling -> meshing -> analysis. The modules here are what all stages share: array
tools, graphs and limits. Vectors shaped (3, ...) are called planar.
"""

from .arrays import Array, blocks, cross, distinct, equal_keys, offsets, ragged, unit, windows
from .caches import Recent
from .checks import WrongType, check_flags, check_numbers, check_path, check_type, check_whole, optional
from .graph import components, renumbered
from .limits import FAR, MAX_COORDINATE, MAX_DEGREE, MAX_NUMBERS, MAX_PATCHES, check_face_count
from .progress import within
from .rows import distinct_pairs, equal_rows, ranks, row_keys

__all__ = [
    "FAR",
    "MAX_COORDINATE",
    "MAX_DEGREE",
    "MAX_NUMBERS",
    "MAX_PATCHES",
    "Array",
    "Recent",
    "WrongType",
    "blocks",
    "check_face_count",
    "check_flags",
    "check_numbers",
    "check_path",
    "check_type",
    "check_whole",
    "components",
    "cross",
    "distinct",
    "distinct_pairs",
    "equal_keys",
    "equal_rows",
    "offsets",
    "optional",
    "ragged",
    "ranks",
    "renumbered",
    "row_keys",
    "unit",
    "windows",
    "within",
]
