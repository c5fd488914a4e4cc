"""Objects that hold nets and instances of other objects. They are counted as they grow, and expanded at the end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core import Array
from ...errors import PastLimit
from ..collecting import Collection, check_size, refusing
from .state import State
from .trims import Trim, TrimmedSurface

#: Every copy of a trimmed surface is trimmed by itself. This limits their spans and trim segments together.
_MOST_RETRIMMED = 100_000


class Placements(NamedTuple):
    matrices: Array  # (K, 4, 4)
    inside: Array  # (K,) whether the file turns it inside out
    names: Array  # (K,)
    first: Array  # (K,) the index of its first patch


class _Part(NamedTuple):
    content: Array | TrimmedSurface | Object
    state: State
    first: int
    line: int


class Object:
    def __init__(self) -> None:
        self.parts: list[_Part] = []
        self.patches = self.numbers = self.depth = 0
        self.placements: list[Placements] = []

    def add(self, content: Array | TrimmedSurface | Object, state: State, line: int) -> None:
        if isinstance(content, Object):
            patches, numbers, depth = content.patches, content.numbers, content.depth + 1
        elif isinstance(content, TrimmedSurface):
            # It holds the place of one patch until it is trimmed.
            patches, numbers, depth = 1, content.surface.nets.size, 0
        else:
            patches, numbers, depth = len(content), content.size, 0
        if not patches:
            return
        self.parts.append(_Part(content, state, self.patches, line))
        self.patches, self.numbers, self.depth = self.patches + patches, self.numbers + numbers, max(self.depth, depth)
        check_size(self.patches, self.numbers, line)


def expand(world: Object, objects: Sequence[Object], found: Collection) -> None:
    """All instances of an object are made at once, after those of every object that can hold it."""
    world.placements.append(Placements(np.eye(4)[None], np.zeros(1, bool), np.array([""], object), np.zeros(1, int)))
    trimmed = _Trimmed(found)
    for holder in (world, *sorted(objects, key=lambda each: -each.depth)):
        if not holder.placements:
            continue
        outer = Placements(*map(np.concatenate, zip(*holder.placements, strict=True)))
        holder.placements = []
        for part in holder.parts:
            with refusing(part.line):
                at = _within(part, outer)
                if isinstance(part.content, Object):
                    part.content.placements.append(at)
                elif isinstance(part.content, TrimmedSurface):
                    trimmed.add(part.content, at, part.line)
                else:
                    count = len(part.content)
                    patches = (at.first[:, None] + np.arange(count)).ravel()
                    found.add(_placed(part.content, at), part.line, at.names.repeat(count), patches)


def _within(part: _Part, outer: Placements) -> Placements:
    """Where a part stands in every instance of its object. Its own name and orientation go before theirs."""
    state, count = part.state, len(outer.first)
    names = np.full(count, state.name, object) if state.name else outer.names
    inside = np.full(count, state.inside) if state.oriented else outer.inside ^ state.inside
    return Placements(state.matrix @ outer.matrices, inside, names, outer.first + part.first)


class _Trimmed:
    """Trimmed surfaces are placed before they are trimmed, so that the tolerance holds in the world."""

    def __init__(self, found: Collection) -> None:
        self._found, self._repeated = found, 0
        self._seen: set[Trim] = set()

    def add(self, content: TrimmedSurface, at: Placements, line: int) -> None:
        nets, trim = content.surface.nets, content.trim
        self._repeated += (len(at.first) - (trim not in self._seen)) * (len(nets) + trim.size)
        self._seen.add(trim)
        if self._repeated > _MOST_RETRIMMED:
            wanted = f"repeated trims of at most {_MOST_RETRIMMED:,} spans and segments (the limit)"
            raise PastLimit(line, f"expected {wanted}, found more; the file can be read without trimming")
        copies = np.split(_placed(nets, at), len(at.first))
        for copy, turned, name, first in zip(copies, _turned(at), at.names, at.first.tolist(), strict=True):
            surface, loops = content.placed(copy, turned)
            regions = [loops] if loops else []
            self._found.add_trimmed(
                surface, regions, line, name, outside=content.outside, patch=first, faults=trim.faults
            )


def _turned(at: Placements) -> Array:
    """(K,) whether u must be reversed. A mirror would turn the outside in."""
    return at.inside ^ (np.linalg.slogdet(at.matrices)[0] < 0)


def _placed(nets: Array, at: Placements) -> Array:
    """(P, m + 1, n + 1, D) -> (K P, m + 1, n + 1, D), or with weights if a matrix is projective."""
    affine = nets.shape[3] == 3 and (at.matrices[:, :, 3] == (0, 0, 0, 1)).all()
    rows = at.matrices[:, None, None, None, :, : 3 if affine else 4]
    # Not a matrix product, whose rounding can differ from point to point and so part equal ones.
    moved = nets[..., 0, None] * rows[..., 0, :]
    for k in (1, 2, 3):
        moved += rows[..., k, :] * (nets[..., k, None] if k < nets.shape[3] else 1)
    turned = _turned(at)
    moved[turned] = moved[turned, :, ::-1]
    return moved.reshape(-1, *moved.shape[2:])
