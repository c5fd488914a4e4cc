"""`info` and `convert` on STEP and IGES."""

import json
import os
import sys

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.cli import main, meter
from tests.cad_files import spoilt, written


@pytest.fixture
def pair(tmp_path):
    return str(written(tmp_path / "pair.step"))


def test_info_shows_the_unit_and_the_parts(pair, capsys):
    assert main(["info", pair]) == 0
    printed = capsys.readouterr()
    lines = [" ".join(line.split()) for line in printed.out.splitlines()]
    assert lines[1:6] == ["format step", "unit mm", "parts 2", "Case: 1 body, 12 patches", "Lid: 1 body, 6 patches"]
    assert "volume 53000" in lines and not printed.err
    main(["info", "--json", pair])
    assert json.loads(capsys.readouterr().out)[0]["parts"][1] == {"name": "Lid", "bodies": 1, "patches": 6}


@pytest.mark.parametrize(
    ("options", "corners", "faces"),
    [([], 3, 2), (["--angle", "20"], 3, 2), (["--resolution", "2"], 4, 4), (["--no-triangles"], 4, 1)],
)
def test_a_mesh_has_an_object_for_each_part(pair, tmp_path, options, corners, faces):
    assert main(["convert", pair, str(tmp_path / "out.obj"), *options]) == 0
    head, *objects = (tmp_path / "out.obj").read_text().split("\no ")
    x = np.array([float(line.split()[1]) for line in head.splitlines() if line.startswith("v ")])
    for text, (name, patches, span) in zip(objects, [("Case", 12, (0, 30)), ("Lid", 6, (30, 60))], strict=True):
        title, *lines = text.splitlines()
        indices = np.array([[int(corner.split("/")[0]) - 1 for corner in line.split()[1:]] for line in lines])
        assert (title, indices.shape) == (name, (patches * faces, corners))
        assert (x[indices].min(), x[indices].max()) == span


@pytest.mark.parametrize(("options", "unit"), [([], "mm"), (["--unit", "in"], "in")])
def test_convert_keeps_the_unit(pair, tmp_path, options, unit):
    assert main(["convert", pair, str(tmp_path / "out.igs"), *options]) == 0
    assert bp.read(tmp_path / "out.igs").unit == unit


def test_convert_warns_of_faces_that_are_left_out(tmp_path, capsys):
    assert main(["convert", str(spoilt(written(tmp_path / "a.step"), 2)), str(tmp_path / "out.stl")]) == 0
    assert "left out 2 faces" in capsys.readouterr().err


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no pseudo-terminals")
@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(pair, tmp_path, monkeypatch, on_terminal):
    reader, writer = os.openpty() if on_terminal else os.pipe()
    with open(writer, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(meter, "PATIENCE", 0)
        patch.setattr(sys, "stderr", stream)
        assert main(["convert", pair, str(tmp_path / "out.stl")]) == 0
        print("end", end="", file=stream, flush=True)
        shown = ""
        while not shown.endswith("end"):
            shown += os.read(reader, 1 << 16).decode()
    os.close(reader)
    if on_terminal:
        assert "\rreading 100%" in shown and "\rmeshing" in shown and shown.endswith(" \rend")
    else:
        assert shown == "end"
