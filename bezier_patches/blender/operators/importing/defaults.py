"""The options that the user has not chosen, which differ between CAD files and the others.

Blender remembers an operator's last values, and a dialog has to show what will happen. So the operator also remembers
which kind of file its values are for, and notes those that it filled in, which therefore still count as unchosen.
"""

import json
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

from bpy.props import BoolProperty, StringProperty

from ..base import OperatorMixin

_FOR_CAD = {"mode": "TOLERANCE", "triangles": True, "split": "PART"}


class ImportDefaults(OperatorMixin):
    for_cad: BoolProperty(description="Whether the values are those for STEP and IGES files", options={"HIDDEN"})
    unchosen: StringProperty(description="The values that nobody chose, as JSON", options={"HIDDEN", "SKIP_SAVE"})

    def option_names(self) -> Iterable[str]:
        raise NotImplementedError

    def options_for(self, *, cad: bool) -> Any:
        """Every option as an attribute, with the value that a file of this kind gets."""
        return SimpleNamespace(**{**{name: getattr(self, name) for name in self.option_names()}, **self._unchosen(cad)})

    def adopt_defaults(self, *, cad: bool) -> None:
        """Take on those values, to show them and to have them remembered."""
        values = self._unchosen(cad)
        for name, value in values.items():
            if getattr(self, name) != value:
                self.properties.property_unset(name)
            if getattr(self, name) != value:
                setattr(self, name, value)
        self.for_cad, self.unchosen = cad, json.dumps(values)

    def _unchosen(self, cad: bool) -> dict[str, object]:
        filled = json.loads(self.unchosen or "{}")
        values = {name: getattr(self, name) for name in self.option_names()}
        values = {n: v for n, v in values.items() if not self.properties.is_property_set(n) or filled.get(n) == v}
        if cad == self.for_cad:
            return values
        special = dict(_FOR_CAD) if cad else {}
        if "mode" not in values and getattr(self, "mode", None) == "RESOLUTION":
            special.pop("triangles", None)
        known: Any = self.properties.bl_rna.properties
        return {name: special.get(name, known[name].default) for name in values}
