"""All of a file's entities: what their pointers lead to, the matrices that place them, and the limits on the whole."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np

from .....core import MAX_PATCHES, Array
from ....errors import PastLimit, Refusal, expected
from ....parsed import check_size
from .entities import Entity
from .records import delimiters, fields, sections

_MATRIX = 124
#: Curves, surfaces and matrices that are made of others, one inside the next
_DEEPEST = 64
_MOST_USES = 4 * MAX_PATCHES


class File:
    def __init__(self, data: bytes) -> None:
        header, directory, parameters = sections(data)
        text = b"".join(header.records)
        marks = delimiters(text)
        #: The global section's fields, by their numbers
        self.header = dict(enumerate(fields(text, marks), 1))
        self.header_line = header.lines[0] if header.lines else 1
        if len(directory.records) % 2:
            raise expected(directory.lines[-1], "two records for each directory entry", "one")
        entities = (
            Entity(k + 1, directory.records[k], directory.records[k + 1], directory.lines[k], marks)
            for k in range(0, len(directory.records), 2)
        )
        self.entities = {entity.number: entity for entity in entities if entity.kind}
        # The next entity's start is surer than the stated number of records.
        ordered = sorted(self.entities.values(), key=lambda entity: entity.start)
        bounds = pairwise([*(entity.start for entity in ordered), len(parameters.records) + 1])
        for entity, (start, stop) in zip(ordered, bounds, strict=True):
            if not 0 < start < stop or start > len(parameters.records):
                raise expected(entity.line, f"parameters of its own for {entity}", f"a pointer to record {start}")
            entity.data = b"".join([record[:-8] for record in parameters.records[start - 1 : stop - 1]])
            entity.line = parameters.lines[start - 1]
        self._open: list[Entity] = []
        self._matrices: dict[int, Array] = {}
        self._patches = self._numbers = self._segments = 0

    def at(self, owner: Entity, index: int, *kinds: int) -> Entity:
        """The entity that a parameter points to, which must be of one of the kinds if any are given."""
        return self._pointed_to(owner, owner.whole(index), kinds)

    def _pointed_to(self, owner: Entity, pointer: int, kinds: tuple[int, ...]) -> Entity:
        if (found := self.entities.get(pointer)) is None:
            raise ValueError(f"expected a pointer to an entity in {owner}, found {pointer:.15g}")
        if kinds and found.kind not in kinds:
            raise ValueError(f"expected {owner} to point to type {' or '.join(map(str, kinds))}, found {found}")
        return found

    def matrix(self, entity: Entity) -> Array | None:
        """(4, 4), from the entity's own space to that of whatever uses it. None if it is not moved."""
        return self.matrix_at(entity, entity.matrix)

    def matrix_at(self, owner: Entity, pointer: int) -> Array | None:
        if pointer and pointer not in self._matrices:
            source = self._pointed_to(owner, pointer, (_MATRIX,))
            with self.inside(source):
                own, outer = np.append(source.reals(1, 12), (0, 0, 0, 1)).reshape(4, 4), self.matrix(source)
            self._matrices[pointer] = own if outer is None else outer @ own
        return self._matrices.get(pointer)

    @contextmanager
    def inside(self, entity: Entity) -> Iterator[None]:
        """Guard the conversion of an entity that is made of others."""
        if entity in self._open:
            raise cycle(entity)
        if len(self._open) == _DEEPEST:
            raise PastLimit(entity.line, f"expected entities nested at most {_DEEPEST} deep (the limit), found more")
        self._open.append(entity)
        try:
            yield
        finally:
            self._open.pop()

    def reserve_patches(self, count: int, numbers_each: int, entity: Entity) -> None:
        self._patches, self._numbers = self._patches + count, self._numbers + count * numbers_each
        check_size(self._patches, self._numbers, entity.line)

    def reserve_segments(self, count: int, entity: Entity) -> None:
        """Every use counts, of a face too, since a short file can use a long curve or a large shell many times."""
        self._segments += count
        if self._segments > _MOST_USES:
            raise PastLimit(entity.line, f"expected at most {_MOST_USES:,} segments and faces (the limit), found more")


def cycle(entity: Entity) -> Refusal:
    return Refusal(entity.line, f"{entity} is a part of itself: the file has a cycle of references")


def moved(points: Array, matrix: Array | None) -> Array:
    """Points (..., 3), or homogeneous (..., 4), under a matrix (4, 4)."""
    if matrix is None:
        return points
    return points @ matrix.T if points.shape[-1] == 4 else points @ matrix[:3, :3].T + matrix[:3, 3]
