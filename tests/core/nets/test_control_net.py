from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bezier_patches as bp
from bezier_patches.core.nets import (
    BrokenNet,
    ExactNet,
    NetFaces,
    Stencils,
    follow,
    keys_of,
    net_faces,
    net_of,
    read_net,
)
from bezier_patches.core.structure import Lineage, StructureChange, restricted
from bezier_patches.core.texturing import make_atlas
from bezier_patches.core.topology import topology_of
from tests import nets, reference


def mixed_degrees():
    left, right = bp.Patch(nets.hilly(np.random.default_rng(0), 2, 2, rational=True)).split("u")
    return bp.Surface([2 * nets.turned(right.elevate(3, 5).points, 2), left])


def between_lower_degrees():
    return bp.Surface([nets.grid(1, 1 + 4 * (k == 1)) + np.array([k, 0, 0]) for k in range(3)])


def moved(surface, positions):
    net = net_of(surface, 1e-5)
    return replace(net, points=positions).surface(ExactNet.of(net, surface))


def shaken(net):
    return replace(net, points=net.points + np.random.default_rng(0).normal(0, 0.05, net.points.shape))


@pytest.mark.parametrize("make", [bp.teaset, bp.sphere, mixed_degrees, between_lower_degrees])
def test_no_move_of_the_net_tears_the_surface_and_stencils_follow(make):
    surface = make()
    net = shaken(net_of(surface, 1e-5))
    after, mesh = moved(surface, net.points), bp.tessellate(surface, 4)
    assert reference.counts_of(bp.tessellate(after, 4)) == reference.counts_of(mesh)
    for old, new in zip(surface, after):
        assert_array_equal(old.points[..., 3:], new.points[..., 3:])
        assert np.abs(old.points - new.points).max() > 0.01
    blended = Stencils.of_mesh(surface, mesh).on_vertices(net).blend(net.points[net.indices])
    patches = mesh.face_patches.repeat(np.diff(mesh.face_starts))
    for k, patch in enumerate(after):
        expected = reference.points_on(patch.points, *mesh.corner_uvs[patches == k].T)
        assert_allclose(blended[mesh.corner_vertices[patches == k]], expected, 0, 1e-12)


def test_the_spheres_net_has_three_rings_of_eight_and_two_poles():
    net = net_of(bp.sphere(), 1e-5)
    assert (len(net.points), np.bincount(np.diff(net_faces(net).starts)).tolist()) == (26, [0, 0, 0, 16, 16])


@pytest.mark.parametrize("model", ["teapot", "teaspoon"])
def test_no_edge_is_without_length(model):
    net = net_of(bp.teaset(model), 1e-5)
    cells = net_faces(net)
    for face in np.split(net.points[cells.vertices], cells.starts[1:-1]):
        assert (face != np.roll(face, 1, axis=0)).any(axis=1).all()


def test_points_that_stay_keep_every_bit():
    surface = bp.teaset()
    positions = net_of(surface, 1e-5).points.astype(np.float32).astype(float)
    positions[np.linalg.norm(positions - (0, 0, 3.15), axis=1).argmin()] = (0, 0, 4)
    for before, after in zip(surface, moved(surface, positions)):
        top = (before.points == (0, 0, 3.15)).all(axis=2, keepdims=True)
        assert_array_equal(after.points, np.where(top, (0, 0, 4), before.points))


def test_points_at_infinity_are_declined():
    with pytest.raises(ValueError, match="patch 0 .* infinity"):
        net_of(bp.Surface([nets.weighted(nets.grid(2, 1), [[1], [0], [1]])]), 1e-5)


def chosen_faces(cells, faces):
    sizes = np.diff(cells.starts)[faces]
    corners = np.concatenate([np.arange(cells.starts[k], cells.starts[k + 1]) for k in faces])
    by_corner = (cells.vertices[corners], cells.labels[corners])
    starts = np.append(0, sizes.cumsum())
    return NetFaces(starts, *by_corner, cells.forms[faces], cells.weights[corners], cells.spare_weights[faces])


SURFACES = {
    **{name: bp.Surface(patches) for name, (patches, _) in nets.awkward().items()},
    **{make.__name__: make() for make in (bp.teaset, bp.sphere, mixed_degrees, between_lower_degrees)},
    "teaspoon": bp.teaset("teaspoon"),
    "triangle": bp.Surface([[[(0, 0, 0), (0, 0, 0)], [(1, 0, 0), (1, 1, 0)]]]),
    **{f"glued {seed}": bp.Surface(nets.glued_at_random(np.random.default_rng(seed))) for seed in range(40)},
}


@pytest.mark.parametrize("name", SURFACES)
def test_the_faces_alone_give_the_surface_back_in_any_order(name):
    net = net_of(SURFACES[name], 1e-5, first_id=1_900_000)
    cells = net_faces(net)
    found = read_net(net.points, chosen_faces(cells, np.random.default_rng(0).permutation(len(cells.forms)))).net
    found = found.subset(np.argsort(found.ids))
    assert_array_equal(found.indices, net.indices)
    assert_array_equal(found.flips, net.flips)
    for patch, expected in zip(found.surface(), SURFACES[name], strict=True):
        assert_allclose(patch.points, expected.points, 0, 1e-12)


@pytest.mark.parametrize("gone", [[0], [4], [0, 1, 2], [0, 3, 6], [3, 4, 5]])
def test_a_patch_with_faces_missing_is_not_taken_for_whole(gone):
    net = net_of(bp.blank_patch(), 1e-5)
    with pytest.raises(BrokenNet, match="cut, torn or deleted"):
        read_net(net.points, chosen_faces(net_faces(net), np.delete(np.arange(9), gone)))


def test_a_mirror_image_is_traced_to_its_original_and_its_slot_lasts():
    half = net_of(bp.Surface([nets.hilly(np.random.default_rng(0), 3, 2)]), 1e-5, first_id=7)
    both = half.subset(np.array([0, 0]))
    points = np.concatenate([half.points, half.points * (-1, 1, 1)])
    both = replace(both, points=points, indices=np.arange(24), flips=both.flips ^ [False, True])
    lineage, order, turned = follow(Lineage.first(1).named(keys_of(half)), both)
    surface = both.subset(order, turned).surface()
    change = lineage.since(np.array([0]), surface)
    (there,) = change.old_parameters(np.array([1]), np.array([[0.2, 0.7]]))
    assert_allclose(surface[1].evaluate(0.2, 0.7), change.turns[1] @ surface[0].evaluate(*there), 0, 1e-12)
    assert_allclose(change.turns[1], np.diag([-1, 1, 1]), 0, 1e-12)
    assert surface[1].normal(0.5, 0.5)[2] > 0
    again = follow(follow(lineage, half)[0], both)[0]
    assert (len(again), again.current.tolist()) == (2, [0, 1])


def test_a_split_of_a_split_is_a_rectangle_of_the_first_patch():
    net = nets.hilly(np.random.default_rng(1), 4, 2, rational=True)
    rectangles = np.array([[[0.25, 0], [1, 1]], [[1, 0.5], [0.2, 1]]])
    lineage = Lineage.first(1).with_slots(
        np.full((2, 3), -1), np.array([0, 1]), rectangles, np.tile(np.eye(3), (2, 1, 1))
    )
    change = replace(lineage, current=np.array([2])).since(np.array([0]), bp.Surface([net]))
    part = restricted(bp.Surface([net]), change.rectangles)[0]
    assert_allclose(part.evaluate(0.5, 0.2), reference.de_casteljau(net, 0.7, 0.6), 0, 1e-12)


@pytest.mark.parametrize("surface", [bp.teaset(), bp.Surface([nets.grid(3, 3) + k for k in range(2)])])
def test_an_added_patch_gets_free_room_in_the_atlas(surface):
    count, flips = len(surface) - 1, topology_of(surface).flips
    before = make_atlas(surface[:count], 1e-5, flips[:count])
    after = before.after(StructureChange.of(surface, np.append(np.arange(count), -1)), 1e-5, flips)
    uv = np.random.default_rng(0).random((400 * count, 2))
    old = before.at(patches := np.arange(count).repeat(400), uv)
    assert_array_equal(after.at(patches, uv), old)
    new = after.at(np.full(400, count), uv[:400])
    assert not ((old >= new.min(axis=0)) & (old <= new.max(axis=0))).all(axis=1).any()
    assert np.ptp(new, axis=0).min() > 0.01


@pytest.mark.parametrize(
    ("moves", "counts"), [({}, (8, 2, 8)), ({4: (1, 0, 0), 5: (1, 1, 0)}, (6, 2, 6)), ({4: (2, 1, 0)}, (7, 2, 7))]
)
def test_a_likely_topology_is_kept_only_if_it_still_holds(moves, counts):
    rest = bp.Surface([nets.grid(1, 1), nets.grid(1, 1) + np.array([2, 0, 0])])
    positions = net_of(rest, 1e-5).points.copy()
    positions[0, 2] = 0.5
    for vertex, position in moves.items():
        positions[vertex] = position
    after = moved(rest, positions)
    assert (topology_of(after, likely=topology_of(rest)).joins is topology_of(rest).joins) == (not moves)
    assert reference.counts_of(bp.tessellate(after, 1)) == counts


@pytest.mark.parametrize(("point", "open_edges"), [((1.5, 1.5), 22), ((3, 1.5), 28)], ids=["inside", "on the junction"])
def test_likely_junctions_are_kept_only_while_their_sides_stay(point, open_edges):
    """Eleven sides are open, with two edges each, and three more once the junction is torn."""

    def sheet(x, y, width, height):
        u, v = np.meshgrid(*[np.linspace(0, 1, 3)] * 2, indexing="ij")
        return np.stack([x + width * u, y + height * v, 0 * u], axis=-1)

    # The far patch fixes the bounds, and so how far welding reaches.
    far = sheet(9, 9, 3, 3)
    far[..., 2] = [-1, 0, 1]
    rest = bp.Surface([sheet(0, 0, 3, 3), sheet(3, 0, 3, 1), sheet(3, 1, 3, 2), far])
    positions = net_of(rest, 1e-5).points.copy()
    positions[(positions[:, :2] == point).all(axis=1), 2] = 0.5
    after = moved(rest, positions)
    assert (topology_of(after, likely=topology_of(rest)).joins is topology_of(rest).joins) == (point[0] < 3)
    assert (np.bincount(bp.tessellate(after, 2).corner_edges) == 1).sum() == open_edges


def test_a_pole_at_the_end_of_an_elevated_side_is_read_back():
    straight = np.linspace((0, 0, 0), (3, 0, 0), 4)
    wedge = np.stack([[(0, -1, 0), (1, -2, 0), (2, -1, 0), (3, 0, 0)], straight], axis=1)
    net = net_of(bp.Surface([wedge, nets.grid(1, 1) * (3, 1, 1)]), 1e-5)
    assert net.elevated[0].tolist() == [False, False, True, False]
    assert_allclose(read_net(net.points, net_faces(net)).net.surface()[0].points, wedge, atol=1e-14)


def test_the_nets_faces_point_outward_however_the_patches_are_wound():
    net = net_of(bp.Surface(nets.cube()), 1e-5)
    corners = net.points[net_faces(net).vertices].reshape(6, 4, 3)
    areas = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2
    assert_allclose(areas, 4 * corners.mean(axis=1), atol=1e-12)


def test_a_patch_that_is_left_out_stays_out():
    net = net_of(between_lower_degrees(), 1e-5)
    keys = keys_of(net)
    lineage, order, _ = follow(replace(Lineage.first(3).named(keys), left_out=keys[1:2]), net)
    assert (lineage.current.tolist(), order.tolist()) == ([0, 2], [0, 2])
