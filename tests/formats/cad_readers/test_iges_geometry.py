"""IGES curves, surfaces and boundaries, against the areas and places that geometry gives."""

from math import asinh, cos, cosh, pi, sin, sinh, sqrt, tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bezier_patches.core.splines import Cone, Plane, Torus
from bezier_patches.core.trimming import points_at
from tests.formats.cad_readers.iges_text import Iges, area, area_vector, centroid, plain, samples, segments_of

#: Takes the plane z = 0 to y = 0
UPRIGHT = [[1, 0, 0], [0, 0, -1], [0, 1, 0]]
QUARTER = [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
HALF = sqrt(0.5)


@pytest.fixture
def file():
    return Iges()


def closed(file, curve, start, end):
    return file.composite(curve, file.line(end, start))


def turned_ellipse(file):
    """Semi-axes of 3 and 2, turned by 30 degrees about its centre at (1, 2)."""
    axes = np.array([[cos(pi / 6), sin(pi / 6)], [-sin(pi / 6), cos(pi / 6)]])
    form, centre = axes.T @ np.diag([1 / 9, 1 / 4]) @ axes, np.array([1, 2])
    start, end = centre + 3 * axes[0], centre + 2 * axes[1]
    factors = form[0, 0], 2 * form[0, 1], form[1, 1], *(-2 * form @ centre), centre @ form @ centre - 1
    return closed(file, file.add(104, *factors, 0, *start, *end, form=1), start, end)


def hyperbola(file, order):
    start, end = (cosh(1), -sinh(1))[::order], (cosh(1), sinh(1))[::order]
    return closed(file, file.add(104, order, 0, -order, 0, 0, -1, 0, *start, *end, form=2), start, end)


def spline(file, knots, weights, points, within):
    numbers = *knots, *weights, *np.ravel(points), *within
    return file.add(126, len(points) - 1, len(knots) - len(points) - 1, 1, 0, 0, 0, *numbers)


ARC = [0, 0, 0, 1, 1, 1], [1, HALF, 1], [(1, 0, 0), (1, 1, 0), (0, 1, 0)], (0, 1)
#: y = x² for x = t, from an unclamped spline
SQUARES = [-3, -2, -1, 0, 1, 2, 3, 4], [1] * 5, [(k + 0.5, k * (k + 1), 0) for k in range(-2, 3)], (-1, 1)
#: y = x² from 0 to 1 and from 1 to 3, and then the values at the end
CUBIC = 0, 1, 3, *(0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0), *(1, 1, 0, 0, 1, 2, 1, 0, 0, 0, 0, 0), *[0] * 12
ENCLOSED = {
    "circle": (lambda f: f.circle(2, 5, 1), 4 * pi),
    "arc past 0": (lambda f: closed(f, f.add(100, 0, 0, 0, 0, -1, -1, 0), (0, -1), (-1, 0)), 3 * pi / 4 + 0.5),
    "ellipse": (lambda f: f.add(104, 4, 0, 9, 0, 0, -36, 0, 3, 0, 3, 0, form=1), 6 * pi),
    "turned ellipse": (turned_ellipse, 6 * pi / 4 - 3),
    "parabola": (lambda f: closed(f, f.add(104, 1, 0, 0, 0, -1, 0, 0, 2, 4, -1, 1), (2, 4), (-1, 1)), 4.5),
    "parabola along x": (lambda f: closed(f, f.add(104, 0, 0, 1, -1, 0, 0, 0, 1, -1, 4, 2), (1, -1), (4, 2)), 4.5),
    "hyperbola": (lambda f: hyperbola(f, 1), cosh(1) * sinh(1) - 1),
    "hyperbola along y": (lambda f: hyperbola(f, -1), cosh(1) * sinh(1) - 1),
    "pairs": (lambda f: f.add(106, 1, 3, 0, 0, 0, 3, 0, 0, 2, form=63), 3),
    "triples": (lambda f: f.add(106, 2, 4, 0, 0, 0, 3, 0, 0, 0, 2, 0, 0, 0, 0, form=12), 3),
    "cubic": (lambda f: closed(f, f.add(112, 3, 1, 2, 2, *CUBIC), (0, 0), (3, 9)), 4.5),
    "rational": (lambda f: closed(f, spline(f, *ARC), (1, 0), (0, 1)), pi / 4 - 0.5),
    "part of a spline": (lambda f: closed(f, spline(f, *SQUARES), (-1, 1), (1, 1)), 4 / 3),
}


@pytest.mark.parametrize("kind", ENCLOSED)
def test_the_area_inside_a_curve(file, kind):
    curve, expected = ENCLOSED[kind]
    file.add(108, 0, 0, 2, 0, curve(file), form=1)
    assert_allclose(area_vector(file.face()), (0, 0, expected), atol=1e-6)


def test_matrices_apply_from_the_inside_out(file):
    chain = file.matrix(shift=(1, 0, 0), matrix=file.matrix(QUARTER))
    curve = file.composite(file.circle(1, matrix=chain), matrix=file.matrix(shift=(0, 2, 0)))
    plane = file.add(108, 0, 0, 1, 0, curve, form=1, matrix=file.matrix(shift=(0, 0, 5)))
    file.trimmed(plane, 0, matrix=file.matrix(UPRIGHT))
    assert_allclose(centroid(file.face()), (0, -5, 3), atol=1e-6)
    assert_allclose(area_vector(file.face()), (0, -pi, 0), atol=1e-6)


def test_a_spline_surface_keeps_to_its_ranges(file):
    file.quad(ranges=(0.5, 1.25, 0.0, 0.5))
    assert_allclose([*centroid(file.face()), *area_vector(file.face())], [3, 0.5, 0, 0, 0, 2], atol=1e-12)


def test_a_cubic_surface(file):
    """z = u² v, on two by two patches of unequal sizes."""
    breaks_u, breaks_v, numbers = (0, 1, 3), (0, 2, 2.5), []
    for u in breaks_u:
        for v in breaks_v:
            powers = np.zeros((3, 4, 4))  # by coordinate, power of t and power of s
            powers[0, 0, :2], powers[1, :2, 0], powers[2, :2, :3] = (u, 1), (v, 1), np.outer((v, 1), (u * u, 2 * u, 1))
            numbers += powers.ravel().tolist()
    file.add(114, 6, 1, 2, 2, *breaks_u, *breaks_v, *numbers)
    u, v = (uv := np.random.default_rng(0).random((30, 2)) * (3, 2.5)).T
    assert_allclose(points_at(file.face().support, uv), np.c_[u, v, u * u * v], atol=1e-12)


def tube(file, **more):
    """A torus of radii 3 and 1."""
    return file.revolved(file.circle(1, 3, matrix=file.matrix(UPRIGHT)), **more)


def cylinder(file):
    """Of radius 2 and height 5. Its normal is towards the axis."""
    return file.revolved(file.line((2, 0, 0), (2, 0, 5)))


def quarter(file, radius=1, z=0):
    return file.add(100, z, 0, 0, radius, 0, 0, radius)


def axes(file):
    return file.point(0, 0, 0), file.direction(0, 0, 1)


AREAS = {
    "revolved": (tube, 12 * pi**2),
    "partly revolved": (lambda f: tube(f, start=1.0, stop=3.0), 12 * pi),
    "tabulated": (lambda f: f.add(122, quarter(f, 2), 2, 0, 3), 3 * pi),
    "ruled between arcs": (lambda f: f.add(118, quarter(f), quarter(f, 4, 4), 0, 0), pi / 2 * 2.5 * 5),
    "ruled to a point": (lambda f: f.add(118, f.circle(3), f.point(0, 0, 4), 0, 0, form=1), 15 * pi),
    "ruled backward": (lambda f: f.add(118, f.line((0, 0), (2, 0)), f.line((2, 3), (0, 3)), 1, 0), 6),
    "sphere": (lambda f: f.add(196, f.point(1, 2, 3), 2), 16 * pi),
    "torus": (lambda f: f.add(198, *axes(f), 3, 1), 12 * pi**2),
    "scaled sphere": (lambda f: f.add(196, f.point(1, 2, 3), 2, matrix=f.matrix(np.eye(3) / 2)), 4 * pi),
    "offset sphere": (lambda f: f.add(140, -1, 0, 0, 0.5, f.add(196, f.point(0, 0, 0), 2)), 9 * pi),
    "offset cylinder": (lambda f: f.add(140, -1, 0, 0, 1, cylinder(f)), 30 * pi),
    "offset torus": (lambda f: f.add(140, 1, 0, 0, 0.5, tube(f)), 18 * pi**2),
}


@pytest.mark.parametrize("kind", AREAS)
def test_the_area_of_a_whole_surface(file, kind):
    surface, expected = AREAS[kind]
    surface(file)
    assert area(file.face()) == pytest.approx(expected, 1e-7)


def test_a_revolution_turns_anticlockwise_with_the_angle_as_v(file):
    file.revolved(file.line((2, 0, 0), (2, 0, 5)), 0.0, pi / 2)
    assert_allclose(area_vector(file.face()), (-10, -10, 0), atol=1e-9)


@pytest.mark.parametrize("form", [0, 1])
def test_rulings_join_equal_shares(file, form):
    """From a line to a parabola, whose length is not in step with its parameter."""
    parabola = spline(file, [0, 0, 0, 1, 1, 1], [1] * 3, [(0, 0, 1), (0.5, 0, 1), (1, 1, 1)], (0, 1))
    file.add(118, file.line((0, 0), (1, 0)), parabola, 0, 0, form=form)
    x = np.linspace(0, 1, 9)
    lengths = np.array([each * sqrt(1 + 4 * each * each) / 2 + asinh(2 * each) / 4 for each in x])
    shares = x if form else lengths / lengths[-1]
    middles = points_at(file.face().support, np.c_[shares, np.full(9, 0.5)])
    assert_allclose(middles, np.c_[shares + x, x * x, np.ones(9)] / 2, atol=1e-6)


def test_rulings_follow_the_angle_of_an_arc(file):
    file.add(118, file.line((0, 0), (1, 0)), quarter(file, 1, 1), 0, 0, form=1)
    u = np.linspace(0, 1, 12)
    found = points_at(file.face().support, np.c_[u, np.ones(12)])
    assert_allclose(found, np.c_[np.cos(u * pi / 2), np.sin(u * pi / 2), np.ones(12)], atol=1e-8)


def test_analytic_supports_keep_their_kind(file):
    origin, z = axes(file)
    rings = [(0, file.circle(2)), (0, file.circle(2, z=1))]
    file.trimmed(file.add(190, origin, z), rings[0])
    file.trimmed(file.add(192, origin, z, 2), *rings)
    file.trimmed(file.add(194, origin, z, 2, 45, file.direction(0, 1, 0), form=1), rings[0])
    file.trimmed(file.add(198, origin, z, 3, 1), rings[0])
    plane, tube, cone, torus = (entry.face for entry in file.entries())
    assert [type(face.support) for face in (plane, tube, cone, torus)] == [Plane, Cone, Cone, Torus]
    assert (tube.support[1:], cone.support[1:], torus.support[1:]) == ((2, 0), (2, pi / 4), (3, 1))
    assert_allclose(cone.support.frame.axes[0], (0, 1, 0))
    assert (len(tube.loops), tube.directed) == (2, False)


def test_an_analytic_surface_has_degrees_as_its_parameters(file):
    surface = file.add(192, *axes(file), 2, file.direction(1, 0, 0), form=1)
    file.trimmed(surface, (file.rectangle(0, 1, 90, 4), 0), (file.polygon((10, 2), (55, 2), (55, 3)), 0))
    assert area(file.face()) == pytest.approx(3 * pi - pi / 4, 1e-6)
    assert samples(file.face())[0].min() > 0


@pytest.mark.parametrize("turns", [0, -1])
def test_trims_in_angles(file, turns):
    """A triangle in the parameters of a torus, whose area is the integral of (3 + cos u) (u - 0.5) from 0.5 to 2.5."""
    file.trimmed(tube(file), (file.polygon(*[(u, v + turns * tau) for u, v in [(0.5, 1), (2.5, 1), (2.5, 3)]]), 0))
    assert area(file.face()) == pytest.approx(6 + 2 * sin(2.5) + cos(2.5) - cos(0.5), 1e-6)


def test_a_tabulated_surface_has_the_unit_square(file):
    file.trimmed(file.add(122, file.circle(2), 2, 0, 3), (file.polygon((0.1, 0), (0.6, 0), (0.6, 1)), 0))
    assert area(file.face()) == pytest.approx(3 * pi, 1e-6)


@pytest.mark.parametrize(("right", "agrees"), [(0.75, True), (0.7, False), (3, False)])
def test_curves_in_space_win_if_the_two_disagree(file, right, agrees):
    file.trimmed(file.quad(), (file.rectangle(0.25, 0.25, right, 0.75), file.rectangle(1, 0.5, 3, 1.5)))
    face = file.face()
    assert (bool(face.trims), bool(face.loops)) == (agrees, not agrees)
    assert area(face) == pytest.approx(2)


@pytest.mark.parametrize("in_space", [False, True])
def test_holes_alone_keep_the_outline(file, in_space):
    file.trimmed(file.quad(), 0, (0, file.circle(0.5, 1, 1)) if in_space else (file.circle(0.25, 0.5, 0.5), 0))
    assert area(file.face()) == pytest.approx(8 - pi / (4 if in_space else 2), 1e-6)


def test_the_outline_of_a_cone_has_one_seam_and_no_tip(file):
    file.trimmed(file.revolved(file.line((0, 0, 2), (2, 0, 0))), 0, (0, file.circle(1, z=1)))
    seam, base, again = file.face().loops[0]
    assert (seam.edge, seam.forward, len(base.edge.segments)) == (again.edge, not again.forward, 4)


def test_curves_are_put_end_to_end(file):
    a, b, c, d = (1, 0), (3, 0), (3, 1), (1, 1)
    file.trimmed(file.quad(), (0, file.composite(file.line(b, a), file.line(c, d), file.line(c, b), file.line(d, a))))
    ends = np.array([plain(segment) for segment in segments_of(file.face().loops[0])])
    assert len(ends) == 4
    assert_allclose(ends[:, 1], np.roll(ends[:, 0], -1, axis=0))


def test_rings_without_a_seam_are_two_loops_in_space(file):
    lines = file.composite(file.line((0.2, 0), (0.2, tau)), file.line((0.8, tau), (0.8, 0)))
    file.trimmed(cylinder(file), (lines, file.composite(file.circle(2, z=1), file.circle(2, z=4))))
    face = file.face()
    assert face.trims
    assert area(face) == pytest.approx(12 * pi, 1e-6)
    other = Iges()
    other.trimmed(cylinder(other), (0, other.composite(other.circle(2, z=1), other.circle(2, z=4))))
    assert [len(loop) for loop in other.face().loops] == [1, 1]


@pytest.mark.parametrize("with_parameters", [0, 1])
def test_a_bounded_surface(file, with_parameters):
    surface, corners, curves = file.quad(), np.array([(0, 0), (1, 0), (0.5, 1)]), []
    for start, end, sense in zip(corners, np.roll(corners, -1, axis=0), (1, -1, 1), strict=True):
        curves += [file.line(*(start * (4, 2), end * (4, 2))[::sense]), 1 if sense > 0 else 2, with_parameters]
        curves += [file.line(start, end)] * with_parameters
    file.add(143, with_parameters, surface, 1, file.add(141, with_parameters, 0, surface, 3, *curves))
    assert bool(file.face().trims) == with_parameters
    assert area(file.face()) == pytest.approx(4)


def test_a_plane_with_holes(file):
    outer, hole = (file.add(108, 0, 0, 1, 0, file.circle(radius), form=form) for radius, form in [(2, 1), (1, -1)])
    file.add(402, 1, 1, outer, hole, form=9)
    assert area(file.face()) == pytest.approx(3 * pi, 1e-6)


FAULTS = {
    "free-form": lambda f: f.add(140, 0, 0, 1, 1, f.quad([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 1)])),
    "a pointer": lambda f: f.add(144, 999, 0, 0, 0),
    "positive weights": lambda f: f.revolved(spline(f, ARC[0], [1, -1, 1], *ARC[2:])),
    "a number": lambda f: f.revolved(f.add(110, 0, 0, b"1.2.3", 1, 1, 1)),
    "type 130": lambda f: f.revolved(f.add(130, 1)),
    "closes": lambda f: f.trimmed(f.quad(), (0, quarter(f))),
    "no end": lambda f: f.trimmed(f.add(190, *axes(f)), 0),
    "float32": lambda f: f.revolved(f.line((1e50, 0), (1, 1))),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_faulty_face_gives_its_reason_and_spares_the_rest(file, cause):
    pointer = FAULTS[cause](file)
    file.quad()
    bad, good = file.entries()
    assert cause in bad.face
    assert bad.label == f"entity {pointer}"
    assert file.text().splitlines()[bad.line - 1][64:73] == f"{pointer:8}P"
    assert area(good.face) == pytest.approx(8)


def test_a_surface_ruled_between_a_line_and_a_polyline_is_exactly_bilinear(file):
    bent = file.composite(file.line((0, 3, 0), (1, 3, 1)), file.line((1, 3, 1), (2, 3, 0)))
    file.add(118, file.line((0, 0), (2, 0)), bent, 0, 0)
    rulings = np.array([[(0, 0, 0), (0, 3, 0)], [(1, 0, 0), (1, 3, 1)], [(2, 0, 0), (2, 3, 0)]])
    assert_allclose(file.face().support.nets, [rulings[:2], rulings[1:]], atol=1e-14)


@pytest.mark.parametrize("scale", [0.01, 100.0])
@pytest.mark.parametrize(("right", "kept"), [(1.01, True), (1.5, False)])
def test_how_far_a_trim_may_leave_the_domain_does_not_depend_on_its_units(file, scale, right, kept):
    trim = file.rectangle(*(scale * np.array([0.25, 0.25, right, 0.75])).tolist())
    knots, corners = [0.0, 0.0, scale, scale] * 2, [0, 0, 0, 4, 0, 0, 0, 2, 0, 4, 2, 0]
    quad = file.add(128, 1, 1, 1, 1, 0, 0, 1, 0, 0, *knots, *[1.0] * 4, *corners, *[0.0, scale] * 2)
    file.trimmed(quad, (trim, file.rectangle(1, 0.5, 4, 1.5)))
    assert bool(file.face().trims) == kept


def test_a_surface_of_unequal_arcs_is_trimmed_by_its_curves_in_space(file):
    """Its parameters cannot be redrawn as one angle."""
    arcs = file.composite(quarter(file), file.add(100, 0, 0, 0, 0, 1, -HALF, HALF))
    rings = quarter(file), file.line((0, 1, 0), (0, 1, 3)), quarter(file, 1, 3), file.line((1, 0, 3), (1, 0, 0))
    file.trimmed(file.add(122, arcs, 1, 0, 3), (file.rectangle(0, 0, 2 / 3, 1), file.composite(*rings)))
    face = file.face()
    assert (bool(face.trims), area(face)) == (False, pytest.approx(1.5 * pi, 1e-6))
