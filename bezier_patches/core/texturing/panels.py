"""Patches gathered into rectangles, so that the parts of a junction become one whole seam.

A panel is laid out as if it were one patch, and each of its patches gets its part of that net. Places in a patch or
a panel are complex numbers in the unit square, seen from the front, and sides run counter-clockwise.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import Surface, basis, even_parameters, points_at, runs_against
from ..topology import Joins, between
from .islands import front_sides, plain_seams, turned

CORNERS = np.array([0, 1, 1 + 1j, 1j])
_WAYS = np.array([1, 1j, -1, -1j])
_THIRDS = even_parameters(3)
_FIT = np.linalg.inv(basis(3, _THIRDS))
#: Parameters this close are the same.
_SAME = 1e-5
#: The most area of a panel, in that of the largest patch: one net can follow only so much of a surface.
_LARGEST = 4
_MOST_ROUNDS = 24


class Panels(NamedTuple):
    panel: Array  # (P,) numbered from 0
    corners: Array  # (P, 4) each patch's corners in its panel
    beyond: Array  # (4 panels,) as in `Outlines`
    poles: Array  # (4 panels,)

    def points(self, surface: Surface, flips: Array, t: Array) -> Array:
        """The surface on a grid in each panel: (3, panels, T, T)."""
        low, high = (f(np.stack([self.corners.real, self.corners.imag]), axis=2)[..., None] for f in (np.min, np.max))
        x, y = (t >= low - _SAME) & (t <= high + _SAME)
        patch, i, j = np.nonzero(x[:, :, None] & y[:, None])
        offset = t[i] + 1j * t[j] - self.corners[patch, 0]
        uv = np.stack([(offset / (self.corners[patch, k] - self.corners[patch, 0])).real for k in (1, 3)], axis=1)
        points = np.empty((3, len(self.poles) // 4, len(t), len(t)))
        uv = np.where(flips[patch, None], uv[:, ::-1], uv).clip(0, 1)
        points[:, self.panel[patch], i, j] = points_at(surface, patch, uv).T
        return points

    def parts(self, nets: Array, flips: Array) -> Array:
        """Bicubic nets of the panels -> those of the patches, in their own parameters: (P, 4, 4, 2)."""
        origin, right, _, up = self.corners.T[..., None, None]
        places = origin + (right - origin) * _THIRDS[:, None] + (up - origin) * _THIRDS
        values = np.einsum("pija,pijb,pabd->pdij", basis(3, places.real), basis(3, places.imag), nets[self.panel])
        parts = np.moveaxis(_FIT @ values @ _FIT.T, 1, -1)
        return np.where(flips[:, None, None, None], parts.swapaxes(1, 2), parts)


class Contacts(NamedTuple):
    """Where sides lie on each other with proportional parameters, each from both sides."""

    side: Array  # (2, N) its own, and the other
    span: Array  # (2, N, 2) the same two points on each, ascending on its own

    @property
    def rates(self) -> Array:
        """How fast the other side's parameter goes against its own: (N,)."""
        return -np.diff(self.span[1])[:, 0] / np.diff(self.span[0])[:, 0]

    def at_ends(self, count: int) -> Array:
        """The contact at the start and at the end of each of `count` sides, or -1: (2, count)."""
        found = np.full((2, count), -1)
        for end in (0, 1):
            there = np.flatnonzero(np.abs(self.span[0, :, end] - end) < _SAME)
            found[end, self.side[0, there]] = there
        return found


def find_panels(surface: Surface, joins: Joins, flips: Array, areas: Array, apart: Array) -> Panels | None:
    """None if no patches can be gathered. Those that are `apart` (P,) meet no other."""
    if not joins.junctions:
        return None
    count, contacts = len(surface), _contacts(surface, joins, flips)
    contacts = Contacts(*(part[:, ~apart[contacts.side // 4].any(axis=0)] for part in contacts))
    panel, corners, poles = np.arange(count), np.tile(CORNERS, (count, 1)), joins.poles[front_sides(flips)]
    for rounds in range(_MOST_ROUNDS + 1):
        outer = between_panels(contacts, panel, corners)
        panels = Panels(panel, corners, whole_seams(outer, len(poles)), poles)
        room = np.bincount(panel, areas) / (_LARGEST * areas.max())
        pairs = _pairs(panels, *_stems(outer, panels.beyond), room) if rounds < _MOST_ROUNDS else []
        if not pairs:
            return panels if rounds else None
        panel, corners, poles = merged(panels, *map(np.array, zip(*pairs, strict=True)))
    return None


def _contacts(surface: Surface, joins: Joins, flips: Array) -> Contacts:
    junctions = joins.junctions
    assert junctions
    a = junctions.followers[junctions.sharing[junctions.followers] == 2]
    b, shares = junctions.leader[a], even_parameters(5)
    t = junctions.carry(surface, a.repeat(6), between(junctions.span[a], shares).reshape(-1), b.repeat(6))
    t = t.reshape(-1, 6)
    side, span = junctions.side[np.stack([a, b])], np.stack([junctions.span[a], t[:, ::5]])
    steady = np.abs(t - between(span[1], shares)).max(axis=1) < _SAME
    steady &= runs_against(side[0], side[1], junctions.backward[a]) == (flips[side[0] // 4] != flips[side[1] // 4])
    side, span = front_sides(flips)[side[:, steady]], span[:, steady]
    span = np.where(side[..., None] % 4 < 2, span, 1 - span)
    span = np.where(span[0, :, :1] < span[0, :, 1:], span, span[..., ::-1])
    beyond = plain_seams(joins, flips)
    whole = np.flatnonzero(beyond >= 0)
    return Contacts(
        np.concatenate([side, side[::-1], [whole, beyond[whole]]], axis=1),
        np.concatenate([span, span[::-1, :, ::-1], np.array([[[0, 1]], [[1, 0]]]).repeat(len(whole), 1)], axis=1),
    )


def between_panels(contacts: Contacts, panel: Array, corners: Array) -> Contacts:
    """The contacts of patches as those of their panels' sides."""
    start, end = corners.reshape(-1)[contacts.side], corners.reshape(-1)[turned(contacts.side, 1)]
    way = np.rint(np.angle(end - start) / (np.pi / 2)).astype(int) % 4
    places = ((start - CORNERS[way])[..., None] + (end - start)[..., None] * contacts.span) / _WAYS[way, None]
    outer = (np.abs(places[..., 0].imag) < 1e-12).all(axis=0)
    return Contacts((4 * panel[contacts.side // 4] + way)[:, outer], places.real[:, outer])


def whole_seams(contacts: Contacts, count: int) -> Array:
    """For each of `count` sides, the one that lies all along it at the same speed, or -1."""
    (own, other), span = contacts
    beyond = np.full(count, -1)
    beyond[own] = other
    level = (np.abs(span.sum(axis=0) - 1).max(axis=1) < _SAME) & (beyond[own] == other) & (own != other)
    whole = np.bincount(own, level * np.diff(span[0])[:, 0], count) > 1 - _SAME
    return np.where(whole & whole[beyond], beyond, -1)


def _stems(contacts: Contacts, beyond: Array) -> tuple[Array, Array]:
    """The sides whose seam ends in the middle of a third, and their panel's share of the two along that.

    Those come first that take the least of the third side.
    """
    (_, other), span = contacts
    rates, (first, last) = contacts.rates, contacts.at_ends(len(beyond))
    sides = np.flatnonzero((beyond >= 0) & (beyond // 4 != np.arange(len(beyond)) // 4))
    a, b = first[turned(sides, 1)], last[turned(beyond[sides], -1)]
    met = (a >= 0) & (b >= 0)
    sides, a, b = sides[met], a[met], b[met]
    stem = np.flatnonzero((other[a] == other[b]) & (np.abs(span[1, a, 0] - span[1, b, 1]) < _SAME))
    both = rates[a] + rates[b]
    stem = stem[np.argsort(both[stem].astype(np.float32), kind="stable")]
    if len(stem) and both[stem[0]] < 1 + _SAME:  # those that it holds whole are surely its parts
        stem = stem[both[stem] < 1 + _SAME]
    return sides[stem], (rates[a] / both)[stem]


def _pairs(panels: Panels, stems: Array, shares: Array, room: Array) -> list[tuple[int, int, float]]:
    """The seams to do away with, at most one of each panel, and the share of its first side's panel.

    A stem goes with all the seams that carry it straight on, or it would only move the junction there.
    """
    tiles = np.arange(len(panels.beyond))
    beyond, after, before = panels.beyond.tolist(), turned(tiles, 1).tolist(), turned(tiles, -1).tolist()
    pairs: list[tuple[int, int, float]] = []
    taken: set[int] = set()
    for stem, share in zip(stems.tolist(), shares.tolist(), strict=True):
        a, b, run = stem, beyond[stem], []
        members: set[int] = set()
        while taken.isdisjoint(two := {a // 4, b // 4}) and members.isdisjoint(two) and len(two) == 2:
            if room[a // 4] + room[b // 4] > 1 or panels.poles[before[a]] != panels.poles[after[b]]:
                break
            run.append((a, b, share))
            members |= two
            a, b = beyond[before[a]], beyond[after[b]]
            if a < 0 or b < 0 or beyond[before[a]] != after[b]:
                pairs += run
                taken |= members
                break
            a, b = before[a], after[b]
    return pairs


def merged(panels: Panels, a: Array, b: Array, share: Array) -> tuple[Array, Array, Array]:
    """The patches' panels and corners, and the poles, once each side a is the right of a panel and b the left."""
    count = len(panels.poles) // 4
    into, down, left, width = np.arange(count), 4 * np.arange(count), np.zeros(count), np.ones(count)
    into[b // 4], down[a // 4], down[b // 4] = a // 4, turned(a, -1), turned(b, 1)
    left[b // 4], width[a // 4], width[b // 4] = share, share, 1 - share
    own = panels.panel[:, None]
    places = (panels.corners - CORNERS[down[own] % 4]) / _WAYS[down[own] % 4]
    poles = panels.poles[np.stack([turned(down, way) for way in range(4)], axis=1)]
    poles[a // 4, 1] = poles[b // 4, 1]
    remaining, number = np.unique(into, return_inverse=True)
    return number[panels.panel], left[own] + width[own] * places.real + 1j * places.imag, poles[remaining].reshape(-1)
