"""Chains of open sides, and the directions in which the surface goes on beyond them."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..geometry import elevate
from .draft import Curve, Draft, Side

#: A ring that closes in is stopped before any of its edges is shorter than this share of the rim's.
_NARROWEST = 0.25


class Link(NamedTuple):
    """An open side as its rim runs, which may be against its parameter."""

    side: Side
    backward: bool

    @property
    def curve(self) -> Curve:
        return self.side.curve.reversed() if self.backward else self.side.curve

    @property
    def with_faces(self) -> bool:
        """Whether it runs as the corners of its patch's faces do."""
        return (self.side.number < 2) ^ self.backward ^ self.side.patch.flip

    def inward(self, grid: Array) -> Array:
        return self.side.inward(grid)[:, :: -1 if self.backward else 1]


class Rim(NamedTuple):
    links: list[Link]

    @property
    def closed(self) -> bool:
        return self.links[0].curve.vertices[0] == self.links[-1].curve.vertices[-1]

    def reversed(self) -> Rim:
        return Rim([Link(side, not backward) for side, backward in self.links[::-1]])

    def shifted(self, by: int) -> Rim:
        return Rim(self.links[by % len(self.links) :] + self.links[: by % len(self.links)])

    def outline(self, draft: Draft) -> Array:
        """(N, 3) the start and the middle of each side's control polygon, and the end of an open rim."""
        rows = [draft.at(link.curve.vertices)[:, :3] for link in self.links]
        return np.array(
            [*(point for row in rows for point in (row[0], row.mean(axis=0))), *([] if self.closed else [rows[-1][-1]])]
        )


def open_sides(draft: Draft) -> list[Side]:
    alone = (sides[0] for sides in draft.curves().values() if len(sides) == 1)
    return [side for side in alone if not draft.selection.on_mirror.issuperset(side.curve.vertices)]


def selected_rims(draft: Draft) -> list[Rim]:
    return rims_of([side for side in open_sides(draft) if draft.is_selected(side.curve.vertices)])


def rims_of(sides: list[Side]) -> list[Rim]:
    """A chain ends where no other side goes on, or where several do."""
    meeting = defaultdict(list)
    for side in sides:
        for link in (Link(side, False), Link(side, True)):
            meeting[link.curve.vertices[0]].append(link)
    left, rims = dict.fromkeys(sides), []

    def grown(links: list[Link]) -> Rim:
        while len(here := meeting[links[-1].curve.vertices[-1]]) == 2 and (
            ahead := [it for it in here if it.side in left]
        ):
            links.append(ahead[0])
            del left[ahead[0].side]
        return Rim(links)

    while left:
        del left[side := next(iter(left))]
        rims.append(grown(grown([Link(side, False)]).reversed().links).reversed())
    return rims


class Onward(NamedTuple):
    """A side's control points, and the steps from them to a next row that goes on smoothly: a third of the tangent."""

    points: Array  # (N, D)
    steps: Array  # (N, D)
    weights: Array  # (N,)

    def elevated(self, length: int) -> Onward:
        weights = elevate(self.weights, length - 1)
        points, steps = (elevate(it * self.weights[:, None], length - 1) / weights[:, None] for it in self[:2])
        return Onward(points, steps, weights)


def onward_from(draft: Draft, link: Link) -> Onward:
    rows, weights = link.inward(draft.positions(link.side.patch)), link.inward(link.side.patch.weights)
    inner = next((k for k in range(1, len(rows)) if (rows[k, :, :3] != rows[0, :, :3]).any()), 1)
    shares = weights[inner] / weights[0]
    steps = (rows[0] - rows[inner]) * (shares / shares[[0, -1]].mean())[:, None] * (len(rows) - 1) / 3
    return Onward(rows[0], steps, weights[0])


def onward_from_rim(draft: Draft, rim: Rim) -> list[Onward]:
    """Where two sides meet, their steps agree. At a corner each leans along its own side, as in a mitre."""
    found, leans = [onward_from(draft, link) for link in rim.links], np.zeros((len(rim.links), 2))
    joints = [(k - 1, k) for k in range(not rim.closed, len(found))]
    for before, after in joints:
        a, b = found[before], found[after]
        along = np.column_stack([_leaning(a, 0, 1)[-1, :3], -_leaning(b, 1, 0)[0, :3]])
        leans[before, 1], leans[after, 0] = np.linalg.lstsq(along, (b.steps[0] - a.steps[-1])[:3], rcond=0.05)[0]
    return [it._replace(steps=it.steps + _leaning(it, *lean)) for it, lean in zip(found, leans, strict=True)]


def _leaning(onward: Onward, start: float, end: float) -> Array:
    """(N, D) the side's own tangent, times a factor that runs from `start` to `end`. It lies in the tangent plane."""
    edges, j = np.diff(onward.points, axis=0), np.arange(len(onward.points))[:, None]
    return start * j[::-1] * np.pad(edges, [(0, 1), (0, 0)]) + end * j * np.pad(edges, [(1, 0), (0, 0)])


def reach_of(onward: list[Onward]) -> float:
    """How many steps the rim can take before it comes near to folding over."""
    edges, changes = (np.concatenate([np.diff(it[k][:, :3], axis=0) for it in onward]) for k in (0, 1))
    shrinking = -(edges * changes).sum(axis=1) / np.maximum((edges**2).sum(axis=1), TINY)
    return (1 - _NARROWEST) / max(float(shrinking.max()), TINY)
