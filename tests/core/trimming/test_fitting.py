"""Fits through a curve's nodes, against its formula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bezier_patches.core.trimming import fitter, nodes


@pytest.mark.parametrize("degree", [3, 5])
def test_a_fit_keeps_the_ends_and_their_tangents_so_that_neighbours_meet_smoothly(degree):
    points = fitter(degree, 17, tangents=True)[0] @ np.exp(nodes(17))
    assert_allclose(points[[0, -1]], [1, np.e])
    assert_allclose(degree * np.diff(points)[[0, -1]], [1, np.e], 1e-7)
