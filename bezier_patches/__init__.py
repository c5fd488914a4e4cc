"""Read, tessellate and write Bézier patches. Only `register` and the `blender` package need Blender."""

from .core.analysis import SeamReport, seam_report
from .core.geometry import Patch, Surface, blank_patch, sphere
from .core.meshing import Mesh, tessellate
from .core.modelling import coons, extrude, loft, revolve, sweep
from .core.sampling import Camera
from .core.subdivision import from_subdivision
from .formats import PatchFileError, read, write
from .models import teaset
from .plotting import plot
from .plotting import show_in_notebooks as _show_in_notebooks

# For Blender before 4.2, which reads this as a literal. Later versions read blender_manifest.toml.
bl_info = {
    "name": "Bézier Patches",
    "description": "Open Bézier patch files as clean, adjustable meshes",
    "author": "The Bézier Patches authors",
    "version": (2, 0, 0),
    "blender": (3, 4, 0),
    "location": "File > Import, Add > Mesh, and the 3D Viewport's sidebar",
    "category": "Import-Export",
}
__version__ = "{}.{}.{}".format(*bl_info["version"])

__all__ = [
    "Camera",
    "Mesh",
    "Patch",
    "PatchFileError",
    "SeamReport",
    "Surface",
    "blank_patch",
    "coons",
    "extrude",
    "from_subdivision",
    "loft",
    "plot",
    "read",
    "register",
    "revolve",
    "seam_report",
    "sphere",
    "sweep",
    "teaset",
    "tessellate",
    "unregister",
    "write",
]

_show_in_notebooks()


def register() -> None:
    """Add the operators, panels and properties to Blender."""
    from .blender import registration

    registration.register()


def unregister() -> None:
    """Take them away again."""
    from .blender import registration

    registration.unregister()
