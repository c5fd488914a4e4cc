"""Boxes round patches. A weight of zero or less voids the convex hull, so such patches count by points on them."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .bernstein import even_parameters
from .evaluation import derivatives
from .weights import cartesian, is_rational


def hull_points(nets: Array) -> Array:
    """Planar points (3, N) whose box stands for the patches'."""
    if not is_rational(nets):
        return np.ascontiguousarray(nets.reshape(-1, 3).T)
    finite = _finite(nets)
    points = cartesian(nets[finite]).T
    if finite.all():
        return points
    t = even_parameters(8)[None]
    sampled = derivatives(nets[~finite.all(axis=(1, 2))], t, t, 0, grid=True)[0]
    return np.concatenate([points, sampled.reshape(3, -1)], axis=1)


def net_boxes(nets: Array) -> Array:
    """The lowest and highest coordinates of each patch: (B, 2, 3)."""
    convex = _finite(nets).all(axis=(1, 2)) if is_rational(nets) else np.ones(len(nets), bool)
    boxes, points = np.empty((len(nets), 2, 3)), cartesian(nets[convex])
    boxes[convex, 0], boxes[convex, 1] = points.min(axis=(1, 2)), points.max(axis=(1, 2))
    for k in np.flatnonzero(~convex):
        points = hull_points(nets[k, None])
        boxes[k] = points.min(axis=1), points.max(axis=1)
    return boxes


def _finite(nets: Array) -> Array:
    return nets[..., 3] * np.sign(nets[:, :1, :1, 3]) > 0
