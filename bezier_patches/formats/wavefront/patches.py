"""Surfaces in; their Bézier patches out. Those with the same directions are converted together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core import MAX_COORDINATE, MAX_NUMBERS, Array, offsets
from ...core.splines import Spans, bezier_nets
from ...core.trimming import Piecewise
from ..errors import PastLimit, Refusal, expected
from ..order import as_run
from ..parsed import U_FASTEST, UNIT_SQUARE, Run, check_patch_count, look_up
from .bases import Direction, breaks_of, direction, spans_of
from .elements import Elements, Surf

#: By their directions, whether they are rational, and whether they will be trimmed
_Alike = dict[tuple[Direction, Direction, bool, bool], list[int]]


class Patches(NamedTuple):
    runs: list[Run]
    texture: list[Run]
    #: (P,) the surface that each patch is part of
    surf_of: Array
    #: The lines of surfaces whose texture vertices cannot be used
    faulty_texture: list[int]
    #: The surfaces to be trimmed and their textures. Each stands for the one patch of its key, which no run has.
    to_trim: dict[int, tuple[Piecewise, Piecewise | None]]


def patches_of(elements: Elements, order: str, trim: bool) -> Patches:
    alike, counts = _sorted(elements.surfs, trim)
    starts = offsets(counts)
    vertices = np.array(elements.plain).reshape(-1, 3), np.array(elements.weighted).reshape(-1, 4)
    # Row 0 stands for every index that is missing or out of range.
    texture_vertices = np.append(np.full(3, np.nan), elements.texture).reshape(-1, 3)
    runs, texture, faulty, made = [], [], [], cache(spans_of)
    to_trim = {}
    for (u, v, rational, trimmed), members in alike.items():
        surfs = [elements.surfs[k] for k in members]
        lines = [surf.line for surf in surfs]
        points = look_up(vertices[rational], np.array([surf.points for surf in surfs], np.int64), 1, lines)
        try:
            grid = _Grid(u, v, made(u), made(v), order)
            nets = grid.nets(points)
        except ValueError as error:
            raise Refusal(lines[0], str(error)) from None
        if not rational and (far := np.abs(nets).reshape(len(nets), -1).max(axis=1) > MAX_COORDINATE).any():
            raise expected(lines[far.argmax()], "points that float32 can hold", "one past 3.4e38")
        textured, found, faults = _textures(surfs, texture_vertices)
        faulty += faults
        counts[members] = 1 if trimmed else nets.shape[1]
        patches = starts[members][:, None] + np.arange(nets.shape[1])
        if trimmed:
            textures = dict(zip(textured, grid.nets(found), strict=True)) if textured else {}
            for k, surf in enumerate(surfs):
                surface = grid.piecewise(surf, nets[k])
                to_trim[patches[k, 0]] = surface, grid.piecewise(surf, textures[k]) if k in textures else None
            continue
        runs.append(as_run(patches, nets, order))
        if textured:  # The weights take no part in the texture.
            texture.append(as_run(patches[textured], grid.nets(found), order))
    runs, texture, number = _renumbered(runs, texture, list(to_trim), int(starts[-1]), order)
    to_trim_at = {int(number[patch]): surfaces for patch, surfaces in to_trim.items()}
    return Patches(runs, texture, np.repeat(np.arange(len(counts)), counts), sorted(faulty), to_trim_at)


def _textures(surfs: list[Surf], vertices: Array) -> tuple[list[int], Array, list[int]]:
    """Which surfaces have sound texture vertices, those vertices (B, K, 3), and the lines of those with faulty ones."""
    textured = np.flatnonzero([bool(surf.texture) for surf in surfs])
    indices = np.array([surfs[k].texture for k in textured], np.int64).reshape(-1, len(surfs[0].points))
    found = vertices[np.where((indices > 0) & (indices < len(vertices)), indices, 0)]
    sound = np.isfinite(found).all(axis=(1, 2))
    return textured[sound].tolist(), found[sound], [surfs[k].line for k in textured[~sound]]


def _sorted(surfs: list[Surf], trim: bool) -> tuple[_Alike, Array]:
    """The surfaces by their shape, and the most patches that each makes, which are within the limits."""
    alike: _Alike = defaultdict(list)
    counts, total, numbers, known = [], 0, 0, cache(direction)
    for k, surf in enumerate(surfs):
        try:
            u = known(surf.bases[0], surf.parms.get(b"u"), surf.ranges[:2])
            v = known(surf.bases[1], surf.parms.get(b"v"), surf.ranges[2:])
        except ValueError as error:
            raise Refusal(surf.line, str(error)) from None
        m, n = u.basis.degree, v.basis.degree
        if len(surf.points) != u.points * v.points:
            wanted = (
                f"{u.points * v.points} control points ({u.points} x {v.points}) for degree {m} x {n} and its 'parm'"
            )
            raise expected(surf.line, wanted, len(surf.points))
        counts.append(u.patches * v.patches)
        total += counts[-1]
        numbers += counts[-1] * (m + 1) * (n + 1) * (3 + surf.rational)
        # Making a span's matrix takes the cube of its degree, which outweighs the nets of a long and narrow surface.
        numbers += sum(d.patches * (d.basis.degree + 1) ** 3 // 4 for d in (u, v) if not d.is_whole_bezier)
        check_patch_count(total, surf.line)
        if numbers > MAX_NUMBERS:
            wanted = f"patches of at most {MAX_NUMBERS:,} numbers (the limit)"
            raise PastLimit(surf.line, f"expected {wanted}, found {numbers:,}")
        alike[u, v, surf.rational, trim and bool(surf.trims)].append(k)
    return alike, np.array(counts, np.int64)


class _Grid(NamedTuple):
    u: Direction
    v: Direction
    along_u: Spans
    along_v: Spans
    order: str

    def nets(self, points: Array) -> Array:
        """Control points (B, K, D) in the file's order -> (B, P, m + 1, n + 1, D)."""
        (count, _, dimension), a, b = points.shape, self.u.points, self.v.points
        by_rows = self.order == U_FASTEST
        grids = points.reshape(count, b, a, -1).swapaxes(1, 2) if by_rows else points.reshape(count, a, b, -1)
        if self.u.is_whole_bezier and self.v.is_whole_bezier:  # no arithmetic, so the very numbers of the file
            nets = grids[:, self.along_u.points[None, :, :, None], self.along_v.points[:, None, None, :]]
            return nets.reshape(count, -1, *nets.shape[3:])
        # The surfaces go side by side, as more coordinates of one.
        nets = bezier_nets(np.moveaxis(grids, 0, 2).reshape(a, b, -1), self.along_u, self.along_v)
        return np.moveaxis(nets.reshape(*nets.shape[:3], count, dimension), 3, 0)

    def piecewise(self, surf: Surf, nets: Array) -> Piecewise:
        breaks_u = breaks_of(self.u, self.along_u, surf.parms.get(b"u"), surf.ranges[:2])
        return Piecewise(nets, breaks_u, breaks_of(self.v, self.along_v, surf.parms.get(b"v"), surf.ranges[2:]))


def _renumbered(
    runs: list[Run], texture: list[Run], to_trim: list[int], most: int, order: str
) -> tuple[list[Run], list[Run], Array]:
    """Close the gaps that slivers of spans left, and give a patch with no texture vertices its own (u, v).

    The last result has each patch's new index.
    """
    used = np.zeros(most, bool)
    used[np.concatenate([np.array(to_trim, np.int64), *(run.patches for run in runs)])] = True
    number = np.cumsum(used) - 1
    if texture:
        used[to_trim] = used[np.concatenate([run.patches for run in texture])] = False
        if len(bare := np.flatnonzero(used)):
            texture = [*texture, as_run(bare, np.tile(UNIT_SQUARE, (len(bare), 1, 1, 1)), order)]
    return list(_by_shape(runs, number)), list(_by_shape(texture, number)), number


def _by_shape(runs: list[Run], number: Array) -> Iterator[Run]:
    """One run for each shape of net, with its patches ascending."""
    alike = defaultdict(list)
    for run in runs:
        alike[run.degrees, run.points.shape[2]].append(run)
    for (degrees, _), found in alike.items():
        patches = number[np.concatenate([run.patches for run in found])]
        ascending = np.argsort(patches)
        yield Run(patches[ascending], degrees, np.concatenate([run.points for run in found])[ascending])
