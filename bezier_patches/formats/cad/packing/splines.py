"""One B-spline of the patches of a panel, or of the curves of a chain of edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core import Array
from ....core.geometry import cartesian, elevate, homogeneous, is_rational
from ....core.splines import join, restrictions
from ..nets import READABLE_DEGREE
from .gathering import SAME_KNOT

#: Removing knots may move a point by these shares of the spline's size and of its largest coordinate.
_OF_SIZE, _OF_COORDINATE = 1e-10, 1e-14


class Joined(NamedTuple):
    net: Array
    knots: tuple[Array, ...]
    error: float  # no point is farther than this from where it was


def joined_patches(nets: list[Array], corners: Array) -> tuple[Joined, Array]:
    """The surface of patches whose `corners` (P, 4) tile the unit square, and those corners moved onto its knots."""
    (us, column), (vs, row) = _breaks(corners.real), _breaks(corners.imag)
    corners = us[column] + 1j * vs[row]
    turns = np.rint(np.angle(corners[:, 1] - corners[:, 0]) / (np.pi / 2)).astype(int)
    nets = _alike([np.rot90(net, turn) for net, turn in zip(nets, turns.tolist(), strict=True)])
    boxes = np.column_stack([column.min(axis=1), column.max(axis=1), row.min(axis=1), row.max(axis=1)])
    owner = np.zeros((len(us) - 1, len(vs) - 1), int)
    for patch, (left, right, low, high) in enumerate(boxes.tolist()):
        owner[left:right, low:high] = patch
    i, j = np.indices(owner.shape)
    cells = np.stack(nets)[owner]  # (I, J, m + 1, n + 1, D)
    along_u = _parts(cells.shape[2] - 1, us, i, boxes[owner, :2])
    along_v = _parts(cells.shape[3] - 1, vs, j, boxes[owner, 2:])
    cells = along_u[:, :, None] @ np.moveaxis(cells, -1, 2) @ along_v[:, :, None].swapaxes(-1, -2)
    cells = np.moveaxis(cells, 2, -1)
    if is_rational(cells):
        cells[0] = _level(cells[0], cells[0, :, 0, 0, 3], cells[0, :, 0, -1, 3])
        cells = _level(cells, cells[:, :, 0, 0, 3], cells[:, :, -1, 0, 3])
    return _joined(cells.swapaxes(1, 2), [us, vs]), corners


def joined_curves(curves: list[Array], breaks: Array) -> Joined:
    spans = np.stack(_alike(curves))
    return _joined(_level(spans, spans[:, 0, 3], spans[:, -1, 3]) if is_rational(spans) else spans, [breaks])


def _breaks(places: Array) -> tuple[Array, Array]:
    """The distinct knots among the places, from 0 to 1, and which of them each place is."""
    ordered = np.sort(places, axis=None)
    breaks = ordered[np.diff(ordered, prepend=-1) > SAME_KNOT]
    which = breaks.searchsorted(places, "right") - 1
    breaks[0], breaks[-1] = 0, 1
    return breaks, which


def _alike(nets: list[Array]) -> list[Array]:
    """The nets at the highest degrees among them, and all with weights if any has them."""
    *sizes, width = np.max([net.shape for net in nets], axis=0).tolist()
    for axis, size in enumerate(sizes):
        nets = [net if net.shape[axis] == size else elevate(net, size - 1, axis) for net in nets]
    return [homogeneous(net) for net in nets] if width == 4 else nets


def _parts(degree: int, breaks: Array, cell: Array, whole: Array) -> Array:
    """The matrices that cut the cells (I, J) out of patches that lie between the breaks `whole` (I, J, 2)."""
    low, high = breaks[whole].reshape(-1, 2).T
    start, end = ((breaks[cell.reshape(-1) + k] - low) / (high - low) for k in (0, 1))
    return restrictions(degree, start, end).reshape(*cell.shape, degree + 1, degree + 1)


def _level(spans: Array, starts: Array, ends: Array) -> Array:
    """Rational spans (S, ...), scaled so that the weight at which each starts is that at which the last one ends."""
    scales = np.cumprod(np.concatenate([np.ones_like(starts[:1]), ends[:-1] / starts[1:]]), axis=0)
    return spans * scales.reshape(scales.shape + (1,) * (spans.ndim - scales.ndim))


def _joined(cells: Array, breaks: list[Array]) -> Joined:
    """Of spans (S, degree + 1, D) or cells (I, m + 1, J, n + 1, D), with as few knots as leave the shape as it is."""
    points = cartesian(cells).reshape(-1, 3)
    origin, size = points[0], float(np.linalg.norm(np.ptp(points, axis=0)))
    within = _OF_SIZE + _OF_COORDINATE * np.abs(points).max() / size
    # At unit size about the origin, an error in a weight counts as much as one in a coordinate.
    cells, magnified = _moved(cells, -origin / size, 1 / size), np.sqrt(3)
    if is_rational(cells):
        cells = cells / cells[..., 3].max()
        magnified = (np.sqrt(3) + 1) / cells[..., 3].min()
    found = _along_each(cells, breaks, within, 0)
    for smoothest in (READABLE_DEGREE, 2, 1):
        smooth = _along_each(cells, breaks, within, smoothest)
        if smooth.error <= found.error + within and (homogeneous(smooth.net)[..., 3] > 0).all():
            found = smooth
            break
    return Joined(_moved(found.net, origin, size), found.knots, float(found.error * magnified * size))


def _along_each(cells: Array, breaks: list[Array], within: float, smoothest: int) -> Joined:
    knots, error = [], 0.0
    for each in breaks:
        spline = join(cells, each, within, smoothest)
        cells, error = np.moveaxis(spline.points, 0, -2), error + spline.error
        knots.append(spline.knots)
    return Joined(cells, tuple(knots), error)


def _moved(points: Array, offset: Array, scale: float) -> Array:
    if not is_rational(points):
        return points * scale + offset
    return np.concatenate([points[..., :3] * scale + offset * points[..., 3:], points[..., 3:]], axis=-1)
