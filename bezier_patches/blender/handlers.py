"""Follow nets, keyframes and cameras. Blender calls these only when something changed, so rest costs nothing.

In a render, in playback and in a drag the nodes follow the net. Only a keyframed setting, the camera or a change of the
net's structure then brings a rebuild.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import bpy
from bpy.app.handlers import persistent

from ..core import Recent
from . import compat
from .building import Request, edits, rebuild, status
from .net import cage, dragging, faces, following, player, strays
from .net.tools import keeping_smooth
from .stored import (
    CURVATURE_LOOKS,
    MEMORY,
    Build,
    Recipe,
    Slot,
    Stored,
    guards,
    has_patches,
    patch_mesh_of,
    settings_of,
    sources,
    storage,
)
from .teaching import aids

#: Meshes whose faces are not those of their build, and are not whole patches either. Finding that out is slow.
_EXAMINED: Slot[Recent[tuple[str, str, str], None]] = Slot(lambda: Recent(count=64))


def sync(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph, *, new_frame: bool = False) -> None:
    """Rebuild the mesh if its faces, its net, its settings or the camera have moved on from its build."""
    rendering = depsgraph.mode == "RENDER"
    if lock := guards.lock_on(mesh):
        if (
            rendering
            and settings_of(mesh).version == storage.FORMAT_VERSION
            and _new_recipe(mesh, depsgraph, new_frame=False)
        ):
            status.note_stale(mesh, depsgraph, lock)
        return
    with guards.paused(), guards.reporting(mesh):
        try:
            _catch_up(mesh, depsgraph, new_frame=new_frame, rendering=rendering)
        except (ValueError, MemoryError) as error:
            if rendering:
                status.note_stale(mesh, depsgraph, str(error))
            raise


def _catch_up(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph, *, new_frame: bool, rendering: bool) -> None:
    settings = settings_of(mesh)
    if not rendering:
        strays.part_from_cages(mesh, depsgraph)
        if _may_be_regrouped(mesh):
            found = edits.current_change(mesh)
            if found.regrouped and not found.edit:
                # At once, since the meshes that Join took in are not saved, and with them would go their patches.
                following.catch_up(mesh, depsgraph)
                return
            MEMORY[_EXAMINED].get(_state_of(mesh), lambda: None)
        if not new_frame:
            unread = not player.net_is_evaluated(mesh)
            cage.mend_ties(mesh)
            if unread and player.net_is_evaluated(mesh):  # The modifier was put back, and has not run yet.
                depsgraph.update()
    playing = new_frame and compat.is_playing() and settings.look not in CURVATURE_LOOKS
    if _new_recipe(mesh, depsgraph, new_frame=new_frame) or settings.unfinished:
        aim = new_frame and rebuild.current_settings(mesh, depsgraph).follow_camera
        following.refresh(mesh, Request(aim=aim), depsgraph)
    elif cage.cage_of(mesh):
        if not ((rendering or playing) and _plays_alone(mesh, depsgraph)):
            following.catch_up(mesh, depsgraph)
    elif problem := cage.cage_problem(mesh):
        raise ValueError(problem)
    elif settings.message and not rendering:
        settings.message = ""


def _plays_alone(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph) -> bool:
    """Whether the nodes need no help on this frame, as they would if a modifier made more copies or merged others."""
    obj, binding = settings_of(mesh).cage, Stored(mesh).binding
    if not (obj and binding and not binding.loose and player.plays_alone(mesh)):
        return False
    return obj.mode == "EDIT" or len(faces.data_of(obj.evaluated_get(depsgraph)).vertices) == binding.size


def _new_recipe(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph, *, new_frame: bool) -> bool:
    settings, built = rebuild.current_settings(mesh, depsgraph), Build.load(settings_of(mesh)).recipe
    aim = new_frame and settings.mode == "CAMERA" and settings.follow_camera
    return Recipe.of(settings, rebuild.camera_in_view(mesh, depsgraph) if aim else built.camera) != built


def _state_of(mesh: bpy.types.Mesh) -> tuple[str, str, str]:
    return mesh.name_full, settings_of(mesh).build, str(edits.counts_of(mesh))


def _may_be_regrouped(mesh: bpy.types.Mesh) -> bool:
    return edits.counts_of(mesh) != Build.load(settings_of(mesh)).counts and _state_of(mesh) not in MEMORY[_EXAMINED]


def _patch_meshes() -> list[bpy.types.Mesh]:
    return [mesh for mesh in bpy.data.meshes if has_patches(mesh)]


def _reshaped(depsgraph: bpy.types.Depsgraph, *, cages: bool = False) -> Iterator[bpy.types.Mesh]:
    """The meshes with patches whose objects were evaluated again, or whose cages were changed."""
    for update in depsgraph.updates:
        if isinstance(update.id, bpy.types.Object) and isinstance(obj := update.id.original, bpy.types.Object):
            if cages and (update.is_updated_geometry or update.is_updated_transform) and cage.is_cage(obj.data):
                yield from (mesh for mesh in _patch_meshes() if settings_of(mesh).cage == obj)
            elif update.is_updated_geometry and (mesh := patch_mesh_of(obj)):
                yield mesh


@persistent
def _after_update(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if guards.is_paused():
        status.forget()
        return
    dragging.note_update()
    meshes = {mesh.name_full: mesh for mesh in _reshaped(depsgraph, cages=True)}
    meshes = {name: mesh for name, mesh in meshes.items() if not dragging.is_step(mesh, depsgraph)}
    if meshes:
        status.forget()
    relinked = depsgraph.id_type_updated("COLLECTION") or depsgraph.id_type_updated("SCENE")
    if relinked:  # an object may have gone
        meshes.update({mesh.name_full: mesh for mesh in _patch_meshes() if mesh.users and _has_lost_an_object(mesh)})
    # A part that was separated copies its net from the original, before that changes.
    for mesh in sorted(meshes.values(), key=cage.is_borrowed, reverse=True):
        sync(mesh, depsgraph)
    if meshes or relinked:
        _refresh_aids()


def _refresh_aids() -> None:
    with guards.paused():
        aids.refresh_all()


def _has_lost_an_object(mesh: bpy.types.Mesh) -> bool:
    owner = player.owner_of(mesh)
    return bool(cage.cage_problem(mesh) or (owner and not owner.users_collection))


@persistent
def _after_frame(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if guards.is_paused():
        return
    meshes = {mesh.name_full: mesh for mesh in _reshaped(depsgraph) if settings_of(mesh).cage}
    for mesh in _patch_meshes():
        if (mesh.animation_data or settings_of(mesh).follow_camera) and mesh.evaluated_get(depsgraph).is_evaluated:
            meshes[mesh.name_full] = mesh
    for mesh in meshes.values():
        sync(mesh, depsgraph, new_frame=True)
    if any(mesh.animation_data for mesh in meshes.values()):  # a keyframed Flip turns the normal's arrow
        _refresh_aids()


@persistent
def _after_playback(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    for mesh in () if guards.is_paused() else _patch_meshes():
        if settings_of(mesh).cage and mesh.evaluated_get(depsgraph).is_evaluated:
            sync(mesh, depsgraph)


@persistent
def _keep_smooth(*_: object) -> None:
    """Before the update, so that Blender evaluates the surface once for the moved points and the carried ones."""
    for mesh in () if guards.is_paused() else _patch_meshes():
        keeping_smooth.step(mesh)


@persistent
def _before_scripted_update(*_: object) -> None:
    for mesh in () if guards.is_paused() or bpy.context.mode != "EDIT_MESH" else _patch_meshes():
        if obj := dragging.edited_cage(mesh):
            dragging.step_for_script(mesh, obj)


@persistent
def _before_update(*_: object) -> None:
    for mesh in _patch_meshes():
        if net := settings_of(mesh).cage:
            with suppress(ValueError):
                guards.patiently(partial(player.keep_faces_for_modifiers, net))


@persistent
def _before_render(*_: object) -> None:
    MEMORY.drop(status.STALE)


@persistent
def _after_swap(*_: object) -> None:
    MEMORY.drop(_EXAMINED)
    dragging.forget()
    status.forget()
    for mesh in _patch_meshes():
        keeping_smooth.after_undo(mesh)


@persistent
def _after_load(*_: object) -> None:
    for mesh in _patch_meshes():
        sources.remap(mesh, sources.blend_folder(), just_opened=True)


@persistent
def _before_save(target: object = None, *_: object) -> None:
    """Blender 3.4 does not say where it is about to save."""
    folder = os.path.dirname(os.path.abspath(target)) if target and isinstance(target, str) else sources.blend_folder()
    for mesh in _patch_meshes():
        sources.remap(mesh, folder)


@persistent
def _after_save(*_: object) -> None:
    """After Save Copy, the open file is still in its old folder."""
    for mesh in _patch_meshes():
        sources.remap(mesh, sources.blend_folder())


def _hooks() -> list[tuple[list[Callable[..., None]], Callable[..., None]]]:
    handlers = bpy.app.handlers
    unpinned = () if compat.CAN_PIN_MODIFIERS else (handlers.depsgraph_update_pre, handlers.frame_change_pre)
    stopped = (handlers.animation_playback_post,) if compat.TELLS_OF_PLAYBACK else ()
    return [
        (handlers.depsgraph_update_post, _after_update),
        (handlers.frame_change_post, _after_frame),
        (handlers.depsgraph_update_pre, _keep_smooth),
        *([(handlers.depsgraph_update_pre, _before_scripted_update)] if bpy.app.background else []),
        *((event, _before_update) for event in unpinned),
        *((event, _after_playback) for event in stopped),
        (handlers.render_init, _before_render),
        (handlers.load_post, _before_render),
        (handlers.load_post, _after_load),
        (handlers.save_pre, _before_save),
        (handlers.save_post, _after_save),
        *((event, _after_swap) for event in (handlers.undo_post, handlers.redo_post, handlers.load_post)),
    ]


def register() -> None:
    for event, handler in _hooks():
        event.append(handler)


def unregister() -> None:
    for event, handler in _hooks():
        if handler in event:
            event.remove(handler)
    dragging.forget()
    MEMORY.clear()
