"""`bezier-patches convert --subdivide`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.cli import main

VERTICES = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
POINTS = "".join("v {} {} {}\n".format(*vertex) for vertex in VERTICES)
CUBE = POINTS + "".join("f {} {} {} {}\n".format(*np.add(face, 1)) for face in FACES)


@pytest.fixture
def convert(tmp_path):
    def run(text, name, *options):
        (tmp_path / "in.obj").write_text(text)
        return main(["convert", str(tmp_path / "in.obj"), str(tmp_path / name), *options])

    return run


def test_labels_negative_indices_and_tags(convert, tmp_path, capsys):
    faces = ["f {}/-4 {}/-3 {}/-2 {}/-1\n".format(*np.subtract(face, 8)) for face in FACES]
    text = POINTS + "vt 0 0\nvt 2 0\nvt 2 1\nvt 0 1\n" + "".join(faces[:5]) + "g lid\nusemtl Red paint\n" + faces[5]
    text += "t crease 3/1/0 0 1 3 10\nt corner 1/1/0 6 2.5\nt interpolateboundary 1/0/0 1\n"
    assert convert(text, "out.obj", "--subdivide", "--free-form") == 0
    out, err = capsys.readouterr()
    assert "deviation" in out and not err
    found = bp.read(tmp_path / "out.obj")
    wanted = bp.from_subdivision(VERTICES, FACES, {(0, 1): 1, (1, 3): 1}, {6: 0.5})
    assert_allclose(*([patch.evaluate(0.3, 0.6) for patch in surface] for surface in (found, wanted)), atol=1e-12)
    assert set(zip(found.groups, found.materials)) == {("", ""), ("lid", "Red paint")}
    assert all(patch.evaluate(0.5, 0.5)[2] > 0.3 for patch, group in zip(found, found.groups) if group)
    assert_allclose(found.texture.bounds, [(0, 0, 0), (2, 1, 0)], atol=0.05)


def test_a_tighter_tolerance_is_reached(convert, capsys):
    assert convert(CUBE, "a.bpt", "--subdivide", "--subdivide-tolerance", "2e-5") == 0
    assert 0 < float(capsys.readouterr().out.split("deviation ")[1].strip(")\n")) < 6e-5


def test_step_is_packed_unless_told_otherwise(convert, tmp_path):
    assert convert(CUBE, "a.step", "--subdivide") == convert(CUBE, "b.step", "--subdivide", "--no-pack") == 0
    packed, unpacked = ((tmp_path / name).read_text().count("ADVANCED_FACE") for name in ("a.step", "b.step"))
    assert packed == 6 < unpacked


@pytest.mark.parametrize("name", ["a.bpt", "a.iges", "a.obj", "a.stl"])
def test_other_outputs(convert, name):
    assert convert(CUBE, name, "--subdivide", "--resolution", "2") == 0


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (CUBE, [], "--subdivide"),
        (POINTS, ["--subdivide"], "no polygons"),
        (CUBE + "f 1 2 9\n", ["--subdivide"], "line 15: expected a vertex index from 1 to 8"),
        (CUBE + "f 1 2\n", ["--subdivide"], "line 15: expected 3 or more"),
        (CUBE + "t crease 2/1/0 0 8 1\n", ["--subdivide"], "line 15: expected a vertex index from 0 to 7"),
        (CUBE + "t crease 2/1/0 0 1\n", ["--subdivide"], "line 15: expected 3 numbers"),
        (CUBE + "t corner 0 1\n", ["--subdivide"], "line 15: expected counts"),
        (CUBE + "t corner 1/1/0 0 -1\n", ["--subdivide"], "line 15: expected a sharpness"),
        (CUBE, ["--preserve-corners"], "need --subdivide"),
    ],
    ids=lambda value: value[-22:] if isinstance(value, str) else "",
)
def test_refusals(convert, tmp_path, capsys, text, options, words):
    assert convert(text, "a.step", *options) != 0
    assert words in capsys.readouterr().err and not (tmp_path / "a.step").exists()
