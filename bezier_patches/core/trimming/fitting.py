"""The patches of the lowest degrees that follow a surface over maps into its parameters."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import Array, blocks, equal_keys
from ..geometry import basis, is_rational, split
from .piecewise import Piecewise, divided, in_spans, plain, spans_at

#: Past this degree, or the surface's own, a patch is halved.
_HIGHEST = 9
_HALVINGS = 6
#: A patch is also within this share of its own length or width, which keeps the normals of a small one true.
_OF_ITS_SIZE = 1e-4


@cache
def nodes(count: int) -> Array:
    """Chebyshev's points with both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


@cache
def fitter(degree: int, count: int, tangents: bool = False) -> tuple[Array, Array]:
    """The matrices from values at the nodes to control points (degree + 1, count), and to the errors (count, count).

    The fit is by least squares. It keeps the values at the ends, and with `tangents` the derivatives there too.
    """
    matrix, fit = basis(degree, nodes(count)), np.zeros((degree + 1, count))
    fit[0, 0] = fit[-1, -1] = 1
    held = 2 if tangents and degree > 2 else 1
    if held == 2:
        finer = min(degree + 6, count - 1)
        closer = fitter(finer, count)[0]
        fit[1], fit[-2] = (closer[a] + (closer[b] - closer[a]) * finer / degree for a, b in ((0, 1), (-1, -2)))
    if degree + 1 > 2 * held:
        fit[held:-held] = np.linalg.pinv(matrix[:, held:-held]) @ (np.eye(count) - matrix @ fit)
    return fit, matrix @ fit - np.eye(count)


def fit(surface: Piecewise, maps: list[Array], spans: list[int], tolerance: float) -> list[tuple[Array, Array, int]]:
    """Each patch's net, map and span, from homogeneous maps (a, b, 3). A map is halved until a patch fits it."""
    found, pending = [], list(zip(maps, spans, strict=True))
    for depth in range(_HALVINGS + 1):
        halves = []
        for part in blocks(len(pending), 1, 256):
            some = pending[part]
            nets, misses = fit_once(surface, [m for m, _ in some], np.array([s for _, s in some]), tolerance)
            for net, miss, (chart, span) in zip(nets, misses, some, strict=True):
                if miss.max() <= 1 or depth == _HALVINGS:
                    found.append((net, chart, span))
                else:
                    halves += [(half, span) for half in split(chart, 0.5, int(miss.argmax()))]
        pending = halves
    return found


def fit_once(surface: Piecewise, maps: list[Array], spans: Array | None, tolerance: float) -> tuple[list[Array], Array]:
    """A net for each map, and its error along s and t as a share of what is allowed: (N, 2).

    Without `spans`, a map may lie across several.
    """
    highest = max(_HIGHEST, *(size - 1 for size in surface.nets.shape[1:3]))
    count = highest + 8
    charts = np.array([_sampled(chart, count) for chart in maps])  # (N, K, K, 3)
    uv = divided(charts).reshape(len(maps), -1, 2)
    if spans is None:
        values = in_spans(surface, spans_at(surface, uv).ravel(), uv.reshape(-1, 1, 2))
    else:
        values = in_spans(surface, spans, uv)
    values = values.reshape(len(maps), count, count, -1)
    # At a pole the normal comes from the derivatives there, so these must be true.
    poles = np.array([(chart[0] == chart[0, 0]).all() or (chart[-1] == chart[-1, 0]).all() for chart in maps])
    nets: list[Array] = [values[0]] * len(maps)
    misses = np.empty((len(maps), 2))
    for rows in equal_keys(poles):
        tangents = bool(poles[rows[0]])
        samples = values[rows]
        along, misses[rows, 0] = _degrees(samples, highest, tolerance, tangents)
        across, misses[rows, 1] = _degrees(samples.swapaxes(1, 2), highest, tolerance, False)
        for row, each, m, n in zip(rows.tolist(), samples, along.tolist(), across.tolist(), strict=True):
            # The fit is of differences from a corner, so that a constant coordinate stays exactly constant.
            columns = fitter(m, count, tangents)[0] @ (each - each[0, 0]).reshape(count, -1)
            nets[row] = fitter(n, count)[0] @ columns.reshape(m + 1, count, -1) + each[0, 0]
            if is_rational(each) and nets[row][..., 3].min() <= 0 < each[..., 3].min():
                misses[row, int(n > m)] += 2
    return nets, misses


@cache
def _at_nodes(degree: int, count: int) -> Array:
    return basis(degree, nodes(count))


def _sampled(chart: Array, count: int) -> Array:
    rows = _at_nodes(len(chart) - 1, count) @ chart.reshape(len(chart), -1)
    return _at_nodes(chart.shape[1] - 1, count) @ rows.reshape(count, -1, 3)


def _degrees(values: Array, highest: int, tolerance: float, tangents: bool) -> tuple[Array, Array]:
    """The lowest degree that fits each grid (N, K, K, 3 or 4) along its first axis, and its share of the error."""
    values = values[:, :, ::2]
    count, points = values.shape[1], plain(values)
    lengths = np.linalg.norm(points - points[:, :1], axis=-1).max(axis=(1, 2))
    allowed = np.maximum(np.minimum(tolerance / 2, _OF_ITS_SIZE * lengths), 1e-13 * np.abs(points).max() + 1e-300)
    degrees, misses = np.empty(len(values), int), np.empty(len(values))
    rows = np.arange(len(values))
    for degree in range(1, highest + 1):
        some = values[rows]
        errors = (fitter(degree, count, tangents)[1] @ some.reshape(len(rows), count, -1)).reshape(some.shape)
        if is_rational(some):
            errors = (errors[..., :3] - points[rows] * errors[..., 3:]) / some[..., 3:]
        degrees[rows] = degree
        misses[rows] = np.sqrt(np.einsum("nijd,nijd->nij", errors, errors).max(axis=(1, 2))) / allowed[rows]
        if tangents and degree < 3:
            misses[rows] *= 1e4
        if not len(rows := rows[misses[rows] > 1]):
            break
    return degrees, misses
