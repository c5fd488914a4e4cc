"""The examples in the README and under docs/."""

import re
import sys
from itertools import pairwise

import pytest

import bezier_patches as bp
from tests.cad_files import painted, written
from tests.corpus import ROOT
from tests.solids import body

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
#: Its examples build on each other, so they run as one.
TUTORIAL = ROOT / "docs/tutorial.md"
#: Each of its scripts has a test of its own, which checks the result.
WALKTHROUGHS = ROOT / "docs/walkthroughs.md"
#: The parts of the CAD walkthrough's file, as the (radius, x) in millimetres of the outlines that are turned about x
DRIVE = {
    "Shaft": [(0, -45), (8, -45), (8, 40), (6, 42), (0, 42)],
    "Pulley": [
        *[(8, -14), (15, -14), (15, -3), (28, -3), (28, -9), (40, -9), (40, -7), (32, -2)],
        *[(32, 2), (40, 7), (40, 9), (28, 9), (28, 3), (15, 3), (15, 14), (8, 14), (8, -14)],
    ],
}


def blocks(language, page):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def python_examples(in_blender):
    return [
        pytest.param(code, id=f"{page.name} {k}")
        for page in PAGES
        if page not in (TUTORIAL, WALKTHROUGHS)
        for k, code in enumerate(blocks("python", page))
        if ("import bpy" in code) == in_blender
    ]


def walkthrough(heading):
    """The script under that heading."""
    headings = re.findall(r"^## (.*)$", WALKTHROUGHS.read_text("utf-8"), re.MULTILINE)
    return dict(zip(headings, blocks("python", WALKTHROUGHS), strict=True))[heading]


def write_drive(folder):
    """A blue pulley on a shaft, as drive.step."""
    shaft, pulley = (
        body(bp.revolve([*pairwise((x, 0, radius) for radius, x in outline)], axis=(1, 0, 0)), name)
        for name, outline in DRIVE.items()
    )
    painted(written(folder / "drive.step", shaft + pulley), "Blue", (0.25, 0.5, 0.8))


def run_example(code, folder, monkeypatch):
    if "bp.plot(" in code:
        pytest.importorskip("matplotlib").use("agg")
    (folder / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(folder)
    exec(compile(code, "example", "exec"), {})
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
