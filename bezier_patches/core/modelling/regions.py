"""Filling a flat outline and its holes with patches whose sides are the outline's own segments.

The joints are triangulated. Pairs of triangles become patches that are ruled between two sides, and the other
triangles are ruled to a pole. If no patch's Jacobian changes sign, the patches cover the region exactly once.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets
from ..geometry import cartesian, derivatives, even_parameters, homogeneous
from .blending import blend
from .curves import length, points_on, weighted
from .polygons import triangulate, wedge

_ALONG, _ACROSS = even_parameters(48)[None], even_parameters(4)[None]
#: The sine of the least angle between a patch's two directions, and the same for a patch with four corners
_LEAST_SINE, _LEAST_QUAD_SINE = 1e-4, 0.2


class Plane(NamedTuple):
    origin: Array
    #: (2, 3)
    axes: Array
    normal: Array
    size: float

    def flat(self, points: Array) -> Array:
        """(..., 2) in units of `size`, from points (..., 3 or 4)."""
        return (cartesian(points) - self.origin) @ self.axes.T / self.size


class Region:
    """Loops of homogeneous segments, with the region to their left. Joint k is the start of segment k."""

    def __init__(self, plane: Plane, loops: Sequence[list[Array]]) -> None:
        self._plane, self._has_holes = plane, len(loops) > 1
        self._segments = [segment for loop in loops for segment in loop]
        self._joints = np.array([segment[0] for segment in self._segments])
        starts = offsets(np.array([len(loop) for loop in loops]))
        self._following = np.arange(1, starts[-1] + 1)
        self._following[starts[1:] - 1] = starts[:-1]

    def fill(self) -> tuple[list[Array], list[int]]:
        """The nets; and the segments to halve before trying again, if that failed."""
        if not self._has_holes and (nets := self._in_one_piece()):
            return nets, []
        triangles = triangulate(self._plane.flat(self._joints), self._following)
        if triangles is None:
            return [], self._most_curved(range(len(self._segments)))
        nets, single = self._paired(triangles)
        failed = []
        for triangle in single:
            found = self._triangle(triangle)
            nets += found
            if not found:
                on_rim = [a for k, a in enumerate(triangle) if self._following[a] == triangle[k - 2]]
                failed += self._most_curved(on_rim)
        return nets, failed

    def _most_curved(self, segments: Sequence[int]) -> list[int]:
        curved = [k for k in segments if len(self._segments[k]) > 2]
        if not curved:
            raise ValueError("expected an outline that can be capped, found one that touches itself")
        hulls = [cartesian(self._segments[k]) for k in curved]
        bulges = [length(hull - np.linspace(hull[0], hull[-1], len(hull))).max() for hull in hulls]
        return [k for k, bulge in zip(curved, bulges, strict=True) if bulge >= 0.4 * max(bulges)]

    def _sides(self, corners: Sequence[int]) -> list[Array]:
        """The segments or chords around a cell."""
        pairs = zip(corners, [*corners[1:], corners[0]], strict=True)
        return [self._segments[a] if self._following[a] == b else self._joints[[a, b]] for a, b in pairs]

    def _unfolded(self, net: Array, least_sine: float = _LEAST_SINE) -> bool:
        """Whether Su × Sv points along the plane's normal wherever neither of them vanishes."""
        flat = np.pad(self._plane.flat(net), [(0, 0), (0, 0), (0, 1)])
        _, *found = derivatives(weighted(flat, net[..., 3:])[None], _ALONG, _ACROSS, 1, grid=True)
        du, dv = (np.moveaxis(each[:2], 0, -1) for each in found)
        scale = length(du) * length(dv)
        regular = scale > 1e-7 * scale.max()
        return bool(regular.any() and (wedge(du, dv) > least_sine * scale)[regular].all())

    def _in_one_piece(self) -> list[Array]:
        """One patch in four sides, or a fan about the middle, if either does not fold."""
        if len(self._segments) == 4 and (quad := self._quad(self._segments)) is not None:
            return [quad]
        if len(self._segments) > 4 and all(len(segment) == 2 for segment in self._segments):
            return []  # A polygon needs half as many quads as a fan has patches.
        return self._fan(self._segments, _LEAST_QUAD_SINE)

    def _fan(self, sides: Sequence[Array], least_sine: float = _LEAST_SINE) -> list[Array]:
        centre = np.mean([points_on(side[None], _ACROSS[0, :-1]) for side in sides], axis=(0, 1, 2))
        nets = [np.stack([side, homogeneous(centre) * side[:, 3:]], axis=1) for side in sides]
        return nets if all(self._unfolded(net, least_sine) for net in nets) else []

    def _quad(self, sides: Sequence[Array]) -> Array | None:
        """The Coons patch, if opposite sides have equal degrees and it is well shaped."""
        bottom, right, top, left = sides[0], sides[1], sides[2][::-1], sides[3][::-1]
        if len(bottom) != len(top) or len(left) != len(right):
            return None
        net = blend(bottom, top, left, right, even_parameters(len(bottom) - 1), even_parameters(len(left) - 1))
        return net if net[..., 3].min() > 0.1 and self._unfolded(net, _LEAST_QUAD_SINE) else None

    def _triangle(self, corners: Sequence[int]) -> list[Array]:
        sides = self._sides(corners)
        if sum(len(side) > 2 for side in sides) > 1:
            return self._fan(sides)
        k = int(np.argmax([len(side) for side in sides]))
        net = np.stack([sides[k], np.broadcast_to(self._joints[corners[k - 1]], sides[k].shape)], axis=1)
        return [net] if self._unfolded(net) else []

    def _paired(self, triangles: Sequence[tuple[int, int, int]]) -> tuple[list[Array], list[tuple[int, int, int]]]:
        """The good quads that pairs make, across the longest chords first; and the triangles that are left."""
        across = {(each[k - 2], each[k - 1]): (each, each[k]) for each in triangles for k in range(3)}
        points, nets, used = self._plane.flat(self._joints), [], set[tuple[int, int, int]]()
        chords = [(a, b) for a, b in across if a < b and (b, a) in across]
        for a, b in sorted(chords, key=lambda ends: -round(float(length(points[ends[0]] - points[ends[1]])), 5)):
            (first, c), (second, d) = across[a, b], across[b, a]
            if not {first, second} & used and (net := self._quad(self._sides([a, d, b, c]))) is not None:
                nets.append(net)
                used |= {first, second}
        return nets, [each for each in triangles if each not in used]
