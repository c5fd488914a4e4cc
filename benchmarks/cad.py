"""Reading and meshing STEP and IGES files, beside OpenCASCADE."""

from __future__ import annotations

import csv
import os
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.Message import Message
from OCP.TopoDS import TopoDS_Compound

import bezier_patches as bp
from bezier_patches.formats.cad import UNITS
from tests.formats.cad.judge import Opened
from tests.formats.cad_readers.solids import save

from .timing import header, row, verdict

_TRIANGLES, _TIME = 1.5, 3


def _ours(path: Path, millimetres: float) -> tuple[float, float, int]:
    """The seconds for reading and for meshing to a tolerance, and the triangles."""
    start = time.perf_counter()
    surface = bp.read(path)
    read = time.perf_counter()
    mesh = bp.tessellate(surface, tolerance=millimetres / 1000 / UNITS[surface.unit or "mm"], triangles=True)
    count = len(mesh.corner_normals) // 3
    return read - start, time.perf_counter() - read, count


def _theirs(path: Path, millimetres: float) -> tuple[float, float]:
    start = time.perf_counter()
    shape = Opened(path).shape
    read = time.perf_counter()
    BRepMesh_IncrementalMesh(shape, millimetres, False, 0.5, False)
    return read - start, time.perf_counter() - read


def beside_opencascade() -> None:
    """The two take turns file by file. OpenCASCADE's triangles are those that the set's table gives."""
    if not (folder := Path(os.environ.get("BEZIER_CORPUS", ".")).parent / "cad").is_dir():
        print("\nWithout a folder 'cad' beside BEZIER_CORPUS there are no CAD files.")
        return
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    rows = {}
    for case in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        if case["outcome"] == "ok":
            work = folder / case["file"], 1e-3 * float(case["diagonal_mm"])
            rows[case["file"]] = np.array([*_ours(*work), *_theirs(*work), int(case["occ_triangles"])])
    total = np.sum(list(rows.values()), axis=0)
    slowest = sorted(rows.items(), key=lambda item: -item[1][:2].sum())[:6]
    header("file", "our reading, meshing", "theirs", "time", "our triangles", "theirs", "triangles")
    for name, (read, meshed, count, their_read, their_meshed, their_count) in [*slowest, (f"all {len(rows)}", total)]:
        times, counts = (read + meshed) / (their_read + their_meshed), count / their_count
        row(
            name,
            f"{read:.2f}, {meshed:.2f} s",
            f"{their_read:.2f}, {their_meshed:.2f} s",
            f"{times:.2f}× {verdict(times, _TIME)}",
            f"{count:,.0f}",
            f"{their_count:,.0f}",
            f"{counts:.2f}× {verdict(counts, _TRIANGLES)}",
        )


def growth() -> None:
    """A plate with ever more holes, so that the faces grow in number and two of them in size."""
    header("plate with holes", "reading", "meshing", "peak memory")
    for across, along in ((10, 10), (25, 40)):
        drills, builder = TopoDS_Compound(), BRep_Builder()
        builder.MakeCompound(drills)
        for i, j in np.ndindex(across, along):
            axis = gp_Ax2(gp_Pnt(10 * i + 5, 10 * j + 5, -1), gp_Dir(0, 0, 1))
            builder.Add(drills, BRepPrimAPI_MakeCylinder(axis, 3, 4).Shape())
        plate = BRepAlgoAPI_Cut(BRepPrimAPI_MakeBox(10 * across, 10 * along, 2).Shape(), drills).Shape()
        with tempfile.TemporaryDirectory() as folder:
            path = save(plate, Path(folder, "plate.step"))
            read, meshed, _ = _ours(path, 0.1)
            tracemalloc.start()
            _ours(path, 0.1)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        row(f"{across * along:,}", f"{read:.2f} s", f"{meshed:.2f} s", f"{peak / 1e6:.0f} MB")
