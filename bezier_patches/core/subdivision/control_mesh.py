"""The caller's mesh and creases, checked and made the first level."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, recurs
from ..checks import WrongType, as_floats
from ..graph import components
from ..limits import MAX_COORDINATE
from ..rows import row_keys
from .level import INFINITE, Level

Faces: TypeAlias = Iterable[Sequence[int]] | Array
Creases: TypeAlias = Mapping[Any, float] | ArrayLike | None


class MeshError(ValueError):
    """A mesh that cannot be converted. `vertices` are the indices of the place at fault, if there is one."""

    def __init__(self, message: str, vertices: ArrayLike = ()) -> None:
        super().__init__(message)
        self.vertices: tuple[int, ...] = tuple(np.unique(np.asarray(vertices, np.int64)).tolist())


def first_level(
    vertices: ArrayLike, faces: Faces, edge_creases: Creases, vertex_creases: Creases, preserve_corners: bool
) -> Level:
    corners, sizes = flat_faces(faces)
    points = as_floats(vertices, "the vertices")
    if points.ndim != 2 or points.shape[1] != 3:
        raise MeshError(f"expected vertices of the shape (V, 3), found {points.shape}")
    corners = _indices(corners, len(points), "the faces")
    _check_faces(points, corners, sizes)
    used = np.bincount(corners, minlength=len(points))[:, None] > 0
    at_vertices = _vertex_sharpness(vertex_creases, len(points))
    level = Level(np.where(used, points, 0), corners, sizes, np.zeros(len(corners)), at_vertices)
    at_edges = _edge_sharpness(edge_creases, level)
    # Blender adds the lesser sharpness of its edges to a vertex that has only two.
    least = np.full(len(points), INFINITE)
    np.minimum.at(least, level.ends.ravel(), np.tile(at_edges, 2))
    at_vertices += np.where(level.over_edges(np.ones(len(at_edges))) == 2, least, 0)
    level.sharpness = at_edges[level.edge]
    sharpen_borders(level, preserve_corners)
    return level


def flat_faces(faces: Faces) -> tuple[Array, Array]:
    """The faces' indices end to end (H,), still as floats, and the faces' sizes (F,)."""
    try:
        if isinstance(faces, np.ndarray) and faces.ndim == 2:
            corners, sizes = faces.astype(np.float64).ravel(), np.full(len(faces), faces.shape[1])
        else:
            rows = list(faces)
            corners, sizes = np.fromiter(chain.from_iterable(rows), np.float64), np.fromiter(map(len, rows), np.int64)
    except (TypeError, ValueError):
        raise WrongType.of("sequences of vertex indices as the faces", faces) from None
    if not len(sizes):
        raise MeshError("expected a mesh with faces, found none")
    return corners, sizes


def sharpen_borders(level: Level, preserve_corners: bool) -> None:
    """Make borders and non-manifold places infinitely sharp, as OpenSubdiv does.

    An edge between faces that are wound against each other is non-manifold too. A vertex inside a line of edges with
    three or more faces is left as a crease.
    """
    alone, faces_at_edge = level.twin < 0, np.bincount(level.edge)
    level.sharpness[alone] = INFINITE
    borders = level.over_edges(faces_at_edge == 1)
    tangled = level.over_edges(alone[level.side] & (faces_at_edge > 1))
    fan = components(len(alone), np.flatnonzero(~alone), level.next[level.twin[~alone]])
    non_manifold = (tangled > 0) | (level.over_corners(fan == np.arange(len(fan))) > 1)
    faces, edges = level.over_corners(), level.over_edges(np.ones(len(level.side)))
    on_fin = (tangled == 2) & (borders == 0) & (faces > edges)
    meeting = level.over_edges(level.sharpness[level.side] >= INFINITE) > 2
    level.vertex_sharpness[(non_manifold & ~on_fin) | meeting | ((faces == 1) & bool(preserve_corners))] = INFINITE


def _indices(values: Array, count: int, what: str) -> Array:
    if (wrong := ~((values >= 0) & (values < count) & (values == np.floor(values)))).any():
        raise MeshError(f"expected vertex indices from 0 to {count - 1} in {what}, found {values[wrong][0]:g}")
    return values.astype(np.int64)


def _check_faces(points: Array, corners: Array, sizes: Array) -> None:
    face = np.repeat(np.arange(len(sizes)), sizes)
    if (sizes < 3).any():
        k = int(np.argmax(sizes < 3))
        raise MeshError(f"expected at least 3 vertices in face {k}, found {sizes[k]}", corners[face == k])
    if (repeated := recurs(row_keys(face, corners))).any():
        k = int(np.argmax(repeated))
        raise MeshError(f"face {face[k]} uses vertex {corners[k]} twice", corners[face == face[k]])
    if len(wrong := corners[~(np.abs(points).max(axis=1)[corners] <= MAX_COORDINATE)]):
        raise MeshError(f"expected finite coordinates at vertex {wrong[0]}, found {points[wrong[0]].tolist()}", wrong)


def _sharpness(creases: Array, vertices: Array) -> Array:
    """Blender's 10 c² for creases (N,), which are at the vertices (N, 1 or 2)."""
    if (wrong := ~((creases >= 0) & (creases <= 1))).any():
        raise MeshError(f"expected creases from 0 to 1, found {creases[wrong][0]:g}", vertices[wrong])
    sharpness = INFINITE * creases**2
    # Rounding in single precision must not cost another level.
    return np.where(np.abs(sharpness - sharpness.round()) < 1e-5, sharpness.round(), sharpness)


def _vertex_sharpness(creases: Creases, count: int) -> Array:
    values = np.zeros(count)
    if isinstance(creases, Mapping):
        at = _indices(as_floats(list(creases), "the keys of vertex_creases"), count, "vertex_creases")
        values[at] = as_floats(list(creases.values()), "vertex_creases")
    elif creases is not None and (given := as_floats(creases, "vertex_creases")).size:
        if given.shape != (count,):
            raise MeshError(f"expected a crease for each of {count} vertices, found the shape {given.shape}")
        values = given
    return _sharpness(values, np.arange(count)[:, None])


def _edge_sharpness(creases: Creases, level: Level) -> Array:
    """(E,). A crease between vertices that no face joins is on a loose edge, and is ignored."""
    found, count = np.zeros(len(level.side)), len(level.points)
    if isinstance(creases, Mapping):
        creases = [(*np.ravel(edge), crease) for edge, crease in creases.items()]
    if creases is None or not (rows := as_floats(creases, "edge_creases")).size:
        return found
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise MeshError(f"expected two vertices and a crease for each of edge_creases, found the shape {rows.shape}")
    pairs = np.sort(_indices(rows[:, :2], count, "edge_creases"), axis=1)
    keys, wanted = level.ends.min(axis=0) * count + level.ends.max(axis=0), pairs[:, 0] * count + pairs[:, 1]
    edges = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    present = keys[edges] == wanted
    found[edges[present]] = _sharpness(rows[:, 2], pairs)[present]
    return found
