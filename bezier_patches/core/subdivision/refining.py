"""One step of Catmull-Clark subdivision, round some cells only.

The rules for sharpness are those of DeRose, Kass and Truong, "Subdivision surfaces in character animation" (1998),
with OpenSubdiv's uniform creasing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, distinct, ragged, sums
from .level import INFINITE, Level

#: The (u, v) of a quad's corners
SQUARE = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])


class Cells(NamedTuple):
    """Faces of a level, each a square in the (u, v) of its root: a quad of the first level, or a sub-quad."""

    faces: Array  # (C,)
    roots: Array  # (C,) a quad's first corner, or the corner of a sub-quad
    origins: Array  # (C, 2)
    widths: Array  # (C,)

    @classmethod
    def whole(cls, faces: Array, roots: Array) -> Cells:
        return cls(faces, roots, np.zeros((len(faces), 2)), np.ones(len(faces)))

    @classmethod
    def of(cls, first: Level) -> Cells:
        return cls.whole(np.arange(len(first.sizes)), first.starts[:-1])

    def take(self, chosen: Array | slice) -> Cells:
        return Cells(*(field[chosen] for field in self))

    def rectangles(self) -> Array:
        """(C, 2, 2)"""
        return np.stack([self.origins, self.origins + self.widths[:, None]], axis=1)


def finer_points(level: Level) -> Array:
    """The next level's points for the vertices, the edges and the faces in turn: (V + E + F, 3)."""
    centres = sums(level.face, level.points[level.vertex], len(level.sizes)) / level.sizes[:, None]
    beside = centres[level.face]
    middles = level.points[level.ends].mean(axis=0)
    smooth = middles / 2 + sums(level.edge, beside, len(middles)) / 4
    sharp = np.minimum(level.sharpness[level.side], 1)[:, None]
    return np.concatenate([_vertex_points(level, beside), sharp * middles + (1 - sharp) * smooth, centres])


def _vertex_points(level: Level, centres: Array) -> Array:
    """(V, 3) from the centre (H, 3) of each corner's face. Sharpness that runs out blends this rule with the next."""
    n = np.maximum(level.over_corners(), 1)[:, None]
    around = sums(level.vertex, centres + level.points[level.end], len(n))
    smooth = ((n - 2) * level.points + around / n) / n
    edges, vertices = level.sharpness[level.side], level.vertex_sharpness
    now = level.by_rule(smooth, edges > 0, vertices > 0, 6)
    fading_edges, fading_vertices = edges * (edges <= 1), vertices * (vertices <= 1)
    count = level.over_edges(fading_edges > 0) + (fading_vertices > 0)
    if not count.any():
        return now
    share = ((level.over_edges(fading_edges) + fading_vertices) / np.maximum(count, 1))[:, None]
    return share * now + (1 - share) * level.by_rule(smooth, edges > 1, vertices > 1, 6)


def refined(level: Level, points: Array, cells: Cells) -> tuple[Level, Cells]:
    """The cells' children, in a level of just the quads that touch them. `points` are the level's `finer_points`."""
    parent, place = ragged(level.sizes[cells.faces])
    own = level.starts[cells.faces][parent] + place
    touched = np.zeros(len(level.points), bool)
    touched[level.vertex[own]] = True
    kept = np.flatnonzero(touched[level.vertex])
    faces, in_quad = np.searchsorted(kept, own), level.sizes[cells.faces][parent] == 4
    widths = cells.widths[parent] / np.where(in_quad, 2, 1)
    origins = cells.origins[parent] + (widths * in_quad)[:, None] * SQUARE[place % 4]
    return _quads_at(level, points, kept), Cells(faces, np.where(in_quad, cells.roots[parent], own), origins, widths)


def _quads_at(level: Level, points: Array, corners: Array) -> Level:
    """A quad for each of the corners. A quad's children are turned so that their u and v run as its own do."""
    face, before = level.face[corners], level.previous[corners]
    edges, faces = len(level.points), len(level.points) + len(level.side)
    quads = np.stack([level.vertex[corners], edges + level.edge[corners], faces + face, edges + level.edge[before]], 1)
    sharpness = np.zeros(quads.shape)
    sharpness[:, 0], sharpness[:, 3] = level.sharpness[corners], level.sharpness[before]
    turns = np.where(level.sizes[face] == 4, corners - level.starts[face], 0)
    order = (4 * np.arange(len(quads))[:, None] + (np.arange(4) - turns[:, None]) % 4).ravel()
    used, vertex = distinct(quads.ravel()[order], len(points))
    at_vertices = np.zeros(len(used))
    old = used[used < edges]
    at_vertices[: len(old)] = level.vertex_sharpness[old]
    sizes = np.full(len(quads), 4)
    return Level(points[used], vertex.astype(np.int64), sizes, _less(sharpness.ravel()[order]), _less(at_vertices))


def _less(sharpness: Array) -> Array:
    return np.where(sharpness >= INFINITE, INFINITE, np.maximum(sharpness - 1, 0))
