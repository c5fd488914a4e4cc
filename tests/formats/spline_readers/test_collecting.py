"""What the readers of splines share for trims."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bezier_patches.formats.order import as_nets
from bezier_patches.formats.spline_readers.collecting import Collection, Direction, InSpace, segments
from bezier_patches.formats.text import Text

PLATE = np.array([[(0.0, 0, 0), (0, 3, 0)], [(2, 0, 0), (2, 3, 0)]])
LINE = Direction(2, 1, np.array([0.0, 0, 1, 1]))


def test_a_curve_is_cut_to_its_range():
    found = segments(np.array([(0, 0), (2, 0), (2, 2)]), Direction(3, 1, np.array([0, 0, 1, 2, 2]), (0.5, 1.5)))
    assert_allclose(found, [[(1, 0), (2, 0)], [(2, 0), (2, 1)]])


def test_a_loop_in_space_is_projected_and_the_files_order_is_kept():
    corners = np.array([(0.5, 1, 0), (1.5, 1, 0), (1.5, 2, 0), (0.5, 2, 0), (0.5, 1, 0)])
    region = [InSpace([corners[k : k + 2] for k in range(4)])]
    found = Collection(Text(b""))
    found.add_trimmed(found.piecewise(PLATE, LINE, LINE, 7), [region], 7, "cut")
    found.add(PLATE[None], 9, "whole")
    parsed = found.parsed()
    last = len(parsed.groups) - 1
    assert (parsed.groups[0], parsed.line_of(0), parsed.groups[last], parsed.line_of(last)) == ("cut", 7, "whole", 9)
    cut = np.concatenate([as_nets(run, parsed.order).reshape(-1, 3) for run in parsed.runs if last not in run.patches])
    assert [*cut.min(axis=0), *cut.max(axis=0)] == pytest.approx([0.5, 1, 0, 1.5, 2, 0], abs=1e-5)
