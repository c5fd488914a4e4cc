"""IGES records and fields however they were saved, and the files that are refused."""

from math import pi

import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.formats.cad import UNITS
from bezier_patches.formats.cad_readers import iges
from bezier_patches.formats.errors import PastLimit, Refusal
from bezier_patches.formats.text import Text, load
from tests.corpus import FIXTURES, TEAPOT, cad_cases
from tests.formats.cad_readers.iges_text import Iges, area, parsed
from tests.reference import area_of

NAME = "Gehäuse, größer; 5H " * 5 + "ü"


def named(name=NAME, **more):
    file = Iges(**more)
    file.header[2] = name
    file.quad(name=name, label="Fläche")
    return file.text()


def by_bytes(name):
    """As a writer that counts the bytes of UTF-8 lays it out."""
    file = Iges()
    file.quad(name=name.encode().decode("latin-1"))
    return file.text().encode("latin-1")


SAVED = {
    "UTF-8": named().encode(),
    "UTF-8 counted in bytes": by_bytes("Gehäuse, größer; 船体"),
    "Windows": named().replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": named().replace("\n", "\r").encode(),
    "no line ends": named().replace("\n", "").encode("cp1252"),
    "a mark": named().encode("utf-8-sig"),
    "UTF-16": named().encode("utf-16"),
    "blank lines and padding": named().replace("\n", "   \n\n").encode(),
    "numbers on the left": "".join(f"{row[:73]}{int(row[73:])}\n" for row in named().splitlines()).encode(),
    "an empty start, stripped": named().replace("A test", " " * 6).strip().encode(),
    "other delimiters": named(delimiters="/#").encode(),
    "words after the end": named().encode() + b"Sent from my phone\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_however_saved(how, tmp_path):
    (path := tmp_path / "part").write_bytes(SAVED[how])
    text = Text(load(path))
    assert iges.claims(text)
    model = iges.parse(text)
    (entry,) = model.instances[0].body.entries
    assert (model.unit, entry.name) == ("mm", "Gehäuse, größer; 船体" if "bytes" in how else NAME)
    assert area(entry.face) == pytest.approx(8)


def test_no_other_format_is_claimed():
    others = [path for path in FIXTURES.glob("*/*") if path.is_file() and path.parent.name != "iges"]
    assert not [path for path in others if iges.claims(Text(path.read_bytes()))]


def test_exponents_and_defaults():
    file = Iges()
    file.header[:2] = None, None
    circle = file.add(100, None, None, b"  ", b"0.2D+1", None, b"+20.d-1")
    file.add(108, None, None, 1, None, circle, form=1)
    assert area(file.face()) == pytest.approx(4 * pi)


@pytest.mark.parametrize(
    ("flag", "name", "scale", "unit", "length"),
    [
        (1, "INCH", 1.0, "in", 1),
        (6, None, None, "m", 1),
        (2, "M", 1.0, "mm", 1),
        (3, "ft", 1.0, "ft", 1),
        (None, None, None, "in", 1),
        (3, "CUBIT", 1.0, None, 1),
        (10, "CM", 0.125, "cm", 8),
        (11, "UIN", 1.0, "mil", 0.001),
    ],
)
def test_unit_and_scale(flag, name, scale, unit, length):
    file = Iges(flag, name, scale)
    file.quad()
    model = file.model()
    assert model.unit == unit
    assert_allclose(model.instances[0].matrix.diagonal(), [length, length, length, 1])


def test_every_cut_is_refused():
    data = named("hull").encode()
    for size in range(81, len(data) - 81, 7):
        with pytest.raises(Refusal, match="cut short"):
            parsed(data[:size])


def test_a_lost_record_is_refused():
    rows = named("hull").splitlines(keepends=True)
    with pytest.raises(Refusal, match="some are missing"):
        parsed("".join(rows[:-3] + rows[-2:]).encode())


def test_a_stray_line_is_named():
    rows = named("hull").splitlines(keepends=True)
    with pytest.raises(Refusal, match=r"column 73.*stray line") as caught:
        parsed("".join([*rows[:4], "a stray line\n", *rows[4:]]).encode())
    assert caught.value.line == 5


def test_the_compressed_form_is_named():
    with pytest.raises(Refusal, match="compressed"):
        parsed(b" " * 72 + b"C      1\n" + named().encode())


def test_only_curves_and_points():
    file = Iges()
    file.group(file.circle(1), file.circle(2), file.point(0, 0, 0), file.add(108, 0, 0, 1, 0, 0))
    with pytest.raises(Refusal, match=r"only curves \(2\), points \(1\), surfaces without a boundary \(1\)"):
        file.model()


CYCLES = {
    "matrices": lambda file: file.quad(matrix=file.matrix(matrix=file.next)),
    "composite curves": lambda file: file.revolved(file.composite(file.next)),
    "offsets": lambda file: file.add(140, 0, 0, 1, 1, file.next),
    "groups": lambda file: file.group(file.quad(), file.group(file.next + 2)),
    "subfigures": lambda file: file.add(408, file.definition("loop", file.quad(), file.next + 2)),
}


@pytest.mark.parametrize("through", CYCLES)
def test_cycles(through):
    file = Iges()
    CYCLES[through](file)
    with pytest.raises(Refusal, match="cycle of references"):
        file.model()


def test_exploding_instances():
    file = Iges()
    member = file.quad()
    for _ in range(40):
        member = file.add(408, file.definition("twice", member, member))
    with pytest.raises(PastLimit, match="1,000,000"):
        file.model()


def test_exploding_curves():
    file = Iges()
    curve = file.circle(1)
    for _ in range(40):
        curve = file.composite(curve, curve)
    file.revolved(curve)
    with pytest.raises(PastLimit, match="20,000 pieces"):
        file.model()


def test_deep_nesting_needs_no_recursion():
    file = Iges()
    member, matrix = file.quad(), file.matrix(shift=(1, 0, 0))
    for _ in range(1500):
        member = file.group(member, matrix=matrix)
    assert file.model().instances[0].matrix[0, 3] == 1500
    for _ in range(1500):
        matrix = file.matrix(matrix=matrix)
    file.quad(matrix=matrix)
    with pytest.raises(PastLimit, match="nested"):
        file.model()


def test_what_we_write_reads_back(tmp_path):
    teapot = bp.read(TEAPOT)
    bp.write(teapot, path := tmp_path / "Théière 壶.igs", unit="cm")
    model = parsed(load(path))
    (instance,) = model.instances
    assert (model.unit, instance.name) == ("cm", "Théière 壶")
    assert sum(area(entry.face) for entry in instance.body.entries) == pytest.approx(area_of(teapot), 1e-5)


@pytest.mark.parametrize("case", cad_cases("ok", "refuse"))
def test_real_files(case):
    text = Text(load(case["path"]))
    assert iges.claims(text) == (case["path"].suffix in (".igs", ".iges"))
    if iges.claims(text) and case["outcome"] == "refuse":
        with pytest.raises(Refusal, match=r"found only (curves|points)"):
            iges.parse(text)
    elif iges.claims(text):
        model = iges.parse(text)
        faces = [entry.face for instance in model.instances for entry in instance.body.entries]
        assert not [face for face in faces if isinstance(face, str)]
        assert len(faces) == int(case["faces"])
        assert UNITS[model.unit] == UNITS[case["unit"].replace("inch", "in")]


def test_a_name_counted_in_bytes_may_have_dashes_that_were_made_plain(tmp_path):
    (path := tmp_path / "part").write_bytes(by_bytes("Gehäuse \u2013 links \u2013 oben"))
    assert iges.parse(Text(load(path))).instances[0].body.entries[0].name == "Gehäuse - links - oben"
