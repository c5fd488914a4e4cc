"""The steps of packing, in order."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ....core import Array, equal_keys, renumbered
from ....core.geometry import Surface
from ....core.texturing import CORNERS, Panels
from ..brep import Brep, Face
from .gathering import gather
from .half_edges import facing_out, half_edges_of
from .outlines import outlines_of
from .seams import smooth_seams
from .splines import joined_patches
from .walls import find_walls

#: Joining closes the gaps between a panel's patches. They stay apart if it moves them by more uncertainties than this.
_MOST_ERROR = 4


def packed(brep: Brep, surface: Surface) -> Brep:
    """The same shells with rectangles of smoothly joined patches as single faces, given the `brep_of` a surface."""
    patches = [facing_out(face) for face in brep.faces]
    half = half_edges_of(patches, brep.edges)
    labels: list[Hashable] = [(face.name, surface.materials and surface.materials[face.patch]) for face in patches]
    smooth, ratios = smooth_seams(half, Surface([face.net for face in patches]), labels)
    panels = gather(half, ~find_walls(half, smooth), ratios)
    faces, first, corners, error = _faces(patches, panels, _MOST_ERROR * brep.uncertainty)
    outlines = outlines_of(half, brep.edges, renumbered(first)[0], corners)

    shell_of = np.repeat(np.arange(len(brep.shells)), [len(shell.faces) for shell in brep.shells])
    shells = [shell._replace(faces=[]) for shell in brep.shells]
    for patch, loop in zip(sorted(faces), outlines.loops, strict=True):
        shells[shell_of[patch]].faces.append(faces[patch]._replace(loop=loop))
    return Brep(brep.vertices, outlines.edges, shells, brep.uncertainty + error + outlines.error)


def _faces(patches: list[Face], panels: Panels, within: float) -> tuple[dict[int, Face], Array, Array, float]:
    """The faces by their first patches, each patch's first (P,) and its corners there (P, 4), and the largest error."""
    faces, error = dict(enumerate(patches)), 0.0
    first, corners = np.arange(len(patches)), np.tile(CORNERS, (len(patches), 1))
    for members in (each for each in equal_keys(panels.panel) if len(each) > 1):
        joined, places = joined_patches([patches[k].net for k in members], panels.corners[members])
        if joined.error <= within:
            leader, *_ = [faces.pop(k) for k in members.tolist()]
            faces[int(members[0])] = leader._replace(net=joined.net, knots=joined.knots)
            first[members], corners[members], error = members[0], places, max(error, joined.error)
    return faces, first, corners, error
