"""A surface through sections, by a cubic spline through each of their corresponding control points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import TINY, Array
from ..checks import check_flags
from ..geometry import Surface, basis, cartesian, elevate, even_parameters
from .curves import SAME, as_curves, direction, is_closed, length, size_of, weighted
from .matching import Marked, aligned, compatible
from .sheets import surface_of

#: Tangents that are less than this angle apart are one, as they are for shading.
_SMOOTH = np.radians(0.4)


def loft(curves: Iterable[ArrayLike], closed: bool = False, *, cap: bool = False) -> Surface:
    """Pass smoothly through the sections in their order, and back to the first if `closed`. `cap` closes flat ends."""
    check_flags(closed=closed)
    given = as_curves(curves)
    if len(given) < (3 if closed else 2):
        wanted = "three sections for a closed loft" if closed else "two sections"
        raise ValueError(f"expected at least {wanted}, found {len(given)}")
    if len({is_closed(curve) for curve in given}) > 1:
        raise ValueError("expected sections that are all open or all closed, found both")
    sections, _ = compatible(aligned(given))
    sections = np.concatenate([sections, sections[:1]]) if closed else sections
    steps = length(np.diff(cartesian(sections), axis=0)).mean(axis=(1, 2))
    if steps.min() <= SAME * size_of(sections):
        raise ValueError("expected sections that are apart, found two neighbours in the same place")
    spans = _positive_spline(sections, steps, closed)
    if len(joints := _creased_joints(sections, spans)):
        spans = _smoothed(sections, steps, closed, joints)
    return surface_of([spans.transpose(2, 0, 3, 1, 4)], cap)


def nearest_order(curves: Sequence[Array]) -> list[int]:
    """The order of the shortest chain that goes on to the nearest section each time, from any start."""
    samples = np.array([Marked.by_length(curve).samples() for curve in curves])
    centres = samples.mean(axis=1)
    # The radius puts concentric sections in order too.
    places = np.column_stack([centres, 0.1 * length(samples - centres[:, None]).mean(axis=1)])
    apart, chains = length(places[:, None] - places), np.arange(len(curves))[:, None]
    for _ in curves[1:]:
        onward = apart[chains[:, -1]]
        np.put_along_axis(onward, chains, np.inf, axis=1)
        chains = np.column_stack([chains, onward.argmin(axis=1)])
    totals = apart[chains[:, :-1], chains[:, 1:]].sum(axis=1)
    return chains[np.argmax(totals <= totals.min() * (1 + SAME))].tolist()


def _spline(values: Array, steps: Array, closed: bool) -> Array:
    """The spans (B, 4, ...) of the natural or periodic C2 cubic through values (B + 1, ...) that are steps (B,) apart.

    Two values get a line, (1, 2, ...).
    """
    if len(values) == 2:
        return values[None]
    count, flat = len(steps) + (not closed), values.reshape(len(values), -1)
    matrix, sums = np.zeros((count, count)), np.zeros((count, flat.shape[1]))
    for k, step in enumerate(steps):
        ends = [k, (k + 1) % count]
        matrix[np.ix_(ends, ends)] += np.array([[2, 1], [1, 2]]) / step
        sums[ends] += 3 * (flat[k + 1] - flat[k]) / step**2
    slopes, third = np.linalg.solve(matrix, sums)[np.arange(len(values)) % count], steps[:, None] / 3
    spans = np.stack([flat[:-1], flat[:-1] + third * slopes[:-1], flat[1:] - third * slopes[1:], flat[1:]], axis=1)
    return spans.reshape(len(steps), 4, *values.shape[1:])


def _eased(values: Array) -> Array:
    """Spans like `_spline`'s that are level at each value, and so never overshoot."""
    return values[None] if len(values) == 2 else np.stack([values[:-1], values[:-1], values[1:], values[1:]], axis=1)


def _positive_spline(sections: Array, steps: Array, closed: bool) -> Array:
    """(B, n + 1, S, m + 1, 4). If the spline's weights would come near zero, they are eased instead."""
    spans = _spline(sections, steps, closed)
    if spans[..., 3].min() > 0.25 * sections[..., 3].min():
        return spans
    return weighted(_spline(cartesian(sections), steps, closed), _eased(sections[..., 3:]))


def _handles(rows: Array) -> tuple[Array, Array]:
    """(..., S, 3) the derivatives before and after the start of each segment of (..., S, m + 1, 4), over the degree."""
    joint, before, after = rows[..., 0, :3], np.roll(rows[..., -2, :], 1, axis=-2), rows[..., 1, :]
    return before[..., 3:] * joint - before[..., :3], after[..., :3] - after[..., 3:] * joint


def _creased_joints(sections: Array, spans: Array) -> Array:
    """The joints that are smooth in every section, but not between the sections."""

    def kinks(rows: Array) -> Array:
        before, after = _handles(rows)
        return length(direction(before) - direction(after))

    between = np.einsum("tj,bj...->bt...", basis(spans.shape[1] - 1, even_parameters(8)), spans)
    has_handles = (length(np.array(_handles(sections))) > SAME * size_of(sections)).all(axis=(0, 1))
    creased = has_handles & (kinks(sections).max(axis=0) < _SMOOTH) & (kinks(between).max(axis=(0, 1)) > _SMOOTH)
    creased[0] &= is_closed(sections[0])
    return np.flatnonzero(creased)


def _smoothed(sections: Array, steps: Array, closed: bool, joints: Array) -> Array:
    """Spans of twice the degree, in which the two handles of each of these joints stay in line.

    Where the ratio of the handles' lengths differs between sections, a spline through each lets them part. So each
    becomes a varying multiple of one spline through their sum.
    """
    sections = np.array([elevate(section, 3, axis=1) for section in sections])
    low = _positive_spline(sections, steps, closed)
    spans = elevate(low, 2 * (low.shape[1] - 1), axis=1)
    before, after = (handle[:, joints] for handle in _handles(sections))
    total = _spline(before + after, steps, closed)
    for handle, segments, place, sign in ((before, joints - 1, -2, -1), (after, joints, 1, 1)):
        share = _eased((length(handle) / np.maximum(length(before + after), TINY))[..., None])
        joint = _product(low[:, :, segments, place, 3:], low[:, :, joints, 0, :3])
        spans[:, :, segments, place, :3] = joint + sign * _product(share, total)
        spans[:, 0, segments, place], spans[:, -1, segments, place] = (
            low[:, 0, segments, place],
            low[:, -1, segments, place],
        )
    return spans


def _product(a: Array, b: Array) -> Array:
    """The product (B, 2n + 1, ...) of two Bézier functions (B, n + 1, ...)."""
    n = a.shape[1] - 1
    product = np.zeros((len(b), 2 * n + 1, *b.shape[2:]))
    for i, j in np.ndindex(n + 1, n + 1):
        product[:, i + j] += comb(n, i) * comb(n, j) / comb(2 * n, i + j) * a[:, i] * b[:, j]
    return product
