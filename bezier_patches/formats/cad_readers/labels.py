"""The groups and materials that a CAD file's parts and colours become."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from .model import Colour, Instance

K = TypeVar("K", bound=Hashable)


def part_names(instances: Sequence[Instance]) -> dict[int, str]:
    """A name of its own for each occurrence. One that is alone needs none."""
    names = {instance.occurrence: instance.name for instance in instances}
    return _distinct({number: name or "Part" for number, name in names.items()}) if len(names) > 1 else names


def material_names(instances: Sequence[Instance]) -> dict[Colour, str]:
    """A name of its own for each colour: the file's, or else its hexadecimal code."""
    bodies = dict.fromkeys(instance.body for instance in instances)
    colours = [instance.colour for instance in instances] + [entry.colour for body in bodies for entry in body.entries]
    return _distinct({colour: colour.name or _code(colour) for colour in dict.fromkeys(colours) if colour})


def _code(colour: Colour) -> str:
    return "Colour " + "".join(f"{round(255 * share):02X}" for share in colour.rgb)


def _distinct(wanted: Mapping[K, str]) -> dict[K, str]:
    """The second bolt is "bolt (2)", unless something else is called that."""
    taken, counts, names = set(wanted.values()), dict[str, int](), {}
    for key, name in wanted.items():
        names[key] = name
        while name in counts and names[key] in taken:
            counts[name] += 1
            names[key] = f"{name} ({counts[name]})"
        counts.setdefault(name, 1)
        taken.add(names[key])
    return names
