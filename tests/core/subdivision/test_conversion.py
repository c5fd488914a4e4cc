"""Converted meshes against mathematics, and against a plain Catmull-Clark subdivision."""

from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core.subdivision import MeshError, convert, texture_for
from tests import reference
from tests.control_meshes import cube, grid, prism, star
from tests.subdivided import SQUARE, distances, frames, quintic_nets


def _subdivided(points, faces, places):
    """One step on a closed, smooth mesh. A face's place is its polygon, its sub-quad and its corners' (u, v)."""
    centres = [points[face].mean(axis=0) for face in faces]
    at_edge, at_vertex = defaultdict(list), defaultdict(list)
    for face, centre in zip(faces, centres):
        for a, b in zip(face, face[1:] + face[:1]):
            at_edge[frozenset((a, b))].append(points[a] + centre)
            at_vertex[a].append(points[b] + centre)
    moved = [
        ((len(at_vertex[k]) - 2) * p + np.mean(at_vertex[k], axis=0)) / len(at_vertex[k]) for k, p in enumerate(points)
    ]
    number = {edge: len(points) + len(faces) + k for k, edge in enumerate(at_edge)}
    quads, finer = [], []
    for f, (face, (polygon, corner, uv)) in enumerate(zip(faces, places)):
        for k, vertex in enumerate(face):
            after, before = (number[frozenset((vertex, face[(k + step) % len(face)]))] for step in (1, -1))
            quads.append([vertex, after, len(points) + f, before])
            finer.append(
                (polygon, corner, (uv[k % 4] + np.roll(uv, -k, 0)) / 2) if len(face) == 4 else (polygon, k, uv)
            )
    return np.array([*moved, *centres, *(sum(ends) / 4 for ends in at_edge.values())]), quads, finer


def _limit(mesh):
    points, faces, places = mesh["vertices"], mesh["faces"], [(k, -1, SQUARE) for k in range(len(mesh["faces"]))]
    for _ in range(3):
        points, faces, places = _subdivided(points, faces, places)
    quads, total = np.array(faces), np.zeros_like(points)
    np.add.at(total, quads, 4 * points[np.roll(quads, -1, 1)] + points[np.roll(quads, -2, 1)])
    n = np.bincount(quads.ravel())[:, None]
    polygons, corners, uv = map(np.array, zip(*places))
    return (
        polygons.repeat(4),
        corners.repeat(4),
        uv.reshape(-1, 2),
        ((n * n * points + total) / (n * (n + 5)))[quads.ravel()],
    )


def _two_edges():
    """A cube with a vertex of two edges on a diagonal of one face."""
    mesh = cube()
    faces = [[0, 1, 3, 8], [0, 8, 3, 2], *mesh["faces"][1:]]
    return {"vertices": np.concatenate([mesh["vertices"], [(-1.3, 0.1, 0)]]), "faces": faces}


CLOSED = {"cube": cube(), "3 sides": prism(3), "7 sides": prism(7), "two edges": _two_edges()}


@pytest.mark.parametrize("tolerance", [3e-2, 1e-4])
@pytest.mark.parametrize("name", CLOSED)
def test_patches_are_within_the_deviation_and_smooth(name, tolerance):
    conversion = convert(**CLOSED[name], tolerance=tolerance)
    errors, exact = distances(conversion, *_limit(CLOSED[name]))
    assert errors[exact].max(initial=0) < 1e-12
    assert errors.max() <= conversion.deviation == conversion.surface.deviation <= tolerance
    report = bp.seam_report(conversion.surface)
    assert np.degrees(report.largest_angle) < 1e-3
    assert report.volume > 0


@pytest.mark.parametrize("options", [{"resolution": 3}, {"tolerance": 0.01, "triangles": True}])
@pytest.mark.parametrize("crease", [0.35, 0.99, 1])
def test_closed_meshes_stay_closed(crease, options):
    mesh = cube(edge_creases=[(0, 1, crease), (1, 3, crease), (1, 5, crease)], vertex_creases={6: crease})
    uses = reference.edge_uses(bp.tessellate(bp.from_subdivision(**mesh), **options))
    assert {len(faces) for faces in uses.values()} == {2}


@pytest.mark.parametrize("edges", [3, 5, 6, 12, 64])
def test_caps_are_smooth_and_do_not_fold(edges):
    surface = bp.from_subdivision(**star(edges, rings=2))
    assert np.degrees(bp.seam_report(surface).largest_angle) < 1e-3
    for uv in ((0.02, 0.02), (0.1, 0.6), (0.5, 0.5)):
        _, du, dv = frames(quintic_nets(surface), np.tile(uv, (len(surface), 1)))
        assert (np.cross(du, dv)[:, 2] > 0).all()


def test_only_the_crease_is_sharp_at_a_dart():
    conversion = convert(**grid(edge_creases={(11, 12): 1}))
    sharp = [seam for seam in bp.seam_report(conversion.surface).seams if np.degrees(seam.angle) > 1e-3]
    assert {int(conversion.faces[side.patch]) for seam in sharp for side in seam.sides} == {5, 9}


def test_a_regular_mesh_is_one_bicubic_a_quad():
    surface = bp.from_subdivision(**grid(), preserve_corners=True)
    assert surface.degrees.tolist() == [[3, 3]] * 16
    assert surface.deviation == 0
    assert bp.sphere().deviation is None


def test_a_fully_creased_cube_is_the_cube():
    edges = {(a, b): 1 for face in cube()["faces"] for a, b in zip(face, face[1:] + face[:1])}
    surface = bp.from_subdivision(**cube(edge_creases=edges))
    assert len(surface) == 6
    assert bp.seam_report(surface).volume == pytest.approx(8)


def test_rectangles_tile_the_polygons_in_order():
    shares = []
    _, _, faces, corners, rectangles = convert(**prism(5, edge_creases={(0, 1): 0.5}), progress=shares.append)
    assert (np.diff(faces) >= 0).all()
    assert ((corners < 0) == (faces < 5)).all()
    assert_allclose(np.bincount(faces, np.diff(rectangles, axis=1).prod(axis=2)[:, 0]), [1] * 5 + [5] * 2)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e6)])
def test_size_and_place_do_not_matter(scale, shift):
    moved = bp.from_subdivision(cube()["vertices"] * scale + shift, cube()["faces"])
    assert_allclose((quintic_nets(moved) - shift) / scale, quintic_nets(bp.from_subdivision(**cube())), atol=1e-6)


def test_loose_vertices_and_edges_are_ignored():
    vertices = np.concatenate([cube()["vertices"], [(np.nan, 0, 0), (99, 0, 0)]])
    assert len(bp.from_subdivision(vertices, cube()["faces"], {(0, 9): 1})) == len(bp.from_subdivision(**cube()))


def test_a_tolerance_out_of_reach_is_a_warning():
    assert "did not reach the tolerance" in bp.from_subdivision(**cube(), tolerance=1e-14).warnings[0]


def test_a_uv_map_of_x_and_y_follows_the_surface():
    mesh = grid(preserve_corners=True, edge_creases={(11, 12): 0.4})
    conversion = convert(**mesh)
    texture = texture_for(conversion, mesh["faces"], mesh["vertices"][np.ravel(mesh["faces"]), :2])
    assert_allclose(quintic_nets(texture), quintic_nets(conversion.surface) * (1, 1, 0), atol=1e-9)


@pytest.mark.parametrize(
    ("change", "message", "vertices"),
    [
        ({"faces": []}, "found none", ()),
        ({"faces": [[0, 1]]}, "at least 3", (0, 1)),
        ({"faces": [[0, 1, 2], [2, 3]]}, "at least 3 vertices in face 1", (2, 3)),
        ({"faces": [[0, 1, 2, 1]]}, "vertex 1 twice", (0, 1, 2)),
        ({"faces": [[0, 1, 8]]}, "from 0 to 7", ()),
        ({"vertices": np.zeros((8, 2))}, "shape", ()),
        ({"vertices": np.zeros((8, 3))}, "one point", tuple(range(8))),
        ({"vertices": [(np.inf, 0, 0), *np.ones((7, 3))]}, "finite", (0,)),
        ({"edge_creases": {(0, 1): 2}}, "from 0 to 1", (0, 1)),
        ({"vertex_creases": [0.5]}, "each of 8", ()),
    ],
)
def test_bad_meshes_are_refused_with_the_place(change, message, vertices):
    with pytest.raises(MeshError, match=message) as caught:
        bp.from_subdivision(**cube() | change)
    assert caught.value.vertices == vertices


def test_a_sharp_vertex_is_the_only_place_without_a_tangent_plane():
    mesh = bp.tessellate(bp.from_subdivision(**cube(vertex_creases={6: 1})), 4)
    apart = np.linalg.norm(mesh.corner_normals - mesh.vertex_normals[mesh.corner_vertices], axis=1) > 1e-5
    (tip,) = np.unique(mesh.corner_vertices[apart])
    assert_allclose(mesh.vertices[tip], cube()["vertices"][6])
