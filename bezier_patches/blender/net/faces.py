"""A control net as the vertices and labelled faces of a Blender mesh, in and out. The names are a stored format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import bmesh
import bpy
import numpy as np

from ...core import Array, Recent, offsets
from ...core.nets import ControlNet, NetFaces, Reading, net_faces, read_net
from .. import attributes
from ..stored import MEMORY, Slot, checksum
from . import marks

LABEL, FORM, WEIGHT, SPARE_WEIGHT = ".bezier_label", ".bezier_form", ".bezier_weight", ".bezier_spare_weight"
#: The type and domain of each, in the order of `NetFaces`. Only a net with a rational patch has the weights.
LAYERS = {LABEL: ("INT", "CORNER"), FORM: ("INT", "FACE"), WEIGHT: ("FLOAT", "CORNER"), SPARE_WEIGHT: ("FLOAT", "FACE")}
#: On vertices: a number that lasts, from 1, and two hashes of it, by which a vertex that Blender interpolated shows
NUMBER = ".bezier_number"
#: The evaluated cage has a loose vertex in place of each corner, with these: its vertex, from 1, and its face.
VERTEX, FACE = ".bezier_vertex", ".bezier_face"

#: By the checksums of the faces, which stay the same while the points move
_READINGS: Slot[Recent[tuple[int, ...], Reading]] = Slot(lambda: Recent(count=8))


def data_of(cage: bpy.types.Object) -> bpy.types.Mesh:
    assert isinstance(cage.data, bpy.types.Mesh)
    return cage.data


def read_faces(data: bpy.types.Mesh, *, evaluated: bool = False) -> tuple[Array, NetFaces]:
    """The vertices (V, 3) and the faces of a cage's mesh. Missing labels are zero."""
    points = attributes.read_rows(data, "position").astype(np.float64) if data.vertices else np.empty((0, 3))
    rows: dict[str, Array] = {}
    if data.polygons:
        starts, vertices = attributes.face_starts(data), attributes.read_rows(data, ".corner_vert")
    elif evaluated and (table := attributes.read(data, VERTEX)) is not None and table.any():
        corners = np.flatnonzero(table)
        starts, vertices = offsets(np.bincount(attributes.read_rows(data, FACE)[corners])), table[corners] - 1
        rows = {"CORNER": corners, "FACE": corners[starts[:-1]]}
        points = points[: corners[0]]
    else:
        starts, vertices = np.zeros(1, np.int64), np.zeros(0, np.int64)
    columns = []
    for name, (_, domain) in LAYERS.items():
        count, values = len(vertices) if domain == "CORNER" else len(starts) - 1, attributes.read(data, name)
        values = values[rows[domain]] if values is not None and rows else values
        columns.append(values if values is not None and len(values) == count else np.zeros(count, np.int32))
    return points, NetFaces(starts.astype(np.int64), vertices.astype(np.int64), *columns)


def read(points: Array, faces: NetFaces) -> Reading:
    """`read_net`, which is only done again for other faces."""
    found = MEMORY[_READINGS].get(tuple(map(checksum, faces)), lambda: read_net(points, faces))
    return found._replace(net=replace(found.net, points=points))


@contextmanager
def own_mesh(cage: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    """A copy of the cage's mesh before its modifiers.

    Reading the mesh itself would move its arrays, and leave a script's references to its vertices dangling.
    """
    if data_of(cage).is_editmode:
        with attributes.scratch_mesh() as copy:
            bmesh.from_edit_mesh(data_of(cage)).to_mesh(copy)
            yield copy
        return
    try:
        yield cage.to_mesh()
    finally:
        cage.to_mesh_clear()


def own_net(cage: bpy.types.Object) -> ControlNet:
    with own_mesh(cage) as data:
        return read(*read_faces(data)).net


@contextmanager
def editing(data: bpy.types.Mesh, *, destructive: bool = True) -> Iterator[bmesh.types.BMesh]:
    """The mesh to change, in either mode."""
    if data.is_editmode:
        yield bmesh.from_edit_mesh(data)
        bmesh.update_edit_mesh(data, loop_triangles=destructive, destructive=destructive)
        return
    bm = bmesh.new()
    try:
        bm.from_mesh(data)
        yield bm
        bm.to_mesh(data)
    finally:
        bm.free()
    data.update()


def _hashed(numbers: Array) -> Array:
    return np.column_stack([numbers, numbers**2 * 7919 % 65_521, numbers**2 * 104_729 % 1_048_573])


def read_numbers(data: bpy.types.Mesh) -> Array:
    """(V,) the vertices' lasting numbers, with 0 for those that have none. Duplicates have the same."""
    stored = attributes.read(data, NUMBER)
    if stored is None:
        return np.zeros(len(data.vertices), np.int64)
    numbers = stored[::3].astype(np.int64)
    return numbers * (_hashed(numbers) == stored.reshape(-1, 3)).all(axis=1)


def write_numbers(data: bpy.types.Mesh, vertices: Array, numbers: Array) -> None:
    with editing(data, destructive=False) as bm:
        layer = bm.verts.layers.float_vector.get(NUMBER) or bm.verts.layers.float_vector.new(NUMBER)
        bm.verts.ensure_lookup_table()
        for k, row in zip(vertices.tolist(), _hashed(numbers).tolist(), strict=True):
            bm.verts[k][layer] = row


def _layers_for(faces: NetFaces) -> dict[str, Array]:
    weighted = (faces.weights != 1).any() or not np.isin(faces.spare_weights, (0, 1)).all()
    return dict(zip(list(LAYERS)[: 4 if weighted else 2], faces[2:], strict=False))


def fill(data: bpy.types.Mesh, net: ControlNet) -> None:
    """Give an empty mesh the net."""
    faces = net_faces(net)
    vertices = faces.vertices.tolist()
    data.from_pydata(net.points.tolist(), [], [vertices[a:b] for a, b in pairwise(faces.starts.tolist())])
    for name, values in _layers_for(faces).items():
        attributes.write(data, name, values, *LAYERS[name])
    attributes.write(data, NUMBER, _hashed(np.arange(1, len(net.points) + 1)), "FLOAT_VECTOR")
    with editing(data) as bm:
        marks.mark(bm, net)


def write_layers(bm: bmesh.types.BMesh, chosen: list[bmesh.types.BMFace], layers: dict[str, Array]) -> None:
    """Values for the chosen faces or for their corners, in layers that the mesh has."""
    for name, values in layers.items():
        kind, domain = LAYERS[name]
        layer = getattr((bm.loops if domain == "CORNER" else bm.faces).layers, kind.lower())[name]
        elements: Sequence[bmesh.types.BMLoop | bmesh.types.BMFace] = (
            [loop for face in chosen for loop in face.loops] if domain == "CORNER" else chosen
        )
        for element, value in zip(elements, values.tolist(), strict=True):
            element[layer] = value


def regrow(cage: bpy.types.Object, net: ControlNet, old: Array) -> Array:
    """Give the cage the faces of `net`, and return the index that each of the net's vertices (V,) then has.

    A vertex with an `old` index (V,) keeps its place, shape keys and weights. One with -1 is made where `net` has it.
    """
    data, faces = data_of(cage), net_faces(net)
    hooks = [(it, list(it.vertex_indices)) for it in cage.modifiers if isinstance(it, bpy.types.HookModifier)]
    with editing(data) as bm:
        bmesh.ops.delete(bm, geom=list(bm.edges), context="EDGES_FACES")
        for name, (kind, domain) in LAYERS.items():
            layers = getattr((bm.loops if domain == "CORNER" else bm.faces).layers, kind.lower())
            for stale in (
                getattr(bm.verts.layers, kind.lower()),
                layers,
            ):  # An applied modifier leaves some on vertices.
                if name in stale:
                    stale.remove(stale[name])
            if name in _layers_for(faces):
                layers.new(name)
        before, keys = list(bm.verts), bm.verts.layers.shape.values()
        spare, after = dict(enumerate(before)), []
        for k, place in zip(old.tolist(), net.points.tolist(), strict=True):
            if k in spare:
                after.append(spare.pop(k))
            else:
                after.append(bm.verts.new(place) if k < 0 else bm.verts.new(before[k].co, before[k]))
            for key in keys if k < 0 else ():
                after[-1][key] = place
        bmesh.ops.delete(bm, geom=list(spare.values()), context="VERTS")
        corners = [after[k] for k in faces.vertices.tolist()]
        write_layers(bm, [bm.faces.new(corners[a:b]) for a, b in pairwise(faces.starts.tolist())], _layers_for(faces))
        bm.normal_update()
        bm.verts.index_update()
        indices = np.array([vertex.index for vertex in after])
        marks.mark(bm, replace(net, indices=indices[net.indices]))
    for hook, hooked in () if data.is_editmode else hooks:  # Blender sees to them when it leaves Edit Mode.
        hook.vertex_indices_set(indices[np.isin(old, hooked)].tolist())
    return indices
