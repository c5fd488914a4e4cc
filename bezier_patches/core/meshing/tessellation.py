"""From a surface to a mesh: topology, then sampling, then arrays."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array
from ..checks import WrongType, check_flags, check_numbers, check_type
from ..geometry import Patch, Surface
from ..limits import check_face_count
from ..sampling import Camera, Sampling, Tolerance, sample_to_tolerance
from ..topology import MERGE_DISTANCE, Joins, Loops, find_loops, topology_of
from .closing import close_junctions
from .creases import NO_CREASES, settle_rim
from .layout import Layouts
from .mending import mend, needs_mending
from .mesh import Mesh
from .triangles import triangulated
from .vertices import Progress, evaluate_layout

RESOLUTION = 16
#: The tolerance that a new mesh starts with, as a share of the bounding diagonal
RELATIVE_TOLERANCE = 1e-3
#: A stretch with less of its side than this may be that of a sliver.
_SLIVER = 1e-3
#: Those of `tessellate`. The add-on has its own.
_OWN_LAYOUTS = Layouts()


class Request(NamedTuple):
    """The arguments of `tessellate`."""

    resolution: int | Sequence[int] | None = None
    triangles: bool = False
    weld: bool = True
    orient: bool = True
    tolerance: float | None = None
    angle: float | None = None
    camera: Camera | None = None
    merge_distance: float = MERGE_DISTANCE
    flip: bool = False
    pole_fans: bool | None = None
    dtype: DTypeLike = np.float64
    #: Leave a normal zero where the mean of its faces' normals surely stands for it.
    sparse_normals: bool = False
    #: Whether triangles to a tolerance may leave the grids of quads
    stitched: bool = True


class Connectivity(NamedTuple):
    """How the patches of one mesh are put together, whatever their sampling."""

    surface: Surface  # with exact poles, unless `whole`
    joins: Joins
    loops: Loops
    flips: Array  # (P,) the patches to turn over
    whole: bool  # every patch is a full grid that shares no vertex


def tessellate(
    surface: Surface,
    resolution: int | Sequence[int] | None = None,
    triangles: bool = False,
    weld: bool = True,
    orient: bool = True,
    *,
    tolerance: float | None = None,
    angle: float | None = None,
    camera: Camera | None = None,
    merge_distance: float = MERGE_DISTANCE,
    flip: bool = False,
    pole_fans: bool | None = None,
    dtype: DTypeLike = np.float64,
    progress: Progress | None = None,
) -> Mesh:
    """Make a mesh of a surface, at a resolution or to a tolerance.

    resolution: segments along a patch side, or (along u, along v); 16 if no tolerance is given either.
    triangles: split every quad. Welded and with a tolerance, give each patch only the triangles that it needs.
    weld: share one row of vertices between sides that are within `merge_distance`, a share of the
        bounding diagonal, or of 2,000 times a patch's width if that is less. Slivers, and patches
        that repeat another or have no area, then get no faces.
    orient: make each shell consistent and face it outward. `flip` then turns every face over.
    pole_fans: whether a pole is one vertex even without `weld`. By default only where half of its
        triangles would otherwise have no area, and never in the plain mesh (no `weld`, no `orient`).
    tolerance: the greatest distance from the mesh to the surface, in the model's units, or in pixels
        if there is a `camera`. With it, `angle` limits the normal's turn along an edge, in radians.
    dtype: float64 or float32, for positions, normals and UVs. The arithmetic is always float64.
    progress: called now and then with the share of the work that is done.

    Raises TypeError for a wrong type, and ValueError for an option out of range or a mesh past the face limit.
    """
    check_type(surface, Surface, "a Surface" + " (make one with Surface([patch]))" * isinstance(surface, Patch))
    check_flags(triangles=triangles, weld=weld, orient=orient, flip=flip, pole_fans=pole_fans)
    check_numbers(**{name: x for name, x in (("tolerance", tolerance), ("angle", angle)) if x is not None})
    check_numbers(merge_distance=merge_distance)
    check_type(dtype, (type, str, np.dtype, type(None)), "np.float32 or np.float64 as dtype")
    check_type(camera, Camera | None, "a Camera")
    if progress and not callable(progress):
        raise WrongType.of("a function as progress", progress)
    request = Request(
        resolution, triangles, weld, orient, tolerance, angle, camera, merge_distance, flip, pole_fans, dtype
    )
    return make_mesh(surface, request, _OWN_LAYOUTS, progress)


def make_mesh(surface: Surface, request: Request, layouts: Layouts, progress: Progress | None = None) -> Mesh:
    """`tessellate` for a caller that makes many meshes, and so keeps their `layouts`."""
    density = _density(surface, request)
    connectivity = connectivity_of(surface, request)
    meshed, joins, loops, flips, _ = connectivity
    if not isinstance(density, Tolerance):
        return grid_mesh(connectivity, Sampling.even(loops, density), None, request, layouts, progress)

    topology = topology_of(surface, request.merge_distance)
    stitched = request.triangles and request.weld and request.stitched and joins.kept.any()
    if stitched and (mesh := triangulated(meshed, topology, density, flips, request.dtype, progress)):
        return mesh
    # Unwelded patches are sampled alike too, so that no gaps show between them.
    sampling, deviation = sample_to_tolerance(meshed, topology.loops, density)
    return grid_mesh(connectivity, sampling, deviation, request, layouts, progress)


def connectivity_of(surface: Surface, request: Request) -> Connectivity:
    """Take as much of the surface's topology as the request asks for. The plain mesh needs none."""
    flips = np.full(len(surface), bool(request.flip))
    if request.orient:
        flips ^= topology_of(surface, request.merge_distance).flips
    joins, loops = _joins_and_loops(surface, request)
    whole = not request.weld and not joins.poles.any() and bool(joins.kept.all())
    meshed = surface if whole else topology_of(surface, request.merge_distance).snapped or surface
    return Connectivity(meshed, joins, loops, flips, whole)


def grid_mesh(
    connectivity: Connectivity,
    sampling: Sampling,
    deviation: float | None,
    request: Request,
    layouts: Layouts,
    progress: Progress | None = None,
) -> Mesh:
    """Make a grid of faces on each patch, and weld the grids at the joins."""
    surface, joins, loops, flips, whole = connectivity
    cells = sampling.counts[joins.kept].prod(axis=1).sum()
    check_face_count(cells * (2 if request.triangles else 1), "lower the resolution")

    layout = layouts.get(joins, sampling, flips, loops.wedged, triangles=bool(request.triangles), whole=whole)
    sparse = request.sparse_normals and not joins.junctions
    positions, normals, slots = evaluate_layout(surface, layout, request.dtype, progress, sparse=sparse)
    creases = NO_CREASES if whole or not cells else settle_rim(layout, slots, normals)
    mesh = Mesh(positions, normals, layout, creases, deviation)
    mesh = mend(mesh) if needs_mending(mesh, layout, loops.pinched) else mesh
    return _closed(surface, mesh, joins, loops) if joins.junctions else mesh


def _closed(surface: Surface, mesh: Mesh, joins: Joins, loops: Loops) -> Mesh:
    """Where patches have only a few faces, or are slivers, joining their corners can collapse or repeat a face."""
    assert joins.junctions is not None
    mesh = close_junctions(surface, mesh, joins, loops.wedged)
    few = np.bincount(mesh.face_patches, minlength=len(surface))[joins.kept].min() < 9
    slivers = np.diff(joins.junctions.span).min() < _SLIVER or joins.junctions.sharing.max() > 2
    return mend(mesh) if few or slivers or loops.wedged.any() or loops.pinched.any() else mesh


def _density(surface: Surface, request: Request) -> Array | Tolerance:
    """The segments along u and v, or the tolerance, once the request is checked."""
    if np.dtype(request.dtype) not in (np.float32, np.float64):
        raise ValueError(f"expected float32 or float64, found {np.dtype(request.dtype)}")
    if request.tolerance is None:
        if request.angle is not None or request.camera is not None:
            raise ValueError("an angle or a camera needs a tolerance")
        return _checked_resolution(surface, request.resolution, request.triangles)
    if request.resolution is not None:
        raise ValueError("give a resolution or a tolerance, not both")
    return Tolerance(request.tolerance, request.angle, request.camera, request.triangles)


def _checked_resolution(surface: Surface, resolution: int | Sequence[int] | None, triangles: bool) -> Array:
    given = RESOLUTION if resolution is None else resolution
    try:
        nu, nv = map(operator.index, given if isinstance(given, Sequence | np.ndarray) else (given, given))
    except TypeError:
        raise WrongType.of("a whole number, or two, as the resolution", resolution) from None
    except ValueError:
        raise ValueError(f"expected a whole number, or two, as the resolution, found {resolution!r}") from None
    if min(nu, nv) < 1:
        raise ValueError(f"expected a resolution of at least 1, found {resolution!r}")
    check_face_count(len(surface) * nu * nv * (2 if triangles else 1), "lower the resolution")
    return np.array([nu, nv])


def _joins_and_loops(surface: Surface, request: Request) -> tuple[Joins, Loops]:
    if request.weld:
        topology = topology_of(surface, request.merge_distance)
        return topology.joins, topology.loops
    fans = request.triangles and request.orient if request.pole_fans is None else request.pole_fans
    joins = topology_of(surface, request.merge_distance).poles_alone() if fans else Joins.none(len(surface))
    return joins, find_loops(joins)
