"""A mesh object as a control mesh: its polygons as they enter its Subdivision Surface modifier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array
from .. import attributes

#: An attribute of a copy's vertices, which says through the modifiers where in the user's mesh each came from
_SOURCE = "bezier_source_position"
#: A copy of an object has none of what these have simulated.
_SIMULATIONS = ("CLOTH", "SOFT_BODY", "DYNAMIC_PAINT", "FLUID")


class ControlMesh(NamedTuple):
    vertices: Array  # (V, 3), in the object's own space
    faces: list[list[int]]
    edge_creases: Array  # (K, 3): two vertices and a crease
    vertex_creases: Array  # (V,)
    preserve_corners: bool
    #: The name of the UV map that is rendered, and its values (C, 2)
    uv_map: str
    corner_uvs: Array | None
    smooth_uvs: bool
    slots: list[bpy.types.Material | None]
    face_slots: Array  # (F,)
    #: (V, 3) where each vertex was before the shape keys and the modifiers
    sources: Array
    warnings: list[str]


def subdivision_of(obj: bpy.types.Object) -> bpy.types.SubsurfModifier | None:
    """The last Catmull-Clark modifier, since that one's limit is the shape on screen; or else the last Simple one.

    One that is on only in renders counts, since it is often switched off in the viewport for speed.
    """
    found = [it for it in obj.modifiers if isinstance(it, bpy.types.SubsurfModifier) and _is_on(it)]
    return max(reversed(found), key=lambda it: it.subdivision_type == "CATMULL_CLARK", default=None)


def is_smoothed(obj: bpy.types.Object) -> bool:
    modifier = subdivision_of(obj)
    return modifier is not None and modifier.subdivision_type == "CATMULL_CLARK"


def control_mesh_of(context: bpy.types.Context, obj: bpy.types.Object) -> ControlMesh:
    """Without a Subdivision Surface modifier, the mesh that would enter a new one at the end of the stack."""
    modifier = subdivision_of(obj)
    place = obj.modifiers.find(modifier.name) if modifier else len(obj.modifiers)
    with _evaluated_up_to(context, obj, place) as evaluated:
        mesh = evaluated.data
        assert isinstance(mesh, bpy.types.Mesh)
        if not mesh.polygons:
            raise ValueError(f'expected faces in "{obj.name}", found none')
        vertices = attributes.read_rows(mesh, "position").astype(np.float64)
        corners, starts = attributes.read_rows(mesh, ".corner_vert").tolist(), attributes.face_starts(mesh).tolist()
        uv_map = attributes.active_layers(mesh).uv_in_render
        face_slots = attributes.read(mesh, "material_index")
        return ControlMesh(
            vertices,
            [corners[start:stop] for start, stop in pairwise(starts)],
            *_creases(mesh, modifier),
            preserve_corners=modifier is not None and modifier.boundary_smooth == "PRESERVE_CORNERS",
            uv_map=uv_map,
            corner_uvs=attributes.read_rows(mesh, uv_map).astype(np.float64) if uv_map else None,
            smooth_uvs=modifier is None or (is_smoothed(obj) and modifier.uv_smooth != "NONE"),
            slots=[slot.material and slot.material.original for slot in evaluated.material_slots],
            face_slots=np.zeros(len(mesh.polygons), np.int32) if face_slots is None else face_slots,
            sources=attributes.read_rows(mesh, _SOURCE if _SOURCE in mesh.attributes else "position"),
            warnings=_left_out(obj, place),
        )


def _is_on(modifier: bpy.types.Modifier) -> bool:
    return modifier.show_viewport or modifier.show_render


@contextmanager
def _evaluated_up_to(context: bpy.types.Context, obj: bpy.types.Object, place: int) -> Iterator[bpy.types.Object]:
    """A copy with only the modifiers before `place`, so that the user's object may be hidden, linked or animated."""
    assert isinstance(obj.data, bpy.types.Mesh) and context.scene is not None
    if obj.data.is_editmode:
        obj.update_from_editmode()
    copy, mesh = obj.copy(), obj.data.copy()
    try:
        copy.data, copy.hide_viewport = mesh, False
        # The values on screen are already in the copy, and its animation would replace those that have no key yet.
        for animated in filter(None, (copy, mesh.shape_keys)):
            animated.animation_data_clear()
        for modifier in copy.modifiers[place:]:
            copy.modifiers.remove(modifier)
        if mesh.vertices:
            attributes.write(mesh, _SOURCE, attributes.read_rows(mesh, "position"), "FLOAT_VECTOR")
        context.scene.collection.objects.link(copy)
        yield copy.evaluated_get(context.evaluated_depsgraph_get())
    finally:
        bpy.data.objects.remove(copy)
        bpy.data.meshes.remove(mesh)


def _creases(mesh: bpy.types.Mesh, modifier: bpy.types.SubsurfModifier | None) -> tuple[Array, Array]:
    """Simple subdivision keeps the polygons' shape, as full creases everywhere do."""
    simple = modifier is not None and modifier.subdivision_type == "SIMPLE"
    used = not simple and (modifier is None or modifier.use_creases)

    def read(name: str, count: int) -> Array:
        values = attributes.read(mesh, name) if used else None
        return np.full(count, float(simple)) if values is None or len(values) != count else values.clip(0, 1)

    on_edges = read("crease_edge", len(mesh.edges))
    rows = np.column_stack([attributes.read_rows(mesh, ".edge_verts"), on_edges.astype(np.float64)])
    in_face = np.bincount(attributes.read_rows(mesh, ".corner_edge"), minlength=len(rows)) > 0
    return rows[(on_edges > 0) & in_face], read("crease_vert", len(mesh.vertices))


def _left_out(obj: bpy.types.Object, place: int) -> list[str]:
    def names(modifiers: Sequence[bpy.types.Modifier]) -> str:
        return ", ".join(f'"{it.name}"' for it in modifiers)

    before, after = obj.modifiers[:place], obj.modifiers[place + 1 :]
    causes = {
        "the modifiers after its subdivision": [it for it in after if _is_on(it)],
        "the modifiers that are off in the viewport": [it for it in before if it.show_render and not it.show_viewport],
        "its simulations": [it for it in before if it.show_viewport and it.type in _SIMULATIONS],
    }
    return [f"{obj.name}: {cause} are left out ({names(found)})" for cause, found in causes.items() if found]
