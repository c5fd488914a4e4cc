"""A file's products and representations as parts, and the links that place one part in another."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....core import Array
from ...errors import Refusal
from .exchange import Entity, Exchange
from .placements import Units, matrix, units_of

_DEFINITIONS = ("PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
_PLACED = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION"
#: Representations of annotations, which may show the part again
_NOT_SHAPES = ("DRAUGHTING_MODEL", "SHAPE_REPRESENTATION_WITH_PARAMETERS")


@dataclass(eq=False)
class Part:
    label: str
    #: None for a shape that is no product, and so belongs to the part that it is placed in
    name: str | None
    representations: dict[str, Entity] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)


class Link(NamedTuple):
    part: Part
    #: (4, 4), which moves by metres
    matrix: Array
    #: The entities that make the link, which a style may name
    labels: tuple[str, ...]


class Parts:
    def __init__(self, file: Exchange) -> None:
        self.file = file
        self.parts: dict[str, Part] = {}
        self._owners: dict[str, Part] = {}
        self._units: dict[str, Units] = {}
        self._items: dict[str, set[str]] = {}
        #: The representations that are further shapes of the same part as each
        self._related: dict[str, list[Entity]] = defaultdict(list)
        stated = map(self._context, file.every("GLOBAL_UNIT_ASSIGNED_CONTEXT"))
        #: For a representation that has no units of its own
        self.default = next((units for units in stated if units.length), Units())

        usages = {each.as_label(each.value(0)): each for each in file.every("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")}
        placings = []
        for relation in file.every("SHAPE_REPRESENTATION_RELATIONSHIP", _PLACED):
            if relation.is_a(_PLACED) or relation.label in usages:
                placings.append(relation)
            elif all(isinstance(each, str) and each in file.texts for each in relation.values[2:4]):
                a, b = relation.ref(2), relation.ref(3)
                self._related[a.label].append(b)
                self._related[b.label].append(a)
        self._read_products()
        for relation in placings:
            self._place(relation, usages.get(relation.label))
        if not any(part.name is not None for part in self.parts.values()):
            for each in file.every(*(kind for kind in file.kinds() if kind.endswith("SHAPE_REPRESENTATION"))):
                if each.kind != "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION":
                    self._owner(each)
        self._read_mapped_items()

    def units(self, representation: Entity) -> Units:
        found = Units() if representation.value(2) == "$" else self._context(representation.ref(2))
        return found._replace(length=found.length or self.default.length)

    def _context(self, context: Entity) -> Units:
        if context.label not in self._units:
            self._units[context.label] = units_of(context)
        return self._units[context.label]

    def _read_products(self) -> None:
        """A product's shape may be stated for itself, for an aspect of it, or for the use of a part in it."""
        further = []
        for stated in self.file.every("SHAPE_DEFINITION_REPRESENTATION"):
            # A damaged one costs only its own shape, and any solid that is then left out is reported.
            with suppress(Refusal):
                subject, shape = stated.ref(0), stated.ref(1)
                subject = subject.ref(2) if subject.is_a("PRODUCT_DEFINITION_SHAPE", "PROPERTY_DEFINITION") else subject
                if subject.is_a(*_DEFINITIONS):
                    self._own(self._product(subject), shape)
                elif subject.is_a("SHAPE_ASPECT") and (whole := subject.ref(2)).is_a("PRODUCT_DEFINITION_SHAPE"):
                    further.append((whole.as_label(whole.value(2)), shape))
                elif subject.is_a("NEXT_ASSEMBLY_USAGE_OCCURRENCE"):
                    further.append((subject.as_label(subject.value(3)), shape))
        products = set(self._owners)
        for part in self.parts.values():
            self._gather(part, products)
        # These come last, since they may name faces that a solid of the part already has.
        for label, shape in further:
            if label in self.parts and shape.label not in products and not shape.is_a(*_NOT_SHAPES):
                self._own(self.parts[label], shape)

    def _product(self, definition: Entity) -> Part:
        if definition.label not in self.parts:
            part = self.parts[definition.label] = Part(definition.label, "")
            with suppress(Refusal):
                product = definition.ref(2).ref(2)
                part.name = product.name(1) or product.name(0)
        return self.parts[definition.label]

    def _own(self, part: Part, representation: Entity) -> None:
        part.representations[representation.label] = representation
        self._owners.setdefault(representation.label, part)

    def _gather(self, part: Part, others: set[str]) -> None:
        """Add the representations that are related to a part's, short of those that other products state."""
        queue = list(part.representations)
        for label in queue:
            self.file.spend(label, 10 * len(self._related[label]))
            for each in self._related[label]:
                if each.label not in part.representations and each.label not in others and not each.is_a(*_NOT_SHAPES):
                    self._own(part, each)
                    queue.append(each.label)

    def _owner(self, representation: Entity) -> Part:
        if representation.label not in self._owners:
            part = self.parts[representation.label] = Part(representation.label, None)
            self._own(part, representation)
            self._gather(part, set())
        return self._owners[representation.label]

    def _place(self, relation: Entity, usage: Entity | None) -> None:
        """The first representation should be the part's and the second the assembly's, but the products decide."""
        first, second = relation.ref(2), relation.ref(3)
        moved = self._transformation(relation.ref(4), first, second) if relation.is_a(_PLACED) else np.eye(4)
        child, parent, labels = self._owner(first), self._owner(second), [relation.label]
        if usage and (use := usage.ref(1).ref(2)).is_a("NEXT_ASSEMBLY_USAGE_OCCURRENCE"):
            labels += [usage.label, use.label]
            assembly, part = (self.parts.get(use.as_label(use.value(k))) for k in (3, 4))
            if assembly and part:
                if first.label in assembly.representations and second.label in part.representations:
                    moved = np.linalg.inv(moved)
                child, parent = part, assembly
        parent.links.append(Link(child, moved, tuple(labels)))

    def _transformation(self, entity: Entity, first: Entity, second: Entity) -> Array:
        if not entity.is_a("ITEM_DEFINED_TRANSFORMATION"):
            return self._matrix(entity, second)
        source, target = entity.ref(2), entity.ref(3)
        # Some programs give the two placements in the other order than their representations.
        in_order = self._has(first, source) or self._has(second, target)
        if not in_order and self._has(first, target) and self._has(second, source):
            source, target = target, source
        return self._matrix(target, second) @ np.linalg.inv(self._matrix(source, first))

    def _has(self, representation: Entity, item: Entity) -> bool:
        if representation.label not in self._items:
            self._items[representation.label] = {each for each in representation.items(1) if isinstance(each, str)}
        return item.label in self._items[representation.label]

    def _matrix(self, placement: Entity, representation: Entity) -> Array:
        return matrix(placement, self.units(representation).length or 1.0)

    def _read_mapped_items(self) -> None:
        mapped = {item.label: item for item in self.file.every("MAPPED_ITEM")}
        queue = list(self.parts.values())
        for part in queue if mapped else ():
            # A file may state one use of a part both ways.
            placed = [(link.part, link.matrix) for link in part.links]
            holders = {
                each: shape
                for shape in part.representations.values()
                for each in shape.items(1)
                if isinstance(each, str)
            }
            self.file.spend(part.label, len(holders))
            for label in (each for each in holders if each in mapped):
                source = mapped[label].ref(1)
                shape, known = source.ref(1), len(self.parts)
                child = self._owner(shape)
                queue += [child] * (len(self.parts) > known)
                moved = self._matrix(mapped[label].ref(2), holders[label])
                moved = moved @ np.linalg.inv(self._matrix(source.ref(0), shape))
                self.file.spend(label, len(placed))
                if not any(child is other and np.array_equal(moved, matrix) for other, matrix in placed):
                    part.links.append(Link(child, moved, (label,)))
