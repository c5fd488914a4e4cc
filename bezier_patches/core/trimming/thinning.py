"""Removing the thin trapezium between two cuts that nearly agree, by making one cut that leans."""

from __future__ import annotations

from math import dist

from .arcs import Arc, along
from .sweep import Trapezium

#: The most that a cut leans, as a slope, and the most that it widens a neighbour, as a share
_LEAN, _WIDENING = 0.12, 0.5


def without_thin(trapezia: list[Trapezium], snap: float) -> list[Trapezium]:
    """Of one sweep. A thin trapezium's top goes to its neighbour on one side, and its bottom to the other."""
    found: dict[int, Trapezium] = dict(enumerate(trapezia))
    for k in sorted(found, key=lambda k: _width(trapezia[k])):
        thin = found[k]
        width = _width(thin)
        if width > _LEAN * min(dist(thin.bottom.start, thin.top.start), dist(thin.bottom.end, thin.top.end)):
            continue
        before = next((i for i, each in found.items() if i != k and _abut(each, thin, snap)), None)
        after = next((i for i, each in found.items() if i != k and _abut(thin, each, snap)), None)
        if before is None or after is None:
            continue
        left, right = found[before], found[after]
        if width > _WIDENING * min(_width(left), _width(right)):
            continue
        if (top := _joined(left.top, thin.top)) and (bottom := _joined(thin.bottom, right.bottom)):
            found[before], found[after] = left._replace(top=top), right._replace(bottom=bottom)
        elif (bottom := _joined(left.bottom, thin.bottom)) and (top := _joined(thin.top, right.top)):
            found[before], found[after] = left._replace(bottom=bottom), right._replace(top=top)
        else:
            continue
        del found[k]
    return list(found.values())


def _width(trapezium: Trapezium) -> float:
    bottom, top, axis = trapezium
    return max(along(arc.end, axis) - along(arc.start, axis) for arc in (bottom, top))


def _abut(left: Trapezium, right: Trapezium, snap: float) -> bool:
    return dist(left.bottom.end, right.bottom.start) <= snap and dist(left.top.end, right.top.start) <= snap


def _joined(first: Arc, second: Arc) -> Arc | None:
    """Two parts of one segment as one."""
    if first.segment is not second.segment or first.t1 != second.t0:
        return None
    return Arc(first.segment, first.t0, second.t1, first.start, second.end)
