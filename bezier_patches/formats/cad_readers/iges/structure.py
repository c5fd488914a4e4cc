"""Find what stands at the top of a file, and gather its faces into parts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ....core.faces import Face
from ...errors import Refusal
from ..model import Entry
from .file import Entity, File, colour_of, cycle, name_of
from .geometry import ENDLESS, OFFSET, PLANE, SURFACES, Curves, Mover, Surfaces, turned_over
from .parts import Part
from .shells import FACE, Topology
from .trimmed import ASSOCIATIVITY, BOUNDED, PERFORATED, TRIMMED, Trimmer

_ASSEMBLY, _SOLID, _DEFINITION, _INSTANCE, _SOLID_INSTANCE, _SHELL = 184, 186, 308, 408, 430, 514
_GROUP_FORMS = (1, 7, 14, 15)
#: The parameter that points to a face's surface
_SURFACE_AT = {BOUNDED: 2, TRIMMED: 1, FACE: 1, OFFSET: 5}


class Structure:
    def __init__(self, file: File) -> None:
        self._file, self._mover, curves = file, Mover(file), Curves(file)
        sources = file, curves, Surfaces(file, curves), self._mover
        self._trimmer, self._topology = Trimmer(*sources), Topology(*sources)
        self._parts: dict[Entity, Part] = {}
        self._entries: dict[Entity, Entry] = {}
        self._members = {each: self._listed(each) for each in file.entities.values() if _is_holder(each)}

    def model(self) -> Part:
        candidates = [each for each in self._file.entities.values() if _is_holder(each) or _is_face(each)]
        used = {each: self._used_by(each) for each in candidates}
        try:
            order = [each for each in TopologicalSorter(used).static_order() if each in self._members]
        except CycleError as error:
            raise cycle(error.args[1][0]) from None
        held = {member for each in candidates if not _is_group(each) for member in used[each]}
        # A group only mentions its members, so what several mention is still there once.
        for group in filter(_is_group, candidates):
            self._members[group] = [each for each in dict.fromkeys(self._members[group]) if each not in held]
            held.update(self._members[group])
        for holder in order:
            with _refusing(holder):
                self._parts[holder] = self._part(holder)
        tops = [each for each in candidates if each not in held]
        model = self._gathered(Part(), [each for each in tops if not each.dependent and each.kind != _DEFINITION])
        # Some writers flag every surface as dependent, or never place what they define.
        return model if model.patches else self._gathered(Part(), tops)

    def _listed(self, holder: Entity) -> list[Entity]:
        file = self._file
        with _refusing(holder):
            if holder.kind == _SOLID:
                return [file.at(holder, k, _SHELL) for k in (1, *range(4, 4 + 2 * holder.count(3), 2))]
            if holder.kind == _SHELL:
                return [file.at(holder, 2 + 2 * k, FACE) for k in range(holder.count(1))]
            if holder.kind in (_INSTANCE, _SOLID_INSTANCE):
                return [file.at(holder, 1)]
            first = 4 if holder.kind == _DEFINITION else 2
            # An entity that was deleted may still be listed.
            listed = (file.entities.get(holder.whole(first + k)) for k in range(holder.count(first - 1)))
            return [each for each in listed if each is not None]

    def _used_by(self, entity: Entity) -> list[Entity]:
        with suppress(ValueError):
            if entity.kind in _SURFACE_AT:
                return [self._file.at(entity, _SURFACE_AT[entity.kind])]
            if (entity.kind, entity.form) == (ASSOCIATIVITY, PERFORATED):
                return [self._file.at(entity, 3 + k) for k in range(1 + entity.count(2))]
        return self._members.get(entity, [])

    def _part(self, holder: Entity) -> Part:
        file, members = self._file, self._members[holder]
        distinct = holder.kind in (_INSTANCE, _SOLID_INSTANCE)
        part = Part(name_of(file, holder), colour_of(file, holder), distinct)
        if holder.kind == _SHELL:
            part.fill(self._shell(holder, True), holder)
        elif holder.kind == _SOLID:
            flags = (holder.whole(k) for k in (2, *range(5, 3 + 2 * len(members), 2)))
            for shell, forward in zip(members, flags, strict=True):
                part.fill(self._shell(shell, bool(forward), in_place=True), holder)
        elif holder.kind == _ASSEMBLY:
            for k in range(2, 2 + holder.count(1)):
                inner = self._gathered(Part(distinct=True), [file.at(holder, k)])
                part.hold(inner, file.matrix_at(holder, holder.whole(k + holder.count(1))), holder)
        else:
            self._gathered(part, members)
        if holder.kind == _INSTANCE:
            part.matrix = np.diag([*[holder.real(5) or 1.0] * 3, 1.0])
            part.matrix[:3, 3] = holder.reals(2, 3)
        if (matrix := file.matrix(holder)) is not None:
            part.matrix = matrix if part.matrix is None else matrix @ part.matrix
        return part

    def _gathered(self, part: Part, members: list[Entity]) -> Part:
        """Faces and plain shells are the part's own, and may weld.

        So are plain groups of faces beside those. A group of nothing but groups is how writers keep solids apart.
        """
        loose = any(_is_face(member) or member.kind == _SHELL for member in members)
        for member in members:
            if _is_face(member):
                part.fill([self._entry(member)], member)
            elif inner := self._parts.get(member):
                plain = inner.matrix is None and not inner.name and not inner.members
                if plain and (member.kind == _SHELL or (loose and _is_group(member))):
                    self._file.reserve_segments(len(inner.entries), member)
                    part.fill([each._replace(colour=each.colour or inner.colour) for each in inner.entries], member)
                else:
                    part.hold(inner, None, member)
        return part

    def _shell(self, shell: Entity, forward: bool, *, in_place: bool = False) -> list[Entry]:
        """Its matrix is left to its part, unless the faces are wanted in place."""
        entries, colour = [], colour_of(self._file, shell)
        for k, member in enumerate(self._members[shell]):
            entry = self._entry(member)
            if isinstance(face := entry.face, Face):
                self._file.reserve_segments(1 + sum(map(len, face.loops)), shell)
                face = face if bool(shell.whole(3 + 2 * k)) == forward else turned_over(face)
                face = self._mover.face(face, shell) if in_place else face
            entries.append(entry._replace(face=face, colour=entry.colour or colour))
        return entries

    def _entry(self, entity: Entity) -> Entry:
        """A face that has no name or colour takes its surface's."""
        if entity not in self._entries:
            face: Face | str
            try:
                face = self._topology.face(entity) if entity.kind == FACE else self._trimmer.face(entity)
            except ValueError as error:
                face = str(error)
            sources = [entity, *self._used_by(entity)[:1]]
            colour = next(filter(None, (colour_of(self._file, each) for each in sources)), None)
            name = next(filter(None, (name_of(self._file, each) for each in sources)), "")
            self._entries[entity] = Entry(face, f"entity {entity.number}", entity.line, colour, name)
        return self._entries[entity]


def _is_group(entity: Entity) -> bool:
    return entity.kind == ASSOCIATIVITY and entity.form in _GROUP_FORMS


def _is_holder(entity: Entity) -> bool:
    return entity.kind in (_ASSEMBLY, _SOLID, _DEFINITION, _INSTANCE, _SOLID_INSTANCE, _SHELL) or _is_group(entity)


def _is_face(entity: Entity) -> bool:
    """A surface without end is there for construction, or to clip a view."""
    if entity.kind == PLANE:
        with suppress(ValueError):
            return entity.form >= 0 and entity.whole(5) != 0
    if entity.kind == ASSOCIATIVITY:
        return entity.form == PERFORATED
    return entity.kind in _SURFACE_AT or (entity.kind in SURFACES and entity.kind not in ENDLESS)


@contextmanager
def _refusing(entity: Entity) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise Refusal(entity.line, str(error)) from None
