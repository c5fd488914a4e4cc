"""IGES text in; numbered entities out.

`records` cuts the text into sections and fields, `entities` reads those, and `directory` follows their pointers.
`labels` has names, colours and the unit.
"""

from .directory import File, cycle, moved
from .entities import Entity, Once
from .labels import colour_of, name_of, unit_of
from .records import claims

__all__ = ["Entity", "File", "Once", "claims", "colour_of", "cycle", "moved", "name_of", "unit_of"]
