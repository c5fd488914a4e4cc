import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bezier_patches as bp
from tests import nets, reference

SEEDS = pytest.mark.parametrize("seed", range(20))


def sample(seed, **options):
    rng = np.random.default_rng(seed)
    return rng, bp.Patch(nets.random_net(rng, **options)), *rng.random((2, 7))


def test_textbook_point():
    rows = [
        [(0, 0, 6), (3, 0, 0), (6, 0, 0), (9, 0, 6)],
        [(0, 3, 3), (3, 3, 0), (6, 3, 0), (9, 3, 0)],
        [(0, 6, 6), (3, 6, 0), (6, 6, 0), (9, 6, 6)],
    ]
    assert_array_equal(bp.Surface([rows])[0].evaluate(0.5, 0.5), [4.5, 3, 0.9375])


@SEEDS
def test_agrees_with_scalar_de_casteljau(seed):
    _, patch, u, v = sample(seed)
    assert_allclose(patch.evaluate(u, v), [reference.de_casteljau(patch.points, *at) for at in zip(u, v)], 0, 1e-12)


@SEEDS
def test_corners_are_interpolated_exactly(seed):
    _, patch, _, _ = sample(seed, rational=False)
    assert_array_equal(patch.evaluate([[0], [1]], [0, 1]), patch.points[np.ix_([0, -1], [0, -1])])


@SEEDS
def test_boundaries_and_isocurves(seed):
    _, patch, u, v = sample(seed)
    assert_array_equal(patch.isocurve(u=0), patch.points[0])
    assert_array_equal(patch.isocurve(v=1), patch.points[:, -1])
    for curve, points in (
        (patch.points[-1], patch.evaluate(1, v)),
        (patch.isocurve(u=u[0]), patch.evaluate(u[0], v)),
        (patch.isocurve(v=u[0]), patch.evaluate(v, u[0])),
    ):
        assert_allclose(points, [reference.de_casteljau([curve], 0, t) for t in v], 0, 1e-12)


@SEEDS
def test_symmetry(seed):
    _, patch, u, v = sample(seed)
    assert_allclose(bp.Patch(patch.points[::-1]).evaluate(1 - u, v), patch.evaluate(u, v), 0, 1e-12)
    assert_allclose(bp.Patch(patch.points.swapaxes(0, 1)).normal(v, u), -patch.normal(u, v), 0, 1e-9)


@SEEDS
def test_affine_invariance(seed):
    rng, patch, u, v = sample(seed)
    matrix = np.vstack([rng.normal(size=(3, 4)), [0, 0, 0, 1]])
    moved = bp.Surface([patch]).transformed(matrix)[0]
    assert_allclose(moved.evaluate(u, v), patch.evaluate(u, v) @ matrix[:3, :3].T + matrix[:3, 3], 0, 1e-12)


@SEEDS
def test_convex_hull(seed):
    rng, patch, u, v = sample(seed, most=4)
    points = patch.points.reshape(-1, patch.points.shape[2])
    points = points[:, :3] / points[:, 3:] if patch.rational else points
    directions = rng.normal(size=(3, 200))
    assert ((patch.evaluate(u, v) @ directions).max(axis=0) <= (points @ directions).max(axis=0) + 1e-12).all()


@SEEDS
def test_derivatives_and_normals(seed):
    _, patch, u, v = sample(seed)
    assert_allclose(patch.derivatives(u, v), reference.tangents_on(patch.points, u, v), 0, 1e-10)
    assert_allclose(patch.normal(u, v), reference.normals_on(patch.points, u, v), 0, 1e-9)


@SEEDS
def test_splitting_and_elevation_keep_the_surface(seed):
    _, patch, u, v = sample(seed, most=20)
    assert_allclose(patch.split("u", 0.3)[0].evaluate(u, v), patch.evaluate(0.3 * u, v), 0, 1e-12)
    assert_allclose(patch.split("v", 0.3)[1].evaluate(u, v), patch.evaluate(u, 0.3 + 0.7 * v), 0, 1e-12)
    higher = patch.elevate(32, 21)
    assert higher.degrees == (32, 21)
    assert_allclose(higher.evaluate(u, v), patch.evaluate(u, v), 0, 1e-12)


@SEEDS
def test_diagonal_of_a_bilinear_patch_is_a_quadratic(seed):
    _, patch, t, _ = sample(seed, most=1, rational=False)
    b, t = patch.points, t[:, None]
    quadratic = (1 - t) ** 2 * b[0, 0] + 2 * t * (1 - t) * (b[0, 1] + b[1, 0]) / 2 + t**2 * b[1, 1]
    assert_allclose(patch.evaluate(t[:, 0], t[:, 0]), quadratic, 0, 1e-14)


def test_parameters_broadcast():
    patch = bp.sphere()[0]
    assert patch.evaluate(0.5, 0.5).shape == patch.normal(0, 0).shape == (3,)
    assert patch.normal(np.zeros((4, 1)), np.ones(5)).shape == (4, 5, 3)
    assert patch.evaluate([], 0.5).shape == (0, 3)


@pytest.mark.parametrize("k", range(8))
@pytest.mark.parametrize("rows", [1, 2, 3])
def test_normal_at_a_pole_is_the_limit_on_any_side(k, rows):
    """A cone has a normal for each generator, the same all along it."""
    base = np.array([(1, 0, -1), (1, 1, -1), (0, 1, -1)])
    net = nets.turned(np.array([0] * rows + [0.5, 1])[:, None, None] * base + 7.0, k)
    u, v = (t.reshape(-1) for t in np.meshgrid(*[np.linspace(0, 1, 5)] * 2))
    at_pole = np.linalg.norm(reference.points_on(net, u, v) - 7, axis=1) < 1e-12
    assert at_pole.sum() == 5
    u, v = u[at_pole], v[at_pole]
    inside = (u * 0 + 0.5, v) if np.ptp(u) == 0 else (u, v * 0 + 0.5)
    assert_allclose(bp.Patch(net).normal(u, v), reference.normals_on(net, *inside), 0, 1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_normal_where_the_tangents_are_parallel(seed):
    net = nets.grid(2, 2)
    net[0, 0] = (0.25, 0.25, 0)
    matrix = nets.rotation(np.random.default_rng(seed))
    assert_allclose(bp.Surface([net]).transformed(matrix)[0].normal(0, 0), matrix[:3, 2], 0, 1e-9)


@pytest.mark.parametrize("net", [np.ones((3, 3, 3)), nets.grid(2, 2) * [1, 0, 0], nets.grid(1, 1) * 1e-200])
def test_a_patch_without_area_still_has_unit_normals(net):
    assert_allclose(np.linalg.norm(bp.Patch(net).normal([0, 0.5, 1], 0.5), axis=1), 1)


def test_curvature_of_a_sphere_and_of_a_saddle():
    t = np.linspace(0, 1, 9)
    for patch in bp.sphere(2):
        assert_allclose(np.linalg.norm(patch.evaluate(t[:, None], t), axis=2), 2, 1e-14)
        gaussian, mean = patch.curvature(t[:, None], t)
        assert_allclose(gaussian, 1 / 4, 1e-6)
        assert_allclose(mean, 1 / 2, 1e-6)
    saddle = nets.grid(1, 1)
    saddle[1, 1, 2] = 1
    gaussian, mean = bp.Patch(saddle).curvature(t, 0.5)
    assert_allclose(gaussian, -1 / (1.25 + t**2) ** 2)
    assert_allclose(mean, 0.5 * t / (1.25 + t**2) ** 1.5, atol=1e-15)


@pytest.mark.parametrize(
    ("net", "cause"),
    [
        (np.zeros((1, 4, 3)), "degrees from 1 to 32"),
        (np.zeros((34, 4, 3)), "degrees from 1 to 32"),
        (np.zeros((4, 4, 2)), "shaped"),
        (np.full((2, 2, 3), np.nan), "finite"),
        (nets.weighted(nets.grid(1, 1), [[1, 1], [1, 0]]), "vanishes"),
        (nets.weighted(nets.grid(2, 1), [[1], [-1], [1]]), "vanishes"),
        (nets.weighted(nets.grid(2, 1), [[1], [-2], [4]]), "vanishes"),
        (nets.weighted(nets.grid(2, 2), [[1, 1, 1], [1, -3.1, 1], [1, 1, 1]]), "vanishes"),
    ],
)
def test_bad_nets_are_refused_by_index(net, cause):
    with pytest.raises(ValueError, match=f"patch 1: .*{cause}"):
        bp.Surface([nets.grid(1, 1), net])


@pytest.mark.parametrize("weights", [[[1], [-0.9], [1]], [[1], [0], [1]], -1])
def test_weights_that_never_sum_to_zero_are_accepted(weights):
    net = nets.weighted(nets.grid(2, 1), weights)
    assert_allclose(bp.Patch(net).evaluate(0.4, 0.3), reference.de_casteljau(net, 0.4, 0.3), 0, 1e-12)


def test_a_surface_is_a_sequence_that_owns_its_points():
    given = [nets.grid(1, 2), nets.grid(3, 3), nets.grid(1, 2) + 1]
    surface = bp.Surface(given)
    given[0] += 5
    assert [patch.degrees for patch in surface] == [(1, 2), (3, 3), (1, 2)]
    assert_array_equal(surface[-3].points, nets.grid(1, 2))
    assert_array_equal(surface.subset([2, 1])[0].points, given[2])
    assert_array_equal(surface.bounds, [[0, 0, 0], [2, 2, 1]])
    with pytest.raises(IndexError):
        surface[3]
    with pytest.raises(ValueError, match="found 0"):
        bp.Surface([])


def test_a_blank_patch_is_an_even_square_about_the_origin():
    assert_allclose(bp.blank_patch(2, 4, size=6)[0].points, 6 * nets.grid(2, 4) - (3, 3, 0))
