"""Small and thin patches keep their shape, and sloppy ones still weld."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import bezier_patches as bp
from bezier_patches.core.nets import welded
from bezier_patches.core.topology import find_joins, part_merge_distance, topology_of
from tests import nets, reference

TEAPOT = [patch.points for patch in bp.teaset()]
GROUND = nets.grid(1, 1) * 1000


def beside_ground(small, scale=1e-3):
    return bp.Surface([*(net * scale + (500, 500, 5) for net in small), GROUND])


def plate(thickness, cuts=1):
    """A box of 100 by 100, each of its faces cut into `cuts` by `cuts` patches."""
    faces = [(face + 1) / 2 * (100, 100, thickness) for face in nets.cube()]
    t = np.linspace(0, 1, cuts + 1)
    u, v = (w[..., None] for w in np.meshgrid(t, t, indexing="ij"))
    grids = [f[0, 0] + u * (f[1, 0] - f[0, 0]) + v * (f[0, 1] - f[0, 0]) for f in faces]
    return [grid[i : i + 2, j : j + 2] for grid in grids for i in range(cuts) for j in range(cuts)]


def assert_joined_like(surface, model):
    found, expected = topology_of(surface), topology_of(model)
    for name in ("kept", "poles", "leader", "backward"):
        wanted = getattr(expected.joins, name)
        assert_array_equal(getattr(found.joins, name)[: len(wanted)], wanted, name)
    assert_array_equal(found.flips[: len(model)], expected.flips)


@pytest.mark.parametrize("scale", [1e-1, 1e-2, 1e-3, 1e-5])
def test_a_small_teapot_beside_a_large_patch_is_joined_as_if_alone(scale):
    surface = beside_ground(TEAPOT, scale)
    assert_joined_like(surface, bp.teaset())
    assert reference.counts_of(bp.tessellate(surface, 8)) == (2082 + 81, 2048 + 64, 128 + 32)
    assert bp.seam_report(surface).near_misses == ()
    assert len(welded(surface, 1e-5).points) == len(welded(bp.teaset(), 1e-5).points) + 4


def test_a_far_teapot_is_joined_like_one_at_the_origin():
    assert_joined_like(bp.Surface([net + np.array([5e5, 4.5e6, 100]) for net in TEAPOT]), bp.teaset())


@pytest.mark.parametrize("cuts", [1, 3])
@pytest.mark.parametrize("thickness", [1e-2, 1e-3, 1e-4])
@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_thin_plate_is_closed_and_has_its_volume(thickness, cuts, noise):
    rng = np.random.default_rng(cuts)
    faces = [net + rng.uniform(-1, 1, net.shape) * noise * thickness for net in plate(thickness, cuts)]
    surface = bp.Surface([nets.turned(net, rng.integers(8)) for net in faces]).transformed(nets.rotation(rng))
    mesh = bp.tessellate(surface, 2)
    assert reference.counts_of(mesh) == (24 * cuts**2 + 2, 24 * cuts**2, 0)
    assert (bp.seam_report(surface).volume, reference.volume_of(mesh)) == pytest.approx([1e4 * thickness] * 2, 1e-3)
    assert len(welded(surface, 1e-5).points) == 6 * cuts**2 + 2


def test_the_mouth_of_a_thin_sleeve_stays_open():
    assert reference.counts_of(bp.tessellate(bp.Surface(plate(1e-3)[:-1]), 2)) == (25, 20, 8)


def test_a_thin_lens_keeps_both_faces():
    face = nets.grid(2, 2) * 100
    face[1, 1, 2] = 1e-3
    assert bp.seam_report(bp.Surface([face, face * (1, 1, -1)])).volume == pytest.approx(2 * 10 / 9)


def test_the_hole_around_a_needle_is_not_a_pole():
    ring = np.array([(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0), (1, 0, 0)])
    rows = np.stack([100 * ring, 1e-4 * ring, 1e-4 * ring + (0, 0, 1)])
    counts = bp.seam_report(bp.Surface([rows[i : i + 2, j : j + 2] for i in range(2) for j in range(4)])).counts
    assert (counts["pole"], counts["open"], counts["unused"]) == (0, 8, 0)


def test_small_parts_do_not_weld_to_each_other():
    squares = [nets.grid(1, 1), nets.grid(1, 1) + np.array([1.1, 0, 0])]
    surface = beside_ground(squares)
    report = bp.seam_report(surface)
    (miss,) = report.near_misses
    assert report.seams == ()
    assert [seam.sides for seam in bp.seam_report(surface, miss.merge_distance).seams] == [miss.sides]
    assert bp.seam_report(surface, 0.9 * miss.merge_distance).seams == ()


def test_a_repeat_that_rounding_moved_is_still_a_repeat():
    rng = np.random.default_rng(0)
    again = [nets.turned(net + rng.uniform(-5e-6, 5e-6, net.shape), k % 8) for k, net in enumerate(TEAPOT)]
    assert reference.counts_of(bp.tessellate(bp.Surface(TEAPOT + again), 8)) == (2082, 2048, 128)


def test_a_small_rounded_part_welds_within_the_whole_and_by_itself():
    rng = np.random.default_rng(0)
    surface = beside_ground([net + rng.uniform(-2e-4, 2e-4, net.shape) for net in TEAPOT])
    assert_joined_like(surface, bp.teaset())
    merge_distance = part_merge_distance(surface, np.arange(32), 1e-5)
    mesh = bp.tessellate(surface.subset(range(32)), 8, merge_distance=merge_distance)
    assert reference.counts_of(mesh) == (2082, 2048, 128)


def test_a_uniform_cage_welds_within_the_whole_merge_distance():
    def uniform(surface):
        everywhere = np.full(4 * len(surface), 1e-5 * surface.diagonal)
        return welded(surface, 1e-5, find_joins(surface, np.ones(len(surface), bool), everywhere))

    assert uniform(bp.Surface(plate(1e-3))).points[:, :2].tolist() == [[0, 0], [0, 100], [100, 0], [100, 100]]
    assert_array_equal(uniform(bp.teaset()).indices, welded(bp.teaset(), 1e-5).indices)
