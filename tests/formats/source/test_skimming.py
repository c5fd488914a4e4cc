import pytest

from bezier_patches.formats.source import skimming
from tests.formats.samples import assert_nets
from tests.formats.source.programs import NETS
from tests.formats.source.test_tables import PROGRAMS

CODE = "int f(int n) { for (i = 0; i < n; i++) { glColor3f(1, 0, 0); sum[i] = g(i); } return 2; }\n"


@pytest.fixture(autouse=True)
def _skim_any_program(monkeypatch):
    monkeypatch.setattr(skimming, "SKIMMED_FROM", 0)


def test_plain_code_is_passed_over():
    assert skimming.stretches(CODE.encode() * 10) == []


@pytest.mark.parametrize("name", PROGRAMS)
def test_tables_amid_plain_code_are_found(name, read_text):
    surface = read_text(f"{CODE}void f() {{ g();\n{PROGRAMS[name]};\ng(); }}\n{CODE}")
    assert_nets(surface, NETS)
    assert surface.warnings == ()
