"""Control points in; points, normals, curvature and integrals of the exact surface out.

A patch is one tensor-product Bézier piece, and its net is its grid of control points. A surface is a
sequence of patches, in groups whose nets have one shape. A side is one of a patch's four boundary curves.
"""

from .batches import Fact, Group, unflatten
from .bernstein import basis, elevate, even_parameters, split
from .curvature import curvatures
from .evaluation import derivatives, partials
from .integrals import Moments, moments
from .normals import grid_points_and_normals, net_sizes, points_and_normals, singular
from .patch import NetError, Patch
from .scattered import in_rows, points_and_normals_at, points_at
from .shapes import blank_patch, sphere
from .sides import (
    END_CORNER,
    INDEX,
    NAMES,
    START_CORNER,
    Sides,
    runs_against,
    side_nets,
    side_parameters,
    side_points,
    sides_at,
)
from .surface import (
    Surface,
    batches_of,
    from_groups,
    joined,
    labelled,
    patch_boxes,
    plain_texture,
    with_bodies,
    with_nets,
)
from .weights import cartesian, first_vanishing, homogeneous, is_rational

__all__ = [
    "END_CORNER",
    "INDEX",
    "NAMES",
    "START_CORNER",
    "Fact",
    "Group",
    "Moments",
    "NetError",
    "Patch",
    "Sides",
    "Surface",
    "basis",
    "batches_of",
    "blank_patch",
    "cartesian",
    "curvatures",
    "derivatives",
    "elevate",
    "even_parameters",
    "first_vanishing",
    "from_groups",
    "grid_points_and_normals",
    "homogeneous",
    "in_rows",
    "is_rational",
    "joined",
    "labelled",
    "moments",
    "net_sizes",
    "partials",
    "patch_boxes",
    "plain_texture",
    "points_and_normals",
    "points_and_normals_at",
    "points_at",
    "runs_against",
    "side_nets",
    "side_parameters",
    "side_points",
    "sides_at",
    "singular",
    "sphere",
    "split",
    "unflatten",
    "with_bodies",
    "with_nets",
]
