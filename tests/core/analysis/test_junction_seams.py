import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core.analysis import has_seam_report, isocurves, seam_edges
from bezier_patches.core.meshing import Layouts, Request, make_mesh
from tests.junctions import CLOSED, cube, cut, reweighted

BEFORE = [(-1, 1), (-0.5, 0), (0, 0)]


def strip(profile, start=0.0, stop=1.0):
    return bp.Patch(np.array([[(x, y, z) for z in (start, stop)] for x, y in profile], float))


def ledge():
    """Unit squares side by side, that share the part of x = 0 from z = 0.4 to 1."""
    return bp.Surface([strip([(-1, 0), (0, 0)]), strip([(0, 0), (1, 0)], 0.4, 1.4)])


@pytest.mark.parametrize("name", CLOSED)
def test_closed_surfaces_have_a_volume(name):
    surface, volume = CLOSED[name]
    report = bp.seam_report(surface)
    assert report.volume == pytest.approx(volume)
    assert (report.counts["open"], report.near_misses) == (0, ())
    assert report.counts["junction"] == len(report.junctions) > 0
    assert report.counts["C0" if volume == 1 else "G2"] >= len(report.seams) - 4 * (volume == 1)
    assert report.largest_angle == pytest.approx(np.pi / 2 if volume == 1 else 0, abs=1e-5)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("profile", "continuity", "angle"),
    [
        ([(0, 0), (0.5, 0.5), (1, 1)], "C0", np.pi / 4),
        ([(0, 0), (1, 0), (2, 0.1)], "G1", 0),
        ([(0, 0), (0.5, 0), (1, -1)], "C1", 0),
        ([(0, 0), (0.25, 0), (0.5, -1)], "C1", 0),  # half the size both ways
        ([(0, 0), (1, 0), (2, 4)], "G2", 0),
    ],
)
def test_continuity_along_a_stretch(profile, continuity, angle, turned):
    halves = strip(profile, 0, 0.5), strip(profile, *((1, 0.5) if turned else (0.5, 1)))
    report = bp.seam_report(bp.Surface([strip(BEFORE), *halves]))
    assert [found.sides for found in report.junctions] == [((0, "u=1"), (k, "u=0")) for k in (1, 2)]
    assert_allclose([found.spans for found in report.junctions], [[(0, 0.5), (0, 1)], [(0.5, 1), (0, 1)]], atol=1e-7)
    assert [seam[1:] for seam in report.seams[1:]] == [(continuity, pytest.approx(angle, abs=1e-7))] * 2
    assert report.kinds[0, 1] == report.kinds[2, 3] == continuity


def test_parameters_out_of_proportion_are_not_c1():
    after = bp.Patch(np.pad(strip([(0, 0), (0.5, 0), (1, -1)]).points, ((0, 0), (0, 0), (0, 1)), constant_values=1))
    assert [
        seam.continuity for seam in bp.seam_report(bp.Surface([strip(BEFORE), reweighted(after, 1, 2)])).junctions
    ] == ["G1"]


def test_a_side_that_is_partly_covered_is_open():
    report = bp.seam_report(ledge())
    assert (report.counts["open"], len(report.seams), report.volume) == (8, 1, None)


def test_no_junctions_no_count():
    assert set(bp.seam_report(cube()).counts) == {"open", "pole", "near miss", "C0", "G1", "C1", "G2", "unused"}


def edge_length(surface, kind, **options):
    mesh = make_mesh(surface, Request(**options), Layouts())
    ends = mesh.vertices[mesh.edges[seam_edges(surface, mesh, Request().merge_distance, kind)]]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()


@pytest.mark.parametrize(
    ("options", "layers"),
    [
        ({"resolution": 3}, 1),
        ({"tolerance": 0.01, "triangles": True}, 1),
        ({"resolution": 5, "weld": False}, 2),
    ],
)
def test_edges_of_each_kind(options, layers):
    lengths = [edge_length(ledge(), kind, **options) for kind in ("open", "G2", "junction", "C0")]
    assert_allclose(lengths, [6.8, 0.6 * layers, 0.6 * layers, 0], atol=1e-6)
    # The cut ends on two of the quarter circles, which run into a pole.
    assert edge_length(CLOSED["beside a pole"][0], "junction", **options) == pytest.approx(np.pi * layers, rel=0.02)


def test_isocurves_draw_a_junction_once():
    assert sum(map(len, isocurves(cut(cube(), {0: ("u", 0.3)}), 2, 2, 1e-5))) == 12 + 1


def test_progress_rises_to_one_and_the_report_is_kept():
    surface, shares = cube(), []
    assert not has_seam_report(surface, 1e-5)
    bp.seam_report(surface, 1e-5, progress=shares.append)
    assert (shares[0], shares[-1], sorted(shares)) == (0, 1, shares)
    assert has_seam_report(surface, 1e-5)
    with pytest.raises(TypeError, match="progress"):
        bp.seam_report(surface, progress=True)
