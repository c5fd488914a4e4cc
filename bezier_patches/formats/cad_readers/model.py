"""What a CAD file holds, whichever its format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...core import Array
from ...core.faces import Face


class Colour(NamedTuple):
    #: The file's name for it, or ""
    name: str
    #: Red, green and blue from 0 to 1, as a screen shows them
    rgb: tuple[float, float, float]


class Entry(NamedTuple):
    """One face of the file."""

    #: The face, or why it cannot be converted
    face: Face | str
    #: What the file calls it, such as "#17" or "entity 45"
    label: str
    line: int
    colour: Colour | None = None
    #: The name that the user gave it, or ""
    name: str = ""


@dataclass(frozen=True, eq=False)
class Body:
    """Faces that may weld: a solid with its voids, a shell, or the loose faces of one part."""

    entries: Sequence[Entry]


class Instance(NamedTuple):
    """A body in its place. Instances of one body hold the same object."""

    body: Body
    #: (4, 4), which acts on columns and gives lengths in the model's unit
    matrix: Array
    #: The name of its part, or ""
    name: str
    #: A number that the bodies of one occurrence of a part share
    occurrence: int
    #: For the faces that have none of their own
    colour: Colour | None = None


class Model(NamedTuple):
    instances: Sequence[Instance]
    #: A key of `UNITS`, or None if the file names none
    unit: str | None
    warnings: Sequence[str] = ()
