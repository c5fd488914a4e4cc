"""RenderMan's graphics state, as far as it shapes patches, and the requests that set or restore parts of it."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ....core import Array
from .patches import Basis, read_basis
from .requests import Request

#: Files write an endless range of detail as any large number.
_ENDLESS = 1e9
_DEPTH_DRIVERS = ("zfile", "shadow", "shadowmap", "deepshad", "dsm", "tsm", "null")
_DEPTH_MODES = ("z", "deepopacity")
#: The parts of the state that each subset of a resource restores
SUBSETS = {
    "transform": ("matrix",),
    "geometrydefinition": ("shaping", "name"),
    "geometrymodification": ("inside", "oriented", "model", "detail"),
    "all": ("matrix", "shaping", "name", "inside", "oriented", "model", "detail"),
}


class Shaping(NamedTuple):
    """The attributes that decide a primitive's own shape. An object takes those that are None from its instance."""

    bases: tuple[Basis, Basis] | None = None
    #: The TrimCurve, which is read only if a surface needs it
    trim: Request | None = None
    #: Whether what is outside the trim's loops is kept
    outside: bool | None = None

    def within(self, outer: Shaping) -> Shaping:
        outside = outer.outside if self.outside is None else self.outside
        return Shaping(self.bases or outer.bases, self.trim or outer.trim, outside)


class State(NamedTuple):
    matrix: Array = np.eye(4)
    shaping: Shaping = Shaping()
    inside: bool = False
    #: Whether an Orientation set that, so that an instance's has no say
    oriented: bool = False
    name: str = ""
    #: What the levels of detail of one model share
    model: Hashable = None
    #: The greatest detail at which primitives are visible, if they belong to a level
    detail: float | None = None
    #: Whether a display takes colours, and not only depths
    coloured: bool = True
    photons: bool = False


def with_attribute(state: State, request: Request) -> State | None:
    """The state after a request, if it is one that sets an attribute or an option and needs nothing else."""
    name = request.name
    if name == "Basis":
        return state._replace(shaping=state.shaping._replace(bases=(read_basis(request), read_basis(request))))
    if name == "TrimCurve":
        return state._replace(shaping=state.shaping._replace(trim=request))
    if name == "Attribute":
        return _with_named_attribute(state, request)
    if name == "ReverseOrientation":
        return state._replace(inside=not state.inside)
    if name == "Detail":
        return state._replace(model=(*request.fields(), state.matrix.tobytes()))
    if name == "DetailRange":
        return state._replace(detail=_greatest_detail(request))
    if name == "Display":
        file, driver, mode = [*request.strings(), "", "", ""][:3]
        coloured = driver not in _DEPTH_DRIVERS and mode not in _DEPTH_MODES
        # A plus adds a display to those before it.
        return state._replace(coloured=coloured or (file.startswith("+") and state.coloured))
    if name == "Hider":
        return state._replace(photons=request.strings()[:1] == ["photon"])
    return None


def _with_named_attribute(state: State, request: Request) -> State:
    kind = request.string("a name")
    if kind == "identifier" and request.seek("name"):
        return state._replace(name=request.string("a name"))
    if kind == "trimcurve" and request.seek("sense"):
        return state._replace(shaping=state.shaping._replace(outside=request.string("a sense") == "outside"))
    return state


def _greatest_detail(request: Request) -> float:
    if len(fields := request.fields()) != 4:
        raise request.fault("4 numbers", len(fields))
    # Unlike a coordinate, this may be "inf".
    return float(np.fmin(float(fields[3]), _ENDLESS))


class Placed(NamedTuple):
    """A state that is kept by name, with the camera's transform when it was kept."""

    state: State
    camera: Array


class Resources:
    """States that are saved by name until the end of their ResourceBegin block."""

    def __init__(self) -> None:
        self.saved: dict[str, Placed | None] = {}
        #: For each open block, what the names that it saves meant before it
        self._hidden: list[dict[str, Placed | None]] = []

    def begin(self) -> None:
        self._hidden.append({})

    def end(self) -> None:
        if self._hidden:
            self.saved.update(self._hidden.pop())

    def save(self, name: str, placed: Placed) -> None:
        if self._hidden:
            self._hidden[-1].setdefault(name, self.saved.get(name))
        self.saved[name] = placed
