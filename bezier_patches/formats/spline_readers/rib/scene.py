"""Obeys RIB's requests, and gathers each frame's primitives with the state in which they stand."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ....core import Array
from ...errors import expected, quoted
from ..collecting import Collection
from .names import LEFT_OUT, PATCHES
from .objects import Definition
from .requests import Request
from .state import SUBSETS, Placed, Resources, State, with_attribute
from .transforms import TRANSFORMS, matrix_of

_BLOCK = re.compile(r"(Attribute|Transform|World|Object|Solid)(Begin|End)")
_IDENTITY = np.eye(4)


@dataclass
class Frame:
    line: int = 0
    world: Definition = field(default_factory=Definition)
    #: Whether it only prepares a shadow map or a photon map for another frame
    is_pass: bool = False
    #: The lines on which each kind of thing was passed over in it
    omitted: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    unknown: list[Request] = field(default_factory=list)


class Scene:
    def __init__(self, found: Collection) -> None:
        self.found, self.state = found, State()
        #: The frames that have ended, and the one that is being gathered
        self.frames: list[Frame] = []
        self.frame = Frame()
        #: The line of each object that holds patches and has no instance yet, by its ObjectBegin
        self.unused: dict[Request, int] = {}
        #: For each kind of block, the line and the state at the start of those that are open
        self.saved: dict[str, list[tuple[int, State]]] = defaultdict(list)
        self._open: list[tuple[Request, Definition]] = []
        self._handles: dict[str | float, tuple[Request, Definition]] = {}
        self._camera: Array = _IDENTITY
        self._systems: dict[str, Placed] = {}
        self._resources = Resources()
        self._before_frame: State | None = None

    def obey(self, request: Request) -> None:
        name = request.name
        if name in PATCHES:
            self._place(request, request.line)
        elif block := _BLOCK.fullmatch(name):
            (self._begin if block[2] == "Begin" else self._end)(block[1], request)
        elif (state := self._changed(request)) is not None:
            self.state = state
        elif name == "FrameBegin":
            self._before_frame = self.state
        elif name == "ObjectInstance":
            self._instance(request)
        elif name in ("CoordinateSystem", "ScopedCoordinateSystem"):
            self._systems[request.string("a name")] = Placed(self.state, self._camera)
        elif name == "Resource":
            self._resource(request)
        elif name in ("ResourceBegin", "ResourceEnd"):
            (self._resources.begin if name == "ResourceBegin" else self._resources.end)()
        elif name in LEFT_OUT:
            self._omit(LEFT_OUT[name], request)
        else:
            self.frame.unknown.append(request)

    def _omit(self, kind: str, request: Request) -> None:
        """What is left out before a world begins may bear on every frame."""
        (self.frame if self.saved["World"] else self.found).omitted[kind].append(request.line)

    def _changed(self, request: Request) -> State | None:
        """The state after a request, if it is one that sets some of it."""
        state, name = self.state, request.name
        if name in TRANSFORMS:
            return state._replace(matrix=matrix_of(request) @ (_IDENTITY if name == "Transform" else state.matrix))
        if name in ("Identity", "Projection"):
            return state._replace(matrix=_IDENTITY)
        if name == "CoordSysTransform":
            return state._replace(matrix=self._system(request))
        if name == "Orientation":
            return state._replace(inside=self._is_inside(request), oriented=True)
        if name == "FrameEnd":
            return self._before_frame or state
        return with_attribute(state, request)

    def _system(self, request: Request) -> Array:
        name = request.string("a name")
        if name == "world":
            return _IDENTITY
        if placed := Placed(State(), _IDENTITY) if name == "camera" else self._systems.get(name):
            return self._here(placed).matrix
        if name != "object":
            self._omit("changes to unknown coordinate systems", request)
        return self.state.matrix

    def _here(self, placed: Placed) -> State:
        """A state that was kept outside this world has its matrix brought into it."""
        if placed.camera is self._camera:
            return placed.state
        back = np.linalg.inv(self._camera) if np.linalg.det(self._camera) else _IDENTITY
        return placed.state._replace(matrix=placed.state.matrix @ placed.camera @ back)

    def _is_inside(self, request: Request) -> bool:
        word = request.string("an orientation")
        # The camera's coordinates are left-handed.
        right_handed = bool(np.linalg.slogdet(self.state.matrix @ self._camera)[0] < 0)
        meanings = {"outside": False, "inside": True, "lh": right_handed, "rh": not right_handed}
        if word not in meanings:
            raise request.fault('"outside", "inside", "lh" or "rh"', quoted(word.encode()))
        return meanings[word]

    def _resource(self, request: Request) -> None:
        name, kind = [*request.strings(), "", ""][:2]
        if kind != "attributes":
            return
        operation, subsets = request.word("operation"), re.findall(r"\w+", request.word("subset") or "all")
        parts = [part for subset in subsets for part in SUBSETS.get(subset, ())]
        if operation == "save":
            self._resources.save(name, Placed(self.state, self._camera))
        elif operation in ("restore", "concat") and parts:
            if (placed := self._resources.saved.get(name)) is None:
                self._omit("resources that the file does not save", request)
            elif operation == "concat":
                self._omit("resources that are concatenated", request)
            else:
                saved = self._here(placed)
                self.state = self.state._replace(**{part: getattr(saved, part) for part in parts})

    def _begin(self, block: str, request: Request) -> None:
        self.saved[block].append((request.line, self.state))
        if block == "World":
            if len(self.saved[block]) > 1:
                raise expected(request.line, "WorldEnd", "a second WorldBegin")
            self.frame.line, self.frame.is_pass = request.line, self.state.photons or not self.state.coloured
            self._camera, self.state = self.state.matrix, self.state._replace(matrix=_IDENTITY)
        elif block == "Object":
            self._open.append((request, Definition()))
            self.state = State()
        elif block == "Solid" and request.string("an operation") in ("difference", "intersection"):
            self._omit("differences and intersections of solids (their parts are whole)", request)

    def _end(self, block: str, request: Request) -> None:
        if not self.saved[block]:
            raise expected(request.line, f"{block}Begin before it", request.name)
        line, before = self.saved[block].pop()
        self.state = self.state._replace(matrix=before.matrix) if block == "Transform" else before
        if block == "World":
            self.frames.append(self.frame)
            self.frame, self._open, self._camera = Frame(), [], _IDENTITY
            self.saved.clear()
        elif block == "Object":
            begin, made = self._open.pop()
            self._handles[_handle(begin.rewound())] = begin, made
            if made.uses:
                self.unused[begin] = line

    def _instance(self, request: Request) -> None:
        if (original := self._handles.get(_handle(request))) is None:
            self._omit("instances of objects that the file does not define", request)
        else:
            self.unused.pop(original[0], None)
            self._place(original[1], request.line)

    def _place(self, content: Request | Definition, line: int) -> None:
        (self._open[-1][1] if self._open else self.frame.world).add(content, self.state, line)


def _handle(request: Request) -> str | float:
    return request.string("a handle") if request.at_string else request.number("a handle")
