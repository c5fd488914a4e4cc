"""A user's attributes on a Blender mesh, as plain arrays, and back."""

from __future__ import annotations

from collections.abc import Container, Iterator
from itertools import chain
from typing import NamedTuple

import bmesh
import bpy
import numpy as np

from ...core import Array
from .. import attributes, compat
from ..stored import baked_names, settings_of
from . import stamps

CURVATURES = ("gaussian_curvature", "mean_curvature")
#: The kinds of layer that are no plain attribute. Weights are -1 outside the group, and a key holds positions.
UV, WEIGHTS, KEY = "UV", "WEIGHTS", "KEY"
_BUILT = {
    "position",
    "sharp_edge",
    "sharp_face",
    attributes.NORMALS,
    stamps.PATCH_INDEX,
    *CURVATURES,
    *attributes.SEAMS,
}
_HIDDEN_ATTRIBUTES = {".sculpt_mask", ".sculpt_face_set"}


class Layer(NamedTuple):
    name: str
    kind: str
    domain: str
    values: Array  # (N,) or (N, K)


def _own_attributes(mesh: bpy.types.Mesh) -> list[tuple[str, str, str]]:
    """Name, type and domain."""
    names = {name for name in mesh.attributes.keys() if name in _HIDDEN_ATTRIBUTES or not name.startswith(".")}  # noqa: SIM118
    names -= {*_BUILT, *mesh.uv_layers.keys()}
    return [(name, *attributes.type_of(mesh, name)) for name in mesh.attributes.keys() if name in names]  # noqa: SIM118


def unreadable(mesh: bpy.types.Mesh) -> str | None:
    """An attribute of a kind that cannot follow, such as strings."""
    names = [name for name, kind, _ in _own_attributes(mesh) if kind not in attributes.FIELDS]
    return f'the mesh has the attribute "{names[0]}", of a type that cannot be resampled' if names else None


def read_layers(mesh: bpy.types.Mesh) -> Iterator[Layer]:
    """All of them, the add-on's own UV map too. What Blender counts as absent when it is all zero is left out."""
    for name in mesh.uv_layers.keys():  # noqa: SIM118 (iterating gives values)
        yield Layer(name, UV, "CORNER", attributes.read_rows(mesh, name))
    for name, kind, domain in _own_attributes(mesh):
        if kind in attributes.FIELDS and (
            (values := attributes.read_rows(mesh, name)).any() or name != "material_index"
        ):
            yield Layer(name, kind, domain, values)
    yield from (Layer(*found) for found in attributes.read_marks(mesh))
    if (marked := stamps.marked_sharp(mesh)) is not None:
        yield Layer("sharp_edge", "BOOLEAN", "EDGE", marked)
    if (flat := attributes.flat_faces(mesh)) is not None and flat.any():
        yield Layer("sharp_face", "BOOLEAN", "FACE", flat)
    yield from _read_weights(mesh)
    yield from own_keys(mesh)


def own_keys(mesh: bpy.types.Mesh) -> Iterator[Layer]:
    """The shape keys but for those baked from the net, which are made anew for each tessellation."""
    return read_keys(mesh, set(baked_names(settings_of(mesh))))


def read_keys(mesh: bpy.types.Mesh, but: Container[str] = ()) -> Iterator[Layer]:
    for block in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        if block.name in but:
            continue
        positions = np.empty((len(block.data), 3), np.float32)
        block.data.foreach_get("co", positions.reshape(-1))
        yield Layer(block.name, KEY, "POINT", positions)


def _read_weights(mesh: bpy.types.Mesh) -> Iterator[Layer]:
    """Each is named by its group's index, which is how a mesh knows it. Blender gives them a vertex at a time."""
    if not any(obj.data == mesh and obj.vertex_groups for obj in bpy.data.objects):
        return
    bm = bmesh.new()
    try:
        bm.from_mesh(mesh, face_normals=False, vertex_normals=False)
        deform = bm.verts.layers.deform.active
        # Streamed: a list for each vertex would keep the garbage collector busy.
        triples = ((k, *pair) for k, vertex in enumerate(bm.verts if deform else ()) for pair in vertex[deform].items())
        vertices, groups, weights = np.fromiter(chain.from_iterable(triples), np.float64).reshape(-1, 3).T
    finally:
        bm.free()
    vertices = vertices.astype(np.int64)
    for group in np.unique(groups):
        values = np.full(len(mesh.vertices), -1, np.float32)
        values[vertices[groups == group]] = weights[groups == group]
        yield Layer(str(int(group)), WEIGHTS, "POINT", values)


def start_anew(mesh: bpy.types.Mesh, vertex_count: int, layers: list[Layer]) -> None:
    """Leave the mesh with nothing, or if it has weights, creases or keys with that many vertices, and their weights.

    Not `clear_geometry`, which throws away the mesh's keyframes and drivers. Only a BMesh resizes shape keys.
    """
    bm = bmesh.new()
    try:
        groups = [layer for layer in layers if layer.kind == WEIGHTS]
        creased = any(layer.name == "crease_vert" for layer in layers)
        if groups or creased or mesh.shape_keys:
            with attributes.scratch_mesh() as points:
                points.vertices.add(vertex_count)
                bm.from_mesh(points)
        if creased:
            compat.vertex_creases(bm)
        if groups:
            deform = bm.verts.layers.deform.verify()
            members = [vertex[deform] for vertex in bm.verts]
            for layer in groups:
                group, inside = int(layer.name), np.flatnonzero(layer.values >= 0)
                for k, weight in zip(inside.tolist(), layer.values[inside].tolist(), strict=True):
                    members[k][group] = weight
        bm.to_mesh(mesh)
    finally:
        bm.free()


def write_layer(mesh: bpy.types.Mesh, layer: Layer) -> None:
    """Weights are written by `start_anew`, and sharpness with the normals."""
    if layer.kind == KEY:
        assert mesh.shape_keys is not None
        mesh.shape_keys.key_blocks[layer.name].data.foreach_set("co", layer.values.reshape(-1))
    elif layer.kind != WEIGHTS and layer.name not in ("sharp_edge", "sharp_face"):
        attributes.write(mesh, layer.name, layer.values, layer.kind, layer.domain)
