"""Faces whose areas, volumes and normals are known from geometry."""

from itertools import pairwise
from math import pi, sqrt, tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core.faces import Edge, Face, Use, patches_of
from bezier_patches.core.geometry import with_bodies
from bezier_patches.core.splines import Cone, Plane, Torus
from bezier_patches.core.trimming import Piecewise
from tests import reference
from tests.core.checks import face_normals, is_consistent

from .shapes import X, Y, Z, can, circle, edge, frame, line, polygon

SQUARE = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)]


def surface_of(*faces):
    found = patches_of(faces)
    assert not found.failures
    return with_bodies(bp.Surface(found.nets), np.zeros(len(found.nets), int))


def assert_solid(surface, volume, within=1e-6):
    mesh = bp.tessellate(surface, 3)
    assert {len(uses) for uses in reference.edge_uses(mesh).values()} == {2}
    assert is_consistent(bp.tessellate(surface, 3, orient=False))
    assert bp.seam_report(surface).volume == pytest.approx(volume, rel=within)


def test_a_cylinder_is_four_exact_patches_wherever_its_circles_start():
    faces = can(circle((0, 0, 0), 1), circle((0, 0, 2), 1, angles=(0.5, 0.5 + tau)))
    found = patches_of(faces)
    side = bp.Surface([net for net, face in zip(found.nets, found.faces, strict=True) if face == 0])
    assert {tuple(each) for each in side.degrees} == {(2, 1)}
    assert_allclose(np.hypot(*bp.tessellate(side, 5).vertices[:, :2].T), 1, 1e-14)
    assert len(patches_of(can(circle((0, 0, 0), 1), circle((0, 0, 2), 1))[:1]).nets) == 4
    assert_solid(surface_of(*faces), 2 * pi)


def test_a_slanted_cut_stays_on_the_cylinder_with_its_normals():
    faces = can(circle((0, 0, 0), 1, angles=(0.4, 0.4 + tau)), circle((0, 0, 2), 1, x=X + Z / 2), slope=0.5)
    assert_solid(surface_of(*faces), 2 * pi)
    mesh = bp.tessellate(surface_of(faces[0]), 6)
    assert_allclose(np.hypot(*mesh.vertices[:, :2].T), 1, 4e-6)
    assert_allclose(mesh.corner_normals, mesh.vertices[mesh.corner_vertices] * (1, 1, 0), 0, 1e-3)


@pytest.mark.parametrize("gap", [1e-5, 1e-4, 1e-2])
def test_faces_weld_at_a_shared_edge_however_far_they_are_from_it(gap):
    faces = can(circle((0, 0, 0), 1), circle((gap, 0, 2 + gap), 1 + gap))
    assert_solid(surface_of(*faces), 2 * pi, within=3 * gap)


@pytest.mark.parametrize("up", [1, -1], ids=["narrowing", "widening"])
@pytest.mark.parametrize(("forward", "directed"), [(True, True), (True, False), (False, False)])
def test_a_cone_reaches_its_apex(up, forward, directed):
    base = circle((0, 0, 0), 1)
    side = Face(Cone(frame(z=up * Z), 1, -up * pi / 4), [[Use(base, forward)]], directed=directed)
    assert_solid(surface_of(side, Face(Plane(frame()), [[Use(base, False)]], forward=False)), pi / 3)


@pytest.mark.parametrize("ways", [(True, True), (False, True), (False, False)])
def test_a_tube_lies_between_its_rings_whichever_way_they_run(ways):
    rings = circle((0, 0, 0), 1), circle((0, 0, 2), 1)
    side, *lids = can(*rings)
    side = side._replace(loops=[[Use(*each)] for each in zip(rings, ways, strict=True)])
    assert_solid(surface_of(side, *lids), 2 * pi)


@pytest.mark.parametrize("miss", [0, 1e-4, -1e-4])
def test_edges_that_just_miss_a_pole_meet_at_it(miss):
    octant = bp.sphere()[0]
    ring, pole = np.unique(octant.evaluate([0, 0, 1, 1], [0, 1, 0, 1]).round(9), axis=0, return_counts=True)
    (a, b), tip = ring[pole == 1], ring[pole == 2][0]
    loop = [circle((0, 0, 0), 1, x, y, (0, pi / 2)) for x, y in ((tip, a), (a, b), (b, tip))]
    loop[0] = Edge(loop[0].segments, tip + miss * (a - b), a)
    loop[2] = Edge(loop[2].segments, b, loop[0].start)
    support = Piecewise(octant.points[None], np.array([0.0, 1]), np.array([0.0, 1]))
    surface = surface_of(Face(support, [[Use(each, True) for each in loop]], directed=False))
    assert len(surface) == 1
    assert reference.area_of(surface) == pytest.approx(pi / 2, rel=1e-3)


@pytest.mark.parametrize("axis", [Z, X, X + Y + Z], ids=["parallel", "through the poles", "oblique"])
@pytest.mark.parametrize("north", [True, False])
def test_a_loops_direction_says_which_half_of_a_sphere_is_kept(axis, north):
    surface = surface_of(Face(Torus(frame(z=axis, x=Y), 0, 2), [[Use(circle((0, 0, 0), 2), north)]]))
    mesh = bp.tessellate(surface, 4)
    assert reference.area_of(surface) == pytest.approx(8 * pi, rel=1e-5)
    assert (mesh.vertices[:, 2] * (1 if north else -1)).min() > -1e-6 * surface.diagonal
    assert_allclose(mesh.corner_normals, mesh.vertices[mesh.corner_vertices] / 2, 0, 1e-3)


def test_a_face_with_no_loop_is_a_whole_sphere_or_torus():
    assert_solid(surface_of(Face(Torus(frame(), 0, 2))), 32 * pi / 3)
    assert_solid(surface_of(Face(Torus(frame(), 3, 1))), 6 * pi**2)


@pytest.mark.parametrize(("short_way", "turn"), [(True, pi / 2), (False, 3 * pi / 2)])
def test_two_rings_of_a_torus_bound_one_bend_or_the_other(short_way, turn):
    loops = [[Use(circle(3 * x, 1, x, Z), way)] for x, way in ((X, not short_way), (Y, short_way))]
    assert reference.area_of(surface_of(Face(Torus(frame(), 3, 1), loops))) == pytest.approx(3 * turn * tau, rel=1e-6)


def test_a_seam_edge_leaves_no_trace():
    bottom, top, seam = circle((0, 0, 0), 1), circle((0, 0, 2), 1), line((1, 0, 0), (1, 0, 2))
    faces = can(bottom, top)
    faces[0] = faces[0]._replace(loops=[[Use(bottom, True), Use(seam, True), Use(top, False), Use(seam, False)]])
    assert_solid(surface_of(*faces), 2 * pi)


@pytest.mark.parametrize("across", [1, 6])
@pytest.mark.parametrize("directed", [True, False])
def test_a_flat_face_with_holes_has_its_area_and_never_folds(across, directed):
    rng, step = np.random.default_rng(across), 4 / across
    radii = step * rng.uniform(0.05, 0.45, (across, across))
    holes = [
        [Use(circle((step * (i + 0.5), step * (j + 0.5), 0), radii[i, j]), not directed and bool(rng.integers(2)))]
        for i, j in np.ndindex(across, across)
    ]
    surface = surface_of(Face(Plane(frame()), [*holes, polygon(*SQUARE)], directed=directed))
    assert reference.area_of(surface) == pytest.approx(16 - pi * (radii**2).sum(), rel=1e-6)
    mesh = bp.tessellate(surface, 8, orient=False)
    assert_allclose(mesh.corner_normals, np.broadcast_to(Z, mesh.corner_normals.shape), 0, 1e-9)
    assert face_normals(mesh)[:, 2].min() > 0


def test_the_cusps_beside_a_fillet_keep_the_faces_normal():
    arc = circle((1, 1, 0), 1, angles=(pi, 1.5 * pi))
    noisy = edge([arc.segments[0] + [(0, 0, 0, 0), (1e-8, -1e-8, 1e-8, 0), (0, 0, 0, 0)]])
    loop = [Use(line((0, 0, 0), noisy.end), True), Use(noisy, False), Use(line(noisy.start, (0, 0, 0)), True)]
    surface = surface_of(Face(Plane(frame()), [loop]))
    assert reference.area_of(surface) == pytest.approx(1 - pi / 4, rel=1e-5)
    assert bp.tessellate(surface, 4, orient=False).corner_normals[:, 2].min() > 0.9999


def test_an_edge_of_many_segments_makes_few_patches():
    x = np.linspace(0, 4, 201)[:, None]
    points, slopes = np.hstack([x, x * (x - 4) / 8, 0 * x]), np.hstack([1 + 0 * x, (x - 2) / 4, 0 * x]) * 0.01
    bow = edge(list(np.stack([points[:-1], points[:-1] + slopes[:-1], points[1:]], axis=1)))
    surface = surface_of(Face(Plane(frame()), [[Use(bow, True), *polygon(*SQUARE)[1:]]]))
    assert len(surface) <= 3
    assert reference.area_of(surface) == pytest.approx(16 + 4 / 3, rel=1e-6)


def _slope(breaks):
    """The plane z = x over 0 to 4, with spans between the breaks."""
    nets = [[[(x, y, x) for y in (0, 4)] for x in breaks[k : k + 2]] for k in range(len(breaks) - 1)]
    return Piecewise(np.array(nets, float), np.array(breaks, float), np.array([0.0, 4.0]))


def test_trims_in_parameters_keep_what_is_inside_an_odd_number_of_them():
    def ring(radius):
        return [each[:, [0, 1, 3]] for each in circle((2, 2, 0), radius).segments]

    surface = surface_of(Face(_slope([0, 1.49, 3, 4]), trims=[ring(0.5), ring(1.8), ring(1)]))
    assert reference.area_of(surface) == pytest.approx(sqrt(2) * pi * (1.8**2 - 1 + 0.25), rel=1e-5)


def test_a_trim_that_crosses_itself_keeps_both_of_its_parts():
    corners = np.array([(0, 0), (3, 3), (3, 1), (0, 4), (0, 0)], float)
    surface = surface_of(Face(_slope([0, 4]), trims=[[corners[k : k + 2] for k in range(4)]]))
    assert reference.area_of(surface) == pytest.approx(sqrt(2) * (4 + 1), rel=1e-5)


def test_a_hairline_span_goes_to_its_neighbour():
    corners = [(x, y, x) for x, y, _ in SQUARE]
    surface = surface_of(Face(_slope([0, 2, 2 + 1e-7, 4]), [polygon(*corners)]))
    assert len(surface) == 2
    assert reference.area_of(surface) == pytest.approx(16 * sqrt(2))


def test_a_solid_that_touches_itself_along_an_edge_stays_a_manifold():
    def cube(shift):
        squares = [
            [np.roll((side, a, b), axis) + shift for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))[:: 2 * side - 1]]
            for axis in range(3)
            for side in (0, 1)
        ]
        return [
            Face(Plane(frame(s[0], np.cross(s[1] - s[0], s[2] - s[1]), s[1] - s[0])), [polygon(*s)]) for s in squares
        ]

    assert_solid(surface_of(*cube((0, 0, 0)), *cube((1, 1, 0))), 2)


@pytest.mark.parametrize(
    ("face", "cause"),
    [
        (Face(Plane(frame())), "no edges"),
        (Face(Plane(frame((0, 0, 3))), [polygon(*SQUARE)]), "lie up to 3 from"),
        (Face(Plane(frame()), [polygon((0, 0, 0), (1, 0, 0))]), "no area"),
        (Face(Plane(frame()), [[Use(Edge([np.full((3, 3), np.nan)], X, Y), True)]]), "no shape"),
    ],
)
def test_a_faulty_face_is_left_out_with_its_cause(face, cause):
    shares = []
    found = patches_of([face, Face(Plane(frame()), [polygon(*SQUARE)])], shares.append)
    assert cause in found.failures[0]
    assert (found.faces.tolist(), shares) == ([1], [0.5, 1])


def test_a_tube_with_many_holes_has_its_area():
    def window(angle, height):
        lower, upper = (circle((0, 0, z), 1, angles=(angle, angle + 0.2)) for z in (height, height + 0.1))
        sides = line(lower.start, upper.start), line(upper.end, lower.end)
        return [Use(sides[0], True), Use(upper, True), Use(sides[1], True), Use(lower, False)]

    side = can(circle((0, 0, 0), 1), circle((0, 0, 2), 1))[0]
    holes = [window(0.31 * i + 0.05 * j, 0.1 + 0.3 * j) for i in range(20) for j in range(6)]
    surface = surface_of(side._replace(loops=[*side.loops, *holes]))
    assert reference.area_of(surface) == pytest.approx(2 * tau - 120 * 0.02, rel=1e-5)
    vertices, faces, _ = reference.counts_of(mesh := bp.tessellate(surface, 1))
    assert vertices - len(mesh.edges) + faces == -120


def test_a_speck_of_a_sphere_is_not_taken_for_all_of_it():
    speck = Face(Torus(frame(), 0, 2), [polygon((2, 0, 0), (2, 1e-6, 0), (2, 0, 1e-6))])
    found = patches_of([speck, Face(Plane(frame()), [polygon(*SQUARE)])])
    assert (found.faces.tolist(), found.failures) == ([1], {})


def test_an_l_is_two_patches_between_its_own_corners():
    corners = [(0, 0, 0), (5, 0, 0), (5, 1, 0), (2, 1, 0), (2, 3, 0), (0, 3, 0)]
    surface = surface_of(Face(Plane(frame()), [polygon(*corners)]))
    assert len(surface) == 2
    assert {tuple(point) for point in bp.tessellate(surface, 1).vertices.round(9)} == set(corners)


@pytest.mark.parametrize("ways", [(True, True), (True, False), (False, True), (False, False)])
def test_a_spline_that_closes_along_v_keeps_the_band_between_its_rings(ways):
    tube = Piecewise(*Cone(frame(), 1).sheet((0, tau), (-1, 4)).swapped())
    rings = [[Use(circle((0, 0, z), 1), way)] for z, way in zip((0, 2), ways, strict=True)]
    assert reference.area_of(surface_of(Face(tube, rings, directed=False))) == pytest.approx(4 * pi)


def test_a_narrow_face_that_is_just_off_its_edges_still_welds_to_its_neighbour():
    width, off = 3e-5, 1e-6
    wide = polygon((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0))
    narrow = [*polygon((1, 0, 0), (1 + width, 0, 0), (1 + width, 1, 0), (1, 1, 0))[:3], Use(wide[1].edge, False)]
    net = np.array([[[(x, y, off) for y in (0, 1)] for x in (1, 1 + width)]])
    support = Piecewise(net, np.array([0.0, 1]), np.array([0.0, 1]))
    surface = surface_of(Face(Plane(frame()), [wide]), Face(support, [narrow]))
    assert reference.shape_of(bp.tessellate(surface, 2)) == (1, 1, 1)
    assert np.abs(surface[-1].evaluate(*np.mgrid[:2, :2].reshape(2, 4))[:, 2]).max() < off / 100


@pytest.mark.parametrize("widths", [(3e-6, 3e-6), (1e-5, 1e-5), (4e-5, 4e-5), (6e-5, 6e-5), (3e-5, 0.1)])
@pytest.mark.parametrize("off", [0, 1e-6])
@pytest.mark.parametrize("is_spline", [True, False])
@pytest.mark.parametrize("count", [2, 3], ids=["at the border", "between two"])
def test_a_face_with_edges_too_short_to_keep_leaves_no_crack_and_no_warning(widths, off, is_spline, count):
    ends = [((0, 0), (0, 1)), ((1, 0), (1, 1)), ((1 + widths[0], 0), (1 + widths[1], 1)), ((2, 0), (2, 1))]
    uprights = [line((*low, 0), (*high, 0)) for low, high in ends[: count + 1]]
    faces = []
    for left, right in pairwise(uprights):
        loop = [line(left.start, right.start), right, line(right.end, left.end), left]
        faces.append(Face(Plane(frame()), [[Use(each, each is not left) for each in loop]]))
    if is_spline:
        net = np.array([[[(*point, off) for point in side] for side in ends[1:3]]])
        faces[1] = faces[1]._replace(support=Piecewise(net, np.array([0.0, 1]), np.array([0.0, 1])))
    surface = surface_of(*faces)
    assert reference.shape_of(bp.tessellate(surface, 2)) == (1, 1, 1)
    assert reference.area_of(surface) == pytest.approx(2 if count == 3 else 1 + sum(widths) / 2, abs=1e-4)


@pytest.mark.parametrize("bowed", range(3))
def test_a_triangles_pole_faces_the_edge_that_bulges_most(bowed):
    corners = np.array([(0, 0, 0), (2, 0, 0), (1, sqrt(3), 0)])
    middles = (corners + np.roll(corners, -1, 0)) / 2
    middles += (middles - corners.mean(axis=0)) * np.where(np.arange(3) == bowed, 0.5, 0.1)[:, None]
    loop = [Use(edge([np.array(each)]), True) for each in zip(corners, middles, np.roll(corners, -1, 0))]
    (patch,) = surface_of(Face(Plane(frame()), [loop]))
    points, counts = np.unique(patch.evaluate([0, 0, 1, 1], [0, 1, 0, 1]).round(9), axis=0, return_counts=True)
    assert_allclose(points[counts == 2], [corners[bowed - 1]], atol=1e-9)
