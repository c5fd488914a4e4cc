"""Trimmed surfaces against closed forms."""

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.core.trimming import compose, outline, trim

from .shapes import (
    TOLERANCE,
    area,
    blob,
    circle,
    evaluate,
    green,
    is_closed,
    normals,
    parallelogram,
    polygon,
    revolved,
    sheet,
)


@pytest.mark.parametrize("spans", [1, 2, 5])
@pytest.mark.parametrize("turn", [0, 0.3, np.pi / 4])
@pytest.mark.parametrize("radius", [0.3, 0.5])
def test_a_disc_and_a_hole_are_exact(spans, turn, radius):
    for outside, expected in ((False, np.pi * radius**2), (True, 1 - np.pi * radius**2)):
        found = trim(sheet(spans), [circle(0.5, 0.5, radius, turn)], TOLERANCE, outside=outside)
        # Where the circle touches the side of a span, the cusps are opened by a part of the tolerance.
        assert area(found.nets) == pytest.approx(expected, abs=1e-6 if radius == 0.5 or spans == 5 else 1e-12)
        assert not found.faults
        assert max(max(net.shape[:2]) for net in found.nets) <= 3


@pytest.mark.parametrize("seed", range(12))
def test_random_loops_agree_with_greens_theorem(seed):
    loop, outside = blob(seed), seed % 2 == 1
    found = trim(sheet(1 + seed % 4, 0.7), [loop], TOLERANCE, outside=outside)
    assert area(found.maps) == pytest.approx(1 - green(loop) if outside else green(loop), abs=2e-6)
    t = np.linspace(0, 1, 12)
    for net, chart in zip(found.nets, found.maps):
        x, y, _ = np.moveaxis(evaluate(chart, t, t), -1, 0)
        assert np.abs(evaluate(net, t, t) - np.stack([x, y, 0.7 * x * x * y * y], -1)).max() < TOLERANCE
        assert normals(net)[..., 2].min() > 0


@pytest.mark.parametrize("bump", [0, 2])
@pytest.mark.parametrize("turn", [0, 0.7])
def test_seams_weld_and_normals_are_true_even_at_cusps(bump, turn):
    surface, loops = sheet(2, bump), [circle(0.25, 0.25, 0.25, turn), circle(0.7, 0.7, 0.1)]
    nets = [net for outside in (False, True) for net in trim(surface, loops, TOLERANCE, outside=outside).nets]
    mesh = bp.tessellate(bp.Surface(nets), 3, orient=False)
    rim = mesh.vertices[mesh.edges[np.bincount(mesh.corner_edges) != 2]].mean(axis=1)[:, :2]
    assert np.minimum(rim, 1 - rim).min(axis=1).max() < 1e-5
    x, y, _ = mesh.vertices[mesh.corner_vertices].T
    true = np.stack([-2 * bump * x * y * y, -2 * bump * x * x * y, np.ones_like(x)], 1)
    assert ((true * mesh.corner_normals).sum(axis=1) / np.linalg.norm(true, axis=1)).min() > np.cos(np.radians(0.25))


def test_many_short_segments_make_few_patches():
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    found = trim(sheet(), [polygon(*(0.5 + 0.3 * np.stack([np.cos(angles), np.sin(angles)], 1)))], 3e-6)
    assert len(found.nets) < 30
    assert area(found.nets) == pytest.approx(0.09 * np.pi, abs=6e-6)


def test_corners_that_nearly_line_up_make_no_sliver():
    loop = polygon((0.1, 0.2), (0.5, 0.1), (0.9, 0.2), (0.9, 0.8), (0.50002, 0.9), (0.1, 0.8))
    assert min(area([net]) for net in trim(sheet(), [loop], TOLERANCE).nets) > 0.01


def test_a_trim_along_the_border_changes_nothing():
    surface = sheet(3, 1.0)
    found = trim(surface, [[each + 1e-8 for each in outline(surface)]], TOLERANCE)
    assert np.array_equal(found.nets, surface.nets)


def test_spans_that_no_trim_crosses_stay_exact():
    surface = sheet(3, 1.0)
    found = trim(surface, [outline(surface), circle(0.5, 0.5, 0.1)], TOLERANCE)
    assert np.array_equal(
        [net for net, span in zip(found.nets, found.spans) if span != 4], np.delete(surface.nets, 4, 0)
    )


def test_segments_may_come_in_any_order_and_direction_with_small_gaps():
    a, b, c, d = circle(0.5, 0.5, 0.3)
    found = trim(sheet(), [[c, a[::-1], d + np.array([1e-5, 0, 0]), b[::-1]]], TOLERANCE)
    assert area(found.nets) == pytest.approx(np.pi * 0.09, abs=1e-5)
    assert not found.faults


def test_loops_are_clipped_to_the_domain():
    assert area(trim(sheet(2), [circle(0, 0, 0.7, 0.2)], TOLERANCE).nets) == pytest.approx(np.pi * 0.49 / 4)


def test_loops_that_overlap_keep_the_even_odd_inside():
    found = trim(sheet(), [circle(0.4, 0.5, 0.2), circle(0.6, 0.5, 0.2)], TOLERANCE)
    assert area(found.nets) == pytest.approx(0.04 * (2 * np.pi / 3 + np.sqrt(3)))


@pytest.mark.parametrize(
    ("loop", "fault", "expected"),
    [
        (polygon((0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9))[:3], "a loop is open", 0.64),
        (polygon((0.1, 0.1), (0.9, 0.9), (0.9, 0.1), (0.1, 0.9)), "a loop crosses itself", 0.32),
        (polygon((0.1, 0.1), (np.nan, 0.9), (0.9, 0.1)), "a loop is not finite", 1),
        (polygon(*np.random.default_rng(0).random((1000, 2))), "the loops are too intricate to apply", 1),
    ],
)
def test_a_bad_loop_is_a_fault(loop, fault, expected):
    found = trim(sheet(), [loop], TOLERANCE)
    assert found.faults == [fault]
    assert area(found.nets) == pytest.approx(expected)


def test_texture_coordinates_follow():
    found = trim(sheet(2), [circle(0.5, 0.5, 0.3)], TOLERANCE)
    t = np.linspace(0, 1, 5)
    for net, texture in zip(found.nets, compose(parallelogram((1, 0, 0), (2, 0, 0), (0, 2, 0)), found)):
        assert np.allclose(evaluate(texture, t, t), 2 * evaluate(net, t, t) + (1, 0, 0), atol=1e-5)


def test_a_plate_with_a_hole_is_closed():
    x, y, z = np.diag([4, 4, 1.0])
    corner = np.array([-2, -2, 0.0])
    nets = list(revolved([[(1, 0, 1), (1, 1, 1)]]).nets)
    for origin in (corner, corner + z):
        nets += trim(parallelogram(origin, x, y), [circle(0.5, 0.5, 0.25)], 5e-6, outside=True).nets
    nets += [parallelogram(corner + step, side, z).nets[0] for step, side in ((0, x), (y, x), (0, y), (x, y))]
    assert len(nets) <= 32
    assert area(nets) == pytest.approx(48)
    assert is_closed(nets, resolution=4)
    assert is_closed(nets, tolerance=0.005, triangles=True)


def test_a_joint_just_beside_a_knot_line_makes_no_thin_patch():
    found = trim(sheet(2), [circle(0.5, 0.5, 0.15, 0.03)], TOLERANCE)
    assert area(found.nets) == pytest.approx(np.pi * 0.15**2, abs=1e-12)
    assert min(area([net]) for net in found.nets) > 0.05 * area(found.nets)
