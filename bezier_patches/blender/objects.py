"""Making and selecting objects, as every operator that adds one does."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np
from mathutils import Matrix


def plain_text(text: str) -> str:
    """A file's name may hold bytes that are no text, which Blender's strings refuse."""
    return os.fsencode(text).decode(errors="replace") if not text.isprintable() else text


@contextmanager
def undone_on_error() -> Iterator[list[bpy.types.ID]]:
    """Datablocks put in the list are removed again if the block fails."""
    made: list[bpy.types.ID] = []
    try:
        yield made
    except BaseException:
        bpy.data.batch_remove(made)
        raise


def leave_edit_mode(context: bpy.types.Context) -> None:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


def select_only(context: bpy.types.Context, objects: Sequence[bpy.types.Object]) -> None:
    """Select these and make the last one active."""
    for obj in context.selected_objects:
        obj.select_set(False)
    for obj in objects:
        obj.select_set(True)
    assert context.view_layer is not None
    context.view_layer.objects.active = objects[-1]


def link(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Put an object in the active collection, or in the scene's if that one belongs to a library."""
    active = context.collection
    assert active is not None and context.scene is not None
    (context.scene.collection if active.library or active.override_library else active).objects.link(obj)


def add_beside(context: bpy.types.Context, source: bpy.types.Object, data: bpy.types.ID) -> bpy.types.Object:
    """A new object for `data` where `source` is, which becomes the selection."""
    obj = bpy.data.objects.new(data.name, data)
    link(context, obj)
    obj.matrix_world = world = source.matrix_world
    linear, held = np.array(world.to_3x3()), np.array(obj.matrix_basis.to_3x3())
    if np.abs(held - linear).max() > 1e-5 * np.abs(linear).max():
        # An object's own transform cannot hold a shear, but the inverse of its parent can.
        obj.parent = parent = source.parent or source
        obj.matrix_parent_inverse, obj.matrix_basis = parent.matrix_world.inverted_safe() @ world, Matrix.Identity(4)
    select_only(context, [obj])
    return obj
