"""Bodies stay apart, and point as they are given."""

import pickle

import numpy as np
import pytest

import bezier_patches as bp
from bezier_patches.core.geometry import joined, labelled
from bezier_patches.core.nets import net_of, shared_bodies
from bezier_patches.core.topology import topology_of
from tests import junctions
from tests.solids import block, body, hollow, inverted, moved


def test_solids_that_share_a_face_stay_two():
    pair = body(block()) + body(block((1, 0, 0)))
    report = bp.seam_report(pair)
    assert (len(report.seams), report.counts["unused"]) == (24, 0)
    assert (report.area, report.volume) == pytest.approx((12, 2))
    assert len(bp.tessellate(pair, 1).vertices) == len(net_of(pair, 1e-5).points) == 16
    assert bp.seam_report(bp.Surface(pair)).counts["unused"] == 4


def test_a_solid_on_the_edge_of_another_makes_no_junction_or_near_miss():
    sheets = body(block()[:1]) + body(block((0, 0.5, 1))[:1]) + body(block((0, 1.0002, 0))[:1])
    counts = bp.seam_report(sheets).counts
    assert (counts["open"], counts["near miss"], "junction" in counts) == (12, 0, False)
    counts = bp.seam_report(bp.Surface(sheets[::2])).counts
    assert counts["near miss"] == 1
    assert bp.seam_report(bp.Surface(sheets[:2])).counts["junction"] == 1


def test_many_bodies_in_one_place_each_close_their_junctions():
    one = junctions.turned_hemisphere()
    report = bp.seam_report(joined([body(one) for _ in range(30)]))
    assert report.counts["junction"] == 30 * bp.seam_report(one).counts["junction"]
    assert report.volume == pytest.approx(30 * 4 / 3 * np.pi, 1e-6)


def test_a_body_welds_by_its_own_size():
    sheets = block()[:1] + block((0, 1.001, 0))[:1]
    far = block((1000, 0, 0))
    assert len(bp.seam_report(sheets + far).seams) == 13
    assert len(bp.seam_report(body(sheets) + body(far)).seams) == 12


def test_a_tiny_body_on_a_large_one_is_no_sliver():
    both = body(block()) + body(block((0.5, 0, 0), 1e-7))
    assert topology_of(both).joins.kept.all()
    assert len(bp.seam_report(both).seams) == 24


@pytest.mark.parametrize("turn", [lambda surface: surface, inverted])
def test_a_void_points_inward(turn):
    solid = body(turn(hollow()))
    assert bp.seam_report(solid).volume == pytest.approx(27 - 1)
    assert bp.seam_report(bp.Surface(solid)).volume == pytest.approx(27 + 1)


def test_each_solid_of_a_body_faces_outward():
    assert bp.seam_report(body(hollow() + inverted(block((5, 0, 0), 2)))).volume == pytest.approx(26 + 8)


def test_an_open_body_keeps_the_sense_of_most_of_its_area():
    bowl = inverted(block()[:4]) + block()[4:5]
    assert topology_of(body(bowl)).flips.tolist() == [False] * 4 + [True]
    assert topology_of(bowl).flips.tolist() == [True] * 4 + [False]
    assert topology_of(body(block((3, 0, 0))) + bowl).flips[6:].tolist() == [True] * 4 + [False]


def test_bodies_are_kept():
    pair = body(block()) + body(block((1, 0, 0)))
    numbers = [0] * 6 + [1] * 6
    for same in (
        labelled(pair, ["a"] * 12),
        moved(pair, (1, 2, 3)),
        pair[:3] + pair[3:],
        pickle.loads(pickle.dumps(pair)),
    ):
        assert same.bodies.tolist() == numbers
    assert pair.subset([7, 0]).bodies.tolist() == [1, 0]
    assert (pair + moved(pair, (0, 1, 0))).bodies.tolist() == numbers + [2] * 6 + [3] * 6
    assert (block() + pair).bodies.tolist() == [-1] * 6 + numbers
    assert (block() + pair)[:6].bodies is None


def test_bodies_that_share_a_vertex_of_the_net_are_one():
    sheets = block()[:1] + block((0, 1, 0))[:1] + block((0, 2, 0))[:1] + block((5, 0, 0))[:2]
    assert shared_bodies(net_of(sheets, 1e-5), np.array([3, -1, 1, 2, -1])).tolist() == [1, 1, 1, 2, -1]


@pytest.mark.parametrize("corner", [(1, 5, 1), (-2, 1, 1), (1, 1, 4)])
def test_a_solid_beside_a_larger_one_is_no_void(corner):
    assert bp.seam_report(body(block(size=3) + inverted(block(corner)))).volume == pytest.approx(27 + 1)
