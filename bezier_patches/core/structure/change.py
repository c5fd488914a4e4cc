"""A change of structure as a value: the new patches, and the part of an old patch that each one stands for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import Group, Surface, batches_of, from_groups, joined, labelled, plain_texture, with_bodies

#: A rectangle is the old (u, v) at the new patch's (0, 0) and at its (1, 1).
WHOLE = np.array([[0.0, 0.0], [1.0, 1.0]])
REVERSED = np.array([[1.0, 0.0], [0.0, 1.0]])


class StructureChange(NamedTuple):
    """A new patch that only adjoins an old one has a rectangle of no area: the side whose values it continues."""

    surface: Surface
    #: (P,) the old patch of each, or -1
    sources: Array
    #: (P, 2, 2)
    rectangles: Array
    #: (P, 3, 3) how each was turned or mirrored, which vectors on it follow
    turns: Array

    @classmethod
    def of(cls, surface: Surface, sources: Array, rectangles: Array = WHOLE) -> StructureChange:
        count = len(surface)
        return cls(
            surface, sources, np.broadcast_to(rectangles, (count, 2, 2)), np.broadcast_to(np.eye(3), (count, 3, 3))
        )

    @property
    def added(self) -> Array:
        """(P,) the patches that cover no part of an old one."""
        return (self.sources < 0) | (self.rectangles[:, 0] == self.rectangles[:, 1]).any(axis=1)

    def old_parameters(self, patches: Array, uv: Array) -> Array:
        """(N, 2) on the sources of the new patches (N,), from those patches' own (N, 2)."""
        start, end = self.rectangles[patches, 0], self.rectangles[patches, 1]
        return start + uv * (end - start)

    def maps(self, old: Surface) -> Surface:
        """Texture coordinates on the new patches from those on the old. A patch with no source gets its own (u, v)."""
        parts = joined([old, plain_texture(1)]).subset(np.where(self.sources < 0, len(old), self.sources))
        return restricted(parts, np.where(self.sources[:, None, None] < 0, WHOLE, self.rectangles))

    def labelled(self, groups: Sequence[str], texture: Surface | None) -> Surface:
        """The new patches with the groups and the texture coordinates of the old."""
        names = [groups[k] if k >= 0 else "" for k in self.sources.tolist()] if groups else ()
        return labelled(self.surface, names, (), texture and self.maps(texture))


def restricted(surface: Surface, rectangles: Array) -> Surface:
    """Each patch over its rectangle (P, 2, 2) alone."""
    groups = []
    for patches, whole in batches_of(surface).groups:
        nets = whole.copy()
        for axis in (0, 1):
            start, end = rectangles[patches, :, axis].T
            cut = (start != 0) | (end != 1)
            matrices = _restrictions(nets.shape[1 + axis] - 1, start[cut], end[cut])
            nets[cut] = np.einsum(("bik,bkjd->bijd", "bjk,bikd->bijd")[axis], matrices, nets[cut])
        groups.append(Group(patches, nets))
    return with_bodies(from_groups(groups), surface.bodies)


def _restrictions(degree: int, start: Array, end: Array) -> Array:
    """(B, degree + 1, degree + 1). Row i is the blossom at `end` taken i times and at `start` for the rest."""
    rows = np.ones((len(start), degree + 1, 1))
    for step in range(degree):
        t = np.where(np.arange(degree + 1) > step, end[:, None], start[:, None])[..., None]
        rows = np.pad(rows * (1 - t), [(0, 0), (0, 0), (0, 1)]) + np.pad(rows * t, [(0, 0), (0, 0), (1, 0)])
    return rows
