"""Frames along a path that do not twist: rotation-minimising, mitred at corners, and closed on a closed path."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .curves import direction, end_tangents, is_closed, length, points_on, turned, velocities_on

#: Unit tangents whose sum is shorter than this point opposite ways.
_DOUBLED_BACK = 0.02


def frames_along(path: Array, t: Array) -> Array:
    """(S, T, 3, 3) the point, and the profile's x and y directions, at parameters (T,) from 0 to 1 of each segment."""
    points, tangents = points_on(path, t), direction(velocities_on(path, t))
    tangents[:, 0], tangents[:, -1] = end_tangents(path)
    closed, chain = is_closed(path), tangents.reshape(-1, 3)
    chain = np.concatenate([chain, chain[:1]]) if closed else chain
    if length(chain[:-1] + chain[1:]).min() < _DOUBLED_BACK or length(chain).min() < 0.5:
        raise ValueError("expected a path that goes on, found one that doubles back on itself")
    level = _level(chain)
    angles = _untwisting(chain, level)
    if closed:
        run = np.append(0, length(np.diff(points.reshape(-1, 3), axis=0)).cumsum())
        mismatch = (angles[-1] + np.pi) % (2 * np.pi) - np.pi
        angles, level, chain = angles[:-1] - mismatch * run / run[-1], level[:-1], chain[:-1]
    x = np.cos(angles)[:, None] * level + np.sin(angles)[:, None] * np.cross(chain, level)
    axes = np.stack([x, np.cross(x, chain)], axis=1).reshape(*points.shape[:2], 2, 3)
    return np.concatenate([points[:, :, None], _mitred(axes, tangents, t, closed)], axis=2)


def _level(tangents: Array) -> Array:
    """(N, 3) horizontal unit vectors to the right of the tangents, or along X where those are vertical."""
    right = np.cross(tangents, (0, 0, 1))
    return direction(np.where(length(right)[:, None] > 1e-4, right, (1, 0, 0) - tangents[:, :1] * tangents))


def _untwisting(tangents: Array, normals: Array) -> Array:
    """(N,) the angles about the tangents from any normals to those that turn as little as they can."""
    carried = turned(normals[:-1], tangents[:-1], tangents[1:])
    sines = (np.cross(normals[1:], carried) * tangents[1:]).sum(axis=1)
    return np.append(0, np.arctan2(sines, (normals[1:] * carried).sum(axis=1)).cumsum())


def _mitred(axes: Array, tangents: Array, t: Array, closed: bool) -> Array:
    """Slide the axes (S, T, 2, 3) along the tangents, so that at a corner they lie in the plane that halves it."""
    starts, ends = tangents[:, 0], tangents[:, -1]
    before, after = np.roll(ends, 1, axis=0), np.roll(starts, -1, axis=0)
    if not closed:
        before[0], after[-1] = starts[0], ends[-1]

    def slide(own: Array, tangent: Array, other: Array) -> Array:
        """(S, 1, 2, 1)"""
        normal = tangent + other
        return -(own @ normal[..., None] / (tangent * normal).sum(axis=1)[:, None, None])[:, None]

    share = t[:, None, None]
    slides = (1 - share) * slide(axes[:, 0], starts, before) + share * slide(axes[:, -1], ends, after)
    return axes + slides * tangents[:, :, None]
