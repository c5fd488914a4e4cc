"""Go down the levels, turning cells into patches as soon as they are exact or near enough."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, equal_keys
from ..checks import WrongType, check_flags, check_numbers
from ..geometry import Group, Surface, from_groups
from ..limits import MAX_PATCHES
from .caps import Caps
from .control_mesh import Creases, Faces, MeshError, first_level
from .corners import Corners, Kind, classify, clusters
from .exact import bicubics, strips
from .fitting import fitted
from .level import Level
from .limit import deviations, limit_samples
from .merging import Pieces, merged
from .refining import Cells, finer_points, refined

#: The default tolerance, as a share of the diagonal
RELATIVE_TOLERANCE = 1e-3
#: Every semi-sharp feature is smooth by this level, at which Blender stops too.
MAX_DEPTH = 10
#: About this many cells are fitted at once, unless their caps overlap.
_BATCH = 4096


@dataclass(frozen=True, eq=False)
class Conversion:
    """P patches, polygon by polygon, and where each came from."""

    surface: Surface
    deviation: float
    faces: Array
    """(P,) each patch's polygon."""
    corners: Array
    """(P,) -1 in a quad, and otherwise the polygon's corner in whose sub-quad the patch lies."""
    rectangles: Array
    """(P, 2, 2) its lowest and highest (u, v). In a quad, u runs from corner 0 to 1 and v from 0 to 3. In a sub-quad
    they run from the polygon's corner to the middles of the next edge and of the previous."""
    mesh: Level
    """The control mesh with its sharpness, which the UV map is smoothed by too."""

    def __iter__(self) -> Iterator[Any]:
        """The five results, for unpacking."""
        return iter((self.surface, self.deviation, self.faces, self.corners, self.rectangles))


def from_subdivision(
    vertices: ArrayLike,
    faces: Faces,
    edge_creases: Creases = None,
    vertex_creases: Creases = None,
    tolerance: float | None = None,
    *,
    preserve_corners: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Surface:
    """Make smooth patches on a mesh's Catmull-Clark limit surface, as Blender's Subdivision Surface modifier has it.

    They are exact bicubics where the mesh is regular, and biquintics round other vertices. The surface's `deviation`
    says how near those came, and its `warnings` if that is not within the tolerance.

    vertices: (V, 3).
    faces: a sequence of vertex indices for each polygon.
    edge_creases: a mapping {(a, b): crease} or rows (a, b, crease). As in Blender, 0 is smooth and 1 is fully sharp.
    vertex_creases: a mapping {vertex: crease}, or a crease for each vertex.
    tolerance: in the model's units, by default 0.001 of the diagonal.
    preserve_corners: keep a border's vertices of one face sharp, as Boundary Smooth: Keep Corners does.
    progress: called now and then with the share of the work that is done.
    """
    return convert(
        vertices, faces, edge_creases, vertex_creases, tolerance, preserve_corners=preserve_corners, progress=progress
    ).surface


def convert(
    vertices: ArrayLike,
    faces: Faces,
    edge_creases: Creases = None,
    vertex_creases: Creases = None,
    tolerance: float | None = None,
    *,
    preserve_corners: bool = False,
    progress: Callable[[float], None] | None = None,
    relative_tolerance: float = RELATIVE_TOLERANCE,
) -> Conversion:
    """`from_subdivision`, with the place in the mesh of each patch. A `tolerance` overrides the relative one."""
    _check_options(tolerance, preserve_corners, progress)
    first = first_level(vertices, faces, edge_creases, vertex_creases, preserve_corners)
    centre = first.points[first.vertex].mean(axis=0)
    # The fits are more accurate about the origin.
    first.points = first.points - centre
    diagonal = _limit_diagonal(first)
    descent = _Descent(first, relative_tolerance * diagonal if tolerance is None else float(tolerance), progress)
    descent.run()
    conversion = _assembled(first, descent.pieces, descent.deviation, centre)
    if descent.deviation > descent.tolerance:
        conversion.surface.warnings = (
            f"the patches are up to {descent.deviation:.3g} from the limit surface, since {MAX_DEPTH} subdivisions "
            f"did not reach the tolerance of {descent.tolerance:.3g}",
        )
    return conversion


def _check_options(tolerance: float | None, preserve_corners: bool, progress: object) -> None:
    check_flags(preserve_corners=preserve_corners)
    if progress is not None and not callable(progress):
        raise WrongType.of("a function as progress", progress)
    if tolerance is not None:
        check_numbers(tolerance=tolerance)
        if not tolerance > 0:
            raise ValueError(f"expected a positive tolerance, found {tolerance}")


def _limit_diagonal(first: Level) -> float:
    """About the diagonal of the limit surface, which on a coarse mesh is much less than that of the vertices."""
    level, cells = first, Cells.of(first)
    if not np.ptp(first.points[first.vertex], axis=0).any():
        raise MeshError("expected a mesh of some size, found all its vertices at one point", first.vertex)
    while len(level.sizes) < 2000:
        level, cells = refined(level, finer_points(level), cells)
    return float(np.linalg.norm(np.ptp(finer_points(level)[level.vertex], axis=0)))


class _Descent:
    """It gathers the patches in `pieces`, and the `deviation` of the worst."""

    def __init__(self, first: Level, tolerance: float, progress: Callable[[float], None] | None) -> None:
        self.first, self.tolerance, self.deviation = first, tolerance, 0.0
        self.pieces: list[Pieces] = []
        self._progress = progress or (lambda _: None)
        self._done, self._count = 0.0, 0

    def run(self) -> None:
        level, cells = self.first, Cells.of(self.first)
        self._progress(0.0)
        for depth in range(MAX_DEPTH + 1):
            corners = classify(level)
            if not len((cells := self._take_exact(level, corners, cells)).faces):
                break
            points = finer_points(level)
            if not len((cells := self._take_caps(level, corners, points, cells, depth)).faces):
                break
            self._check_count(int(level.sizes[cells.faces].sum()))
            level, cells = refined(level, points, cells)
        self._progress(1.0)

    def _check_count(self, coming: int) -> None:
        if self._count + coming > MAX_PATCHES:
            remedy = "raise the tolerance, or use fewer faces or partial creases"
            raise MeshError(f"the surface would have over {MAX_PATCHES:,} patches: {remedy}")

    def _add(self, roots: Array, rectangles: Array, nets: Array) -> None:
        self._check_count(len(roots))
        self.pieces.append(Pieces(roots, rectangles, nets))
        self._count += len(roots)
        corners = np.where(self.first.sizes[self.first.face[roots]] == 4, 4, 1)
        self._done += float(corners @ np.diff(rectangles, axis=1).prod(axis=2)[:, 0]) / len(self.first.vertex)
        self._progress(min(self._done, 1.0))

    def _take_exact(self, level: Level, corners: Corners, cells: Cells) -> Cells:
        """Make patches of the cells that are exact, and return the others."""
        regular, straight = (_count(level, corners.kinds == kind, cells) for kind in (Kind.REGULAR, Kind.STRAIGHT))
        plain, creased = regular == level.sizes[cells.faces], (regular == 2) & (straight == 2)
        creased &= level.sizes[cells.faces] == 4
        if len((some := cells.take(plain)).faces):
            self._add(some.roots, some.rectangles(), bicubics(level, some.faces))
        if len((some := cells.take(creased)).faces):
            is_straight = corners.kinds[level.corners_of(some.faces)] == Kind.STRAIGHT
            for piece in strips(level, some, (is_straight & np.roll(is_straight, -1, axis=1)).argmax(axis=1)):
                self._add(*piece)
        return cells.take(~plain & ~creased)

    def _take_caps(self, level: Level, corners: Corners, points: Array, cells: Cells, depth: int) -> Cells:
        """Make patches of the clusters of caps that fit, and return the cells of the others."""
        cluster = clusters(level, corners, cells.faces)
        # One subdivision puts regular vertices at the far ends of the creases from darts and cones.
        waiting = _count(level, corners.kinds >= (Kind.STRAIGHT if depth else Kind.DART), cells) > 0
        left = np.isin(cluster, cluster[waiting])
        for batch in _batches(np.flatnonzero(~left), cluster):
            quads = cells.faces[batch]
            samples = limit_samples(level, points, quads)
            nets = fitted(Caps(level, corners, quads), bicubics(level, quads), samples)
            errors = deviations(nets, samples, self.tolerance)
            left[batch] = np.isin(cluster[batch], cluster[batch[errors > self.tolerance]]) & (depth < MAX_DEPTH)
            if (good := ~left[batch]).any():
                self.deviation = max(self.deviation, float(errors[good].max()))
                some = cells.take(batch[good])
                self._add(some.roots, some.rectangles(), nets[good].reshape(-1, 6, 6, 3))
        return cells.take(left)


def _count(level: Level, chosen: Array, cells: Cells) -> Array:
    """(C,) how many corners of a mask (H,) each cell has."""
    return np.bincount(level.face, chosen)[cells.faces]


def _batches(cells: Array, cluster: Array) -> list[Array]:
    """The cells, in batches of whole clusters."""
    before = np.cumsum(np.bincount(cluster[cells], minlength=len(cluster)))
    return [cells[group] for group in equal_keys(before[cluster[cells]] // _BATCH)]


def _assembled(first: Level, pieces: list[Pieces], deviation: float, centre: Array) -> Conversion:
    exact, caps = ([piece for piece in pieces if piece.nets.shape[1] == size] for size in (4, 6))
    groups = ([merged(Pieces.joined(exact))] if exact else []) + ([Pieces.joined(caps)] if caps else [])
    roots = np.concatenate([group.roots for group in groups])
    rectangles = np.concatenate([group.rectangles for group in groups])
    order = np.lexsort((rectangles[:, 0, 1], rectangles[:, 0, 0], roots))
    numbers = np.split(np.argsort(order), [len(groups[0].roots)])
    surface = from_groups(Group(patches, group.nets + centre) for patches, group in zip(numbers, groups, strict=False))
    surface.deviation = deviation
    faces = first.face[roots[order]]
    corners = np.where(first.sizes[faces] == 4, -1, roots[order] - first.starts[faces])
    return Conversion(surface, deviation, faces, corners, rectangles[order], first)
