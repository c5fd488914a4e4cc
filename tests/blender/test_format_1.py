"""The faces of stored format 1, which a migration must be able to make again."""

import pytest

from tests import junctions, reference
from tests.blender import scene


@pytest.mark.parametrize("density", [{"resolution": [4, 4]}, {"tolerance": 0.05, "angle": None}], ids=str)
@pytest.mark.parametrize("triangles", [False, True])
def test_patches_are_whole_grids_that_face_outward_and_leave_junctions_open(bp, density, triangles):
    surface = bp.Surface([patch.points for patch in junctions.CLOSED["beside a pole"][0]])
    tessellate = scene.module(bp, "blender.migration.format_1_faces").tessellate
    mesh, quads = (tessellate(surface, {**density, "triangles": split}, None) for split in (triangles, False))
    assert reference.counts_of(mesh)[::2] == reference.counts_of(quads)[::2]
    assert reference.counts_of(mesh)[2] > 0
    assert reference.volume_of(mesh) == pytest.approx(junctions.BALL, rel=0.15)


def test_a_large_mesh_starts_from_the_plain_guess(bp):
    tessellate = scene.module(bp, "blender.migration.format_1_faces").tessellate
    mesh, today = tessellate(bp.teaset(), {"tolerance": 1e-4}, None), bp.tessellate(bp.teaset(), tolerance=1e-4)
    assert 50_000 < len(mesh.face_patches) < len(today.face_patches)
    assert mesh.deviation <= 1e-4
