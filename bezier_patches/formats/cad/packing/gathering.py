"""Patches gathered into panels, by removing one straight line of seams after another.

A line is removed only as a whole, from one wall or T-junction to the next, so the panels are always rectangles and a
quadtree folds up from its leaves. The two panels at a seam get widths that keep them in proportion to their other
neighbours. Where that leaves a choice, the widths make their speeds across the seam equal, so that a C1 seam is C1 in
the face.
"""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.texturing import CORNERS, Contacts, Panels, between_panels, merged, turned, whole_seams
from .half_edges import HalfEdges

#: Parameters of a panel that are this close are one knot, and no patch is narrower than ten times that.
SAME_KNOT = 2e-5
_NARROWEST = 10 * SAME_KNOT
#: Along one direction of a face
_MOST_SPANS = 128
#: Every knot runs right across a face. Past the free cells, the knots may make only so many cells for each patch.
_FREE_CELLS, _CELLS_A_PATCH = 1024, 12
_END, _BLOCKED = -1, -2

#: A side of a panel, and its panel's width over that of the panel beyond
_Seam = tuple[int, float]


class _Lines(NamedTuple):
    """For each side of each panel. A ratio is the width of its panel over that of the panel beyond."""

    beyond: list[int]  # the side that lies all along it, or -1
    onward: list[int]  # the side that carries it straight on from its end, or _END or _BLOCKED
    step: list[float]  # its ratio over the onward side's; at a T-junction its ratio, and at a wall 0
    even: list[float]  # the ratio at which the speeds across it are equal


class _Sizes(NamedTuple):
    """For each side of each panel, along that side."""

    spans: list[int]
    narrowest: list[float]  # of the patches
    patches: list[int]


def gather(half: HalfEdges, inner: Array, ratios: Array) -> Panels:
    """`inner` (N,) are the half-edges that are no walls, and `ratios` (N,) as from `smooth_seams`."""
    count, seams = half.side[-1] // 4 + 1, np.flatnonzero(inner)
    panel, corners, poles = np.arange(count), np.tile(CORNERS, (count, 1)), np.zeros(4 * count, bool)
    vertices: list[set[int]] = [set() for _ in range(count)]
    for side, vertex in zip(half.side[half.vertex >= 0].tolist(), half.vertex[half.vertex >= 0].tolist(), strict=True):
        vertices[side // 4].add(vertex)
    while True:
        seams = seams[panel[half.side[seams] // 4] != panel[half.side[half.twin[seams]] // 4]]
        twins = half.twin[seams]
        of_patches = Contacts(half.side[np.stack([seams, twins])], np.stack([half.span[seams], half.span[twins, ::-1]]))
        contacts = between_panels(of_patches, panel, corners)
        panels = Panels(panel, corners, whole_seams(contacts, len(poles)), poles)
        depths = np.abs(corners.reshape(-1)[of_patches.side] - corners.reshape(-1)[turned(of_patches.side, -1)])
        lines = _lines(contacts, panels.beyond, ratios[seams] * depths[1] / depths[0])
        chosen = _choose(lines, _sizes(panels), vertices, np.bincount(contacts.side[0], minlength=len(poles)).tolist())
        if not chosen:
            return panels
        a, ratio = map(np.array, zip(*chosen, strict=True))
        b = panels.beyond[a]
        for own, other in zip((a // 4).tolist(), (b // 4).tolist(), strict=True):
            vertices[own] |= vertices[other]
        vertices = [vertices[k] for k in np.delete(np.arange(len(vertices)), b // 4).tolist()]
        panel, corners, poles = merged(panels, a, b, ratio / (1 + ratio))


def _lines(contacts: Contacts, beyond: Array, evens: Array) -> _Lines:
    (own, other), rates, (first, last) = contacts.side, contacts.rates, contacts.at_ends(len(beyond))
    onward, step, even = np.full(len(beyond), _BLOCKED), np.zeros(len(beyond)), np.ones(len(beyond))
    even[own] = evens
    sides = np.flatnonzero(beyond >= 0)
    # The contacts to the left and the right of a seam's end
    left, right = first[turned(sides, 1)], last[turned(beyond[sides], -1)]
    onward[sides[(left < 0) & (right < 0)]] = _END
    sides, left, right = (each[(left >= 0) & (right >= 0)] for each in (sides, left, right))
    ahead = turned(other[left], 1)
    goes_on = beyond[ahead] == turned(other[right], -1)
    onward[sides] = np.where(other[left] == other[right], _END, np.where(goes_on, ahead, _BLOCKED))
    step[sides] = rates[left] / rates[right]
    return _Lines(beyond.tolist(), onward.tolist(), step.tolist(), even.tolist())


def _sizes(panels: Panels) -> _Sizes:
    count = len(panels.poles) // 4
    spans, narrowest = np.empty((count, 2), int), np.ones((count, 2))
    for axis, places in enumerate((panels.corners.real, panels.corners.imag)):
        # Each panel's parameters are moved to an interval of their own, so that one sort serves all.
        starts = np.sort(2 * panels.panel + places.min(axis=1))
        spans[:, axis] = np.bincount((starts[np.diff(starts, prepend=-1) > SAME_KNOT] / 2 + 0.25).astype(int))
        np.minimum.at(narrowest[:, axis], panels.panel, np.ptp(places, axis=1))
    patches = np.bincount(panels.panel).repeat(4)
    return _Sizes(np.tile(spans, 2).ravel().tolist(), np.tile(narrowest, 2).ravel().tolist(), patches.tolist())


def _choose(lines: _Lines, sizes: _Sizes, vertices: list[set[int]], edges: list[int]) -> list[_Seam]:
    """The seams to remove in one round: whole lines, of which no two have a panel in common.

    `vertices` are those of each panel, and `edges` is how many each side has.
    """

    def fits(a: int, ratio: float) -> bool:
        b = lines.beyond[a]
        # The sides a ^ 1 and b ^ 1 run across the seam.
        spans = sizes.spans[a ^ 1] + sizes.spans[b ^ 1]
        cells = spans * max(sizes.spans[a], sizes.spans[b])
        return (
            spans <= _MOST_SPANS
            and cells <= max(_FREE_CELLS, _CELLS_A_PATCH * (sizes.patches[a] + sizes.patches[b]))
            and min(sizes.narrowest[a ^ 1] * ratio, sizes.narrowest[b ^ 1]) >= _NARROWEST * (1 + ratio)
            and len(vertices[a // 4] & vertices[b // 4]) == edges[a] + 1  # or the face would touch itself
        )

    chosen: list[_Seam] = []
    taken: set[int] = set()
    for line in sorted(_whole_lines(lines), key=lambda line: max(sizes.patches[a] for a, _ in line)):
        members = {side // 4 for a, _ in line for side in (a, lines.beyond[a])}
        if len(members) == 2 * len(line) and taken.isdisjoint(members) and all(fits(*seam) for seam in line):
            chosen += line
            taken |= members
    return chosen


def _whole_lines(lines: _Lines) -> Iterator[list[_Seam]]:
    """Those that are seams of whole sides from end to end, or all the way round."""
    seen = [other < 0 for other in lines.beyond]
    for start in range(len(seen)):
        if seen[start]:
            continue
        line, after, ratio = _follow(lines, start)
        before = _END
        if after != start:
            back, before, inverse = _follow(lines, lines.beyond[start])
            line += [(lines.beyond[b], 1 / relative) for b, relative in back[1:]]
            ratio = ratio or (inverse and 1 / inverse)
        for a, _ in line:
            seen[a] = seen[lines.beyond[a]] = True
        if _BLOCKED not in (before, after):
            ratio = ratio or median(lines.even[a] / relative for a, relative in line)
            yield [(a, ratio * relative) for a, relative in line]


def _follow(lines: _Lines, start: int) -> tuple[list[_Seam], int, float]:
    """Follow a line from a side to the end that it points to.

    Gives the seams with their ratios over that of the first, the last `onward`, and the first's ratio if a T-junction
    sets it, or else 0.
    """
    seams, side, relative = [(start, 1.0)], start, 1.0
    while (ahead := lines.onward[side]) >= 0 and ahead != start:
        if len(seams) > len(lines.onward):
            return seams, _BLOCKED, 0.0
        side, relative = ahead, relative / lines.step[side]
        seams.append((side, relative))
    return seams, ahead, lines.step[side] / relative if ahead == _END else 0.0
