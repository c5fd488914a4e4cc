"""OBJ's `trim` and `hole`, against areas from plane geometry."""

from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.formats import parsed
from bezier_patches.formats.wavefront import loops
from tests.formats.spline_readers.measures import area, box, points
from tests.formats.trimmed import HOLED_PLATE, PLATE, circle, curve, polyline, rectangle, surf

BORDER, MIDDLE = polyline(rectangle(0, 0, 1, 1)), polyline(rectangle(0.25, 0.25, 0.75, 0.75))
CORNER = polyline(rectangle(0, 0, 0.2, 0.1))
#: From (0, 0) over (0.5, 1) to (1, 0), with 2/3 of the square below it; then the chord
TAYLOR_ARCH = curve([(0, 0), (1, 4), (0, -4)], "taylor", 2, [0, 1]) + polyline([(0, 0), (1, 0)])


@pytest.mark.parametrize(
    ("curves", "trims", "share"),
    [
        (MIDDLE, "trim 0 4 1", 1 / 4),
        (MIDDLE, "trim 4 0 -1", 1 / 4),
        (MIDDLE, "trim 0 1.5 1 4 1.5 1", 1 / 4),
        (MIDDLE, "hole 0 4 1", 3 / 4),
        (MIDDLE, "scrv 0 4 1", 1),
        (BORDER + MIDDLE, "trim 0 4 1\nhole 0 4 2", 3 / 4),
        (circle(0.4), "trim 0 4 1", pi * 0.16),
        (circle(0.4) + polyline([(0.1, 0.5), (0.9, 0.5)]), "trim 0 2 1 0 1 2", pi * 0.08),
        (MIDDLE + circle(0.1) + CORNER, "trim 0 4 1\nhole 0 4 2\ntrim 0 4 3", 1 / 4 - pi / 100 + 0.02),
        (MIDDLE + circle(0.1), "hole 0 4 1\ntrim 0 4 2", 3 / 4 + pi / 100),
        (TAYLOR_ARCH, "trim 0 1 1 1 0 2", 2 / 3),
    ],
    ids=range(11),
)
def test_areas(curves, trims, share, read_text):
    surface = read_text(PLATE + curves + surf(trims))
    assert surface.warnings == ()
    assert area(surface) == pytest.approx(6 * share, rel=1e-5)


def test_a_trim_along_the_border_changes_nothing(read_text):
    surface = read_text(PLATE + BORDER + surf("trim 0 4 1"))
    assert (len(surface), surface.warnings) == (1, ())
    assert (surface[0].points == read_text(PLATE + surf())[0].points).all()


@pytest.mark.parametrize(("kind", "u", "v"), [("bezier", "-2 0 6", "10 20"), ("bspline", "-2 -2 0 6 6", "0 10 20 25")])
def test_loops_are_in_the_surfaces_own_parameters_and_within_its_ranges(kind, u, v, read_text):
    vertices = "".join(f"v {x} {y} 0\n" for y in (10, 20) for x in (-2, 0, 6))
    body = f"cstype {kind}\ndeg 1 1\nsurf -1 4 10 18 1 2 3 4 5 6\nparm u {u}\nparm v {v}\ntrim 0 4 1\nend\n"
    surface = read_text(vertices + polyline(rectangle(-0.5, 11, 5, 13)) + body)
    assert_allclose(box(surface), [(-0.5, 11, 0), (4, 13, 0)], atol=1e-5)
    assert area(surface) == pytest.approx(9, rel=1e-5)


@pytest.mark.parametrize("order", ["u_fastest", "v_fastest"])
def test_order_groups_materials_and_texture_follow(order, read_text):
    texture = "vt 1 1\nvt 2 1\nvt 1 2\nvt 2 2\n"
    middle = surf("hole 0 4 1", "1/1 2/2 3/3 4/4")
    text = f"{PLATE}{texture}{circle(0.3)}g a\n{surf()}g b\nusemtl red\n{middle}g c\n{surf()}g d\n{surf('trim 0 4 1')}"
    surface = read_text(text, point_order=order)
    b, d = surface.groups.count("b"), surface.groups.count("d")
    assert surface.groups == ("a", *"b" * b, "c", *"d" * d)
    assert surface.materials == ("", *["red"] * (b + d + 1))
    assert area(surface.subset(range(1, b + 1))) == pytest.approx(6 * (1 - pi * 0.09), rel=1e-5)
    t = np.linspace(0, 1, 4)
    for k in range(1, b + 1):
        assert_allclose(points(surface.texture[k], t, t), points(surface[k], t, t) / (2, 3, 1) + (1, 1, 0), atol=1e-5)
    assert_allclose(box(surface.texture.subset([0, b + 1, b + 2])), [(0, 0, 0), (1, 1, 0)])


def test_the_tolerance_goes_by_what_is_kept_of_a_huge_surface(read_text):
    vertices = "".join(f"v {x} {y} 0\n" for y in (-1e8, 1e8) for x in (-1e8, 1e8))
    body = surf("trim 0 4 1").replace("0 1", "-1e8 1e8")
    assert area(read_text(vertices + circle(0.5) + body)) == pytest.approx(pi / 4, rel=1e-5)


@pytest.mark.parametrize(
    ("curves", "trims"),
    [
        (MIDDLE, "trim 0 2 1"),
        (polyline([(0.1, 0.1), (0.9, 0.9), (0.9, 0.1), (0.1, 0.9), (0.1, 0.1)]), "trim 0 4 1"),
        (MIDDLE, "trim 0 4 2"),
        (MIDDLE, "trim 0 4"),
        (MIDDLE, "trim 7 9 1"),
        (MIDDLE, "hole 0 x 1"),
        (MIDDLE.replace("-5", "-6"), "trim 0 4 1"),
        (MIDDLE.replace("vp 0.25 0.25", "vp 0.25"), "trim 0 4 1"),
        (MIDDLE.replace("deg 1", "deg 2"), "trim 0 4 1"),
        (MIDDLE.replace("bezier", "hermite"), "trim 0 4 1"),
        (MIDDLE.replace("bezier", "bmatrix"), "trim 0 4 1"),
    ],
    ids=range(11),
)
def test_a_faulty_loop_is_named_and_the_rest_is_read(curves, trims, read_text):
    text = f"{PLATE}{curves}g lid\n{surf(trims)}g rest\n{surf()}"
    surface, line = read_text(text), text[: text.index("surf")].count("\n") + 1
    (warning,) = surface.warnings
    assert warning.startswith(f"the surface 'lid' on line {line} has a faulty trim: ")
    assert (surface.groups[-1], area(surface.subset([len(surface) - 1]))) == ("rest", pytest.approx(6))
    assert len(read_text(text, trim=False)) == 2


def test_a_faulty_hole_costs_only_itself(read_text):
    assert area(read_text(PLATE + MIDDLE + surf("trim 0 4 1\nhole 0 4 7"))) == pytest.approx(1.5)


def test_many_faults_share_a_warning(read_text):
    warnings = read_text(PLATE + surf("trim 0 4 1") * 25).warnings
    assert len(warnings) == 11
    assert "faulty trims: 15" in warnings[-1]


def test_the_trim_of_a_surface_that_is_left_out_cuts_no_other(read_text):
    assert len(read_text(PLATE + MIDDLE + surf() + surf("hole 0 4 1").replace("bezier", "hermite"))) == 1


def test_without_trimming_the_surface_is_whole(read_text):
    surface = read_text(f"g plate\n{HOLED_PLATE}", trim=False)
    assert (len(surface), area(surface)) == (1, pytest.approx(6))
    assert "surfaces kept whole: 1" in surface.warnings[0]
    with pytest.raises(TypeError, match="True or False"):
        read_text(HOLED_PLATE, trim="no")


@pytest.mark.parametrize(("module", "limit"), [(parsed, "MAX_PATCHES"), (loops, "_MOST_POINTS")])
def test_trims_count_against_the_limits(module, limit, read_text, monkeypatch):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(bp.PatchFileError, match="the limit"):
        read_text(HOLED_PLATE)
