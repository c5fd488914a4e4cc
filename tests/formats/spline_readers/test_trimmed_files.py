"""Real files with trims, against the areas that a separate reader found."""

import pytest

import bezier_patches as bp
from tests.corpus import trimmed_cases
from tests.formats.spline_readers.measures import area


@pytest.mark.parametrize("case", trimmed_cases())
def test_area(case):
    surface = bp.read(case["path"])
    assert [warning for warning in surface.warnings if "trim" in warning] == []
    assert area(surface) == pytest.approx(float(case["area"]), rel=1e-3)
