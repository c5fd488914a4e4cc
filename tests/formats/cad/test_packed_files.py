"""Packed STEP and IGES, with OpenCASCADE as the judge."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

import bezier_patches as bp
from bezier_patches.formats.cad import brep_of
from tests import control_meshes, corpus, junctions
from tests.formats.cad.judge import Opened, integrals
from tests.formats.cad.splines import assert_edges_lie_on_faces, pack

#: These take too long to go with the rest.
LARGE = ("bigguy", "osd_car", "osd_pawn", "spot_control_mesh")


def opened(surface, path):
    bp.write(surface, path, unit="mm", pack=True)
    return Opened(path)


def is_closed(faces):
    edges = Counter(frozenset(ends) for face in faces for ends in zip(face, [*face[1:], face[0]], strict=True))
    return set(edges.values()) == {2}


def published(name):
    return bp.from_subdivision(**control_meshes.read_mesh(corpus.corpus_file(f"../meshes/{name}.obj")))


@pytest.mark.parametrize("name", junctions.CLOSED)
def test_solids_stay_solids(name, tmp_path):
    surface, volume = junctions.CLOSED[name]
    step = opened(surface, tmp_path / "a.step")
    solids, faces, edges, vertices = step.counts("SOLID", "FACE", "EDGE", "VERTEX")
    assert step.valid and solids == 1 and faces <= 6 and vertices - edges + faces == 2
    assert (step.volume, opened(surface, tmp_path / "a.igs").volume) == approx((volume, volume), rel=1e-6)
    assert_edges_lie_on_faces(pack(surface))


def test_no_face_closes_on_itself(tmp_path):
    circle = np.array([[(3, 0, 0, 1), (3, 0, 1, 1), (2, 0, 1, 1)]] * 4, float)
    for k in range(1, 4):
        circle[k, :, 0], circle[k, :, 2] = 2 - circle[k - 1, :, 2], circle[k - 1, :, 0] - 2
    circle[:, 1] *= np.sqrt(0.5)
    step = opened(bp.revolve(circle), tmp_path / "a.step")
    assert step.valid and step.counts("SOLID", "FACE") == (1, 4)
    assert step.volume == approx(4 * np.pi**2, rel=1e-6)
    assert (len(pack(bp.sphere()).faces), len(pack(bp.teaset("teapot")).faces)) == (2, 8)


@pytest.mark.parametrize("case", corpus.cases("ok", "warn")[::6] + corpus.more_cases("ok")[::6])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_real_files(case, tmp_path):
    surface = bp.read(case["path"])
    plain, brep, step = brep_of(surface, 1e-5), pack(surface), opened(surface, tmp_path / "a.step")
    assert step.valid and step.counts("SOLID", "FACE") == (sum(shell.closed for shell in plain.shells), len(brep.faces))
    area = integrals(surface)[0][[face.patch for face in plain.faces]].sum()
    assert opened(surface, tmp_path / "a.igs").area == approx(area, rel=1e-3)
    assert_edges_lie_on_faces(brep)


@pytest.mark.parametrize("path", [case for case in control_meshes.published() if case.id not in LARGE])
def test_published_meshes(path, tmp_path):
    mesh = control_meshes.read_mesh(path)
    surface = bp.from_subdivision(**mesh)
    brep = pack(surface)
    assert len(brep.faces) <= sum(1 if len(face) == 4 else len(face) for face in mesh["faces"])
    assert brep.uncertainty < 1e-8 * surface.diagonal
    if is_closed(mesh["faces"]) and len(surface) < 200:
        step, (area, volume) = opened(surface, tmp_path / "a.step"), integrals(surface, 2).sum(axis=1)
        assert step.valid and step.counts("SOLID") == step.counts("SHELL")
        assert (opened(surface, tmp_path / "a.igs").area, step.volume) == approx((area, abs(volume)), rel=1e-6)


def test_big_guy_has_under_half_a_face_a_quad():
    assert len(pack(published("bigguy")).faces) <= 725


def test_a_hole_can_be_cut_in_spot(tmp_path):
    surface = published("spot_control_mesh")
    step = opened(surface, tmp_path / "a.step")
    whole = step.volume
    assert step.valid and whole == approx(abs(integrals(surface, 1)[1].sum()), rel=1e-6)
    step.drill((-2, 0, 0.3), (1, 0, 0), radius=0.1, depth=4)
    assert step.valid and step.counts("SOLID") == (1,)
    assert (whole - step.volume) / (np.pi * 0.1**2) == approx(0.7, abs=0.02)  # Spot's width there
