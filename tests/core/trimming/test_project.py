"""Loops that are given in space."""

import numpy as np
import pytest

from bezier_patches.core.trimming import Piecewise, outline, project, trim

from .shapes import TOLERANCE, area, bernstein, circle, is_closed, revolved, sheet

HALF = np.sqrt(0.5)
MERIDIAN = [[(0, -1, 1), (HALF, -HALF, HALF), (1, 0, 1)], [(1, 0, 1), (HALF, HALF, HALF), (0, 1, 1)]]
SPHERE, CYLINDER = revolved(MERIDIAN), revolved([[(1, -2, 1), (1, 2, 1)]])
X, Y, Z = np.eye(3)


def ellipse(centre, a, b, turn=0.0):
    return [each @ np.array([[*a, 0], [*b, 0], [*centre, 1]]) for each in circle(0, 0, 1, turn)]


def kept(surface, *loops):
    found = trim(surface, [project(surface, each, TOLERANCE) for each in loops], TOLERANCE)
    assert not found.faults
    return area(found.nets)


def test_a_circle_on_a_plane_with_a_curve_that_runs_backward():
    a, b, c, d = ellipse((0.5, 0.5, 0), 0.3 * X, 0.3 * Y)
    assert kept(sheet(), [a[::-1], b, c[::-1], d]) == pytest.approx(0.09 * np.pi, rel=1e-5)


@pytest.mark.parametrize("turn", [0, 0.4])
def test_a_cap_across_the_seam(turn):
    assert kept(SPHERE, ellipse(0.8 * X, 0.6 * Y, 0.6 * Z, turn)) == pytest.approx(0.4 * np.pi, rel=1e-5)


@pytest.mark.parametrize("turn", [0, 0.4])
def test_two_loops_round_a_cylinder_keep_the_band(turn):
    loops = ellipse(-Z, X, Y, turn), ellipse(Z, X + 0.5 * Z, -Y, 2 * turn)
    assert kept(CYLINDER, *loops) == pytest.approx(4 * np.pi, rel=1e-5)


def test_a_loop_along_the_seam():
    seam = np.array([X - Z, X + Z])
    loop = [*ellipse(-Z, X, Y), seam, *ellipse(Z, X, -Y), seam[::-1]]
    assert kept(CYLINDER, loop) == pytest.approx(4 * np.pi, rel=1e-5)


@pytest.mark.parametrize("way", [1, -1])
def test_a_hemisphere_with_a_seam_to_its_pole(way):
    seam = ellipse(0 * X, X, way * Z)[0]
    loop = project(SPHERE, [*ellipse(0 * X, X, Y), seam, seam[::-1]], TOLERANCE)
    assert np.array_equal(trim(SPHERE, [loop], TOLERANCE).nets, SPHERE.nets[4:] if way > 0 else SPHERE.nets[:4])


def test_a_loop_through_both_poles():
    assert kept(SPHERE, ellipse(0 * X, 0.6 * X + 0.8 * Y, Z, 0.3)) == pytest.approx(2 * np.pi, rel=1e-5)


def test_a_loop_through_one_pole():
    loop = ellipse((Y + Z) / 2, HALF * X, (Z - Y) / 2, 0.3)
    assert kept(SPHERE, loop) == pytest.approx(2 * np.pi * (1 - HALF), rel=1e-5)


def test_a_sphere_that_has_only_its_seam_is_whole():
    a, b = ellipse(0 * X, -Z, X)[:2]
    assert kept(SPHERE, [a, b, b[::-1], a[::-1]]) == pytest.approx(4 * np.pi)


def test_two_pipes_that_meet_are_closed():
    """A pipe of radius 0.6 along x leaves the upright one across its seam."""
    angles = (np.arange(16)[:, None] + np.linspace(0, 1, 6)) * np.pi / 8
    y, z = 0.6 * np.cos(angles), 0.6 * np.sin(angles)
    meeting = list(np.linalg.solve(bernstein(5, np.linspace(0, 1, 6)), np.stack([np.sqrt(1 - y * y), y, z], -1)))
    branch = revolved([[(0.6, 0, 1), (0.6, 2, 1)]])
    branch = Piecewise(branch.nets[..., [2, 0, 1, 3]], *branch[1:])
    nets = trim(CYLINDER, [outline(CYLINDER), project(CYLINDER, meeting, 5e-6)], 5e-6).nets
    nets += trim(branch, [project(branch, meeting, 5e-6)], 5e-6, outside=True).nets
    nets += list(revolved([[(0, -2, 1), (1, -2, 1)], [(1, 2, 1), (0, 2, 1)]]).nets)
    nets += list(revolved([[(0.6, 2, 1), (0, 2, 1)]]).nets[..., [2, 0, 1, 3]])
    assert len(nets) < 74
    assert is_closed(nets, resolution=4)


def test_a_loop_that_is_far_from_the_surface_is_refused():
    with pytest.raises(ValueError, match="lies up to 2.* from the surface"):
        project(SPHERE, ellipse(0 * X, 3 * X, 3 * Y), TOLERANCE)


@pytest.mark.parametrize("start", [-15, 75, 165, 255])
def test_a_loop_has_a_joint_at_every_break_whichever_arc_crosses_the_seam(start):
    angles, weights = np.radians(start + 60 * np.arange(7)), np.where(np.arange(7) % 2, 0.5, 1)
    points = np.column_stack([np.cos(angles), np.sin(angles), 0.5 * np.cos(angles), weights])
    loop = project(CYLINDER, [points[k : k + 3] for k in (0, 2, 4)], TOLERANCE)
    joints = np.array([segment[0, 0] for segment in loop])
    assert set(joints[np.abs(joints - joints.round()) < 1e-5].round() % 4) == {0, 1, 2, 3}
