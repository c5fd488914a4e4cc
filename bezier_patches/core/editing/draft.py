"""A control net while a tool works on it, patch by patch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import INDEX, elevate
from ..nets import ControlNet, readable
from ..structure import WHOLE, StructureChange


class Selection(NamedTuple):
    vertices: frozenset[int] = frozenset()
    edges: frozenset[frozenset[int]] = frozenset()
    #: The patches that have a selected face, and the vertices of those faces
    patches: frozenset[int] = frozenset()
    on_faces: frozenset[int] = frozenset()
    #: Vertices on the plane of a mirror, whose sides are not open
    on_mirror: frozenset[int] = frozenset()


class NetEdit(NamedTuple):
    #: A patch that is new, or is only a part of an old one, has the id -1.
    net: ControlNet
    change: StructureChange
    #: (V,) the old vertex that each is, or takes after
    like: Array
    #: The vertices to select
    selected: list[int]


@dataclass(eq=False)
class DraftPatch:
    indices: Array  # (m + 1, n + 1)
    weights: Array
    elevated: list[bool]
    flip: bool
    source: int
    id: int = -1
    rectangle: Array = field(default_factory=WHOLE.copy)
    rational: bool = False


class Curve(NamedTuple):
    """A row of a grid by the vertices that it really has."""

    vertices: tuple[int, ...]
    weights: Array

    @classmethod
    def of(cls, indices: Array, weights: Array, elevated: bool) -> Curve:
        if not elevated:
            return cls(tuple(indices.tolist()), weights)
        own = indices[np.diff(indices, prepend=-1) != 0]
        return cls(tuple(own.tolist()), np.linalg.pinv(elevate(np.eye(len(own)), len(indices) - 1)) @ weights)

    @property
    def key(self) -> tuple[int, ...]:
        """The same whichever way it runs."""
        return min(self.vertices, self.vertices[::-1])

    @property
    def is_pole(self) -> bool:
        return len(set(self.vertices)) == 1

    def reversed(self) -> Curve:
        return Curve(self.vertices[::-1], self.weights[::-1])

    def row(self, length: int) -> tuple[Array, Array]:
        """Its indices and weights as a row of a grid, which is an elevated one if it is longer."""
        nearest = np.floor(np.linspace(0, len(self.vertices) - 1, length) + 0.5).astype(int)
        return np.array(self.vertices)[nearest], elevate(self.weights, length - 1)


class Side(NamedTuple):
    patch: DraftPatch
    number: int

    @property
    def curve(self) -> Curve:
        where = INDEX[self.number]
        return Curve.of(self.patch.indices[where], self.patch.weights[where], self.patch.elevated[self.number])

    @property
    def rectangle(self) -> Array:
        """Of a new patch that adjoins it: the side itself."""
        across, rectangle = 1 - self.number % 2, self.patch.rectangle.copy()
        rectangle[:, across] = rectangle[int(self.number in (1, 2)), across]
        return rectangle

    def inward(self, grid: Array) -> Array:
        """A view of one of the patch's grids whose rows run along this side, from the side itself inward."""
        rows = grid if self.number % 2 else grid.swapaxes(0, 1)
        return rows[::-1] if self.number in (1, 2) else rows


class Draft:
    def __init__(self, net: ControlNet, selection: Selection) -> None:
        self.points, self.like = list(net.points), list(range(len(net.points)))
        self.selection, self.edges = selection, set(selection.edges)
        self.patches = [
            DraftPatch(
                *(net.indices[net.grid(k)], net.weights[net.grid(k)], net.elevated[k].tolist(), bool(net.flips[k])),
                *(k, int(net.ids[k]), WHOLE, bool(net.shapes[k, 2] == 4)),
            )
            for k in range(len(net))
        ]

    def add_vertex(self, point: Array, like: int) -> int:
        self.points.append(point)
        self.like.append(self.like[like])
        return len(self.points) - 1

    def at(self, vertices: Sequence[int] | Array) -> Array:
        return np.array([self.points[k] for k in vertices])

    def positions(self, patch: DraftPatch) -> Array:
        """(m + 1, n + 1, D), with those that follow by elevation."""
        used, indices = np.unique(patch.indices.reshape(-1), return_inverse=True)
        shapes, none = np.array([[*patch.indices.shape, 4]]), np.zeros(1, int)
        alone = ControlNet(
            self.at(used), shapes, indices, patch.weights.reshape(-1), none, np.array([patch.elevated]), none
        )
        return alone.spread(alone.points).reshape(*patch.indices.shape, -1)

    def curves(self) -> dict[tuple[int, ...], list[Side]]:
        """The sides on each curve, poles aside."""
        found = defaultdict(list)
        for patch in self.patches:
            for number in range(4):
                if not (curve := Side(patch, number).curve).is_pole:
                    found[curve.key].append(Side(patch, number))
        return found

    def is_selected(self, vertices: Sequence[int]) -> bool:
        """Whether any edge of a row is."""
        return any(frozenset(pair) in self.edges for pair in pairwise(vertices))

    def finished(self, selected: Sequence[int] = ()) -> NetEdit:
        patches = self.patches
        # Weights that are all alike change nothing, and a polynomial patch has none.
        rational = [it.rational or np.ptp(it.weights) > 1e-6 * it.weights.max() for it in patches]
        weights = [it.weights if own else np.ones_like(it.weights) for it, own in zip(patches, rational, strict=True)]
        whole = ControlNet(
            np.array(self.points),
            np.array([(*it.indices.shape, 3 + own) for it, own in zip(patches, rational, strict=True)]),
            np.concatenate([it.indices.reshape(-1) for it in patches]),
            np.concatenate([each.reshape(-1) for each in weights]),
            *(np.array([getattr(it, name) for it in patches]) for name in ("id", "elevated", "flip")),
        )
        net = readable(whole).compacted()[0]
        was = np.empty(len(net.points), np.int64)
        was[net.indices] = whole.indices
        surface = replace(net, points=net.points[:, :3]).surface()
        change = StructureChange.of(
            surface, np.array([it.source for it in patches]), np.array([it.rectangle for it in patches])
        )
        return NetEdit(net, change, np.array(self.like)[was], np.flatnonzero(np.isin(was, selected)).tolist())
