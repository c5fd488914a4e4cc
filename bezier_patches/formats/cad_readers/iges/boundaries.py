"""A boundary's curves as a closed chain, in space or in the parameters of a surface's nets."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import tau

import numpy as np

from ....core import Array, ragged
from ....core.faces import Edge, Use
from ....core.geometry import basis, cartesian
from ....core.splines import from_angles
from ....core.trimming import Loop, Piecewise, domain, points_at
from .file import moved
from .geometry import Curve, Surface

#: As shares of a boundary's size: ends this near meet, and a gap wider than this leaves it open.
_MEETING, _OPEN = 1e-4, 0.02
#: The two forms of a boundary agree if they are within this share of its size.
_AGREEING = 2e-3
#: Putting curves in order takes the square of their number.
_MOST_UNORDERED = 2_000
#: The points taken along a loop for each parameter, and the most curves in space that are compared with those
_PER_SPAN, _FEWEST, _MOST, _PROBED = 3, 64, 4096, 12
#: How far a loop may be from the chord between two of those points, as a share of the chord
_BULGE = 0.1
_TINY = 1e-300


def loops_in_space(pieces: Sequence[Curve]) -> list[list[Use]]:
    """A boundary that leaves out a seam falls into several loops."""
    if not pieces:
        return []
    pieces, ends, size = _chained(pieces)
    starts = np.flatnonzero(_gaps(ends)[:-1] > _OPEN * size) + 1
    runs = list(pairwise([0, *starts.tolist(), len(pieces)]))
    if any(np.linalg.norm(ends[start, 0] - ends[stop - 1, 1]) > _OPEN * size for start, stop in runs):
        raise ValueError(f"expected a boundary that closes, found a gap of {_gaps(ends).max():.3g}")
    edges = [Edge(list(piece.segments), *pair) for piece, pair in zip(pieces, ends, strict=True)]
    loops = [[edge for edge in edges[start:stop] if not _is_point(edge, size)] for start, stop in runs]
    return [[Use(edge, True) for edge in loop] for loop in loops if loop]


def outline_in_space(surface: Piecewise) -> list[Use]:
    """The border of the domain. A seam is one edge used twice, and a pole is none."""
    grid = surface.nets.reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:])
    size = float(np.ptp(cartesian(surface.nets), axis=(0, 1, 2)).max())
    sides = [grid[0, :, :, 0], grid[:, -1, -1], grid[-1, :, :, -1], grid[:, 0, 0]]
    edges = [Edge(list(side), cartesian(side[0, 0]), cartesian(side[-1, -1])) for side in sides]
    for k in (0, 1):
        if np.abs(cartesian(sides[k]) - cartesian(sides[k + 2])).max() <= 1e-9 * size:
            edges[k + 2] = edges[k]
    return [Use(edge, k < 2) for k, edge in enumerate(edges) if not _is_point(edge, size)]


def trim_of(pieces: Sequence[Curve], surface: Surface, in_space: Sequence[Curve]) -> Loop | None:
    """The loop in the parameters of the nets. If it is also given in space, None unless it is sound and agrees."""
    shape = surface.shape
    assert isinstance(shape, Piecewise)
    box = domain(shape)
    pieces, ends, size = _chained(_in_domain(pieces, surface, box))
    loop: Loop = []
    for k, (piece, gap) in enumerate(zip(pieces, _gaps(ends).tolist(), strict=True)):
        loop += list(piece.segments[..., [0, 1, 3]] if piece.segments.shape[2] == 4 else piece.segments[..., :2])
        if gap > _OPEN * size:
            bridge = np.array([ends[k, 1, :2], ends[(k + 1) % len(ends), 0, :2]])
            # Files leave out the side at a pole, or at a seam.
            on_border = (np.abs(bridge[:, None] - box) <= _MEETING * (box[1] - box[0])).all(axis=0).any()
            if in_space and not on_border:
                return None
            loop.append(bridge)
    if any(surface.angular):
        if not _within(ends[..., :2], box):
            return None
        loop = from_angles(loop, (shape.breaks_u, shape.breaks_v), surface.angular)
    return loop if not in_space or _agrees(loop, shape, in_space) else None


def _in_domain(pieces: Sequence[Curve], surface: Surface, box: Array) -> Sequence[Curve]:
    """With the surface's own u, and with angles less any whole turns."""
    if surface.u_map == (0, 1) and not any(surface.angular):
        return pieces
    matrix = np.diag([surface.u_map[1], 1.0, 1, 1])
    matrix[0, 3] = surface.u_map[0]
    uv = moved(np.concatenate([piece.ends() for piece in pieces]), matrix)[:, :2]
    if not _within(uv, box):
        matrix[:2, 3] += tau * np.round((box.mean(axis=0) - uv.mean(axis=0)) / tau) * surface.angular
    return pieces if (matrix == np.eye(4)).all() else [piece.moved(matrix) for piece in pieces]


def _is_point(edge: Edge, size: float) -> bool:
    return all(np.abs(cartesian(segment) - edge.start).max() <= 1e-9 * size for segment in edge.segments)


def _gaps(ends: Array) -> Array:
    """After each piece, from their ends (N, 2, 3)."""
    return np.linalg.norm(np.concatenate([ends[1:, 0], ends[:1, 0]]) - ends[:, 1], axis=1)


def _chained(pieces: Sequence[Curve]) -> tuple[Sequence[Curve], Array, float]:
    """The pieces end to end, their ends (N, 2, 3), and their size. Not every writer keeps order and direction."""
    hulls = [cartesian(piece.segments).reshape(-1, 3) for piece in pieces]
    ends, size = np.array([(hull[0], hull[-1]) for hull in hulls]), float(np.ptp(np.concatenate(hulls), axis=0).max())
    if (gaps := _gaps(ends)).max() <= _MEETING * size or not 1 < len(pieces) <= _MOST_UNORDERED:
        return pieces, ends, size
    to_second = np.linalg.norm(ends[0, :, None] - ends[1], axis=-1).min(axis=1)
    order, free = [(0, bool(to_second[0] < to_second[1] - _MEETING * size))], np.arange(1, len(pieces))
    while len(free):
        last, backward = order[-1]
        distances = np.linalg.norm(ends[free] - ends[last, 1 - backward], axis=-1).ravel()
        # Of ends that are as near, as at a seam, the first in the file is taken.
        place, end = divmod(int((distances <= distances.min() + _MEETING * size).argmax()), 2)
        order.append((int(free[place]), bool(end)))
        free = np.delete(free, place)
    sorted_ends = np.array([ends[k, ::-1] if backward else ends[k] for k, backward in order])
    if _gaps(sorted_ends).sum() > gaps.sum() / 2:
        return pieces, ends, size
    return [pieces[k].reversed() if backward else pieces[k] for k, backward in order], sorted_ends, size


def _samples(loop: Loop, shape: Piecewise) -> Array:
    """Points (N, 2) in order: the ends of each segment, and more that are shared out by length."""
    alike: dict[tuple[int, ...], list[int]] = {}
    for k, segment in enumerate(loop):
        alike.setdefault(segment.shape, []).append(k)
    stacks = [(np.array(members), np.array([loop[k] for k in members])) for members in alike.values()]
    extents = np.empty((len(loop), 2))
    for members, stack in stacks:
        hulls = _plain(stack)
        extents[members] = np.abs(hulls[:, 1:] - hulls[:, :-1]).sum(axis=1)
    # The two parameters may have very different scales, and a thread winds through many spans.
    travelled = extents.sum(axis=0) + _TINY
    crossed = travelled * [(len(breaks) - 1) / (breaks[-1] - breaks[0]) for breaks in shape[1:]]
    wanted = (_PER_SPAN * crossed).clip(_FEWEST, _MOST)
    counts = 2 + (extents @ (wanted / travelled)).astype(int).clip(0, _MOST)
    starts, found = counts.cumsum() - counts, np.empty((counts.sum(), 2))
    for members, stack in stacks:
        owners, steps = ragged(counts[members])
        factors = basis(stack.shape[1] - 1, steps / (counts[members][owners] - 1))
        found[starts[members][owners] + steps] = _plain(np.einsum("nk,nkd->nd", factors, stack[owners]))
    return found


def _plain(points: Array) -> Array:
    return points[..., :2] / points[..., 2:] if points.shape[-1] == 3 else points


def _within(uv: Array, box: Array) -> bool:
    slack = _OPEN * (box[1] - box[0])
    return bool(((uv >= box[0] - slack) & (uv <= box[1] + slack)).all())


def _agrees(loop: Loop, shape: Piecewise, in_space: Sequence[Curve]) -> bool:
    """Whether the loop encloses something, and the curves in space lie along it. Those may lack a seam."""
    box, uv = domain(shape), _samples(loop, shape)
    x, y = (uv - uv[0]).T
    if not _within(uv, box) or not abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) > 1e-12 * (box[1] - box[0]).prod():
        return False
    path = points_at(shape, uv.clip(*box))
    probes = np.concatenate([_probes(piece.segments) for piece in in_space[:: 1 + len(in_space) // _PROBED]])
    path, probes = path - path[0], probes - path[0]
    starts, chords = path[:-1], path[1:] - path[:-1]
    squares, along = (chords * chords).sum(axis=1) + _TINY, probes @ chords.T - (starts * chords).sum(axis=1)
    shares = (along / squares).clip(0, 1)
    to_starts = (probes * probes).sum(axis=1)[:, None] - 2 * probes @ starts.T + (starts * starts).sum(axis=1)
    distances = np.sqrt(np.abs(to_starts + shares * (shares * squares - 2 * along))) - _BULGE * np.sqrt(squares)
    return bool(distances.min(axis=1).max() <= _AGREEING * (path.max(axis=0) - path.min(axis=0)).max())


def _probes(segments: Array) -> Array:
    """A few points (N, 3) along a curve, of which some are not in the middle of a segment or at an end."""
    picked = segments[:: 1 + len(segments) // 3]
    return cartesian(_at_thirds(segments.shape[1] - 1) @ picked).reshape(-1, 3)


@cache
def _at_thirds(degree: int) -> Array:
    return basis(degree, np.arange(3) / 3)
