"""Where a mesh's corners lie in their patches' parameter squares. The packing is a stored format."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks
from ..meshing import Mesh
from ..structure import WHOLE, StructureChange

#: Steps along a side. It is even, so that t and 1 - t round to mirror images, and most small numbers divide it.
STEPS = 65520
#: Adding this to a float64 rounds it half to even, and leaves the whole number in its lowest bits.
_ROUNDER = 2.0**52


def pack_places(uv: Array) -> Array:
    """(C, 2) in [0, 1] -> (C,) int32, with the steps of u in the low 16 bits and those of v in the high."""
    flat = np.asarray(uv).reshape(-1)
    steps = np.empty(len(flat), "<u2")
    for part in blocks(len(flat), size=65_536):
        # In float32 the product would be rounded once before it is rounded to a step.
        scaled = flat[part].astype(np.float64)
        scaled *= STEPS
        scaled += _ROUNDER
        steps[part] = scaled.view(np.int64)
    return steps.view("<i4")


def unpack_places(places: Array) -> Array:
    """(C,) int32 -> (C, 2) float64."""
    return steps_of(places) / STEPS


def steps_of(places: Array) -> Array:
    """(...) int32 -> (..., 2) uint16."""
    return np.ascontiguousarray(places, "<i4").view("<u2").reshape(*np.shape(places), 2)


class Cover(NamedTuple):
    """A mesh as convex triangles and quads in its patches' parameter squares. All arrays are int32."""

    face_starts: Array  # (F + 1,)
    face_patches: Array  # (F,)
    corner_vertices: Array  # (C,)
    corner_places: Array  # (C,)

    @classmethod
    def of(cls, mesh: Mesh) -> Cover:
        numbers = mesh.face_starts, mesh.face_patches, mesh.corner_vertices
        starts, patches, vertices = (np.asarray(array, np.int32) for array in numbers)
        return cls(starts, patches, vertices, pack_places(mesh.corner_uvs))

    def before(self, change: StructureChange, numbers: Array) -> Cover:
        """The faces as they lie on the patches that theirs came from. `numbers` names those, and last of all none."""
        places = self.corner_places
        if (change.rectangles != WHOLE).any():
            patches = self.face_patches.repeat(np.diff(self.face_starts))
            places = pack_places(change.old_parameters(patches, unpack_places(places)))
        sources = numbers[change.sources].astype(np.int32)
        return self._replace(face_patches=sources[self.face_patches], corner_places=places)
