"""Triangles to a tolerance: few, within it, and well shaped."""

import numpy as np
import pytest

import bezier_patches as bp
from tests import corpus, nets, reference
from tests.core.checks import assert_clean, face_normals, is_consistent
from tests.junctions import cube


def leaning_share(mesh):
    """Of the area, in triangles that are over 45 degrees off the normals of their corners."""
    areas, normals = face_normals(mesh), mesh.corner_normals.reshape(-1, 3, 3).sum(axis=1)
    sizes = np.linalg.norm(areas, axis=1)
    return sizes[(areas * normals).sum(axis=1) < 0.707 * sizes * np.linalg.norm(normals, axis=1)].sum() / sizes.sum()


def checked(surface, share=1e-3):
    tolerance = share * surface.diagonal
    mesh = bp.tessellate(surface, tolerance=tolerance, triangles=True)
    assert_clean(surface, mesh)
    assert reference.deviation_of(surface, mesh, tolerance) <= tolerance
    assert leaning_share(mesh) < 1e-3
    return mesh


@pytest.mark.parametrize(("model", "most"), [("teapot", 3400), ("teacup", 3100)])
def test_the_teaset(model, most):
    mesh = checked(bp.teaset(model))
    assert len(mesh.face_patches) <= most
    assert is_consistent(mesh)
    assert reference.shape_of(mesh) == reference.shape_of(bp.tessellate(bp.teaset(model), 4))


def test_gumbo():
    assert len(checked(bp.read(corpus.corpus_file("bpt/GeoNum2017__gumbo.bpt"))).face_patches) <= 14_773 / 2


@pytest.mark.parametrize("case", corpus.more_cases("ok", "warn"))
def test_real_files(case):
    checked(bp.read(case["path"]))


def test_flat_and_ruled_patches_get_no_inner_vertices():
    assert len(checked(cube()).face_patches) == 12
    arch = bp.Surface([[[(x, y, z) for y in (0, 5)] for x, z in ((0, 0), (0, 1), (1, 1), (1, 0))]])
    assert set(checked(arch).vertices[:, 1].round(9)) == {0, 5}


def test_where_two_poles_meet():
    corner = nets.awkward()["two poles at a corner"][0][0]
    for at in np.linspace(0.2, 0.9, 8):
        surface = bp.Surface(bp.Patch(corner).split("v", at))
        for tolerance in (0.1, 0.02):
            mesh = bp.tessellate(surface, tolerance=tolerance, triangles=True)
            assert reference.shape_of(mesh) == (1, 1, 1)
            assert reference.deviation_of(surface, mesh, tolerance) <= tolerance


def test_a_cone_of_lone_triangles_stays_closed_when_its_sides_are_halved():
    rng = np.random.default_rng(0)
    for _ in range(10):
        rim = [(np.cos(a), np.sin(a), 0) for a in np.arange(6) * np.pi / 3]
        spokes = [np.array([(0, 0, 1), np.add(p, (0, 0, 1)) / 2 + 0.12 * rng.normal(size=3), p]) for p in rim]
        surface = bp.Surface([np.stack([spokes[k - 1], spokes[k]]) for k in range(6)])
        assert reference.shape_of(bp.tessellate(surface, tolerance=rng.uniform(0.02, 0.1), triangles=True)) == (1, 1, 1)


def test_any_way_of_gluing_patches():
    rng = np.random.default_rng(1)
    for _ in range(60):
        surface = bp.Surface(nets.glued_at_random(rng))
        assert_clean(surface, bp.tessellate(surface, tolerance=0.03 * surface.diagonal, triangles=True))


def test_a_fine_sphere_is_within_the_tolerance_by_its_radius():
    mesh = bp.tessellate(bp.sphere(), tolerance=5e-5, triangles=True)
    a, b, c = mesh.vertices[mesh.corner_vertices.reshape(-1, 3)].swapaxes(0, 1)
    weights = np.array([(i, j, 8 - i - j) for i in range(9) for j in range(9 - i)]) / 8
    assert 4e-5 < max((1 - np.linalg.norm(i * a + j * b + k * c, axis=1)).max() for i, j, k in weights) <= 5e-5


@pytest.mark.parametrize("model", ["teapot", "teaspoon"])
def test_the_reported_deviation_is_the_largest_distance_from_the_surface(model):
    surface = bp.teaset(model)
    tolerance = 5e-3 * surface.diagonal
    mesh = bp.tessellate(surface, tolerance=tolerance, triangles=True)
    assert 0.9 * mesh.deviation < reference.deviation_of(surface, mesh, tolerance) <= mesh.deviation <= tolerance
