import numpy as np
import pytest
from numpy.testing import assert_allclose

from bezier_patches.core.analysis.affine import fit_affine, fit_affine_to_most
from tests import nets


@pytest.mark.parametrize("seed", range(8))
def test_affine_maps_are_told_from_edits(seed):
    rng = np.random.default_rng(seed)
    flat = seed % 2
    before = rng.normal(size=(50, 3)) * (1, 1, not flat)
    matrix = nets.rotation(rng) @ np.diag([2, 2, 2, 1] if flat else [2, -1, 3, 1])
    matrix[:3, 3] = rng.normal(size=3)
    after = (before @ matrix[:3, :3].T + matrix[:3, 3]).astype(np.float32)
    assert_allclose(fit_affine(before, after), matrix, 0, 1e-5)
    after[7] += 1e-3
    assert fit_affine(before, after) is None


def test_a_map_is_found_if_all_but_a_few_points_follow_it():
    rng = np.random.default_rng(0)
    before, matrix = rng.normal(size=(50, 3)), nets.rotation(rng)
    after = before @ matrix[:3, :3].T
    after[:3] += rng.normal(0, 0.3, (3, 3))
    assert_allclose(fit_affine_to_most(before, after), matrix, 0, 1e-9)
    after[:20] += rng.normal(0, 0.3, (20, 3))
    assert fit_affine_to_most(before, after) is None
