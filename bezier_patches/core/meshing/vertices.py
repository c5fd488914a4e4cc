"""The positions and normals of a layout's vertices."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import BLOCK, Array, blocks, ragged, windows
from ..geometry import (
    Surface,
    batches_of,
    derivatives,
    grid_points_and_normals,
    net_sizes,
    points_and_normals,
    points_and_normals_at,
    side_parameters,
)
from ..rows import equal_rows
from .layout import Layout
from .roughness import FINE, lattice_cells, rough_cells

Progress = Callable[[float], None]
#: A tolerance gives grids of many shapes. One with fewer cells than this in all is not worth calls of its own.
_FEW_CELLS = 1500


def evaluate_layout(
    surface: Surface, layout: Layout, dtype: DTypeLike, progress: Progress | None, *, sparse: bool = False
) -> tuple[Array, Array, Array]:
    """Positions (V, 3), normals (V, 3), and each rim slot's own normal (3, R).

    The normals of the rim's vertices are left for `creases` to settle from those of the slots. With
    `sparse`, a normal is zero where the mean of its faces' normals surely stands for it.
    """
    total = layout.vertex_starts[-1]
    positions, normals = np.empty((total, 3), dtype), np.zeros((total, 3), dtype)
    slot_normals = np.empty((3, 0 if layout.whole else layout.rim.starts[-1]))
    done, few = 0, []
    for patches in _alike(surface, layout):
        nu, nv = layout.sampling.counts[patches[0]]
        if layout.sampling.sample_parameters is not None and not layout.whole and len(patches) * nu * nv < _FEW_CELLS:
            few.append(patches)
            continue
        for part in blocks(len(patches), 2 * (nu + nv + 2)):
            ks = patches[part]
            nets, sign = batches_of(surface).nets(ks), np.where(layout.flips[ks], -1.0, 1.0)
            u, v = layout.sampling.parameters(ks, 0), layout.sampling.parameters(ks, 1)
            if not layout.whole:
                points, directions = points_and_normals(nets, *_around(u, v))
                slots = layout.rim.starts[4 * ks, None] + np.arange(points.shape[2])
                positions[layout.rim.vertices[slots]] = points.transpose(1, 2, 0)
                slot_normals[:, slots] = directions * sign[:, None]
                u, v = u[:, 1:-1], v[:, 1:-1]
            fine = sparse and not layout.whole and layout.sampling.sample_parameters is None and min(nu, nv) >= FINE
            fill = _fill_sparsely if fine else _fill_grids
            for count in fill(positions, normals, layout.vertex_starts[ks], nets, sign, u, v):
                done += count
                if progress:
                    progress(done / total)
    if few:
        _fill_scattered(positions, normals, slot_normals, surface, layout, np.concatenate(few))
        if progress:
            progress(1.0)
    return positions, normals, slot_normals


def _fill_scattered(
    positions: Array, normals: Array, slot_normals: Array, surface: Surface, layout: Layout, patches: Array
) -> None:
    """Write the rims and the grids of patches of any shapes at once."""
    counts, parameters, starts = layout.sampling.counts, layout.sampling.sample_parameters, layout.sampling.starts
    assert parameters is not None and starts is not None
    run, step = ragged(np.tile(counts[patches] + 1, 2).reshape(-1))
    owner, side = patches[run // 4], run % 4
    on_rim = side_parameters(side, parameters[starts[owner, side % 2] + step])
    run, place = ragged((counts[patches] - 1).prod(axis=1))
    patch = patches[run]
    inside = parameters[starts[patch].T + 1 + np.divmod(place, counts[patch, 1] - 1)]

    every = np.append(owner, patch)
    points, directions = points_and_normals_at(surface, every, np.concatenate([on_rim, inside], axis=1).T)
    directions *= np.where(layout.flips[every], -1, 1)
    slots, own = layout.rim.starts[4 * owner + side] + step, layout.vertex_starts[patch] + place
    positions[np.append(layout.rim.vertices[slots], own)] = points.T
    slot_normals[:, slots], normals[own] = directions[:, : len(slots)], directions[:, len(slots) :].T


def _alike(surface: Surface, layout: Layout) -> list[Array]:
    """The kept patches, split by the shape of their nets and of their grids."""
    kept = np.flatnonzero(layout.joins.kept)
    return [kept[where] for where in equal_rows(batches_of(surface).group_of[kept], layout.sampling.counts[kept])]


def _around(u: Array, v: Array) -> tuple[Array, Array]:
    """The parameters of the slots of sides 0, 1, 2 and 3."""
    return (
        np.concatenate([u, np.ones_like(v), u, np.zeros_like(v)], axis=1),
        np.concatenate([np.zeros_like(u), v, np.ones_like(u), v], axis=1),
    )


def _fill_grids(
    positions: Array, normals: Array, starts: Array, nets: Array, sign: Array, u: Array, v: Array
) -> Iterator[int]:
    """Write each patch's grid at its start, a block at a time, and yield how many vertices that was."""
    rows, columns = u.shape[1], v.shape[1]
    if rows * columns == 0:
        return
    sizes = net_sizes(nets)
    for part in blocks(len(nets), rows * columns):
        us, vs = (t if len(t) == 1 else t[part] for t in (u, v))
        for band in blocks(rows, columns):
            points, directions = grid_points_and_normals(nets[part], sizes[part], us[:, band], vs, sign[part])
            at = starts[part] + band.start * columns
            _interleave(positions, at, points)
            _interleave(normals, at, directions)
            yield points[0].size


def _fill_sparsely(
    positions: Array, normals: Array, starts: Array, nets: Array, sign: Array, u: Array, v: Array
) -> Iterator[int]:
    """The same for fine and even grids, with normals only where those are rough."""
    rows, columns = u.shape[1], v.shape[1]
    cell_u, cell_v, sizes = lattice_cells(rows + 1), lattice_cells(columns + 1), net_sizes(nets)
    for part in blocks(len(nets), int(cell_u[-1] * cell_v[-1])):
        for k, rough in enumerate(rough_cells(nets[part], rows + 1, columns + 1), part.start):
            one = slice(k, k + 1)
            for band in blocks(rows, columns, 2 * BLOCK):
                points = derivatives(nets[one], u[:, band], v, 0, grid=True)[0]
                _interleave(positions, starts[one] + band.start * columns, points)
            i, j = np.flatnonzero(rough.any(axis=1)[cell_u]), np.flatnonzero(rough.any(axis=0)[cell_v])
            for band in blocks(len(i), len(j)):
                found = grid_points_and_normals(nets[one], sizes[one], u[:, i[band]], v[:, j], sign[one])[1][:, 0]
                wanted = rough[cell_u[i[band]]][:, cell_v[j]]
                normals[(starts[k] + i[band, None] * columns + j)[wanted]] = found[:, wanted].T
            yield rows * columns


def _interleave(out: Array, starts: Array, planar: Array) -> None:
    """Write planar vectors (3, B, ...) as B runs of rows of `out`."""
    values = planar.reshape(3, len(starts), -1)
    if starts[-1] - starts[0] == (len(starts) - 1) * values.shape[2]:
        target = out[starts[0] : starts[0] + values[0].size]
        for axis in range(3):
            target[:, axis] = values[axis].reshape(-1)
    else:
        windows(out, values.shape[2])[starts] = np.stack(list(values), axis=-1)
