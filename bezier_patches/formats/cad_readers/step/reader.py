"""Parts in; an instance for each body in each of its places out."""

from __future__ import annotations

from itertools import count
from math import log
from typing import NamedTuple

import numpy as np

from ....core import MAX_COORDINATE, MAX_PATCHES, Array
from ...cad import UNITS
from ...errors import PastLimit, Refusal, counted, expected
from ...text import Text
from ..model import Colour, Instance, Model
from .bodies import SETS, SOLIDS, Bodies, Shape
from .colours import Colours
from .exchange import MAX_DEPTH, Exchange
from .parts import Part, Parts


class _Contents(NamedTuple):
    #: Each with its representation's label and its unit in metres
    shapes: list[tuple[Shape, str, float]]
    #: With those of the parts in it, each as often as it is placed
    faces: int
    depth: int


def parse(text: Text) -> Model:
    file = Exchange(text.raw)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
            return _Reader(file).model()
    except (ArithmeticError, np.linalg.LinAlgError):
        raise expected(None, "placements of a size that can be computed with", "others") from None


class _Reader:
    def __init__(self, file: Exchange) -> None:
        self.file, self.parts, self.colours = file, Parts(file), Colours(file)
        self.bodies = Bodies(self.colours)
        self.contents: dict[Part, _Contents] = {}
        self.instances: list[Instance] = []
        self.occurrences = count()

    def model(self) -> Model:
        parts = list(self.parts.parts.values())
        used = {link.part for part in parts for link in part.links}
        roots = [part for part in parts if self._read(part).faces and part not in used]
        roots += self._strays(alone=not roots)
        if (faces := sum(self.contents[root].faces for root in roots)) > MAX_PATCHES:
            raise _too_many(None, faces)
        self._check_surfaces(roots)
        lengths = (self.parts.units(each).length for each in roots[0].representations.values())
        unit, metres = _nearest_unit(next(lengths, self.parts.default.length))
        for root in roots:
            self._place(root, np.diag([1 / metres] * 3 + [1.0]), "", next(self.occurrences), (), None)
        return Model(self.instances, unit, self._warnings())

    def _read(self, part: Part) -> _Contents:
        """Read each part once, and count its faces before anything is placed."""
        if part not in self.contents:
            with self.file.inside(part.label):
                below = [self._read(link.part) for link in part.links]
            shapes, taken = [], set[str]()
            for label, each in part.representations.items():
                length, angle = self.parts.units(each)
                found = self.bodies.shapes(self.bodies.items_of(each), angle, taken)
                shapes += [(shape, label, length or 1.0) for shape in found]
            faces = sum(len(shape.body.entries) for shape, _, _ in shapes) + sum(each.faces for each in below)
            if faces > MAX_PATCHES:
                raise _too_many(self.file.line(part.label), faces)
            if (depth := 1 + max((each.depth for each in below), default=0)) > MAX_DEPTH:
                wanted = f"at most {MAX_DEPTH} levels of nesting (the limit)"
                raise PastLimit(self.file.line(part.label), f"expected {wanted}, found more")
            self.contents[part] = _Contents(shapes, faces, depth)
        return self.contents[part]

    def _strays(self, alone: bool) -> list[Part]:
        """If no product has a face, whatever solids and sets the file holds are the model."""
        items = self.file.every(*SOLIDS, *SETS) if alone else []
        shapes = self.bodies.shapes(items, self.parts.default.angle, set())
        if not shapes:
            return []
        part, faces = Part(items[0].label, None), sum(len(shape.body.entries) for shape in shapes)
        self.contents[part] = _Contents([(shape, "", self.parts.default.length or 1.0) for shape in shapes], faces, 1)
        return [part]

    def _check_surfaces(self, roots: list[Part]) -> None:
        shapes = (shape for contents in self.contents.values() for shape, _, _ in contents.shapes)
        if roots and any(entry.label not in self.bodies.facets for shape in shapes for entry in shape.body.entries):
            return
        for cause, line in self.bodies.damage.items():
            raise Refusal(line, cause)
        kinds, others = self.file.kinds(), list(self.bodies.left_out.values())
        if roots or any("TRIANGULATED" in kind for kind in kinds):
            found = "only facets, which are a mesh and have no curved surfaces to read"
        elif others:
            found = (
                f"only solids that are not given by their faces, such as the {others[0].kind[:80]} {others[0].label}"
            )
        elif any(kind in ("DOCUMENT_FILE", "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT") for kind in kinds):
            found = "only references to other files, which have to be read one by one"
        else:
            found = "only curves or points" if "CARTESIAN_POINT" in kinds else "no geometry"
        raise expected(None, "surfaces in a STEP file", found)

    def _place(
        self, part: Part, matrix: Array, name: str, occurrence: int, path: tuple[str, ...], colour: Colour | None
    ) -> None:
        """`path` has the links that lead to this occurrence, and `colour` is what the nearest of them gives it."""
        if part.name is not None:
            name, occurrence = part.name, next(self.occurrences)
        for shape, representation, length in self.contents[part].shapes:
            labels = (*shape.labels, representation)
            choices = [*(self.colours.in_place(label, path) for label in labels), *map(self.colours.of, labels), colour]
            placed = matrix * [length, length, length, 1.0]
            if not np.abs(placed).max() <= MAX_COORDINATE:
                raise expected(self.file.line(part.label), f"a place within {MAX_COORDINATE:.2g}", "one further off")
            self.instances.append(Instance(shape.body, placed, name, occurrence, next(filter(None, choices), None)))
        for link in part.links:
            if self.contents[link.part].faces:
                own = next(filter(None, map(self.colours.of, link.labels)), colour)
                self._place(link.part, matrix @ link.matrix, name, occurrence, path + link.labels, own)

    def _warnings(self) -> list[str]:
        found = list(self.colours.warnings)
        for cause, line in list(self.bodies.damage.items())[:1]:
            amount = counted(len(self.bodies.damage), "missing or damaged item")
            found.append(f"left out {amount}: the first is on line {line}: {cause}")
        if others := list(self.bodies.left_out.values()):
            first = f"the first is the {others[0].kind[:80]} {others[0].label} on line {others[0].line}"
            found.append(
                f"left out {counted(len(others), 'item')} of facets or of another kind without surfaces: {first}"
            )
        if strays := [each for each in self.file.every(*SOLIDS) if each.label not in self.bodies.met]:
            first = f"the first is {strays[0].label} on line {strays[0].line}"
            found.append(f"left out {counted(len(strays), 'solid')} that no product has: {first}")
        return found


def _nearest_unit(length: float | None) -> tuple[str | None, float]:
    """The model's unit and its length in metres. A unit that has no name here gives way to a metric one."""
    if length is None:
        return None, 1.0
    for name, metres in UNITS.items():
        if abs(length / metres - 1) < 1e-5:
            return name, length
    name = min(("um", "mm", "cm", "m", "km"), key=lambda each: abs(log(UNITS[each] / length) + 1e-9))
    return name, UNITS[name]


def _too_many(line: int | None, faces: int) -> Refusal:
    return PastLimit(line, f"expected instances of at most {MAX_PATCHES:,} faces (the limit), found {faces:,}")
