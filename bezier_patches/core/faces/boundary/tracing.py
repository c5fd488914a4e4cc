"""A face's boundary as arcs in its chart, each of which lies in one span."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import dist, hypot

import numpy as np

from ...arrays import TINY, Array
from ...trimming import Pole
from ..arcs import NODES, Arc, Unfit, Vertex, interpolation, node_basis
from .charts import Chart
from .edges import Piece
from .levels import Levels
from .spans import without_crowds

_ROUNDS = 7
_DENSE = np.linspace(0, 1, 33)
_TO_DENSE = interpolation(_DENSE)
#: The last two of Chebyshev's coefficients, which say how well an arc's nodes stand for it
_TAIL = np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * NODES - 1, 8))[-2:]
#: The most that those may be, as a share of the arc's size
_ROUGH = 2e-3
#: Halving mends a rough arc. If there come to be this many for each curve, it never will.
_MOST_ROUGH = 4
#: A vertex is at a pole if it is within this share of its arcs' lengths.
_AT_POLE = 2e-3


def samples_of(pieces: Sequence[Piece]) -> Array:
    """(A, K, D) at the nodes, in the face's direction."""
    if not pieces:
        return np.empty((0, len(NODES), 3))
    values = np.array(
        [node_basis(len(c.controls()) - 1) @ c.controls()[:: 1 if forward else -1] for c, forward in pieces]
    )
    return values[..., :-1] / values[..., -1:]


class Tracer:
    """`at_poles` holds the vertices that are at one. Each arc has its own, as it comes from a direction of its own."""

    def __init__(self, chart: Chart, pieces: Sequence[Piece], samples: Array, near: float) -> None:
        """Two vertices within the distance `near` are better made one."""
        self.chart, self._near = chart, near
        self.at_poles: dict[Vertex, Pole] = {}
        self._periods = np.array([breaks[-1] - breaks[0] for breaks in chart.surface[1:]])
        self._middle = np.array([breaks[0] for breaks in chart.surface[1:]]) + self._periods / 2
        self._whole = [
            Arc(c, 0.0, 1.0, c.start, c.end, []) if forward else Arc(c, 1.0, 0.0, c.end, c.start, [])
            for c, forward in pieces
        ]
        self._first = self._located(self._whole, samples, None)
        for pole in chart.poles:
            self._part_at(pole, samples, near + 3 * self._first[1].max(initial=0))
        if self.at_poles:
            self._first = self._located(self._whole, samples, None)
        #: The chart, with more spans if its own are crowded
        self.chart = chart._replace(surface=without_crowds(chart.surface, self._first[0]))
        #: The greatest distance of the boundary from the surface, and the boundary's size
        self.gap = float(self._first[1].max(initial=0))
        self.size = hypot(*_widths(samples))
        uv = self._first[0]
        travelled = np.abs(uv[:, 1:] - uv[:, :-1]).sum(axis=(0, 1)) / 2
        #: (2,) about how far the face reaches along u and v. Loops that never move along one do not say.
        self.extents = np.where(travelled > 1e-5 * self._periods, travelled, self._periods)
        self.extents = np.maximum(self.extents, np.where(chart.closed, 0, _widths(uv)))

    def arcs(self, levels: Sequence[Levels]) -> list[Arc]:
        done: list[Arc] = []
        arcs, (uv, gaps) = self._whole, self._first
        # A plane has its curves' own shapes, which are gentle already.
        simple = self.chart.flat and len(self.chart.surface.nets) == 1
        for attempt in range(_ROUNDS):
            cuts = self._cuts(arcs, uv, levels) if attempt < _ROUNDS - 1 and not simple else {}
            paths = uv @ np.array([1, 1j])
            bends = np.abs(paths - paths[:, :1] - NODES * (paths[:, -1:] - paths[:, :1])).max(axis=1)
            even = (bends <= 1e-9 * np.abs(paths[:, -1] - paths[:, 0])).tolist()
            for k, (arc, path, gap) in enumerate(zip(arcs, paths.tolist(), gaps.tolist(), strict=True)):
                if k not in cuts:
                    done.append(arc.along(path[::8] if even[k] else path))
                    done[-1].gap, arc.start.gap, arc.end.gap = max(gap), gap[0], gap[-1]
            if not cuts:
                break
            arcs, seeds = _parts(arcs, uv, cuts)
            points = np.array([arc.curve.at(arc.t0 + NODES * (arc.t1 - arc.t0)) for arc in arcs])
            uv, gaps = self._located(arcs, points, seeds)
        return done

    def _part_at(self, pole: Pole, samples: Array, doubt: float) -> None:
        """The boundary's own points are uncertain by the distance `doubt`."""
        apart = np.linalg.norm(samples[:, [0, 4, -1]] - pole.point, axis=2)
        near = {
            (arc.start, arc.end)[end]
            for arc, (first, middle, last) in zip(self._whole, apart.tolist(), strict=True)
            for end, distance in enumerate((first, last))
            if distance <= max(2 * _AT_POLE * middle, min(doubt, middle / 2))
        }
        for arc in self._whole:
            for name in ("start", "end"):
                if (vertex := getattr(arc, name)) in near:
                    setattr(arc, name, own := Vertex(vertex.point))
                    self.at_poles[own] = pole

    def _located(self, arcs: list[Arc], points: Array, seeds: Array | None) -> tuple[Array, Array]:
        """The parameters (A, K, 2) of the arcs' points, with no jump at a seam, and their distances (A, K)."""
        if not arcs:
            return np.empty((0, len(NODES), 2)), np.empty((0, len(NODES)))
        polar = [
            (k, end, pole)
            for k, arc in enumerate(arcs if self.at_poles else ())
            for end, vertex in ((0, arc.start), (-1, arc.end))
            if (pole := self.at_poles.get(vertex))
        ]
        # An arc that just missed a pole would swing round it, so it is laid as if it ended there.
        moved = points.copy()
        for k, end, pole in polar:
            moved[k] += (NODES if end else 1 - NODES)[:, None] * (pole.point - points[k, end])
        uv, gaps = self.chart.locate(moved.reshape(-1, moved.shape[2]), None if seeds is None else seeds.reshape(-1, 2))
        uv, gaps = uv.reshape(len(arcs), -1, 2), gaps.reshape(len(arcs), -1)
        for k, end, pole in polar:
            uv[k, end] = uv[k, -2 if end else 1]
            uv[k, end, pole.fixed], gaps[k, end] = pole.level, dist(points[k, end], pole.point)
        if any(self.chart.closed):
            uv[:, 1:] -= self._laps(uv[:, 1:] - uv[:, :-1]).cumsum(axis=1)
            uv -= self._laps(uv[:, 4:5] - self._middle)
        return uv, gaps

    def _laps(self, steps: Array) -> Array:
        return np.rint(steps / self._periods) * self._periods * self.chart.closed

    def _cuts(self, arcs: list[Arc], uv: Array, levels: Sequence[Levels]) -> dict[int, list[tuple[float, float]]]:
        """For the arcs that must be cut, the parameters of their curves and how far each may slide.

        An arc is cut where it crosses a level, or else where it turns back in a band, or else in half if it is rough.
        """
        dense = _TO_DENSE @ uv
        cuts: dict[int, list[tuple[float, float]]] = {}
        for axis, each in enumerate(levels):
            if not len(each.values):
                continue
            values = dense[..., axis]
            least, most = values.min(axis=1).tolist(), values.max(axis=1).tolist()
            low, high = list(map(each.slot, least)), list(map(each.slot, most))
            crossings = [
                (k, share, level)
                for k in range(len(arcs))
                if k not in cuts
                for level in range((low[k] + 1) // 2, high[k] // 2)
                for share in _crossings(values[k] - each.values[level], each.reaches[level])
            ]
            for (k, _, level), t in zip(crossings, self._polished(arcs, uv, crossings, axis, each), strict=True):
                # It may slide onto a vertex that the face across has there, if it stays in the band.
                arc, rate = arcs[k], np.abs(np.diff(values[k])).max() * len(_DENSE)
                length = dist(*(point[:-1] / point[-1] for point in arc.curve.controls()[[0, -1]])) + TINY
                slack = min(0.6 * each.reaches[level] / rate * abs(arc.t1 - arc.t0), self._near / length)
                cuts.setdefault(k, []).append((t, slack))
            ends = np.sort(values[:, :: len(_DENSE) - 1]).tolist()
            for k, (first, last) in enumerate(ends):
                for slot, beyond, way in ((low[k], first - least[k], -1), (high[k], most[k] - last, 1)):
                    if slot % 2 and beyond > 0.1 * each.reaches[slot // 2]:
                        cuts.setdefault(k, [_at_share(arcs[k], _DENSE[(way * values[k]).argmax()], 1e-3)])
        sizes = np.ptp(uv, axis=1) / self.extents
        rough = (np.abs(_TAIL @ uv).sum(axis=1) / self.extents).max(axis=1) > _ROUGH * sizes.max(axis=1) + 1e-5
        if rough.sum() > _MOST_ROUGH * (len(self._whole) + 4):
            raise Unfit("its edges do not follow its surface")
        for k in np.flatnonzero(rough).tolist():
            cuts.setdefault(k, [_at_share(arcs[k], 0.5, 0.1)])
        return cuts

    def _polished(
        self, arcs: list[Arc], uv: Array, crossings: list[tuple[int, float, int]], axis: int, levels: Levels
    ) -> list[float]:
        """Newton's method for the parameters of the curves at which arcs cross levels, from shares near them."""
        if not crossings:
            return []
        which, shares, level = (np.array(column) for column in zip(*crossings, strict=True))
        t0, t1 = np.array([(arcs[k].t0, arcs[k].t1) for k in which]).T
        runs = [(arcs[k].curve, which == k) for k in dict.fromkeys(which.tolist())]
        for _ in range(4):
            pairs = shares[:, None] + (0, 1e-5)
            t = t0[:, None] + pairs * (t1 - t0)[:, None]
            points = np.concatenate([curve.at(t[rows].ravel()) for curve, rows in runs])
            seeds = (interpolation(pairs) @ uv[which]).reshape(-1, 2)
            found = self.chart.locate(points, seeds)[0]
            here, ahead = (found - self._laps(found - seeds))[:, axis].reshape(-1, 2).T
            miss = levels.values[level] - here
            steps = 1e-5 * miss * (ahead - here) / ((ahead - here) ** 2 + TINY)
            shares = (shares + steps.clip(-0.02, 0.02)).clip(1e-4, 1 - 1e-4)
            if np.abs(steps).max() < 3e-5:
                break
        return (t0 + shares * (t1 - t0)).tolist()


def _widths(points: Array) -> list[float]:
    """Those of the box around points (A, K, D)."""
    return [max(x, default=0) - min(x, default=0) for x in points.reshape(-1, points.shape[2]).T.tolist()]


def _at_share(arc: Arc, share: float, slack: float) -> tuple[float, float]:
    return arc.t0 + float(share) * (arc.t1 - arc.t0), slack * abs(arc.t1 - arc.t0)


def _crossings(heights: Array, reach: float) -> list[float]:
    """The shares at which an arc with these dense heights over a level goes from one side of its band to the other."""
    clear = np.flatnonzero(np.abs(heights) > reach)
    found = []
    for k in np.flatnonzero(np.diff(heights[clear] > 0)):
        before = clear[k] + np.diff(heights[clear[k] : clear[k + 1] + 1] > 0).argmax()
        found.append(float(before + heights[before] / (heights[before] - heights[before + 1])) * _DENSE[1])
    return found


def _parts(arcs: list[Arc], uv: Array, cuts: dict[int, list[tuple[float, float]]]) -> tuple[list[Arc], Array]:
    """The parts of the arcs that are cut, and parameters (N, K, 2) near theirs."""
    parts, seeds = [], []
    for k, places in cuts.items():
        arc = arcs[k]
        marks = dict(arc.curve.mark(t, slack) for t, slack in places)
        inner = sorted((t for t in marks if (t - arc.t0) * (t - arc.t1) < 0), reverse=arc.t0 > arc.t1)
        stops = [(arc.t0, arc.start), *((t, marks[t]) for t in inner), (arc.t1, arc.end)]
        parts += [Arc(arc.curve, a, b, start, end, []) for (a, start), (b, end) in pairwise(stops)]
        shares = (np.array([t for t, _ in stops]) - arc.t0) / (arc.t1 - arc.t0)
        seeds.append(interpolation(shares[:-1, None] + np.diff(shares)[:, None] * NODES) @ uv[k])
    return parts, np.concatenate(seeds)
