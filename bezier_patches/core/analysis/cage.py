"""A surface's control points as one connected net, in which the points that patches share are one vertex."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, offsets, ragged
from ..geometry import INDEX, Group, Surface, batches_of, cartesian, elevate, from_groups, homogeneous, is_rational
from ..graph import components, renumbered
from ..rows import distinct_pairs
from ..topology import Joins, find_joins, topology_of

#: A vertex within this share of the coordinates' size of its rest position is there but for float32.
_STILL = 5e-7


def _cage_joins(surface: Surface, merge_distance: float, uniform: bool) -> Joins:
    """Patches that get no faces are joined too, so that they move with their neighbours."""
    topology, every = topology_of(surface, merge_distance), np.ones(len(surface), bool)
    if uniform:
        return find_joins(surface, every, np.full(4 * len(surface), topology.distance))
    return find_joins(surface, every, topology.scales.weld_distances(merge_distance), distinct=topology.joins.kept)


class Cage:
    """`positions` (V, 3) and `edges` (E, 2) of the cage at rest.

    Where a seam joins sides of different degrees, only the lowest has vertices: the inner points of
    the others follow by degree elevation, as they must for the seam to hold.

    The order of the vertices is a stored format. With `uniform`, every side welds within the whole merge
    distance, however small or thin its patch: that is the numbering of the cages stored in format 1.
    """

    def __init__(self, surface: Surface, merge_distance: float, *, uniform: bool = False) -> None:
        #: The surface from which it was made
        self.rest = surface
        self._shapes = batches_of(surface).shapes
        self._first = offsets(self._shapes[:, 0] * self._shapes[:, 1])
        self._points = np.empty((self._first[-1], 4))
        for patches, nets in batches_of(surface).groups:
            if is_rational(nets) and (nets[..., 3] == 0).any():
                patch = patches[(nets[..., 3] == 0).any(axis=(1, 2)).argmax()]
                raise ValueError(f"patch {patch} has control points at infinity (weight 0), which a cage cannot show")
            self._points[self._numbers(patches)] = homogeneous(nets)

        self._flips = topology_of(surface, merge_distance).flips
        a, b = self._links(_cage_joins(surface, merge_distance, uniform))
        derived = np.zeros(len(self._points), bool)
        for _, higher in self._elevated:
            derived[higher[1:-1]] = True
        #: The control points that have a vertex, and which
        self._shown = np.flatnonzero(~derived)
        place = np.cumsum(~derived) - 1
        labels = components(len(self._shown), place[a], place[b])
        self._vertex = np.full(len(derived), -1)
        self._vertex[self._shown] = renumbered(labels)[0]
        self.positions = cartesian(self._points[self._shown[labels == np.arange(len(labels))]])

    def _numbers(self, patches: Array) -> Array:
        """The numbers of the control points of patches of one shape: (B, m + 1, n + 1)."""
        rows, columns, _ = self._shapes[patches[0]]
        return self._first[patches, None, None] + np.arange(rows * columns).reshape(rows, columns)

    def _links(self, joins: Joins) -> tuple[Array, Array]:
        """Pairs of control points that are one vertex. Also finds the sides that follow by elevation."""
        surface = self.rest
        lengths = self._shapes[:, [0, 1, 0, 1]].reshape(-1)
        starts = offsets(lengths)
        numbers = np.empty(starts[-1], np.int64)
        for patches, _ in batches_of(surface).groups:
            for side in range(4):
                row = self._numbers(patches)[(slice(None), *INDEX[side])]
                row = np.where(joins.backward[4 * patches + side, None], row[:, ::-1], row)
                numbers[starts[4 * patches + side, None] + np.arange(row.shape[1])] = row

        by_degree = np.argsort(-lengths, kind="stable")
        lowest = np.empty(len(lengths), np.int64)
        lowest[joins.leader[by_degree]] = by_degree
        lowest = lowest[joins.leader]
        sides, place = ragged(lengths)
        last = place == lengths[sides] - 1
        master = np.where(last, lengths[lowest[sides]] - 1, place)
        master[joins.poles[sides]] = 0
        linked = (lengths[lowest] == lengths)[sides] | (place == 0) | last
        self._elevated = [
            (numbers[starts[lowest[k]] : starts[lowest[k] + 1]], numbers[starts[k] : starts[k + 1]])
            for k in np.flatnonzero(lengths[lowest] < lengths)
        ]
        return numbers[linked], numbers[(starts[lowest[sides]] + master)[linked]]

    def vertices_of(self, patches: Array) -> Array:
        """The vertex of each control point of the patches, flat; -1 for a point that follows by elevation."""
        patch, place = ragged(np.diff(self._first)[patches])
        return self._vertex[self._first[patches][patch] + place]

    @property
    def width(self) -> int:
        """The most control points that a patch has."""
        return int(np.diff(self._first).max())

    def shares_of(self, patch: int) -> tuple[Array, Array]:
        """For a patch of K points, some of which follow by elevation: vertices (K,), and each point's blend (K, K)."""
        first, stop = self._first[patch : patch + 2]
        blends = [{int(vertex): 1.0} for vertex in self._vertex[first:stop]]
        for lower, higher in self._elevated_in.get(patch, ()):
            shares = elevate(np.diag(self._points[lower, 3]), len(higher) - 1)
            for point, row in zip(higher[1:-1], shares[1:-1], strict=True):
                blend = blends[point - first] = {}
                for vertex, share in zip(self._vertex[lower].tolist(), row / row.sum(), strict=True):
                    blend[vertex] = blend.get(vertex, 0) + share
        vertices = sorted({vertex for blend in blends for vertex in blend})
        table = np.array([[blend.get(vertex, 0) for vertex in vertices] for blend in blends])
        spare = len(blends) - len(vertices)
        return np.pad(vertices, (0, spare)), np.pad(table, [(0, 0), (0, spare)])

    @cached_property
    def _elevated_in(self) -> dict[int, list[tuple[Array, Array]]]:
        found: dict[int, list[tuple[Array, Array]]] = {}
        for lower, higher in self._elevated:
            found.setdefault(int(np.searchsorted(self._first, higher[1], "right")) - 1, []).append((lower, higher))
        return found

    @property
    def faces(self) -> list[list[int]]:
        """The cells of the nets, each once: quads, and triangles at a pole. They face as the surface does."""
        found: dict[frozenset[int], list[int]] = {}
        for patches, _ in batches_of(self.rest).groups:
            grid = self._vertex[self._numbers(patches)]
            cells = np.stack([grid[:, :-1, :-1], grid[:, 1:, :-1], grid[:, 1:, 1:], grid[:, :-1, 1:]], axis=-1)
            cells = np.where(self._flips[patches, None, None, None], cells[..., ::-1], cells).reshape(-1, 4)
            for cell in cells[(cells >= 0).all(axis=1)].tolist():
                face = [vertex for k, vertex in enumerate(cell) if vertex != cell[k - 1]]
                if len(set(face)) == len(face) > 2:
                    found.setdefault(frozenset(face), face)
        return list(found.values())

    @property
    def edges(self) -> Array:
        pairs = []
        for patches, _ in batches_of(self.rest).groups:
            grid = self._vertex[self._numbers(patches)]
            for a, b in ((grid[:, :-1], grid[:, 1:]), (grid[:, :, :-1], grid[:, :, 1:])):
                pairs.append(np.stack([a, b])[:, (a >= 0) & (b >= 0) & (a != b)])
        return distinct_pairs(*np.concatenate(pairs, axis=1))[0]

    def moved(self, positions: Array) -> Surface:
        """The surface with the cage's vertices at `positions`. Weights, and points that stayed, keep every bit."""
        still = _STILL * np.abs(self.positions).max()
        moved = ~(np.abs(positions - self.positions).max(axis=1) <= still)
        if not moved.any():
            return self.rest
        points = self._points.copy()
        changed = self._shown[moved[self._vertex[self._shown]]]
        points[changed, :3] = positions[self._vertex[changed]] * points[changed, 3:]
        for lower, higher in self._elevated:
            if moved[self._vertex[lower]].any():
                inner = higher[1:-1]
                points[inner, :3] = cartesian(elevate(points[lower], len(higher) - 1))[1:-1] * points[inner, 3:]
        return from_groups(
            Group(patches, points[self._numbers(patches), : nets.shape[3]])
            for patches, nets in batches_of(self.rest).groups
        )
