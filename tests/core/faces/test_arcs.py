"""An arc is known only by a few of its points, and has to agree with its formula between them."""

import numpy as np
import pytest

from bezier_patches.core.faces.arcs import NODES, Vertex, cut_between


def test_a_quarter_circles_tangents_are_square_to_its_radii():
    """They tell a corner of a face from a smooth joint."""
    start, end = cut_between(Vertex(), Vertex(), np.exp(0.5j * np.pi * NODES).tolist()).tangents()
    assert (start / abs(start), end / abs(end)) == pytest.approx((1j, -1), abs=1e-5)
