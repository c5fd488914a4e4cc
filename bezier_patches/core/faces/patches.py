"""The steps from a body's faces to its patches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import Surface, cartesian, homogeneous, moments
from ..limits import MAX_COORDINATE
from ..splines import Torus
from ..trimming import Piecewise, domain, points_at
from .arcs import Unfit
from .boundary import Edges
from .cutting import Cutting, cut
from .model import Face
from .tiles import draw, fit

#: How far a patch may be from its face, as a share of the body's diagonal
TOLERANCE = 1e-6
#: The tiles that are fitted together
_BATCH = 2000
#: A patch under this many tolerances wide is narrow.
_NARROW = 100
_SHAPELESS = "its numbers give no shape"


class Patches(NamedTuple):
    nets: list[Array]  # in the faces' order, pointing as those do
    faces: Array  # (P,) the face of each
    #: The faces that were left out, and why
    failures: dict[int, str]


def patches_of(faces: Sequence[Face], progress: Callable[[float], None] | None = None) -> Patches:
    """The faces are those of one body."""
    with np.errstate(all="ignore"):
        tolerance = TOLERANCE * _diagonal(faces)
        edges = Edges(faces, tolerance)
        made, failures, loose = _converted(dict(enumerate(faces)), edges, tolerance, tolerance, progress)
        # A narrow patch welds only across a share of its own width, so those around it must meet it more exactly.
        if loose & made.keys() and (
            again := {k: faces[k] for k in _beside_narrow(faces, made, tolerance) if k in loose}
        ):
            made.update(_converted(again, edges, tolerance, tolerance / 1000, None)[0])
    nets = [_plain(net if faces[k].forward else net.swapaxes(0, 1)) for k, own in made.items() for net in own]
    return Patches(nets, _owners(made), dict(sorted(failures.items())))


def _converted(
    faces: dict[int, Face], edges: Edges, tolerance: float, exactness: float, progress: Callable[[float], None] | None
) -> tuple[dict[int, list[Array]], dict[int, str], set[int]]:
    """The nets of the faces, which point as their supports do; why the others have none; and which have rectangles."""
    made, failures, loose, batch, tiles = {}, {}, set(), {}, 0
    for done, (k, face) in enumerate(faces.items(), 1):
        try:
            batch[k] = cut(face, edges, tolerance, exactness)
            tiles += len(batch[k].tiles)
            if batch[k].nets and face.loops:
                loose.add(k)
        except Unfit as error:
            failures[k] = str(error)
        except (ArithmeticError, ValueError):
            failures[k] = _SHAPELESS
        if tiles >= _BATCH or done == len(faces):
            made.update(_finished(batch, tolerance))
            batch, tiles = {}, 0
        if progress:
            progress(done / len(faces))
    failures.update({k: _SHAPELESS for k, nets in made.items() if nets and not _are_sound(nets)})
    return {k: nets for k, nets in made.items() if k not in failures}, failures, loose


def _owners(made: dict[int, list[Array]]) -> Array:
    return np.repeat(np.array(list(made), int), [len(nets) for nets in made.values()])


def _beside_narrow(faces: Sequence[Face], made: dict[int, list[Array]], tolerance: float) -> list[int]:
    """The faces that have a narrow patch, and those that share an edge with them."""
    sizes = moments(Surface([net for nets in made.values() for net in nets]))
    narrow = set(_owners(made)[sizes.area < _NARROW * tolerance * np.sqrt(sizes.stretch)].tolist())
    edges = {use.edge for k in narrow for loop in faces[k].loops for use in loop}
    return [k for k in made if any(use.edge in edges for loop in faces[k].loops for use in loop)]


def _finished(batch: dict[int, Cutting], tolerance: float) -> dict[int, list[Array]]:
    tiles = [each for cutting in batch.values() for each in cutting.tiles]
    cuts = {arc.curve: span for span, tile in tiles for arc in tile if arc and arc.curve.points is None}
    draw(((curve, curve.span or span) for curve, span in cuts.items()), tolerance)
    fitted = iter(fit(tiles, tolerance) if tiles else ())
    return {k: cutting.nets + [next(fitted) for _ in cutting.tiles] for k, cutting in batch.items()}


def _diagonal(faces: Sequence[Face]) -> float:
    """Of the edges, and of the supports that have none."""
    points = [
        cartesian(each)
        for edge in {use.edge for f in faces for loop in f.loops for use in loop}
        for each in edge.segments[:: 1 + len(edge.segments) // 8]
    ]
    for support, loops, trims, *_ in faces:
        if isinstance(support, Torus) and not loops:
            points.append(support.frame.origin + np.array([[-1], [1]]) * (abs(support.major) + abs(support.minor)))
        elif isinstance(support, Piecewise) and trims:
            starts = np.array(
                [each[0, :2] / (each[0, 2] if each.shape[1] > 2 else 1) for loop in trims for each in loop]
            )
            points.append(points_at(support, starts.reshape(-1, 2).clip(*domain(support))))
        elif isinstance(support, Piecewise) and not loops:
            points.append(cartesian(support.nets).reshape(-1, 3))
    every = np.concatenate([np.empty((0, 3)), *points])
    every = every[np.isfinite(every).all(axis=1)]
    return float(np.linalg.norm(np.ptp(every, axis=0))) if len(every) else 1.0


def _are_sound(nets: list[Array]) -> bool:
    points = np.concatenate([homogeneous(net).reshape(-1, 4) for net in nets])
    return bool(np.abs(points).max() <= MAX_COORDINATE and points[:, 3].min() > 0)


def _plain(net: Array) -> Array:
    """Without weights that are all alike."""
    weights = net[..., 3:].ravel().tolist()
    return cartesian(net) if weights and max(weights) - min(weights) < 1e-12 * weights[0] else net
