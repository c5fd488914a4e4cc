"""The steps from a body's faces to its patches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import cartesian
from ..splines import Torus
from ..trimming import Piecewise, domain, points_at
from .arcs import Unfit
from .cuts import draw
from .cutting import Cutting, cut
from .edges import Edges
from .fitting import fit
from .model import Face

#: How far a patch may be from its face, as a share of the body's diagonal
TOLERANCE = 1e-6
#: The tiles that are fitted together
_BATCH = 2000


class Patches(NamedTuple):
    nets: list[Array]  # in the faces' order, pointing as those do
    faces: Array  # (P,) the face of each
    #: The faces that were left out, and why
    failures: dict[int, str]


def patches_of(faces: Sequence[Face], progress: Callable[[float], None] | None = None, *, trim: bool = True) -> Patches:
    """The faces are those of one body. Without `trim`, those on splines are kept whole."""
    if not trim:
        faces = [Face(f.support, forward=f.forward) if isinstance(f.support, Piecewise) else f for f in faces]
    made: dict[int, list[Array]] = {}
    failures: dict[int, str] = {}
    with np.errstate(all="ignore"):
        tolerance = TOLERANCE * _diagonal(faces)
        edges, batch, tiles = Edges(faces, tolerance), {}, 0
        for k, face in enumerate(faces):
            try:
                batch[k] = cut(face, edges, tolerance)
                tiles += len(batch[k].tiles)
            except Unfit as error:
                failures[k] = str(error)
            if tiles >= _BATCH or k == len(faces) - 1:
                made.update(_finished(batch, tolerance))
                batch, tiles = {}, 0
            if progress:
                progress((k + 1) / len(faces))
        for k in [k for k, nets in made.items() if not all(map(_is_sound, nets))]:
            failures[k] = "its patches have no finite shape"
            del made[k]
    nets = [_plain(net if faces[k].forward else net.swapaxes(0, 1)) for k, own in made.items() for net in own]
    return Patches(
        nets, np.repeat(np.array(list(made), int), [len(own) for own in made.values()]), dict(sorted(failures.items()))
    )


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


def _is_sound(net: Array) -> bool:
    return bool(np.isfinite(net).all()) and (net.shape[2] == 3 or net[..., 3].min() > 0)


def _plain(net: Array) -> Array:
    """Without weights that are all alike."""
    return cartesian(net) if net.shape[2] == 4 and np.ptp(net[..., 3]) < 1e-12 * net[0, 0, 3] else net
