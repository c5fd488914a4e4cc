"""Which sides of a surface are one curve, and which are a single point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, cross, dot, norm, ragged, unit
from ..geometry import (
    END_CORNER,
    START_CORNER,
    Moments,
    Sides,
    Surface,
    batches_of,
    derivatives,
    even_parameters,
    runs_against,
)
from ..graph import all_apart, components, graded_matches, renumbered, signed_components
from .junctions import DISTINCT, Junctions
from .weld_distance import rounding_of

#: More sides than this on one curve are not searched for distinct seams, which compares every pair.
_CROWD = 32
#: Within this share of their weld distance two patches are one, even if one lies over the other.
_COINCIDENT = 0.01


@dataclass(frozen=True, eq=False)
class Joins:
    """How patches meet. Sides are numbered as in `sides`."""

    kept: Array  # (P,) patches that get faces
    poles: Array  # (4P,) sides collapsed to a point
    leader: Array  # (4P,) the lowest side on the same curve: itself if there is no other
    backward: Array  # (4P,) runs against its leader
    folded: Array  # (4P,) matches its leader both ways, so that `backward` says nothing
    #: Where sides that the above leave open lie along one another
    junctions: Junctions | None = None

    @classmethod
    def none(cls, patches: int) -> Joins:
        """Every patch by itself."""
        no = np.zeros(4 * patches, bool)
        return cls(np.ones(patches, bool), no, np.arange(4 * patches), no, no)

    @cached_property
    def followers(self) -> Array:
        """The sides that are joined to a lower one."""
        return np.flatnonzero(self.leader != np.arange(len(self.leader)))

    @cached_property
    def curves(self) -> Array:
        """One side for each distinct curve: the leaders that are not poles."""
        return np.flatnonzero((self.leader == np.arange(len(self.leader))) & ~self.poles & self.kept.repeat(4))

    @cached_property
    def sharing(self) -> Array:
        """How many sides are on the curve of each side: (4P,)."""
        return np.bincount(self.leader, minlength=len(self.leader))[self.leader]

    @cached_property
    def links(self) -> tuple[Array, Array]:
        """Pairs of sides that meet, in a seam or at a junction."""
        a, b = self.followers, self.leader[self.followers]
        if junctions := self.junctions:
            return np.append(a, junctions.side), np.append(b, junctions.side[junctions.leader])
        return a, b

    @cached_property
    def sheets(self) -> tuple[Array, Array, Array]:
        """For each patch: its sheet, whether it faces against the sheet's first patch, and if that is one-sided.

        A sheet is as much of a shell as plain seams and junctions connect: where three patches meet, none tells the
        others which way to face.
        """
        sides = self.followers[(self.sharing[self.followers] == 2) & ~self.folded[self.followers]]
        leaders = self.leader[sides]
        backward = self.backward[sides]
        if junctions := self.junctions:
            paired = junctions.followers[junctions.sharing[junctions.followers] == 2]
            sides, backward = np.append(sides, junctions.side[paired]), np.append(backward, junctions.backward[paired])
            leaders = np.append(leaders, junctions.side[junctions.leader[paired]])
        return signed_components(len(self.kept), sides // 4, leaders // 4, runs_against(sides, leaders, backward))

    @cached_property
    def ends(self) -> Array:
        """The corner vertices at the start and end of each side, numbered from 0: (2, 4P).

        Corners are one vertex only if seams or poles link them: patches that merely touch stay apart.
        """
        first = 4 * np.arange(len(self.kept))[:, None]
        corners = np.stack([first + START_CORNER, first + END_CORNER]).reshape(2, -1)
        own, led = corners[:, self.followers], corners[:, self.leader[self.followers]]
        led = np.where(self.backward[self.followers], led[::-1], led)
        a = np.concatenate([own.reshape(-1), corners[0, self.poles]])
        b = np.concatenate([led.reshape(-1), corners[1, self.poles]])
        labels = components(len(self.leader), a, b)
        labels[~self.kept.repeat(4)] = 4 * self.kept.argmax()
        return renumbered(labels)[0][corners]


def find_joins(
    surface: Surface, kept: Array, weld_distances: Array, likely: Joins | None = None, distinct: Array | None = None
) -> Joins:
    """Join the sides of the kept patches that stay within each other's `weld_distances` (4P,) all along.

    If the `likely` joins prove to be the answer, they are returned, with all that is already known of them.
    Seams between `distinct` patches (P,) stay apart from other such seams that are merely near.
    """
    sides = Sides(surface)
    poles = (sides.extents(weld_distances) <= weld_distances) & kept.repeat(4)
    if likely and np.array_equal(kept, likely.kept) and np.array_equal(poles, likely.poles):
        followers, leaders = likely.followers, likely.leader[likely.followers]
        close = sides.gaps(followers, leaders) <= np.minimum(weld_distances[followers], weld_distances[leaders])
        backward = likely.backward[followers]
        still = not likely.folded.any() and np.array_equal(close, [~backward, backward])
        if still and likely.sharing.max() < 4 and all_apart(sides.keys(likely.curves), weld_distances.max()):
            return likely
    leader = components(len(poles), *close_sides(sides, np.flatnonzero(~poles & kept.repeat(4)), weld_distances))
    if distinct is not None:
        leader = _part_seams(sides, leader, distinct.repeat(4), weld_distances, rounding_of(surface))
    joins = _directed(sides, kept, poles, leader, weld_distances)
    if surface.bodies is not None and joins.sharing.max() >= 4:
        return _directed(sides, kept, poles, _paired(joins, surface.bodies), weld_distances)
    return joins


def _directed(sides: Sides, kept: Array, poles: Array, leader: Array, weld_distances: Array) -> Joins:
    followers = np.flatnonzero(leader != np.arange(len(leader)))
    leaders = leader[followers]
    gaps, within = sides.rough_gaps(followers, leaders), np.minimum(weld_distances[followers], weld_distances[leaders])
    # The sides are known to match, so one way that plainly fails settles it.
    unsure = (gaps <= within).sum(axis=0) != 1
    gaps[:, unsure] = sides.gaps(followers[unsure], leaders[unsure])
    backward, folded = np.zeros((2, len(leader)), bool)
    backward[followers], folded[followers] = gaps[1] < gaps[0], gaps.max(axis=0) <= within
    return Joins(kept, poles, leader, backward, folded)


def _paired(joins: Joins, bodies: Array) -> Array:
    """The leaders once the sides along which a body touches itself are in pairs that run opposite ways."""
    crowded = np.flatnonzero((joins.sharing >= 4) & (bodies.repeat(4) >= 0))
    curve = joins.leader[crowded]
    way = runs_against(crowded, curve, joins.backward[crowded])
    even = np.bincount(curve, 2 * way - 1)[curve] == 0
    ordered = crowded[even][np.lexsort((crowded[even], curve[even], way[even]))].reshape(2, -1)
    leader = joins.leader.copy()
    leader[ordered] = ordered.min(axis=0)
    return leader


def _part_seams(sides: Sides, leader: Array, distinct: Array, weld_distances: Array, rounding: float) -> Array:
    """The leaders once seams that only run side by side, as on the two faces of a thin wall, are told apart."""
    sharing = np.bincount(leader, minlength=len(leader))[leader]
    crowded = np.flatnonzero((sharing >= 4) & (sharing <= _CROWD))
    if len(crowded) == 0:
        return leader
    crowded = crowded[np.argsort(leader[crowded], kind="stable")]
    first = np.searchsorted(leader[crowded], leader[crowded])
    run, place = ragged(np.arange(len(crowded)) - first)
    a, b = crowded[run], crowded[first[run] + place]
    gaps = sides.gaps(a, b).min(axis=0)
    nearest = np.full(len(leader), np.inf)
    for side, other in ((a, b), (b, a)):
        np.minimum.at(nearest, side[distinct[other]], gaps[distinct[other]])
    allowed = np.maximum(DISTINCT * np.maximum(nearest[a], nearest[b]), rounding)
    linked = gaps <= np.minimum(allowed, np.minimum(weld_distances[a], weld_distances[b]))
    parted = leader.copy()
    parted[crowded] = components(len(leader), a[linked], b[linked])[crowded]
    return parted


def close_sides(sides: Sides, among: Array, weld_distances: Array) -> tuple[Array, Array]:
    """Links between those of the given sides that stay within each other's `weld_distances` (4P,)."""
    a, b = graded_matches(
        sides.keys(among),
        weld_distances[among],
        lambda a, b, within: sides.gaps(among[a], among[b]).min(axis=0) <= within,
    )
    return among[a], among[b]


def distinct_patches(surface: Surface, moments: Moments, has_area: Array, weld_distances: Array) -> Array:
    """Which patches have an area and do not repeat an earlier one, however it is turned: (P,)."""
    kept = has_area.copy()
    among = np.flatnonzero(kept)
    if all_apart(moments.middle[among], weld_distances.max()):
        return kept
    rounding = rounding_of(surface)
    t = even_parameters(max(4, min(int(surface.degrees.max()) + 1, 12)))[None]

    def grids(patches: Array) -> Array:
        """Points and normals: (2, 3, B, T, T)."""
        found = np.empty((2, 3, len(patches), t.size, t.size))
        for where, nets in batches_of(surface).blocks(patches, t.size**2):
            points, du, dv = derivatives(nets, t, t, 1, grid=True)
            found[:, :, where] = points, unit(cross(du, dv))
        return found

    def same(a: Array, b: Array, within: Array) -> Array:
        (first, normals), second = grids(among[a]), grids(among[b])[0]
        alike = np.zeros(len(a), bool)
        for other in (np.rot90(g, k, (2, 3)) for g in (second, second.swapaxes(2, 3)) for k in range(4)):
            gap = norm(other - first).max(axis=(1, 2))
            alike |= gap <= np.maximum(_COINCIDENT * within, rounding)
            near = np.flatnonzero((gap <= within) & ~alike)
            alike[near] = ~_is_layer(dot(other[:, near] - first[:, near], normals[:, near]), gap[near])
        return alike

    links = graded_matches(moments.middle[among], weld_distances.reshape(-1, 4).min(axis=1)[among], same)
    kept[among] = components(len(among), *links) == np.arange(len(among))
    return kept


def _is_layer(heights: Array, gap: Array) -> Array:
    """Whether a patch at these heights (B, T, T) over another keeps to one side of it, which rounding does not."""
    above, below = heights.max(axis=(1, 2)), -heights.min(axis=(1, 2))
    return (np.maximum(above, below) > 0.5 * gap) & (np.minimum(above, below) < 0.01 * gap)
