"""Pictures without Blender.

A skin is the triangles of a patch, surface or mesh, and a stroke is a set of lines over it. `raster` and `painting`
draw both with a depth buffer, in NumPy alone. `thumbnails` makes a PNG of that, and `axes` puts it in Matplotlib.
"""

from .axes import plot
from .thumbnails import show_in_notebooks

__all__ = ["plot", "show_in_notebooks"]
