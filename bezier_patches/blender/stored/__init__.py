"""What a .blend keeps on a mesh, in and out as plain values.

The recipe is what a mesh is built from, the build is the record of the last time, and the origin is how its file
was read. The binding is what it knows of its cage. `guards` says when nothing may be written.
"""

from . import guards, sources, storage
from .access import Options, Settings, has_patches, patch_mesh_of, settings_of
from .bake import TAKE_PATH, TAKE_PROPERTY, Bake, baked_names
from .binding import Binding, Following
from .blobs import Blobs
from .checksums import checksum
from .memory import MEMORY, Slot
from .origin import Modelling, Origin, Subdividing, parts_of
from .recipe import CURVATURE_LOOKS, Build, Original, Recipe
from .records import Stored

__all__ = [
    "CURVATURE_LOOKS",
    "MEMORY",
    "TAKE_PATH",
    "TAKE_PROPERTY",
    "Bake",
    "Binding",
    "Blobs",
    "Build",
    "Following",
    "Modelling",
    "Options",
    "Origin",
    "Original",
    "Recipe",
    "Settings",
    "Slot",
    "Stored",
    "Subdividing",
    "baked_names",
    "checksum",
    "guards",
    "has_patches",
    "parts_of",
    "patch_mesh_of",
    "settings_of",
    "sources",
    "storage",
]
