"""A boundary representation: shells of faces, which share edges, which share vertices.

CAD wants each shell to be two-sided and manifold. So two sides become one edge only if they are the only two of
their sheet on that curve and their faces agree. Fins come apart there, and a Möbius strip is cut across.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core import Array, components
from ...core.geometry import (
    END_CORNER,
    INDEX,
    START_CORNER,
    Sides,
    Surface,
    batches_of,
    cartesian,
    moments,
    side_points,
    split,
)
from ...core.topology import enclosing, lengths, topology_of, volumes
from .nets import positive_form
from .reparametrisation import Reparametrisation, reparametrise
from .stretches import Stretches, stretches_of

#: The least uncertainty, as shares of the model's size and of its largest coordinate
_OF_SIZE, _OF_COORDINATE = 1e-9, 1e-14
#: Gaps are sampled, and may be wider between the samples.
_MARGIN = 2
#: How well a path at a junction keeps to its edge, as a share of the model's size
_OF_PATH = 1e-8

Place = tuple[float, float]


class Edge(NamedTuple):
    points: Array  # (N, 3 or 4)
    start: int
    end: int
    knots: tuple[Array, ...] = ()  # as a face's


class Use(NamedTuple):
    """An edge in a face's loop."""

    edge: int
    forward: bool  # the loop runs the way the edge does
    path: list[Place]  # the control points of the face's (u, v) along the edge, as in a `Reparametrisation`
    knots: list[float]


class Face(NamedTuple):
    net: Array  # with positive weights, if any
    name: str
    flipped: bool  # outward is against Su x Sv
    loop: list[Use]  # anticlockwise about Su x Sv; a pole has no edge
    vertex: int  # at (0, 0), which is the whole boundary if the loop is empty
    patch: int  # the first that it is made of
    knots: tuple[Array, ...] = ()  # from 0 to 1 with their repeats, along each axis of the net; none for one span


class Shell(NamedTuple):
    faces: list[Face]
    closed: bool
    body: int = -1
    #: For a void, whose faces point into it, the index of the shell around it
    within: int | None = None


class Brep(NamedTuple):
    vertices: Array  # (V, 3)
    edges: list[Edge]
    shells: list[Shell]
    uncertainty: float  # no edge or vertex is farther than this from a face that uses it

    @property
    def faces(self) -> list[Face]:
        return [face for shell in self.shells for face in shell.faces]


def knots_of(net: Array, knots: tuple[Array, ...]) -> tuple[Array, ...]:
    """Those of an edge or a face, spelt out if it is one Bézier span."""
    return knots or tuple(np.repeat([0.0, 1.0], size) for size in net.shape[:-1])


def brep_of(surface: Surface, merge_distance: float) -> Brep:
    """Of a surface that `nets.objection` passes. Repeated patches and those without area are left out."""
    topology = topology_of(surface, merge_distance)
    joins, count = topology.joins, len(surface)
    nets = [_net(surface, patch) for patch in range(count)]
    stretches = stretches_of(topology)
    side, span, number, mate, _, ends = stretches
    corners, cut = _corner_points(nets).reshape(-1, 4, 3), np.flatnonzero(number >= 0)
    points = corners[side[:, None] // 4, np.column_stack([START_CORNER, END_CORNER])[side % 4]]
    later, reparametrisations, gap = np.flatnonzero(mate < np.arange(len(side))), {}, 0.0
    seams, across = later[number[later] < 0], later[number[later] >= 0]
    if joins.junctions:
        points[cut] = side_points(surface, side[cut], span[cut])
    if joins.junctions and len(across):
        within = _OF_PATH * surface.diagonal
        found, gap = reparametrise(surface, joins.junctions, number[mate[across]], number[across], within)
        reparametrisations = dict(zip(across.tolist(), found, strict=True))
    vertices = points.reshape(-1, 3)[np.unique(ends, return_index=True)[1]]
    has_edge = joins.kept[side // 4] & ~joins.poles[side]
    edges, loops = _edges_and_loops(nets, has_edge, stretches, reparametrisations)

    shell_of = components(count, side // 4, side[mate] // 4)
    origins = ends[side.searchsorted(4 * np.arange(count)), 0].tolist()
    faces = defaultdict(list)
    for k in np.flatnonzero(joins.kept).tolist():
        name = surface.groups[k] if surface.groups else ""
        faces[shell_of[k]].append(Face(nets[k], name, bool(topology.flips[k]), loops[k], origins[k], k))
    with_rim = set(shell_of[side[has_edge & (mate == np.arange(len(side)))] // 4])
    shells = [Shell(members, shell not in with_rim) for shell, members in faces.items()]
    if surface.bodies is not None:
        shells = _in_bodies(shells, surface, surface.bodies, shell_of, topology.flips)

    measured = Sides(surface)
    gap = max(
        gap,
        measured.gaps(side[seams], side[mate[seams]]).min(axis=0).max(initial=0),
        measured.extents()[joins.poles].max(initial=0),
        lengths(points - vertices[ends]).max(),
    )
    least = max(_OF_SIZE * surface.diagonal, _OF_COORDINATE * np.abs(surface.bounds).max())
    return Brep(vertices, edges, shells, float(max(_MARGIN * gap, least)))


def _in_bodies(shells: list[Shell], surface: Surface, bodies: Array, shell_of: Array, flips: Array) -> list[Shell]:
    labels = [int(shell_of[shell.faces[0].patch]) for shell in shells]
    closed, volume = np.zeros(len(surface), bool), volumes(shell_of, flips, moments(surface))
    closed[labels] = [shell.closed for shell in shells]
    outer, index = enclosing(surface, bodies, shell_of, closed), {label: k for k, label in enumerate(labels)}
    return [
        shell._replace(body=int(bodies[k]), within=index[outer[k]] if volume[k] < 0 < volume[outer[k]] else None)
        for k, shell in zip(labels, shells, strict=True)
    ]


def _net(surface: Surface, patch: int) -> Array:
    net = positive_form(batches_of(surface).net(patch))
    assert net is not None
    return net


def _corner_points(nets: list[Array]) -> Array:
    """(4P, 3)."""
    return np.concatenate([cartesian(net[[0, -1, -1, 0], [0, 0, -1, -1]]) for net in nets])


def _edges_and_loops(
    nets: list[Array], has_edge: Array, stretches: Stretches, reparametrisations: dict[int, Reparametrisation]
) -> tuple[list[Edge], list[list[Use]]]:
    """Each edge is the curve of the lower of its stretches. At a junction, the higher has a reparametrisation."""
    edges: list[Edge] = []
    uses: list[list[Use]] = [[] for _ in range(4 * len(nets))]
    edge_of = {}
    for k in np.flatnonzero(has_edge).tolist():
        patch, side = divmod(int(stretches.side[k]), 4)
        owner, span = min(k, int(stretches.mate[k])), stretches.span[k].tolist()
        if owner == k:
            edge_of[owner] = len(edges)
            edges.append(Edge(_trimmed(nets[patch][INDEX[side]], *span), *stretches.ends[k].tolist()))
        against = owner != k and bool(stretches.backward[k])
        knots, values = reparametrisations.get(k) or Reparametrisation([0.0, 1.0], span[::-1] if against else span)
        path = [(float(side == 1), t) if side % 2 else (t, float(side == 2)) for t in values]
        uses[4 * patch + side].append(Use(edge_of[owner], (side < 2) != against, path, knots))
    return edges, [uses[k] + uses[k + 1] + uses[k + 2][::-1] + uses[k + 3][::-1] for k in range(0, len(uses), 4)]


def _trimmed(curve: Array, start: float, end: float) -> Array:
    if end < 1:
        curve = split(curve, end)[0]
    return split(curve, start / end)[1] if start > 0 else curve
