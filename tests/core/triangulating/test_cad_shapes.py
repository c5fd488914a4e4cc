"""The small patches that trimmed faces become need no more triangles than their outlines do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests import nets, reference
from tests.core.checks import assert_clean, face_normals, is_consistent
from tests.junctions import CLOSED, cut, reweighted

ARC = np.array([(1, 0, 0, 1), np.array([1, 1, 0, 1]) * np.sqrt(0.5), (0, 1, 0, 1)])
CIRCLE = np.array([ARC @ np.linalg.matrix_power(np.eye(4)[[1, 0, 2, 3]] * (-1, 1, 1, 1), k) for k in range(4)])


def placed(curve, scale=1.0, z=0.0):
    return curve * (scale, scale, 1, 1) + curve[..., 3:] * (0, 0, z, 0)


def line(start, end):
    return np.column_stack([np.linspace(start, end, 3), np.ones(3)])


def meshed(surface, tolerance):
    mesh = bp.tessellate(surface, tolerance=tolerance, triangles=True)
    assert_clean(surface, mesh)
    assert is_consistent(mesh)
    assert reference.deviation_of(surface, mesh, tolerance) <= tolerance
    assert ((face_normals(mesh) * mesh.corner_normals.reshape(-1, 3, 3).sum(axis=1)).sum(axis=1) > 1e-12).all()
    return mesh


def has_no_inner_vertex(mesh):
    return np.isin(mesh.corner_uvs, (0, 1)).any(axis=1).all()


@pytest.mark.parametrize("turns", range(4))
def test_a_flat_triangle_is_one_triangle_whatever_its_parameters(turns):
    patch = bp.Patch(np.rot90(np.stack([line((0, 0, 0), (0, 0, 0)), line((2, 0, 0), (1, 1, 0))]), turns))
    assert len(meshed(bp.Surface([reweighted(patch, 2.5, 0.3)]), 1e-5).face_patches) == 1


def test_a_flat_quad_with_a_reflex_corner_is_cut_from_there():
    for turns in range(4):
        net = np.rot90(np.array([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (0.5, 0.5, 0)]]), turns)
        assert len(meshed(bp.Surface([net]), 1e-3).face_patches) == 2


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
@pytest.mark.parametrize("far", [1.2, 5])
def test_a_plate_round_a_hole_has_vertices_only_on_the_arc_and_at_its_corners(far, tolerance):
    surface = bp.Surface([np.stack([ARC, line((1.5 * far, 0, 0), (0, 1.5 * far, 0))])])
    mesh = meshed(surface, tolerance)
    on_arc = np.isclose(np.linalg.norm(mesh.vertices, axis=1), 1).sum()
    assert (len(mesh.vertices), len(mesh.face_patches)) == (on_arc + 2, on_arc)
    assert on_arc - 1 <= np.ceil(1.06 * np.pi / 4 / np.arccos(1 - tolerance))


@pytest.mark.parametrize("name", ["bricks", "other speeds"])
def test_a_box_gains_no_vertex_at_its_junctions(name):
    surface = CLOSED[name][0]
    corners = [reference.points_on(patch.points, *np.mgrid[:2, :2].reshape(2, -1)) for patch in surface]
    mesh = meshed(surface, 1e-4)
    assert len(mesh.vertices) == len(np.unique(np.concatenate(corners).round(9), axis=0))
    assert reference.shape_of(mesh) == (1, 0, 2)


def can(radius):
    rows = [placed(CIRCLE, scale, z) for scale, z in ((0, 0), (radius, 0), (radius, 1), (0, 1))]
    return bp.Surface(np.concatenate([np.stack(rows[k : k + 2], axis=1) for k in range(3)]))


@pytest.mark.parametrize("tolerance", [0.05, 1e-3])
def test_a_can_cut_and_reweighted_at_random_is_closed_with_no_inner_vertex(tolerance):
    rng = np.random.default_rng(0)
    for _ in range(4):
        surface = bp.Surface([reweighted(patch, 1, rng.uniform(0.7, 1.4)) for patch in can(1)])
        surface = cut(surface, {k: ("uv"[rng.integers(2)], rng.uniform(0.2, 0.8)) for k in rng.integers(0, 12, 6)})
        mesh = meshed(surface.transformed(nets.rotation(rng)), tolerance)
        assert reference.shape_of(mesh) == (1, 0, 2)
        assert has_no_inner_vertex(mesh)


def test_a_pin_as_thin_as_the_tolerance_is_still_round_and_its_ends_shade_flat():
    mesh = meshed(can(0.01), 0.01)
    assert reference.volume_of(mesh) > 0.89 * np.pi * 0.01**2
    ends = (mesh.face_patches // 4 != 1).repeat(3)
    assert_allclose(np.abs(mesh.corner_normals[ends, 2]), 1, atol=1e-12)


def test_two_flat_faces_on_one_outline_share_no_other_edge():
    square = nets.grid(1, 1)
    lid = np.array([[(x, y, 0.001 * (x == y == 0.5)) for y in (0, 0.5, 1)] for x in (0, 0.5, 1)])
    mesh = bp.tessellate(surface := bp.Surface([square, lid]), tolerance=0.1, triangles=True)
    assert_clean(surface, mesh)
    assert {len(uses) for uses in reference.edge_uses(mesh).values()} == {2}


@pytest.mark.parametrize("width", [1e-2, 2e-3, 3e-4])
def test_a_curved_strip_thinner_than_the_tolerance_does_not_fold(width):
    """The cuts in the plate beside it put vertices on one of its sides only."""
    strip, plate = np.stack([ARC, placed(ARC, 1 + width)]), bp.Patch(np.stack([placed(ARC, 0.5), ARC]))
    mesh = meshed(bp.Surface([strip, *plate.split("v", 0.37)]), 0.02)
    assert has_no_inner_vertex(mesh)


@pytest.mark.parametrize("degrees", [(9, 2), (4, 8), (6, 6)])
@pytest.mark.parametrize("rational", [False, True])
def test_patches_of_high_degree_keep_to_the_tolerance_from_whole_to_tiny(degrees, rational):
    rng = np.random.default_rng(0)
    net = nets.grid(*degrees) + rng.normal(0, 0.15, (*np.add(degrees, 1), 1)) * (0, 0, 1)
    weights = rng.uniform(0.7, 1.4, (*net.shape[:2], 1))
    patch = bp.Patch(np.concatenate([net * weights, weights], axis=2) if rational else net)
    for share in (0.9, 0.3, 0.08):
        meshed(bp.Surface([patch.split("u", share)[0].split("v", share)[0]]), 2e-3 * share)


def test_a_stretch_too_short_for_two_vertices_leaves_no_hole():
    rng, surface = np.random.default_rng(19), bp.sphere()
    for _ in range(4):
        shares = [0.5, 10 ** rng.uniform(-5, -3), 1 - 10 ** rng.uniform(-5, -3)]
        surface = cut(surface, {k: (rng.choice(["u", "v"]), rng.choice(shares)) for k in rng.integers(0, 6, 4)})
    mesh = bp.tessellate(surface, tolerance=0.02, triangles=True)
    assert_clean(surface, mesh)
    assert reference.shape_of(mesh) == (1, 0, 2)
