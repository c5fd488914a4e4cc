"""Slivers are left out of a solid, which OpenCASCADE still finds closed."""

import numpy as np
import pytest

from bezier_patches.formats import writing
from tests.core.topology.test_slivers import KINDS, slivered, sphere
from tests.formats.cad.judge import Opened


@pytest.mark.parametrize("width", [2e-6, 1e-12])
@pytest.mark.parametrize("kind", KINDS)
def test_a_sphere_with_slivers_is_a_valid_solid(kind, width, tmp_path):
    writing.write(sphere(*slivered(kind, width)[0]), tmp_path / "a.step", unit="mm")
    step = Opened(tmp_path / "a.step")
    assert step.valid and step.counts("SOLID", "SHELL") == (1, 1)
    assert step.volume == pytest.approx(4 * np.pi / 3, 1e-4)
