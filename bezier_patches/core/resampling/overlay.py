"""One cover laid over another: where the target's faces, vertices and corners are in the source."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, blocks
from .locator import Locator
from .places import Cover
from .polygons import ASIDE, Polygons
from .stencil import Stencil


class Overlay:
    """The source must have every patch of the target's, and each of the target's vertices a corner."""

    def __init__(self, source: Cover, target: Cover) -> None:
        self.source, self.target = Polygons(source), Polygons(target)
        self.locator = Locator(self.source)

    @property
    def centres(self) -> Array:
        """(2, F) the point that decides which side of a line each face is on."""
        return self._sites[0]

    @property
    def under(self) -> Array:
        """(F,) the source's face there."""
        return self._sites[1]

    @cached_property
    def _sites(self) -> tuple[Array, Array]:
        """The halves of a cell share its centre, unless they lie within faces of the source.

        By their own centres a straight seam would zigzag, and one that turns would cut single triangles off.
        """
        source, target = self.source, self.target
        centres, under = target.centres.copy(), np.empty(len(target.patches), np.int32)
        for part in blocks(len(under)):
            under[part] = self.locator.find(target.patches[part], centres[:, part])
            faces = part.start + np.flatnonzero(target.triangles[part])
            ring = target.ring(faces)[:, :3]
            low, high = ring.min(axis=1), ring.max(axis=1)
            halves = ((ring == low[:, None]) | (ring == high[:, None])).all(axis=(0, 1))
            below = under[faces]
            depths = [source.depths(below, *source.coordinates(below, ring[:, slot])) for slot in range(3)]
            halves &= np.min(depths, axis=0) < -1
            faces, middles = faces[halves], (low + high)[:, halves] / 2 + ASIDE
            centres[:, faces], under[faces] = middles, self.locator.find(target.patches[faces], middles)
        return centres, under

    @cached_property
    def leaders(self) -> Array:
        """(V,) the first corner of each vertex, so that on a seam a patch that was added later does not decide."""
        vertices = self.target.vertices
        leaders = np.zeros(vertices.max() + 1, np.int32)
        leaders[vertices[::-1]] = np.arange(len(vertices), dtype=np.int32)[::-1]
        return leaders

    @cached_property
    def at_vertices(self) -> Stencil:
        return self.stencil(self.leaders)

    @cached_property
    def at_edges(self) -> tuple[Array, Stencil]:
        """The corners on the source's edges, which may differ from their vertices, and their own stencil."""
        corners = np.flatnonzero(~self.at_vertices.inside[self.target.vertices])
        return corners, self.stencil(corners)

    def stencil(self, corners: Array) -> Stencil:
        """For the target's corners, each seen from inside its own face."""
        points, found = self.target.places(corners), np.empty(len(corners), np.int32)
        for part in blocks(len(corners)):
            faces = self.target.corner_faces.take(corners[part])
            centres = self.target.centres.take(faces, axis=1)
            found[part] = self.locator.find(self.target.patches.take(faces), points[:, part], centres)
        return Stencil(self.source, found, points)
