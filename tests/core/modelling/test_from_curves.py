"""Surfaces from curves, against closed forms."""

import numpy as np
import pytest
from numpy import pi
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core.modelling import as_curve, extrude_all, nearest_order
from tests.core.modelling.shapes import HOOK, along, blob, circle, enclosed, polyline, samples, solid, spline

XZ = (1, 0, 0), (0, 0, 1)
RING = circle(1, (3, 0, 0), axes=XZ)
HALF = circle(2, start=-pi / 2, axes=XZ)[:2]
SQUARE = polyline((-1, -1), (1, -1), (1, 1), (-1, 1), closed=True)
ELL = polyline((0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4), closed=True)
TURNS = np.arange(12) * pi / 6
KNOT = spline(
    np.column_stack([np.sin(TURNS) + 2 * np.sin(2 * TURNS), np.cos(TURNS) - 2 * np.cos(2 * TURNS), np.sin(3 * TURNS)])
)


def extruded(*curves):
    return extrude_all([as_curve(curve) for curve in curves], (0, 0, 1), cap=True)


SOLIDS = {
    "torus": (lambda: bp.revolve(RING), 6 * pi**2),
    "part of a torus": (lambda: bp.revolve(RING, angle=-2, cap=True), 6 * pi),
    "sphere": (lambda: bp.revolve(HALF), 32 * pi / 3),
    "hemisphere": (lambda: bp.revolve(HALF, angle=pi, cap=True), 16 * pi / 3),
    "frustum": (lambda: bp.revolve(polyline((2, 0, 0), (1, 0, 3)), cap=True), 7 * pi),
    "wedge": (lambda: bp.revolve(polyline((2, 0, 0), (1, 0, 3)), angle=1, cap=True), 3.5),
    "side on the axis": (lambda: bp.revolve(SQUARE, (0, 2, 0), (-1, 5, 0)), 8 * pi),
    "half a ring": (lambda: bp.revolve(RING[:2], cap=True), 3 * pi**2),
    "leaning cylinder": (lambda: bp.extrude(circle(), (1, 2, 3), cap=True), 3 * pi),
    "ell": (lambda: extruded(ELL), 7),
    "thin pipe": (lambda: extruded(circle(), circle(0.95)), pi * (1 - 0.95**2)),
    "plate": (lambda: extruded(SQUARE, circle(0.3, (0.5, 0.5, 0)), circle(0.4, (-0.4, 0, 0), 3)), 4 - pi / 4),
    "hook": (lambda: extruded(HOOK), enclosed(HOOK)),
    "lofted frustum": (lambda: bp.loft([circle(2), circle(1, (0, 0, 3), start=pi / 4)[::-1, ::-1]], cap=True), 7 * pi),
    "swept torus": (lambda: bp.sweep(circle(), circle(3)), 6 * pi**2),
    "picture frame": (lambda: bp.sweep(SQUARE / 4, 2 * SQUARE), 4),
    "mitred pipe": (
        lambda: bp.sweep(circle(), polyline((0, 0, 0), (0, 0, 5), (5, 0, 5), (5, 5, 5)), cap=True),
        15 * pi,
    ),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_volumes(name):
    make, volume = SOLIDS[name]
    assert solid(make()).volume == pytest.approx(volume, 1e-6)


@pytest.mark.parametrize("name", SOLIDS)
def test_step_is_a_valid_solid(name, tmp_path):
    pytest.importorskip("OCP")
    from tests.formats.cad.judge import Opened

    make, volume = SOLIDS[name]
    bp.write(make(), tmp_path / "a.step", unit="mm")
    opened = Opened(tmp_path / "a.step")
    assert opened.valid and opened.counts("SOLID") == (1,)
    assert opened.volume == pytest.approx(volume, 1e-5)


@pytest.mark.parametrize(
    ("name", "count", "degree"),
    [("torus", 16, 2), ("swept torus", 16, 2), ("picture frame", 16, 1), ("thin pipe", 16, 2), ("ell", 10, 1)],
)
def test_few_patches_of_low_degree(name, count, degree):
    surface = SOLIDS[name][0]()
    assert (len(surface), surface.degrees.max()) == (count, degree)


@pytest.mark.parametrize(
    "curves", [[HOOK[::-1, ::-1]], [circle(), circle(0.4, (0.5, 0.1, 0), 3)], [blob(0), blob(9, 5) / 6], [blob(1, 15)]]
)
def test_caps_do_not_fold(curves):
    caps = [patch for patch in extruded(*curves) if np.abs(patch.evaluate(0.5, 0.5)[2]) < 1e-9]
    t = np.linspace(0.001, 0.999, 30)
    signs = np.sign([np.cross(*patch.derivatives(t[:, None], t))[..., 2] for patch in caps])
    assert abs(signs.mean()) == 1
    area = enclosed(curves[0]) - sum(map(enclosed, curves[1:]))
    assert bp.seam_report(bp.Surface(caps)).area == pytest.approx(area, 1e-5)


def test_a_loft_of_equal_circles_is_a_cylinder_however_they_are_drawn():
    sections = [circle(), circle(1, (0, 0, 1), 3, 1)[::-1, ::-1], circle(1, (0, 0, 3), 5, 4)]
    assert_allclose(np.hypot(*samples(bp.loft(sections))[:, :2].T), 1, 1e-3)


@pytest.mark.parametrize("count", [2, 4])
def test_a_loft_is_smooth_and_holds_its_sections(count):
    sections = [blob(1, 5), circle(1, (0, 0, 2), 3), blob(2, 7, 3)[::-1, ::-1], blob(3, 4, 6)][:count]
    surface = bp.loft(sections)
    assert bp.seam_report(surface).largest_angle < np.radians(0.5)
    rows = np.concatenate([patch.evaluate(np.linspace(0, 1, 300), v) for patch in surface for v in (0, 1)])
    points = np.concatenate([along(section, 4) for section in sections])
    assert np.linalg.norm(points[:, None] - rows, axis=2).min(axis=1).max() < 3e-3


@pytest.mark.parametrize("count", [3, 4, 8])
def test_a_closed_loft_goes_round_without_twist(count):
    outward = [np.array([np.cos(a), np.sin(a), 0]) for a in np.arange(count) * 2 * pi / count]
    rings = [circle(1, 4 * x, start=k * pi / 2, axes=(x, (0, 0, (-1) ** k))) for k, x in enumerate(outward)]
    surface = bp.loft(rings, closed=True)
    assert len(surface) == 4 * count and solid(surface).largest_angle < 1e-6
    assert max(np.ptp(patch.evaluate(0.3, np.linspace(0, 1, 5))[:, 2]) for patch in surface) < 1e-9


def test_open_sections_are_turned_to_agree_and_put_in_order():
    lines = [polyline((0, 0), (2, 0)), polyline((2, 3), (0, 3)), polyline((0, 1), (0.5, 1), (2, 1))]
    assert nearest_order([as_curve(line) for line in lines]) == [0, 2, 1]
    assert bp.seam_report(bp.loft([lines[0], lines[2], lines[1]])).area == pytest.approx(6)


def test_a_tube_on_a_knot_closes_and_keeps_its_radius():
    surface = bp.sweep(circle(0.3), KNOT)
    assert solid(surface).largest_angle < np.radians(0.5)
    path, points = along(KNOT, 600), samples(surface, 6)[::9]
    apart = np.array([np.linalg.norm(path - point, axis=1).min() for point in points])
    assert np.abs(apart - 0.3).max() < 1e-4 * np.linalg.norm(np.ptp(path, axis=0))


def test_a_swept_ribbon_does_not_twist():
    """Without twist, every line along the ribbon is parallel to the path."""
    for patch in bp.sweep(polyline((0, 0), (0.2, 0.1)), KNOT[:5]):
        inner, outer = (patch.derivatives(u, np.array([0.0, 1.0]))[1] for u in (0, 1))
        assert np.linalg.norm(np.cross(inner, outer), axis=1).max() < 1e-4 * np.linalg.norm(inner) ** 2


def test_a_path_may_have_handles_of_no_length():
    path = np.array([[(0, 0, 0), (0, 0, 0), (3, 0, 0), (3, 3, 0)], [(3, 3, 0), (3, 3, 0), (3, 6, 2), (3, 6, 2)]])
    solid(bp.sweep(circle(0.1), path, cap=True))


def test_coons_reproduces_a_sum_of_two_curves():
    x, y = np.array([[(0, 0, 0), (1, 0, 2), (2, 0, 1)]]), np.array([[(0, 0, 0), (0, 1, -1), (0, 2, 1), (0, 3, 0)]])
    (patch,) = bp.coons([x, (x + y[0, -1])[:, ::-1], y, y + x[0, -1]])
    assert_allclose(patch.points, x[0, :, None] + y[0], atol=1e-12)


def test_coons_in_three_curves_of_unlike_segments():
    surface = bp.coons([circle(arcs=8)[:2], polyline((0, 0), (0.3, 0), (1, 0)), polyline((0, 1), (0, 0))])
    assert bp.seam_report(surface).area == pytest.approx(pi / 4, 1e-6)


def test_weights_stay_positive():
    sharp = circle()
    sharp[:, 1] *= 30
    solid(bp.loft([circle(), circle(1, (0, 0, 5)), sharp + sharp[..., 3:] * (0, 0, 5.1, 0)], cap=True))
    blunt = circle()
    blunt[:, 1] /= 10
    assert bp.coons(blunt[:, None])[0].points[..., 3].min() > 0


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: bp.revolve("circle"), TypeError, "numbers as the curve"),
        (lambda: bp.revolve(RING, angle="full"), TypeError, "a number as angle"),
        (lambda: bp.loft(3), TypeError, "a list of curves"),
        (lambda: bp.extrude(RING, (0, 1, 0), cap="yes"), TypeError, "True or False"),
        (lambda: bp.revolve(RING[0]), ValueError, "shape"),
        (lambda: bp.revolve(RING[::2]), ValueError, "gap"),
        (lambda: bp.revolve(-RING), ValueError, "positive weights"),
        (lambda: bp.revolve(RING * np.nan), ValueError, "finite"),
        (lambda: bp.revolve(RING, angle=7), ValueError, "full turn"),
        (lambda: bp.revolve(RING, axis=(0, 0, 0)), ValueError, "axis to have a length"),
        (lambda: bp.revolve(polyline((0, 0, 0), (0, 0, 1))), ValueError, "leaves the axis"),
        (lambda: bp.extrude(np.zeros((1, 2, 3)), (0, 0, 1)), ValueError, "single point"),
        (lambda: bp.extrude(SQUARE, (1, 0, 0), cap=True), ValueError, "cap"),
        (lambda: extruded(polyline((0, 0), (2, 2), (2, 0), (0, 1), closed=True)), ValueError, "cross"),
        (lambda: bp.loft([RING]), ValueError, "two sections"),
        (lambda: bp.loft([RING, RING]), ValueError, "same place"),
        (lambda: bp.loft([RING, HALF]), ValueError, "all open or all closed"),
        (lambda: bp.sweep(RING, SQUARE), ValueError, "z = 0"),
        (lambda: bp.sweep(SQUARE, polyline((0, 0), (1, 0), (0.5, 0))), ValueError, "doubles back"),
        (lambda: bp.coons(SQUARE[:3, None]), ValueError, "gap of 2"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_tube_keeps_its_radius_where_one_segment_of_its_path_winds_about():
    path = np.random.default_rng(3).uniform(-4, 4, (1, 8, 3)) + np.arange(8)[:, None] * (1, 0, 0)
    surface, centres = bp.sweep(circle(0.3), path), along(path, 4000)
    assert len(surface) > 4 * 4
    apart = np.array([np.linalg.norm(centres - point, axis=1).min() for point in samples(surface, 4)[::5]])
    assert np.abs(apart - 0.3).max() < 1e-4 * np.linalg.norm(np.ptp(path[0], axis=0))
