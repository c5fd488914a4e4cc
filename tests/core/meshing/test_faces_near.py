"""The layout's way to the faces around some vertices, against a scan of every corner."""

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.core.meshing import Layout, Layouts, Request, cells_of, make_mesh


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("weld", [False, True])
@pytest.mark.parametrize("density", [{"resolution": (3, 5)}, {"resolution": (1, 4)}, {"tolerance": 0.05}], ids=str)
def test_faces_near_marked_vertices(density, weld, triangles):
    mesh = make_mesh(bp.teaset(), Request(weld=weld, triangles=triangles, stitched=False, **density), Layouts())
    layout = cells_of(mesh)
    assert isinstance(layout, Layout)
    marked = np.random.default_rng(0).random(len(mesh.vertices)) < 0.05
    touching = set(np.flatnonzero(np.logical_or.reduceat(marked[mesh.corner_vertices], mesh.face_starts[:-1])))
    found = set(layout.faces_near(marked))
    assert touching <= found
    assert len(found) <= len(touching) * (2 if triangles else 1)
