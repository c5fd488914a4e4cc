"""Sides that lie along parts of one another weld."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bezier_patches as bp
from tests import nets, reference
from tests.core.checks import assert_clean, face_normals, is_consistent
from tests.junctions import CLOSED, cube, cut

MODES = [
    *({"resolution": r, "triangles": t} for r in (1, 2, (3, 7), 6) for t in (False, True)),
    *({"tolerance": e, "triangles": t} for e in (0.3, 0.01) for t in (False, True)),
]


def open_edges(mesh):
    return [edge for edge, uses in reference.edge_uses(mesh).items() if len(uses) != 2]


@pytest.mark.parametrize("options", MODES, ids=str)
@pytest.mark.parametrize("name", CLOSED)
def test_closed_and_outward_in_every_mode(name, options):
    surface, volume = CLOSED[name]
    mesh = bp.tessellate(surface, **options)
    assert_clean(surface, mesh)
    assert (open_edges(mesh), is_consistent(mesh)) == ([], True)
    assert len(mesh.vertices) - len(mesh.edges) + len(mesh.face_patches) == 2
    areas = face_normals(mesh)
    assert np.linalg.norm(areas, axis=1).min() > 1e-9
    assert 0.3 * volume < reference.volume_of(mesh) < volume + 1e-9
    if volume == 1:
        assert np.linalg.norm(areas, axis=1).sum() == pytest.approx(6)
        assert_allclose(
            mesh.corner_normals,
            (areas / np.linalg.norm(areas, axis=1)[:, None]).repeat(np.diff(mesh.face_starts), 0),
            atol=1e-9,
        )
        assert np.linalg.norm(
            np.diff(mesh.vertices[mesh.edges[mesh.sharp_edges]], axis=1), axis=2
        ).sum() == pytest.approx(12)
    else:
        assert_allclose(mesh.corner_normals, mesh.vertices[mesh.corner_vertices], atol=1e-6)
        assert len(mesh.sharp_edges) == 0
    if "tolerance" in options:
        assert reference.deviation_of(surface, mesh, options["tolerance"]) <= options["tolerance"]


def test_faces_away_from_a_junction_are_as_they_were():
    whole, split = bp.tessellate(bp.sphere(), 8), bp.tessellate(cut(bp.sphere(), {7: ("u", 0.3)}), 8)
    for patch in (0, 1, 2, 5):
        before, after = (
            m.vertices[m.corner_vertices[(m.face_patches == patch).repeat(np.diff(m.face_starts))]]
            for m in (whole, split)
        )
        assert_allclose(after, before, atol=1e-12)


@pytest.mark.parametrize(("gap", "merge_distance", "closed"), [(4e-6, 1e-5, True), (1e-4, 1e-5, False), (0, 0, True)])
def test_the_merge_distance_holds_there_too(gap, merge_distance, closed):
    parts = cut(cube()[:1], {0: ("u", 0.3)}).transformed(np.eye(4) - gap * np.eye(4, k=1) * [0, 0, 0, 1])
    assert (open_edges(bp.tessellate(parts + cube()[1:], 3, merge_distance=merge_distance)) == []) == closed


def test_a_corner_that_only_touches_joins_nothing():
    a = bp.blank_patch(1, 1)
    diamond = bp.Patch([[(1, 0.3, 0), (2, 1, 0)], [(2, -1, 0), (3, 0, 0)]])
    assert reference.counts_of(bp.tessellate(a + diamond, 2))[0] == 18


def test_a_wall_of_bricks_is_open_only_around_its_outside():
    """Enough of them, of many sizes, for the search to need its grids."""
    rng, bricks = np.random.default_rng(0), []
    for row, count in enumerate(rng.choice([1, 3, 20, 300], 16)):
        x = np.concatenate([[0], np.sort(rng.choice(999, count - 1, replace=False) + 1) / 100, [10]])
        bricks += [[[(x[k + i], row + j, 0) for j in (0, 1)] for i in (0, 1)] for k in range(count)]
    mesh = bp.tessellate(bp.Surface(bricks), 1)
    ends = mesh.vertices[np.array(open_edges(mesh))]
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() == pytest.approx(2 * (10 + 16))
    assert_array_equal(face_normals(mesh)[:, 2] > 1e-7, True)


@pytest.mark.parametrize("askew", [False, True])
def test_thin_strips_in_a_crowd_find_their_halves(askew):
    strips = [nets.grid(1, 1) * (1 / 600, 1, 0) + (k / 600, 0, 0) for k in range(600)]
    surface = cut(bp.Surface(strips), {k: ("v", 0.3 + k / 2000) for k in range(1, 600, 2)})
    mesh = bp.tessellate(surface.transformed(nets.rotation(np.random.default_rng(0))) if askew else surface, 1)
    assert reference.shape_of(mesh) == (1, 1, 1)


def cut_at_random(surface, rng, count):
    chosen = rng.integers(0, len(surface), count)
    return cut(surface, {k: ("uv"[rng.integers(2)], rng.choice([0.5, rng.uniform(0.02, 0.98)])) for k in chosen})


@pytest.mark.parametrize("name", [*sorted(nets.awkward().keys() - {"repeats", "three on a side"}), "teapot", "teacup"])
def test_cutting_patches_keeps_the_shape_of_the_mesh(name):
    rng = np.random.default_rng(1)
    whole = bp.teaset(name) if name.startswith("tea") else bp.Surface(nets.awkward()[name][0])
    shape = reference.shape_of(bp.tessellate(whole, 6))
    for _ in range(4):
        surface = cut_at_random(whole, rng, 2 + len(whole) // 2)
        for options in ({"resolution": 1}, {"resolution": 5}, {"tolerance": 0.02 * whole.diagonal, "triangles": True}):
            mesh = bp.tessellate(surface, **options)
            assert_clean(surface, mesh)
            assert reference.shape_of(mesh) == shape


@pytest.mark.parametrize("options", [{"resolution": 4}, {"tolerance": 0.01, "triangles": True}], ids=str)
@pytest.mark.parametrize("weld_distances", [0.7, 1.05, 2, 3.8, 4.3])
def test_cuts_that_nearly_agree_leave_no_crack(weld_distances, options):
    step = weld_distances * 1e-5 * cube().diagonal
    surface = cut(cube(), {k: ("uv"[k // 2 % 2], 0.4 + k // 2 * step) for k in range(6)})
    mesh = bp.tessellate(surface, **options)
    assert (open_edges(mesh), is_consistent(mesh)) == ([], True)
    assert reference.volume_of(mesh) == pytest.approx(1, 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_two_strips_with_hundreds_of_unrelated_cuts_make_one_disc(seed):
    """Some of the patches are so narrow that they weld less far than their neighbours."""
    rng, patches = np.random.default_rng(seed), []
    net = nets.grid(3, 6) + rng.normal(0, 0.1, (4, 7, 1)) * (0, 0, 1)
    for half in (net[:, :4], net[:, 3:]):
        rest, done = bp.Patch(half), 0
        for t in np.sort(rng.random(400)):
            (patch, rest), done = rest.split("u", (t - done) / (1 - done)), t
            patches.append(patch)
        patches.append(rest)
    mesh = bp.tessellate(bp.Surface(patches), 3)
    assert (len(mesh.vertices) - len(mesh.edges) + len(mesh.face_patches), is_consistent(mesh)) == (1, True)


@pytest.mark.parametrize("width", [3e-4, 4e-4, 8e-4])
@pytest.mark.parametrize("resolution", [8, 24])
def test_the_samples_across_a_sliver_stay_apart(width, resolution):
    """On the long side beside it, they differ by less than can be stored."""
    surface = cut(cube(), {5: ("u", width)})
    mesh = bp.tessellate(surface, resolution)
    assert_clean(surface, mesh)
    assert (open_edges(mesh), reference.volume_of(mesh)) == ([], pytest.approx(1))


@pytest.mark.parametrize("seed", range(40))
def test_slivers_of_slivers_never_make_a_mesh_that_blender_would_refuse(seed):
    rng, surface = np.random.default_rng(seed), (cube(), bp.sphere())[seed % 2]
    for _ in range(4):
        shares = [0.5, 10 ** rng.uniform(-5, -3), 1 - 10 ** rng.uniform(-5, -3)]
        surface = cut(surface, {k: (rng.choice(["u", "v"]), rng.choice(shares)) for k in rng.integers(0, 6, 4)})
    assert_clean(surface, bp.tessellate(surface, 5))


@pytest.mark.parametrize("at", [0.3, 0.7])
def test_closing_a_junction_on_a_saddle_keeps_the_reported_deviation(at):
    """An edge from the new vertex to a far corner would stray further than either diagonal of the quad."""
    saddle, arch = nets.grid(2, 2), np.array([0, 0.5, 0])
    saddle[..., 2] = 0.1 * (arch - arch[:, None] + saddle[..., 0] * saddle[..., 1])
    beside = bp.Patch(np.stack([saddle[:, 0] - (0, 1, 0), saddle[:, 0]], axis=1))
    surface = bp.Surface([saddle, *beside.split("u", at)])
    mesh = bp.tessellate(surface, tolerance=0.2)
    assert reference.deviation_of(surface, mesh, 0.2, steps=12) <= mesh.deviation


@pytest.mark.parametrize("face", range(6))
def test_a_cut_across_a_cube_adds_only_its_two_ends_to_the_coarsest_mesh(face):
    assert len(bp.tessellate(cut(cube(), {face: ("u", 0.3)}), 1).vertices) == 8 + 2
