"""A side's parameter as a function of an edge's, where the edge is the curve of the side across a junction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core import Array
from ...core.geometry import Surface, basis, even_parameters, side_points
from ...core.topology import Junctions, between, lengths

_SAMPLES = even_parameters(12)
_THIRDS = slice(None, None, 4)
_FIT = np.linalg.inv(basis(3, _SAMPLES[_THIRDS]))
#: Where a side stands still its parameter goes as a root of the other's, and the spans crowd toward that point.
_MOST_HALVINGS, _MOST_SPANS = 24, 256


class Reparametrisation(NamedTuple):
    """Bézier spans end to end."""

    knots: list[float]  # from 0 to 1
    values: list[float]  # the control values, of which neighbouring spans share one


def reparametrise(
    surface: Surface, junctions: Junctions, source: Array, target: Array, within: float
) -> tuple[list[Reparametrisation], float]:
    """Fit the `target` stretches' parameters as functions of the `source`s', and give the widest gap that is left.

    A function is a line if that keeps the two `within` a distance, or as near as the curves are. If not it is
    cubic spans.
    """

    def gaps(pairs: Array, own: Array, other: Array) -> Array:
        a, b = (side_points(surface, junctions.side[k[pairs]], t) for k, t in ((source, own), (target, other)))
        return lengths(a - b).max(axis=1)

    against = junctions.backward[source] != junctions.backward[target]
    ends = np.where(against[:, None], junctions.span[target, ::-1], junctions.span[target])
    found = [Reparametrisation([0.0, 1.0], pair) for pair in ends.tolist()]
    pairs, spans = np.arange(len(source)), np.tile([0.0, 1.0], (len(source), 1))
    cubics: list[tuple[int, float, list[float]]] = []
    widest, allowed = 0.0, np.zeros(0)
    for halvings in range(_MOST_HALVINGS + 1):
        own = between(junctions.span[source[pairs]], between(spans, _SAMPLES))
        each = pairs.repeat(len(_SAMPLES))
        other = junctions.carry(surface, source[each], own.reshape(-1), target[each]).reshape(own.shape)
        controls = other[:, _THIRDS] @ _FIT.T
        controls[:, ::3] = other[:, [0, -1]]
        controls = controls.clip(*np.sort(controls[:, ::3]).T[..., None])
        gap = gaps(pairs, own, controls @ basis(3, _SAMPLES).T)
        curved = np.ones(len(pairs), bool)
        if halvings == 0:
            allowed = np.maximum(2 * gaps(pairs, own, other), within)
            straight = gaps(pairs, own, between(ends, _SAMPLES))
            curved = straight > allowed
            gap = np.where(curved, gap, straight)
        done = (gap <= allowed[pairs]) | (halvings == _MOST_HALVINGS) | (np.bincount(pairs)[pairs] > _MOST_SPANS)
        widest = max(widest, float(gap[done].max(initial=0)))
        cubics += zip(*(part[done & curved].tolist() for part in (pairs, spans[:, 1], controls)), strict=True)
        if done.all():
            break
        pairs, spans = pairs[~done].repeat(2), between(spans[~done], np.array([0, 0.5, 0.5, 1])).reshape(-1, 2)

    for pair in {cubic[0] for cubic in cubics}:
        found[pair] = Reparametrisation([0.0], found[pair].values[:1])
    for pair, knot, values in sorted(cubics):
        found[pair].knots.append(knot)
        found[pair].values.extend(values[1:])
    return found, widest
