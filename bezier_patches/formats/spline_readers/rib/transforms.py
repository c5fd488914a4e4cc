"""RIB's transform requests as matrices. As in RenderMan, a point is a row and stands to their left."""

from __future__ import annotations

import numpy as np

from ....core import Array
from .requests import Request

#: How many numbers each takes
TRANSFORMS = {
    "Translate": 3,
    "Scale": 3,
    "Rotate": 4,
    "Skew": 7,
    "Perspective": 1,
    "ConcatTransform": 16,
    "Transform": 16,
}


def matrix_of(request: Request) -> Array:
    count = TRANSFORMS[request.name]
    values = request.numbers(count, f"{count} numbers")
    request.finish()
    matrix = np.eye(4)
    if count == 16:
        return values.reshape(4, 4)
    if request.name == "Translate":
        matrix[3, :3] = values
    elif request.name == "Scale":
        matrix[:3, :3] = np.diag(values)
    elif request.name == "Rotate":
        if values[0]:
            matrix[:3, :3] = _rotation(values[0], _unit(values[1:], request))
    elif request.name == "Skew":
        matrix[:3, :3] = _skew(values[0], _unit(values[1:4], request), _unit(values[4:], request), request)
    else:
        if not 0 < values[0] < 180:
            raise request.fault("a field of view between 0 and 180 degrees", f"{values[0]:g}")
        # The eye is at the origin, the plane z = 1 goes to z = 0, and infinity to z = 1.
        matrix[2:, 2:] = np.tan(np.radians(values[0]) / 2) * np.array([[1, 1], [-1, 0]])
    return matrix


def _unit(vector: Array, request: Request) -> Array:
    if not (length := np.linalg.norm(vector)):
        raise request.fault("a direction", "one of length 0")
    return vector / length


def _rotation(degrees: float, axis: Array) -> Array:
    """Rodrigues' formula, exact for quarter turns."""
    turn = np.array([np.cos(np.radians(degrees % 360)), np.sin(np.radians(degrees % 360))])
    cos, sin = turn if degrees % 90 else turn.round()
    return cos * np.eye(3) + sin * np.cross(axis, np.eye(3)) + (1 - cos) * np.outer(axis, axis)


def _skew(degrees: float, turned: Array, along: Array, request: Request) -> Array:
    """Points slide parallel to `along`, so far that the direction `turned` turns towards it by the angle."""
    across = _unit(turned - (turned @ along) * along, request)
    before = np.arctan2(turned @ along, turned @ across)
    after = before + np.radians(degrees)
    if abs(after) >= np.pi / 2:
        raise request.fault("an angle that stops short of the second direction", f"{degrees:g}")
    return np.eye(3) + (np.tan(after) - np.tan(before)) * np.outer(across, along)
