"""IGES text in; numbered entities out.

`records` cuts the text into sections and fields, `entities` reads those, and `labels` has names, colours and the unit.
"""

from .entities import Entity, File, cycle, moved
from .labels import colour_of, name_of, unit_of
from .records import claims

__all__ = ["Entity", "File", "claims", "colour_of", "cycle", "moved", "name_of", "unit_of"]
