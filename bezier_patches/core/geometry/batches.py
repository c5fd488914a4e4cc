"""The package's own view of a surface: its nets as one array for each shape, to be worked on many at a time."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np

from ..arrays import Array, blocks, equal_keys, offsets, windows
from ..limits import MAX_PATCHES
from ..rows import equal_rows
from .patch import check_nets

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Group(NamedTuple):
    """Patches whose nets have one shape."""

    patches: Array  # (B,) indices into the surface, which `Batches` keeps ascending
    nets: Array  # (B, m + 1, n + 1, 3 or 4)


class Bodies(NamedTuple):
    numbers: Array  # (P,) the body of each patch, or -1
    #: Shared by the subsets of one surface, in which a number means the same body
    numbering: object

    @classmethod
    def joined(cls, parts: Sequence[Batches]) -> Bodies | None:
        """Those of each part in turn. Each further numbering goes on from the one before."""
        counts: dict[object, int] = {}
        for numbers, numbering in filter(None, (part.bodies for part in parts)):
            counts[numbering] = max(counts.get(numbering, 0), int(numbers.max()) + 1)
        if not counts:
            return None
        first = dict(zip(counts, offsets(np.array(list(counts.values()))), strict=False))
        runs = [
            np.where(own.numbers < 0, -1, own.numbers + first[own.numbering])
            if (own := part.bodies)
            else np.full(len(part.group_of), -1)
            for part in parts
        ]
        return cls(np.concatenate(runs), next(iter(counts)) if len(counts) == 1 else object())


class Fact(Generic[K, V]):
    """Names a kind of value V that follows from a surface and a key K, such as its topology at a merge distance."""


class Batches:
    """It takes over the groups' arrays, and keeps one value of each `Fact` for as long as the surface lives."""

    def __init__(self, groups: Iterable[Group]) -> None:
        self.groups = tuple(sorted((_ascending(g) for g in groups if len(g.patches)), key=lambda g: g.nets.shape[1:]))
        count = sum(len(group.patches) for group in self.groups)
        if not 1 <= count <= MAX_PATCHES:
            raise ValueError(f"expected from 1 to {MAX_PATCHES:,} patches, found {count:,}")
        #: (P,) the group of each patch
        self.group_of = np.empty(count, np.int64)
        self._row_of = np.empty(count, np.int64)
        for k, (patches, nets) in enumerate(self.groups):
            check_nets(nets, patches)
            nets.flags.writeable = False
            self.group_of[patches] = k
            self._row_of[patches] = np.arange(len(patches))
        #: They are here, and not among the labels, because the facts depend on them.
        self.bodies: Bodies | None = None
        self._facts: dict[object, tuple[Hashable, object]] = {}

    def in_bodies(self, bodies: Bodies | None) -> Batches:
        """The same nets, of which nothing is known yet."""
        twin = copy.copy(self)
        twin.bodies, twin._facts = bodies if bodies and bodies.numbers.max() >= 0 else None, {}
        if bodies:
            bodies.numbers.flags.writeable = False
        return twin

    @property
    def shapes(self) -> Array:
        """(m + 1, n + 1, 3 or 4) for each patch: (P, 3)."""
        return np.array([group.nets.shape[1:] for group in self.groups], np.int64)[self.group_of]

    def net(self, patch: int) -> Array:
        return self.groups[self.group_of[patch]].nets[self._row_of[patch]]

    def nets(self, patches: Array) -> Array:
        """A copy of the nets of some patches of one group."""
        return self.groups[self.group_of[patches[0]]].nets.take(self._row_of[patches], axis=0)

    def by_group(self, patches: Array) -> list[Array]:
        """The places in `patches` of those that belong to each group."""
        return equal_keys(self.group_of[patches])

    def blocks(self, patches: Array, samples: int) -> Iterator[tuple[Array, Array]]:
        """Places in `patches` and their nets, in blocks sized for `samples` samples on each."""
        for where in self.by_group(patches):
            for part in blocks(len(where), max(samples, self.net(patches[where[0]]).size // 16)):
                yield where[part], self.nets(patches[where[part]])

    def flat(self) -> Array:
        """Every number of every net, patch after patch."""
        if len(self.groups) == 1:
            return self.groups[0].nets.reshape(-1)
        starts = offsets(self.shapes.prod(axis=1))
        values = np.empty(starts[-1])
        for patches, nets in self.groups:
            windows(values, nets[0].size)[starts[patches]] = nets.reshape(len(nets), -1)
        return values

    def known(self, fact: Fact[K, V], key: K, compute: Callable[[], V]) -> V:
        """The result of `compute`, which is kept until the fact is asked for with another key."""
        if fact not in self._facts or self._facts[fact][0] != key:
            self._facts[fact] = key, compute()
        return cast(V, self._facts[fact][1])


def _ascending(group: Group) -> Group:
    if (group.patches[1:] > group.patches[:-1]).all():
        return group
    order = np.argsort(group.patches)
    return Group(group.patches[order], group.nets[order])


def unflatten(shapes: Array, values: Array) -> list[Group]:
    """The inverse of `Batches.shapes` and `Batches.flat`."""
    starts = offsets(shapes.prod(axis=1))
    if starts[-1] != len(values):
        raise ValueError(f"expected {starts[-1]} numbers for these nets, found {len(values)}")
    return [
        Group(ks, windows(values, int(shapes[ks[0]].prod()))[starts[ks]].reshape(-1, *shapes[ks[0]]))
        for ks in equal_rows(shapes)
    ]
