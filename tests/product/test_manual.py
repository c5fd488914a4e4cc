import os
import re
import shlex
import sys

import pytest

import bezier_patches as bp
from tests import manual
from tests.corpus import ROOT
from tests.product.conftest import succeed
from tools.install import executable_variables

#: This test is itself run by the first, and test_packaging.py does the second.
ELSEWHERE = (["python", "run.py", "test"], ["pip", "install", "."])
COMMANDS = [
    command
    for page in manual.PAGES
    for block in manual.blocks("sh", page)
    for line in block.splitlines()
    if (command := shlex.split(line, comments=True)) not in ELSEWHERE
]
FORMATS = ROOT / "docs/formats.md"


@pytest.mark.parametrize("code", manual.python_examples(in_blender=False))
def test_python_examples(code, tmp_path, monkeypatch):
    manual.run_example(code, tmp_path, monkeypatch)


def test_the_tutorial_runs_and_draws_its_pictures(tmp_path):
    pytest.importorskip("matplotlib")
    from tools import tutorial_pictures

    (tmp_path / "pictures").mkdir()
    tutorial_pictures.main(tmp_path)
    drawn = {path.name for path in (tmp_path / "pictures").iterdir()}
    assert drawn == {path.name for path in ROOT.glob("docs/pictures/tutorial-*")} != set()


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_commands(command, checkout, request, tmp_path):
    (checkout / "teapot.py").write_text(manual.blocks("python", ROOT / "README.md")[0])
    if not os.path.lexists(checkout / ".envs"):
        (ROOT / ".envs").mkdir(exist_ok=True)
        (checkout / ".envs").symlink_to(ROOT / ".envs")
    programs = {"python": [sys.executable], "bezier-patches": [sys.executable, "-m", "bezier_patches"]}
    variables = executable_variables(request.getfixturevalue("blender"), tmp_path) if command[0] == "blender" else {}
    printed = succeed(*programs.get(command[0], command[:1]), *command[1:], cwd=checkout, **variables)
    assert printed
    if command[-1] == "teapot.py":
        assert "32768 faces" in printed
    if command[-1] == "demo":
        assert sorted(path.name for path in (checkout / "out").iterdir()) == ["teapot.blend", "teapot.png"]
        assert len(printed.splitlines()) <= 3, printed


def test_each_format_has_an_example_that_reads(tmp_path):
    names = re.findall(r"^## .* \(`(\w+)`\)$", FORMATS.read_text("utf-8"), re.MULTILINE)
    # One face of STEP or IGES would fill a page, so their examples are among the fixtures.
    assert sorted([*names, "step", "iges"]) == sorted(bp.formats.reading.FORMATS)
    for name, example in zip(names, manual.blocks("text", FORMATS), strict=True):
        (tmp_path / "example").write_text(example)
        surface = bp.read(tmp_path / "example")
        assert (surface.format, len(surface), surface.warnings) == (name, 1, ())


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs/scripting.md").read_text("utf-8")
    instances = bp.sphere(), bp.sphere()[0], bp.tessellate(bp.sphere(), 1), bp.seam_report(bp.sphere())
    names = [*bp.__all__, *(name for each in instances for name in dir(each) if not name.startswith("_"))]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", page)] == []


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        if target.startswith("https://"):
            continue
        assert (page.parent / target).exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text("utf-8").lower()
