from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bezier_patches as bp
from bezier_patches.core.nets import net_of
from bezier_patches.core.smoothing import Carrier, Mirror, Survey, smooth_seams
from tests.nets import cube, grid, rotation, turned, weighted
from tests.reference import normals_on
from tests.smoothness import nets_of, seam_angles

MOVE = np.array([0.05, -0.03, 0.04])


def net_from(nets):
    return net_of(bp.Surface(nets), 1e-5)


def patches(net, points):
    return nets_of(replace(net, points=points).surface())


def angles(net, points):
    return seam_angles(patches(net, points))


@lru_cache(1)
def survey_of(net):
    return Survey.of(net, Mirror())


def carried(net, vertex, mirror=None):
    moved = np.arange(len(net.points)) == vertex
    moves = Carrier(Survey.of(net, mirror) if mirror else survey_of(net), moved, moved).carry(moved[:, None] * MOVE)
    assert_array_equal(moves[vertex], MOVE)
    return moves


def everything(net):
    return np.ones(len(net.points), bool)


def at(net, place):
    return np.linalg.norm(net.points - place, axis=1).argmin()


def roof(m=3, n=3):
    """Two planes that meet in a ridge on the y axis."""
    return [grid(3, m) @ [[-1, 0, -0.3], [0, 1, 0], [0, 0, 0]], grid(3, n) @ [[1, 0, -0.3], [0, 1, 0], [0, 0, 0]]]


def fan(count):
    """A pyramid of bicubic faces, parametrised any which way."""
    turns = 2 * np.pi * np.arange(count + 1) / count
    edges = np.column_stack([np.cos(turns), np.sin(turns), np.full(count + 1, -0.3)])
    return [turned(grid(3, 3)[..., :2] @ edges[k : k + 2], 3 * k % 8) for k in range(count)]


def test_no_point_of_the_teapot_makes_a_crease():
    net = net_of(bp.teaset(), 1e-5)
    around = np.linspace(0, 1, 5)
    assert len(net.points) == 291
    moves = np.array([carried(net, vertex) for vertex in range(291)])
    assert moves.any(axis=2).sum(axis=1).max() <= 25
    # The constraints are linear, so the moves can be judged several at a time, in random amounts.
    amounts = np.random.default_rng(0).uniform(0.5, 1, (291, 1, 1))
    for first in range(20):
        nets = patches(net, net.points + (amounts * moves)[first::20].sum(axis=0))
        found = seam_angles(nets)
        assert (len(found), found.max() < 0.01) == (52, True), (first, found.max())
        for pole in (nets[20:24], nets[28:32]):
            normals = np.concatenate([normals_on(it, around, 0 * around + 1e-7) for it in pole])
            assert np.abs(np.cross(normals, normals[0])).max() < 1e-3, first


def test_an_anchor_carries_its_handles_and_a_handle_swings_the_opposite_one():
    net = net_from([grid(3, 3) * [-1, 1, 1], grid(3, 3) * [2, 1, 1]])
    short, anchor, long = (at(net, (x, 1 / 3, 0)) for x in (-1 / 3, 0, 2 / 3))
    for vertex, shares in ((anchor, (1, 1, 1)), (short, (1, 0, -2)), (long, (-0.5, 0, 1))):
        expected = np.zeros_like(net.points)
        expected[[short, anchor, long]] = np.outer(shares, MOVE)
        assert_allclose(carried(net, vertex), expected, atol=1e-9)


def test_a_crease_carries_nothing():
    net = net_from(roof())
    assert all(carried(net, vertex).any(axis=1).sum() == 1 for vertex in range(len(net.points)))


def test_a_rational_sphere_stays_smooth():
    net = net_of(bp.sphere(), 1e-5)
    for vertex in range(len(net.points)):
        assert angles(net, net.points + carried(net, vertex)).max() < 1e-4


def test_points_that_are_not_held_give_way():
    net = net_of(bp.teaset(), 1e-5)
    centre = at(net, (2, 0, 0.9))
    falloff = np.maximum(1 - np.linalg.norm(net.points - net.points[centre], axis=1) / 2, 0) ** 2
    moves = Carrier(survey_of(net), falloff > 0, np.arange(291) == centre).carry(np.outer(falloff, MOVE))
    assert_array_equal(moves[centre], MOVE)
    assert angles(net, net.points + moves).max() < 0.01


def test_smoothing_a_ridge_is_the_projection_onto_straight_triples():
    net = net_from(roof())
    x = np.abs(net.points[:, 0])
    expected = net.points.copy()
    expected[x < 0.4, 2] = -0.2 / 3
    assert_allclose(smooth_seams(net, x == 0), expected, atol=1e-9)


SHAPES = {
    **{f"{count} at a corner": fan(count) for count in (3, 4, 5, 6)},
    "an elevated side": roof(2, 3),
    "rational": [weighted(net, np.outer([1, w, 2, 1], [1, 0.7, 1.3, 1])) for net, w in zip(roof(), (0.6, 1.5))],
    "a cube": [np.einsum("ia,jb,abd->ijd", *[np.linspace([1, 0], [0, 1], 4)] * 2, face) for face in cube()],
}


@pytest.mark.parametrize("name", SHAPES)
def test_seams_become_smooth_and_are_kept_so(name):
    net = net_from(SHAPES[name])
    net = replace(net, points=net.points + np.random.default_rng(0).normal(0, 0.01, net.points.shape))
    before, smoothed = angles(net, net.points), replace(net, points=smooth_seams(net, everything(net)))
    after = angles(net, smoothed.points)
    assert (before.min() > 5, len(after), after.max() < 1e-3) == (True, len(before), True), after
    assert np.abs(smoothed.points - net.points).max() < 0.5
    assert_array_equal(smooth_seams(smoothed, everything(net)), smoothed.points)
    for vertex in range(0, len(net.points), 5):
        assert angles(net, smoothed.points + carried(smoothed, vertex)).max() < 0.1, vertex


@pytest.mark.parametrize("count", (3, 4, 5))
def test_one_seam_after_another_leaves_the_earlier_ones_smooth(count):
    net = net_from(fan(count))
    turns = np.arctan2(net.points[:, 1], net.points[:, 0]) * count / (2 * np.pi)
    centre = ~net.points.any(axis=1)
    for k in range(count):
        net = replace(net, points=smooth_seams(net, centre | (np.abs((turns - k + 0.5) % count - 0.5) < 1e-6)))
        assert (angles(net, net.points) < 0.01).sum() >= k + 1


def test_a_dented_teapot_is_mended_near_the_dent():
    net = net_of(bp.teaset(), 1e-5)
    for vertex in (*range(0, 291, 39), 221):
        dented = replace(net, points=net.points + np.outer(np.arange(291) == vertex, MOVE / 3))
        points = smooth_seams(dented, everything(net))
        assert angles(net, points).max() < 0.5, vertex
        assert np.linalg.norm(points - dented.points) <= 1.5 * np.linalg.norm(MOVE / 3), vertex


def test_a_half_meets_its_mirror_image_smoothly():
    frame = rotation(np.random.default_rng(1))
    half = net_from([roof()[1], roof()[1] + [0, 1, 0]])
    half = replace(half, points=half.points + np.outer(half.points[:, 0] * half.points[:, 1], [0, 0.2, 0.1]))
    net, mirror = half.transformed(frame.T), Mirror(frame, (True, False, False), 1e-4)

    def whole(points):
        nets = patches(net, points @ frame[:3, :3].T)
        return seam_angles(nets + [it * [-1, 1, 1] for it in nets])

    net = replace(net, points=smooth_seams(net, half.points[:, 0] == 0, mirror))
    for vertex in np.flatnonzero(half.points[:, 0] > 0):
        found = whole(net.points + carried(net, vertex, mirror))
        assert (len(found), found.max() < 1e-4) == (4, True)


def test_a_selection_without_a_seam_is_refused():
    net = net_from(roof())
    for selected in (~everything(net), net.points[:, 0] == 1):
        with pytest.raises(ValueError, match="select all the points along a seam"):
            smooth_seams(net, selected)
    with pytest.raises(ValueError, match="select all the points along a seam"):
        smooth_seams(net_from([grid(1, 1)]), np.ones(4, bool))


@pytest.mark.parametrize("turn", range(1, 8))
def test_smoothing_a_corner_does_not_depend_on_how_a_patch_is_parametrised(turn):
    first, *others = fan(3)
    given, other = net_from([first, *others]), net_from([turned(first, turn), *others])
    same = [at(other, point) for point in given.points]
    assert_allclose(smooth_seams(other, everything(other))[same], smooth_seams(given, everything(given)), atol=1e-7)


@pytest.mark.parametrize("patch", range(1, 5))
def test_smoothing_a_corner_does_not_depend_on_which_way_a_patch_faces(patch):
    nets = fan(5)
    given, other = net_from(nets), net_from([net[::-1] if k == patch else net for k, net in enumerate(nets)])
    same = [at(other, point) for point in given.points]
    assert_allclose(smooth_seams(other, everything(other))[same], smooth_seams(given, everything(given)), atol=1e-7)
