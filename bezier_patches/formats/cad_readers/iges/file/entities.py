"""An entity and its parameters.

Parameters are numbered from 1, as in the standard. What is wrong with one entity is a ValueError, which costs only the
faces that use it. What is wrong with the file is a refusal.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from functools import cached_property
from math import isfinite
from typing import Generic, TypeVar

import numpy as np

from .....core import Array
from ....errors import expected, quoted
from .records import Delimiters, fields

_Result = TypeVar("_Result")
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
        self.line, self.data, self._marks, self._fault = line, b"", marks, ""

    def __str__(self) -> str:
        return f"entity {self.number} (type {self.kind})"

    @cached_property
    def _fields(self) -> list[bytes | str]:
        return fields(self.data, self._marks)

    def last_fields(self, count: int) -> Sequence[bytes | str]:
        """Without the cost of splitting all of a large surface."""
        if b"H" in self.data:
            return self._fields[-count:]
        return self.data.partition(self._marks.end)[0].rsplit(self._marks.field, count)[1:]

    @cached_property
    def _values(self) -> array[float]:
        if not self._fault:
            try:
                return self._parsed()
            except ValueError as error:
                self._fault = str(error)
        raise ValueError(self._fault)

    def _parsed(self) -> array[float]:
        """A string or an empty field counts as 0."""
        spelt = self.data.partition(self._marks.end)[0].translate(_EXPONENTS, b" ")
        try:
            values = list(map(float, spelt.split(self._marks.field)))
        except ValueError:
            values = list(map(number, self._fields))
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
        return next((field.strip() for field in self._fields[index : index + 1] if isinstance(field, str)), "")


def number(field: bytes | str) -> float:
    if isinstance(field, str):
        return 0.0
    try:
        return float(field.translate(_EXPONENTS, b" ") or 0)
    except ValueError:
        raise ValueError(f"expected a number, found {quoted(field.strip())}") from None


class Once(Generic[_Result]):
    """A conversion that is done once for each entity, even if it fails."""

    def __init__(self, convert: Callable[[Entity], _Result]) -> None:
        self._convert = convert
        self._results: dict[Entity, _Result] = {}
        self._faults: dict[Entity, str] = {}

    def __call__(self, entity: Entity) -> _Result:
        if entity not in self._results and entity not in self._faults:
            try:
                self._results[entity] = self._convert(entity)
            except ValueError as error:
                self._faults[entity] = str(error)
        if entity in self._faults:
            raise ValueError(self._faults[entity])
        return self._results[entity]
