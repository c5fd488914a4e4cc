"""An arc is known only by a few of its points, and has to agree with its formula between them."""

import numpy as np
import pytest

from bezier_patches.core.faces.arcs import NODES, Vertex, cut_between


@pytest.mark.parametrize("angle", [0.3, 1, np.pi / 2])
def test_a_circular_arcs_tangents_are_square_to_its_radii(angle):
    """They tell a corner of a face from a smooth joint."""
    start, end = cut_between(Vertex(), Vertex(), np.exp(1j * angle * NODES).tolist()).tangents()
    assert (start / abs(start), end / abs(end)) == pytest.approx((1j, 1j * np.exp(1j * angle)), abs=1e-5)
