"""Where to cut across a region from one of its corners."""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Callable, Iterator
from itertools import pairwise
from math import inf, pi, sin, tau
from typing import NamedTuple

from ..arcs import SHARES, Arc
from ..regions import Region, corner

#: The widest corner of a patch, in radians. At a straight one it would have no normal.
WIDEST = 2.8
#: A chord passes other arcs at no less than this share of its distance to its nearer end.
_CLEARANCE = 0.03
#: The most that an arc strays from the chord between two of its nodes, as a share of that
_SAG = 0.06
#: How many of the best vertices are tried, and how near an arc's end a chord would rather not end
_TRIES, _MARGIN = 4, 0.12


class Place(NamedTuple):
    """A point of a region's outline: the start of an arc, or a parameter inside its curve."""

    ring: int
    arc: int
    t: float | None = None


class Rules(NamedTuple):
    #: The narrowest angle that a chord makes in order to reach an existing vertex
    narrowest: float
    #: Whether a point is on a pole, which a chord should meet squarely
    is_polar: Callable[[complex], bool]


def chord_from(region: Region, source: Place, angle: float, rules: Rules) -> Place | None:
    """The far end of a chord that parts a corner of this angle: a vertex if one will do, or else a point on an arc."""
    arc = region[source.ring][source.arc]
    start, heading = arc.path[0], rect(1, phase(arc.tangents()[0]) + angle / 2)
    spread = min(angle / 2 - min(rules.narrowest, angle / 4), max(WIDEST - angle / 2, 0.5))
    for _, place in sorted(_vertices(region, source, heading, angle, spread, rules))[:_TRIES]:
        if _is_clear(region, start, region[place.ring][place.arc].path[0]):
            return place
    best, found = -inf, None
    for turn in (0, -0.5, 0.5, -0.9, 0.9):
        if (hit := _hit(region, start, heading * rect(1, turn * spread))) is None:
            continue
        ring, k, share = hit
        target = region[ring][k]
        for near in _shares_near(target, share):
            step = target.at(near) - start
            steepness = sin(phase((target.at(near + 1e-3) - target.at(near - 1e-3)) * step.conjugate()))
            score = steepness - 2 * (not _is_clear(region, start, start + step)) - 2 * (not 0.01 < near < 0.99)
            if near != share and (score < 0.4 or abs(phase(step / heading)) > spread):
                continue
            if score > best:
                best, found = score, Place(ring, k, target.t0 + near * (target.t1 - target.t0))
            if best >= 0.4:
                return found
    return found


def _vertices(
    region: Region, source: Place, heading: complex, angle: float, spread: float, rules: Rules
) -> Iterator[tuple[float, Place]]:
    """The vertices that a chord could go to, if nothing is in its way, with a cost for each."""
    own = region[source.ring]
    start, beside = own[source.arc].path[0], (own[source.arc].start, own[source.arc].end, own[source.arc - 1].start)
    for r, ring in enumerate(region):
        for k, arc in enumerate(ring):
            step = arc.path[0] - start
            if arc.start in beside or not step or (off := abs(phase(step / heading))) > spread:
                continue
            there, part = corner(ring[k - 1], arc), phase(-step * arc.tangents()[0].conjugate()) % tau
            least = min(part, there - part)
            if least >= min(rules.narrowest, there / 3) and not rules.is_polar(arc.path[0]):
                mends = there > WIDEST and max(part, there - part) <= WIDEST
                # A triangle has a pole, so a chord that leaves four sides on both hands is better.
                triangle = r == source.ring and len(ring) > 5 and (k - source.arc) % len(ring) in (2, len(ring) - 2)
                yield abs(step) * (1 + triangle) / (1 + mends) / min(least, angle / 2 - off, pi / 3), Place(r, k)


def _is_clear(region: Region, start: complex, end: complex) -> bool:
    scale = 1 / (end - start)
    for ring in region:
        for arc in ring:
            a, b = (arc.path[0] - start) * scale, (arc.path[-1] - start) * scale
            reach = 0.5 * abs(b - a) * (len(arc.path) > 2) + _CLEARANCE
            if a.imag > reach < b.imag or a.imag < -reach > b.imag:
                continue
            if a.real < -reach > b.real or a.real > 1 + reach < b.real:
                continue
            points = [(p - start) * scale for p in arc.path]
            for p, q in pairwise(points):
                if 1e-6 < p.real < 1 - 1e-6 and abs(p.imag) < _CLEARANCE * min(p.real, 1 - p.real):
                    return False
                if p.imag * q.imag < 0:
                    x = p.real + (q.real - p.real) * p.imag / (p.imag - q.imag)
                    # A chord that ends on a curve crosses the chords of that curve just before.
                    if 1e-6 < x < 1 - 1e-6 and not (p.imag < 0 and len(points) > 2 and 1 - x < _SAG * abs(q - p)):
                        return False
    return True


def _hit(region: Region, start: complex, heading: complex) -> tuple[int, int, float] | None:
    """The ring and arc that a ray first meets from the face's side, and the share of that arc."""
    nearest, found, turn = inf, None, heading.conjugate()
    for r, ring in enumerate(region):
        for k, arc in enumerate(ring):
            points = [(p - start) * turn for p in arc.path]
            shares = SHARES if len(points) > 2 else (0, 1)
            for i, (p, q) in enumerate(pairwise(points)):
                if p.imag <= 0 < q.imag:
                    share, x = _crossing(p, q, shares[i], shares[i + 1])
                    # A neck can be narrower than a curve is far from its chords.
                    if len(points) > 2 and 1e-9 < abs(x / (q - p)) < _SAG:
                        for step in (1e-3, 1e-4):
                            a, b = ((arc.at(each) - start) * turn for each in (share, share + step))
                            share, x = _crossing(a, b, share, share + step)
                    if 1e-9 * abs(q - p) < x < nearest:
                        nearest, found = x, (r, k, min(max(share, 1e-3), 0.999))
    return found


def _crossing(p: complex, q: complex, first: float, last: float) -> tuple[float, float]:
    """The share and the place at which the line through the points at two shares crosses the real axis."""
    part = p.imag / (p.imag - q.imag)
    return first + part * (last - first), p.real + part * (q.real - p.real)


def _shares_near(arc: Arc, share: float) -> list[float]:
    """Where a chord might end instead, best first: at a vertex that the face across has, or clear of the arc's ends."""
    marks = ((t - arc.t0) / (arc.t1 - arc.t0) for t in arc.curve.marks)
    near = sorted((each for each in marks if 0.01 < each < 0.99), key=lambda each: abs(each - share))[:1]
    return [*near, *dict.fromkeys([min(max(share, _MARGIN), 1 - _MARGIN), share])]
