"""Objects as the file defines them. They get their shape at an instance, whose basis and trim they inherit."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache
from math import inf
from typing import NamedTuple

from ....core import Array
from ...errors import PastLimit
from ...parsed import TRIMS
from ..collecting import Collection, refusing
from .flow import DEEPEST, Repeats
from .instances import Object
from .patches import BEZIER, nurbs_surface, uniform_nets
from .requests import Request
from .state import Shaping, State
from .trims import TrimmedSurface, Trims, has_loops


class _Use(NamedTuple):
    content: Request | Definition
    state: State
    line: int


class Definition:
    """The primitives and instances of a world or an object."""

    def __init__(self) -> None:
        self.uses: list[_Use] = []
        self.depth = 0
        #: The greatest detail of its contents, if all are levels of a model that an instance's Detail names
        self.detail: float | None = -inf

    def add(self, content: Request | Definition, state: State, line: int) -> None:
        if isinstance(content, Definition):
            if not content.uses:
                return
            if content.depth >= DEEPEST:
                raise PastLimit(line, f"expected instances at most {DEEPEST} deep (the limit), found deeper ones")
            self.depth = max(self.depth, content.depth + 1)
            if state.detail is None and state.model is not None:
                state = state._replace(detail=content.detail)
        if self.detail is not None:
            self.detail = None if state.detail is None or state.model is not None else max(self.detail, state.detail)
        self.uses.append(_Use(content, state, line))


class Shaper:
    """Makes each object and each primitive once for every set of attributes that it is used with."""

    def __init__(self, found: Collection, repeats: Repeats, *, trim: bool) -> None:
        self._found, self._repeats = found, repeats
        self._trims = Trims() if trim else None
        self._has_loops = cache(has_loops)
        self._made: dict[tuple[Request | Definition, Shaping], Array | TrimmedSurface | Object] = {}
        self._finest: dict[Definition, list[_Use]] = {}
        self.objects: list[Object] = []

    def shaped(self, definition: Definition, outer: Shaping) -> Object:
        if definition in self._finest:
            self._repeats.spend(len(definition.uses), definition.uses[0].line)
        else:
            self._finest[definition] = self._without_coarse_levels(definition.uses)
        made = Object()
        for content, state, line in self._finest[definition]:
            key = content, state.shaping.within(outer)
            if key not in self._made:
                with refusing(line):
                    self._made[key] = self._make(*key)
            made.add(self._made[key], state, line)
        return made

    def _make(self, content: Request | Definition, shaping: Shaping) -> Array | TrimmedSurface | Object:
        if isinstance(content, Definition):
            self.objects.append(made := self.shaped(content, shaping))
            return made
        self._repeats.spend(content.cost, content.line)
        if content.name != "NuPatch":
            return uniform_nets(content.rewound(), shaping.bases or (BEZIER, BEZIER), self._found)
        surface = nurbs_surface(content.rewound(), self._found)
        if shaping.trim and self._has_loops(shaping.trim):
            if self._trims:
                return TrimmedSurface(surface, self._trims.read(shaping.trim), bool(shaping.outside))
            self._found.omitted[TRIMS].append(content.line)
        return surface.nets

    def _without_coarse_levels(self, uses: list[_Use]) -> list[_Use]:
        finest: dict[Hashable, float] = {}
        for _, state, _ in uses:
            if state.detail is not None:
                finest[state.model] = max(state.detail, finest.get(state.model, state.detail))
        kept = []
        for use in uses:
            if use.state.detail is None or use.state.detail == finest[use.state.model]:
                kept.append(use)
            else:
                self._found.omitted["coarser levels of detail"].append(use.line)
        return kept
