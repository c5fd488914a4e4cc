"""A file's entities, their parameters, and the matrices that place them.

Parameters are numbered from 1, as in the standard. What is wrong with one entity is a ValueError, which costs only the
faces that use it. What is wrong with the file is a refusal.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from math import isfinite

import numpy as np

from .....core import MAX_PATCHES, Array
from ....errors import PastLimit, Refusal, expected, quoted
from ....parsed import check_size
from .records import Delimiters, delimiters, fields, sections

_MATRIX = 124
#: Curves, surfaces and matrices that are made of others, one inside the next
_DEEPEST = 64
_EXPONENTS = bytes.maketrans(b"Dd", b"Ee")


class Entity:
    def __init__(self, number: int, first: bytes, second: bytes, line: int, marks: Delimiters) -> None:
        #: What pointers to it say
        self.number = number
        try:
            columns = (first[:8], first[8:16], first[48:56], second[16:24], second[32:40], first[66:68])
            values = [int(column.strip() or 0) for column in columns]
        except ValueError:
            raise expected(line, "whole numbers in a directory entry", quoted(b" ".join(first.split()))) from None
        self.kind, self.start, self.matrix, self.colour, self.form, status = values
        #: Whether the file says that it exists only as a part of another
        self.dependent = bool(status & 1)
        self.label, self.subscript = second[56:-8].strip(), second[-8:].strip(b" 0")
        self.line, self.data, self._marks = line, b"", marks

    def __str__(self) -> str:
        return f"entity {self.number} (type {self.kind})"

    @cached_property
    def fields(self) -> list[bytes | str]:
        return fields(self.data, self._marks)

    @cached_property
    def _values(self) -> array[float]:
        """A string or an empty field counts as 0."""
        spelt = self.data.partition(self._marks.end)[0].translate(_EXPONENTS, b" ")
        try:
            values = list(map(float, spelt.split(self._marks.field)))
        except ValueError:
            values = list(map(number, self.fields))
        if values[0] != self.kind:
            raise ValueError(f"expected the parameters of {self}, found those of type {values[0]:g}")
        if not isfinite(sum(values)):
            raise ValueError(f"expected finite numbers in {self}, found others")
        return array("d", values)

    def real(self, index: int) -> float:
        return self._values[index] if index < len(self._values) else 0.0

    def whole(self, index: int) -> int:
        if (value := self.real(index)) % 1:
            raise ValueError(f"expected a whole number as parameter {index} of {self}, found {value:g}")
        return int(value)

    def count(self, index: int) -> int:
        """A number of things that the entity goes on to list."""
        if not 0 <= (count := self.whole(index)) <= len(self._values):
            raise ValueError(f"expected a count that fits as parameter {index} of {self}, found {count:.15g}")
        return count

    def reals(self, index: int, count: int) -> Array:
        """A writer may leave out the last few, if they are 0."""
        values = np.frombuffer(self._values[index : index + count])
        if count - len(values) > 3:
            raise ValueError(f"expected {index + count - 1} parameters in {self}, found {len(self._values) - 1}")
        return values if len(values) == count else np.append(values, np.zeros(count - len(values)))

    def string(self, index: int) -> str:
        return next((field.strip() for field in self.fields[index : index + 1] if isinstance(field, str)), "")


def number(field: bytes | str) -> float:
    if isinstance(field, str):
        return 0.0
    try:
        return float(field.translate(_EXPONENTS, b" ") or 0)
    except ValueError:
        raise ValueError(f"expected a number, found {quoted(field.strip())}") from None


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
        """Every use of a curve counts, since a short file can use a long one many times."""
        self._segments += count
        if self._segments > 4 * MAX_PATCHES:
            raise PastLimit(entity.line, f"expected at most {4 * MAX_PATCHES:,} curve segments (the limit), found more")


def cycle(entity: Entity) -> Refusal:
    return Refusal(entity.line, f"{entity} is a part of itself: the file has a cycle of references")


def moved(points: Array, matrix: Array | None) -> Array:
    """Points (..., 3), or homogeneous (..., 4), under a matrix (4, 4)."""
    if matrix is None:
        return points
    return points @ matrix.T if points.shape[-1] == 4 else points @ matrix[:3, :3].T + matrix[:3, 3]
