"""One face as rectangles of its spans, which are exact patches, and tiles, to which patches are fitted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry import cartesian
from ..splines import Cone, Plane, Torus
from ..trimming import Loop, Piecewise, closed_chain, domain, points_at, speeds, trim, weighted
from .arcs import Arc, Span, Unfit, Vertex, cut_between
from .boundary import (
    SHORT,
    Chart,
    Edges,
    Piece,
    Tracer,
    cells_of,
    chain_of,
    cone_chart,
    gentle,
    levels_of,
    oriented,
    parameter_chart,
    plane_chart,
    samples_of,
    simplified,
    spline_chart,
    torus_chart,
    without_hairlines,
)
from .model import Face
from .rectangles import is_whole, rectangle
from .regions import regions_of, rings_of
from .tiles import Rules, Tile, tiles_of

#: The band about a level, as a share of a span. A patch that overhangs its span follows that span's parameters, which
#: moves a trim a little, so those have less.
_BAND, _TRIM_BAND = 0.02, 3e-3
#: A vertex within this many tolerances of a level is on it, as a cut there would leave a stub.
_NEAR = 15
#: A face that has finer detail than its bands is tried again with these shares of them.
_FINER = (1, 0.05, 5e-4)
#: The narrowest angle that a chord makes to reach a vertex, on a plane and elsewhere
_NARROWEST = {True: 0.2, False: 0.5}
#: A face's edges are within this share of its size from its support.
_FARTHEST = 0.25


class Cutting(NamedTuple):
    """All that is in it points as the support does."""

    nets: list[Array]
    tiles: list[tuple[Span, Tile]]


def cut(face: Face, edges: Edges, tolerance: float, exactness: float) -> Cutting:
    """A rectangle is within the distance `exactness` of its edges. Raises Unfit for a face that makes no sense."""
    if isinstance(face.support, Piecewise) and face.loops:
        support = without_hairlines(face.support, SHORT * tolerance)
        whole = not edges.is_moved(face, exactness) and is_whole(support, face.loops, exactness)
        face = Face(support) if whole else face._replace(support=support)
    if isinstance(face.support, Piecewise) and not face.trims and not face.loops:
        return Cutting(list(face.support.nets), [])
    if edges.is_speck(face):
        return Cutting([], [])
    tracer = Tracer(*_charted(face, edges, tolerance), _NEAR * tolerance)
    if tracer.gap > _FARTHEST * tracer.size + 100 * tolerance:
        raise Unfit(f"its edges lie up to {tracer.gap:.3g} from its surface")
    chart, band, fault = tracer.chart, _TRIM_BAND if face.trims else _BAND, Unfit("it has no area")
    for trusted, finer in product((True, False) if face.directed and not face.trims else (False,), _FINER):
        levels = levels_of(chart, finer * band, tracer.extents, finer * _NEAR * tolerance)
        arcs = oriented(tracer.arcs(levels), chart, tracer.at_poles, trusted)
        try:
            cells = cells_of(_in_space(arcs, chart) if face.trims else arcs, levels, chart.poles, tracer.at_poles)
            return _cut_cells(chart, cells, exactness)
        except Unfit as error:
            fault = error
    # Trims that cross share no edge with another face, so they can be cut where they cross, which is slower.
    if face.trims and isinstance(face.support, Piecewise) and (nets := _crossed(face.support, face.trims, tolerance)):
        return Cutting(nets, [])
    raise fault


def _crossed(surface: Piecewise, loops: Sequence[Loop], tolerance: float) -> list[Array]:
    trimmed = trim(surface, list(loops), tolerance)
    return trimmed.nets if trimmed.faults in ([], ["a loop crosses itself"]) else []


def _charted(face: Face, edges: Edges, tolerance: float) -> tuple[Chart, list[Piece], Array]:
    """The chart, and the boundary with the face on its left in the chart."""
    support = face.support
    if face.trims and isinstance(support, Piecewise):
        scale = speeds(support)[0]
        pieces = [piece for loop in face.trims for piece in _trim_pieces(support, loop, scale, tolerance)]
        return parameter_chart(support, scale), pieces, samples_of(pieces)
    pieces = [Piece(curve, forward == face.forward) for curve, forward in edges.boundary(face)]
    samples = samples_of(pieces)
    # With no edges but its seams a face is the whole torus, if those are long enough to go round it.
    if isinstance(support, Torus) and (pieces or not 0 < edges.length(face) < 4 * abs(support.minor)):
        return torus_chart(support, samples), pieces, samples
    if not pieces and not isinstance(support, Piecewise):
        raise Unfit("it has no edges" if not face.loops else "it has no area")
    if isinstance(support, Plane):
        return plane_chart(support, samples), pieces, samples
    if isinstance(support, Cone):
        return cone_chart(support, samples), pieces, samples
    assert not isinstance(support, Torus)
    return spline_chart(support, samples, tolerance, bool(edges.seams(face))), pieces, samples


def _trim_pieces(surface: Piecewise, loop: Sequence[Array], scale: Array, tolerance: float) -> list[Piece]:
    """A loop in the parameters times the `scale`."""
    chain = closed_chain([weighted(each) * (*scale, 1) for each in loop], domain(surface) * scale, 5 * tolerance)[0]
    segments = [part for each in simplified(chain, 2 * tolerance) for part in gentle(each, tolerance)]
    if len(segments) < 2:
        return []
    start = Vertex(segments[0][0, :2] / segments[0][0, 2])
    return [Piece(curve, True) for curve in chain_of(segments, start, start)]


def _in_space(arcs: list[Arc], chart: Chart) -> list[Arc]:
    """Arcs that were given in the parameters, each as a curve of its own on the surface."""
    points = points_at(chart.surface, np.array([(arc.path[0].real, arc.path[0].imag) for arc in arcs]).reshape(-1, 2))
    vertices = {arc.start: Vertex(point) for arc, point in zip(arcs, points, strict=True)}
    return [cut_between(vertices[arc.start], vertices[arc.end], arc.path) for arc in arcs]


def _cut_cells(chart: Chart, cells: dict[int, list[Arc]], exactness: float) -> Cutting:
    cutting = Cutting([], [])
    for span, arcs, rules in _scaled(chart, cells):
        for region in regions_of(rings_of(arcs)):
            if (
                len(region) == 1
                and not span.flat
                and (net := rectangle(span.net, span.scale, region[0], exactness)) is not None
            ):
                cutting.nets.append(net)
            else:
                cutting.tiles.extend((span, tile) for tile in tiles_of(region, rules))
    if not cutting.nets and not cutting.tiles:
        raise Unfit("it has no area")
    return cutting


def _scaled(chart: Chart, cells: dict[int, list[Arc]]) -> Iterator[tuple[Span, list[Arc], Rules]]:
    """Each cell with its arcs in its span's scaled parameters."""
    order = sorted(cells)
    nets = chart.surface.nets[order]
    points = cartesian(nets)
    along_u, along_v = (
        np.sqrt((steps * steps).sum(axis=-1)).sum(axis=k)
        for k, steps in enumerate((points[:, 1:] - points[:, :-1], points[:, :, 1:] - points[:, :, :-1]), 1)
    )
    breaks_u, breaks_v = chart.surface.breaks_u.tolist(), chart.surface.breaks_v.tolist()
    for index, net, rows, columns in zip(order, nets, along_u.tolist(), along_v.tolist(), strict=True):
        j, i = divmod(index, len(breaks_u) - 1)
        x, y = sum(rows) / len(rows) or 1e-30, sum(columns) / len(columns) or 1e-30
        u, v, a, b = breaks_u[i], breaks_v[j], x / (breaks_u[i + 1] - breaks_u[i]), y / (breaks_v[j + 1] - breaks_v[j])
        arcs = [arc.along([complex((p.real - u) * a, (p.imag - v) * b) for p in arc.path]) for arc in cells[index]]
        poles = [(1j, end * y) for end in (0, 1) if rows[-end] < 1e-6 * x]
        poles += [(1, end * x) for end in (0, 1) if columns[-end] < 1e-6 * y]

        def is_polar(point: complex, poles: list[tuple[complex, float]] = poles, near: float = 1e-6 * (x + y)) -> bool:
            return any(abs((point / axis).real - level) < near for axis, level in poles)

        span = Span(net, (x, y), chart.flat)
        for arc in arcs:
            if arc.curve.points is None:
                arc.curve.span, arc.curve.path = span, arc.path[:: 1 if arc.t0 < arc.t1 else -1]
        yield span, arcs, Rules(_NARROWEST[chart.flat], is_polar)
