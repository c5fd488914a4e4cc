from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core import editing
from bezier_patches.core.editing import Selection
from bezier_patches.core.nets import descend, follow, keys_of, net_faces, net_of, read_net
from bezier_patches.core.structure import Lineage
from tests import nets, reference
from tests.core.nets.test_control_net import between_lower_degrees, mixed_degrees

ARC = np.array([(1, 0, 1), (1, 1, 0.5**0.5), (0, 1, 1)])


def tube(radii, heights, sides=4):
    """Quarters of an exact surface of revolution."""
    turns = [np.linalg.matrix_power(np.array([[0, -1], [1, 0]]), k) for k in range(sides)]
    rows = list(zip(radii, heights))
    return [[[np.array([*(r * turn @ (x, y)), z, 1]) * w for x, y, w in ARC] for r, z in rows] for turn in turns]


def edges_where(net, wanted):
    faces = net_faces(net)
    rings = [face.tolist() for face in np.split(faces.vertices, faces.starts[1:-1])]
    pairs = [pair for ring in rings for pair in pairwise([*ring, ring[0]])]
    return Selection(edges=frozenset(frozenset(it) for it in pairs if all(wanted(*net.points[k, :3]) for k in it)))


def first_edge(net, patch, axis):
    grid = net.indices[net.grid(patch)]
    row = (grid.T, grid)[axis][1]
    return Selection(edges=frozenset(map(frozenset, pairwise(row.tolist()))))


def result(edit):
    """The surface, by way of the faces as Blender would hold them."""
    net = replace(edit.net, ids=np.arange(len(edit.net)))
    return read_net(net.points[:, :3], net_faces(net)).net.surface()


def summary(surface):
    report = bp.seam_report(surface)
    return len(surface), report.counts["open"], report.counts["C0"] + len(report.junctions)


SURFACES = {"teapot": bp.teaset, "sphere": bp.sphere, "mixed": mixed_degrees, "between": between_lower_degrees}


@pytest.mark.parametrize("tool", [lambda *given: editing.split(*given, 0.3), editing.elevate], ids=["split", "elevate"])
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(
    ("name", "patch"), [("teapot", 4), ("teapot", 20), ("sphere", 0), ("mixed", 0), ("between", 1)]
)
def test_a_loop_is_split_or_elevated_with_no_change_of_shape_even_in_a_shape_key(name, patch, axis, tool):
    surface = SURFACES[name]()
    net = net_of(surface, 1e-5)
    key = net.points + np.random.default_rng(0).normal(0, 0.05, net.points.shape)
    edit = tool(replace(net, points=np.hstack([net.points, key])), first_edge(net, patch, axis))
    uv = np.random.default_rng(1).random((5, 2))
    for before, columns in ((surface, slice(3)), (replace(net, points=key).surface(), slice(3, 6))):
        after = result(edit._replace(net=replace(edit.net, points=edit.net.points[:, columns])))
        for k, source in enumerate(edit.change.sources):
            old = edit.change.old_parameters(np.full(5, k), uv)
            expected = reference.points_on(before[source].points, *old.T)
            assert_allclose(reference.points_on(after[k].points, *uv.T), expected, 0, 1e-12)
        assert not bp.seam_report(after).junctions
        assert reference.shape_of(bp.tessellate(after, 2)) == reference.shape_of(bp.tessellate(before, 2))
    assert len(edit.net.indices) > len(net.indices)


def test_a_split_goes_round_the_teapots_belly_and_both_ways_through_a_face():
    net = net_of(bp.teaset(), 1e-5)
    assert sorted(len(editing.split(net, first_edge(net, 4, axis)).net) for axis in (0, 1)) == [36, 36]
    flat = net_of(bp.blank_patch(), 1e-5)
    edit = editing.split(flat, edges_where(flat, lambda *_: True))
    assert (summary(result(edit)), len(edit.net.points), len(edit.selected)) == ((4, 8, 0), 49, 13)


def test_a_one_sided_loop_is_split_only_in_the_middle():
    net = net_of(bp.Surface(nets.moebius()), 1e-5)
    assert summary(result(editing.split(net, first_edge(net, 0, 1))))[:2] == (10, 10)
    with pytest.raises(ValueError, match="only be split at 0.5"):
        editing.split(net, first_edge(net, 0, 1), 0.3)


@pytest.mark.parametrize("turn", range(8))
def test_a_side_is_extended_with_the_same_derivative(turn):
    old = nets.turned(nets.hilly(np.random.default_rng(2), 3, 3) * [1, 1, 1], turn)
    net = net_of(bp.Surface([old]), 1e-5)
    rim = {tuple(point) for point in nets.hilly(np.random.default_rng(2), 3, 3)[-1]}
    edit = editing.extend(net, edges_where(net, lambda *point: point in rim), 0.5)
    (seam,) = bp.seam_report(after := result(edit)).seams
    assert (seam.angle < 1e-9, len(edit.selected), edit.change.added.tolist()) == (True, 4, [False, True])
    assert after[0].normal(0.5, 0.5)[2] * after[1].normal(0.5, 0.5)[2] > 0


def test_a_whole_rim_stays_welded_and_smooth_also_round_corners():
    pot = net_of(bp.teaset(), 1e-5)
    edit = editing.extend(pot, edges_where(pot, lambda x, y, z: z == 2.4 and 1.29 < np.hypot(x, y) < 1.61))
    assert summary(result(edit)) == (40, 16, 0)
    hill = net_of(bp.Surface([nets.hilly(np.random.default_rng(3), 3, 3, height=0.1)]), 1e-5)
    after = result(editing.extend(hill, edges_where(hill, lambda *_: True), 0.3))
    assert summary(after)[:2] == (5, 4)
    assert max(seam.angle for seam in bp.seam_report(after).seams if 0 in [side.patch for side in seam.sides]) < 1e-9


def test_an_extended_cone_is_exact():
    net = net_of(bp.Surface(tube((1, 2), (0, 1))), 1e-5)
    x, y, z = bp.tessellate(result(editing.extend(net, edges_where(net, lambda x, y, z: z == 1))), 5).vertices.T
    assert_allclose((np.abs(np.hypot(x, y) - 1 - z).max(), z.max()), (0, 2), 0, 1e-12)


@pytest.mark.parametrize("turn", range(8))
@pytest.mark.parametrize("cut", [False, True], ids=["as many sides", "more sides"])
def test_two_rims_are_bridged_smoothly_without_a_twist(turn, cut):
    upper = [bp.Patch(nets.turned(np.array(net), turn)).elevate(3, 3) for net in tube((2, 2), (3, 4))[::-1]]
    upper[:1] = upper[0].split("u" if turn in (1, 3, 4, 6) else "v") if cut else upper[:1]
    net = net_of(bp.Surface([*tube((1, 1), (0, 1)), *upper]), 1e-5)
    after = result(editing.bridge(net, edges_where(net, lambda x, y, z: 0.99 < z < 3.01)))
    assert summary(after) == (15 if cut else 12, 10 if cut else 8, 0)
    x, y, z = bp.tessellate(after, 4).vertices.T
    t = ((z - 1) / 2).clip(0, 1)
    assert_allclose(np.hypot(x, y), 1 + 3 * t**2 - 2 * t**3, 0, 0.06)


def test_rims_that_face_the_same_way_are_bridged_by_an_arch():
    legs = bp.Surface(tube((1, 1), (0, 1)))
    apart = np.eye(4)
    apart[0, 3] = 9
    net = net_of(legs + legs.transformed(apart), 1e-5)
    after = result(editing.bridge(net, edges_where(net, lambda x, y, z: z == 1)))
    corners = np.array([patch.points[:: patch.degrees[0], :: patch.degrees[1], 0] for patch in after[8:]])
    assert_allclose(corners.sum(axis=(1, 2)), 18)
    assert summary(after) == (12, 8, 0)
    x, _, z = bp.tessellate(after[8:], 8).vertices.T
    assert_allclose(np.ptp(z[np.abs(x - 4.5) < 1e-9]), 2, 0.05)


def test_a_tool_that_is_undone_and_done_again_takes_no_more_slots():
    net = net_of(bp.blank_patch(), 1e-5, first_id=5)
    lineage = Lineage.first(1).named(keys_of(net))
    for length in (1, 2):
        edit = editing.extend(net, edges_where(net, lambda x, y, z: x == 1), length)
        lineage, ids = descend(lineage, net.ids, edit.net.ids, edit.change)
        lineage = follow(follow(lineage, replace(edit.net, ids=ids))[0], net)[0]
        assert (ids.tolist(), len(lineage)) == ([5, 6], 2)


def test_two_sides_of_different_degrees_are_bridged():
    rng = np.random.default_rng(4)
    a, b = nets.hilly(rng, 2, 2, height=0.1), nets.hilly(rng, 3, 5, height=0.1) + np.array([2, 0, 0.5])
    net, rims = net_of(bp.Surface([a, b[:, ::-1]]), 1e-5), {*map(tuple, a[-1]), *map(tuple, b[0])}
    assert summary(result(editing.bridge(net, edges_where(net, lambda *point: point in rims)))) == (3, 8, 0)


def test_a_deleted_patch_of_a_smooth_sheet_comes_back_as_it_was():
    whole = bp.Patch(nets.hilly(np.random.default_rng(5), 3, 3))
    thirds = lambda patch, way: [(parts := patch.split(way, 0.2))[0], *parts[1].split(way, 0.6)]  # noqa: E731
    sheet = bp.Surface([part for strip in thirds(whole, "u") for part in thirds(strip, "v")])
    net = net_of(sheet, 1e-5)
    holed = editing.delete(net, Selection(frozenset([net.indices[net.grid(4)[1, 1]]]))).net
    corner = sheet[4].points[:2, 0]
    edit = editing.fill(holed, edges_where(holed, lambda *point: np.abs(corner - point).sum(axis=1).min() < 1e-9))
    found = result(edit)[8].points
    assert min(np.abs(nets.turned(found, k) - sheet[4].points).max() for k in range(4)) < 1e-12


def test_a_cylinder_with_both_ends_filled_has_its_volume():
    net = net_of(bp.Surface(tube((2, 2), (0, 3))), 1e-5)
    after = result(editing.fill(net, edges_where(net, lambda *_: True)))
    assert bp.seam_report(after).volume == pytest.approx(12 * np.pi, 1e-6)


def test_a_hole_of_three_sides_is_closed():
    net = net_of(bp.sphere()[1:], 1e-5)
    report = bp.seam_report(result(editing.fill(net, edges_where(net, lambda *_: True))))
    assert report.volume == pytest.approx(4 / 3 * np.pi, 0.02)


@pytest.mark.parametrize("tool", editing.__all__[2:])
def test_a_selection_that_cannot_be_used_is_refused(tool):
    net = net_of(bp.sphere(), 1e-5)
    chosen = Selection() if tool in ("split", "elevate", "delete") else edges_where(net, lambda *_: True)
    with pytest.raises(ValueError, match="select"):
        getattr(editing, tool)(net, chosen)


@pytest.mark.parametrize("gone", range(6))
def test_a_filled_hole_shares_every_vertex_of_its_rim(gone):
    faces = nets.cube()
    middle = faces.pop(gone).mean(axis=(0, 1))
    net = net_of(bp.Surface(faces), 1e-5)
    filled = editing.fill(net, edges_where(net, lambda *point: middle @ point == 1)).net
    assert len(np.unique(filled.points.round(9), axis=0)) == len(filled.points)
    assert bp.seam_report(filled.surface()).counts["open"] == 0


@pytest.mark.parametrize("length", [0.25, 2])
def test_a_flat_square_is_extended_by_the_length_that_is_asked_for(length):
    net = net_of(bp.Surface([nets.grid(3, 3)]), 1e-5)
    strip = result(editing.extend(net, edges_where(net, lambda x, y, z: x == 1), length))[1]
    assert_allclose(np.unique(strip.points[..., 0].round(9)), np.linspace(1, 1 + length, 4))


def test_a_hole_of_three_sides_with_uneven_weights_is_closed():
    scaled = [patch.points * 1.5 ** np.arange(len(patch.points))[:, None, None] for patch in bp.sphere()[1:]]
    net = net_of(bp.Surface(scaled), 1e-5)
    after = result(editing.fill(net, edges_where(net, lambda *_: True)))
    assert reference.shape_of(bp.tessellate(after, 3)) == (1, 0, 2)


def test_a_split_that_is_undone_and_done_elsewhere_makes_other_patches():
    net = net_of(bp.blank_patch(), 1e-5)
    lineage = Lineage.first(1).named(keys_of(net))
    for at in (0.3, 0.6):
        edit = editing.split(net, first_edge(net, 0, 0), at)
        lineage, ids = descend(lineage, net.ids, edit.net.ids, edit.change)
        lineage = follow(lineage, replace(edit.net, ids=ids))[0]
        assert np.isclose(lineage.rectangles[lineage.current], at).sum() == 2
        lineage = follow(lineage, net)[0]
