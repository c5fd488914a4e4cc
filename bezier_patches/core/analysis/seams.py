"""The seam report: what becomes of every side, with the surface's area and volume."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..checks import WrongType, check_numbers, check_type
from ..geometry import NAMES, Fact, Sides, Surface, batches_of, moments
from ..meshing import Progress
from ..rows import pair_keys
from ..topology import MERGE_DISTANCE, Joins, Junctions, Topology, close_sides, set_apart, topology_of, volumes
from .continuity import CLASSES, classify, classify_stretches

KINDS = ("open", "pole", "near miss", *CLASSES, "unused")
#: Open sides are a near miss within this share of the bounding diagonal, or ten merge distances.
#: Those of a narrow patch must also be within ten times its own weld distance.
NEAR_MISS = 1e-3


class Side(NamedTuple):
    patch: int
    name: str  # "u=0", "u=1", "v=0" or "v=1"


class Seam(NamedTuple):
    sides: tuple[Side, ...]
    continuity: str  # "C0", "G1", "C1" or "G2": the last of them that holds
    angle: float  # the largest between the sides' normals, in radians


class Junction(NamedTuple):
    """A seam between parts of sides, or between sides whose parameters differ."""

    sides: tuple[Side, ...]
    spans: tuple[tuple[float, float], ...]  # the parameters between which each side takes part, ascending
    continuity: str
    angle: float


class NearMiss(NamedTuple):
    sides: tuple[Side, Side]
    gap: float  # the widest between the two curves, in the model's units
    merge_distance: float  # one that welds them


@dataclass(frozen=True, eq=False)
class SeamReport:
    kinds: Array
    """(P, 4) for sides v=0, u=1, v=1, u=0: "open", "pole", "near miss", a seam's continuity, or "unused"
    on a patch that repeats another or has no area. A side at a junction is open if any of it is, and otherwise has
    the least continuity of its seams."""
    seams: tuple[Seam, ...]
    """Those of whole sides, then one for each of the `junctions`."""
    near_misses: tuple[NearMiss, ...]
    counts: dict[str, int]
    """How many there are of each kind: sides if open, poles or unused, otherwise seams or near misses.
    There is a count for "junction" only if there are any."""
    largest_angle: float
    area: float
    volume: float | None
    """None unless every shell is closed and two-sided. The voids of bodies are subtracted."""
    junctions: tuple[Junction, ...] = ()


#: The report once it is made, in a list so that asking whether it is there does not make it
_SEAMS: Fact[float, list[SeamReport]] = Fact()
#: The shares of the work that are done with the topology, and with the seams
_JOINED, _CLASSIFIED = 0.2, 0.7


def seam_report(
    surface: Surface, merge_distance: float = MERGE_DISTANCE, *, progress: Progress | None = None
) -> SeamReport:
    """Classify every side of a surface, welded as `tessellate` would with the same `merge_distance`.

    progress: called now and then with the share of the work that is done.
    """
    check_type(surface, Surface, "a Surface")
    check_numbers(merge_distance=merge_distance)
    if progress is not None and not callable(progress):
        raise WrongType.of("a function as progress", progress)
    made, tell = batches_of(surface).known(_SEAMS, merge_distance, list), progress or (lambda _: None)
    if not made:
        made.append(_report(surface, merge_distance, tell))
    tell(1.0)
    return made[0]


def has_seam_report(surface: Surface, merge_distance: float) -> bool:
    """Whether `seam_report` would answer at once."""
    return bool(batches_of(surface).known(_SEAMS, merge_distance, list))


def _report(surface: Surface, merge_distance: float, progress: Progress) -> SeamReport:
    progress(0.0)
    topology = topology_of(surface, merge_distance)
    joins, snapped = topology.joins, topology.snapped or surface
    progress(_JOINED)
    kinds = np.where(joins.kept.repeat(4), np.where(joins.poles, "pole", "open"), "unused").astype("U9")
    seams = _seams(snapped, joins, kinds, lambda share: progress(_JOINED + (_CLASSIFIED - _JOINED) * share))
    junctions = _junctions(snapped, joins.junctions, kinds) if joins.junctions else ()
    seams += tuple(Seam(sides, continuity, angle) for sides, _, continuity, angle in junctions)
    near_misses = _near_misses(surface, topology, merge_distance, kinds)
    counts = {kind: int((kinds == kind).sum()) for kind in KINDS}
    counts["near miss"] = len(near_misses)
    continuities = [seam.continuity for seam in seams]
    counts.update({name: continuities.count(name) for name in CLASSES})
    if junctions:
        counts["junction"] = len(junctions)
    progress((1 + _CLASSIFIED) / 2)

    integrals = moments(surface, int(np.clip(np.sqrt(5e4 / len(surface)), 4, 24)), panels=2)
    area, angle = float(integrals.area[joins.kept].sum()), max((seam.angle for seam in seams), default=0.0)
    volume = float(volumes(joins.sheets[0], topology.flips, integrals)[joins.kept].sum()) if _is_closed(joins) else None
    return SeamReport(kinds.reshape(-1, 4), seams, near_misses, counts, angle, area, volume, junctions)


def _is_closed(joins: Joins) -> bool:
    paired = joins.sharing == 2
    if joins.junctions:
        paired[joins.junctions.side] = (joins.junctions.sharing == 2).all()
    return bool(paired[joins.curves].all()) and not joins.sheets[2].any()


def _side(number: int) -> Side:
    return Side(number // 4, NAMES[number % 4])


class _Gathered(NamedTuple):
    """Sides or stretches, seam by seam."""

    members: Array  # (M,) each seam's leader, then its followers
    classes: Array  # (M,) that of each member's seam
    seams: list[tuple[slice, str, float]]  # its members, continuity and angle


def _gather(leader: Array, followers: Array, classes: Array, angles: Array) -> _Gathered:
    """A seam of three or more is as smooth as the worst of them is with the first."""
    least, widest = np.full(len(leader), len(CLASSES)), np.zeros(len(leader))
    np.minimum.at(least, leader[followers], classes)
    np.maximum.at(widest, leader[followers], angles)
    leaders = np.flatnonzero(least < len(CLASSES))
    members = np.append(leaders, followers)
    members = members[np.argsort(leader[members], kind="stable")]
    bounds = pairwise([*leader[members].searchsorted(leaders).tolist(), len(members)])
    rows = zip(bounds, least[leaders].tolist(), widest[leaders].tolist(), strict=True)
    return _Gathered(members, least[leader[members]], [(slice(*ends), CLASSES[k], angle) for ends, k, angle in rows])


def _seams(surface: Surface, joins: Joins, kinds: Array, progress: Progress) -> tuple[Seam, ...]:
    followers = joins.followers
    graded = classify(surface, joins.leader[followers], followers, joins.backward[followers], progress)
    members, classes, seams = _gather(joins.leader, followers, *graded)
    kinds[members] = np.array(CLASSES)[classes]
    sides = tuple(map(_side, members.tolist()))
    return tuple(Seam(sides[part], continuity, angle) for part, continuity, angle in seams)


def _junctions(surface: Surface, found: Junctions, kinds: Array) -> tuple[Junction, ...]:
    members, classes, seams = _gather(found.leader, found.followers, *classify_stretches(surface, found))
    least = np.full(len(kinds), len(CLASSES))
    np.minimum.at(least, found.side[members], classes)
    covered = np.setdiff1d(found.side, found.side[found.sharing == 1])
    kinds[covered] = np.array(CLASSES)[least[covered]]
    sides = tuple(map(_side, found.side[members].tolist()))
    spans = tuple((start, stop) for start, stop in found.span[members].tolist())
    return tuple(Junction(sides[part], spans[part], continuity, angle) for part, continuity, angle in seams)


def _near_misses(surface: Surface, topology: Topology, merge_distance: float, kinds: Array) -> tuple[NearMiss, ...]:
    sides = Sides(set_apart(surface))
    farthest = np.maximum(NEAR_MISS * topology.scales.diagonals, 10 * topology.scales.distances(merge_distance))
    within = np.minimum(10 * max(merge_distance, MERGE_DISTANCE) * topology.scales.local, farthest.repeat(4))
    loose = kinds == "open"
    if topology.joins.junctions:
        loose[topology.joins.junctions.side] = False
    a, b = close_sides(sides, np.flatnonzero(loose), within)
    once = np.unique(pair_keys(a, b), return_index=True)[1]
    a, b = a[once], b[once]
    gaps, extents = sides.gaps(a, b).min(axis=0), sides.extents()
    # Two sides no longer than the gap between them are the edges of a small feature, not a failed seam.
    real = gaps < 0.5 * np.minimum(extents[a], extents[b])
    a, b, gaps = a[real], b[real], gaps[real]
    kinds[a] = kinds[b] = "near miss"
    closing = topology.scales.closing(gaps, a, b)
    return tuple(
        NearMiss((_side(first), _side(second)), gap, _rounded_up(share))
        for first, second, gap, share in zip(a.tolist(), b.tolist(), gaps.tolist(), closing.tolist(), strict=True)
    )


def _rounded_up(value: float) -> float:
    """To two digits, so that it can be typed in."""
    step = 10.0 ** (np.floor(np.log10(value)) - 1)
    return float(f"{np.ceil(value * (1 + 1e-6) / step) * step:.2g}")
