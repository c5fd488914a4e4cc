"""Connections for seams that are to become smooth. The seams that meet at a corner have to agree there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, cross, dot, sums, unit
from ..graph import components, signed_components
from ..rows import row_keys
from .connections import Connection
from .seams import Seams

#: How much more a seam that is smooth already has to say than one that is not
_SETTLED = 1e9


class Ends(NamedTuple):
    """The E ends of all seams that are smooth or are to be: each seam's start, and then its finish."""

    #: (E, 4) the corner, the next vertex into each patch, and the next along the seam
    vertices: Array
    #: A, B and T, each planar (3, E), with T pointing away from the corner
    derivatives: Array
    facing: Array  # (E,)
    mirrored: Array  # (E, 3)
    #: (E,) how much it counts
    say: Array
    #: (E,) the seam's mean ratio
    ratio: Array

    @classmethod
    def of(cls, creased: list[Seams], smooth: list[Seams]) -> Ends:
        parts = [cls._of(seams, 1) for seams in creased] + [cls._of(seams, _SETTLED) for seams in smooth]
        return cls(*(np.concatenate(it, axis=2 * (k == 1)) for k, it in enumerate(zip(*parts, strict=True))))

    @classmethod
    def _of(cls, seams: Seams, say: float) -> Ends:
        net, ends, signs = seams.net, [0, -1], np.tile([1, -1], len(seams))
        rows = seams.a.anchors[:, ends], seams.a.handles[:, ends], seams.b.handles[:, ends], seams.a.anchors[:, [1, -2]]
        numbers = np.stack(rows).reshape(4, -1)
        points, below = net.spread(net.points)[numbers], numbers[[0, 0, 0]]
        below[1] = seams.b.anchors[:, ends].reshape(-1)
        found = (points[1:] - points[0]) * (net.weights[numbers[1:]] / net.weights[below])[..., None]
        mirrored = seams.mirrored.repeat(2, axis=0)
        found[1] *= np.where(mirrored, -1, 1)
        ratio = Connection.of(seams.derivatives(net.points)).ratio.mean(axis=1).repeat(2)
        facing, vertices = seams.facing.repeat(2) * signs, net.indices[numbers].T
        return cls(vertices, found.swapaxes(1, 2), facing, mirrored, np.full(len(signs), say), ratio)

    @property
    def at_pole(self) -> Array:
        return (self.vertices[:, 1:3] == self.vertices[:, :1]).any(axis=1)

    def fans(self) -> tuple[Array, Array]:
        """(E,) a label for the ends that share a tangent plane, and how many patches go all round it, or else 0."""
        count, (corner, a, b, along) = len(self.say), self.vertices.T
        near = np.concatenate([a, b]), np.tile(along, 2)
        keys = row_keys(np.tile(corner, 2), np.minimum(*near), np.maximum(*near))
        _, first, patch, sides = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        fan = components(count, np.tile(np.arange(count), 2), first[patch] % count)
        plain = ~self.mirrored.any(axis=1)
        unclosed = np.bincount(fan, (sides[patch].reshape(2, -1) < 2).any(axis=0) | ~plain, count)[fan] > 0
        return fan, np.where(unclosed | self.at_pole, 0, np.bincount(fan, minlength=count)[fan])


def even_connections(ends: Ends) -> Connection:
    """At each end (E,): one ratio along each line of seams, and no shear but where n patches meet, for n other than 4.

    Those share the turn equally, which takes the ratio 1/2 and the shear cos(2 pi / n).
    """
    count, (corner, a, b, _), (_, valence) = len(ends.say), ends.vertices.T, ends.fans()
    irregular, own = (valence > 0) & (valence != 4), np.arange(count)
    keys = row_keys(corner, np.minimum(a, b), np.maximum(a, b), np.where(ends.at_pole, own, -1))
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    facing_it = first[which]
    opposite = np.concatenate([np.zeros(count, bool), a != a[facing_it]])
    line, turned, twisted = signed_components(count, np.tile(own, 2), np.concatenate([own ^ 1, facing_it]), opposite)
    lean = np.where(turned, -1, 1) * (ends.ratio - 0.5)
    lean = np.bincount(line, ends.say * lean)[line] / np.bincount(line, ends.say)[line]
    lean[twisted | (np.bincount(line, irregular)[line] > 0)] = 0
    shear = np.where(irregular, np.cos(2 * np.pi / np.maximum(valence, 1)), 0)
    return Connection(0.5 + np.where(turned, -lean, lean), shear)


def fitted_connections(ends: Ends) -> Connection:
    """At each end (E,): the connection that it has once its corner is pressed into the mean tangent plane."""
    (a, b, along), (fan, _) = ends.derivatives, ends.fans()
    normals = (unit(cross(along, a)) + unit(cross(b, along))) * ends.facing * ends.say
    normals = sums(fan, normals.T, len(fan)) * (sums(fan, ends.mirrored, len(fan)) == 0)
    normal = unit(normals[fan].T)
    ratio, shear = Connection.of(np.stack([it - dot(it, normal) * normal for it in ends.derivatives]))
    undefined = ends.at_pole | (ratio * (1 - ratio) <= TINY)
    return Connection(np.where(undefined, ends.ratio, ratio), np.where(undefined, 0, shear))


def along_seams(at_ends: Connection, groups: list[Seams]) -> list[Connection]:
    """Linear between the ends, for the groups that `Ends` began with."""
    ratio, shear = at_ends.ratio.reshape(-1, 2), at_ends.shear.reshape(-1, 2) * [1, -1]
    found, start = [], 0
    for seams in groups:
        part, line = slice(start, start + len(seams)), np.stack([1 - seams.t, seams.t])
        found.append(Connection(ratio[part] @ line, shear[part] @ line))
        start = part.stop
    return found
