import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bezier_patches as bp
from bezier_patches.core.topology import topology
from tests import nets, reference
from tests.core.checks import assert_clean, face_normals, is_consistent

TEAPOT = bp.teaset()


def test_the_plain_mesh_is_the_textbooks():
    mesh = bp.tessellate(TEAPOT, 4, triangles=True, weld=False, orient=False)
    assert reference.faces_of(mesh)[2 * (2 * 4 + 3) :][:2] == [(13, 18, 19), (19, 14, 13)]
    assert (len(mesh.vertices), len(mesh.face_patches)) == (32 * 25, 32 * 32)
    expected = [reference.de_casteljau(p.points, i / 4, j / 4) for p in TEAPOT for i in range(5) for j in range(5)]
    assert_allclose(mesh.vertices, expected, 0, 1e-12)


def test_n_segments_give_n_plus_one_samples_with_exact_ends():
    strip = bp.Surface([nets.grid(1, 1)])
    for n in range(1, 513):
        mesh = bp.tessellate(strip, (n, 1), weld=False, orient=False)
        assert np.unique(mesh.corner_uvs[:, 0]).tolist() == [i / n for i in range(n + 1)]
        assert (len(mesh.vertices), mesh.vertices[0, 0], mesh.vertices[-1, 0]) == (2 * n + 2, 0, 1)


@pytest.mark.parametrize(
    ("model", "area", "counts"),
    [("teapot", 52.8833, (2082, 2048, 128)), ("teacup", 9.9817, (1712, 1664, 96)), ("teaspoon", 0.342881, None)],
)
def test_teaset(model, area, counts):
    surface = bp.teaset(model)
    mesh = bp.tessellate(surface, 8)
    assert reference.area_of(surface) == pytest.approx(area, 3e-6)
    assert counts in (None, reference.counts_of(mesh))
    assert is_consistent(mesh)
    assert reference.volume_of(mesh) > 0


def test_teapot_options():
    assert bp.teaset(bottom=False).bounds[0, 2] == 0.15
    assert bp.teaset(original_height=True).bounds[1, 2] == pytest.approx(4.2)


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("resolution", [1, 2, 3, 6, (1, 5)])
@pytest.mark.parametrize("name", nets.awkward())
def test_awkward_joins_are_clean_at_every_resolution(name, resolution, triangles):
    given, shape = nets.awkward()[name]
    for k in range(8):
        surface = bp.Surface([nets.turned(net, (k + 3 * i) % 8) for i, net in enumerate(given)])
        mesh = bp.tessellate(surface, resolution, triangles)
        assert_clean(surface, mesh)
        assert reference.shape_of(mesh) == shape
        assert is_consistent(mesh) == (name not in ("three on a side", "moebius strip"))


@pytest.mark.parametrize("weld", [False, True])
@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("resolution", [1, 2, 5, (2, 7)])
def test_teapot_is_clean(resolution, triangles, weld):
    mesh = bp.tessellate(TEAPOT, resolution, triangles, weld)
    assert_clean(TEAPOT, mesh)
    if weld:
        assert reference.shape_of(mesh) == (4, 6, 2)
    if weld or resolution != 1:
        assert np.linalg.norm(face_normals(mesh), axis=1).min() > 1e-6


def test_the_handle_is_not_pinched_to_the_body():
    vertices = bp.tessellate(TEAPOT, 8).vertices
    assert (np.linalg.norm(vertices - (-2, 0, 0.9), axis=1) < 1e-9).sum() == 2


@pytest.mark.parametrize("k", range(8))
def test_pole_normals_follow_the_data(k):
    matrix = nets.rotation(np.random.default_rng(k)) if k else np.eye(4)
    matrix[:3, 3] = 10 * k
    mesh = bp.tessellate(bp.Surface([nets.turned(p.points, k) for p in TEAPOT]).transformed(matrix), 8)
    corners = (mesh.vertices[mesh.corner_vertices] - matrix[:3, 3]) @ matrix[:3, :3]
    for height, sign in ((3.15, 1), (0, -1)):
        at_pole = np.linalg.norm(corners - (0, 0, height), axis=1) < 1e-9
        assert (at_pole.sum(), len(set(mesh.corner_vertices[at_pole]))) == (32, 1)
        assert_allclose(mesh.corner_normals[at_pole], np.tile(sign * matrix[:3, 2], (32, 1)), 0, 1e-9)


def test_a_pole_that_rounding_spread_out_is_still_a_pole():
    rng = np.random.default_rng(0)
    mesh = bp.tessellate(bp.Surface([p.points + rng.uniform(-1e-6, 1e-6, (4, 4, 3)) for p in TEAPOT]), 8)
    assert reference.counts_of(mesh) == (2082, 2048, 128)
    assert_allclose(mesh.corner_normals, bp.tessellate(TEAPOT, 8).corner_normals, 0, 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_shells_face_outward_however_they_were_written(seed):
    rng = np.random.default_rng(seed)
    surface = bp.Surface([nets.turned(patch.points, rng.integers(8)) for patch in bp.sphere(2)])
    for flip, sign in ((False, 1), (True, -1)):
        mesh = bp.tessellate(surface, 6, flip=flip)
        assert_allclose(mesh.corner_normals, sign * mesh.vertices[mesh.corner_vertices] / 2, 0, 1e-12)
        assert is_consistent(mesh)
        assert sign * reference.volume_of(mesh) > 30


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flat_shell_takes_the_sense_of_most_of_it(sign):
    row = [nets.grid(2, 2)[:, :: sign * s] + np.array([k, 0, 5]) for k, s in enumerate((-1, 1, 1))]
    assert (sign * face_normals(bp.tessellate(bp.Surface(row), 2))[:, 2] > 0).all()


@pytest.mark.parametrize("turned", [(), (2,), (0, 1, 3, 4), (0, 1, 2, 3, 4)], ids=str)
def test_a_one_sided_shell_keeps_the_files_sense(turned):
    surface = bp.Surface([nets.turned(net, 4 * (k in turned)) for k, net in enumerate(nets.moebius())])
    assert_array_equal(
        bp.tessellate(surface, 3).corner_vertices, bp.tessellate(surface, 3, orient=False).corner_vertices
    )


@pytest.mark.parametrize("seed", range(10))
def test_sides_weld_across_degrees_directions_and_weight_scales(seed):
    rng = np.random.default_rng(seed)
    whole = bp.Patch(nets.hilly(rng, 3, 2, rational=seed % 2))
    quarters = [part.elevate(*rng.integers(3, 33, 2)).points for half in whole.split("u") for part in half.split("v")]
    quarters[0] = quarters[0] * 3 if seed % 2 else nets.weighted(quarters[0], 3)
    surface = bp.Surface([nets.turned(net, rng.integers(8)) for net in quarters])
    mesh = bp.tessellate(surface, 5)
    assert reference.counts_of(mesh) == (121, 100, 40)
    assert len(mesh.sharp_edges) == 0
    assert_clean(surface, mesh)


def test_sides_that_agree_only_at_a_few_points_stay_apart():
    t = np.linspace(0, 1, 13)
    heights = np.linalg.solve(reference._bernstein(12, t), 0.01 * (np.arange(13) % 2))
    wavy = nets.grid(1, 12) + np.array([1, 0, 0])
    wavy[0, :, 2] = heights
    assert reference.shape_of(bp.tessellate(bp.Surface([nets.grid(1, 1), wavy]), 4))[0] == 2


@pytest.mark.parametrize("seed", range(10))
def test_merge_distance_holds_wherever_the_seam_lies(seed):
    rng = np.random.default_rng(seed)
    pairs = []
    for place in rng.uniform(0, 500, (200, 3)):
        gap = rng.normal(size=3)
        pairs += [nets.grid(1, 1) + place, nets.grid(1, 1) + place + (1, 0, 0) + 0.01 * gap / np.linalg.norm(gap)]
    surface = bp.Surface(pairs)
    for distance, vertices in ((0.0101, 1200), (0.0099, 1600)):
        assert len(bp.tessellate(surface, 1, merge_distance=distance / surface.diagonal).vertices) == vertices


def test_creases_keep_a_normal_for_each_side():
    mesh = bp.tessellate(bp.Surface(nets.cube()), 3)
    flat = face_normals(mesh) * 9 / 4
    assert_allclose(mesh.corner_normals, flat.repeat(4, axis=0), 0, 1e-12)
    middles = mesh.vertices[mesh.edges].mean(axis=1)
    assert_array_equal(mesh.sharp_edges, np.flatnonzero((np.abs(middles) > 0.999).sum(axis=1) == 2))
    assert reference.volume_of(mesh) == pytest.approx(8)


@pytest.mark.parametrize("model", ["teapot", "teacup"])
@pytest.mark.parametrize("resolution", [7, 150])
def test_normals_are_exact_and_agree_with_the_winding(model, resolution):
    surface = bp.teaset(model).subset([4, 8, 12, 24, 25])
    mesh = bp.tessellate(surface, resolution)
    patches = mesh.face_patches.repeat(4)
    for k, patch in enumerate(surface):
        exact = reference.normals_on(patch.points, *mesh.corner_uvs[patches == k][::7].T)
        assert_allclose(np.abs((exact * mesh.corner_normals[patches == k][::7]).sum(axis=1)), 1, 0, 1e-5)
    assert ((face_normals(mesh) * mesh.corner_normals[::4]).sum(axis=1) > 0).all()


def test_unequal_resolutions_meet_without_cracks():
    surface = bp.Surface([nets.grid(1, 1), nets.turned(nets.grid(1, 1) + np.array([1, 0, 0]), 1)])
    assert reference.counts_of(bp.tessellate(surface.subset([0]), (2, 5))) == (18, 10, 14)
    mesh = bp.tessellate(surface, (2, 5))
    assert reference.shape_of(mesh) == (1, 1, 1)
    assert_clean(surface, mesh)


def test_topology_is_found_once_for_all_resolutions(monkeypatch):
    calls, find = [], topology.find_joins
    monkeypatch.setattr(topology, "find_joins", lambda *given: calls.append(1) or find(*given))
    surface = bp.teaset()
    for resolution in (2, 3, 4):
        bp.tessellate(surface, resolution)
    assert len(calls) == 1


def test_float32_and_progress():
    shares = []
    single, double = bp.tessellate(TEAPOT, 40, dtype=np.float32, progress=shares.append), bp.tessellate(TEAPOT, 40)
    for name in ("vertices", "corner_normals", "corner_uvs"):
        assert_array_equal(getattr(single, name), getattr(double, name).astype(np.float32))
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.9 < shares[-1] <= 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"resolution": 0}, "at least 1"),
        ({"resolution": 2.5}, "whole number"),
        ({"resolution": (1, 2, 3)}, "whole number"),
        ({"resolution": 884}, "25,006,592 faces.*25,000,000"),
        ({"resolution": 10**200}, "limit"),
        ({"resolution": 700, "triangles": True}, "limit"),
        ({"resolution": 4, "tolerance": 0.1}, "not both"),
        ({"merge_distance": -1}, "merge distance"),
        ({"merge_distance": np.nan}, "merge distance"),
        ({"angle": 0.1}, "needs a tolerance"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        bp.tessellate(TEAPOT, **options)


def test_any_way_of_gluing_patches_is_clean():
    """Patches take their corners from a few points, and mostly share the side between the same two."""
    for seed in (*range(150), 246, 737, 1187, 1229):
        surface = bp.Surface(nets.glued_at_random(np.random.default_rng(seed)))
        for resolution, triangles in ((1, False), (1, True), (2, True), (3, False)):
            assert_clean(surface, bp.tessellate(surface, resolution, triangles))


def test_the_coarsest_lune_has_one_row_of_vertices_between_its_poles():
    mesh = bp.tessellate(bp.Surface(nets.awkward()["lune"][0]), 1)
    assert reference.counts_of(mesh) == (2 + 3, 4, 4)
