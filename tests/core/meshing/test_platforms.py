"""What is stored does not depend on the width of NumPy's default integer."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import bezier_patches as bp
from bezier_patches.core.meshing.mesh import cells_of
from bezier_patches.core.nets import welded
from tests import nets

#: Signatures as .blend files hold them
STORED = [
    (bp.teaset, {"resolution": 4}, "c2e7fdda036fbbe3dd119fe0"),
    (bp.teaset, {"resolution": (2, 3), "weld": False, "triangles": True}, "60d59e05829edbda1d351140"),
    (lambda: bp.Surface([nets.grid(1, 1)]), {"tolerance": 1}, "ef285fa7f4d72443821e97d7"),
]


class NarrowNumPy:
    """NumPy 1 as on Windows, where an integer that nothing else gives a type has 32 bits if it fits."""

    def __getattr__(self, name):
        function = getattr(np, name)
        if name not in ("arange", "array", "full", "where", "cumsum"):
            return function

        def narrowed(*args, **options):
            result = function(*args, **options)
            given = args[1:] if name == "full" else args
            typed = options or any(a is np.int64 or getattr(a, "dtype", None) == np.int64 for a in given)
            if typed or result.dtype != np.int64 or np.abs(result).max(initial=0) >= 2**31:
                return result
            return result.astype(np.int32)

        return narrowed


def narrow(monkeypatch):
    for name, module in list(sys.modules.items()):
        if name.startswith("bezier_patches.core.") and hasattr(module, "np"):
            monkeypatch.setattr(module, "np", NarrowNumPy())


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize(("make", "options", "stored"), STORED)
def test_signatures_are_the_same_on_every_platform(monkeypatch, windows, make, options, stored):
    if windows:
        narrow(monkeypatch)
    cells = cells_of(bp.tessellate(make(), **options))
    assert not windows or cells.joins.leader.dtype == np.int32
    assert cells.signature() == stored != cells_of(bp.tessellate(make(), 5)).signature()


@pytest.mark.parametrize("options", [{"resolution": (70, 2)}, {"tolerance": 0.05}])
def test_meshes_and_cages_are_the_same_with_narrow_integers(monkeypatch, options):
    def results():
        for patches in ([p.points for p in bp.teaset()], nets.awkward()["cone glued at a corner"][0]):
            mesh = bp.tessellate(bp.Surface(patches), **options)
            cells = cells_of(mesh)
            yield from (mesh.vertices, mesh.corner_vertices, mesh.edges, cells.signature())
            yield welded(bp.Surface(patches), 1e-5).indices

    expected = list(results())
    narrow(monkeypatch)
    for found, wanted in zip(results(), expected, strict=True):
        assert_array_equal(found, wanted)
