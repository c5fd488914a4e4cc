"""Keep a Blender mesh in step with its stored patches and its settings: first a plan, then its application."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.analysis import reposed, vertex_curvatures
from ...core.geometry import Surface, labelled
from ...core.meshing import Mesh, Progress, cells_of
from ...core.structure import Lineage
from .. import attributes
from ..stored import Binding, Build, Recipe, Settings, Stored, checksum, guards, settings_of, storage
from ..user_attributes import CURVATURES, stamps
from . import edits
from .adoption import Adoption, changed_settings
from .camera import camera_for
from .edits import MeshChange
from .normals import written_codes
from .refill import FACES, Refill
from .reshape import Reshape


class Request(NamedTuple):
    """What a rebuild is asked for besides the settings."""

    #: Go ahead even if that loses a user's edits.
    force: bool = False
    #: Take a new look through the scene's camera.
    aim: bool = False
    new_atlas: bool = False
    #: The new surface brings its own labels; and it has no place for the old one's attributes.
    reloaded: bool = False
    unrelated: bool = False
    #: A surface that gives its faces and normals to the new one
    model: Surface | None = None
    #: From the cage: how the new surface's patches came about, and what they follow
    lineage: Lineage | None = None
    binding: Binding | None = None


class Seen(NamedTuple):
    change: MeshChange
    #: Where animated settings and the camera are taken from, if not from the originals
    depsgraph: bpy.types.Depsgraph | None = None


class Plan(NamedTuple):
    stored: Stored
    surface: Surface
    #: Whether the surface's labels are to be stored too
    relabels: bool
    arrays: Mesh
    faces: Refill | Reshape
    adoption: Adoption
    #: The record from which the mesh could be built again if the writing stopped
    intent: Build
    recipe: Recipe


def build(mesh: bpy.types.Mesh, surface: Surface, recipe: Recipe, progress: Progress | None = None) -> None:
    """Give a new mesh its patches."""
    arrays = recipe.tessellate(surface, progress)
    if len(arrays.vertices) == 0:
        raise ValueError("expected patches with an area, found only points and lines")
    Build(recipe, "", [0, 0, 0, 0]).save(settings_of(mesh))
    storage.store(settings_of(mesh), surface)
    stored = Stored(mesh)
    refill = Refill(mesh, stored, MeshChange())
    refill.prepare(surface, recipe, arrays, arrays.vertices, stored.lineage)
    adoption, intent = Adoption(mesh, MeshChange(), {}), refill.intent(stored.build)
    apply(mesh, Plan(stored, surface, True, arrays, refill, adoption, intent, recipe))


def rebuild(mesh: bpy.types.Mesh, surface: Surface | None = None, request: Request | None = None) -> Plan:
    """Plan and apply, for a mesh that is not to follow a cage."""
    planned = plan(mesh, Seen(edits.current_change(mesh)), surface, request or Request())
    apply(mesh, planned)
    return planned


def plan(mesh: bpy.types.Mesh, seen: Seen, surface: Surface | None, request: Request) -> Plan:
    """Work out all that `apply` will write. This changes nothing, and raises ValueError if it cannot be done.

    `surface`, in the mesh's present coordinates, replaces the one on screen.
    """
    guards.check_unlocked(mesh)
    stored, change = Stored(mesh), seen.change
    if change.edit and not request.force:
        raise ValueError(change.edit)
    last, on_screen = stored.build, change.surface_of(mesh)
    afresh = request.reloaded or change.regrouped  # The patches then start a new lineage.
    surface = surface or on_screen
    if not request.reloaded:
        named = stored.labelled(surface, request.lineage) if request.lineage else on_screen
        surface = labelled(surface, named.groups, (), named.texture)
    lineage = Lineage.first(len(surface)) if afresh else request.lineage or stored.lineage
    changes = changed_settings(mesh, last, change, on_screen)
    recipe = _recipe(mesh, last, seen, request.aim, changes)
    shaded = recipe.tessellate(request.model or surface)
    arrays = reposed(shaded, surface) if request.model else shaded

    alike = (recipe.normals, recipe.uv_layout) == (last.recipe.normals, last.recipe.uv_layout)
    alike = (
        alike and np.array_equal(lineage.current, stored.lineage.current) and cells_of(arrays).signature() == last.cells
    )
    asked = request.force or request.reloaded or request.new_atlas
    needed = change.mirrored or change.face_map or not last.counts[2] or settings_of(mesh).unfinished == FACES
    faces: Refill | Reshape
    if alike and not (asked or needed):
        faces = Reshape(mesh, last, shaded, arrays.vertices)
    else:
        faces = Refill(mesh, stored, change, afresh=afresh)
        faces.take_in(on_screen, force=request.force)
        if request.unrelated:
            faces.discard_attributes()
        if request.new_atlas:
            faces.discard_atlas()
        faces.prepare(surface, recipe, shaded, arrays.vertices, lineage)
    binding = request.binding or (stored.binding if change.moved is not None else None)
    binding = binding.transformed(change.moved) if binding and change.moved is not None else binding
    intent = replace(last, lineage="", binding=[]) if afresh else stored.amended(request.lineage, binding)
    intent = replace(intent, modelled=request.model is not None)
    return Plan(stored, surface, afresh, arrays, faces, Adoption(mesh, change, changes), faces.intent(intent), recipe)


def apply(mesh: bpy.types.Mesh, planned: Plan, finish: Callable[[], None] = lambda: None) -> None:
    """`finish` is the caller's own part of the writing.

    The mesh is marked unfinished and given the records from which it can be built again, and only then written to.
    So a stop halfway is never taken for an edit.
    """
    settings = settings_of(mesh)

    def write() -> None:
        settings.unfinished = FACES if isinstance(planned.faces, Refill) else "shape"
        planned.stored.save(planned.intent)
        storage.store(settings, planned.surface)
        planned.adoption.write(settings)
        if planned.relabels:
            storage.store_labels(settings, planned.surface)
        planned.faces.write()
        finish()
        _record(mesh, planned)

    with guards.paused():
        guards.patiently(write)


def adopt_transform(mesh: bpy.types.Mesh, change: MeshChange) -> None:
    """Carry the patches of an edited mesh with a cage along with its vertices, and leave those as they are."""
    stored, settings, built = Stored(mesh), settings_of(mesh), attributes.read(mesh, stamps.BUILT)
    assert change.moved is not None and stored.binding is not None
    record = stored.amended(None, stored.binding.transformed(change.moved))
    Adoption(mesh, change, {}).write(settings)
    storage.store(settings, change.carry(storage.load(settings)))
    if built is not None:
        moved = (built.reshape(-1, 3) @ change.moved[:3, :3].T + change.moved[:3, 3]).astype(np.float32)
        attributes.write(mesh, stamps.BUILT, moved)
        mesh.update()
        record = replace(record, checksums={**record.checksums, "position": checksum(moved)})
    stored.save(record)


def attributes_on(mesh: bpy.types.Mesh, change: MeshChange) -> list[str]:
    """What unrelated patches would have no place for."""
    refill = Refill(mesh, Stored(mesh), change)
    refill.take_in(change.surface_of(mesh), force=True)
    return refill.attribute_names()


def _recipe(mesh: bpy.types.Mesh, last: Build, seen: Seen, aim: bool, changes: dict[str, float | bool]) -> Recipe:
    settings, camera = current_settings(mesh, seen.depsgraph), last.recipe.camera
    if settings.mode == "CAMERA" and (aim or camera is None or seen.change.moved is not None):
        camera = camera_in_view(mesh, seen.depsgraph)
    return Recipe.of(settings, camera, changes)


def current_settings(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph | None) -> Settings:
    """A render animates only its own copy of a mesh, not the original."""
    return settings_of(mesh.evaluated_get(depsgraph) if depsgraph and mesh.animation_data else mesh)


def camera_in_view(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph | None) -> dict[str, Any]:
    if depsgraph is None:
        with guards.paused():
            depsgraph = bpy.context.evaluated_depsgraph_get()
    matrices = [obj.evaluated_get(depsgraph).matrix_world for obj in edits.objects_of(mesh)]
    assert depsgraph.scene_eval is not None
    return camera_for(depsgraph.scene_eval, matrices, depsgraph)


def _record(mesh: bpy.types.Mesh, planned: Plan) -> None:
    settings, surface, recipe, arrays = settings_of(mesh), planned.surface, planned.recipe, planned.arrays
    values = vertex_curvatures(surface, arrays) if recipe.curvature and len(arrays.vertices) else None
    for k, name in enumerate(CURVATURES):
        if values is None:
            attributes.remove(mesh, name)
        else:
            attributes.write(mesh, name, values[k].clip(-1e30, 1e30), "FLOAT", "POINT")
    if len(arrays.vertices):
        stamps.sign(mesh, settings.net_digest)
    if not planned.intent.binding:
        attributes.remove(mesh, stamps.BUILT)
    record = planned.faces.written(planned.intent)
    normals = checksum(written_codes(mesh, arrays)) if recipe.normals else 0
    checksums = {**record.checksums, "position": checksum(arrays.vertices), "normals": normals}
    record = replace(record, recipe=recipe, cells=cells_of(arrays).signature(), counts=edits.counts_of(mesh))
    planned.stored.save(replace(record, checksums=checksums, deviation=arrays.deviation, outdated=False))
    settings.patch_count, settings.message, settings.unfinished = len(surface), "", ""
