"""Points of the limit surface on the cells of caps, and how far patches are from them."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, blocks, equal_keys
from ..geometry import basis
from .corners import Kind, classify
from .exact import bicubics
from .level import Level
from .refining import SQUARE, Cells, finer_points, refined

#: The u and v of the samples, which crowd towards the corners, where the limit surface is least like a polynomial
PARAMETERS = np.array([0, 1, 2, 4, 6, 8, 10, 12, 14, 15, 16]) / 16
#: (121, 36) a biquintic's samples from its net
SAMPLING = np.kron(basis(5, PARAMETERS), basis(5, PARAMETERS))
#: At this depth a cell at an irregular vertex has no samples but its corners.
_DEPTH = 4
#: This allows for peaks between the samples.
_MARGIN = 1.15
_PROJECTIONS = 4


def limit_samples(level: Level, points: Array, quads: Array) -> Array:
    """(C, 121, 3) on quads with no semi-sharp corner. `points` are the level's `finer_points`."""
    samples = np.empty((len(quads), len(PARAMETERS), len(PARAMETERS), 3))
    for part in blocks(len(quads), size=2048):
        _sample(*refined(level, points, Cells.whole(quads[part], np.arange(part.start, part.stop))), samples)
    return samples.reshape(len(quads), -1, 3)


def _sample(level: Level, cells: Cells, samples: Array) -> None:
    """Subdivide towards the irregular corners, and evaluate the bicubics that come off on the way."""
    for depth in range(1, _DEPTH + 1):
        regular = (classify(level).kinds[level.corners_of(cells.faces)] == Kind.REGULAR).all(axis=1)
        nets = bicubics(level, cells.faces)
        if depth == _DEPTH:
            for u, v in SQUARE.astype(int):
                i, j = np.searchsorted(PARAMETERS, cells.origins + cells.widths[:, None] * (u, v)).T
                samples[cells.roots, i, j] = nets[:, -u, -v]
            return
        _evaluate(nets[regular], cells.take(regular), samples)
        if regular.all():
            return
        level, cells = refined(level, finer_points(level), cells.take(~regular))


def _evaluate(nets: Array, cells: Cells, samples: Array) -> None:
    for group in equal_keys(cells.origins @ (4**_DEPTH, 1)):
        local = (PARAMETERS - cells.origins[group[0], :, None]) / cells.widths[group[0]]
        i, j = (np.flatnonzero((t >= 0) & (t <= 1)) for t in local)
        matrix = np.kron(basis(3, local[0, i]), basis(3, local[1, j]))
        values = (matrix @ nets[group].reshape(-1, 16, 3)).reshape(-1, len(i), len(j), 3)
        samples[cells.roots[group], i[0] : i[-1] + 1, j[0] : j[-1] + 1] = values


def deviations(nets: Array, samples: Array, tolerance: float) -> Array:
    """(C,) how far the samples (C, 121, 3) are from their biquintics (C, 36, 3).

    The distance at equal parameters is an upper bound. Only samples where that could matter are projected.
    """
    distances = np.empty(samples.shape[:2])
    for part in blocks(len(nets), size=1024):
        distances[part] = np.linalg.norm(SAMPLING @ nets[part] - samples[part], axis=2)
    cell, sample = np.nonzero(distances > min(tolerance / 2, distances.max() / 4))
    start = PARAMETERS[np.stack(np.divmod(sample, len(PARAMETERS)))]
    for part in blocks(len(cell), size=4096):
        at = cell[part], sample[part]
        distances[at] = np.minimum(distances[at], _projected(nets[cell[part]], samples[at], start[:, part]))
    return _MARGIN * distances.max(axis=1)


def _projected(nets: Array, targets: Array, uv: Array) -> Array:
    """(N,) the least distance from each target to its net's patch that Gauss-Newton steps from uv (2, N) find."""
    least = np.full(len(nets), np.inf)
    for _ in range(_PROJECTIONS + 1):
        lower = basis(4, uv)
        slopes = -5 * np.diff(lower, prepend=0, append=0)
        in_u, in_v = np.stack([basis(5, uv), slopes], axis=2)
        values = in_v[:, None] @ (in_u @ nets.reshape(-1, 6, 18)).reshape(-1, 2, 6, 3)
        gap, du, dv = targets - values[:, 0, 0], values[:, 1, 0], values[:, 0, 1]
        least = np.minimum(least, np.linalg.norm(gap, axis=1))
        e, f, g, a, b = (np.einsum("nk,nk->n", *pair) for pair in ((du, du), (du, dv), (dv, dv), (du, gap), (dv, gap)))
        step = np.stack([g * a - f * b, e * b - f * a]) / (1.0001 * e * g - f * f + TINY)
        # A parameter that would leave the patch stops at its side, and the other makes up for that.
        held = (uv + step).clip(0, 1) - uv
        alone = np.stack([(a - f * held[1]) / (e + TINY), (b - f * held[0]) / (g + TINY)])
        stopped = np.abs(held - step) > 1e-12
        uv = (uv + np.where(stopped[::-1], alone, step).clip(-0.15, 0.15)).clip(0, 1)
    return least
