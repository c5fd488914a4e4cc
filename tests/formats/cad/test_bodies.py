"""What OpenCASCADE makes of exported bodies."""

import pytest

import bezier_patches as bp
from tests.formats.cad.judge import Opened
from tests.solids import block, body, hollow


@pytest.mark.parametrize("pack", [False, True])
def test_touching_solids_and_voids_are_written_as_they_are(tmp_path, pack):
    bp.write(body(hollow()) + body(block((3, 0, 0), 3)), tmp_path / "two.step", unit="mm", pack=pack)
    opened = Opened(tmp_path / "two.step")
    assert opened.valid
    assert opened.counts("SOLID", "SHELL", "FACE") == (2, 3, 18)
    assert opened.volume == pytest.approx(26 + 27)


def test_a_round_void_is_written(tmp_path):
    ball = bp.Surface([patch.points[::-1] for patch in bp.sphere(0.5)])
    bp.write(body(block((-1, -1, -1), 2) + ball), tmp_path / "void.step", unit="mm", pack=True)
    opened = Opened(tmp_path / "void.step")
    assert opened.valid
    assert opened.volume == pytest.approx(8 - 3.14159265 / 6, 1e-5)


def test_iges_keeps_both_faces_where_solids_touch(tmp_path):
    bp.write(body(block()) + body(block((1, 0, 0))), tmp_path / "two.iges", unit="mm")
    assert Opened(tmp_path / "two.iges").area == pytest.approx(12)
