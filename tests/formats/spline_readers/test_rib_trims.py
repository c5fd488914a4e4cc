import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests.formats.spline_readers.measures import area, area_vectors, box
from tests.formats.spline_readers.test_rib import NURBS, SQUARE, middles, nested, numbers

TRIANGLE = "TrimCurve [1] [2] [0 0 1 2 3 3] [0] [3] [4] [0 1 0 0] [0 0 1 0] [1 1 1 1] "
OUTSIDE = 'Attribute "trimcurve" "string sense" ["outside"] '
OBJECT = f"ObjectBegin 1 {NURBS} ObjectEnd "
#: The same square, with uneven spans in both directions
SPANS = "NuPatch 3 2 [0 0 .4 1 1] 0 1 3 2 [0 0 .3 1 1] 0 1 " + '"P" '
SPANS += numbers([(x, y, 1) for y in (0, 0.3, 1) for x in (0, 0.4, 1)])


def circles(*radii):
    """Around the square's middle, each with a range from -4 to 0."""
    x, y = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]).T
    w, knots = np.resize([1, 0.5**0.5], 9), [-4, -4, -4, -3, -3, -2, -2, -1, -1, 0, 0, 0]
    rows = [(1, 3, knots, -4, 0, 9, (0.5 + r * x) * w, (0.5 + r * y) * w, w) for r in radii]
    return "TrimCurve " + " ".join(map(numbers, zip(*rows, strict=True)))


AREAS = {
    "a triangle": (TRIANGLE + NURBS, 0.5),
    "a disc": (circles(0.4) + NURBS, 0.16 * np.pi),
    "a hole": (OUTSIDE + circles(0.4) + NURBS, 1 - 0.16 * np.pi),
    "a ring": (circles(0.4, 0.2) + NURBS, 0.12 * np.pi),
    "parts of curves, one backwards": (
        "TrimCurve [2] [2 2] [0 0 1 2 2  0 0 2 2] [0 1] [2 0] [3 2] [0 1 0 0 0] [0 0 1 0 2] [1 1 1 1 1]" + NURBS,
        0.5,
    ),
    "turned off": (TRIANGLE + OUTSIDE + "TrimCurve [] [] [] [] [] [] [] [] []" + NURBS, 1),
    "out of scope": (f"AttributeBegin {TRIANGLE} AttributeEnd {NURBS}", 1),
    "not a NuPatch": (TRIANGLE + SQUARE, 1),
    "at an instance": (OBJECT + TRIANGLE + "ObjectInstance 1", 0.5),
    "at one instance of two": (OBJECT + f"ObjectInstance 1 {TRIANGLE} Scale 2 2 2 ObjectInstance 1", 3),
    "the sense at an instance": (
        f"ObjectBegin 1 {circles(0.4)} {NURBS} ObjectEnd {OUTSIDE} ObjectInstance 1",
        1 - 0.16 * np.pi,
    ),
    "stretched": (f"Scale 30 2 1 {circles(0.4)} {NURBS}", 60 * 0.16 * np.pi),
    "in perspective": (f"Perspective 90 Scale 1 1 2 {TRIANGLE} {NURBS}", 0.125),
}


@pytest.mark.parametrize("name", AREAS)
def test_areas(name, read_text):
    text, wanted = AREAS[name]
    surface = read_text(text)
    assert (area(surface), surface.warnings) == (pytest.approx(wanted, rel=1e-4), ())


@pytest.mark.parametrize(("before", "x", "z"), [("", 1, 1), ("Scale -1 1 1", -1, 1), ("ReverseOrientation", 1, -1)])
def test_a_turned_surface_keeps_the_same_part(before, x, z, read_text):
    surface = read_text(f"{before} {TRIANGLE.replace('[0 0 1 0]', '[0 0 .5 0]')} {SPANS}")
    assert_allclose(box(surface), [(min(x, 0), 0, 1), (max(x, 0), 0.5, 1)], atol=1e-5)
    assert_allclose(sum(area_vectors(patch).sum(axis=(0, 1)) for patch in surface), (0, 0, z / 4), atol=1e-5)


def test_trimmed_copies_keep_their_order_and_names(read_text):
    named = (f'Attribute "identifier" "name" "{k}" Translate 0 0 1 {what} ' for k, what in enumerate([NURBS, SQUARE]))
    surface = read_text(
        f"ObjectBegin 1 {''.join(named)} ObjectEnd {TRIANGLE}" + "ObjectInstance 1 Translate 0 0 2 " * 2
    )
    heights = [round(middle[2]) for middle in middles(surface)]
    assert (heights, set(heights)) == (sorted(heights), {2, 3, 4, 5})
    assert surface.groups == tuple(str(height % 2) for height in heights)


@pytest.mark.parametrize("fault", [("[1 1 1 1]", "[1 1 1]"), ("0 0 1 2 3 3", "0 0 2 1 3 3"), ("[2]", "[0]")])
def test_a_faulty_trim_is_named_and_its_surface_kept(fault, read_text):
    surface = read_text(f'Attribute "identifier" "name" "lid" {TRIANGLE.replace(*fault)}\n{NURBS}')
    (warning,) = surface.warnings
    assert (area(surface), "'lid' on line 2" in warning) == (pytest.approx(1), True)


def test_trimmed_copies_are_bounded(read_text):
    with pytest.raises(bp.PatchFileError, match="repeated trims"):
        read_text(TRIANGLE + nested(5, 10).replace(SQUARE[:-1], NURBS))
