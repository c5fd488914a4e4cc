import numpy as np
import pytest

from bezier_patches.cli.common import describe


def test_the_command_line_does_not_repeat_what_numpy_says():
    with pytest.raises(MemoryError) as caught:
        np.empty(2**58)
    assert describe("a.rib", caught.value) == "a.rib: there is not enough memory"
