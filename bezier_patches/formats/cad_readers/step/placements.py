"""Directions, placements, transformations and units."""

from __future__ import annotations

from collections.abc import Sequence
from math import hypot
from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.splines import Frame
from ...errors import expected
from .exchange import Entity
from .shapes import X, Z, frame_of

_PREFIXES = {
    **{".EXA.": 1e18, ".PETA.": 1e15, ".TERA.": 1e12, ".GIGA.": 1e9, ".MEGA.": 1e6, ".KILO.": 1e3, ".HECTO.": 1e2},
    **{".DECA.": 1e1, "$": 1.0, ".DECI.": 1e-1, ".CENTI.": 1e-2, ".MILLI.": 1e-3, ".MICRO.": 1e-6, ".NANO.": 1e-9},
    **{".PICO.": 1e-12, ".FEMTO.": 1e-15, ".ATTO.": 1e-18},
}


class Units(NamedTuple):
    #: In metres, or None if the context names none
    length: float | None = None
    #: In radians
    angle: float = 1.0


def units_of(context: Entity) -> Units:
    found = Units()
    if context.is_a("GLOBAL_UNIT_ASSIGNED_CONTEXT"):
        for unit in context.part("GLOBAL_UNIT_ASSIGNED_CONTEXT").refs(-1):
            if unit.is_a("LENGTH_UNIT") or unit.value(-1) == ".METRE.":
                found = found._replace(length=_size(unit))
            elif unit.is_a("PLANE_ANGLE_UNIT"):
                found = found._replace(angle=_size(unit) or 1.0)
    return found


def _size(unit: Entity) -> float | None:
    """In metres or radians."""
    if unit.is_a("SI_UNIT"):
        if isinstance(prefix := unit.part("SI_UNIT").value(-2), list) or prefix not in _PREFIXES:
            raise unit.lacks("the prefix of a unit", prefix)
        return _PREFIXES[prefix]
    if not unit.is_a("CONVERSION_BASED_UNIT"):
        return None
    with unit.file.inside(unit.label):
        measure = unit.part("CONVERSION_BASED_UNIT").ref(-1)
        measure = measure.part("MEASURE_WITH_UNIT") if measure.is_a("MEASURE_WITH_UNIT") else measure
        if (base := _size(measure.ref(1))) is None:
            return None
    if not 1e-20 < (size := measure.real(0) * base) < 1e20:
        raise expected(measure.line, f"a unit of a positive and sensible size in {measure.label}", f"{size:g}")
    return size


def direction(owner: Entity, index: int, default: Sequence[float] | None = None) -> Sequence[float]:
    """The unit vector that an attribute refers to."""
    if default and owner.value(index) == "$":
        return default
    x, y, z = owner.coordinates(owner.value(index), "DIRECTION")
    if not (length := hypot(x, y, z)):
        raise expected(owner.line, f"a direction that has a length in {owner.label}", "(0, 0, 0)")
    return x / length, y / length, z / length


def vector(entity: Entity) -> list[float]:
    if not entity.is_a("VECTOR"):
        raise entity.unlike("a VECTOR")
    # Some programs write no magnitude on a line whose parameters they never use.
    length = entity.real(2) or 1.0
    return [length * each for each in direction(entity, 1)]


def frame(placement: Entity) -> Frame:
    if placement.is_a("AXIS2_PLACEMENT_2D"):
        z, x = Z, direction(placement, 2, X)
        return frame_of(placement.coordinates(placement.value(1)), z, x)
    if not placement.is_a("AXIS2_PLACEMENT_3D", "AXIS1_PLACEMENT"):
        raise placement.unlike("a placement")
    origin = placement.coordinates(placement.value(1))
    return frame_of(origin, direction(placement, 2, Z), direction(placement, 3, X))


def matrix(entity: Entity, scale: float = 1.0) -> Array:
    """The (4, 4) of a placement or of a transformation operator. `scale` converts the length by which it moves."""
    found = np.eye(4)
    if entity.is_a("CARTESIAN_TRANSFORMATION_OPERATOR_3D"):
        # It inherits two names and a description, of which programs write one, two or three.
        at = len(entity.values) - 5
        z, x = direction(entity, at + 4, Z), direction(entity, at, X)
        origin, axes = frame_of(entity.coordinates(entity.value(at + 2)), z, x)
        if entity.value(at + 1) != "$" and axes[1] @ direction(entity, at + 1) < 0:
            axes[1] *= -1
        if not 1e-20 < (factor := 1.0 if entity.value(at + 3) == "$" else entity.real(at + 3)) < 1e20:
            raise entity.lacks("a positive and sensible scale", entity.value(at + 3))
        axes = axes * factor
    else:
        origin, axes = frame(entity)
    found[:3, :3], found[:3, 3] = axes.T, scale * origin
    return found
