"""A patch for each tile: the Coons patch of its sides, with its inside brought onto the surface.

The sides' control points are never touched, so neighbours meet exactly. Where an edge is off the surface, the patch
makes up the gap gradually, across its whole width.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cache

import numpy as np

from ...arrays import TINY, Array, blocks, cross, unit
from ...geometry import basis, cartesian, derivatives, elevate
from ...splines import restrictions
from ...trimming import is_shut, nodes, opened
from ..arcs import TO_POWERS, Arc, Span, at_nodes
from .cuts import DEGREES
from .inverting import nearest
from .tiling import Tile, coons

#: A patch is also within this share of its width, which keeps the normals of a narrow one true.
_OF_ITS_WIDTH = 1e-4


def fit(tiles: Sequence[tuple[Span, Tile]], tolerance: float) -> list[Array]:
    """Homogeneous nets, with u along each tile's bottom."""
    arcs = [arc for _, tile in tiles for arc in _sides(tile)]
    sides, leans = _controls(arcs)
    for k, (_, tile) in enumerate(tiles):
        if tile.top is None:
            # With the bottom's weights, the lines from the pole are run through evenly.
            sides[4 * k + 2], leans[4 * k + 2] = sides[4 * k + 1][-1] * sides[4 * k][:, 3:], 1
    sizes = np.array([len(side) for side in sides]).reshape(-1, 2, 2).max(axis=1)
    corrections: dict[int, Array] = {}
    for alike in _groups(span.flat or span.net.shape for span, _ in tiles):
        for part in blocks(len(alike), 1, 256) if not tiles[alike[0]][0].flat else ():
            chosen = alike[part]
            rows = (4 * chosen[:, None] + np.arange(4)).ravel()
            own = [sides[k] for k in rows]
            found = _corrections([tiles[k] for k in chosen], own, leans[rows], sizes[chosen] - 1, tolerance)
            corrections.update(zip(chosen.tolist(), found, strict=True))
    for k, correction in corrections.items():
        sizes[k] = correction.shape[:2]
    nets: dict[int, Array] = {}
    for alike in _groups(map(tuple, sizes.tolist())):
        m, n = sizes[alike[0]]
        border = [_elevated([sides[k] for k in (4 * alike + i).tolist()], size) for i, size in enumerate((m, n, m, n))]
        blended = coons(border, np.linspace(0, 1, m), np.linspace(0, 1, n))
        for k, net in zip(alike.tolist(), blended, strict=True):
            if k in corrections:
                net[..., :3] += corrections[k]
            nets[k] = net if tiles[k][1].top else _with_true_tip(net, tiles[k][0], tiles[k][1], tolerance)
    return [nets[k] for k in range(len(tiles))]


def _with_true_tip(net: Array, span: Span, tile: Tile, tolerance: float) -> Array:
    """A triangle's net. Its sides may move by only a part of what they weld across."""
    turned = net.swapaxes(0, 1)
    if not is_shut(turned, -1, -1):
        return net
    tip = tile.left.path[0]
    _, du, dv = derivatives(
        span.net[None], np.array([[tip.real / span.scale[0]]]), np.array([[tip.imag / span.scale[1]]]), 1
    )
    room = min(8 * tolerance, 5e-3 * abs(tile.bottom.path[-1] - tile.bottom.path[0]))
    moved = opened(turned, -1, -1, -unit(cross(du, dv))[:, 0, 0], room / 8).swapaxes(0, 1)
    return moved if np.abs(cartesian(moved[[0, -1]]) - cartesian(net[[0, -1]])).max() <= room else net


def _groups(keys: Iterable[Hashable]) -> list[Array]:
    places = defaultdict(list)
    for k, key in enumerate(keys):
        places[key].append(k)
    return [np.array(each) for each in places.values()]


def _sides(tile: Tile) -> tuple[Arc, Arc, Arc, Arc]:
    """The bottom, right, top and left, each in the direction of its parameter."""
    right = tile.right
    top = tile.top.reversed() if tile.top else Arc(right.curve, 0, 1, right.end, right.end, right.path[-1:] * 2)
    return tile.bottom, right, top, tile.left.reversed()


def _controls(arcs: Sequence[Arc]) -> tuple[list[Array], Array]:
    """Each arc's control points with a weight of 1 at both ends, and the ratio by which that leans its parameter."""
    sides: list[Array] = [np.empty(0)] * len(arcs)
    leans = np.empty(len(arcs))
    for alike in _groups(len(arc.curve.controls()) for arc in arcs):
        points = np.array([arcs[k].curve.controls() for k in alike])
        degree = points.shape[1] - 1
        points = restrictions(degree, *np.array([(arcs[k].t0, arcs[k].t1) for k in alike], float).T) @ points
        leans[alike] = (points[:, 0, 3] / points[:, -1, 3]) ** (1 / degree)
        points *= (leans[alike, None] ** np.arange(degree + 1) / points[:, :1, 3])[..., None]
        for k, side in zip(alike.tolist(), points, strict=True):
            sides[k] = side
    return sides, leans


def _elevated(sides: Sequence[Array], size: int) -> Array:
    """Curves of any degrees with `size` control points each: (N, size, 4)."""
    found = np.empty((len(sides), size, 4))
    for alike in _groups(map(len, sides)):
        found[alike] = _elevation(len(sides[alike[0]]), size) @ np.array([sides[k] for k in alike.tolist()])
    return found


@cache
def _elevation(size: int, larger: int) -> Array:
    return elevate(np.eye(size), larger - 1)


@cache
def _at_nodes(degree: int, count: int) -> Array:
    return basis(degree, nodes(count))


@cache
def _inner_fit(degree: int, count: int) -> Array:
    """From values at the nodes, which are zero at the ends, to control points: (degree + 1, count)."""
    fit = np.zeros((degree + 1, count))
    fit[1:-1] = np.linalg.pinv(_at_nodes(degree, count)[:, 1:-1])
    return fit


def _corrections(
    tiles: Sequence[tuple[Span, Tile]], sides: Sequence[Array], leans: Array, least: Array, tolerance: float
) -> list[Array]:
    """What to add to the weighted points (m + 1, n + 1, 3) of each Coons patch, of at `least` (N, 2) degrees."""
    nets, scales = np.array([span.net for span, _ in tiles]), np.array([span.scale for span, _ in tiles])
    degrees = sorted({*DEGREES, nets.shape[1] - 1, nets.shape[2] - 1, int(least.max())})
    s = nodes(count := degrees[-1] + 3)
    border = np.array([_at_nodes(len(side) - 1, count) @ side for side in sides]).reshape(len(tiles), 4, count, 4)
    paths = np.array([at_nodes(arc.path) for _, tile in tiles for arc in _sides(tile)])
    shares = leans[:, None] * s / (1 - s + leans[:, None] * s)
    seeds = _along(paths, shares).reshape(len(tiles), -1)
    seeds = seeds.real / scales[:, :1] + 1j * seeds.imag / scales[:, 1:]
    uv, gaps = nearest(nets, cartesian(border).reshape(len(tiles), -1, 3), seeds, tolerance / 50)

    weights = border[..., 3:]
    columns = (np.stack([uv.real, uv.imag], axis=-1), gaps)
    carried = np.concatenate([*(each.reshape(len(tiles), 4, count, -1) * weights for each in columns), border], axis=-1)
    inside = coons(carried.swapaxes(0, 1), s, s)  # (N, K, K, 9): weighted parameters, gap and point, and the weight
    weight = inside[..., 8]
    u, v = (inside[..., k].reshape(len(tiles), -1) / weight.reshape(len(tiles), -1) for k in (0, 1))
    points, du, dv = (each.reshape(3, *weight.shape) for each in derivatives(nets, u, v, 1))
    normals = unit(cross(du, dv)) / weight
    wanted = points * weight + np.moveaxis(inside[..., 2:5] - inside[..., 5:8], -1, 0)  # (3, N, K, K)

    half = count // 2
    widths = np.minimum(
        *(np.linalg.norm(np.diff(line, axis=2), axis=0).sum(axis=1) for line in (points[:, :, half], points[..., half]))
    )
    allowed = np.clip(_OF_ITS_WIDTH * widths, tolerance / 100, tolerance / 2) + TINY
    along = _degrees(wanted, normals, least[:, 0], degrees, allowed)
    across = _degrees(wanted.swapaxes(2, 3), normals.swapaxes(2, 3), least[:, 1], degrees, allowed)
    return [
        (_inner_fit(m, count) @ wanted[:, k] @ _inner_fit(n, count).T).transpose(1, 2, 0)
        for k, (m, n) in enumerate(zip(along.tolist(), across.tolist(), strict=True))
    ]


def _along(paths: Array, shares: Array) -> Array:
    """Arcs (N, 9) at shares (N, K) of them."""
    found, x = np.zeros(shares.shape, complex), 2 * shares - 1
    for factors in (paths @ TO_POWERS.T).T:
        found = found * x + factors[:, None]
    return found


def _degrees(wanted: Array, normals: Array, least: Array, degrees: list[int], allowed: Array) -> Array:
    """The lowest degree (N,) along the first direction of grids (3, N, K, K) that leaves little along the normals."""
    count, found, rows = wanted.shape[2], np.full(len(least), degrees[-1]), np.arange(len(least))
    for degree in degrees[:-1]:
        tried = rows[least[rows] <= degree]
        errors = (_at_nodes(degree, count) @ _inner_fit(degree, count) - np.eye(count))[1:-1] @ wanted[
            :, tried, :, 1:-1:2
        ]
        off = np.abs((errors * normals[:, tried, 1:-1, 1:-1:2]).sum(axis=0)).max(axis=(1, 2), initial=0)
        # An error along the surface is harmless while it is small.
        good = tried[np.maximum(off, 1e-3 * np.abs(errors).max(axis=(0, 2, 3), initial=0)) <= allowed[tried]]
        found[good] = degree
        if not len(rows := rows[found[rows] > degree]):
            break
    return found
