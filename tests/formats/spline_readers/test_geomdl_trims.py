"""geomdl's trims, against areas from plane geometry."""

from itertools import pairwise
from math import pi

import pytest

from tests.formats.spline_readers.measures import area
from tests.formats.trimmed import CIRCLE_KNOTS, CIRCLE_WEIGHTS, circle_points, geomdl_plate, rectangle

SQUARE = {"type": "freeform", "points": rectangle(0.25, 0.25, 0.75, 0.75)}
CIRCLE = {
    "degree": 2,
    "knotvector": CIRCLE_KNOTS,
    "control_points": {"points": circle_points(0.1), "weights": CIRCLE_WEIGHTS},
}
#: Every other side runs backwards.
SIDES = {
    "type": "container",
    "data": [
        {"degree": 1, "knotvector": [0, 0, 1, 1], "control_points": {"points": ends[:: (-1) ** k]}, "sense": k % 2}
        for k, ends in enumerate(pairwise(SQUARE["points"]))
    ],
}


@pytest.mark.parametrize(
    ("trims", "share"),
    [
        ([], 1),
        ([SQUARE], 3 / 4),
        ([SQUARE | {"reversed": 1}], 1 / 4),
        ([CIRCLE | {"reversed": 0}], 1 - pi / 100),
        ([CIRCLE, SIDES | {"sense": 1}], 1 / 4 - pi / 100),
        ([SIDES | {"loop_type": 1, "sense": 0}, CIRCLE | {"loop_type": 2, "sense": 1}], 1 / 4 - pi / 100),
        ([SIDES | {"loop_type": 3}], 1),
    ],
)
def test_areas(trims, share, read_text):
    surface = read_text(geomdl_plate(*trims))
    assert (surface.warnings, set(surface.groups)) == ((), {"plate"})
    assert area(surface) == pytest.approx(6 * share, rel=1e-5)


@pytest.mark.parametrize("outer", [False, True])
@pytest.mark.parametrize(
    "fault", [{"degree": 0}, {"knotvector": [0, 1]}, {"control_points": 1}, {"data": 1}, {"points": [[1], [2]]}]
)
def test_a_faulty_loop_is_named(fault, outer, read_text):
    surface = read_text(geomdl_plate(CIRCLE | fault | {"reversed": outer}, SQUARE))
    assert surface.warnings[0].startswith("the surface 'plate' on line 1 has a faulty trim: expected")
    assert area(surface) == pytest.approx(6 if outer else 4.5)
