"""A surface as CAD programs take it, exactly.

`nets` gives each patch the positive weights that they need, `brep` makes faces, edges, vertices and shells of our
topology, with `stretches` for the edges and `reparametrisation` for their paths at junctions, and `step` and `iges`
put that into text. `document` is what a file says besides its shape. `packing` makes fewer and larger faces.
"""

from .brep import Brep, brep_of
from .document import PROGRAM, UNITS, Document, TooLarge
from .iges import write_iges
from .nets import caution, objection
from .packing import packed
from .step import write_step

__all__ = [
    "PROGRAM",
    "UNITS",
    "Brep",
    "Document",
    "TooLarge",
    "brep_of",
    "caution",
    "objection",
    "packed",
    "write_iges",
    "write_step",
]
