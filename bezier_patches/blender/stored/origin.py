"""Where a mesh's patches came from, so that Reload can read them the same way again."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from ...core import Array, equal_keys
from ...core.analysis import group_numbers, name_of_part, part_numbers
from ...core.geometry import Surface, moments
from ...core.topology import topology_of, with_area
from ...formats import UNCONVERTED
from .access import Settings


@dataclass(frozen=True)
class Modelling:
    """How patches were made from the objects in a mesh's `inputs`, if those are curves."""

    #: The operator's arguments
    method: str
    axis: str
    angle: float
    distance: float
    order: str
    closed: bool
    cap: bool
    #: The world matrices, when it was last done, of the space that the patches were made in and of each object
    space: list[list[float]] = field(default_factory=list)
    worlds: list[list[list[float]]] = field(default_factory=list)


@dataclass(frozen=True)
class Subdividing:
    """How patches were made from the object in a mesh's `inputs`, if that is a mesh."""

    relative_tolerance: float
    method: str = "SUBDIVIDE"
    #: When it was last done: the deviation in the world, and a checksum of the patches' materials
    deviation: float = 0
    materials: int = 0


@dataclass(frozen=True)
class Origin:
    #: The arguments of `read`
    format: str = "auto"
    point_order: str = "auto"
    trim: bool = True
    #: What it found
    found_format: str = ""
    found_order: str = ""
    unit: str | None = None
    warnings: list[str] = field(default_factory=list)
    #: How the file was divided into objects, at which merge distance, and which of them this is
    split: str = "NONE"
    merge_distance: float = 0
    part: int = 0
    #: Its group, by which it is found again in an assembly that has gained or lost parts
    part_name: str = ""
    #: Which of that part's patches are left, if some were deleted or separated
    chosen: list[int] | None = None
    #: Whether a cage has since changed the control points
    reshaped: bool = False
    #: The fields of the `record`, if the patches came from objects
    modelling: dict[str, Any] | None = None

    @classmethod
    def load(cls, settings: Settings) -> Origin:
        fields = json.loads(settings.origin or "{}")
        # A file that was read by a version without trims was read whole, and must give the same patches again.
        return cls(**{"trim": not fields.get("found_format"), **fields})

    @property
    def record(self) -> Modelling | Subdividing | None:
        if not self.modelling:
            return None
        return (Subdividing if self.modelling["method"] == Subdividing.method else Modelling)(**self.modelling)

    def having_read(self, surface: Surface) -> Origin:
        found = replace(self, found_format=surface.format, found_order=surface.point_order, unit=surface.unit)
        return replace(found, warnings=list(surface.warnings), reshaped=False)

    @property
    def faults(self) -> list[str]:
        """The warnings which say that the shape is not the one meant: a trim was not applied, or a face is missing."""
        return [warning for warning in self.warnings if "trim" in warning.lower() or UNCONVERTED in warning]

    def within_part(self, patches: Array) -> list[int]:
        """What `chosen` becomes if only these of the mesh's patches are left."""
        return (patches if self.chosen is None else np.array(self.chosen)[patches]).tolist()

    def pick(self, whole: Surface) -> Surface:
        """The mesh's share of the file, or of what the objects make."""
        if self.split != "NONE":
            parts = parts_of(whole, self.split, self.merge_distance)
            named = self.split == "PART" and self.part_name and len(parts) > 1
            if named:
                found = [patches for patches in parts if name_of_part(whole, patches) == self.part_name]
            else:
                found = parts[self.part : self.part + 1]
            if not found:
                which = f'"{self.part_name}"' if named else self.part
                raise ValueError(f"the file no longer has a {self.split.lower()} {which}")
            whole = whole.subset(found[0])
        if self.chosen is not None and max(self.chosen) >= len(whole):
            source = "the source no longer makes" if self.modelling else "the file no longer has"
            raise ValueError(f"{source} a patch {max(self.chosen)}")
        return whole if self.chosen is None else whole.subset(self.chosen)

    def save(self, settings: Settings) -> None:
        settings.origin = json.dumps(asdict(self))


def parts_of(surface: Surface, split: str, merge_distance: float) -> list[Array]:
    """The patches of each object, for a split by "PART", "GROUP", "SHELL" or "PATCH".

    Patches with no area are in none. Those that repeat another are only in groups, which may be alternatives.
    """
    if split == "PART":  # Parts do not join, so the topology of the whole is not needed.
        kept = np.flatnonzero(with_area(surface, moments(surface)))
        return [kept[where] for where in equal_keys(part_numbers(surface)[kept])]
    topology = topology_of(surface, merge_distance)
    if split == "GROUP":
        kept = np.flatnonzero(topology.scales.has_area)
        return [kept[where] for where in equal_keys(group_numbers(surface)[kept])]
    kept = np.flatnonzero(topology.joins.kept)
    return [kept[where] for where in equal_keys(topology.shells[kept] if split == "SHELL" else kept)]
