"""Texture coordinates that run straight between a polygon's corners, as with Blender's UV Smooth set to None."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..geometry import Surface
from .conversion import Conversion


def bilinear_texture(conversion: Conversion, faces: Sequence[Sequence[int]], corner_uvs: Array) -> Surface:
    """A flat patch for each of the conversion's, from the UVs (C, 2) of the faces' corners."""
    sizes = np.array([len(face) for face in faces])
    starts = np.cumsum(sizes) - sizes
    centres = (np.add.reduceat(corner_uvs, starts) / sizes[:, None])[conversion.faces]
    start, size, corner = starts[conversion.faces], sizes[conversion.faces], conversion.corners
    here, after, across, before = (corner_uvs[start + (corner.clip(0) + k) % size] for k in (0, 1, 2, -1))
    whole, part = [[here, before], [after, across]], [[here, (here + before) / 2], [(here + after) / 2, centres]]
    quads = np.where(corner[:, None] < 0, whole, part)  # (2, 2, P, 2)
    blends = np.stack([1 - conversion.rectangles, conversion.rectangles], axis=-1)  # (P, end, direction, 2)
    nets = np.einsum("pia,pjb,abpk->pijk", blends[:, :, 0], blends[:, :, 1], quads)
    return Surface(np.pad(nets, [(0, 0)] * 3 + [(0, 1)]))
