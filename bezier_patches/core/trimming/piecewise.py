"""An untrimmed surface, span by span, as a function of its own parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, blocks
from ..geometry import basis, is_rational

_PROBES = np.linspace(0, 1, 5)


class Piecewise(NamedTuple):
    nets: Array  # (Sv * Su, m + 1, n + 1, 3 or 4), spans of u fastest
    breaks_u: Array  # (Su + 1,) ascending parameters at the ends of the spans
    breaks_v: Array  # (Sv + 1,)


def divided(points: Array) -> Array:
    """Homogeneous points (..., D + 1) as plain ones (..., D)."""
    return points[..., :-1] / points[..., -1:]


def plain(points: Array) -> Array:
    """(..., 3) from (..., 3 or 4)."""
    return divided(points) if is_rational(points) else points


def domain(surface: Piecewise) -> Array:
    """The least (u, v) and the greatest: (2, 2)."""
    return np.array([[surface.breaks_u[k], surface.breaks_v[k]] for k in (0, -1)], float)


def span_boxes(surface: Piecewise, spans: Array) -> Array:
    """The least and greatest (u, v) of each span: (N, 2, 2)."""
    j, i = np.divmod(spans, len(surface.breaks_u) - 1)
    return np.array([[surface.breaks_u[i + end], surface.breaks_v[j + end]] for end in (0, 1)]).transpose(2, 0, 1)


def spans_at(surface: Piecewise, uv: Array) -> Array:
    """The span of each (..., 2), or the nearest."""
    i, j = (breaks[1:-1].searchsorted(uv[..., k], "right") for k, breaks in enumerate(surface[1:]))
    return j * (len(surface.breaks_u) - 1) + i


def in_spans(surface: Piecewise, spans: Array, uv: Array) -> Array:
    """The polynomials of the spans (N,) at the surface's parameters (N, K, 2): (N, K, 3 or 4)."""
    _, rows, columns, width = surface.nets.shape
    boxes = span_boxes(surface, spans)
    local = (uv - boxes[:, :1]) / (boxes[:, 1:] - boxes[:, :1])
    found = np.empty((*uv.shape[:2], width))
    for part in blocks(len(spans), uv.shape[1]):
        along = basis(rows - 1, local[part, :, 0]) @ surface.nets[spans[part]].reshape(-1, rows, columns * width)
        across = basis(columns - 1, local[part, :, 1])
        found[part] = np.einsum("nkj,nkjd->nkd", across, along.reshape(*across.shape, width))
    return found


def points_at(surface: Piecewise, uv: Array) -> Array:
    """The points (..., 3) at the parameters (..., 2)."""
    flat = uv.reshape(-1, 1, 2)
    return plain(in_spans(surface, spans_at(surface, flat[:, 0]), flat)).reshape(*uv.shape[:-1], 3)


def grid_points(surface: Piecewise, u: Array, v: Array) -> Array:
    """The points (V, U, 3) at every pair of the parameters u (U,) and v (V,)."""
    values = surface.nets.reshape(len(surface.breaks_v) - 1, -1, *surface.nets.shape[1:]).transpose(1, 2, 0, 3, 4)
    for t, breaks in ((u, surface.breaks_u), (v, surface.breaks_v)):
        spans = breaks[1:-1].searchsorted(t, "right")
        weights = basis(values.shape[1] - 1, (t - breaks[spans]) / np.diff(breaks)[spans])
        values = (weights[:, None] @ values[spans].reshape(*weights.shape, -1)).reshape(len(t), *values.shape[2:])
        values = values.transpose(*range(1, values.ndim - 1), 0, -1)
    return plain(values).swapaxes(0, 1)


def speeds(surface: Piecewise) -> tuple[Array, Array]:
    """The length in space of a unit of u and of v: on average (2,), and at most (2,)."""
    _, rows, columns, _ = surface.nets.shape
    grid = plain(basis(rows - 1, _PROBES) @ (basis(columns - 1, _PROBES) @ surface.nets).swapaxes(1, 2))
    widths = np.diff(span_boxes(surface, np.arange(len(grid))), axis=1)[:, 0]
    steps = np.stack([np.linalg.norm(np.diff(grid, axis=k), axis=-1).reshape(len(grid), -1) for k in (2, 1)], axis=1)
    rates = steps * (len(_PROBES) - 1) / widths[..., None]
    mean = np.average(rates.mean(axis=2), axis=0, weights=widths.prod(axis=1) + TINY)
    mean = np.where(mean > 0, mean, 1.0)
    return mean, rates.max(axis=(0, 2)).clip(mean, 100 * mean)
