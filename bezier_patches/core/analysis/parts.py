"""The parts of a surface, which are its groups as far as those cut no body."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import Surface
from ..graph import components


def group_numbers(surface: Surface) -> Array:
    """(P,) from 0, in the order in which the groups first occur."""
    numbers = {name: k for k, name in enumerate(dict.fromkeys(surface.groups))}
    return np.array([numbers[name] for name in surface.groups] or [0] * len(surface))


def part_numbers(surface: Surface) -> Array:
    """(P,) the number of the first group of each patch's part. Groups that share a body are one part."""
    groups, bodies = group_numbers(surface), surface.bodies
    if bodies is None:
        return groups
    held, first = bodies >= 0, groups.max() + 1
    return components(first + bodies.max() + 1, groups[held], first + bodies[held])[groups]


def name_of_part(surface: Surface, patches: Array) -> str:
    """The group of the patches, or "" if they are not all in one."""
    names = {surface.groups[k] for k in patches.tolist()} if surface.groups else set()
    return names.pop() if len(names) == 1 else ""
