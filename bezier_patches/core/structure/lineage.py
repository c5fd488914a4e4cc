"""Every patch that a surface has had, and what it came from.

Each gets a slot, whose number never changes. Paint and the atlas are recorded by slot, so a patch that goes and comes
back, as with undo or a modifier that is switched off and on, finds them again.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..geometry import Surface
from ..rows import row_keys
from .change import WHOLE, StructureChange


def find_rows(table: Array, rows: Array) -> Array:
    """(N,) the first place of each of the rows in the table, or -1."""
    if len(table) == 0:
        return np.full(len(rows), -1)
    keys = row_keys(np.concatenate([table, rows]))
    known, first = np.unique(keys[: len(table)], return_index=True)
    place = known.searchsorted(keys[len(table) :]).clip(max=len(known) - 1)
    return np.where(known[place] == keys[len(table) :], first[place], -1)


@dataclass(frozen=True, eq=False)
class Lineage:
    #: (S,) the slot that each came from, or -1
    parents: Array
    #: (S, 2, 2) and (S, 3, 3), from the parent, as in `StructureChange`
    rectangles: Array
    turns: Array
    #: (S, 3) what a control net calls each: see `nets.copies`. The id is -1 for a patch that no net has.
    keys: Array
    #: (P,) the slot of each of today's patches
    current: Array
    #: (L, 3) the keys of copies that the net makes and that the surface does without
    left_out: Array

    @classmethod
    def first(cls, count: int) -> Lineage:
        """Of a surface that has not changed."""
        rectangles, turns = np.broadcast_to(WHOLE, (count, 2, 2)), np.broadcast_to(np.eye(3), (count, 3, 3))
        return cls(
            np.full(count, -1), rectangles, turns, np.full((count, 3), -1), np.arange(count), np.empty((0, 3), int)
        )

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def unchanged(self) -> bool:
        """Whether every slot is the patch of its own number, and came from no other."""
        return np.array_equal(self.current, np.arange(len(self))) and bool((self.parents < 0).all())

    @property
    def next_id(self) -> int:
        return int(max(self.keys[:, 0].max(), self.left_out[:, 0].max(initial=-1))) + 1

    def named(self, keys: Array) -> Lineage:
        """With these keys (P, 3) for today's patches, and none for any other."""
        every = np.full_like(self.keys, -1)
        every[self.current] = keys
        return replace(self, keys=every, left_out=self.left_out[:0])

    def with_slots(self, keys: Array, parents: Array, rectangles: Array, turns: Array) -> Lineage:
        """With more slots at the end, which are not yet among today's patches."""
        added = {"keys": keys, "parents": parents, "rectangles": rectangles, "turns": turns}
        return replace(self, **{name: np.concatenate([getattr(self, name), rows]) for name, rows in added.items()})

    def traced(self, slots: Array, recorded: Array) -> tuple[Array, Array, Array]:
        """For each slot: its nearest ancestor's place in `recorded` or -1, its rectangle there, and its turn."""
        place = np.full(len(self) + 1, -1)
        place[recorded] = np.arange(len(recorded))
        slots, rectangles = slots.copy(), np.tile(WHOLE, (len(slots), 1, 1))
        turns = np.tile(np.eye(3), (len(slots), 1, 1))
        while len(rising := np.flatnonzero((slots >= 0) & (place[slots] < 0))):
            own = slots[rising]
            start, end = self.rectangles[own, :1], self.rectangles[own, 1:]
            rectangles[rising] = start + rectangles[rising] * (end - start)
            turns[rising] = turns[rising] @ self.turns[own]
            slots[rising] = self.parents[own]
        return place[slots], rectangles, turns

    def since(self, recorded: Array, surface: Surface) -> StructureChange:
        """The change to today's `surface` from the patches in the slots `recorded`."""
        return StructureChange(surface, *self.traced(self.current, recorded))
