"""The items of a representation as bodies: one for each solid or closed shell, and one for all the other faces."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ....core import MAX_PATCHES
from ...errors import PastLimit, Refusal
from ..model import Body, Colour, Entry
from ..voids import bodies_of
from .colours import Colours
from .exchange import Entity
from .faces import FACES, Faces
from .syntax import Value

SOLIDS = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP")
SETS = ("SHELL_BASED_SURFACE_MODEL", "FACE_BASED_SURFACE_MODEL", "GEOMETRIC_SET")
_SHELLS = ("CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET", "CONNECTED_FACE_SUB_SET")
_ORIENTED = ("ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL", "ORIENTED_FACE")
#: Surfaces without an end, which are in a set only for reference, as datum planes are
_ENDLESS = ("PLANE", "CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "SURFACE_OF_LINEAR_EXTRUSION")
#: Words in the names of solids that are not given by their faces
_OTHER_SOLIDS = ("SOLID", "TESSELLATED_SHELL", "TRIANGULATED_")


class Shape(NamedTuple):
    body: Body
    #: The items that it is made from, the innermost first
    labels: tuple[str, ...]


class Bodies:
    def __init__(self, colours: Colours) -> None:
        self.colours = colours
        #: The items that are neither curves nor points, and cannot be read
        self.left_out: dict[str, Entity] = {}
        #: Why each item that is missing or damaged cannot be read, with its line
        self.damage: dict[str, int | None] = {}
        #: The labels of the solids and sets that were met, and of the faces that are in a faceted solid
        self.met: set[str] = set()
        self.facets: set[str] = set()
        self._readers: dict[float, Faces] = {}
        self._closed: dict[tuple[str, float], list[Body]] = {}
        self._count = 0

    def shapes(self, items: list[Entity], angle: float, taken: set[str]) -> list[Shape]:
        """`taken` has the faces that the part has already, which a second representation of it may name again."""
        faces = self._readers.setdefault(angle, Faces(angle))
        found, loose = [], list[Entry]()
        for item, holders in self._members(items, ()):
            if item.label in taken:
                continue
            if item.is_a(*SOLIDS, "CLOSED_SHELL", "ORIENTED_CLOSED_SHELL"):
                if (key := (item.label, angle)) not in self._closed:
                    self._closed[key] = self._solid(item, faces)
                for body in self._closed[key]:
                    found.append(Shape(body, (item.label, *holders)))
                    item.file.spend(item.label, len(body.entries))
                    taken.update([item.label], (entry.label for entry in body.entries))
            else:
                colour = next(filter(None, map(self.colours.of, holders)), None)
                loose += self._entries(item, faces, True, colour)
        loose = list({entry.label: entry for entry in loose if entry.label not in taken}.values())
        taken.update(entry.label for entry in loose)
        return [shape for shape in (*found, Shape(Body(loose), ())) if shape.body.entries]

    def items_of(self, holder: Entity) -> list[Entity]:
        """Those of a representation or a set. One that is missing or damaged does not cost it the others."""
        found = []
        for value in holder.items(1):
            try:
                found.append(holder.follow(value))
            except PastLimit:
                raise
            except Refusal as refusal:
                self.damage.setdefault(refusal.cause, refusal.line)
        return found

    def _members(self, items: list[Entity], holders: tuple[str, ...]) -> Iterator[tuple[Entity, tuple[str, ...]]]:
        """The solids, shells, faces and surfaces among some items, each with the sets that it is in."""
        for item in items:
            self.met.add(item.label)
            if item.is_a(*SETS):
                with item.file.inside(item.label):
                    members = list(self._members(self.items_of(item), (item.label, *holders)))
                yield from members
            elif item.is_a(*SOLIDS, *_SHELLS, *_ORIENTED, *FACES):
                yield item, holders
            elif any(word in item.kind for word in _OTHER_SOLIDS):
                self.left_out[item.label] = item
            elif _is_surface(item) and not item.is_a(*_ENDLESS):
                yield item, holders

    def _solid(self, solid: Entity, faces: Faces) -> list[Body]:
        outer = self._member(solid, solid.value(1) if solid.is_a(*SOLIDS) else solid.label, faces, True, None)
        shells = solid.items(2) if solid.is_a("BREP_WITH_VOIDS") else []
        voids = [self._member(solid, shell, faces, True, None) for shell in shells]
        if solid.is_a("FACETED_BREP"):
            self.facets.update(entry.label for shell in (outer, *voids) for entry in shell)
        return bodies_of(outer, voids)

    def _entries(self, item: Entity, faces: Faces, forward: bool, colour: Colour | None) -> list[Entry]:
        """The faces of a shell, or one face."""
        colour = self.colours.of(item.label) or colour
        if item.is_a(*_ORIENTED):
            with item.file.inside(item.label):
                return self._entries(item.ref(-2), faces, forward == item.flag(-1), colour)
        if item.is_a(*_SHELLS):
            with item.file.inside(item.label):
                return [entry for value in item.items(1) for entry in self._member(item, value, faces, forward, colour)]
        self._count += 1
        if self._count > MAX_PATCHES:
            raise PastLimit(item.line, f"expected at most {MAX_PATCHES:,} faces (the limit), found more")
        return [Entry(faces.face(item, forward), item.label, item.line, colour, item.name())]

    def _member(self, shell: Entity, value: Value, faces: Faces, forward: bool, colour: Colour | None) -> list[Entry]:
        """A face or shell that is missing or damaged does not cost what holds it the others."""
        try:
            return self._entries(shell.follow(value), faces, forward, colour)
        except PastLimit:
            raise
        except Refusal as refusal:
            label = value[:40] if isinstance(value, str) and value[0] == "#" else shell.label
            return [Entry(refusal.cause, label, refusal.line or shell.line, colour)]


def _is_surface(item: Entity) -> bool:
    return any(
        (kind.endswith(("_SURFACE", "_SURFACE_WITH_KNOTS")) and "_ON_" not in kind) or kind.startswith("SURFACE_OF_")
        for kind in item.parts
    )
