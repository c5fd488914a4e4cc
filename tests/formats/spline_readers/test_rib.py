import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests.formats.samples import text_of
from tests.formats.spline_readers.measures import area_vectors, points

SQUARE = 'Patch "bilinear" "P" [0 0 1  1 0 1  0 1 1  1 1 1]\n'
NURBS = 'NuPatch 2 2 [0 0 1 1] 0 1 2 2 [0 0 1 1] 0 1 "P" [0 0 1  1 0 1  0 1 1  1 1 1]\n'
T = np.linspace(0, 1, 5)


def middles(surface):
    return [points(patch, T[2:3], T[2:3])[0, 0] for patch in surface]


def numbers(values):
    return "[" + " ".join(map(repr, np.ravel(values).tolist())) + "]"


@pytest.mark.parametrize(
    ("before", "middle"),
    [
        ("Translate 1 0 0 Scale 2 2 2", (2, 1, 2)),
        ("Scale [2 2 2] Translate 1 0 0", (3, 1, 2)),
        ("Rotate 90 0 0 5", (-0.5, 0.5, 1)),
        ("Skew 45 0 1 0 1 0 0", (1, 0.5, 1)),
        ("Scale 2 2 2 Perspective 90", (1, 1, 0)),
        ("Scale 9 9 9 Transform [1 0 0 0 0 1 0 0 0 0 1 0 1 2 3 1]", (1.5, 2.5, 4)),
        ("Scale 9 9 9 Identity", (0.5, 0.5, 1)),
        ("AttributeBegin Scale 9 9 9 AttributeEnd TransformBegin Scale 9 9 9 TransformEnd", (0.5, 0.5, 1)),
        ('Scale 2 2 2 CoordinateSystem "a#b" Identity CoordSysTransform "a#b"', (1, 1, 2)),
        ('CoordSysTransform "camera"', (0.5, 0.5, -6)),
        ("MotionBegin [0 1] Translate 1 0 0 Translate 5 0 0 MotionEnd", (1.5, 0.5, 1)),
    ],
)
def test_transforms(before, middle, read_text):
    surface = read_text(f"Translate 0 0 7 WorldBegin {before}\n{SQUARE}WorldEnd")
    assert_allclose(middles(surface), [middle], atol=1e-14)
    assert (surface.format, surface.warnings) == ("rib", ())


@pytest.mark.parametrize(
    ("before", "z"),
    [
        ("", 1),
        ("Scale -1 1 1", 1),
        ("Scale 1 1 -1", -1),
        ("ReverseOrientation", -1),
        ('Orientation "inside" Scale -1 1 1', -1),
        ('Orientation "rh"', -1),
        ('Scale -1 1 1 Orientation "rh"', 1),
        ("AttributeBegin ReverseOrientation AttributeEnd", 1),
    ],
)
def test_facing(before, z, read_text):
    assert area_vectors(read_text(f"{before}\n{SQUARE}")[0]).sum(axis=(0, 1)) == pytest.approx([0, 0, z])


def test_a_projective_transform_is_exact(read_text):
    matrix = np.eye(4) + np.random.default_rng(0).random((4, 4)) / 4
    wanted = np.array([[(u, v, 1, 1) for v in T] for u in T]) @ matrix
    surface = read_text(f"ConcatTransform {numbers(matrix)} {SQUARE}")
    assert_allclose(points(surface[0], T, T), wanted[..., :3] / wanted[..., 3:])


@pytest.mark.parametrize(
    ("basis", "line"),
    [
        ("bezier", (0, 1, 2, 3)),
        ("b-spline", (-3, 0, 3, 6)),
        ("catmull-rom", (-3, 0, 3, 6)),
        ("hermite", (0, 3, 3, 3)),
        ("power", (0, 0, 3, 0)),
    ],
)
def test_each_basis_draws_its_own_line_and_outlives_transform_end(basis, line, read_text):
    one = {"hermite": (1, 0, 1, 0), "power": (0, 0, 0, 1)}.get(basis, (1, 1, 1, 1))
    net = [(line[i], j * one[i], 0) for j in range(4) for i in range(4)]
    text = (
        f'TransformBegin Basis "{basis}" 1 "bezier" 3 TransformEnd Translate 0 0 1 Patch "bicubic" "P" {numbers(net)}'
    )
    assert_allclose(read_text(text)[0].points, [[(i, j, 1) for j in range(4)] for i in range(4)], atol=1e-14)


def test_heights_weights_and_periodic_meshes(read_text):
    heights = read_text('PatchMesh "bilinear" 3 "nonperiodic" 2 "nonperiodic" "Pz" [0 0 4 0 0 4]')
    assert_allclose(middles(heights), [(0.25, 0.5, 0), (0.75, 0.5, 2)])
    weights = read_text('Patch "bilinear" "Cs" [1] "vertex hpoint Pw" [0 0 0 1  3 0 0 3  0 1 0 1  3 3 0 3]')
    assert_allclose(middles(weights), [(0.75, 0.5, 0)])
    tube = read_text('PatchMesh "bilinear" 3 "periodic" 2 "nonperiodic" "P" [0 0 0 2 0 0 0 2 0 0 0 2 2 0 2 0 2 2]')
    assert_allclose(middles(tube), [(1, 0, 1), (1, 1, 1), (0, 1, 1)])


def test_nested_instances_keep_their_order_and_names(read_text):
    surface = read_text(
        f'ObjectBegin 1 {SQUARE} ObjectEnd ObjectBegin "two" ObjectInstance 1 Translate 1 0 0 '
        'Attribute "identifier" "name" "b // #1" ObjectInstance 1 ObjectEnd '
        f'ObjectInstance "two" {SQUARE} Attribute "identifier" "string name" ["\\303\\251"] '
        'Scale 2 2 2 ObjectInstance "two"'
    )
    assert_allclose(middles(surface), [(0.5, 0.5, 1), (1.5, 0.5, 1), (0.5, 0.5, 1), (1, 1, 2), (3, 1, 2)])
    assert surface.groups == ("", "b // #1", "", "é", "b // #1")


def test_what_is_left_out_is_named_once_and_trims_first(tmp_path):
    (tmp_path / "other.rib").write_text(SQUARE)
    (tmp_path / "scene.rib").write_text(
        'WorldBegin\nSphere 1 -1 1 360\nDisk 0 1 360\nReadArchive "other.rib"\n'
        f"AttributeBegin TrimCurve [1] [2] [0 0 1 1] [0] [1] [2] [0 1] [0 1] [1 1]\n{NURBS}AttributeEnd\n{NURBS}"
        f"WorldEnd\nWorldBegin {SQUARE} WorldEnd"
    )
    surface = bp.read(tmp_path / "scene.rib", trim=False)
    assert len(surface) == 2
    endings = ("whole: 1, first on line 6", "quadrics: 2, first on line 2", "followed): 1, first on line 4")
    for warning, ending in zip(surface.warnings, (*endings, "frames: 1, first on line 10"), strict=True):
        assert warning.endswith(ending)


def test_an_obj_may_use_its_words_as_names(read_text):
    assert read_text("g NuPatch 1\n" + text_of("obj/one_surf.obj")).format == "obj"


def nested(levels, copies):
    objects = "".join(f"ObjectBegin {k + 1} {f'ObjectInstance {k} ' * copies}ObjectEnd\n" for k in range(levels))
    return f"ObjectBegin 0 {SQUARE[:-1]} ObjectEnd\n{objects}ObjectInstance {levels}"


BINARY = b"\xcc\x00\x97version\xa6\x00\xa4\x40\x42\x8f\x5c"
REFUSALS = {
    "instances of instances": (nested(40, 10), 8, "at most 1,000,000 patches"),
    "deep instances": (nested(2000, 1), 66, "64 deep"),
    "a point short": ("\n" + SQUARE.replace(" 1 1 1]", "]"), 2, "12 numbers .* found 9"),
    "huge mesh": ('PatchMesh "bilinear" 1e9 "periodic" 1e9 "periodic" "P" [0 0 0]', 1, "found 3"),
    "word": (SQUARE.replace("1 1 1]", "\n1 one 1]"), 2, "a number, found 'one'"),
    "cut short": (SQUARE[:-3], 1, "end of the file"),
    "falling knots": ("\n" + NURBS.replace("0 0 1 1]", "0 1 0 1]", 1), 2, "knots"),
    "overflow": ("Scale 1e38 1e38 1e38 " * 9 + "\n" + SQUARE, 2, "float32"),
    "stray end": (SQUARE + "AttributeEnd", 2, "AttributeBegin"),
    "no patches": ("WorldBegin\nSphere 1 -1 1 360\nWorldEnd", 2, "only quadrics"),
    "binary": (BINARY, None, "binary RIB"),
    "zipped binary": (gzip.compress(BINARY), None, "binary RIB"),
    "partly binary": (b"##RenderMan RIB\nTranslate \x80\x41", 2, "binary RIB"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals(name, read_text):
    content, line, cause = REFUSALS[name]
    with pytest.raises(bp.PatchFileError, match=cause) as caught:
        read_text(content)
    assert caught.value.line == line


@pytest.mark.parametrize(("degrees", "corner"), [(90, [0, 1, 1]), (180, [-1, 0, 1]), (-450, [0, -1, 1])])
def test_quarter_turns_leave_no_rounding(degrees, corner, read_text):
    assert read_text(f"Rotate {degrees} 0 0 1\n{SQUARE}")[0].points[1, 0].tolist() == corner
