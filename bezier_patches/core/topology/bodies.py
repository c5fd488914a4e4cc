"""Bodies moved clear of each other, so that no search by distance has to know of them.

How patches connect does not depend on where their body is. With each body in a cell of its own, solids that touch or
coincide find nothing of each other, and a thousand in one place make no crowd.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, blocks, equal_keys
from ..geometry import Fact, Group, Surface, batches_of, from_groups, is_rational, patch_boxes, with_bodies

_BOXES: Fact[None, Array] = Fact()
#: A cell's width in steps. A body stays within one step of its cell's middle.
_CELL = 4


def body_numbers(surface: Surface) -> Array:
    """(P,) from 0 without gaps. The patches that are in no body count as one."""
    bodies = surface.bodies
    return np.zeros(len(surface), np.int64) if bodies is None else np.unique(bodies, return_inverse=True)[1]


def boxes_around(boxes: Array, labels: Array) -> Array:
    """The box (L, 2, 3) round the boxes (N, 2, 3) of each label (N,), which run from 0 without gaps."""
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    return np.stack([np.minimum.reduceat(boxes[order, 0], starts), np.maximum.reduceat(boxes[order, 1], starts)], 1)


def outermost(boxes: Array, labels: Array) -> Array:
    """(N,) the largest of the boxes (N, 2, 3) with its label (N,) that is all round each: itself if there is none."""
    outer, order = np.arange(len(boxes)), np.argsort(-np.diff(boxes, axis=1).sum(axis=(1, 2)), kind="stable")
    for crowd in (order[members] for members in equal_keys(labels[order]) if len(members) > 1):
        low, high = boxes[crowd].swapaxes(0, 1)
        for part in blocks(len(crowd), len(crowd), 1 << 18):
            around = ((low <= low[part, None]) & (high[part, None] <= high)).all(axis=2)
            around &= ((low < low[part, None]) & (high[part, None] < high)).any(axis=2)
            outer[crowd[part]] = np.where(around.any(axis=1), crowd[around.argmax(axis=1)], crowd[part])
    return outer


def _body_boxes(surface: Surface) -> Array:
    return batches_of(surface).known(_BOXES, None, lambda: boxes_around(patch_boxes(surface), body_numbers(surface)))


def body_sizes(surface: Surface) -> Array:
    """(P,) the diagonal of each patch's body, which is that of the surface if it has no bodies."""
    if not _has_several(surface):
        return np.broadcast_to(surface.diagonal, len(surface))
    return np.linalg.norm(np.diff(_body_boxes(surface), axis=1)[:, 0], axis=1)[body_numbers(surface)]


def _has_several(surface: Surface) -> bool:
    return surface.bodies is not None and bool(np.ptp(surface.bodies))


def set_apart(surface: Surface) -> Surface:
    """The same patches, with more than its own size between any body and the next."""
    if not _has_several(surface):
        return surface
    boxes = _body_boxes(surface)
    # Whole steps of a power of two stay the same while control points are dragged.
    step = 2.0 ** np.ceil(np.log2(max(body_sizes(surface).max(), TINY)))
    across = int(np.cbrt(len(boxes))) + 1
    cells = np.column_stack(np.unravel_index(np.arange(len(boxes)), (across,) * 3))
    # The lattice starts at the farthest body, so that it allows for as much rounding as the coordinates have had.
    places = np.round(boxes.mean(axis=1) / step)
    start = places[np.abs(places).max(axis=1).argmax()]
    shifts = ((start + _CELL * cells - places) * step)[body_numbers(surface)]
    groups = []
    for patches, nets in batches_of(surface).groups:
        moved = nets.copy()
        moved[..., :3] += shifts[patches, None, None] * (nets[..., 3:] if is_rational(nets) else 1)
        groups.append(Group(patches, moved))
    return with_bodies(from_groups(groups), surface.bodies)
