import json
import shutil
import struct
import sys

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.cli import main
from tests.corpus import FIXTURES, ROOT, TEAPOT
from tests.formats.trimmed import HOLED_PLATE
from tests.product.conftest import run, succeed
from tools.install import executable_variables


def test_info(capsys):
    assert main(["info", str(TEAPOT), str(ROOT / "data/teaspoon.bpt")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "format bpt, u fastest patches 32 degrees 3x3 bounds (-3, -2, 0) to (3.525, 2, 3.15) seams 52" in text
    assert text.count("near miss") == 2


@pytest.mark.parametrize(("options", "area"), [([], 4.5), (["--no-trim"], 6)])
def test_no_trim(options, area, tmp_path, capsys):
    (tmp_path / "plate.obj").write_text(HOLED_PLATE)
    assert main(["info", str(tmp_path / "plate.obj"), *options]) == 0
    assert f"area {area} " in " ".join(capsys.readouterr().out.split()) + " "
    assert main(["convert", str(tmp_path / "plate.obj"), str(tmp_path / "plate.bpt"), *options]) == 0
    assert (len(bp.read(tmp_path / "plate.bpt")) == 1) == bool(options)


def test_info_shows_junctions(tmp_path, capsys):
    bp.write(bp.Surface([*bp.sphere()[0].split("u", 0.5), *bp.sphere()[1:]]), tmp_path / "ball.obj")
    assert main(["info", str(tmp_path / "ball.obj")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "junctions 2 of the seams patch 0" in text
    assert "from 0.5 to 1, G2 poles 9 open sides 0 area 12.5664 volume 4.18879" in text


def test_info_as_json_goes_on_past_a_bad_file(tmp_path, capsys):
    bp.write(bp.sphere(), tmp_path / "ball.obj")
    assert main(["info", "--json", str(tmp_path / "absent\nfile"), str(tmp_path / "ball.obj")]) == 1
    out, err = capsys.readouterr()
    bad, ball = json.loads(out)
    assert (set(bad), err.count("\n")) == ({"file", "error"}, 1)
    assert (ball["degrees"], ball["seams"], ball["volume"]) == ([[2, 2]], 12, pytest.approx(4 / 3 * np.pi))


def test_several_inputs_go_to_a_folder(tmp_path, capsys):
    inputs = [str(TEAPOT), str(tmp_path / "absent.bpt"), str(FIXTURES / "obj/one_surf.obj")]
    assert main(["convert", *inputs, str(tmp_path / "new"), "--to", "obj", "--free-form"]) == 1
    out, err = capsys.readouterr()
    assert ([line[:5] for line in out.splitlines()], err.count("\n")) == (["[1/3]", "[3/3]"], 1)
    assert {path.name: len(bp.read(path)) for path in (tmp_path / "new").iterdir()} == {
        "teapot.obj": 32,
        "one_surf.obj": 2,
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a.bpt a.bpt", "never overwritten"),
        ("a.bpt link.bpt", "never overwritten"),
        ("a.bpt . --to bpt", "never overwritten"),
        ("a.bpt sub/a.bpt out --to bez", "both be written"),
        ("a.bpt A.BPT", "same file as a.bpt on a disk that ignores letter case"),
        ("a.bpt SUB/../A.bpt", "never overwritten"),
        ("a.bpt sub/A.bpt out --to bez", "both be written to out/A.bez (the same file as out/a.bez"),
        ("\u00e9.bpt E\u0301.bpt out --to bez", "both be written"),
        ("\u00e9.bpt e\u0301.bpt", "never overwritten"),
        ("a.bpt sub/a.bpt link.bpt", "--to"),
        ("a.bpt b.dwg", "one of .bpt"),
        ("a.bpt b.stl --to ply", "does not agree"),
        ("a.bpt b.stl --resolution 0", "at least 1"),
        ("a.bpt b.stl --tolerance nan", "above zero"),
        ("a.bpt b.stl --angle 5", "needs --tolerance"),
        ("a.bpt b.stl --resolution 5000", "past the limit"),
        ("a.bpt absent/b.stl", "cannot be written"),
    ],
)
def test_errors_are_one_line_and_change_nothing(arguments, cause, tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("a.bpt", "sub/a.bpt"):
        shutil.copy(TEAPOT, tmp_path / name)
    (tmp_path / "link.bpt").symlink_to("a.bpt")
    result = run(
        sys.executable, "-m", "bezier_patches", "convert", *arguments.split(), cwd=tmp_path, PYTHONPATH=str(ROOT)
    )
    assert (result.returncode > 0, result.stdout, result.stderr.count("\n")) == (True, "", 1), result.stderr
    assert cause in result.stderr
    assert [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()] == [TEAPOT.read_bytes()] * 3


#: Streams like those of a Windows console, which fail while their descriptors lead anywhere else
CONSOLE = """
import ctypes, io, os, sys
from bezier_patches.cli.silence import silenced

class Console(io.TextIOBase):
    def __init__(self, descriptor):
        self.descriptor, self.home = descriptor, os.fstat(descriptor)
    def flush(self):
        if not os.path.samestat(os.fstat(self.descriptor), self.home):
            raise OSError(6, "The handle is invalid")
    def write(self, text):
        self.flush()
        return os.write(self.descriptor, text.encode())

sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__ = Console(1), Console(2)
"""
CHATTER = """
print("before")
opened = len(os.listdir("/dev/fd"))
try:
    with silenced():
        print("Python \\udcff"), print("Python", file=sys.stderr), os.write(2, b"C"), ctypes.CDLL(None).printf(b"C")
        {}
except BaseException as error:
    print(type(error).__name__)
print("after"), print("after", file=sys.stderr)
assert len(os.listdir("/dev/fd")) == opened
"""


@pytest.mark.parametrize(
    ("inside", "raised"),
    [
        ("pass", []),
        ("1 / 0", ["ZeroDivisionError"]),
        ("sys.stdout.close()", []),
        ("raise KeyboardInterrupt", ["KeyboardInterrupt"]),
    ],
)
def test_silence_ends_whatever_happens_in_a_windows_console(inside, raised):
    result = run(sys.executable, "-c", CONSOLE + CHATTER.format(inside))
    assert (result.returncode, result.stdout.split(), result.stderr) == (0, ["before", *raised, "after"], "after\n")


def triangles_in(path):
    """Counted from the file's own bytes."""
    data = path.read_bytes()
    if path.suffix == ".glb":
        scene = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
        return scene["accessors"][scene["meshes"][0]["primitives"][0]["indices"]]["count"] // 3
    if path.suffix == ".ply":
        return int(data.split(b"element face ")[1].split()[0])
    return struct.unpack_from("<I", data, 80)[0] if path.suffix == ".stl" else data.count(b"\nf ")


@pytest.fixture(params=["bpy", "executable"])
def convert(request, tmp_path_factory):
    if request.param == "bpy":
        return lambda *arguments: run(sys.executable, "-m", "bezier_patches", "convert", *arguments)
    blender = request.getfixturevalue("blender")
    start = blender, "--background", "--python", "bezier_patches/__main__.py", "--", "convert"
    return lambda *arguments: run(
        *start, *arguments, **executable_variables(blender, tmp_path_factory.mktemp("profile"))
    )


@pytest.mark.parametrize("extension", ["obj", "stl", "ply", "glb"])
def test_meshes(convert, extension, tmp_path):
    inputs = TEAPOT, ROOT / "data/teacup.bpt"
    result = convert(*inputs, tmp_path, "--to", extension, "--resolution", "4", "--triangles")
    assert (result.returncode, result.stderr) == (0, "")
    assert {path.stem: triangles_in(path) for path in tmp_path.iterdir()} == {
        "teapot": 32 * 32 - 8 * 4,
        "teacup": 26 * 32,
    }


def test_a_failure_has_a_status(convert, tmp_path):
    result = convert(tmp_path / "absent", tmp_path / "a.stl")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)


def test_the_blend_stays_adjustable_and_the_picture_is_framed(convert, tmp_path):
    for name in ("a.blend", "# {b}.PNG"):
        assert convert(TEAPOT, tmp_path / name, "--relative-tolerance", "0.01").returncode == 0
    assert len(list(tmp_path.iterdir())) == 2
    check = """
import bpy, numpy as np, sys, bezier_patches
bezier_patches.register()
bpy.ops.wm.open_mainfile(filepath=sys.argv[1] + "/a.blend")
bpy.data.meshes["teapot"].bezier_patches.mode = "RESOLUTION"
assert len(bpy.data.meshes["teapot"].polygons) == 8192
pixels = np.array(bpy.data.images.load(sys.argv[1] + "/# {b}.PNG").pixels).reshape(640, 960, 4)
rows, columns = np.nonzero(pixels[..., 0] > pixels[..., 2] + 0.05)
assert 0 < columns.min() < 60 and 900 < columns.max() < 959 and 0 < rows.min() < rows.max() < 639
"""
    succeed(sys.executable, "-c", check, tmp_path)


def test_cad_files_state_the_unit_and_the_name(tmp_path):
    assert main(["convert", str(TEAPOT), str(tmp_path / "a.stp"), "--unit", "mm"]) == 0
    bp.write(bp.teaset(), tmp_path / "b.step", unit="mm", name="teapot")
    for name in ("a.stp", "b.step"):
        text = (tmp_path / name).read_text().replace(" ", "")
        assert (".MILLI.,.METRE." in text, "PRODUCT('teapot'" in text) == (True, True)
