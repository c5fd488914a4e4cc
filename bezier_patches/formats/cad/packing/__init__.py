"""A boundary representation with a face for each patch in; one with a face for each rectangle of patches out.

`half_edges` puts the faces' loops into arrays, and `seams` finds the edges that a face may run across. `walls` keeps
enough of them to leave only rectangles, tubes and tori. `gathering` removes the rest where it can, which leaves panels:
rectangles of patches. `splines` makes a B-spline of each panel, and `outlines` gives it a loop of long edges. `faces`
takes these steps in order.
"""

from .faces import packed

__all__ = ["packed"]
