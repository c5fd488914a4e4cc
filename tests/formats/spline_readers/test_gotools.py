"""GoTools' elementary and trimmed surfaces, against the areas that geometry gives."""

from math import cos, pi, sqrt, tan, tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests.formats.spline_readers.measures import area, area_vectors, box

AXES = "0 0 0\n0 0 1\n1 0 0"
SQUARE = "200\n3 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n0 0 0\n2 0 0\n0 2 0\n2 2 0"
PLANE = f"250\n3\n{AXES}\n0\n0"
CYLINDER = f"260\n3\n2\n{AXES}\n0\n0 {tau}\n0"
SPHERE = f"270\n3\n2\n{AXES}\n0 {tau}\n{-pi / 2} {pi / 2}\n0"
DISC = f"292\n3\n0 0 0\n2\n0 0 1\n1 0 0\n1\n0\n1\n2\n3\n0 2\n0 {tau}\n0"
EXTRUSION = "261\n3\n3 0\n3 2\n0 0 1 2 2\n0 0 0\n3 0 0\n3 4 0\n0 0 2"


def alone(surface):
    return surface.replace("\n", " 1 0 0\n", 1) + "\n"


def trimmed(surface, *loops):
    return f"210 1 0 0\n{surface}\n{len(loops)}\n" + "".join(f"{len(loop)} 1e-6\n" + "".join(loop) for loop in loops)


def numbers(values):
    return " ".join(str(float(value)) for value in values)


def polygon(*corners, code=100):
    """In parameters or in space, as the corners are."""
    head = f"1 {code} 0" if len(corners[0]) == 2 else f"0 0 {code}"
    return [
        f"{head}\n{len(a)} 0\n2 2\n0 0 1 1\n{numbers(a)}\n{numbers(b)}\n"
        for a, b in zip(corners, [*corners[1:], corners[0]])
    ]


def circle(x, y, radius):
    return [f"1 130 0\n2\n{radius}\n{x} {y}\n0 0\n1 0\n0 {tau}\n1\n"]


def arc(radius, z, stop, backwards=0):
    return f"0 0 130\n3\n{radius}\n0 0 {z}\n0 0 1\n1 0 0\n0 {stop}\n{backwards}\n"


def line(start, direction, backwards=0):
    return f"0 0 120\n3\n{numbers(start)}\n{numbers(direction)}\n1\n0 1\n{backwards}\n"


WHOLE = {
    "plane": (f"250\n3\n{AXES}\n1\n0 2\n-1 2\n0", 6),
    "cylinder": (f"260\n3\n2\n{AXES}\n1\n1 3\n0 5\n0", 20),
    "sphere": (SPHERE, 16 * pi),
    "sphere without a flag": (SPHERE[:-2], 16 * pi),
    "cone": (f"280\n3\n1\n{AXES}\n{pi / 4}\n1\n0 {tau}\n-1 0\n0", pi * sqrt(2)),
    "torus": (f"290\n3\n3\n1\n{AXES}\n1\n0 6.28319\n0 6.28319\n1", 12 * pi**2),
    "disc": (DISC, 4 * pi),
    "extrusion": (f"{EXTRUSION}\n1\n0.5 2\n0 1\n1", 11),
}
TRIMMED = {
    "class 1": (trimmed(SQUARE, polygon((0, 0), (1, 0), (0, 1), code=1)), 2),
    "in space": (trimmed(SQUARE, polygon((0, 0, 0), (0, 1, 0), (1, 0, 0))), 0.5),
    "partly in space": (
        trimmed(SQUARE, [*polygon((0.1, 0.1), (0.6, 0.1), (0.1, 0.6))[:2], line((0.2, 1.2, 0), (0, -1, 0))]),
        0.5,
    ),
    "hole": (trimmed(PLANE, polygon((-2, -2), (2, -2), (2, 2), (-2, 2)), circle(0, 0, 1)), 16 - pi),
    "far bounds": (trimmed(f"250\n3\n{AXES}\n1\n-1e8 1e8\n-1e8 1e8\n1", [arc(2, 0, tau)]), 4 * pi),
    "ellipse": (trimmed(PLANE, [f"0 0 140\n3\n3\n2\n{AXES}\n0 {tau}\n0\n"]), 6 * pi),
    "helix": (trimmed(CYLINDER, polygon((0, 0), (4, 0), (1, 3))), 12),
    "past the seam": (trimmed(CYLINDER, circle(0, 0, 1)), 2 * pi),
    "swapped": (trimmed(CYLINDER[:-1] + "1", polygon((0, 0), (10, 0), (0, 1))), 10),
    "rescaled": (
        trimmed(f"260\n3\n2\n{AXES}\n1\n0 3\n0 5\n11\n0 1\n2 4", polygon((2, 0), (4, 0), (2, 1))),
        15,
    ),
    "cone in space": (
        trimmed(
            f"280\n3\n1\n{AXES}\n0.5\n0\n0 {tau}\n0",
            [
                arc(1, 0, pi),
                line((-1, 0, 0), (-tan(0.5), 0, 1)),
                arc(1 + tan(0.5), 1, pi, 1),
                line((1, 0, 0), (tan(0.5), 0, 1), 1),
            ],
        ),
        pi * (1 + tan(0.5) / 2) / cos(0.5),
    ),
    "sphere": (trimmed(SPHERE, polygon((0, 0), (1, 0), (0, 1))), 4 * (1 - cos(1))),
    "past a pole": (trimmed(SPHERE, polygon((0, 0), (1, 0), (1, 1.571), (0, 1.571))), 4),
    "space preferred": (
        trimmed(SQUARE, [f"0 130 130\n2 0.2501 .5 .5 0 0 1 0 0 {tau} 0\n3 .5 1 1 0 0 0 1 1 0 0 0 {tau} 0\n"]),
        pi / 4,
    ),
    "spiral": (trimmed(DISC, polygon((1, 0), (2, 0), (1, 3))), 2),
    "extrusion": (trimmed(f"{EXTRUSION}\n0\n0 2\n0", polygon((0, 0), (2, 0), (2, 1), (0, 1))), 14),
}


@pytest.mark.parametrize("name", WHOLE)
def test_elementary_surfaces(name, read_text):
    content, wanted = WHOLE[name]
    surface = read_text(alone(content) * 2)
    assert (surface.format, surface.warnings) == ("gotools", ())
    assert area(surface) == pytest.approx(2 * wanted, rel=1e-12)


@pytest.mark.parametrize("name", TRIMMED)
def test_trimmed_surfaces(name, read_text):
    content, wanted = TRIMMED[name]
    surface = read_text(content)
    assert surface.warnings == ()
    assert area(surface) == pytest.approx(wanted, rel=2e-5)


def test_a_sphere_is_closed(read_text):
    surface = read_text(alone(SPHERE))
    assert_allclose(box(surface), [[-2] * 3, [2] * 3])
    assert (np.bincount(bp.tessellate(surface, 3).corner_edges) == 2).all()


@pytest.mark.parametrize("content", [WHOLE["plane"][0], DISC])
@pytest.mark.parametrize("swapped", [0, 1])
def test_swapping_turns_a_surface_over(content, swapped, read_text):
    for patch in read_text(alone(content[:-1] + str(swapped))):
        assert (np.sign(area_vectors(patch)[..., 2]) == 1 - 2 * swapped).all()


def test_without_trims_an_unbounded_surface_ends_at_its_loops(tmp_path):
    (path := tmp_path / "model.g2").write_text(TRIMMED["helix"][0] + TRIMMED["class 1"][0])
    surface = bp.read(path, trim=False)
    assert area(surface) == pytest.approx(2 * tau * 3 + 4)
    assert "kept whole: 2" in surface.warnings[0]


@pytest.mark.parametrize(
    ("other", "kind"),
    [
        ("100 1 0 0\n3 1\n2 2\n0 0 1 1\n200 1 0 4\n1 0 0 1\n", "curves"),
        ("310 1 0 0\n3 1\n0 0 0\n1 0 0\n0 1 0\n0 1 2\n", "polygons"),
        ("400 1 0 0\n1\n0 0 0\n", "clouds"),
        (alone(PLANE), "unbounded"),
        ("210 1 0 0\n293\n1 2 3\n", "class 293"),
        (trimmed(SQUARE, ["0 0 160\n3\n1 2\n"]), "class 160"),
    ],
)
@pytest.mark.parametrize("header", ["200 1 0 4\n255 0 0 255\n", "200 1 0 4 255 0 0 255\n", "200 1 0 0 "])
def test_a_surface_after_what_is_left_out(other, kind, header, read_text):
    surface = read_text(alone(SQUARE) + other + header + SQUARE[4:])
    assert len(surface) == 2
    (warning,) = surface.warnings
    assert kind in warning


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("310 1 0 0\n3 1\n0 0 0\n1 0 0\n0 1 0\n0 1 2\n", "only polygons"),
        (alone(PLANE), "only unbounded"),
        (f"210 1 0 0\n{SQUARE}\n2000000000\n2000000000 0\n", "the end of the file"),
        (trimmed(SQUARE, ["0 0 0\n"]), "neither"),
        (trimmed(PLANE, [arc(1, 0, 1e30)]), "at most a turn"),
        (alone(SPHERE.replace("0 0 1", "1 0 0")), "not parallel"),
        (alone(SPHERE[:-1] + "7"), "flag"),
    ],
)
def test_refusals(content, cause, read_text):
    with pytest.raises(bp.PatchFileError, match=cause) as caught:
        read_text(content)
    assert caught.value.line
