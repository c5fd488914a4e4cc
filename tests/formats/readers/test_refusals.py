import gzip
import pickle
import re

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.formats import parsed
from bezier_patches.formats.text import decoding
from tests.formats.samples import EVERY_DIALECT, MODEL, assert_nets, lines, text_of

BPT, NEWELL, OBJ = text_of("bpt/standard.bpt"), text_of("newell/standard"), text_of("obj/one_surf.obj")
POINTS = text_of("points/bare.txt")


def with_line(text, number, line):
    rows = text.split("\n")
    rows[number - 1] = line
    return "\n".join(rows)


def first_lines(text, count):
    return "".join(text.splitlines(keepends=True)[:count])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (with_line(BPT, 1, "7"), "says 7 patches but the file holds 2"),
        (with_line(BPT, 1, "1"), "says 1 patch but the file holds 2"),
        (with_line(BPT, 1, str(10**12)), "says 1000000000000 patches but the file holds 2"),
        (with_line(NEWELL, 1, "3"), "says 3 patches but the file holds 2"),
        (with_line(NEWELL, 4, "30"), "says 30 vertices but the file holds 28"),
        (with_line(text_of("berkeley/rows.bez"), 1, "32"), "says 32 patches but the file holds 2"),
        ("5\n" + POINTS, "says 5 patches but the file holds 2"),
        (text_of("tagged/indexed.txt") + "f 1 2 3\n", "left out polygons: 1, first on line 33"),
        (OBJ + "f 1 2 3\nf 2 3 4\n", "left out polygons .*: 2"),
        (OBJ.replace("end", "trim 0 1 1\nend"), "faulty trim: expected a 'curv2'"),
        (OBJ + "cstype hermite\nsurf 0 1 0 1 1 2 3 4\nend\n", "left out surfaces .*hermite"),
        (text_of("source/indexed.h") + text_of("source/unindexed.c"), "left out .* more patches"),
    ],
)
def test_warnings(text, warning, read_text):
    surface = read_text(text)
    assert_nets(surface, MODEL)
    (found,) = surface.warnings
    assert re.search(warning, found)


RATIONAL = lines(np.array([p.points for p in bp.sphere()][:4]).reshape(-1, 4))
REFUSALS = {
    "partial patch": (first_lines(BPT, 30), 30, "16 points in patch 2, which starts on line 19.* after 11 points"),
    "partial after point counts fit": (first_lines(BPT, 11), 11, "16 points in patch 1"),
    "partial points": (first_lines(POINTS, 20), 20, "16 points in patch 2.* 4 points"),
    "partial tagged": (first_lines(text_of("tagged/loose.txt"), 20), 20, "16 points.* 3 points"),
    "partial geomview": (first_lines(text_of("geomview/plain.bbp"), 6), 6, "48 numbers in patch 2"),
    "partial obj": (OBJ.replace(" 28\n", "\n"), 32, "28 control points.* found 27"),
    "partial table": (first_lines(text_of("source/unindexed.c"), 9), 10, "end of the table on line 1"),
    "short row in a table": (text_of("source/indexed.h").replace("{4, 5,", "{4,"), 5, "16 numbers.* found 15"),
    "missing point": (with_line(BPT, 9, ""), 20, "degrees"),
    "missing number": (with_line(BPT, 9, "1.5 0.5"), 9, "3 coordinates.* 2 numbers"),
    "slipped number": (with_line(with_line(BPT, 5, "1.5 0.5"), 9, "1 2 3 4"), 5, "3 coordinates"),
    "slipped number in points": (with_line(with_line(POINTS, 5, "1 2"), 9, "1 2 3 4"), 5, "3 coordinates"),
    "word": (with_line(BPT, 9, "1 two 3"), 9, "a number, found 'two'"),
    "accountant's minus": (with_line(BPT, 9, "1 (0.5) 3"), 9, "may be negative"),
    "underscore": (with_line(BPT, 9, "1 1_0 3"), 9, "a number, found '1_0'"),
    "word on the first line": (with_line(POINTS, 1, "1 O 3"), 1, "a number, found 'O'"),
    "nan": (with_line(BPT, 4, "1 NaN 3"), 4, "finite"),
    "infinity": (with_line(OBJ, 4, "v 1 -inf 3"), 4, "finite"),
    "past float32": (with_line(NEWELL, 7, "1,1e39,3"), 7, "float32"),
    "past float32 by its weight": ("BEZ114\n0 0 0 1 1 0 0 1 0 1 0 1 1e30 1 0 1e-30", 2, "float32"),
    "index too high": (NEWELL.replace(",28\n", ",29\n"), 3, "from 1 to 28, found the index 29"),
    "index not whole": (NEWELL.replace(",28\n", ",2.5\n"), 3, "index 2.5"),
    "index zero": (OBJ.replace("\n1 2 3", "\n0 2 3"), 32, "index 0"),
    "index before the first": (OBJ.replace("\n1 2 3", "\n-29 2 3"), 32, "index -29"),
    "no vertices": (first_lines(NEWELL, 3), 3, "vertices"),
    "degree 33": ("1\n33 1\n" + "0 0 0\n" * 68, 2, "from 1 to 32, found 33 1"),
    "degree 0": ("1\n0 3\n" + "0 0 0\n" * 4, 2, "from 1 to 32"),
    "obj degree": (OBJ.replace("deg 3 3", "deg 33 3"), 32, "from 1 to 32"),
    "vanishing weight": ("BEZ114\n0 0 0 1 1 0 0 1\n0 1 0 1 1 1 0 -1\n", 2, "weight function"),
    "headerless rational": (RATIONAL, 1, "rational"),
    "headerless rational rows": (lines(np.array(RATIONAL.split(), float).reshape(-1, 12)), 1, "rational"),
    "commas for both": (lines(MODEL.reshape(-1, 3) + 1).replace(" ", ",").replace(".", ","), 1, "decimal commas"),
    "empty": (" \n", 1, "empty"),
    "only comments": ("# nothing\n", 1, "only comments"),
    "prose": ("404: Not Found", 1, "a number, found '404:'|no numbers"),
    "binary": (bytes(range(256)), None, "binary"),
    "cut gzip": (gzip.compress(BPT.encode())[:-20], None, "gzip"),
    "web page": ("<!DOCTYPE html>\n<pre>\n" + BPT, 1, "web page"),
    "polygons": ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", None, "Blender's own importer"),
    "pov-ray": ("#version 3.7;\nbicubic_patch { type 1 <0,0,0> }", 2, "POV-Ray.* not supported"),
    "quake": ('// entity 0\n{\n"classname" "worldspawn"\n{\npatchDef2\n{\n', 5, "id Tech.* not supported"),
    "quake brushes": ('{\n"wad" "a"\n"classname" "worldspawn"\n{\n( 0 0 0 )', 1, "id Tech"),
    "geomview transform": ("INST transform { 2 0 0 0 } geom {\n" + text_of("geomview/plain.bbp") + "}", 1, "INST"),
    "geomview binary": ("BBP BINARY\n", 1, "BINARY"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals_name_the_file_the_line_and_the_cause(name, read_text, tmp_path):
    content, line, cause = REFUSALS[name]
    with pytest.raises(bp.PatchFileError, match=cause) as caught:
        read_text(content)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.line) == (str(tmp_path / "model"), line)
    assert str(error).startswith(f"{error.path}, line {line}: expected" if line else f"{error.path}: expected")


def test_one_patch_read_by_point_counts_may_be_cut_short(read_text):
    assert "cut short" in read_text("1\n3 3\n" + first_lines(POINTS, 9)).warnings[0]


def test_rows_of_indices_that_lost_their_table_are_not_dropped_silently(read_text):
    assert "more patches" in read_text(with_line(text_of("source/indexed.h"), 3, "")).warnings[0]


def test_folder_missing_file_and_wrong_format(tmp_path, read_text):
    with pytest.raises(bp.PatchFileError, match="found a folder"):
        bp.read(tmp_path)
    with pytest.raises(bp.PatchFileError, match="No such file"):
        bp.read(tmp_path / "absent")
    with pytest.raises(bp.PatchFileError, match="keyword such as BBP"):
        read_text(BPT, format="geomview")
    with pytest.raises(ValueError, match="among auto, bpt"):
        read_text(BPT, format="stl")


def test_size_limit_before_and_after_gunzip(tmp_path, read_text, monkeypatch):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(512 * 2**20 + 1)
    with pytest.raises(bp.PatchFileError, match="512 MB"):
        bp.read(tmp_path / "huge")
    monkeypatch.setattr(decoding, "MAX_BYTES", 2**20)
    with pytest.raises(bp.PatchFileError, match="at most 1 MB"):
        read_text(gzip.compress(b" " * 2**21))


def test_a_million_and_one_patches(read_text):
    with pytest.raises(bp.PatchFileError, match="at most 1,000,000 patches.* found 1,000,001"):
        read_text("1000001\n" + "1 1\n0 0 0 1 0 0\n0 1 0 1 1 0\n" * 1_000_001)


@EVERY_DIALECT
def test_every_dialect_has_the_patch_limit(path, monkeypatch):
    monkeypatch.setattr(parsed, "MAX_PATCHES", 1)
    with pytest.raises(bp.PatchFileError, match="at most 1 patches"):
        bp.read(path)


PIECES = [b"-", b".", b"e", b"9e99", b"nan", b"0", b"99", b"\n", b" ", b",", b"/", b"{", b"]", b"\\\n", b"\xff", b"#"]


@EVERY_DIALECT
def test_mutations_give_a_surface_or_a_patch_file_error(path, read_text):
    rng, original, read = np.random.default_rng(0), path.read_bytes(), 0
    for _ in range(150):
        data = original
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data))
            data = data[:at] + PIECES[rng.integers(len(PIECES))] * rng.integers(2) + data[at + rng.integers(9) :]
        try:
            read += np.isfinite(read_text(data).bounds).all()
        except bp.PatchFileError as error:
            assert error.cause
    assert 0 < read < 150


@EVERY_DIALECT
def test_a_truncated_file_is_refused_or_gives_whole_patches(path, read_text):
    text, refused = path.read_text(), 0
    for end in (k for k, character in enumerate(text) if character in " \n"):
        try:
            surface = read_text(text[:end])
        except bp.PatchFileError:
            refused += 1
        else:
            if not surface.warnings:
                assert_nets(surface, MODEL[: len(surface)])
    assert refused > 20


def test_points_that_are_cut_short_are_not_taken_for_a_doubtful_bpt(read_text):
    """The first point could be a patch count and two point counts."""
    text = "1 2 2\n0 0 0\n1 0 0\n0 1 0\n1 1 0.5\n"
    assert "read as point counts" in read_text(text, format="bpt").warnings[0]
    with pytest.raises(bp.PatchFileError, match="16 points in patch 1.* after 5 points"):
        read_text(text)


def test_an_index_just_past_a_tables_vertices_is_refused_on_its_own_line(read_text):
    with pytest.raises(bp.PatchFileError, match="line 5: .* from 1 to 28, found the index 29"):
        read_text(text_of("source/indexed.h").replace("27, 28}", "27, 29}"))
