"""While a cage's points are dragged in Edit Mode, the nodes alone move the surface. The rebuild waits for the end."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import bmesh
import bpy
import numpy as np

from ...core import Array
from ...core.nets import Stencils, net_faces
from .. import attributes, compat
from ..stored import MEMORY, Build, Following, Slot, Stored, checksum, guards, has_patches, settings_of
from ..user_attributes import stamps
from . import cage, faces, player

#: Seconds between looks at whether a drag is over
_WATCH = 0.05


class _Shares(NamedTuple):
    """How some of the cage's vertices move the mesh's."""

    moved: Array
    rows: Array  # (R,) the mesh's vertices that they move
    starts: Array  # (R,) where each one's shares start
    vertices: Array  # (N,)
    weights: Array  # (N, 1)

    @classmethod
    def of(cls, stencils: Stencils, moved: Array) -> _Shares:
        rows, places = np.nonzero(moved[stencils.points])
        found = stencils.points[rows, places], stencils.weights[rows, places, None]
        return cls(moved, *np.unique(rows, return_index=True), *found)


@dataclass
class _Script:
    """What a script's last step left of one mesh."""

    record: str
    build: Build
    positions: Array
    points: Array
    corner_vertices: Array
    #: On the cage's vertices, whose moves the matrix (3, 3) takes to the mesh's space
    stencils: Stencils
    linear: Array
    shares: _Shares | None = None


@dataclass
class _Drags:
    """By the meshes' names."""

    #: The last operator that had finished at the last update, and whether another had before it
    operator: int = 0
    finished: bool = False
    #: How many vertices and faces the cage had
    counts: dict[str, tuple[int, int]] = field(default_factory=dict)
    scripts: dict[str, _Script] = field(default_factory=dict)
    stepped: set[str] = field(default_factory=set)


_DRAGS = Slot(_Drags)


def edited_cage(mesh: bpy.types.Mesh) -> bpy.types.Object | None:
    obj = settings_of(mesh).cage
    return obj if obj and obj.mode == "EDIT" and cage.cage_of(mesh) else None


def note_update() -> None:
    drags, operator = MEMORY[_DRAGS], compat.last_operator()
    drags.finished, drags.operator = operator != drags.operator, operator


def forget() -> None:
    MEMORY.drop(_DRAGS)
    if bpy.app.timers.is_registered(_watch_for_the_end):
        bpy.app.timers.unregister(_watch_for_the_end)


def is_step(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph) -> bool:
    """Whether this update only moved the cage's points, and more of the same is to be expected."""
    drags, obj, name = MEMORY[_DRAGS], edited_cage(mesh), mesh.name_full
    if name in drags.stepped:
        drags.stepped.remove(name)
        return True
    before = drags.counts.pop(name, None)
    if obj is None or drags.finished or not compat.may_be_dragging():
        before = None
    if obj is not None:
        bm = bmesh.from_edit_mesh(faces.data_of(obj))
        drags.counts[name] = len(bm.verts), len(bm.faces)
    edited = obj is not None and any(update.id and update.id.original == obj.data for update in depsgraph.updates)
    if not (edited and before == drags.counts[name] and player.plays_alone(mesh)):
        return False
    if not bpy.app.timers.is_registered(_watch_for_the_end):
        bpy.app.timers.register(_watch_for_the_end, first_interval=_WATCH)
    return True


def _watch_for_the_end() -> float | None:
    """Blender sends no update when a drag is confirmed. This only asks for one: a timer must never rebuild."""
    meshes = [mesh for mesh in bpy.data.meshes if has_patches(mesh) and edited_cage(mesh)]
    if meshes and compat.may_be_dragging() and compat.last_operator() == MEMORY[_DRAGS].operator:
        return _WATCH
    for mesh in meshes:
        mesh.update_tag()
    return None


def end_steps(mesh: bpy.types.Mesh) -> bool:
    """Returns whether a script's steps have moved the mesh's vertices since its build."""
    return MEMORY[_DRAGS].scripts.pop(mesh.name_full, None) is not None


def step_for_script(mesh: bpy.types.Mesh, obj: bpy.types.Object) -> None:
    """A script may read the mesh's own vertices after any step, so they are moved before Blender evaluates them.

    That takes a pose which is the cage's own vertices. Any other is left to a rebuild.
    """
    data, drags, settings = faces.data_of(obj), MEMORY[_DRAGS], settings_of(mesh)
    posed = data.shape_keys or mesh.shape_keys or not all(map(player.is_own, obj.modifiers))
    if posed or settings.following != Following.NODES or settings.message or guards.lock_on(mesh):
        return
    obj.update_from_editmode()
    points, corner_vertices = np.empty((len(data.vertices), 3), np.float32), np.empty(len(data.loops), np.int32)
    data.vertices.foreach_get("co", points.reshape(-1))
    data.loops.foreach_get("vertex_index", corner_vertices)
    script = drags.scripts.get(mesh.name_full)
    script = script if script and script.record == settings.build else _script(mesh, corner_vertices)
    if not script or points.shape != script.points.shape or not np.array_equal(corner_vertices, script.corner_vertices):
        return
    steps = points - script.points
    moved = np.abs(steps).max(axis=1) > 0
    if not moved.any() or not np.array_equal(attributes.read_rows(mesh, "position"), script.positions):
        return
    if script.shares is None or not np.array_equal(moved, script.shares.moved):
        script.shares = _Shares.of(script.stencils, moved)
    _, rows, starts, vertices, weights = script.shares
    if len(rows):
        script.positions[rows] += np.add.reduceat(weights * (steps @ script.linear.T).take(vertices, axis=0), starts)
    for name in ("position", stamps.BUILT):
        attributes.write(mesh, name, script.positions)
    script.build.checksums["position"] = checksum(script.positions)
    script.build.save(settings)
    script.record, script.points = settings.build, points
    drags.scripts[mesh.name_full] = script
    drags.stepped.add(mesh.name_full)


def _script(mesh: bpy.types.Mesh, corner_vertices: Array) -> _Script | None:
    """None if the mesh was edited, or the cage's faces are not those that it was built for."""
    stored, positions = Stored(mesh), attributes.read(mesh, "position")
    if (binding := stored.binding) is None or positions is None or not player.has_stencils(mesh):
        return None
    same = len(corner_vertices) == len(net_faces(binding.whole).vertices)
    same = same and np.array_equal(corner_vertices.take(binding.corners, mode="clip"), binding.net.indices)
    if not same or checksum(positions) != stored.build.checksums["position"]:
        return None
    corners, weights = player.read_stencils(mesh, binding.net.width)
    left = settings_of(mesh).build, stored.build, positions.reshape(-1, 3), binding.whole.points.astype(np.float32)
    linear = binding.matrix[:3, :3].astype(np.float32)
    return _Script(*left, corner_vertices, Stencils(corner_vertices[corners], weights), linear)
