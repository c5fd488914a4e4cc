"""Arcs in a plane as regions, each an anticlockwise ring with the clockwise rings of its holes."""

from __future__ import annotations

from cmath import phase
from collections import defaultdict
from itertools import pairwise
from math import pi, tau
from typing import TypeAlias

from .arcs import Arc, Unfit, Vertex, cross, swept

Ring: TypeAlias = list[Arc]
Region: TypeAlias = list[Ring]
#: Tangents within this many radians of each other do not tell a cusp from its complement.
_CUSP = 0.15


def rings_of(arcs: list[Arc]) -> list[Ring]:
    """Chain arcs by their vertices. Where two rings touch, each keeps to its own corner of the face."""
    leaving: dict[Vertex, list[Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc.start].append(arc)
    rings, free = [], dict.fromkeys(arcs)
    while free:
        ring = [next(iter(free))]
        while True:
            del free[last := ring[-1]]
            choices = [arc for arc in leaving[last.end] if arc in free or arc is ring[0]]
            if not choices:
                raise Unfit("its loops do not close")
            following = min(choices, key=lambda arc: corner(last, arc) or tau) if len(choices) > 1 else choices[0]
            if following is ring[0]:
                break
            ring.append(following)
        rings.append(ring)
    return rings


def regions_of(rings: list[Ring]) -> list[Region]:
    areas = [area(ring) for ring in rings]
    outer = sorted((k for k, each in enumerate(areas) if each > 0), key=areas.__getitem__)
    regions = {k: [rings[k]] for k in outer}
    for k, ring in enumerate(rings):
        if areas[k] <= 0:
            around = (
                j for j in outer if areas[j] > -areas[k] and (len(outer) == 1 or contains(rings[j], ring[0].at(0.5)))
            )
            if (owner := next(around, None)) is None:
                raise Unfit("its loops cross or run the wrong way")
            regions[owner].append(ring)
    return list(regions.values())


def area(ring: Ring) -> float:
    origin = ring[0].path[0]
    return sum(swept(arc, origin) for arc in ring)


def contains(ring: Ring, point: complex) -> bool:
    x, y, odd = point.real, point.imag, False
    for arc in ring:
        for p, q in pairwise(arc.path):
            if (p.imag > y) != (q.imag > y):
                odd ^= p.real + (y - p.imag) / (q.imag - p.imag) * (q.real - p.real) > x
    return odd


def corner(before: Arc, after: Arc) -> float:
    """The angle on the face's side where one arc follows another, from 0 to 2π."""
    angle = phase(-before.tangents()[1] * after.tangents()[0].conjugate())
    if abs(angle) > _CUSP or len(before.path) == len(after.path) == 2:
        return angle % tau
    # The arcs part further on, which shows at one distance along both.
    tip = after.path[0]
    lengths = abs(before.path[0] - tip), abs(after.path[-1] - tip)
    back, onward = (0.5 * min(lengths) / (length or 1) for length in lengths)
    if cross(after.at(onward) - tip, before.at(1 - back) - tip) > 0:
        return max(angle, 1e-9)
    return 2 * pi + min(angle, -1e-9)
