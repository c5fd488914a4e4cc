"""A file's entities by their labels, each parsed only when it is asked for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import isfinite

from ....core import MAX_COORDINATE, MAX_NUMBERS
from ...errors import PastLimit, Refusal, expected, quoted
from .syntax import Value, decoded, records, statements

#: How deep assemblies, or entities that are defined by others of their kind, may be nested
MAX_DEPTH = 100
#: Entities are shared, so a short file can ask to be read without end. It may be read this many times over.
_REREADS, _SHORT_FILE = 30, 100_000
#: A complex entity lists its parts by name. In this order, with any others after them, supertypes come first.
_SUPERTYPES = (
    *("REPRESENTATION_ITEM", "REPRESENTATION", "REPRESENTATION_RELATIONSHIP", "PRODUCT_DEFINITION_RELATIONSHIP"),
    *("B_SPLINE_CURVE", "B_SPLINE_SURFACE", "CONIC", "ELEMENTARY_SURFACE", "TOROIDAL_SURFACE", "SWEPT_SURFACE"),
    *("PLACEMENT", "EDGE", "FACE", "CONNECTED_FACE_SET", "MANIFOLD_SOLID_BREP"),
    *("STYLED_ITEM", "OVER_RIDING_STYLED_ITEM"),
)


class Entity:
    """`values` are its attributes, inherited ones first. The accessors take one of them by its index."""

    __slots__ = ("file", "kind", "label", "parts", "values")

    def __init__(self, file: Exchange, label: str, parts: dict[str, list[Value]]) -> None:
        self.file, self.label, self.parts = file, label, parts
        if len(parts) == 1:
            ((self.kind, self.values),) = parts.items()
        else:
            names = [name for name in _SUPERTYPES if name in parts]
            names += [name for name in parts if name not in _SUPERTYPES and parts[name]]
            self.kind = names[-1] if names else next(iter(parts))
            self.values = [value for name in names for value in parts[name]]

    def part(self, kind: str) -> Entity:
        """One part of a complex entity, with only its own attributes."""
        if kind not in self.parts:
            raise self.unlike(kind)
        return Entity(self.file, self.label, {kind: self.parts[kind]})

    def is_a(self, *kinds: str) -> bool:
        return not self.parts.keys().isdisjoint(kinds)

    @property
    def line(self) -> int:
        return self.file.line(self.label)

    def unlike(self, wanted: str) -> Refusal:
        return expected(self.line, f"{wanted} as {self.label}", self.kind[:80] or "a list")

    def lacks(self, wanted: str, found: Value) -> Refusal:
        shown = "a list" if isinstance(found, list) else "a string" if found[:1] == "'" else quoted(found.encode())
        return expected(self.line, f"{wanted} in {self.label}", "none" if found == "$" else shown)

    def value(self, index: int) -> Value:
        return self.values[index] if -len(self.values) <= index < len(self.values) else "$"

    def items(self, index: int) -> list[Value]:
        return self.as_list(self.value(index))

    def ref(self, index: int) -> Entity:
        return self.follow(self.value(index))

    def refs(self, index: int) -> list[Entity]:
        return [self.follow(value) for value in self.items(index)]

    def real(self, index: int) -> float:
        return self.as_real(self.value(index))

    def reals(self, index: int) -> list[float]:
        return [self.as_real(value) for value in self.items(index)]

    def flag(self, index: int) -> bool:
        if (value := self.value(index)) not in (".T.", ".F.", ".U.", ".TRUE.", ".FALSE."):
            raise self.lacks(".T. or .F.", value)
        return value[1] != "F"

    def text(self, index: int) -> str:
        """A string, or "" for anything else."""
        value, strings = self.value(index), self.file.strings
        if isinstance(value, str) and value[0] == "'" and value[1:12].isdecimal() and len(value) < 12:
            return decoded(strings[int(value[1:])]) if int(value[1:]) < len(strings) else ""
        return ""

    def name(self, index: int = 0) -> str:
        """Likewise, without the words that programs write for no name."""
        name = self.text(index).strip()
        return "" if name.upper() in ("NONE", "UNKNOWN", self.label) else name

    def as_list(self, value: Value) -> list[Value]:
        if isinstance(value, str):
            raise self.lacks("a list", value)
        return value

    def as_real(self, value: Value) -> float:
        try:
            if isinstance(value, str) and isfinite(number := float(value.replace("D", "E"))):
                return number
        except ValueError:
            pass
        raise self.lacks("a finite number", value)

    def as_label(self, value: Value) -> str:
        if isinstance(value, list) or value not in self.file.texts:
            raise self.lacks("a reference to an entity that the file has", value)
        return value

    def follow(self, value: Value) -> Entity:
        return self.file.entity(self.as_label(value))

    def coordinates(self, value: Value, kind: str = "CARTESIAN_POINT") -> list[float]:
        """Those of the point or direction that a value refers to. One in a plane has a z of 0."""
        text = self.file.texts[self.as_label(value)]
        # Most of a file is points, which are not worth parsing in full.
        if text.startswith(kind) and text.endswith("))") and len(text) < 200:
            try:
                x, y, z = map(float, text[text.rfind("(") + 1 : -2].split(","))
                if abs(x) + abs(y) + abs(z) <= MAX_COORDINATE:
                    return [x, y, z]
            except ValueError:
                pass
        point = self.follow(value)
        if not point.is_a(kind):
            raise point.unlike(f"a {kind}")
        if len(found := point.reals(1)) not in (2, 3) or max(map(abs, found)) > MAX_COORDINATE:
            raise expected(point.line, f"2 or 3 coordinates of at most {MAX_COORDINATE:.2g} in {point.label}", "others")
        return [*found, 0.0][:3]


class Exchange:
    def __init__(self, raw: bytes) -> None:
        texts, lines, self.strings = statements(raw)
        self.texts: dict[str, str] = {}
        self._lines: dict[str, int] = {}
        self._kinds: dict[str, list[str]] = defaultdict(list)
        for text, line in zip(texts, lines, strict=False):
            if text.startswith("#"):
                label, _, body = text.partition("=")
                if not label[1:].isdecimal() or len(label) > 40 or not body.endswith(")") or "=" in body:
                    raise expected(line, "an entity such as #1=NAME(...);", quoted(text.partition("(")[0].encode()))
                if self.texts.setdefault(label, body) != body:
                    raise expected(line, f"one entity {label}", f"another on line {self._lines[label]}")
                if label not in self._lines:
                    self._lines[label] = line
                    self._kinds[body.partition("(")[0]].append(label)
        self._letters_left, self._numbers_left = _REREADS * (len(raw) + _SHORT_FILE), MAX_NUMBERS
        self._within: list[str] = []

    def line(self, label: str) -> int:
        return self._lines[label]

    def entity(self, label: str) -> Entity:
        self.spend(label, len(text := self.texts[label]))
        if (parts := records(text)) is None:
            raise expected(self.line(label), f"brackets that match in {label}", "some that do not")
        return Entity(self, label, parts)

    def kinds(self) -> list[str]:
        """Those of the simple entities."""
        return list(self._kinds)

    def every(self, *kinds: str) -> list[Entity]:
        """The entities of some kinds, in the file's order."""
        labels = [label for kind in kinds for label in self._kinds.get(kind, ())]
        labels += [label for label in self._kinds[""] if any(f"{kind}(" in self.texts[label] for kind in kinds)]
        return [entity for entity in map(self.entity, sorted(labels, key=self.line)) if entity.is_a(*kinds)]

    def spend(self, label: str, letters: int) -> None:
        """Count work on an entity, in letters read."""
        self._letters_left -= letters
        if self._letters_left < 0:
            wanted = f"references that repeat the file at most {_REREADS} times (the limit)"
            raise PastLimit(self.line(label), f"expected {wanted}, found more at {label}")

    def reserve(self, label: str, numbers: int) -> None:
        """Count the numbers in the curves and surfaces that are made."""
        self._numbers_left -= numbers
        if self._numbers_left < 0:
            wanted = f"curves and surfaces of at most {MAX_NUMBERS:,} numbers (the limit)"
            raise PastLimit(self.line(label), f"expected {wanted}, found more at {label}")

    @contextmanager
    def inside(self, label: str) -> Iterator[None]:
        """Guard a step of recursion against cycles and depth."""
        if label in self._within:
            raise PastLimit(self.line(label), f"expected no cycle of references, found that {label} refers to itself")
        if len(self._within) >= MAX_DEPTH:
            raise PastLimit(self.line(label), f"expected at most {MAX_DEPTH} levels of nesting (the limit), found more")
        self._within.append(label)
        try:
            yield
        finally:
            self._within.pop()
