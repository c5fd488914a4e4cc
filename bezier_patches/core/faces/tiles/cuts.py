"""Control points for the curves that were drawn in a span's parameters, many at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...arrays import Array
from ...geometry import cartesian, homogeneous
from ...trimming import fitter, nodes
from ..arcs import Curve, Span, Vertex, at_nodes, interpolation, pulled
from .inverting import nearest, weighted_points

#: The degrees that curves and patches are fitted at. They are few, since patches of one shape are meshed together.
DEGREES = (1, 2, 3, 5, 7, 9, 11)
#: A curve is also within this share of its length, which keeps the normals beside a short one true.
_OF_ITS_LENGTH = 2e-5


def draw(cuts: Iterable[tuple[Curve, Span]], tolerance: float) -> None:
    """Give each curve its `points`. One that ends on another waits for it."""
    pending = list(cuts)
    while pending:
        alike, waiting = defaultdict(list), []
        for curve, span in pending:
            if any(end.curve and end.curve.points is None for end in (curve.start, curve.end)):
                waiting.append((curve, span))
            elif span.flat:
                ends = [_on_plane(end, span, curve.path[k]) for k, end in ((0, curve.start), (-1, curve.end))]
                curve.points = homogeneous(np.array(ends))
            else:
                alike[span.net.shape].append((curve, span))
        for batch in alike.values():
            _draw_alike(batch, tolerance)
        pending = waiting


def _known(vertex: Vertex) -> Array | None:
    if vertex.point is None and vertex.curve:
        vertex.point = vertex.curve.at(vertex.t)
    return vertex.point


def _on_plane(vertex: Vertex, span: Span, place: complex) -> Array:
    if (point := _known(vertex)) is None:
        (origin, up), (right, _) = span.net[..., :3]
        u, v = place.real / span.scale[0], place.imag / span.scale[1]
        vertex.point = point = origin + u * (right - origin) + v * (up - origin)
    return point


def _draw_alike(batch: list[tuple[Curve, Span]], tolerance: float) -> None:
    nets, scales = np.array([span.net for _, span in batch]), np.array([span.scale for _, span in batch])
    paths = np.array([at_nodes(curve.path) for curve, _ in batch])
    paths = paths.real / scales[:, :1] + 1j * paths.imag / scales[:, 1:]
    ends = cartesian(weighted_points(nets, paths[:, ::8]))
    for (curve, _), own in zip(batch, ends, strict=True):
        for k, vertex in enumerate((curve.start, curve.end)):
            if (point := _known(vertex)) is None:
                vertex.point = own[k].copy()
            else:
                own[k] = point
    shifts = nearest(nets, ends, paths[:, ::8], tolerance / 100)[0] - paths[:, ::8]
    degrees = sorted({*DEGREES, nets.shape[1] - 1, nets.shape[2] - 1})
    t = nodes(count := degrees[-1] + 5)
    values = weighted_points(nets, paths @ interpolation(t).T + shifts[:, :1] * (1 - t) + shifts[:, 1:] * t)
    points, rows = cartesian(values), np.arange(len(batch))
    lengths = np.linalg.norm(points - points[:, :1], axis=2).max(axis=1)
    allowed = np.clip(_OF_ITS_LENGTH * lengths, tolerance / 1000, tolerance / 8)
    for degree in degrees:
        fit, residual = fitter(degree, count)
        errors, controls = residual @ values[rows], fit @ values[rows]
        errors = np.linalg.norm(errors[..., :3] - points[rows] * errors[..., 3:], axis=2) / values[rows, :, 3]
        # Where the surface's weights would not stay positive, the curve does without them.
        positive = controls[..., 3].min(axis=1) > 0.2 * values[rows, :, 3].min(axis=1)
        done = (positive & (errors.max(axis=1) <= allowed[rows])) | (degree == degrees[-1])
        for row, net, sound in zip(rows[done], controls[done], positive[done], strict=True):
            curve = batch[row][0]
            curve.points = pulled(net if sound else homogeneous(fit @ points[row]), curve.start, curve.end)
        if not len(rows := rows[~done]):
            break
