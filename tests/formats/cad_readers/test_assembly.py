"""From a model to a surface, and through `read` and `write`."""

import gzip

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.core.geometry import labelled
from bezier_patches.formats.cad_readers import assemble, step
from bezier_patches.formats.cad_readers.model import Body, Colour, Entry, Instance, Model
from bezier_patches.formats.errors import PastLimit, Refusal
from bezier_patches.formats.text import Text
from tests.cad_files import painted, spoilt, two_parts, written
from tests.corpus import TEAPOT
from tests.solids import block

RED, BLUE = Colour("", (1, 0, 0)), Colour("sky", (0, 0.5, 1))


@pytest.fixture
def cube(tmp_path):
    return step.parse(Text(written(tmp_path / "cube.step", block()).read_bytes())).instances[0].body


def at(x, scale=(1, 1, 1)):
    matrix = np.diag([*scale, 1.0])
    matrix[0, 3] = x
    return matrix


def assembled(*instances):
    return assemble(Model(instances, "mm"), trim=True, ours=False, progress=lambda _: None)


def test_instances_are_placed_and_named_apart(cube):
    names = ["bolt", "bolt", "bolt (2)", "", "bolt"]
    surface = assembled(*(Instance(cube, at(k), name, k) for k, name in enumerate(names)))
    assert surface.groups[::6] == ("bolt", "bolt (3)", "bolt (2)", "Part", "bolt (4)")
    assert surface.bounds.tolist() == [[0, 0, 0], [5, 1, 1]]
    assert (bp.seam_report(surface).area, bp.seam_report(surface).volume) == pytest.approx((30, 5))


def test_the_bodies_of_one_occurrence_are_one_group(cube):
    surface = assembled(Instance(cube, at(0), "pair", 7), Instance(cube, at(1), "pair", 7))
    assert (set(surface.groups), surface.bodies.tolist()) == ({"pair"}, [0] * 6 + [1] * 6)


def test_a_mirrored_sheet_still_points_outward(cube):
    surface = assembled(Instance(Body(cube.entries[:5]), at(0, (-1, 1, 1)), "", 0))
    mesh = bp.tessellate(surface, 1)
    outward = mesh.vertices[mesh.corner_vertices] - (-0.5, 0.5, 0.5)
    assert (mesh.corner_normals * outward).sum(axis=1) == pytest.approx(0.5)


def test_a_face_has_its_own_colour_or_else_its_instances(cube):
    body = Body([cube.entries[0]._replace(colour=BLUE), *cube.entries[1:]])
    other = Colour("sky", (0, 0, 1))
    surface = assembled(*(Instance(body, at(k), "", k, colour) for k, colour in enumerate([RED, None, other])))
    assert [surface.colours.get(name) for name in surface.materials[1::6]] == [RED.rgb, None, other.rgb]
    assert {surface.colours[name] for name in surface.materials[::6]} == {BLUE.rgb}
    assert set(surface.colours) == {"Colour FF0000", "sky", "sky (2)"}


def test_a_face_that_is_left_out_counts_once(cube):
    body = Body([*cube.entries[:4], Entry("it is late", "#9", 90), Entry("it is odd", "#7", 70)])
    surface = assembled(Instance(body, at(0), "", 0), Instance(body, at(2), "", 1))
    assert len(surface) == 8
    assert surface.warnings == ("left out 2 faces that could not be converted, first #7 on line 70: it is odd",)


def test_too_many_instances_are_refused_before_they_are_made(cube):
    with pytest.raises(PastLimit, match="at most 1,000,000 patches"):
        assembled(*[Instance(Body(list(cube.entries) * 1000), at(0), "", 0)] * 1000)


def test_a_placement_past_float32_is_refused(cube):
    with pytest.raises(Refusal, match="float32"):
        assembled(Instance(cube, at(1e39), "", 0))


@pytest.mark.parametrize("format", ["step", "iges"])
def test_our_own_files_read_back_by_their_content(tmp_path, format):
    (tmp_path / "model.bpt").write_bytes(gzip.compress(written(tmp_path / f"a.{format}", unit="in").read_bytes()))
    shares = []
    surface = bp.read(tmp_path / "model.bpt", progress=shares.append)
    assert (surface.format, surface.unit, surface.warnings) == (format, "in", ())
    assert surface.groups == two_parts().groups
    assert (bp.seam_report(surface).area, bp.seam_report(surface).volume) == pytest.approx((11_400, 53_000))
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)


def test_the_names_of_another_programs_faces_are_no_groups(tmp_path):
    path = written(tmp_path / "bracket.step", labelled(block(), ["NONE"] * 6))
    path.write_text(path.read_text().replace("Bezier Patches for Blender", "Another"))
    assert set(bp.read(path).groups) == {"bracket"}


def test_the_unit_is_kept_unless_another_is_given(tmp_path):
    surface = bp.read(painted(written(tmp_path / "a.step", unit="cm"), "sky", BLUE.rgb))
    changed = surface[:12] + surface[12:].transformed(at(1))
    assert (changed.unit, changed.colours) == ("cm", {"sky": BLUE.rgb})
    for given, options, unit in ((changed, {}, "cm"), (changed, {"unit": "ft"}, "ft"), (block(), {}, "m")):
        bp.write(given, tmp_path / "b.iges", **options)
        assert bp.read(tmp_path / "b.iges").unit == unit
    assert bp.read(TEAPOT).unit is None


def test_a_file_with_no_face_left_is_refused(tmp_path):
    with pytest.raises(bp.PatchFileError, match=r"line \d+: no face could be converted; the first is #\d+: "):
        bp.read(spoilt(written(tmp_path / "a.step"), 18))


def test_a_wrong_format_is_named(tmp_path):
    with pytest.raises(bp.PatchFileError, match="expected the format BPT, found the format STEP"):
        bp.read(written(tmp_path / "a.step"), "bpt")
    for format in ("step", "iges"):
        with pytest.raises(bp.PatchFileError):
            bp.read(TEAPOT, format)
