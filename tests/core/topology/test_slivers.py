"""Patches far thinner than the weld distance get no faces, unless they are thin on purpose."""

from itertools import pairwise

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.core.nets import net_of
from bezier_patches.core.topology import topology_of
from tests import nets, reference
from tests.core.checks import assert_clean, face_normals, is_consistent
from tests.core.texturing.test_atlas import assert_always_sound
from tests.core.topology.test_welding import beside_ground, plate

WIDTHS = [2e-6, 1e-7, 1e-9, 1e-11, 1e-12, 3e-13, 1e-13, 1e-15]
ARC = np.array([(1, 0, 1), (0.5**0.5, 0.5**0.5, 0.5**0.5), (0, 1, 1)])


def restriction(degree, a, b):
    """The matrix from a curve's control points to those of its part from a to b, by blossoming."""
    rows = [np.ones(1) for _ in range(degree + 1)]
    for k in range(degree + 1):
        for t in [a] * (degree - k) + [b] * k:
            rows[k] = np.convolve(rows[k], [1 - t, t])
    return np.array(rows)


def cut(net, us=(), vs=()):
    m, n = net.shape[0] - 1, net.shape[1] - 1
    return [
        np.einsum("ai,bj,ijd->abd", restriction(m, *u), restriction(n, *v), net)
        for u in pairwise([0, *us, 1])
        for v in pairwise([0, *vs, 1])
    ]


def sphere(us=(), vs=()):
    """The unit sphere as eight octants, each cut at these parameters. The poles are at v = 1."""
    x, y, w = ARC.T
    octant = np.stack([np.outer(x, x), np.outer(y, x), np.outer(w, y), np.outer(w, w)], axis=-1)
    signs = [(a, b, c, 1) for a in (1, -1) for b in (1, -1) for c in (1, -1)]
    return bp.Surface([piece for sign in signs for piece in cut(octant * sign, us, vs)])


def slivered(kind, w):
    """The cuts with slivers, and the cuts that are left without them."""
    return {
        "through the poles": (([0.5, 0.5 + w], []), ([0.5], [])),
        "in a row": (([], [0.4, 0.4 + w, 0.4 + 1.01 * w, 0.4 + 2 * w]), ([], [0.4])),
        "crossing": (([0.5, 0.5 + w], [0.4, 0.4 + w]), ([0.5], [0.4])),
        "crossing unequally": (([0.5, 0.5 + w], [0.4, 0.4 + w / 1000]), ([0.5], [0.4])),
        "round the poles": (([], [1 - w]), ([], [])),
        "at every side": (([w, 1 - w], [w, 1 - w]), ([], [])),
    }[kind]


KINDS = ["through the poles", "in a row", "crossing", "crossing unequally", "round the poles", "at every side"]


def assert_round(mesh):
    assert reference.counts_of(mesh)[2] == 0
    assert is_consistent(mesh)
    corners = mesh.vertices[mesh.corner_vertices]
    assert ((face_normals(mesh) * corners[mesh.face_starts[:-1]]).sum(axis=1) > 1e-5).all()
    assert np.abs(mesh.corner_normals - corners).max() < 1e-3


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_sphere_with_slivers_has_the_mesh_of_one_without(kind, width):
    surface, plain = (sphere(*cuts) for cuts in slivered(kind, width))
    mesh = bp.tessellate(surface, 4)
    assert reference.counts_of(mesh) == reference.counts_of(bp.tessellate(plain, 4))
    assert_round(mesh)


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("kind", ["crossing", "at every side"])
def test_slivers_cost_nothing_to_a_tolerance(kind, triangles):
    surface, plain = (sphere(*cuts) for cuts in slivered(kind, 1e-6))
    mesh, wanted = (bp.tessellate(each, tolerance=0.01, triangles=triangles) for each in (surface, plain))
    assert len(mesh.face_patches) == pytest.approx(len(wanted.face_patches), 0.1)
    assert_round(mesh)


@pytest.mark.parametrize("kind", KINDS)
def test_the_seam_report_sees_a_closed_smooth_sphere(kind):
    report = bp.seam_report(sphere(*slivered(kind, 1e-6)[0]))
    assert (report.volume, report.area) == pytest.approx((4 * np.pi / 3, 4 * np.pi), 1e-5)
    assert (report.counts["open"], report.near_misses) == (0, ())
    assert max(seam.angle for seam in report.seams) < 1e-3


@pytest.mark.parametrize("kind", ["crossing", "round the poles"])
def test_the_atlas_neither_overlaps_nor_mirrors(kind):
    assert_always_sound(sphere(*slivered(kind, 1e-7)[0]))


@pytest.mark.parametrize("width", [1e-6, 1e-9, 1e-12])
def test_slivers_along_a_border_get_no_faces(width):
    surface = bp.Surface(cut(nets.hilly(np.random.default_rng(0), 3, 3), [width, 1 - width], [width]))
    assert reference.counts_of(bp.tessellate(surface, 4)) == (25, 16, 16)


def quad(a, b, c, d):
    return np.array([[(*a, 0), (*d, 0)], [(*b, 0), (*c, 0)]], float)


@pytest.mark.parametrize("width", [1e-6, 1e-9, 1e-12])
@pytest.mark.parametrize("pieces", [(), (0.3,)])
def test_neighbours_weld_across_a_wedge_even_at_a_junction(width, pieces):
    left, wedge = quad((-1, 0), (0, 0), (0, 1), (-1, 1)), quad((0, 0), (0, 0), (width, 1), (0, 1))
    surface = bp.Surface([left, wedge, *cut(quad((0, 0), (1, 0), (1, 1), (width, 1)), vs=pieces)])
    mesh = bp.tessellate(surface, 4)
    assert_clean(surface, mesh)
    assert 1 not in mesh.face_patches
    assert reference.counts_of(mesh)[2] == 24 + 4 * len(pieces)


def test_a_sliver_whose_sides_are_not_opposite_gets_no_faces():
    flat = quad((0, 0), (1e-7, 0.3), (1e-7, 0.6), (0, 1))
    surface = bp.Surface([quad((-1, 0), (0, 0), (0, 1), (-1, 1)), flat])
    assert topology_of(surface).joins.kept.tolist() == [True, False]


def test_a_row_of_slivers_that_is_too_wide_to_weld_across_keeps_its_faces():
    surface = bp.Surface(cut(nets.grid(1, 1), 0.5 + 1e-6 * np.arange(30)))
    assert reference.counts_of(bp.tessellate(surface, 1)) == (64, 31, 64)


@pytest.mark.parametrize(
    "patches",
    [[nets.grid(1, 1) * (1, 1e-8, 1)], plate(1e-6), [face for face in plate(1e-5) if face[..., 2].min() == 0]],
    ids=["a lone strip", "a plate", "a tray"],
)
def test_what_is_thin_on_purpose_keeps_its_faces(patches):
    assert topology_of(bp.Surface(patches)).joins.kept.all()


def test_a_small_part_on_the_border_of_a_large_one_keeps_its_faces():
    surface = bp.Surface([*(1e-8 * (face + 1) for face in nets.cube()), nets.grid(1, 1)])
    assert topology_of(surface).joins.kept.all()


def test_a_thin_plate_and_a_small_part_lose_only_their_own_slivers():
    def slit(faces):
        return [piece for face in faces for piece in cut(face, *[[0.5 - 1e-10, 0.5 + 1e-10]] * 2)]

    assert reference.counts_of(bp.tessellate(bp.Surface(slit(plate(1e-4))), 1)) == (26, 24, 0)
    assert reference.counts_of(bp.tessellate(beside_ground(slit(nets.cube()), 0.1), 1)) == (26 + 4, 24 + 1, 4)


def test_a_merge_distance_of_zero_keeps_slivers_and_a_large_one_makes_no_more():
    assert topology_of(sphere([0.5, 0.5 + 1e-7]), 0).joins.kept.all()
    assert topology_of(sphere([0.5, 0.51]), 1e-3).joins.kept.all()


def test_a_net_links_the_neighbours_of_a_sliver_through_it():
    net = net_of(bp.Surface(cut(nets.grid(2, 2), [0.5, 0.5 + 1e-7])), 1e-5)
    assert len(net.points) == 7 * 3
