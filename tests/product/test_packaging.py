import ast
import re
import sys
import zipfile

import pytest

import bezier_patches as bp
import build
from tests.corpus import ROOT, TEAPOT
from tests.product.conftest import run, succeed


def test_the_zip_holds_one_folder_and_nothing_stray(tmp_path):
    with zipfile.ZipFile(build.build(tmp_path)) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"bezier_patches"}
    assert {name.removeprefix("bezier_patches/") for name in names if not name.endswith(".py")} == {
        "LICENSE",
        "blender_manifest.toml",
        *(f"data/{name}" for name in ("README.md", "teapot.bpt", "teacup.bpt", "teaspoon.bpt")),
    }


def test_there_is_one_version():
    assert build.version() == bp.__version__
    assert re.findall(r"bezier_patches-(.*)\.zip", (ROOT / "README.md").read_text("utf-8")) == [bp.__version__]


def test_a_new_stored_format_needs_a_new_version(tmp_path):
    for name in ("blender_manifest.toml", "bezier_patches/__init__.py", "bezier_patches/blender/stored/storage.py"):
        (copy := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        text = (ROOT / name).read_text("utf-8")
        copy.write_text(re.sub(r"(?<=FORMAT_VERSION = )\d+", lambda found: str(int(found[0]) + 1), text), "utf-8")
    with pytest.raises(SystemExit, match=f"not to {bp.__version__}"):
        build.version(tmp_path)


def test_only_numpy_and_blender_are_needed():
    for path in (ROOT / "bezier_patches").rglob("*.py"):
        source, layer = path.read_text("utf-8"), path.relative_to(ROOT).parts[1]
        nodes = list(ast.walk(ast.parse(source)))
        imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
        imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        absolute = {name.split(".")[0] for name in imported} - sys.stdlib_module_names
        allowed = {"numpy", "bpy", "bpy_extras", "bmesh", "mathutils"} if layer == "blender" else {"numpy"}
        assert absolute <= allowed | {"matplotlib", "mpl_toolkits", "trimesh"}, path
    loaded = succeed(sys.executable, "-c", "import sys, bezier_patches.cli; print(*sys.modules)").split()
    assert not {"bpy", "matplotlib", "trimesh"} & set(loaded)


def test_a_folder_is_used_only_through_the_names_that_it_offers():
    """The direction of imports is import-linter's to check."""
    package = ROOT / "bezier_patches"
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level and node.module:
                target = path.parents[node.level - 1].joinpath(*node.module.split("."))
                folder = target if target.is_dir() else target.parent
                if folder not in path.parents and folder not in (package / "blender", package / "cli"):
                    offered = re.findall(r'"(\w+)"', (folder / "__init__.py").read_text("utf-8").split("__all__")[1])
                    assert target == folder and {alias.name for alias in node.names} <= set(offered), (
                        path,
                        node.module,
                    )


def test_no_folder_is_crowded():
    for init in (ROOT / "bezier_patches").rglob("__init__.py"):
        assert len(list(init.parent.glob("*.py"))) - 1 <= 13, init.parent


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout_with_no_bpy(source, checkout, tmp_path):
    succeed(sys.executable, "-m", "venv", tmp_path / "env")
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/bezier-patches"
    if source == "wheel":
        succeed(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, checkout)
    target = tmp_path / f"bezier_patches-{bp.__version__}-py3-none-any.whl"
    succeed(python, "-m", "pip", "install", target if source == "wheel" else f"git+{checkout.as_uri()}")

    code = "import bezier_patches as bp; print(len(bp.tessellate(bp.teaset('teacup'), 8).vertices), bp.__file__)"
    assert succeed(python, "-c", code, cwd=tmp_path).startswith(f"1712 {tmp_path}")
    succeed(command, "convert", TEAPOT, "teapot.newell", cwd=tmp_path)
    assert len(bp.read(tmp_path / "teapot.newell")) == 32
    succeed(command, "convert", TEAPOT, "teapot.stl", "--resolution", "4", cwd=tmp_path)
    assert (tmp_path / "teapot.stl").stat().st_size == 84 + 50 * (32 * 32 - 8 * 4)
    assert "pip install matplotlib" in run(python, "-c", f"{code}; bp.plot(bp.sphere())", cwd=tmp_path).stderr
    result = run(command, "convert", TEAPOT, "teapot.glb", cwd=tmp_path)
    assert (result.returncode, result.stderr.count("\n"), "pip install bpy" in result.stderr) == (2, 1, True)


def test_a_python_without_bpy_is_told_which_to_use(monkeypatch, capsys):
    import run as runner

    monkeypatch.setattr(runner.envs, "this_python", lambda: "3.12")
    monkeypatch.setattr(sys, "argv", ["run.py", "demo"])
    assert runner.main() == 1
    assert "no bpy for Python 3.12: use Python 3.11" in capsys.readouterr().err
