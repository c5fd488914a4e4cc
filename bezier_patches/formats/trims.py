"""Trimmed surfaces become ordinary patches once a whole file is read, since the tolerance goes by the model's size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core import MAX_COORDINATE, Array, offsets
from ..core.splines import Spans
from ..core.trimming import Loop, Piecewise, Trimmed, compose, project, trim
from .errors import expected
from .extents import diagonal, points_of_nets, points_within
from .order import as_run
from .parsed import UNIT_SQUARE, Parsed, Run, check_size

#: How far a patch may be from the surface and from the trim, as a share of the model's diagonal
TOLERANCE = 1e-6
#: Surfaces with faults beyond this many share one warning.
_MOST_NAMED = 10


class InSpace(NamedTuple):
    """A loop that is given only in space, as Bézier segments (degree + 1, 3) or homogeneous (degree + 1, 4)."""

    curves: list[Array]


#: What is inside an odd number of its loops
Region = Sequence[Loop | InSpace]


class Face(NamedTuple):
    """A surface and the regions of it that are kept. One with no regions is kept whole."""

    surface: Piecewise
    regions: Sequence[Region]
    line: int
    name: str = ""
    #: Whether what is outside the loops is kept instead
    outside: bool = False
    #: Its texture coordinates (s, t, 0)
    texture: Piecewise | None = None
    #: What the reader found wrong with its loops
    faults: Sequence[str] = ()


class _Pieces(NamedTuple):
    nets: list[Array]
    #: A net for each of those, or none
    texture: list[Array]
    faults: list[str]


def knot_breaks(spans: Spans, knots: ArrayLike, within: tuple[float, float] | None) -> Array:
    """The parameters (S + 1,) between which the spans of a B-spline lie."""
    starts = spans.points[:, -1]
    breaks = np.asarray(knots, np.float64)[np.append(starts, starts[-1] + 1)]
    return breaks.clip(min(within), max(within)) if within else breaks


def with_trims(parsed: Parsed, faces: dict[int, Face]) -> Parsed:
    """Each face stands for the one patch of its index, which no run has. Its patches take that place."""
    if not faces:
        return parsed
    patches, numbers = sum(len(run.patches) for run in parsed.runs), sum(run.points.size for run in parsed.runs)
    counts, tolerance = np.ones(patches + len(faces), np.int64), TOLERANCE * diagonal(_model_points(parsed, faces))
    made = {}
    for place, face in sorted(faces.items()):
        made[place] = pieces = _pieces(face, tolerance)
        counts[place] = len(pieces.nets)
        patches, numbers = patches + len(pieces.nets), numbers + sum(net.size for net in pieces.nets)
        check_size(patches, numbers + sum(net.size for net in pieces.texture), face.line)
        if not all(np.abs(net).max() <= MAX_COORDINATE for net in pieces.nets):
            raise expected(face.line, "points that float32 can hold", "one past 3.4e38")
    warnings = _warnings([(faces[place], pieces.faults) for place, pieces in made.items() if pieces.faults])
    if not patches:
        raise expected(faces[min(faces)].line, "patches", "; ".join(["only trims that keep nothing", *warnings]))
    starts, origins = offsets(counts), np.repeat(np.arange(len(counts)), counts).tolist()
    runs, texture = (
        [run._replace(patches=starts[run.patches]) for run in old] for old in (parsed.runs, parsed.texture)
    )
    textured = bool(texture) or any(pieces.texture for pieces in made.values())
    if textured and not texture:
        texture = [as_run(run.patches, np.tile(UNIT_SQUARE, (len(run.patches), 1, 1, 1)), parsed.order) for run in runs]
    for place, pieces in made.items():
        runs += _runs(pieces.nets, starts[place], parsed.order)
        if textured:
            texture += _runs(pieces.texture or [UNIT_SQUARE] * len(pieces.nets), starts[place], parsed.order)
    return replace(
        parsed,
        runs=runs,
        texture=texture,
        line_of=lambda patch: parsed.line_of(origins[patch]),
        warnings=warnings + parsed.warnings,
        groups=[parsed.groups[k] for k in origins] if parsed.groups else (),
        materials=[parsed.materials[k] for k in origins] if parsed.materials else (),
    )


def _model_points(parsed: Parsed, faces: dict[int, Face]) -> Iterator[Array]:
    """Points (N, 3) on the parts that are kept, since a surface may be far larger than what is left of it."""
    for run in parsed.runs:
        yield points_of_nets(run.points[:, [0, -1], None])
    for face in faces.values():
        if face.outside or not face.regions:
            yield points_of_nets(face.surface.nets)
        for region in face.regions:
            in_space = [curve for loop in region if isinstance(loop, InSpace) for curve in loop.curves]
            yield from (points_of_nets(curve[None, :, None]) for curve in in_space)
            if segments := [segment for loop in region if not isinstance(loop, InSpace) for segment in loop]:
                yield points_within(face.surface, segments)


def _pieces(face: Face, tolerance: float) -> _Pieces:
    """A face that cannot be trimmed is kept whole."""
    faults = list(face.faults)
    try:
        with np.errstate(all="ignore"):
            parts = [_trimmed(face, region, tolerance) for region in face.regions]
            texture = [net for part in parts for net in compose(face.texture, part)] if face.texture else []
    except ValueError as error:
        parts, faults = [], [*faults, f"{error}, so the surface was kept whole"]
    if not parts:
        return _Pieces(list(face.surface.nets), list(face.texture.nets) if face.texture else [], faults)
    faults += [fault for part in parts for fault in part.faults]
    return _Pieces([net for part in parts for net in part.nets], texture, faults)


def _trimmed(face: Face, region: Region, tolerance: float) -> Trimmed:
    loops = [project(face.surface, loop.curves, tolerance) if isinstance(loop, InSpace) else loop for loop in region]
    return trim(face.surface, loops, tolerance, outside=face.outside)


def _runs(nets: list[Array], first: int, order: str) -> Iterator[Run]:
    """A run for each shape among the nets of consecutive patches."""
    for shape in dict.fromkeys(net.shape for net in nets):
        alike = [k for k, net in enumerate(nets) if net.shape == shape]
        yield as_run(first + np.array(alike), np.stack([nets[k] for k in alike]), order)


def _warnings(faulty: list[tuple[Face, list[str]]]) -> list[str]:
    warnings = []
    for face, faults in faulty[:_MOST_NAMED]:
        name = f" {face.name!r}" if face.name else ""
        warnings.append(f"the surface{name} on line {face.line} has a faulty trim: {'; '.join(dict.fromkeys(faults))}")
    if rest := faulty[_MOST_NAMED:]:
        warnings.append(f"more surfaces have faulty trims: {len(rest)}, first on line {rest[0][0].line}")
    return warnings
