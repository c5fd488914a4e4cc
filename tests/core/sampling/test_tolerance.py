import numpy as np
import pytest

import bezier_patches as bp
from tests import corpus, nets, reference
from tests.core.checks import assert_clean


def assert_within(surface, tolerance, steps=6, **options):
    mesh = bp.tessellate(surface, tolerance=tolerance, **options)
    measured = reference.deviation_of(surface, mesh, 0.98 * mesh.deviation, steps)
    assert measured <= mesh.deviation * 1.01 + 1e-9 * surface.diagonal
    assert max(measured, mesh.deviation) <= tolerance
    return mesh


def triangle_count(mesh):
    return len(mesh.corner_vertices) - 2 * len(mesh.face_patches)


@pytest.mark.parametrize("seed", range(30))
def test_random_height_fields(seed):
    rng = np.random.default_rng(seed)
    surface = bp.Surface([nets.hilly(rng, *rng.integers(1, 33 if seed < 4 else 7, 2), rational=seed % 2)])
    assert_within(surface, 10 ** rng.uniform(-2 if seed < 4 else -3.2, -1), steps=8)


@pytest.mark.parametrize("seed", range(12))
def test_random_tangles(seed):
    rng = np.random.default_rng(seed)
    assert_within(bp.Surface([nets.random_net(rng, most=4)]), 10 ** rng.uniform(-2.3, -0.7), steps=8)


@pytest.mark.parametrize("weight", [1e-3, 40, 1e3])
def test_extreme_weights(weight):
    net = nets.grid(2, 2)
    net[1, 1, 2] = net[1, 0, 2] = 1
    assert_within(bp.Surface([nets.weighted(net, [[1, 1, 1], [weight, weight, 1], [1, 1, 1]])]), 2e-3)


def test_a_fine_tolerance_on_an_exact_sphere():
    mesh = bp.tessellate(bp.sphere(), tolerance=2e-5)
    a, b, c = mesh.vertices[mesh.corner_vertices[reference.triangles_of(mesh, True)[0]]].swapaxes(0, 1)
    middles = np.concatenate([(a + b) / 2, (b + c) / 2, (c + a) / 2, (a + b + c) / 3])
    assert 0.9 * mesh.deviation < (1 - np.linalg.norm(middles, axis=1)).max() <= mesh.deviation <= 2e-5


@pytest.mark.parametrize("name", nets.awkward())
@pytest.mark.parametrize("tolerance", [0.01, 100])
def test_awkward_joins_keep_their_shape(name, tolerance):
    given, shape = nets.awkward()[name]
    surface = bp.Surface(given)
    mesh = assert_within(surface, tolerance)
    assert_clean(surface, mesh)
    assert reference.shape_of(mesh) == shape


@pytest.mark.parametrize("case", corpus.cases("ok", "warn"))
def test_every_real_file(case):
    surface = bp.read(case["path"])
    mesh = assert_within(surface, 1e-3 * surface.diagonal, steps=4)
    assert reference.shape_of(mesh) == reference.shape_of(bp.tessellate(surface, 8))


@pytest.mark.parametrize(("model", "most"), [("teapot", 3800), ("teacup", 3500), ("gumbo", 15500)])
def test_triangle_budgets(model, most):
    surface = bp.read(corpus.corpus_file("bpt/GeoNum2017__gumbo.bpt")) if model == "gumbo" else bp.teaset(model)
    assert triangle_count(assert_within(surface, 1e-3 * surface.diagonal)) <= most


def test_only_pole_fans_are_triangles():
    mesh = bp.tessellate(bp.teaset(), tolerance=0.01)
    for face in reference.faces_of(mesh):
        assert (len(face) == 3) == (np.linalg.norm(mesh.vertices[list(face), :2], axis=1).min() < 1e-12)


def test_flat_and_straight_need_one_segment():
    uneven = nets.grid(5, 4) ** 2
    assert len(bp.tessellate(bp.Surface([uneven]), tolerance=1e-4).face_patches) == 1
    assert len(bp.tessellate(bp.Surface(nets.cube()), tolerance=1e-6).face_patches) == 6
    trough = nets.grid(2, 3)
    trough[1, :, 2] = 1
    assert np.unique(bp.tessellate(bp.Surface([trough]), tolerance=1e-3).corner_uvs[:, 1]).tolist() == [0, 1]


def test_the_outline_of_a_flat_patch_stays_round():
    arc = np.array([(1, 0, 0), (1, 1, 0), (0, 1, 0)])
    quarter = nets.weighted(np.stack([0 * arc, arc]), [1, np.sqrt(0.5), 1])
    mesh = bp.tessellate(bp.Surface([quarter]), tolerance=1e-3)
    rim = mesh.vertices[mesh.edges[(np.linalg.norm(mesh.vertices[mesh.edges], axis=2) > 0.99).all(axis=1)]]
    assert 1 - np.linalg.norm(rim.mean(axis=1), axis=1).min() <= 1e-3


@pytest.mark.parametrize(("triangles", "weld"), [(False, True), (True, True), (True, False)])
@pytest.mark.parametrize("model", ["teapot", "teacup"])
def test_angle_limits_the_turn_along_every_edge(model, triangles, weld):
    mesh = bp.tessellate(bp.teaset(model), tolerance=0.5, angle=np.radians(15), triangles=triangles, weld=weld)
    following = np.arange(1, len(mesh.corner_vertices) + 1)
    following[mesh.face_starts[1:] - 1] = mesh.face_starts[:-1]
    turns = np.degrees(np.arccos((mesh.corner_normals * mesh.corner_normals[following]).sum(axis=1).clip(-1, 1)))
    assert 12 < turns.max() <= 15.001


def test_angle_gives_up_at_a_fold():
    folded = nets.grid(2, 1)
    folded[:, :, 0] = [[0], [1], [0.3]]
    assert len(bp.tessellate(bp.Surface([folded]), tolerance=0.01, angle=0.2).face_patches) < 100


def looking_down_from(height, x=0.0, **options):
    matrix = np.eye(4)
    matrix[:3, 3] = -x, 0, -height
    return bp.Camera(matrix, **options)


@pytest.mark.parametrize("x", [0, 3])
def test_perspective_error_in_pixels(x):
    teapot, camera = bp.teaset(), looking_down_from(9, x, pixel_size=1e-3)
    mesh = bp.tessellate(teapot, tolerance=1.5, camera=camera)
    seen = [points + camera.matrix[:3, 3] for points in reference.mesh_samples(teapot, mesh, 0.005, steps=4)]
    on_mesh, on_surface = (points[:, :2] / -points[:, 2:] / 1e-3 for points in seen)
    assert 0.8 < np.linalg.norm(on_mesh - on_surface, axis=1).max() <= mesh.deviation <= 1.5


def test_near_patches_get_more_faces_unless_orthographic():
    far = np.eye(4)
    far[2, 3] = -60
    two = bp.Surface([*bp.sphere(), *bp.sphere().transformed(far)])
    for orthographic, least, most in ((False, 8, 25), (True, 0.9, 1.1)):
        camera = looking_down_from(4, pixel_size=2e-3, orthographic=orthographic)
        patches = bp.tessellate(two, tolerance=1, camera=camera).face_patches
        assert least < (patches < 8).sum() / (patches >= 8).sum() < most


@pytest.mark.parametrize("height", [-5, 0, 1.5, 3.15])
def test_patches_behind_or_across_the_camera_stay_sane(height):
    mesh = bp.tessellate(bp.teaset(), tolerance=2, camera=looking_down_from(height, pixel_size=1e-3, radius=600))
    assert 500 < len(mesh.face_patches) < 50_000
    assert reference.shape_of(mesh) == (4, 6, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"tolerance": value}, "above zero") for value in (0, -1, np.nan, np.inf)),
        *(({"tolerance": value}, "past the limit") for value in (1e-7, 1e-12, 1e-300, 5e-324)),
        *(({"tolerance": 0.1, "angle": value}, "angle") for value in (0, np.nan, 30, 1e-6, 1e-300)),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        bp.tessellate(bp.teaset(), **options)


@pytest.mark.parametrize("turn", [0, 4])
def test_a_flat_patch_with_one_bent_side_is_cut_finely_only_along_that(turn):
    net = nets.grid(2, 2)
    net[1, 0, 1] = -0.5
    mesh = bp.tessellate(bp.Surface([nets.turned(net, turn)]), tolerance=1e-3)
    # A parabola of height h is within h / n² of its n chords, so it needs 16 of them. Few rows will do.
    assert 16 <= len(mesh.face_patches) < 3 * 16
