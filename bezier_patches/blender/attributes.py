"""A mesh's arrays by name, in and out as NumPy's, wherever this version of Blender keeps them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..core import Array

_VERSION = tuple(bpy.app.version)
#: A mesh's positions, topology, UVs and sharpness are all attributes, which copy at the speed of memory.
_ALL_ATTRIBUTES = _VERSION >= (4, 1)
#: The codes of custom normals can be read and written as an attribute.
NORMALS_ARE_ATTRIBUTE = _VERSION >= (4, 5)
NORMALS = "custom_normal"
#: The names that the attribute of UV seams has had
SEAMS = ("uv_seam", ".uv_seam")

#: The field and the numbers to an item of each type of attribute
FIELDS = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, np.bool_),
    "INT32_2D": ("value", 2, np.int32),
    "INT16_2D": ("value", 2, np.int16),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT4": ("vector", 4, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color_srgb", 4, np.float32),
    "QUATERNION": ("value", 4, np.float32),
    "FLOAT4X4": ("value", 16, np.float32),
}
#: What is a field of the mesh's elements in this version: the collection, the field, and the type it would have
_ON_ELEMENTS = {"uv_seam": ("edges", "use_seam", "BOOLEAN")}
if _VERSION < (5, 0):
    _ON_ELEMENTS["freestyle_edge"] = "edges", "use_freestyle_mark", "BOOLEAN"
    _ON_ELEMENTS["freestyle_face"] = "polygons", "use_freestyle_mark", "BOOLEAN"
if _VERSION < (4, 0):
    _ON_ELEMENTS["crease_edge"] = "edges", "crease", "FLOAT"
    _ON_ELEMENTS["bevel_weight_edge"] = "edges", "bevel_weight", "FLOAT"
    _ON_ELEMENTS["bevel_weight_vert"] = "vertices", "bevel_weight", "FLOAT"
_MARKS = tuple(_ON_ELEMENTS)
if not _ALL_ATTRIBUTES:
    _ON_ELEMENTS |= {
        "position": ("vertices", "co", "FLOAT_VECTOR"),
        ".edge_verts": ("edges", "vertices", "INT32_2D"),
        ".corner_vert": ("loops", "vertex_index", "INT"),
        ".corner_edge": ("loops", "edge_index", "INT"),
        "sharp_edge": ("edges", "use_edge_sharp", "BOOLEAN"),
    }
_DOMAINS = {"vertices": "POINT", "edges": "EDGE", "polygons": "FACE"}


def _older(mesh: bpy.types.Mesh) -> Any:
    """For what meshes had before 4.1, which the type checker does not know."""
    return mesh


def _locate(mesh: bpy.types.Mesh, name: str) -> tuple[Any, str, int, type] | None:
    if name in _ON_ELEMENTS:
        collection, field, kind = _ON_ELEMENTS[name]
        return getattr(mesh, collection), field, *FIELDS[kind][1:]
    if not _ALL_ATTRIBUTES and name in mesh.uv_layers:
        return mesh.uv_layers[name].data, "uv", 2, np.float32
    if name == "crease_vert" and _VERSION < (4, 0):
        return (_older(mesh).vertex_creases[0].data, *FIELDS["FLOAT"]) if _older(mesh).vertex_creases else None
    attribute = mesh.attributes.get(name)
    return (attribute.data, *FIELDS[attribute.data_type]) if attribute and attribute.data_type in FIELDS else None


def type_of(mesh: bpy.types.Mesh, name: str) -> tuple[str, str]:
    """An attribute's type and domain."""
    attribute = mesh.attributes[name]
    return attribute.data_type, attribute.domain


def _values(found: tuple[Any, str, int, type]) -> Array:
    items, field, width, dtype = found
    values: Array = np.empty((len(items), width) if width > 1 else len(items), dtype)
    items.foreach_get(field, values.reshape(-1))
    return values


def read(mesh: bpy.types.Mesh, name: str) -> Array | None:
    """An attribute's values, flat, or None if the mesh has no such attribute."""
    found = _locate(mesh, name)
    return None if found is None else _values(found).reshape(-1)


def read_rows(mesh: bpy.types.Mesh, name: str) -> Array:
    """(N,) or (N, K), of an attribute that the mesh is known to have."""
    found = _locate(mesh, name)
    assert found is not None
    return _values(found)


def read_marks(mesh: bpy.types.Mesh) -> Iterator[tuple[str, str, str, Array]]:
    """Name, type, domain and values of the marks that are in use and that `mesh.attributes` may not list.

    Blender gives them an item at a time, so those that cannot be there, or would not show, are not asked for.
    """
    freestyle = any(scene.render.use_freestyle for scene in bpy.data.scenes)
    for name in _MARKS:
        if name == "uv_seam" and _ALL_ATTRIBUTES and not any(seams in mesh.attributes for seams in SEAMS):
            continue
        if (freestyle or not name.startswith("freestyle")) and (values := read_rows(mesh, name)).any():
            yield name, _ON_ELEMENTS[name][2], _DOMAINS[_ON_ELEMENTS[name][0]], values
    if _VERSION < (4, 0) and (creases := read(mesh, "crease_vert")) is not None and creases.any():
        yield "crease_vert", "FLOAT", "POINT", creases


def write(mesh: bpy.types.Mesh, name: str, values: Array, kind: str | None = None, domain: str = "POINT") -> None:
    """Set an attribute. One that Blender does not make by itself needs its `kind`, which may be "UV", and `domain`."""
    if name in _ON_ELEMENTS:
        if name in _MARKS:  # its layer comes with the first item that is set by itself
            collection, field, _ = _ON_ELEMENTS[name]
            setattr(getattr(mesh, collection)[0], field, values.dtype.type(1).item())
    elif name == "crease_vert" and _VERSION < (4, 0):
        pass  # Only a BMesh can make that layer, so the mesh must have it already.
    elif kind == "UV" and not _ALL_ATTRIBUTES:
        mesh.uv_layers.new(name=name, do_init=False)
    elif kind:
        kind = "FLOAT2" if kind == "UV" else kind
        if name in mesh.attributes and type_of(mesh, name) != (kind, domain):
            remove(mesh, name)
        if name not in mesh.attributes:
            mesh.attributes.new(name, kind, domain)  # type: ignore[arg-type]
    found = _locate(mesh, name)
    assert found is not None
    items, field, _, dtype = found
    items.foreach_set(field, np.ascontiguousarray(values, dtype).reshape(-1))


def remove(mesh: bpy.types.Mesh, name: str) -> None:
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])


def add_faces(
    mesh: bpy.types.Mesh,
    vertex_count: int,
    edges: Array,
    starts: Array,
    corner_vertices: Array,
    corner_edges: Array | None,
) -> None:
    """Give a mesh that has at most loose vertices its topology. `starts` is (F + 1,)."""
    mesh.vertices.add(vertex_count - len(mesh.vertices))
    mesh.edges.add(len(edges))
    mesh.loops.add(len(corner_vertices))
    mesh.polygons.add(len(starts) - 1)
    mesh.polygons.foreach_set("loop_start", np.ascontiguousarray(starts[:-1], np.int32))
    if _VERSION < (3, 6):
        mesh.polygons.foreach_set("loop_total", np.diff(starts).astype(np.int32))
    for name, values in ((".edge_verts", edges), (".corner_vert", corner_vertices), (".corner_edge", corner_edges)):
        if values is not None and len(values):
            write(mesh, name, values)


def face_starts(mesh: bpy.types.Mesh) -> Array:
    """(F + 1,)"""
    starts = np.full(len(mesh.polygons) + 1, len(mesh.loops), np.int32)
    mesh.polygons.foreach_get("loop_start", starts[:-1])
    return starts


class Active(NamedTuple):
    """The names of the UV maps and colours that are edited and that are rendered."""

    uv: str
    uv_in_render: str
    colour: str
    colour_in_render: str


def active_layers(mesh: bpy.types.Mesh) -> Active:
    maps, colours = mesh.uv_layers.keys(), mesh.color_attributes.keys()
    in_render = next((k for k, uv_map in enumerate(mesh.uv_layers) if uv_map.active_render), -1)
    chosen = (
        (maps, mesh.uv_layers.active_index),
        (maps, in_render),
        (colours, mesh.color_attributes.active_color_index),
        (colours, mesh.color_attributes.render_color_index),
    )
    return Active(*(names[k] if k is not None and 0 <= k < len(names) else "" for names, k in chosen))


def activate_layers(mesh: bpy.types.Mesh, active: Active) -> None:
    if mesh.uv_layers:
        mesh.uv_layers.active_index = max(mesh.uv_layers.find(active.uv), 0)
        mesh.uv_layers[max(mesh.uv_layers.find(active.uv_in_render), 0)].active_render = True
    if (k := mesh.color_attributes.find(active.colour)) >= 0:
        mesh.color_attributes.active_color_index = k
    if (k := mesh.color_attributes.find(active.colour_in_render)) >= 0:
        mesh.color_attributes.render_color_index = k


def flat_faces(mesh: bpy.types.Mesh) -> Array | None:
    """Which faces are shaded flat; None if none can be."""
    if _ALL_ATTRIBUTES:
        return read(mesh, "sharp_face")
    smooth = np.empty(len(mesh.polygons), bool)
    mesh.polygons.foreach_get("use_smooth", smooth)
    return ~smooth


def set_flat_faces(mesh: bpy.types.Mesh, flat: Array | None) -> None:
    """On a mesh that was just filled."""
    if not _ALL_ATTRIBUTES:
        mesh.polygons.foreach_set("use_smooth", np.ones(len(mesh.polygons), bool) if flat is None else ~flat)
        _older(mesh).use_auto_smooth, _older(mesh).auto_smooth_angle = True, np.pi
    elif flat is not None:
        write(mesh, "sharp_face", flat, "BOOLEAN", "FACE")


def set_sharp_edges(mesh: bpy.types.Mesh, edges: Array) -> None:
    if len(edges) == 0 and _ALL_ATTRIBUTES:
        remove(mesh, "sharp_edge")
        return
    sharp = np.zeros(len(mesh.edges), bool)
    sharp[edges] = True
    write(mesh, "sharp_edge", sharp, "BOOLEAN", "EDGE")


def corner_normals(mesh: bpy.types.Mesh) -> Array:
    """(C, 3), as Blender shades with them."""
    normals = np.empty((len(mesh.loops), 3), np.float32)
    if _ALL_ATTRIBUTES:
        mesh.corner_normals.foreach_get("vector", normals.reshape(-1))
    else:
        _older(mesh).calc_normals_split()
        mesh.loops.foreach_get("normal", normals.reshape(-1))
    return normals


def encode_normals(mesh: bpy.types.Mesh, normals: Array, domain: str, picks: Array | None = None) -> None:
    """Unit normals (N, 3) for each "POINT" or "CORNER", or for `picks` to index. A zero vector leaves Blender's own."""
    mesh.update()
    # Blender reads the rows as Python sequences, and tuples are the cheapest of those to make.
    rows = list(zip(*normals.T.tolist(), strict=True))
    if picks is not None:
        rows = np.fromiter(rows, object, len(rows)).take(picks).tolist()
    encode = mesh.normals_split_custom_set_from_vertices if domain == "POINT" else mesh.normals_split_custom_set
    encode(rows)  # type: ignore[arg-type]


@contextmanager
def scratch_mesh() -> Iterator[bpy.types.Mesh]:
    mesh = bpy.data.meshes.new("Bézier Scratch")
    try:
        yield mesh
    finally:
        bpy.data.meshes.remove(mesh)
