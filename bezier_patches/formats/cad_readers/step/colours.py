"""The colours that styled items give to solids, shells and faces."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from ...errors import PastLimit, Refusal
from ..model import Colour
from .exchange import Entity, Exchange
from .syntax import Value

_PREDEFINED = {
    **{"black": (0.0, 0.0, 0.0), "red": (1.0, 0.0, 0.0), "green": (0.0, 1.0, 0.0), "blue": (0.0, 0.0, 1.0)},
    **{"yellow": (1.0, 1.0, 0.0), "magenta": (1.0, 0.0, 1.0), "cyan": (0.0, 1.0, 1.0), "white": (1.0, 1.0, 1.0)},
}
#: The attribute that leads from each kind of style towards the colour of a surface. Those of curves lead nowhere.
_ONWARD = {
    **{"PRESENTATION_STYLE_ASSIGNMENT": 0, "PRESENTATION_STYLE_BY_CONTEXT": 0, "SURFACE_STYLE_USAGE": 1},
    **{"SURFACE_SIDE_STYLE": 1, "SURFACE_STYLE_FILL_AREA": 0, "FILL_AREA_STYLE": 1, "FILL_AREA_STYLE_COLOUR": 1},
    **{"SURFACE_STYLE_RENDERING": 1, "SURFACE_STYLE_RENDERING_WITH_PROPERTIES": 1},
}
_IN_CONTEXT = "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM"


class Colours:
    def __init__(self, file: Exchange) -> None:
        self.warnings: list[str] = []
        self._styles: dict[str, Colour | None] = {}
        self._items: dict[str, Colour] = {}
        #: For an item, the links of an assembly under which it has another colour
        self._placed: dict[str, list[tuple[set[str], Colour]]] = defaultdict(list)
        styled = file.every("STYLED_ITEM", "OVER_RIDING_STYLED_ITEM", _IN_CONTEXT)
        for item in sorted(styled, key=lambda each: each.is_a("OVER_RIDING_STYLED_ITEM")):
            try:
                self._note(item)
            except PastLimit:
                raise
            except Refusal as refusal:
                self.warnings = self.warnings or [f"a colour is left out: line {refusal.line}: {refusal.cause}"]

    def of(self, label: str) -> Colour | None:
        return self._items.get(label)

    def in_place(self, label: str, path: Collection[str]) -> Colour | None:
        """The colour that an item has only in the occurrence that some links lead to."""
        fitting = [each for each in self._placed.get(label, ()) if each[0].issubset(path)]
        return max(fitting, key=lambda each: len(each[0]))[1] if fitting else None

    def _note(self, item: Entity) -> None:
        if item.value(2) == "$" or not (colour := self._first(item, item.value(1))):
            return
        label = item.as_label(item.value(2))
        if item.is_a(_IN_CONTEXT):
            self._placed[label].append(({item.as_label(each) for each in item.items(4)}, colour))
        else:
            self._items[label] = colour

    def _first(self, owner: Entity, values: Value) -> Colour | None:
        """The first colour under some styles, where one for the back of a surface comes last."""
        labels = [
            owner.as_label(each) for each in (values if isinstance(values, list) else [values]) if each[:1] == "#"
        ]
        for label in sorted(labels, key=lambda each: "(.NEGATIVE.," in owner.file.texts[each][:40]):
            if label not in self._styles:
                with owner.file.inside(label):
                    self._styles[label] = self._colour(owner.follow(label))
            if self._styles[label]:
                return self._styles[label]
        return None

    def _colour(self, style: Entity) -> Colour | None:
        if style.is_a("COLOUR_RGB"):
            red, green, blue = (min(max(style.part("COLOUR_RGB").real(k), 0.0), 1.0) for k in (-3, -2, -1))
            return Colour(style.name(), (red, green, blue))
        if style.is_a("DRAUGHTING_PRE_DEFINED_COLOUR", "PRE_DEFINED_COLOUR"):
            name = style.name().lower()
            return Colour(name, _PREDEFINED[name]) if name in _PREDEFINED else None
        return self._first(style, style.value(_ONWARD[style.kind])) if style.kind in _ONWARD else None
