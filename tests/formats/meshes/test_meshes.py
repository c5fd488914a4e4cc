"""Mesh files, with trimesh and Python's own parsing as the judges."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bezier_patches as bp
from bezier_patches.cli import main
from bezier_patches.formats.meshes.digits import index_table, squeezed
from tests import nets, reference
from tests.corpus import TEAPOT

FORMATS = ["obj", "ply", "stl"]


@pytest.fixture
def load():
    trimesh = pytest.importorskip("trimesh")
    return lambda path: trimesh.load(path, process=False)


def parsed_obj(path):
    """The position, UV and normal of each corner, and the size of each face."""
    lines = [line.split() for line in path.read_text("utf-8").splitlines()]
    lists = [np.array([line[1:] for line in lines if line[0] == key], float) for key in ("v", "vt", "vn")]
    faces = [line[1:] for line in lines if line[0] == "f"]
    indices = np.array([corner.split("/") for face in faces for corner in face], int).T - 1
    return [values[at] for values, at in zip(lists, indices)], list(map(len, faces))


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("options", [{}, {"triangles": True}, {"dtype": np.float32}])
def test_trimesh_reads_a_closed_ball_with_its_normals(load, extension, options, tmp_path):
    bp.write(bp.tessellate(bp.sphere(2), 24, **options), tmp_path / f"ball.{extension}")
    found = load(tmp_path / f"ball.{extension}")
    assert_allclose(np.linalg.norm(found.vertices, axis=1), 2, 1e-6)
    if extension != "stl":
        assert_allclose(found.vertex_normals, found.vertices / 2, atol=1e-6)
        assert_allclose(np.unique((found.visual.uv * 24).round(4)), np.arange(25))
    found.merge_vertices(merge_tex=True, merge_norm=True)
    assert (found.is_volume, len(found.faces)) == (True, 8 * 24 * 47)
    assert found.volume == pytest.approx(32 / 3 * np.pi, 3e-3)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-6, 0), (1e-20, 0), (12345.6, 0), (1e30, 0), (1, -4.5e6)])
def test_obj_keeps_quads_creases_and_digits_at_any_size(scale, shift, tmp_path):
    matrix = np.diag([scale, scale, scale, 1.0])
    matrix[0, 3] = shift
    mesh = bp.tessellate((bp.teaset("teacup") + bp.sphere()).transformed(matrix), 3)
    bp.write(mesh, tmp_path / "a.txt", "obj", name="a\nv 1 2 3")
    (points, uvs, normals), sizes = parsed_obj(tmp_path / "a.txt")
    assert (sizes, len(mesh.sharp_edges) > 0) == (np.diff(mesh.face_starts).tolist(), True)
    assert_allclose(points, mesh.vertices[mesh.corner_vertices], 0, 1e-7 * scale)
    assert_allclose(np.hstack([uvs, normals]), np.hstack([mesh.corner_uvs, mesh.corner_normals]), 0, 1e-7)


@pytest.mark.parametrize("count", [9, 1000, 10_001, 1_000_001])
def test_indices(count):
    assert squeezed(index_table(count, b"/", 0)) == b"".join(b"/%d" % k for k in range(count))


@pytest.mark.parametrize("extension", FORMATS)
def test_a_mesh_of_many_blocks(load, extension, tmp_path):
    mesh = bp.tessellate(bp.teaset(), 26)
    bp.write(mesh, tmp_path / f"a.{extension}")
    found = load(tmp_path / f"a.{extension}")
    assert (len(found.faces), found.area) == (32 * 26 * 52 - 8 * 26, pytest.approx(52.883, 1e-3))
    expected = mesh.vertices[mesh.corner_vertices[reference.triangles_of(mesh)[0]]].mean(axis=1)
    assert_allclose(np.sort(found.triangles_center, axis=0), np.sort(expected, axis=0), atol=1e-5)


def test_far_from_the_origin(load, tmp_path):
    mesh = bp.tessellate(bp.sphere().transformed(np.eye(4) + 4.5e6 * np.eye(4, k=3)), 4, triangles=True)
    bp.write(mesh, tmp_path / "a.ply")
    assert_allclose(np.linalg.norm(load(tmp_path / "a.ply").vertices - (4.5e6, 0, 0), axis=1), 1, 1e-8)
    with pytest.warns(UserWarning, match=r"relative to \(4500000, 0, 0\)"):
        bp.write(mesh, tmp_path / "a.stl")
    assert_allclose(np.linalg.norm(load(tmp_path / "a.stl").vertices, axis=1), 1, 1e-6)


def test_a_refusal_or_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "a.stl").write_text("old")
    line = bp.Surface([[[(0, 0, 0), (0, 0, 0)], [(1, 0, 0), (1, 0, 0)]]])
    for thing, name, cause in [
        (bp.sphere(), "a.stl", "tessellate"),
        (bp.tessellate(line), "a.stl", "no area"),
        (bp.tessellate(bp.sphere(1e60), 2), "a.stl", "past float32"),
        (bp.tessellate(bp.sphere(), 2), "a.bpt", "for a mesh"),
    ]:
        with pytest.raises(bp.PatchFileError, match=cause):
            bp.write(thing, tmp_path / name)
    monkeypatch.setattr("bezier_patches.formats.meshes.stl.cross", None)  # which fails after the header
    with pytest.raises(TypeError):
        bp.write(bp.tessellate(bp.sphere(), 2), tmp_path / "a.stl")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_flags_of_convert(tmp_path):
    flags = ["--resolution", "3x2", "--flip", "--no-exact-normals"]
    assert main(["convert", str(TEAPOT), str(tmp_path / "a.obj"), *flags]) == 0
    mesh = bp.tessellate(bp.teaset(), (3, 2), flip=True)
    (points, _), _ = parsed_obj(tmp_path / "a.obj")
    assert_allclose(points, mesh.vertices[mesh.corner_vertices], atol=1e-7)


def test_to_trimesh():
    pytest.importorskip("trimesh")
    mesh = bp.tessellate(bp.sphere(), 8)
    found = mesh.to_trimesh()
    assert (found.is_volume, found.volume) == (True, pytest.approx(reference.volume_of(mesh)))
    assert_allclose(found.vertex_normals, found.vertices, atol=1e-9)
    assert_array_equal(np.bincount(found.face_attributes["patch"]), [8 * 15] * 8)


def test_ply_gives_a_cubes_corner_one_vertex_for_each_of_its_normals(load, tmp_path):
    bp.write(bp.tessellate(bp.Surface(nets.cube()), 1), tmp_path / "a.ply")
    found = load(tmp_path / "a.ply")
    assert len(found.vertices) == 8 * 3
    assert_allclose(found.vertex_normals[found.faces], found.triangles_center.round()[:, None].repeat(3, 1), atol=1e-6)
