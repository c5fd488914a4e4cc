"""All that the add-on keeps between calls: values only, never a reference to Blender's data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar, cast

from ...core import Array, Recent
from ...core.geometry import Surface
from ...core.meshing import Layouts

T = TypeVar("T")


def _bytes_of(arrays: dict[str, Array]) -> int:
    return sum(array.nbytes for array in arrays.values())


class Slot(Generic[T]):
    """Names a value that a later stage keeps in the memory, and says what it starts as."""

    def __init__(self, make: Callable[[], T]) -> None:
        self.make = make


class Memory:
    """The add-on owns one, which it empties when it is switched off."""

    def __init__(self) -> None:
        #: How many `guards.paused` blocks are running
        self.pauses = 0
        self.clear()

    def __getitem__(self, slot: Slot[T]) -> T:
        if slot not in self._slots:
            self._slots[slot] = slot.make()
        return cast(T, self._slots[slot])

    def drop(self, slot: Slot[T]) -> None:
        self._slots.pop(slot, None)

    def clear(self) -> None:
        #: By digest. A surface keeps its topology, which makes a change of resolution cheap. A pose needs two.
        self.surfaces: Recent[str, Surface] = Recent(count=32, total=300_000, size=len, spared=2)
        #: By digest, up to 512 MB
        self.blobs: Recent[str, dict[str, Array]] = Recent(count=256, total=1 << 29, size=_bytes_of)
        self.layouts = Layouts()
        self._slots: dict[object, object] = {}


MEMORY = Memory()
