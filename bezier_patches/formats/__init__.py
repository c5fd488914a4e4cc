"""A file in and a surface out, or the reverse. NumPy only.

`text` cleans what was saved, a module of `readers` finds runs of points in it (`parsed`, `order`), and `reading`
tells the format and makes the surface, which for STEP and IGES is left to `cad_readers`.
`writing` chooses among the `writers` and replaces a file safely.
`output` sends a surface there, and a mesh to `meshes`. `subdividing` makes a surface of a file of polygons.
"""

from .errors import PatchFileError, counted
from .output import MESH_WRITERS, write, write_mesh
from .parsed import UNCONVERTED
from .reading import CAD_FORMATS, FORMATS, POINT_ORDERS, read
from .subdividing import read_subdivided
from .writing import CAD_WRITERS, WRITERS, format_for, replacing, write_cad

__all__ = [
    "CAD_FORMATS",
    "CAD_WRITERS",
    "FORMATS",
    "MESH_WRITERS",
    "POINT_ORDERS",
    "UNCONVERTED",
    "WRITERS",
    "PatchFileError",
    "counted",
    "format_for",
    "read",
    "read_subdivided",
    "replacing",
    "write",
    "write_cad",
    "write_mesh",
]
