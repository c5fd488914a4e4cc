"""No stage knows a unit or an origin: a model that is scaled and moved gives the same result, scaled and moved.

The other tests keep near the origin and a size of 1, where dividing by a length is the same as multiplying.
"""

from dataclasses import replace
from functools import cache
from math import pi
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.core import editing
from bezier_patches.core.faces import Edge, Face, Use, patches_of
from bezier_patches.core.nets import net_of
from bezier_patches.core.smoothing import smooth_seams
from bezier_patches.core.splines import Cone, Plane, Torus
from bezier_patches.core.trimming import trim
from tests import control_meshes, nets
from tests.core.editing.test_tools import edges_where, result, tube
from tests.core.faces import shapes as faces
from tests.core.modelling import shapes as curves
from tests.core.smoothing.test_smoothing import fan
from tests.core.texturing.test_atlas import atlas_of
from tests.core.trimming import shapes as loops

HILLS = [nets.hilly(np.random.default_rng(k), 3, 2 + k, rational=k == 1) for k in range(3)]
#: Points that leave no choice to a tie
RANDOM = np.random.default_rng(7).uniform(-1, 1, (40, 3))
KNOT = curves.spline(3 * RANDOM[:6])


class Move(NamedTuple):
    scale: float = 1.0
    #: In the model's own units
    shift: tuple[float, float, float] = (0, 0, 0)

    def __call__(self, points):
        points = np.array(points, float)
        weights = points[..., 3:] if points.shape[-1] == 4 else 1
        points[..., :3] = (points[..., :3] + weights * np.array(self.shift)) * self.scale
        return points

    def back(self, points):
        return points / self.scale - self.shift

    def surface(self, given):
        return bp.Surface([self(getattr(each, "points", each)) for each in given])


def meshed(given, **options):
    return lambda move: bp.tessellate(move.surface(given), tolerance=0.004 * move.scale, **options).vertices


def edited(tool, given, wanted=lambda *_: True):
    def stage(move):
        chosen = edges_where(net_of(bp.Surface(given), 1e-5), wanted)
        return result(tool(net_of(move.surface(given), 1e-5), chosen))

    return stage


def smoothed(move):
    net = net_of(move.surface(fan(5)), 1e-5)
    return replace(net, points=smooth_seams(net, np.ones(len(net.points), bool))).surface()


def subdivided(mesh):
    points = mesh["vertices"] + 0.1 * RANDOM[: len(mesh["vertices"])]
    return lambda move: bp.from_subdivision(**{**mesh, "vertices": move(points)})


def trimmed(seed):
    sheet = loops.sheet(2, bump=0.7)
    return lambda move: bp.Surface(
        trim(sheet._replace(nets=move(sheet.nets)), [loops.blob(seed)], 1e-6 * move.scale).nets
    )


def face(support, *outlines):
    def stage(move):
        edges = [[faces.edge([move(segment)]) for segment in outline] for outline in outlines]
        closed = [[Use(Edge(a.segments, a.start, b.start), True) for a, b in zip(it, it[1:] + it[:1])] for it in edges]
        found = patches_of([Face(support(move), closed)])
        assert not found.failures
        return bp.Surface(found.nets)

    return stage


def frame(move):
    return faces.frame(move((0, 0, 0)))


def spline_sheet(move):
    sheet = loops.sheet(3)
    return sheet._replace(nets=move(sheet.nets))


STAGES = {
    **{f"quads {k}": meshed([hill]) for k, hill in enumerate(HILLS)},
    **{f"triangles {k}": meshed([hill], triangles=True) for k, hill in enumerate(HILLS)},
    "quads to an angle": meshed(HILLS[:1], angle=0.2),
    "triangles to an angle": meshed(HILLS[:1], angle=0.2, triangles=True),
    "flat triangles": meshed(bp.coons(np.split(curves.blob(3, 4), 4)), triangles=True),
    "revolve": lambda move: bp.revolve(move(KNOT[:3]), (1, 2, 3), move((9, 0, 0)), 0.8 * pi),
    "extrude": lambda move: bp.extrude(move(KNOT), np.array([1, 2, 3]) * move.scale),
    "loft": lambda move: bp.loft([move(curves.blob(k, 4 + k, z=k)) for k in range(3)]),
    "sweep": lambda move: bp.sweep(Move(0.05 * move.scale)(curves.blob(1, 4)), move(KNOT)),
    "coons": lambda move: bp.coons([move(each) for each in np.split(KNOT, [1, 3, 4])]),
    "subdivision": subdivided(control_meshes.cube()),
    "creases": subdivided(control_meshes.cube(edge_creases={(0, 1): 1.0, (1, 3): 0.5})),
    "extend": edited(editing.extend, HILLS[:1]),
    "bridge": edited(editing.bridge, [*tube((1, 1), (0, 1)), *tube((2, 3), (3, 4))], lambda x, y, z: 0.9 < z < 3.1),
    "fill": edited(editing.fill, bp.sphere()[1:]),
    "smooth": smoothed,
    **{f"trim {seed}": trimmed(seed) for seed in (1, 3)},
    "plane face": face(lambda move: Plane(frame(move)), curves.blob(2), curves.blob(5, 5)[::-1, ::-1] / 9),
    "spline face": face(spline_sheet, curves.blob(4) / 5 + (0.5, 0.5, 0)),
    "cone face": face(lambda move: Cone(frame(move), move.scale, -pi / 4), curves.circle()),
    "lemon face": face(lambda move: Torus(frame(move), 3 * move.scale, 5 * move.scale), curves.circle(2)),
}
#: Powers of two change no rounding.
MOVES = {"small": Move(2.0**-14), "large": Move(2.0**14), "shifted": Move(3, (-7, 11, 5))}
#: These choose between answers that are equally good, which the rounding of a shift can decide.
TIED = ["triangles to an angle", "fill", "bridge", "plane face", "spline face", "cone face", "lemon face"]


def points_of(found):
    return curves.samples(found, 4) if isinstance(found, bp.Surface) else found


@cache
def unmoved(name):
    return points_of(STAGES[name](Move()))


@pytest.mark.parametrize(
    ("name", "how"), [(name, how) for name in STAGES for how in MOVES if how != "shifted" or name not in TIED]
)
def test_a_stage_follows_a_change_of_unit_and_origin(name, how):
    move = MOVES[how]
    assert_allclose(move.back(points_of(STAGES[name](move))), unmoved(name), 0, 1e-4)


@pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)
def test_the_atlas_does_not_depend_on_them(move):
    given, moved = (each.surface([*HILLS[:1], *tube((1, 2, 1.5), (3, 4, 6), 3)]) for each in (Move(), move))
    assert_allclose(*(atlas_of(each).corner_uvs(bp.tessellate(each, 2)) for each in (moved, given)), 0, 1e-5)
