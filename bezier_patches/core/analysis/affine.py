"""Recognise that a mesh's vertices were all moved by one affine map."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array

#: What float32 coordinates may be off by after a few transforms, as a share of their size.
_NOISE = 2e-6
#: Points lie in a plane if their spread across it is under this share of their spread within it.
_FLAT = 1e-10


def fit_affine(before: Array, after: Array, remoteness: float = 0, slack: float = 0) -> Array | None:
    """The 4 x 4 map that takes the points `before` (N, 3) to `after`, or None if none does.

    `remoteness` is how far from the origin the points may have been on the way, and so been rounded.
    `slack` is how far off `before` may be.
    """
    if len(before) < 3 or not np.isfinite(after).all():
        return None
    before, after = before.astype(np.float64), after.astype(np.float64)
    centre_before, centre_after = before.mean(axis=0), after.mean(axis=0)
    x, y = before - centre_before, after - centre_after
    spread, axes = np.linalg.eigh(x.T @ x)
    if spread[1] <= _FLAT * spread[2]:
        return None
    flat = int(spread[0] <= _FLAT * spread[2])
    images = np.zeros((3, 3))
    images[:, flat:] = y.T @ (x @ axes[:, flat:]) / spread[flat:]
    if flat:
        # Flat points do not show where their normal goes: keep it normal, at the plane's own scale.
        normal = np.cross(images[:, 1], images[:, 2]) * np.sign(np.linalg.det(axes))
        images[:, 0] = normal / max(np.sqrt(np.linalg.norm(normal)), TINY)
    linear = images @ axes.T
    scales = np.linalg.svd(linear, compute_uv=False)
    noise = _NOISE * (np.abs(after).max() + scales[0] * np.abs(before).max() + remoteness / 16) + scales[0] * slack
    if np.abs(x @ linear.T - y).max() > noise or scales[2] <= 1e-9 * scales[0]:
        return None
    # Any edit of so few points is affine, so only a rigid one, at any scale, counts.
    if len(before) <= 4 - flat and scales[2] < 0.9999 * scales[0]:
        return None
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, centre_after - linear @ centre_before
    return matrix


def fit_affine_to_most(before: Array, after: Array, remoteness: float = 0, slack: float = 0) -> Array | None:
    """The map that all but a tenth of the points follow, unless those have stayed where they were."""
    if (
        not np.isfinite(after).all()
        or (np.abs(after - before).max(axis=1) <= _NOISE * np.abs(before).max() + slack).mean() > 0.5
    ):
        return None
    design = np.column_stack([before - before.mean(axis=0), np.ones(len(before))])
    best = np.arange(len(before))
    for _ in range(5):
        misses = np.abs(design @ np.linalg.lstsq(design[best], after[best], rcond=None)[0] - after).max(axis=1)
        best = np.argsort(misses)[: len(before) - len(before) // 10]
    return fit_affine(before[best], after[best], remoteness, slack)


def _spread(points: Array) -> tuple[Array, Array]:
    centred = points - points.mean(axis=0, dtype=np.float64)
    return np.linalg.eigh(centred.T @ centred)


def is_flat(points: Array) -> bool:
    spread = _spread(points)[0]
    return bool(spread[0] <= _FLAT * spread[2])


def reflected(points: Array) -> Array:
    """The 4 x 4 reflection in the plane that the points (N, 3) are nearest to."""
    normal, matrix = _spread(points)[1][:, 0], np.eye(4)
    matrix[:3] -= 2 * np.outer(normal, np.append(normal, -normal @ points.mean(axis=0, dtype=np.float64)))
    return matrix
