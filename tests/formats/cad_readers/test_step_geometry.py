"""STEP's curves and surfaces, against their formulas."""

from math import cos, cosh, pi, sin, sinh, sqrt

import numpy as np
import pytest

from bezier_patches.core.splines import Cone, Extrusion, Plane, Torus
from bezier_patches.core.trimming import Piecewise, domain, points_at

from . import step_texts as s

CORNERS = [(0, 0, 0), (1, 2, 0), (3, 2, 0), (4, 0, 0), (6, 2, 0)]
POINTS = s.listed(s.point(*each) for each in CORNERS)
CYLINDER = f"{{CYLINDRICAL_SURFACE('',{s.axes()},2.)}}"
SPHERE = f"{{SPHERICAL_SURFACE('',{s.axes()},2.)}}"
UPRIGHT = (0, -1, 0), (1, 0, 0)


def along(curve, start, end, forward=True, **units):
    """Points of the edge that a curve makes."""
    face = s.face_of(s.face(s.PLANE, s.bound(s.edge(curve, start, end, forward))), **units)
    points = s.outline(face.loops[0])
    assert points[[0, -1]] == pytest.approx(np.array([start, end]), abs=1e-6)
    return points


def length(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def pcurve(surface, path):
    return f"{{PCURVE('',{surface},{{DEFINITIONAL_REPRESENTATION('',({path}),$)}})}}"


def composite(*pieces, kind="COMPOSITE_CURVE"):
    segments = (f"{{COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,{s.flag(sense)},{curve})}}" for curve, sense in pieces)
    return f"{{{kind}('',{s.listed(segments)},.F.)}}"


@pytest.mark.parametrize(
    ("curve", "forward", "turns"),
    [
        (s.circle(2), True, 0.25),
        (s.circle(2), False, 0.75),
        (s.circle(2, (0, 0, 0), (0, 0, -1)), True, 0.75),
        (s.trimmed(s.circle(2), 0, pi / 2, False), True, 0.75),
        (f"{{SEAM_CURVE('',{s.circle(2)},(),.PCURVE_S1.)}}", True, 0.25),
        (pcurve(CYLINDER, s.line((0, 0), (1, 0))), True, 0.25),
        (f"{{SURFACE_CURVE('',$,({pcurve(SPHERE, s.line((1, 0), (1, 0)))}),.PCURVE_S1.)}}", False, 0.75),
    ],
)
def test_an_arc_goes_the_way_that_its_flags_say(curve, forward, turns):
    points = along(curve, (2, 0, 0), (0, 2, 0), forward)
    assert np.linalg.norm(points, axis=1) == pytest.approx(2)
    assert length(points) == pytest.approx(4 * pi * turns, rel=1e-3)


def test_conics_keep_to_their_equations():
    x, y, _ = along(f"{{ELLIPSE('',{s.axes()},3.,2.)}}", (0, 2, 0), (0, 2, 0)).T
    assert (x / 3) ** 2 + (y / 2) ** 2 == pytest.approx(1)
    assert (x.min(), x.max()) == pytest.approx((-3, 3))
    ends = [(3 * cosh(t) + 1, 2 * sinh(t), 0) for t in (2, -1)]
    x, y, _ = along(f"{{HYPERBOLA('',{s.axes((1, 0, 0))},3.,2.)}}", *ends, False).T
    assert ((x - 1) / 3) ** 2 - (y / 2) ** 2 == pytest.approx(1)
    x, y, _ = along(f"{{PARABOLA('',{s.axes()},2.)}}", (2, -4, 0), (8, 8, 0)).T
    assert y**2 == pytest.approx(8 * x)


def test_a_polyline_and_a_composite_curve_are_cut_at_the_vertices():
    assert length(along(f"{{POLYLINE('',{POINTS})}}", (2, 2, 0), (5, 1, 0))) == pytest.approx(1 + sqrt(5) + sqrt(2))
    joined = composite((s.trimmed(s.line((2, 0, 0), (0, -1, 0)), 0, 3), False), (s.trimmed(s.circle(2), 0, 180), True))
    assert length(along(joined, (2, -1, 0), (0, 2, 0), angle=s.DEGREE)) == pytest.approx(1 + pi, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "repeats", "knots", "ends"),
    [
        ("BEZIER_CURVE", (3, 2, 3), (0, 1, 2), (CORNERS[0], CORNERS[4])),
        ("QUASI_UNIFORM_CURVE", (3, 1, 1, 3), (0, 1, 2, 3), (CORNERS[0], CORNERS[4])),
        ("UNIFORM_CURVE", [1] * 8, range(8), ((0.5, 1, 0), (5, 1, 0))),
    ],
)
def test_knots_that_are_implied(kind, repeats, knots, ends):
    start = f"'',2,{POINTS},.UNSPECIFIED.,.F.,.F."
    stated = f"{{B_SPLINE_CURVE_WITH_KNOTS({start},{s.listed(repeats)},{s.listed(knots)},.UNSPECIFIED.)}}"
    assert along(f"{{{kind}({start})}}", *ends) == pytest.approx(along(stated, *ends))


@pytest.mark.parametrize(("first", "last", "turns"), [(0, 6.28319, 1), (0, 0, 1), (3 * pi / 2, 0, 0.25), (-pi, 0, 0.5)])
def test_a_trimmed_circle_may_pass_its_start(first, last, turns):
    joined = composite(
        (s.trimmed(s.circle(1), first, last), True), (s.trimmed(s.line((1, 0, 0), (0, 0, 1)), 0, 1), True)
    )
    assert length(along(joined, (cos(first), sin(first), 0), (1, 0, 1))) == pytest.approx(2 * pi * turns + 1, rel=1e-3)


def test_a_pcurve_on_a_cylinder_is_a_helix():
    x, y, z = along(pcurve(CYLINDER, s.line((0, 0), (90, 1))), (2, 0, 0), (-2, 0, 6), angle=s.DEGREE).T
    assert np.array([x, y]) == pytest.approx(2 * np.array([np.cos(z * pi / 2), np.sin(z * pi / 2)]), abs=1e-6)


def normal_at(face, point):
    """The unit normal of a face where its support passes through a point."""
    support, point = face.support, np.array(point, float)
    if isinstance(support, Extrusion):
        u, (low, high) = support.extent(point[None])
        support = Piecewise(*support.sheet(u, (low - 1, high + 1)))
    if isinstance(support, Piecewise):
        least, most = low, high = domain(support)
        for _ in range(8):
            grid = low + (high - low) * np.indices((41, 41)).reshape(2, -1).T / 40
            uv = grid[np.linalg.norm(points_at(support, grid) - point, axis=1).argmin()]
            low, high = np.maximum(uv - (high - low) / 10, least), np.minimum(uv + (high - low) / 10, most)
        here, a, b = points_at(support, uv + 1e-6 * np.eye(3, 2, -1))
        gap, normal = np.linalg.norm(here - point), np.cross(a - here, b - here)
    else:
        x, y, z = support.frame.local(point)
        radius, up = np.hypot(x, y), np.array([0, 0, 1.0])
        out = np.array([x, y, 0]) / radius
        if isinstance(support, Plane):
            gap, normal = z, up
        elif isinstance(support, Cone):
            gap, normal = radius - support.radius - z * np.tan(support.angle), out - up * np.tan(support.angle)
        else:
            tubes = [(radius - major) * out + z * up for major in (support.major, -support.major)]
            normal = min(tubes, key=lambda each: abs(np.linalg.norm(each) - support.minor))
            gap = np.linalg.norm(normal) - support.minor
        normal = normal @ support.frame.axes
    assert gap == pytest.approx(0, abs=1e-5)
    return normal / np.linalg.norm(normal) * (1 if face.forward else -1)


def revolved(curve):
    return f"{{SURFACE_OF_REVOLUTION('',{curve},{{AXIS1_PLACEMENT('',{s.point(0, 0, -4)},{s.direction(0, 0, 1)})}})}}"


def extruded(curve, *vector):
    return f"{{SURFACE_OF_LINEAR_EXTRUSION('',{curve},{s.vector(*vector)})}}"


def offset(surface, distance):
    return f"{{OFFSET_SURFACE('',{surface},{distance},.F.)}}"


def torus(major, minor, outer=None):
    start = f"TOROIDAL_SURFACE('',{s.axes()},{major},{minor}"
    return f"{{{start})}}" if outer is None else f"{{DEGENERATE_{start},{s.flag(outer)})}}"


def rectangle(surface, *bounds, senses=".T.,.T."):
    return f"{{RECTANGULAR_TRIMMED_SURFACE('',{surface},{s.listed(bounds)[1:-1]},{senses})}}"


CONE = f"{{CONICAL_SURFACE('',{s.axes()},1.,{pi / 4})}}"
#: Each normal is along the product of the derivatives of the standard's formula.
SURFACES = [
    (CYLINDER, Cone, (2, 0, 1), (1, 0, 0)),
    (CONE, Cone, (2, 0, 1), (1, 0, -1)),
    (CONE, Cone, (2, 0, -3), (1, 0, 1)),
    (SPHERE, Torus, (1.2, 0, 1.6), (3, 0, 4)),
    (torus(9, 5), Torus, (6, 0, 4), (-3, 0, 4)),
    (torus(-9, 5), Torus, (6, 0, 4), (3, 0, -4)),
    (torus(2, 5), Torus, (5, 0, 4), (3, 0, 4)),
    (torus(2, 5), Torus, (1, 0, 4), (-3, 0, -4)),
    (torus(-2, 5), Torus, (1, 0, 4), (3, 0, 4)),
    (torus(2, 5, False), Torus, (1, 0, 4), (3, 0, 4)),
    (revolved(s.line((0, 2, 0), (0, 0, -1))), Cone, (2, 0, 1), (-1, 0, 0)),
    (revolved(s.line((0, 0, -1), (1, 0, 1))), Cone, (2, 0, 1), (1, 0, -1)),
    (revolved(s.line((1, 0, 1), (1, 0, 0))), Plane, (2, 0, 1), (0, 0, -1)),
    (revolved(s.trimmed(s.line((1, 0, 1), (1, 0, 0)), 0, 3, False)), Plane, (2, 0, 1), (0, 0, 1)),
    (revolved(s.line((3, 0, 0), (0, 1, 1))), Piecewise, (0, 5, 4), (0, 5, -4)),
    (revolved(s.circle(5, (9, 0, 0), *UPRIGHT)), Torus, (6, 0, 4), (-3, 0, 4)),
    (revolved(s.circle(5, (9, 0, 0), (0, 1, 0))), Torus, (6, 0, 4), (3, 0, -4)),
    (revolved(s.trimmed(s.circle(5, (0, 0, 0), *UPRIGHT), pi / 2, 3 * pi / 2)), Torus, (3, 0, 4), (-3, 0, -4)),
    (revolved(f"{{ELLIPSE('',{s.axes((9, 0, 0), *UPRIGHT)},2.,1.)}}"), Piecewise, (0, 9, 1), (0, 0, 1)),
    (revolved(f"{{PARABOLA('',{s.axes((0, 0, 0), (0, 1, 0), (0, 0, 1))},1.)}}"), Piecewise, (0, 2, 1), (0, 1, -1)),
    (extruded(s.line((0, 0, 1), (0, 1, 0)), 1, 1, 0), Plane, (2, 0, 1), (0, 0, -1)),
    (extruded(s.circle(2), 0, 0, -3), Cone, (2, 0, 1), (-1, 0, 0)),
    (extruded(s.circle(2), 1, 0, 1), Extrusion, (-1, 0, 1), (-1, 0, 1)),
    (extruded(f"{{PARABOLA('',{s.axes()},1.)}}", 0, 0, 1), Extrusion, (1, 2, 1), (1, -1, 0)),
    (offset(s.PLANE, 1), Plane, (2, 0, 1), (0, 0, 1)),
    (offset(CONE, sqrt(2)), Cone, (3, 0, 0), (1, 0, -1)),
    (offset(torus(9, 6), -1), Torus, (6, 0, 4), (-3, 0, 4)),
    (offset(extruded(s.circle(3), 0, 0, -1), 1), Cone, (2, 0, 1), (-1, 0, 0)),
    (rectangle(CYLINDER, 0, 3, 2, 0, senses=".T.,.F."), Cone, (2, 0, 1), (-1, 0, 0)),
]


def ring(surface, point, forward=True):
    """A face whose edge is the circle about z through a point."""
    curve = s.circle(np.hypot(*point[:2]), (0, 0, point[2]))
    return s.face(surface, s.bound(s.edge(curve, point, point)), forward=forward)


@pytest.mark.parametrize(("surface", "kind", "point", "normal"), SURFACES, ids=range(len(SURFACES)))
def test_a_face_points_as_its_surface_and_flag_say(surface, kind, point, normal):
    for sign in (1, -1):
        face = s.face_of(ring(surface, point, sign > 0))
        assert type(face.support) is kind
        assert normal_at(face, point) == pytest.approx(sign * np.array(normal) / np.linalg.norm(normal), abs=1e-3)


def test_a_cone_has_its_angle_in_the_unit_of_its_context():
    face = s.face_of(ring(f"{{CONICAL_SURFACE('',{s.axes()},1.,45.)}}", (2, 0, 1)), angle=s.DEGREE)
    assert face.support.angle == pytest.approx(pi / 4)


def grid_of(face):
    low, high = domain(face.support)
    return points_at(face.support, low + (high - low) * np.indices((9, 9)).reshape(2, -1).T / 8)


ROWS = s.listed(s.listed(s.point(x, y, z) for z in (0, 3)) for x, y in ((2, 0), (2, 2), (0, 2)))
QUARTER = (
    f"{{(BEZIER_SURFACE() BOUNDED_SURFACE() B_SPLINE_SURFACE(2,1,{ROWS},.UNSPECIFIED.,.F.,.F.,.F.) "
    f"RATIONAL_B_SPLINE_SURFACE(((1.,1.),({cos(pi / 4)},{sin(pi / 4)}),(1.,1.))) REPRESENTATION_ITEM('') SURFACE())}}"
)
BARE = [
    QUARTER,
    rectangle(CYLINDER, 360, 90, 0, 3),
    rectangle(CYLINDER, 90, 0, 3, 0, senses=".F.,.F."),
    rectangle(extruded(s.circle(2), 0, 0, 2), 0, 90, 0, 1.5),
    rectangle(revolved(s.line((2, 0, 0), (0, 0, 1))), 0, 90, 0, 3),
]


@pytest.mark.parametrize("surface", BARE, ids=range(len(BARE)))
def test_a_bare_quarter_of_a_cylinder(surface):
    face = s.face_of(surface, angle=s.DEGREE)
    points = grid_of(face)
    assert np.hypot(*points.T[:2]) == pytest.approx(2)
    assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx([0, 0, 0, 2, 2, 3])
    assert normal_at(face, (1.2, 1.6, 1)) == pytest.approx([0.6, 0.8, 0], abs=1e-3)


@pytest.mark.parametrize(("outer", "widest", "highest"), [(True, 8, 5), (False, 2, 4)])
def test_a_degenerate_torus_without_edges_is_the_chosen_part(outer, widest, highest):
    face = s.face_of(s.face(torus(3, 5, outer)))
    assert grid_of(face).max(axis=0) == pytest.approx([widest, widest, highest], rel=0.01)
    assert normal_at(face, (0, widest, 0)) == pytest.approx([0, 1, 0], abs=1e-3)


@pytest.mark.parametrize(("implicit", "areas"), [(False, [pi]), (True, [36, pi])])
def test_a_curve_bounded_surface(implicit, areas):
    boundary = composite((pcurve(s.PLANE, s.circle(1)), True), kind="BOUNDARY_CURVE")
    basis = rectangle(s.PLANE, -3, 3, -3, 3)
    face = s.face_of(f"{{CURVE_BOUNDED_SURFACE('',{basis},({boundary}),{s.flag(implicit)})}}")
    assert not face.directed
    assert [s.vector_area(face._replace(loops=[loop]))[2] for loop in face.loops] == pytest.approx(areas, rel=1e-3)


@pytest.mark.parametrize(
    ("surface", "cause"),
    [
        (offset(QUARTER, 1), "not exact"),
        (offset(SPHERE, -2), "positive radius"),
        (f"{{CYLINDRICAL_SURFACE('',{s.axes()},0.)}}", "positive radius"),
        ("{DUPIN_CYCLIDE_SURFACE('')}", "found DUPIN_CYCLIDE_SURFACE"),
        ("#999", "an entity that the file has"),
        (QUARTER.replace("(1.,1.)", "(1.,-1.)"), "positive weight"),
        (QUARTER.replace("SURFACE(2,1", "SURFACE(3,1"), "a degree"),
        (s.PLANE, "no end"),
    ],
    ids=range(8),
)
def test_a_face_that_cannot_be_converted_gives_its_reason_and_spares_the_others(surface, cause):
    bad, good = s.entries(s.model_of(s.sheet(s.face(surface), s.TRIANGLE)))
    assert cause in bad.face
    assert s.vector_area(good.face) == pytest.approx([0, 0, 0.5])
