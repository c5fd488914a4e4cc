"""IGES solids, groups and subfigures, with their names and colours."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.cad_readers.iges_text import PART, Iges, area, plain, samples, segments_of

CORNERS = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])
#: Anticlockwise from outside
TRIANGLES = (0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)
MIRROR = np.diag([-1, 1, 1])


@pytest.fixture
def file():
    return Iges()


def tetrahedron(file, size=6.0, shift=0.0, **more):
    """A shell that faces out. Two of its planes face in, one curve runs backward, and one is too long."""
    points, pairs = CORNERS * size + shift, list(combinations(range(4), 2))
    vertices = file.add(502, 4, *points.ravel(), form=1)
    ends = [points[list(pair)] for pair in pairs]
    ends[0], ends[1] = ends[0][::-1], ends[1] + [(0, -1, 0), (0, 2, 0)]
    rows = [(file.line(*line), vertices, a + 1, vertices, b + 1) for line, (a, b) in zip(ends, pairs, strict=True)]
    edges, members = file.add(504, 6, *np.ravel(rows), form=1), []
    for triangle, outward in zip(TRIANGLES, (1, 0, 0, 1), strict=True):
        a, b, c = triangle if outward else triangle[::-1]
        normal = np.cross(points[b] - points[a], points[c] - points[a])
        plane = file.add(190, file.point(*points[a]), file.direction(*normal))
        uses = [(0, edges, pairs.index((min(p, q), max(p, q))) + 1, int(p < q), 0) for p, q in [(a, b), (b, c), (c, a)]]
        loop = file.add(508, 4, 1, vertices, a + 1, 1, 1, 0, file.line((0, 0), (1, 0)), *np.ravel(uses), form=1)
        members += [file.add(510, plane, 1, 1, loop, form=1, status=PART), outward]
    return file.add(514, 4, *members, form=1, **more)


def volume(body):
    """By the way that its faces point, once it is clear that their loops agree."""
    uses = Counter(use for entry in body.entries for loop in entry.face.loops for use in loop)
    assert all(count == uses[edge, not forward] == 1 for (edge, forward), count in uses.items())
    total = 0
    for entry in body.entries:
        points, areas = samples(entry.face)
        ends = np.array([plain(segment) for segment in segments_of(entry.face.loops[0])])
        assert_allclose(ends[:, 1], np.roll(ends[:, 0], -1, axis=0), atol=1e-7)
        assert_allclose(np.cross(ends[:, 0], ends[:, 1]).sum(axis=0) / 2, areas.sum(axis=0), atol=1e-5)
        total += (points * areas).sum() / 3
    return total


@pytest.mark.parametrize("forward", [1, 0])
def test_a_solid_with_a_void(file, forward):
    file.add(186, tetrahedron(file), forward, 1, tetrahedron(file, 1.0, 0.5), 1 - forward, name="Block")
    (instance,) = file.model().instances
    assert instance.name == "Block"
    assert volume(instance.body) == pytest.approx((36 - 1 / 6) * (2 * forward - 1))


def test_a_mirrored_shell_still_faces_out(file):
    file.add(186, tetrahedron(file, matrix=file.matrix(MIRROR)), 1, 0)
    (instance,) = file.model().instances
    assert volume(instance.body) == pytest.approx(36)
    assert samples(instance.body.entries[2].face)[0][:, 0].max() < 0


def test_solids_are_bodies_and_the_rest_is_one(file):
    for _ in range(2):
        file.add(186, tetrahedron(file), 1, 0)
    tetrahedron(file)
    file.group(file.quad(), file.quad())
    assert [len(instance.body.entries) for instance in file.model().instances] == [6, 4, 4]


def test_a_group_of_groups_keeps_them_apart(file):
    file.group(file.group(file.quad()), file.group(file.quad(), file.quad()))
    assert [len(instance.body.entries) for instance in file.model().instances] == [1, 2]


def test_solids_with_no_names_are_a_part_each(file):
    for _ in range(3):
        file.add(186, tetrahedron(file), 1, 0)
    assert len({instance.occurrence for instance in file.model().instances}) == 3


def test_what_is_mentioned_twice_is_there_once(file):
    surface = file.quad()
    face = file.trimmed(surface, (file.rectangle(0, 0, 0.5, 1), 0))
    file.group(face, face, surface, 0)
    file.group(face)
    assert area(file.face()) == pytest.approx(4)


def test_subfigures_are_placed(file):
    bolt = file.definition("Bolt", file.quad(status=PART), file.add(186, tetrahedron(file), 1, 0))
    turn = file.matrix([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    pair = file.definition("Pair", file.add(408, bolt), file.add(408, bolt, 1, 0, 0, 2, matrix=turn, colour=2))
    file.add(408, pair, 0, 0, 10, None, colour=4)
    instances = file.model().instances
    assert [(each.name, each.colour.name) for each in instances] == [("Bolt", "Blue")] * 2 + [("Bolt", "Red")] * 2
    a, b, c, d = instances
    assert (a.body, b.body) == (c.body, d.body)
    assert a.occurrence == b.occurrence != c.occurrence == d.occurrence
    assert_allclose([a.matrix @ (1, 0, 0, 1), c.matrix @ (1, 0, 0, 1)], [(1, 0, 10, 1), (0, 3, 10, 1)])


def test_assemblies_of_solids_are_placed(file):
    solid = file.add(186, tetrahedron(file), 1, 0)
    file.add(184, 2, solid, file.add(430, solid, matrix=file.matrix(shift=(1, 0, 0))), 0, file.matrix(shift=(0, 2, 0)))
    assert_allclose([each.matrix[:3, 3] for each in file.model().instances], [(0, 0, 0), (1, 2, 0)])


def test_dependent_surfaces_count_only_if_there_are_no_others(file):
    file.quad(status=PART)
    file.quad(status=PART)
    assert len(file.entries()) == 2
    blanked = file.quad(status="01000000")
    assert [entry.label for entry in file.entries()] == [f"entity {blanked}"]


def test_names_and_colours(file):
    teal = file.add(314, 0, 50, 50, "Teal")
    file.quad(colour=-teal, name="Deck", label="TrimSrf")
    file.trimmed(file.quad(colour=3, label="Keel"), 0)
    file.quad(label="BSPLSURF")
    assert [(entry.name, entry.colour) for entry in file.entries()] == [
        ("Deck", ("Teal", (0, 0.5, 0.5))),
        ("Keel", ("Green", (0, 1, 0))),
        ("", None),
    ]


def test_what_cannot_be_read_is_named(file):
    file.quad()
    file.add(158, 1, 0, 0, 0)
    (warning,) = file.model().warnings
    assert warning.startswith("left out constructive solids: 1")
