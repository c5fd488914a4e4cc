"""A cage's vertices in Edit Mode, in and out of the core's smoothing. They are those of the active shape key."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

import bmesh
import bpy
import numpy as np

from ....core import Array
from ....core.nets import BrokenNet
from ....core.smoothing import Mirror, smooth_seams
from .. import faces


def read_points(obj: bpy.types.Object) -> Array:
    """(V, 3) in float32. Nothing is written to the mesh for this, so it is safe in the middle of a drag."""
    vertices = bmesh.from_edit_mesh(faces.data_of(obj)).verts
    numbers = chain.from_iterable([vertex.co.to_tuple() for vertex in vertices])
    return np.fromiter(numbers, np.float32, 3 * len(vertices)).reshape(-1, 3)


def read_selection(obj: bpy.types.Object) -> Array:
    return np.array([vertex.select for vertex in bmesh.from_edit_mesh(faces.data_of(obj)).verts], bool)


def write_points(obj: bpy.types.Object, indices: Array, points: Array) -> None:
    if len(indices):
        with faces.editing(faces.data_of(obj), destructive=False) as bm:
            bm.verts.ensure_lookup_table()
            vertices = bm.verts
            for k, point in zip(indices.tolist(), points.tolist(), strict=True):
                vertices[k].co = point


def mirror_of(obj: bpy.types.Object) -> Mirror:
    """The planes of the cage's first Mirror modifier, and of any other that has the same Mirror Object."""
    mirrors = [it for it in obj.modifiers if isinstance(it, bpy.types.MirrorModifier) and it.show_viewport]
    if not mirrors:
        return Mirror()
    centre = mirrors[0].mirror_object
    mirrors = [it for it in mirrors if it.mirror_object == centre]
    frame = np.array(centre.matrix_world.inverted_safe() @ obj.matrix_world, float) if centre else np.eye(4)
    if np.linalg.matrix_rank(frame) < 4:
        return Mirror()
    axes = tuple(any(it.use_axis[k] for it in mirrors) for k in range(3))
    # A vertex merges with its image, which is twice as far away as the plane.
    return Mirror(frame, axes, max(1e-6, *(it.merge_threshold / 2 for it in mirrors)))


def smooth_selection(obj: bpy.types.Object) -> int:
    """Returns how many points it moved."""
    before = read_points(obj)
    try:
        net = replace(faces.own_net(obj), points=before.astype(float))
    except BrokenNet as error:
        raise ValueError(f"the control net {error}. Restore Net mends it") from None
    if not np.isfinite(before).all():
        raise ValueError("a vertex of the control net is at no finite position")
    after = smooth_seams(net, read_selection(obj), mirror_of(obj)).astype(np.float32)
    moved = np.flatnonzero((after != before).any(axis=1))
    write_points(obj, moved, after[moved])
    return len(moved)
