"""The steps from a surface and its loops to patches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks
from ..geometry import split
from .arcs import Arc, cut_at_levels, inside, whole
from .cells import off_border, trapezia
from .crossings import TooIntricate, cut_at_crossings
from .cusps import with_true_tips
from .exact import exact_patch, rectangle_map
from .fitting import fit, fit_once
from .loops import Loop, closed_chain, weighted
from .maps import ruled_maps
from .merging import merged
from .piecewise import Piecewise, domain, plain, span_boxes, spans_at, speeds
from .sweep import Box

#: The most segments that a surface's loops may have, and the most arcs that its knots may cut those into
MOST_SEGMENTS = 20_000
_MOST_ARCS = 100_000


class Trimmed(NamedTuple):
    nets: list[Array]  # patches, which face as the surface does
    maps: list[Array]  # for each, a net (a, b, 3 or 4) in z = 0 that gives the surface's (u, v) at the patch's own
    spans: Array  # (P,) the span that each lies in
    faults: list[str]


def trim(surface: Piecewise, loops: list[Loop], tolerance: float, *, outside: bool = False) -> Trimmed:
    """Keep the even-odd inside of the loops, or the rest of the domain if `outside`, within a distance.

    An open loop is closed by a line. Without a usable loop, or with loops that are too intricate, all is kept.
    """
    surface = Piecewise(*(np.asarray(each, float) for each in surface))
    # The work is in a plane whose lengths are about those on the surface. A power of two scales without rounding.
    mean, most = speeds(surface)
    scale = 2.0 ** np.round(np.log2(mean))
    scaled = Piecewise(surface.nets, surface.breaks_u * scale[0], surface.breaks_v * scale[1])
    faults: list[str] = []
    try:
        snap = max(tolerance / 4 * float((scale / most).min()), 1e-15 * float(np.abs(domain(scaled)).max()))
        arcs = _arcs(loops, scale, domain(scaled), snap, faults)
        kept, maps, spans = _regions(scaled, arcs, snap, outside or not arcs)
    except TooIntricate:
        faults.append("the loops are too intricate to apply")
        kept, maps, spans = np.arange(len(surface.nets)), [], []
    boxes = span_boxes(scaled, np.arange(len(surface.nets)))
    patches = [(surface.nets[span], rectangle_map(boxes[span]), span) for span in kept.tolist()]
    exact = [exact_patch(surface.nets[span], boxes[span], chart) for chart, span in zip(maps, spans, strict=True)]
    patches += [(*each, span) for each, span in zip(exact, spans, strict=True) if each is not None]
    rest = [k for k, each in enumerate(exact) if each is None]
    patches += fit(scaled, [maps[k] for k in rest], [spans[k] for k in rest], tolerance / 2)
    patches.sort(key=lambda patch: patch[2])
    return Trimmed(
        [with_true_tips(scaled, *patch, tolerance / 4) for patch in patches],
        [_as_net(chart / (*scale, 1)) for _, chart, _ in patches],
        np.array([span for _, _, span in patches], int),
        list(dict.fromkeys(faults)),
    )


def compose(texture: Piecewise, trimmed: Trimmed) -> list[Array]:
    """A net of texture coordinates for each patch, from a function of the surface's (u, v) with its own breaks."""
    texture = Piecewise(*(np.asarray(each, float) for each in texture))
    charts = [net[..., [0, 1, 3]] if net.shape[2] == 4 else net + np.array([0, 0, 1]) for net in trimmed.maps]
    tolerance = 1e-6 * float(np.ptp(plain(texture.nets), axis=(0, 1, 2)).max())
    nets: list[Array] = []
    for part in blocks(len(charts), 1, 64):
        nets += fit_once(texture, charts[part], None, tolerance)[0]
    return nets


def _as_net(chart: Array) -> Array:
    net = np.zeros((*chart.shape[:2], 4))
    net[..., [0, 1, 3]] = chart
    return net[..., :3] if np.abs(chart[..., 2] - 1).max() < 1e-14 else net


def _arcs(loops: list[Loop], scale: Array, box: Array, snap: float, faults: list[str]) -> list[Arc]:
    """The closed loops in the scaled plane, cut where they cross. What is wrong with them is added to `faults`."""
    if sum(map(len, loops)) > MOST_SEGMENTS:
        raise TooIntricate
    arcs, owners = [], []
    for number, loop in enumerate(loops):
        if (segments := _usable([weighted(each) for each in loop], scale)) is None:
            faults.append("a loop is not finite")
            continue
        chain, is_open = closed_chain(segments, box, snap)
        if is_open:
            faults.append("a loop is open")
        if len(chain) > 2 or any(len(each) > 2 for each in chain):
            arcs += [whole(each) for each in chain]
            owners += [number] * len(chain)
    if arcs:
        arcs, itself = cut_at_crossings(arcs, owners, snap)
        faults += ["a loop crosses itself"] * itself
    return arcs


def _usable(segments: Loop, scale: Array) -> Loop | None:
    """Scaled segments, halved until their weights are positive. None if the loop goes to infinity."""
    if not all((np.abs(each) < 1e50).all() for each in segments):
        return None
    for _ in range(5):
        sound = [each[:, 2].min() > 1e-9 * each[:, 2].max() + 1e-50 for each in segments]
        if all(sound):
            return [each * (*scale, 1) for each in segments]
        segments = [b for a, ok in zip(segments, sound, strict=True) for b in ([a] if ok else split(a, 0.5))]
    return None


def _by_span(surface: Piecewise, arcs: list[Arc], snap: float) -> dict[int, tuple[Box, list[Arc]]]:
    """The box and arcs of each span that a trim crosses."""
    for k, breaks in enumerate(surface[1:]):
        parts: list[Arc] = []
        for arc in arcs:
            parts += cut_at_levels(arc, k, breaks, snap)
            if len(parts) > _MOST_ARCS:
                raise TooIntricate
        arcs = parts
    centres = np.array([(arc.start, arc.middle(), arc.end) for arc in arcs]).reshape(-1, 3, 2).mean(axis=1)
    (low, high), spans = domain(surface), spans_at(surface, centres)
    within, boxes = ((centres > low) & (centres < high)).all(axis=1), span_boxes(surface, spans).reshape(-1, 4)
    crossed: dict[int, tuple[Box, list[Arc]]] = {}
    for k in np.flatnonzero(within).tolist():
        x0, y0, x1, y1 = boxes[k].tolist()
        if off_border(box := (x0, y0, x1, y1), arcs[k], 2 * snap):
            crossed.setdefault(int(spans[k]), (box, []))[1].append(arcs[k])
    return crossed


def _regions(surface: Piecewise, arcs: list[Arc], snap: float, outside: bool) -> tuple[Array, list[Array], list[int]]:
    """The spans that are kept whole; and the maps that cover what is kept of the others, with their spans."""
    crossed = _by_span(surface, arcs, snap)
    others = np.setdiff1d(np.arange(len(surface.nets)), list(crossed)).astype(int)
    pieces = [
        (each, span)
        for span, (box, members) in crossed.items()
        for each in trapezia(box, merged(box, members, snap), snap)
    ]
    centres = np.array([each.centre() for each, _ in pieces]).reshape(-1, 2)
    keep = inside(arcs, np.concatenate([centres, span_boxes(surface, others).mean(axis=1)])) != outside
    found = [
        (chart, span)
        for (each, span), kept in zip(pieces, keep.tolist(), strict=False)
        if kept
        for chart in ruled_maps(each, snap)
    ]
    return others[keep[len(pieces) :]], [chart for chart, _ in found], [span for _, span in found]
