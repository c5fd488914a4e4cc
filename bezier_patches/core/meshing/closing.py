"""Close T-junctions: every side there takes in the others' vertices, and the faces along it are split."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, offsets, ragged
from ..geometry import Surface, points_and_normals_at, side_parameters, sides_at
from ..graph import components, renumbered
from ..topology import Joins
from .chains import Chains, Samples, chains_of
from .face_list import FaceList, centre_poles, shaded
from .mesh import Mesh, cells_of

#: How far a vertex may slide along its side to meet another, as a share of its edges. Sliding spares thin faces, but
#: lengthens others, for which a tolerance leaves hardly any room.
_SNAP, _SNAP_TO_TOLERANCE = 0.2, 0.004


class _Rings(NamedTuple):
    """The outlines of the faces that got more vertices, one after another."""

    faces: Array  # (R,)
    sizes: Array  # (R,)
    vertices: Array  # (K,)
    uvs: Array  # (K, 2)
    added: Array  # (K,) not one of the face's corners


def close_junctions(surface: Surface, mesh: Mesh, joins: Joins, wedged: Array) -> Mesh:
    assert joins.junctions is not None
    flips, poles, uvs = cells_of(mesh).flips, joins.poles.reshape(-1, 4), cells_of(mesh).corner_uvs(np.float64)
    cells = FaceList(flips, poles, mesh.face_starts, mesh.face_patches, mesh.corner_vertices, uvs)
    chosen = np.isin(cells.rim[1], joins.junctions.side)
    corners, sides = (column[chosen] for column in cells.rim)
    keys, sample = np.unique(sides + 1j * uvs[corners, sides % 2], return_inverse=True)
    snap = _SNAP if mesh.deviation is None else _SNAP_TO_TOLERANCE
    chains = chains_of(surface, joins.junctions, Samples(keys.real.astype(np.int64), keys.imag), snap)
    places = np.zeros(len(chosen), np.int64)
    places[chosen] = chains.places[sample]

    count, old = len(mesh.vertices), mesh.corner_vertices[corners]
    links = np.concatenate([[old, count + chains.mark[places[chosen]]], count + chains.twins], axis=1)
    number, total = renumbered(components(count + len(chains.points), *links))
    positions, normals = np.zeros((2, total, 3), mesh.vertices.dtype)
    positions[number[:count]], normals[number[:count]] = mesh.vertices, mesh.vertex_normals
    positions[number[count:]] = chains.points
    uvs[corners, sides % 2] = chains.t[places[chosen]]

    vertices = number[mesh.corner_vertices]
    rings = _rings(cells, vertices, chains._replace(mark=number[count + chains.mark]), chosen, places)
    # Only the fan around a new vertex in the middle is sure to stay within a tolerance, and to cut no corner off.
    patches = mesh.face_patches[rings.faces]
    starred = _crowded(rings) | wedged[patches] | (mesh.deviation is not None)
    centres = _centres(rings, poles[patches])[starred]
    points, directions = points_and_normals_at(surface, patches[starred], centres)
    positions = np.concatenate([positions, points.T], dtype=positions.dtype)
    normals = np.concatenate([normals, (directions * np.where(flips[patches[starred]], -1, 1)).T], dtype=normals.dtype)

    ring, parts = _parts(rings, starred)
    part_vertices = np.append(rings.vertices, total + np.arange(len(centres)))[parts]
    part_uvs, used = np.concatenate([rings.uvs, centres])[parts], parts >= 0
    three = part_uvs[~used[:, 3], :3]
    centre_poles(three, patches[ring[~used[:, 3]]], poles)
    part_uvs[~used[:, 3], :3] = three
    spliced = _spliced(cells, vertices, rings.faces[ring], used.sum(axis=1), part_vertices[used], part_uvs[used])
    return shaded(surface, spliced, positions, normals, mesh.deviation)


def _rings(cells: FaceList, vertices: Array, chains: Chains, chosen: Array, places: Array) -> _Rings:
    """`chosen` and `places` say of the `rim` which are at a junction, and where in the chains."""
    first, second = cells.rim_edges
    longer = chosen[first] & (np.abs(places[second] - places[first]) > 1)
    first, second = first[longer], second[longer]
    corner, side = (column[first] for column in cells.rim)
    faces = np.unique(cells.starts.searchsorted(corner, "right") - 1)
    face, place = ragged(np.diff(cells.starts)[faces])
    corners = cells.starts[faces][face] + place
    at = corners.searchsorted(corner)
    counts, edge = np.ones(len(corners), np.int64), np.zeros(len(corners), np.int64)
    counts[at], edge[at] = np.abs(places[second] - places[first]), np.arange(len(at))
    run, step = ragged(counts)
    added, ring_vertices, uvs = step > 0, vertices[corners[run]], cells.uvs[corners[run]]
    edge = edge[run[added]]
    rows = places[first][edge] + step[added] * np.sign(places[second] - places[first])[edge]
    ring_vertices[added] = chains.mark[rows]
    uvs[added] = np.column_stack(side_parameters(side[edge] % 4, chains.t[rows]))
    return _Rings(faces, np.bincount(face, counts, len(faces)).astype(np.int64), ring_vertices, uvs, added)


def _crowded(rings: _Rings) -> Array:
    """(R,) which have more vertices on two edges or more."""
    ring = ragged(rings.sizes)[0]
    return np.bincount(ring, rings.added & ~np.roll(rings.added, 1), len(rings.faces)) > 1


def _centres(rings: _Rings, poles: Array) -> Array:
    """(R, 2) the mean of each face's corners. One at a pole has no say in the parameter along it."""
    ring = ragged(rings.sizes)[0]
    at_pole = sides_at(*rings.uvs.T) & poles[ring].T
    weights = ~rings.added * np.where(at_pole[:2] | at_pole[2:], 1e-9, 1)
    totals = [np.bincount(ring, w * t) / np.bincount(ring, w) for w, t in zip(weights, rings.uvs.T, strict=True)]
    return np.column_stack(totals).reshape(-1, 2)


def _parts(rings: _Rings, starred: Array) -> tuple[Array, Array]:
    """The new faces: the ring of each (N,), and its places in the rings (N, 4), the last -1 for a triangle.

    The middles of the `starred` follow the rings. In the others, each piece of the divided edge goes to the nearer
    corner opposite, and the middle piece to both.
    """
    (ring, place), starts = ragged(rings.sizes), offsets(rings.sizes)
    begins = ~rings.added & np.roll(rings.added, -1)
    first, pieces = np.bincount(ring, begins * place).astype(int), np.bincount(ring, rings.added).astype(int) + 1
    turn = (place - first[ring]) % rings.sizes[ring]

    def at(turns: Array) -> Array:
        return starts[ring] + (first[ring] + turns) % rings.sizes[ring]

    middle, after, before = (pieces // 2)[ring], at(pieces[ring] + 1), at(rings.sizes[ring] - 1)
    apex = np.where(starred[ring], starts[-1] + (np.cumsum(starred) - 1)[ring], np.where(turn < middle, before, after))
    both = ~starred[ring] & (turn == middle) & (after != before)
    parts = np.column_stack([at(turn), at(turn + 1), apex, np.where(both, before, -1)])
    wanted = starred[ring] | (turn < pieces[ring])
    return ring[wanted], parts[wanted]


def _spliced(cells: FaceList, vertices: Array, faces: Array, sizes: Array, new_vertices: Array, uvs: Array) -> FaceList:
    """The cells with new faces of these sizes in the place of the `faces` (N,), ascending, that they are parts of."""
    counts = np.maximum(np.bincount(faces, minlength=len(cells.patches)), 1)
    replaced = np.zeros(len(counts), bool)
    replaced[faces] = True
    all_sizes, is_new = np.diff(cells.starts).repeat(counts), replaced.repeat(counts)
    all_sizes[is_new] = sizes
    fresh, stays = is_new.repeat(all_sizes), ~replaced.repeat(np.diff(cells.starts))
    all_vertices, all_uvs = np.empty(len(fresh), np.int32), np.empty(len(fresh), complex)
    all_vertices[fresh], all_vertices[~fresh] = new_vertices, vertices[stays]
    all_uvs[fresh], all_uvs[~fresh] = uvs.view(complex)[:, 0], cells.uvs.view(complex)[:, 0][stays]
    starts, patches = offsets(all_sizes).astype(np.int32), cells.patches.repeat(counts)
    return FaceList(cells.flips, cells.poles, starts, patches, all_vertices, all_uvs.view(float).reshape(-1, 2))
