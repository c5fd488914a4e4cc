"""A converted mesh's UV map, as Blender's modifier smooths it with UV Smooth: Keep Boundaries.

The map is a subdivision surface of its own: the mesh cut along its UV seams, with every vertex on a border sharp.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, blocks, offsets
from ..checks import as_floats
from ..geometry import Surface, basis
from ..rows import row_keys
from .control_mesh import Faces, MeshError, flat_faces, sharpen_borders
from .conversion import Conversion
from .corners import Kind, classify
from .exact import bicubics
from .level import INFINITE, Level
from .refining import Cells, finer_points, refined

#: Each patch interpolates the map at these u and v. They are symmetric, so patches agree along a side that they share.
_NODES = np.array([0, 1, 3, 5, 7, 8]) / 8
#: From this depth the bicubic of any cell is as good as the limit.
_DEPTH = 6
#: Blender takes UVs that differ by less than this to be the same.
_SAME_UV = 1e-4


def texture_for(conversion: Conversion, faces: Faces, corner_uvs: ArrayLike) -> Surface:
    """A biquintic in z = 0 for each patch, from the UVs (H, 2) of the corners of the faces that were converted.

    It is exact where the map is regular.
    """
    if not np.array_equal(flat_faces(faces)[0], conversion.mesh.vertex):
        raise MeshError("expected the faces that were converted, found others")
    first = _cut_along_seams(conversion.mesh, corner_uvs)
    nodes = np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), axis=-1).reshape(-1, 2)
    low, high = conversion.rectangles[:, :1], conversion.rectangles[:, 1:]
    places = (conversion.faces.repeat(36), conversion.corners.repeat(36), (low + (high - low) * nodes).reshape(-1, 2))
    inverse = np.linalg.inv(basis(5, _NODES))
    return Surface((np.kron(inverse, inverse) @ _limit_at(first, *places).reshape(-1, 36, 3)).reshape(-1, 6, 6, 3))


def _cut_along_seams(mesh: Level, corner_uvs: ArrayLike) -> Level:
    uvs = as_floats(corner_uvs, "corner_uvs")
    if uvs.shape != (len(mesh.vertex), 2) or not np.isfinite(uvs).all():
        raise MeshError(f"expected a finite UV for each of {len(mesh.vertex)} corners, found the shape {uvs.shape}")
    keys = row_keys(mesh.vertex, np.round(uvs / _SAME_UV).clip(-1e9, 1e9).astype(np.int64))
    _, first, vertex = np.unique(keys, return_index=True, return_inverse=True)
    points = np.pad(uvs[first], ((0, 0), (0, 1)))
    level = Level(points, vertex, mesh.sizes, mesh.sharpness.copy(), mesh.vertex_sharpness[mesh.vertex[first]])
    sharpen_borders(level, True)
    level.vertex_sharpness[level.over_corners(level.twin < 0) > 0] = INFINITE
    return level


def _limit_at(first: Level, faces: Array, corners: Array, uv: Array) -> Array:
    """(N, 3) the limit surface at places in the mesh, each followed down until its cell is regular."""
    level, cells, cell, asked = first, Cells.of(first), faces, np.arange(len(uv))
    found = np.empty((len(uv), 3))
    for depth in range(_DEPTH + 1):
        irregular = np.bincount(level.face, classify(level).kinds != Kind.REGULAR)[cells.faces] > 0
        irregular &= depth < _DEPTH
        done, nets = ~irregular[cell], bicubics(level, cells.faces[~irregular])
        rows, local, answered = (np.cumsum(~irregular) - 1)[cell[done]], uv[done], asked[done]
        for part in blocks(len(rows)):
            in_u, in_v = basis(3, local[part].T)
            along = (in_u[:, None] @ nets[rows[part]].reshape(-1, 4, 12)).reshape(-1, 4, 3)
            found[answered[part]] = (in_v[:, None] @ along)[:, 0]
        asked, cell, corners, uv = asked[~done], cell[~done], corners[~done], uv[~done]
        if not len(asked):
            break
        needed, cell = np.unique(cell, return_inverse=True)
        cells = cells.take(needed)
        sizes, high = level.sizes[cells.faces], (uv > 0.5) & (corners[:, None] < 0)
        quarter = np.where(high[:, 1], 3 - high[:, 0], high[:, 0])
        cell = offsets(sizes)[cell] + np.where(corners < 0, quarter, corners)
        uv, corners = np.where(corners[:, None] < 0, 2 * uv - high, uv), np.full(len(uv), -1)
        level, cells = refined(level, finer_points(level), cells)
    return found
