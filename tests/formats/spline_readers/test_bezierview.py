from itertools import product
from math import factorial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests.corpus import corpus_file
from tests.formats.samples import MODEL, assert_nets, lines, text_of
from tests.formats.spline_readers.measures import area, points


def indices(degree):
    return [(i, j, degree - i - j) for i in range(degree + 1) for j in range(degree + 1 - i)]


@pytest.mark.parametrize("degree", [1, 2, 5])
@pytest.mark.parametrize(("kind", "dimension"), [(3, 3), (11, 4)])
def test_a_triangle_is_the_same_surface(degree, kind, dimension, read_text):
    net = np.random.default_rng(degree).random((len(indices(degree)), dimension)) + 0.5
    net[[0, degree, -1], 3:] = 1  # or the parameters would change
    (patch,) = read_text(f"{kind}\n{degree}\n{lines(net)}")
    t = np.linspace(0, 1, 5)
    u, v = np.meshgrid(t, t, indexing="ij")
    wanted = sum(
        np.multiply.outer(u**i * ((1 - u) * v) ** j * ((1 - u) * (1 - v)) ** k, point)
        * (factorial(degree) / factorial(i) / factorial(j) / factorial(k))
        for (i, j, k), point in zip(indices(degree), net)
    )
    assert_allclose(points(patch, t, t), wanted[..., :3] / wanted[..., 3:] if kind == 11 else wanted)


def rounded_octahedron(reweighted):
    """Eight rational triangles whose sides are quarter circles, each with its pole at any corner."""
    rng, text = np.random.default_rng(1), ""
    for signs in product((1, -1), repeat=3):
        corners = rng.permutation(np.diag(signs))
        # A factor at each corner changes the parameters along the sides, but not the surface.
        factors = rng.uniform(0.5, 2, 3) ** reweighted
        net = [
            np.append(np.sign(index) @ corners, 1) * (1 if 2 in index else 0.5**0.5) * np.prod(factors**index)
            for index in indices(2)
        ]
        text += f"11\n2\n{lines(net)}"
    return text


@pytest.mark.parametrize("reweighted", [False, True])
def test_all_three_sides_weld(reweighted, read_text):
    surface = read_text(rounded_octahedron(reweighted))
    assert area(surface) == pytest.approx(area(read_text(rounded_octahedron(False))))
    mesh = bp.tessellate(surface, 5)
    assert (np.bincount(mesh.corner_edges) == 2).all()
    assert len(mesh.vertices) - len(mesh.edges) + len(mesh.face_patches) == 2


@pytest.mark.parametrize("name", ["sprinkuls__mix2", "pixelperfect3__dtorus", "ruijin__hex2"])
def test_closed_models_close(name):
    if not (path := corpus_file(f"../more-files/bv/{name}.bv")).exists():
        pytest.skip("there is no more-files beside BEZIER_CORPUS")
    assert (np.bincount(bp.tessellate(bp.read(path), 5).corner_edges) == 2).all()


def test_groups_polyhedra_and_normals(read_text):
    square = "0 0 0\n0 1 0\n0 2 1\n1 0 0\n1 1 0\n1 2 0\n"
    surface = read_text(
        f"5 1 2\n{square}GROUP 4 lid#2 (top)\n1 3 1\n0 0 0 1 0 0 0 1 0\n3 0 1 2\n10 1 2 0 0\n{square}0 0 1\n"
        f"group 5\n5 1 2\n{square}group 4\n5 1 2\n{square}"
    )
    assert_nets(surface, [np.array(square.split(), float).reshape(2, 3, 3)] * 4)
    assert surface.groups == ("", "lid#2 (top)", "group 5", "lid#2 (top)")
    assert [warning.split()[2] for warning in surface.warnings] == ["polyhedra:", "nets"]


@pytest.mark.parametrize("count", [2, 5, 16, 24, 48])
@pytest.mark.parametrize("header", ["5\n3 3\n", "5 3 3\n", "4\n3\n", "4 3\n", "group 1 a\n4 3\n", "group 1 a\n5 3 3\n"])
def test_not_mistaken_for_bpt_or_bare_points(header, count, read_text):
    surface = read_text((header + lines(MODEL[0].reshape(-1, 3))) * count)
    assert (surface.format, surface.warnings) == ("bezierview", ())
    assert_nets(surface, [MODEL[0]] * count)


@pytest.mark.parametrize("count", [1, 3, 4, 5, 8, 9, 10, 11])
@pytest.mark.parametrize("degree", [1, 3, 4])
def test_bpt_is_not_mistaken_for_it(count, degree, read_text):
    patch = f"{degree} {degree}\n" + lines(np.random.default_rng(0).random(((degree + 1) ** 2, 3)))
    for stated, held in ((f"{count}\n", count), ("", count), (f"{count}\n", count + 1)):
        surface = read_text(stated + patch * held)
        assert (surface.format, len(surface)) == ("bpt", held)


def test_one_patch_may_be_a_bpt_cut_short(read_text):
    assert "cut short" in read_text("5\n3 3\n" + lines(MODEL[0].reshape(-1, 3))).warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [("4 3", "7 3", 21, "kind .* found 7"), ("4 3", "4 33", 21, "from 1 to 32"), ("4 3", "4 4", 37, "25 points")],
)
def test_refusals(old, new, line, cause, read_text):
    with pytest.raises(bp.PatchFileError, match=cause) as caught:
        read_text(text_of("bezierview/groups.bv").replace(old, new))
    assert caught.value.line == line


def test_a_comment_after_a_group_is_no_part_of_its_name(read_text):
    square = "5\n1 1\n0 0 0\n0 1 0\n1 0 0\n1 1 1\n"
    assert read_text(f"group 1 sail #3\n{square}group 1 sail\t#5\n{square}").groups == ("sail", "sail")


@pytest.mark.parametrize("header", ["1\n4 4\n", "1 4 4\n", "group 1 a\n1\n4 4\n"])
@pytest.mark.parametrize("count", [1, 3])
def test_only_polyhedra(header, count, read_text):
    with pytest.raises(bp.PatchFileError, match="only polygons"):
        read_text(f"{header}0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n" * count)
