import re

import numpy as np
import pytest

import bezier_patches as bp
from tests.corpus import more_cases
from tests.formats.spline_readers.measures import area, box

FORMATS = {"rib": "rib", "bv": "bezierview", "g2": "gotools", "obj-bspline": "obj"}


@pytest.mark.parametrize("case", more_cases("ok", "warn"))
def test_area_box_and_warnings(case):
    surface = bp.read(case["path"])
    assert surface.format == FORMATS[case["path"].parent.name]
    assert bool(surface.warnings) == (case["outcome"] == "warn"), surface.warnings
    assert area(surface) == pytest.approx(float(case["area"]), rel=1e-3)
    if "min_x" not in case:  # a trimmed file has no known box
        return
    wanted = np.array([[float(case[f"{end}_{axis}"]) for axis in "xyz"] for end in ("min", "max")])
    np.testing.assert_allclose(box(surface), wanted, atol=1e-3 * np.linalg.norm(wanted[1] - wanted[0]))


@pytest.mark.parametrize("case", more_cases("refuse"))
def test_refusals(case):
    with pytest.raises(bp.PatchFileError) as caught:
        bp.read(case["path"])
    assert caught.value.line
    assert re.search("trimmed|knots", caught.value.cause)
