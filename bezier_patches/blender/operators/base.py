"""What the operators share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

import bpy

from ..net import cage, following
from ..objects import plain_text
from ..stored import guards, has_patches, patch_mesh_of
from ..teaching import aids

#: What an operator tells Blender when it returns
Outcome = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]

if TYPE_CHECKING:

    class OperatorMixin(bpy.types.Operator):
        """A plain class to Blender, and to the type checker the operator that it will be part of."""

        layout: bpy.types.UILayout

else:
    OperatorMixin = object


class Reporting(OperatorMixin):
    """An operator whose `run` raises ValueError to refuse. Blender shows the cause, and raises it in a script."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.report({"WARNING"}, warning)

    def execute(self, context: bpy.types.Context) -> Outcome:
        _catch_up(context)
        try:
            self.run(context)
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, cause_of(error))
            return {"CANCELLED"}
        return {"FINISHED"}


def _catch_up(context: bpy.types.Context) -> None:
    """An operator is to see the pose that is on screen."""
    for mesh in [mesh for mesh in bpy.data.meshes if has_patches(mesh) and following.may_lag(mesh)]:
        depsgraph = context.evaluated_depsgraph_get()
        if not guards.lock_on(mesh):
            with guards.paused(), guards.reporting(mesh):
                following.catch_up(mesh, depsgraph)


@contextmanager
def showing_progress(context: bpy.types.Context) -> Iterator[Callable[[float], None]]:
    """A function to give the share that is done."""
    manager = context.window_manager
    assert manager is not None
    manager.progress_begin(0, 1)
    try:
        yield manager.progress_update
    finally:
        manager.progress_end()


def cause_of(error: Exception) -> str:
    return "there is not enough memory" if isinstance(error, MemoryError) else plain_text(str(error))


class OnPatches(Reporting):
    """An operator for the active object, which must have patches."""

    #: Whether it changes the mesh, and so needs one that can be written to
    writes = True
    #: Whether it also works outside Object Mode
    any_mode = False

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        mesh = find_patch_mesh(context)
        reason = "the active object has no Bézier patches" if mesh is None else cls.obstacle(context, mesh)
        if reason:
            cls.poll_message_set(sentence(reason))
        return not reason

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        lock = guards.lock_on(mesh) if cls.writes else None
        return lock or (None if cls.any_mode or context.mode == "OBJECT" else "this needs Object Mode")


class OnNet(OnPatches):
    """An operator for the selection in a cage's Edit Mode."""

    any_mode = True

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return super().obstacle(context, mesh) if is_editing_net(context) else "this needs the control net's Edit Mode"


def is_editing_net(context: bpy.types.Context) -> bool:
    mesh = find_patch_mesh(context)
    return mesh is not None and context.edit_object is not None and context.edit_object == cage.cage_of(mesh)


def is_plain_mesh(obj: bpy.types.Object | None) -> bool:
    """Whether it is a mesh of the user's own: not patches, a cage or a teaching aid."""
    if obj is None or obj.type != "MESH":
        return False
    return not (has_patches(obj.data) or cage.is_cage(obj.data) or aids.modifier_of(obj))


def _find_patch_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """The active object if it has patches, or the one whose cage is active."""
    obj: bpy.types.Object | None = getattr(context, "active_object", None)
    if obj is None or has_patches(obj.data):
        return obj
    return cage.surface_of(obj) if cage.is_cage(obj.data) else None


def find_patch_mesh(context: bpy.types.Context) -> bpy.types.Mesh | None:
    return patch_mesh_of(_find_patch_object(context))


def patch_object(context: bpy.types.Context) -> bpy.types.Object:
    """The object to act on, once a poll has found that there is one."""
    obj = _find_patch_object(context)
    assert obj is not None
    return obj


def patch_mesh(context: bpy.types.Context) -> bpy.types.Mesh:
    """The mesh to act on, once a poll has found that there is one."""
    mesh = find_patch_mesh(context)
    assert mesh is not None
    return mesh


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
