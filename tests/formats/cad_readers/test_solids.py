"""From a file to a mesh: real files, OpenCASCADE's random solids, and our own files read back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.formats.cad import UNITS
from tests import corpus

#: OpenCASCADE drops one face of this aeroplane's port wing. Its mirror image on the other wing has this area.
AEROPLANE, DROPPED_MM2 = "LaughlinResearch__777-200LR_Onshape.step", 116.7e6


def is_closed(mesh):
    """Whether every edge of the triangles is used once in each direction."""
    triangles = mesh.corner_vertices.reshape(-1, 3).astype(np.int64)
    start, end = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    forward, backward = np.sort(start << 32 | end), np.sort(end << 32 | start)
    return np.array_equal(forward, backward) and bool(np.diff(forward).all())


def volume_of(mesh):
    return np.linalg.det((mesh.vertices - mesh.vertices.mean(axis=0))[mesh.corner_vertices.reshape(-1, 3)]).sum() / 6


@pytest.mark.parametrize("case", corpus.cad_cases("ok"))
def test_a_real_file_has_its_area_and_volume_and_is_closed(case):
    surface = bp.read(case["path"])
    scale, within = 1000 * UNITS[surface.unit], max(1e-3, float(case["gap"]))
    report, dropped = bp.seam_report(surface), case["file"] == AEROPLANE
    assert not surface.warnings
    assert report.area * scale**2 == pytest.approx(float(case["area_mm2"]) + DROPPED_MM2 * dropped, rel=within)
    if case["closed"] == "yes" or dropped:
        tolerance = 1e-3 * float(case["diagonal_mm"]) / scale
        mesh = bp.tessellate(surface, tolerance=tolerance, triangles=True)
        assert is_closed(mesh)
        assert volume_of(mesh) == pytest.approx(report.volume, abs=tolerance * report.area)
        assert len(mesh.face_patches) <= 1.5 * int(case["occ_triangles"])
    if case["closed"] == "yes":
        assert report.volume * scale**3 == pytest.approx(float(case["volume_mm3"]), rel=within)


@pytest.mark.parametrize(
    ("seed", "extension"),
    [
        *((seed, "step") for seed in (2, 3, 6, 9, 12, 13, 107, 116, 250, 335)),
        (7, "igs"),
        (8, "igs"),
        (10, "iges"),
        (11, "iges"),
    ],
)
def test_a_random_solid_is_opencascades(tmp_path, seed, extension):
    from tests.formats.cad.judge import Opened

    from .solids import random_solid, save

    path = save(random_solid(seed), tmp_path / f"solid.{extension}")
    surface, judge = bp.read(path), Opened(path)
    report = bp.seam_report(surface)
    assert not surface.warnings
    assert report.area == pytest.approx(judge.area, rel=2e-4)
    if extension != "iges":  # whose faces share no edges
        assert report.volume == pytest.approx(judge.volume, rel=2e-4)
        assert is_closed(bp.tessellate(surface, tolerance=1e-3 * surface.diagonal, triangles=True))
        assert is_closed(bp.tessellate(surface, 2, triangles=True))


@pytest.mark.parametrize("extension", ["step", "iges"])
def test_junctions_and_near_misses_read_back_as_the_same_patches(tmp_path, extension):
    rng, (left, right) = np.random.default_rng(1), bp.teaset("teapot")[0].split("u", 0.3)
    nets = [patch.points for patch in (left, right, *bp.teaset("teapot")[1:8])]
    surface = bp.Surface([net + rng.uniform(-5e-6, 5e-6, 3) for net in nets])
    assert bp.seam_report(surface).junctions
    bp.write(surface, tmp_path / f"rim.{extension}")
    back = bp.read(tmp_path / f"rim.{extension}")
    assert len(back) == len(surface)
    for patch, same in zip(surface, back, strict=True):
        assert_allclose(*(np.sort(each.points.reshape(-1, 3), axis=0) for each in (patch, same)), 0, 1e-12)
