"""While a cage's points are dragged in Edit Mode, the nodes alone move the surface. The rebuild waits for the end."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import bmesh
import bpy
import numpy as np

from ...core import Array
from ...core.nets import Stencils, net_faces
from .. import attributes, compat
from ..stored import MEMORY, Build, Following, Slot, Stored, checksum, guards, settings_of
from ..user_attributes import stamps
from . import cage, faces, player


@dataclass
class _Script:
    """What a script's steps need of one mesh."""

    build: str
    corner_vertices: Array
    #: On the cage's vertices
    stencils: Stencils
    points: Array
    matrix: Array
    #: The vertices that last moved, and the mesh's vertices that they move
    moved: Array
    rows: Array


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


def is_step(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph) -> bool:
    """Whether this update only moved the cage's points, and more of the same is to be expected."""
    drags, obj, name = MEMORY[_DRAGS], edited_cage(mesh), mesh.name_full
    if name in drags.stepped:
        drags.stepped.remove(name)
        return True
    drags.scripts.pop(name, None)
    before = drags.counts.pop(name, None)
    if obj is None or drags.finished or not compat.may_be_dragging():
        before = None
    if obj is not None:
        bm = bmesh.from_edit_mesh(faces.data_of(obj))
        drags.counts[name] = len(bm.verts), len(bm.faces)
    edited = obj is not None and any(update.id and update.id.original == obj.data for update in depsgraph.updates)
    return edited and before == drags.counts[name] and player.plays_alone(mesh)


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
    script = drags.scripts.pop(mesh.name_full, None)
    script = script if script and script.build == settings.build else _script(mesh, corner_vertices)
    if (
        script is None
        or points.shape != script.points.shape
        or not np.array_equal(corner_vertices, script.corner_vertices)
    ):
        return
    moved = np.flatnonzero(points != script.points) // 3
    build, positions = Build.load(settings), attributes.read_rows(mesh, "position")
    if len(moved) == 0 or checksum(positions) != build.checksums["position"]:
        return
    if not np.isin(moved, script.moved).all():
        script.moved, script.rows = moved, np.flatnonzero(np.isin(script.stencils.points, moved).any(axis=1))
    near = Stencils(*(table[script.rows] for table in script.stencils))
    positions[script.rows] = near.blend(points) @ script.matrix[:3, :3].T + script.matrix[:3, 3]
    for name in ("position", stamps.BUILT):
        attributes.write(mesh, name, positions)
    replace(build, checksums={**build.checksums, "position": checksum(positions)}).save(settings)
    drags.scripts[mesh.name_full] = replace(script, build=settings.build, points=points)
    drags.stepped.add(mesh.name_full)


def _script(mesh: bpy.types.Mesh, corner_vertices: Array) -> _Script | None:
    """None if the cage's faces are not those that the mesh was built for."""
    binding = Stored(mesh).binding
    if binding is None or not np.array_equal(corner_vertices.take(binding.corners, mode="clip"), binding.net.indices):
        return None
    if len(corner_vertices) != len(net_faces(binding.whole).vertices) or not player.has_stencils(mesh):
        return None
    corners, weights = player.read_stencils(mesh, binding.net.width)
    stencils, none = Stencils(corner_vertices[corners], weights), np.zeros(0, np.int64)
    return _Script(settings_of(mesh).build, corner_vertices, stencils, binding.whole.points, binding.matrix, none, none)
