"""Real files with their right answers, from the folder that BEZIER_CORPUS names."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests/fixtures"
TEAPOT = ROOT / "data/teapot.bpt"
FOLDER = os.environ.get("BEZIER_CORPUS")
_SKIP = pytest.mark.skip(reason="BEZIER_CORPUS does not name the folder of real patch files")
_NO_CAD = pytest.mark.skip(reason="there is no folder 'cad' beside BEZIER_CORPUS")


def cases(*outcomes):
    """Parameters for a test of each file with one of these outcomes."""
    return _cases(_rows(Path(FOLDER)), outcomes) if FOLDER else [pytest.param(None, marks=_SKIP)]


def more_cases(*outcomes):
    """Likewise for the spline, BezierView and RIB files, which lie beside that folder."""
    if not FOLDER or not (folder := Path(FOLDER).parent / "more-files").is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason="there is no more-files beside BEZIER_CORPUS"))]
    areas = {row["path"]: row["area"] for row in _trimmed_rows()}
    rows = [_once_trimmed(row, areas[row["path"]]) if row["path"] in areas else row for row in _rows(folder)]
    return _cases(rows, outcomes)


def trimmed_cases():
    """Likewise for the files with trims, which have only an area."""
    skipped = pytest.param(None, marks=pytest.mark.skip(reason="there is no folder 'trimmed' beside BEZIER_CORPUS"))
    return [_case(row) for row in _trimmed_rows()] or [skipped]


def cad_cases(*outcomes):
    """Likewise for the STEP and IGES files, whose answers are in millimetres."""
    if not FOLDER or not (folder := Path(FOLDER).parent / "cad").is_dir():
        return [pytest.param(None, marks=_NO_CAD)]
    return _cases(_rows(folder), outcomes)


def cad_file(name):
    if not FOLDER or not (path := Path(FOLDER).parent / "cad" / name).is_file():
        pytest.skip(_NO_CAD.kwargs["reason"])
    return path


def _trimmed_rows():
    return _rows(folder) if FOLDER and (folder := Path(FOLDER).parent / "trimmed").is_dir() else []


def _once_trimmed(row, area):
    """The row's other numbers are those of the whole surfaces, so they are dropped."""
    outcome = "ok" if row["outcome"] == "refuse" else row["outcome"]
    return {"file": row["file"], "path": row["path"], "outcome": outcome, "area": area}


def _rows(folder):
    rows = csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
    return [{**row, "path": Path(os.path.normpath(folder / row["file"]))} for row in rows]


def _cases(rows, outcomes):
    return [_case(row) for row in rows if row["outcome"] in outcomes]


def _case(row):
    return pytest.param(row, id=row["file"], marks=pytest.mark.real_file)


def corpus_file(name):
    if not FOLDER:
        pytest.skip(_SKIP.kwargs["reason"])
    return Path(FOLDER) / name


def expected_counts(case):
    """Vertices, faces and open edges at resolution 8, or None where several answers are right."""
    return None if case["faces"] == "-" else tuple(int(case[key]) for key in ("vertices", "faces", "open_edges"))
