"""A mesh that an earlier version of the add-on stored in; the same mesh in today's format out.

Each module takes a mesh from the format that it is named for to the next.
"""

from __future__ import annotations

import bpy
from bpy.app.handlers import persistent

from ..stored import guards, has_patches, settings_of, storage
from ..teaching import aids
from . import format_1, format_2


def upgrade(mesh: bpy.types.ID | None) -> None:
    """A mesh in Edit Mode has to wait. A linked one gets to format 2, in memory, and its nodes still play."""
    if not has_patches(mesh) or settings_of(mesh).version >= storage.FORMAT_VERSION or mesh.is_editmode:
        return
    settings = settings_of(mesh)
    with guards.paused():
        if settings.version == 1:
            settings.version = 2
            with guards.reporting(mesh):
                format_1.upgrade(mesh)
        if not (mesh.library or mesh.override_library):
            settings.version = storage.FORMAT_VERSION
            with guards.reporting(mesh):
                format_2.upgrade(mesh)
            aids.refresh_all()


@persistent
def _after_load(*_: object) -> None:
    for mesh in bpy.data.meshes[:]:
        upgrade(mesh)


@persistent
def _after_update(_scene: object, depsgraph: bpy.types.Depsgraph) -> None:
    """For a mesh that was appended, has left Edit Mode, or was open before the add-on was switched on."""
    updates = () if guards.is_paused() else depsgraph.updates
    for obj in [update.id.original for update in updates if isinstance(update.id, bpy.types.Object)]:
        upgrade(getattr(obj, "data", None))


def register() -> None:
    bpy.app.handlers.load_post.append(_after_load)
    bpy.app.handlers.depsgraph_update_post.append(_after_update)


def unregister() -> None:
    bpy.app.handlers.load_post.remove(_after_load)
    bpy.app.handlers.depsgraph_update_post.remove(_after_update)
