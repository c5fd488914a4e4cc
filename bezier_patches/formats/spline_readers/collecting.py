"""The converted nets of a file, with their lines and names, kept within the limits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ...core import MAX_COORDINATE, MAX_DEGREE, Array
from ...core.splines import bezier_nets, knot_spans
from ...core.trimming import Piecewise
from ..errors import Refusal, expected
from ..order import as_run
from ..parsed import TRIMS, U_FASTEST, V_FASTEST, Parsed, Run, check_size, left_out
from ..text import Text
from ..trims import Face, InSpace, Region, knot_breaks, with_trims

__all__ = [
    "Collection",
    "Direction",
    "InSpace",
    "check_size",
    "degree_of_order",
    "in_space",
    "refusing",
    "segments",
    "whole",
]


class Direction(NamedTuple):
    """A B-spline along u or v."""

    size: int
    degree: int
    knots: Array
    within: tuple[float, float] | None = None

    def span_count(self) -> int:
        domain = self.knots[self.degree : self.size + 1]
        return int(np.count_nonzero(np.diff(domain.clip(*self.within) if self.within else domain)))


def whole(value: float, line: int, noun: str, least: int = 1, most: int = 2**31) -> int:
    if not (least <= value <= most and value % 1 == 0):
        wanted = f"{noun} of at least {least}" if value < least and most == 2**31 else f"{noun} from {least} to {most}"
        raise expected(line, wanted, f"{value:.15g}")
    return int(value)


def degree_of_order(order: float, line: int) -> int:
    return whole(order, line, "an order", 2, MAX_DEGREE + 1) - 1


def in_space(points: Array, rational: bool) -> Array:
    """Points (..., D) with z = 0 if they have none."""
    return np.insert(points, 2, 0, axis=-1) if points.shape[-1] - rational == 2 else points


@contextmanager
def refusing(line: int) -> Iterator[None]:
    """The core's complaints become refusals. What overflows is refused when it is added."""
    try:
        with np.errstate(all="ignore"):
            yield
    except ValueError as error:
        raise Refusal(line, str(error)) from None


def segments(points: Array, direction: Direction) -> list[Array]:
    """A B-spline curve (N, D), within its range, as Bézier segments (degree + 1, D). Raises ValueError."""
    spans = knot_spans(*direction)
    return list(spans.matrices @ np.asarray(points, np.float64)[spans.points])


class Collection:
    def __init__(self, text: Text, rule: str = U_FASTEST) -> None:
        self.order = rule if text.point_order == "auto" else text.point_order
        #: The lines on which each kind of thing was passed over
        self.omitted: dict[str, list[int]] = defaultdict(list)
        self._runs: list[Run] = []
        self._labels: list[tuple[int, str | Array]] = []
        self._faces: dict[int, Face] = {}
        self._count = self._reserved_patches = self._reserved_numbers = 0

    def grid(self, values: Array, along_u: int, along_v: int) -> Array:
        """Control points in the file's order -> (A, B, D)"""
        if self.order == V_FASTEST:
            return values.reshape(along_u, along_v, -1)
        return values.reshape(along_v, along_u, -1).swapaxes(0, 1)

    def reserve(self, patches: int, numbers_each: int, line: int) -> None:
        """Count patches against the limits, before they are made."""
        self._reserved_patches += patches
        self._reserved_numbers += patches * numbers_each
        check_size(self._reserved_patches, self._reserved_numbers, line)

    def spline(self, points: Array, u: Direction, v: Direction, line: int) -> Array:
        """Control points (A, B, D) -> nets (P, m + 1, n + 1, D)"""
        return self.piecewise(points, u, v, line).nets

    def piecewise(self, points: Array, u: Direction, v: Direction, line: int) -> Piecewise:
        """Control points (A, B, D) -> their nets, with the parameters between which those lie."""
        self.reserve(u.span_count() * v.span_count(), (u.degree + 1) * (v.degree + 1) * points.shape[2], line)
        for direction in (u, v):  # each span has a matrix
            check_size(0, direction.span_count() * (direction.degree + 1) ** 2, line)
        with refusing(line):
            along_u, along_v = knot_spans(*u), knot_spans(*v)
            nets = bezier_nets(points, along_u, along_v)
            return Piecewise(nets, knot_breaks(along_u, u.knots, u.within), knot_breaks(along_v, v.knots, v.within))

    def add(self, nets: Array, line: int, group: str | Array = "", patches: Array | None = None) -> None:
        """Nets (P, m + 1, n + 1, D), as the next patches or as those with the given indices."""
        if not np.abs(nets).max() <= MAX_COORDINATE:
            raise expected(line, "points that float32 can hold", "one past 3.4e38")
        self._runs.append(as_run(self._count + np.arange(len(nets)) if patches is None else patches, nets, self.order))
        self._labels.append((line, group))
        self._count += len(nets)

    def add_trimmed(
        self,
        surface: Piecewise,
        regions: Sequence[Region],
        line: int,
        group: str = "",
        *,
        outside: bool = False,
        patch: int | None = None,
        faults: Sequence[str] = (),
    ) -> None:
        """A surface that `parsed` will trim. Until then it counts as one patch: the next, or that of the given index.

        Each region keeps what is inside an odd number of its loops. With no regions the surface is kept whole.
        `faults` says what the reader found wrong with the loops, for the warning.
        """
        if not np.isfinite(surface.nets).all():
            raise expected(line, "points that float32 can hold", "one past 3.4e38")
        self._faces[self._count if patch is None else patch] = Face(
            surface, regions, line, group, outside, None, faults
        )
        self._count += 1

    def parsed(self) -> Parsed:
        omitted = dict(sorted(self.omitted.items(), key=lambda item: item[0] != TRIMS))
        if omitted and not self._count:
            found = ", ".join(f"{kind} ({len(lines)})" for kind, lines in omitted.items())
            raise expected(min(lines[0] for lines in omitted.values()), "patches or spline surfaces", f"only {found}")
        lines, groups = np.empty(self._count, np.int64), np.empty(self._count, object)
        for run, (line, group) in zip(self._runs, self._labels, strict=True):
            lines[run.patches], groups[run.patches] = line, group
        for patch, face in self._faces.items():
            lines[patch], groups[patch] = face.line, face.name
        parsed = Parsed(self._runs, lambda patch: int(lines[patch]), left_out(omitted), self.order, groups.tolist())
        return with_trims(parsed, self._faces)
