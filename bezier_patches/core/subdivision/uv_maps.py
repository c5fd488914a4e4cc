"""A mesh's UV map as a flat patch for each patch of its conversion."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, blocks, ragged, recurs
from ..geometry import Surface, basis, even_parameters, points_at
from ..rows import row_keys
from .control_mesh import MeshError
from .conversion import Conversion, convert


def bilinear_texture(conversion: Conversion, faces: Sequence[Sequence[int]], corner_uvs: Array) -> Surface:
    """From the UVs (C, 2) of the faces' corners, as with Blender's UV Smooth set to None."""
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


def smooth_texture(
    conversion: Conversion,
    faces: Sequence[Sequence[int]],
    corner_uvs: Array,
    edge_creases: Array,
    vertex_creases: Array,
) -> Surface:
    """As with Blender's default, Keep Boundaries. The mesh's creases are rows (K, 3) and values (V,).

    The map is converted as a mesh of its own, which is cut at the seams, and bicubics are laid through points of that.
    """
    try:
        flat = _converted_map(faces, corner_uvs, edge_creases, vertex_creases)
    except MeshError:  # A map may lie at a single point.
        return bilinear_texture(conversion, faces, corner_uvs)
    t = even_parameters(3)
    grid = np.stack(np.meshgrid(t, t, indexing="ij"), axis=-1).reshape(-1, 2)
    low, high = conversion.rectangles[:, :1], conversion.rectangles[:, 1:]
    places = low * (1 - grid) + high * grid  # (P, 16, 2)
    patches = _patches_at(flat, conversion, places).reshape(-1)
    low, high = flat.rectangles[patches, 0], flat.rectangles[patches, 1]
    points = points_at(flat.surface, patches, (places.reshape(-1, 2) - low) / (high - low)).reshape(-1, 4, 4, 3)
    inverse = np.linalg.inv(basis(3, t))
    return Surface(np.einsum("ia,jb,pabk->pijk", inverse, inverse, points * (1, 1, 0), optimize=True))


def _converted_map(
    faces: Sequence[Sequence[int]], corner_uvs: Array, edge_creases: Array, vertex_creases: Array
) -> Conversion:
    vertices, sizes = np.concatenate(list(faces)), np.array([len(face) for face in faces])
    keys = np.column_stack([vertices, corner_uvs + 0.0])
    _, first, points = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    points, (face, place) = points.reshape(-1), ragged(sizes)
    following = np.arange(len(points)) - place + (place + 1) % sizes[face]
    ends = np.sort([points, points[following]], axis=0)
    # The borders of an island stay straight.
    on_points = vertex_creases[vertices[first]].astype(np.float64)
    on_points[ends[:, ~recurs(row_keys(*ends))]] = 1
    known = {(min(a, b), max(a, b)): crease for a, b, crease in edge_creases.tolist()}
    sides = np.sort([vertices, vertices[following]], axis=0).T.tolist() if known else []
    rows = [(*ends[:, k], known[a, b]) for k, (a, b) in enumerate(sides) if (a, b) in known]
    positions = np.pad(corner_uvs[first], [(0, 0), (0, 1)])
    return convert(positions, [part.tolist() for part in np.split(points, np.cumsum(sizes)[:-1])], rows, on_points)


def _patches_at(flat: Conversion, conversion: Conversion, places: Array) -> Array:
    """(P, N) the patches of `flat` that hold the places (P, N, 2) in the quads of the conversion's patches."""
    stride = int(conversion.corners.max()) + 2
    quads, wanted = (each.faces * stride + each.corners for each in (flat, conversion))
    order = np.argsort(quads, kind="stable")
    start, stop = np.searchsorted(quads[order], [wanted, wanted + 1])
    found = np.zeros(places.shape[:2], np.int64)
    for part in blocks(len(places), int((stop - start).max()), 1 << 16):
        patch, k = ragged((stop - start)[part])
        patch = patch + part.start
        candidate = order[start[patch] + k]
        low, high = flat.rectangles[candidate, :1] - 1e-12, flat.rectangles[candidate, 1:] + 1e-12
        pair, place = np.nonzero(((low <= places[patch]) & (places[patch] <= high)).all(axis=2))
        found[patch[pair], place] = candidate[pair]
    return found
