"""A boundary representation with a face for each patch in; one with a face for each rectangle of patches out.

`half_edges` puts the faces' loops into arrays, and `seams` finds those that a face may run across. `walls` keeps enough
of them to leave only rectangles, tubes and tori, and `gathering` removes the rest while the panels stay fit to be faces.
`splines` makes a B-spline of each panel, `outlines` gives it a loop of long edges, and `faces` takes these steps.
"""

from .faces import packed

__all__ = ["packed"]
