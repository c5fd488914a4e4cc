"""Parts that hold faces and other parts. They are counted as they grow, and placed at the end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from ....core import MAX_COORDINATE, MAX_PATCHES, Array
from ....core.faces import Face
from ....core.trimming import Piecewise
from ...errors import PastLimit, expected
from ...parsed import check_patch_count
from ..model import Body, Colour, Entry, Instance
from .file import Entity


@dataclass(eq=False)
class Part:
    name: str = ""
    colour: Colour | None = None
    #: Whether each use of it is an occurrence of its own, even if it has no name
    distinct: bool = False
    matrix: Array | None = None  # (4, 4)
    entries: list[Entry] = field(default_factory=list)
    members: list[tuple[Part, Array | None]] = field(default_factory=list)
    #: With those of its members, each time that they are used. A trimmed face counts as one patch.
    patches: int = 0
    placements: int = 1

    @cached_property
    def body(self) -> Body:
        return Body(self.entries)

    def fill(self, entries: Sequence[Entry], source: Entity) -> None:
        self.entries += entries
        self.patches += sum(_least_patches(entry.face) for entry in entries)
        check_patch_count(self.patches, source.line)

    def hold(self, member: Part, matrix: Array | None, source: Entity) -> None:
        if member.patches:
            self.members.append((member, matrix))
            self.patches, self.placements = self.patches + member.patches, self.placements + member.placements
            check_patch_count(self.patches, source.line)
            if self.placements > MAX_PATCHES:
                raise PastLimit(source.line, f"expected at most {MAX_PATCHES:,} instances (the limit), found more")

    def instances(self, matrix: Array) -> Iterator[Instance]:
        """In the file's order. The innermost name and colour count, and a body that is in no part is one."""
        numbers = count(1)
        waiting: list[tuple[Part, Array, str, int, Colour | None]] = [(self, matrix, "", 0, None)]
        while waiting:
            part, matrix, name, occurrence, colour = waiting.pop()
            matrix = matrix if part.matrix is None else matrix @ part.matrix
            name, colour = part.name or name, part.colour or colour
            occurrence = next(numbers) if part.name or part.distinct else occurrence
            if part.entries:
                if not (np.abs(matrix).max() <= MAX_COORDINATE and np.linalg.det(matrix)):
                    raise expected(part.entries[0].line, "a matrix that can place this face", "a flat or a vast one")
                yield Instance(part.body, matrix, name, occurrence or next(numbers), colour)
            for member, own in reversed(part.members):
                waiting.append((member, matrix if own is None else matrix @ own, name, occurrence, colour))


def _least_patches(face: Face | str) -> int:
    if isinstance(face, Face) and isinstance(face.support, Piecewise) and not face.loops and not face.trims:
        return len(face.support.nets)
    return 1
