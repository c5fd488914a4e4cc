"""Coverage-guided fuzzing of the readers: `python run.py fuzz -max_total_time=600`.

Any input must give a PatchFileError, or a surface that tessellates to finite numbers. What does not
is saved under out/fuzz.
"""

from __future__ import annotations

import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np

from .environments import ROOT

with atheris.instrument_imports(include=["bezier_patches"]):
    import bezier_patches as bp
    from bezier_patches.formats.reading import FORMATS

_FOLDER = ROOT / "out/fuzz"
#: What the fixtures, which all hold the same two patches, cannot show
_SEEDS = {
    "scene": """ObjectBegin 1 Basis "b-spline" 1 "hermite" 2 Patch "bilinear" "Pz" [0 1 2 4] ObjectEnd
        CoordinateSystem "a" WorldBegin Orientation "rh" Skew 10 0 1 0 1 0 0 Sphere 1 0 1 9 ReadArchive "b"
        MotionBegin [0 1] Rotate 9 1 0 0 Rotate 8 1 0 0 MotionEnd ObjectInstance 1 CoordSysTransform "a"
        PatchMesh "bilinear" 2 "periodic" 2 "nonperiodic" "P" [0 0 3 1 0 3 0 1 3 1 1 4] Perspective 40
        TrimCurve [1] NuPatch 2 2 [0 0 1 1] 0 1 2 2 [0 1 2 3] 1 2 "Pw" [0 0 3 1 1 0 3 2 0 1 3 1 1 1 4 1] WorldEnd""",
    "holes": "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 2 3 1\nvt 0 0\nvt 1 2\nvp .2 .2\nvp .8 .2 2\nvp .8 .8\nvp .2 .8 3\n"
    "cstype rat bezier\ndeg 2\ncurv2 1 2 3 4 1\nparm u 0 1 2\nend\ncstype bspline\ndeg 1 1\n"
    "surf 0 1 0 1 1/1 2/2 3/1 4/2\nparm u 0 0 1 1\nparm v 0 0 1 1\nhole 0 1 1 1 2 -1\nend\n",
    "archives": """ObjectBegin 1 NuPatch 2 2 [0 0 1 1] 0 1 2 2 [0 0 1 1] 0 1 "P" [0 0 0 1 0 0 0 1 0 1 1 1] ObjectEnd
        TrimCurve [1] [2] [0 0 1 2 3 3] [0] [3] [4] [0 1 0 0] [0 0 1 0] [1 1 1 1] IfBegin "a" Scale -1 1 1 Else IfEnd
        ArchiveBegin "a" ObjectInstance 1 Attribute "trimcurve" "sense" "outside" ArchiveEnd ReadArchive "a"
        ResourceBegin Procedural "DelayedReadArchive" ["a"] ResourceEnd""",
    "triangles": "group 1 a\n11\n1\n0 0 0 1\n1 0 0 2\n0 1 0 3\n9 1 0\n0 0 0 1 0 0 0 1 1\n0 0 1\n"
    "1 3 1\n0 0 0 1 0 0 0 1 0\n3 0 1 2\n",
    "elementary": "270 1 0 0\n3 2 0 0 0 0 0 1 1 0 0 0 6 -1 1 0\n290 1 0 0\n3 3 1 0 0 0 0 0 1 1 0 0 1 0 2 0 1 1\n"
    "292 1 0 0\n3 0 0 0 2 0 0 1 1 0 0 1 0 1 2 3 0 2 0 3 0\n261 1 0 0\n3 3 0 2 2 0 0 1 1 0 0 0 1 0 0 0 0 1 1 0 1 0 2 0",
    "cone": "210 1 0 0\n280\n3 2 0 0 0 0 0 1 1 0 0 .1 1 0 6 0 4 11 0 3 0 4\n1 1 0\n1 130 0 2 1 1 2 0 0 1 0 0 6.28319 1",
    "plane": "210 1 0 0\n250\n3 0 0 0 0 0 1 1 0 0 0 0\n1 2 0\n0 0 140 3 2 1 0 0 0 0 0 1 1 0 0 0 3.14159 0\n"
    "0 0 120 3 0 0 0 1 0 0 1 -2 2 0",
    "classes": "100 1 0 0\n2 0\n2 2\n0 0 1 1\n0 0\n1 1\n200 1 0 0\n2 1\n2 2\n0 1 2 3\n2 2\n0 0 1 1\n"
    "0 0 1\n1 0 2\n0 1 1\n1 1 1\n",
}


def check(path: Path, data: bytes) -> None:
    path.write_bytes(data)
    for name in ("auto", list(FORMATS)[len(data) % len(FORMATS)]):
        try:
            surface = bp.read(path, name)
        except bp.PatchFileError:
            continue
        mesh = bp.tessellate(surface, 2)
        assert np.isfinite(mesh.vertices).all()
        assert np.allclose(np.linalg.norm(mesh.corner_normals, axis=1), 1)


def main() -> None:
    warnings.simplefilter("error")
    (_FOLDER / "inputs").mkdir(parents=True, exist_ok=True)
    for seed in ROOT.glob("tests/fixtures/*/*"):
        shutil.copy(seed, _FOLDER / "inputs" / f"{seed.parent.name}-{seed.name}")
    for name, text in _SEEDS.items():
        (_FOLDER / "inputs" / name).write_text(text)
    for name in ("obj", "geomview"):
        bp.write(bp.sphere().subset([0]), _FOLDER / "inputs" / f"rational-{name}", name)
    options = [f"-artifact_prefix={_FOLDER}/", "-max_len=8192", "-timeout=5", "-max_total_time=60", *sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        atheris.Setup(
            [sys.argv[0], str(_FOLDER / "inputs"), *options], lambda data: check(Path(scratch, "input"), data)
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
