"""All that is known of how a surface's patches connect. It is found once and serves every resolution."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import (
    Fact,
    Group,
    Sides,
    Surface,
    batches_of,
    cartesian,
    from_groups,
    is_rational,
    moments,
    side_nets,
    with_bodies,
)
from ..graph import components, renumbered
from .bodies import set_apart
from .joins import Joins, distinct_patches, find_joins
from .junctions import find_junctions
from .loops import Loops, find_loops
from .orientation import outward_flips
from .slivers import scales_without_slivers
from .weld_distance import MERGE_DISTANCE, scales_of

MAX_MERGE_DISTANCE = 0.1


class _OpenSides(NamedTuple):
    """All that the junctions depend on, which most steps of a drag leave as it is."""

    groups: tuple[Group, ...]
    sides: Array
    weld_distances: Array

    def are(self, other: _OpenSides) -> bool:
        """`other` has the same sides, of a surface with as many patches."""
        if len(self.groups) != len(other.groups) or not np.array_equal(self.weld_distances, other.weld_distances):
            return False
        moved = np.empty((sum(len(group.patches) for group in self.groups), 4), bool)
        for (patches, nets), (others, before) in zip(self.groups, other.groups, strict=True):
            if nets.shape != before.shape or not np.array_equal(patches, others):
                return False
            changed = nets != before
            for side in range(4):
                moved[patches, side] = side_nets(changed, side).any(axis=(1, 2))
        return not moved.reshape(-1)[self.sides].any()


class Topology:
    """It holds no reference to its surface, which holds it: the two are freed without the cycle collector."""

    def __init__(
        self, surface: Surface, merge_distance: float, likely: Topology | None, *, keep_slivers: bool = False
    ) -> None:
        placed, surface = surface, set_apart(surface)
        integrals = moments(surface)
        self.scales = (
            scales_of(surface, integrals)
            if keep_slivers
            else scales_without_slivers(surface, integrals, merge_distance)
        )
        self.distance = self.scales.distance(merge_distance)
        weld_distances = self.scales.weld_distances(merge_distance)
        kept = distinct_patches(surface, integrals, self.scales.has_area, weld_distances)
        joins = find_joins(surface, kept, weld_distances, likely.joins if likely else None, kept)
        alike = likely if likely and likely.joins is joins else None
        sides = joins.curves[joins.sharing[joins.curves] == 1]
        self._open = _OpenSides(batches_of(surface).groups, sides, weld_distances[sides])
        junctions = (
            joins.junctions if alike and self._open.are(alike._open) else find_junctions(surface, sides, weld_distances)
        )
        self.joins: Joins = joins if junctions is joins.junctions else replace(joins, junctions=junctions)
        self.loops: Loops = alike.loops if alike and alike.joins is self.joins else find_loops(self.joins)
        #: (P,) the patches to turn over for their shells to face outward
        self.flips = outward_flips(self.joins, integrals, surface)
        #: The surface with its nearly collapsed sides made exact poles, if it has any such sides
        self.snapped = _snap_poles(placed, self.joins.poles.reshape(-1, 4))

    @cached_property
    def shells(self) -> Array:
        """The connected shell of each patch, numbered from 0: (P,)."""
        a, b = self.joins.links
        return renumbered(components(len(self.flips), a // 4, b // 4))[0]

    def poles_alone(self) -> Joins:
        """The joins with the seams left open."""
        return replace(Joins.none(len(self.flips)), kept=self.joins.kept, poles=self.joins.poles)


_TOPOLOGY: Fact[float, Topology] = Fact()
_WITH_SLIVERS: Fact[float, Topology] = Fact()


def topology_of(surface: Surface, merge_distance: float = MERGE_DISTANCE, likely: Topology | None = None) -> Topology:
    """`likely`, that of the surface before some points moved, only makes the answer quicker."""
    if not 0 <= merge_distance <= MAX_MERGE_DISTANCE * (1 + 1e-6):
        raise ValueError(
            f"expected a merge distance from 0 to {MAX_MERGE_DISTANCE} of the model's size, found {merge_distance}"
        )
    return batches_of(surface).known(_TOPOLOGY, merge_distance, lambda: Topology(surface, merge_distance, likely))


def topology_with_slivers(surface: Surface, merge_distance: float) -> Topology:
    """The topology in which a sliver is a patch like any other, joined to the neighbour on either side."""
    topology = topology_of(surface, merge_distance)
    if not topology.scales.slivers.any():
        return topology
    return batches_of(surface).known(
        _WITH_SLIVERS, merge_distance, lambda: Topology(surface, merge_distance, None, keep_slivers=True)
    )


def correspond(a: Surface, b: Surface, merge_distance: float) -> bool:
    """Whether the two have as many patches, joined in the same way, so that a place on one is a place on the other."""
    if len(a) != len(b):
        return False
    first, second = (topology_of(surface, merge_distance).joins for surface in (a, b))
    names = "leader", "backward", "poles", "links"
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in names)


def part_merge_distance(surface: Surface, patches: Array, merge_distance: float) -> float:
    """A merge distance at which `surface.subset(patches)` has the seams and poles that it has within the whole.

    It is no larger than that takes: the whole's distance in the model's units could swallow a small part.
    """
    topology = topology_of(surface, merge_distance)
    part = set_apart(surface.subset(patches))
    numbers = (4 * np.asarray(patches)[:, None] + np.arange(4)).reshape(-1)
    _, first, curve = np.unique(topology.joins.leader[numbers], return_index=True, return_inverse=True)
    sides, own, leaders = Sides(part), np.arange(len(numbers)), first[curve]
    gaps = np.where(topology.joins.poles[numbers], sides.extents(), sides.gaps(own, leaders).min(axis=0))
    scales = scales_without_slivers(part, moments(part), merge_distance)
    apart = gaps > scales.rounding
    needed = scales.closing(gaps[apart], own[apart], leaders[apart]).max(initial=0)
    return min(max(merge_distance, 1.01 * float(needed)), MAX_MERGE_DISTANCE)


def _snap_poles(surface: Surface, poles: Array) -> Surface | None:
    """Along a side that is a point but for rounding, the normals would follow the rounding."""
    groups, changed = [], False
    for patches, original in batches_of(surface).groups:
        rows = np.flatnonzero(poles[patches].any(axis=1))
        nets = original[rows]
        for side in np.flatnonzero(poles[patches[rows]].any(axis=0)):
            curves, collapsed = side_nets(nets, side), poles[patches[rows], side]
            point = cartesian(curves[collapsed, :1])
            curves[collapsed, :, :3] = point * curves[collapsed, :, 3:] if is_rational(nets) else point
        snapped = original
        if not np.array_equal(nets, original[rows]):
            snapped, changed = original.copy(), True
            snapped[rows] = nets
        groups.append(Group(patches, snapped))
    return with_bodies(from_groups(groups), surface.bodies) if changed else None
