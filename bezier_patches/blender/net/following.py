"""Rebuild a mesh together with all that ties it to its cage."""

from __future__ import annotations

from dataclasses import replace

import bpy
import numpy as np

from ...core import MAX_PATCHES, Array
from ...core.geometry import Surface
from ...core.meshing import Mesh
from ...core.nets import MAX_ID, ExactNet, Stencils, holds_together, keys_of, net_of
from ...core.structure import find_rows
from ...core.topology import correspond, topology_of
from .. import compat
from ..building import MeshChange, Refill, Request, Seen, edits, rebuild
from ..stored import Binding, Following, Stored, guards, settings_of, storage
from . import baking, cage, dragging, faces, player, pose, regrouping, strays
from .pose import Pose


def refresh(mesh: bpy.types.Mesh, request: Request | None = None, depsgraph: bpy.types.Depsgraph | None = None) -> None:
    """Rebuild for the settings. With a `depsgraph`, or if the mesh may lag behind its cage, also for its pose."""
    guards.check_unlocked(mesh)
    if depsgraph is None and may_lag(mesh):
        depsgraph = bpy.context.evaluated_depsgraph_get()
    _update(mesh, request or Request(), depsgraph, always=True)


def catch_up(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph) -> None:
    """Rebuild only if the patches or the cage have moved on."""
    _update(mesh, Request(), depsgraph, always=False)


def may_lag(mesh: bpy.types.Mesh) -> bool:
    """In playback and in a drag, only the nodes follow the cage."""
    return bool(settings_of(mesh).following and (compat.is_playing() or dragging.edited_cage(mesh)))


def _update(mesh: bpy.types.Mesh, request: Request, depsgraph: bpy.types.Depsgraph | None, *, always: bool) -> None:
    seen, obj = Seen(edits.current_change(mesh), depsgraph), cage.cage_of(mesh)
    if seen.change.regrouped:
        if always or not seen.change.edit:
            _regroup(mesh, seen, request)
        return
    if obj and seen.change.moved is not None and (binding := Stored(mesh).binding):
        _carry_cage(mesh, obj, seen, binding)
        seen = seen._replace(change=edits.current_change(mesh))
    found, problem, dragged = None, None, dragging.end_steps(mesh)
    if obj and depsgraph:
        try:
            found = _look_at(mesh, obj, depsgraph)
        except ValueError as error:
            problem = error
    surface = found and found.surface(mesh)
    if found and surface and (dragged or _is_news(mesh, found, surface)):
        _rebuild(mesh, seen, surface, request._replace(lineage=found.lineage, binding=found.binding))
    elif always:
        _rebuild(mesh, seen, None, request)
    elif settings_of(mesh).message and not (problem or cage.cage_problem(mesh)) and not _is_render(depsgraph):
        settings_of(mesh).message = ""
    with guards.reporting(mesh):
        if problem:
            raise problem


def _is_render(depsgraph: bpy.types.Depsgraph | None) -> bool:
    return depsgraph is not None and depsgraph.mode == "RENDER"


def _carry_cage(mesh: bpy.types.Mesh, obj: bpy.types.Object, seen: Seen, binding: Binding) -> None:
    """After Apply Transform or Set Origin."""
    assert seen.change.moved is not None
    cage.reseat(mesh, obj, binding, seen.change.moved)
    if seen.change.edit:
        rebuild.adopt_transform(mesh, seen.change)
    else:
        _rebuild(mesh, seen, None, Request())
    if seen.depsgraph:
        seen.depsgraph.update()


def _look_at(mesh: bpy.types.Mesh, obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> Pose | None:
    """Record what the cage's own mesh is now, and give its pose if the surface is to follow that."""
    stored = Stored(mesh)
    if stored.binding is None:
        return None
    last = Pose(stored.lineage, stored.binding)
    if not (_is_render(depsgraph) or obj.library or obj.override_library):
        if cage.was_compensated(mesh, obj, stored.binding):
            cage.reseat(mesh, obj, stored.binding, np.eye(4))
            depsgraph.update()
        last, whole = pose.note_place(mesh, obj, depsgraph, last), False
        try:
            last, renamed = pose.note_faces(obj, last)
            whole, lost = True, np.setdiff1d(stored.binding.whole.ids, last.binding.whole.ids)
            parts = strays.surfaces_for_separated(mesh, obj, lost) if len(lost) else []
        finally:
            guards.patiently(lambda: stored.save(stored.amended(*last)))
            guards.patiently(lambda: player.hold_still(mesh, not whole))
        if renamed or parts:
            depsgraph.update()
        for part in parts:
            with guards.reporting(part):
                catch_up(part, depsgraph)
    followed = settings_of(mesh).following != Following.KEYS and (
        _is_render(depsgraph) or player.net_is_evaluated(mesh)
    )
    return pose.read_pose(mesh, obj, depsgraph, last) if followed else None


def _is_news(mesh: bpy.types.Mesh, found: Pose, surface: Surface) -> bool:
    stored = Stored(mesh)
    record = stored.amended(*found)
    if storage.digest_of(surface) != settings_of(mesh).net_digest or _needs_stencils(stored, record.binding):
        return True
    if not np.array_equal(found.lineage.current, stored.lineage.current):
        return True
    guards.patiently(lambda: stored.save(record))
    return False


def _needs_stencils(stored: Stored, binding: list[str]) -> bool:
    return stored.build.binding[:1] != binding[:1]


def _rebuild(mesh: bpy.types.Mesh, seen: Seen, surface: Surface | None, request: Request) -> None:
    settings, stored = settings_of(mesh), Stored(mesh)
    restructured = request.binding is not None and _is_restructured(stored, request)
    if restructured and request.binding and surface:
        request = request._replace(binding=_with_rest(mesh, request.binding, surface))
    binding = request.binding or stored.binding
    model = None if restructured else _model(mesh, surface or seen.change.surface_of(mesh), seen.change)
    planned, interrupted = rebuild.plan(mesh, seen, surface, request._replace(model=model)), bool(settings.unfinished)
    renewed = interrupted or isinstance(planned.faces, Refill) or _needs_stencils(stored, planned.intent.binding)

    def finish() -> None:
        if restructured:
            cage.note_reshaping(mesh, reshaped=True)
            storage.store(settings, planned.surface, "rest")
        _equip(mesh, planned.surface, planned.arrays, binding, renewed=renewed)

    rebuild.apply(mesh, planned, finish)


def _with_rest(mesh: bpy.types.Mesh, binding: Binding, rest: Surface) -> Binding:
    return replace(binding, loose=not holds_together(binding.net, rest, settings_of(mesh).merge_distance))


def _is_restructured(stored: Stored, request: Request) -> bool:
    """Whether the rest surface no longer stands for the net: there are other patches, or they share other points."""
    assert stored.binding and request.binding and request.lineage
    if stored.binding.loose:
        return True
    before, now = (find_rows(it.net.indices, it.net.indices) for it in (stored.binding, request.binding))
    return not (np.array_equal(stored.lineage.current, request.lineage.current) and np.array_equal(before, now))


def _model(mesh: bpy.types.Mesh, surface: Surface, change: MeshChange) -> Surface | None:
    """The rest surface, if its faces must stand in for those of this pose, which would not serve other frames."""
    settings = settings_of(mesh)
    if settings.cage is None or storage.digest_of(surface) == settings.rest_digest or not settings.rest_digest:
        return None
    rest = change.carry(storage.load(settings, "rest"))
    before = topology_of(rest, settings.merge_distance)
    now = topology_of(surface, settings.merge_distance, before)
    if before.joins is now.joins:
        return None
    collapsed = (before.joins.kept & ~now.joins.kept).any()
    passing = not regrouping.is_bare(settings.cage) and not correspond(rest, surface, settings.merge_distance)
    # A cage that was edited into another shape before it was animated has left the rest surface for good.
    if passing and not Stored(mesh).build.modelled:
        passing = correspond(rest, storage.load(settings), settings.merge_distance)
    return rest if collapsed or passing else None


def _equip(mesh: bpy.types.Mesh, surface: Surface, arrays: Mesh, binding: Binding | None, *, renewed: bool) -> None:
    if binding is None or not settings_of(mesh).following or len(arrays.vertices) == 0:
        return
    player.fit_width(mesh)
    if settings_of(mesh).following != Following.NODES:
        player.erase_stencils(mesh)
        baking.write_keys(mesh, surface, arrays)
    elif renewed or not player.has_stencils(mesh):
        player.write_stencils(mesh, Stencils.of_mesh(surface, arrays).on_vertices(binding.net), binding)
    player.note_built(mesh, arrays.vertices)


def _regroup(mesh: bpy.types.Mesh, seen: Seen, request: Request) -> None:
    face_map = seen.change.face_map
    assert face_map is not None
    inherited, planned = regrouping.inherited_net(mesh, face_map), rebuild.plan(mesh, seen, None, request)
    rebuild.apply(mesh, planned, lambda: baking.write_keys(mesh, planned.surface, planned.arrays))
    if owner := cage.owner_of(mesh):
        baking.animate_joined(owner, mesh, (piece.source for piece in face_map.pieces))
    inherited = inherited and regrouping.take_over(mesh, planned.surface, inherited)
    if inherited:
        regrouping.release_joined(face_map, inherited.obj)
        _bind_built(mesh, planned, inherited.obj, inherited.keys, inherited.exact)
    elif settings_of(mesh).following:
        cage.release(mesh, delete=False)


def _bind_built(mesh: bpy.types.Mesh, built: rebuild.Plan, obj: bpy.types.Object, keys: Array, exact: ExactNet) -> None:
    _equip(mesh, built.surface, built.arrays, bind(mesh, obj, built.surface, keys, exact), renewed=True)


def bind(mesh: bpy.types.Mesh, obj: bpy.types.Object, rest: Surface, keys: Array, exact: ExactNet) -> Binding:
    """Make the mesh follow a cage, whose patches with the keys (P, 3) are the mesh's own. It still needs stencils."""
    settings, stored = settings_of(mesh), Stored(mesh)
    settings.cage = obj
    storage.store(settings, rest, "rest")
    player.install(mesh, obj, cage.owner_of(mesh))
    with faces.own_mesh(obj) as data:
        found = pose.Evaluated.of(data, np.eye(4))
        first = exact, found.net, faces.read_numbers(data)
    if not all(map(player.is_own, obj.modifiers)):
        with player.evaluating(mesh), guards.reporting(mesh):
            found = pose.evaluate(mesh, obj, bpy.context.evaluated_depsgraph_get())
    bound, _ = pose.note_faces(obj, pose.first_pose(stored.lineage.named(keys), found, *first))
    bound = pose.note_place(mesh, obj, None, bound._replace(binding=_with_rest(mesh, bound.binding, rest)))
    stored.save(stored.amended(*bound))
    return bound.binding


def first_id(mesh: bpy.types.Mesh) -> int:
    """Nets start at different ids, so that a patch from another is not taken for a copy."""
    return int(settings_of(mesh).net_digest, 16) % ((MAX_ID - MAX_PATCHES) // 2)


def create_net(owner: bpy.types.Object, mesh: bpy.types.Mesh) -> bpy.types.Object:
    settings = settings_of(mesh)
    net_of(storage.load(settings), settings.merge_distance)  # declines points at infinity before any change
    built = rebuild.rebuild(mesh)
    cage.release(mesh, delete=False)
    net = net_of(built.surface, settings.merge_distance, first_id(mesh))
    obj = cage.new_cage(owner, net)
    _bind_built(mesh, built, obj, keys_of(net), ExactNet.of(net, built.surface))
    return obj


def shown_surface(mesh: bpy.types.Mesh, change: MeshChange) -> Surface:
    """The patches in the pose that is on screen, also if the mesh is baked, or could not be rebuilt for it."""
    surface, obj, stored = change.surface_of(mesh), cage.cage_of(mesh), Stored(mesh)
    if change.regrouped or stored.binding is None:
        return surface
    if settings_of(mesh).following == Following.KEYS:
        posed = baking.posed(mesh, surface, change)
    elif obj and (change.edit or guards.lock_on(mesh)) and not mesh.is_editmode and not change.face_map:
        try:
            found = pose.read_pose(
                mesh, obj, bpy.context.evaluated_depsgraph_get(), Pose(stored.lineage, stored.binding)
            )
        except ValueError:
            return surface
        posed = found.surface(mesh) if np.array_equal(found.lineage.current, stored.lineage.current) else surface
    else:
        return surface
    return stored.labelled(posed)


def bake(scene: bpy.types.Scene, owner: bpy.types.Object, mesh: bpy.types.Mesh) -> int:
    """Returns how many keys it made. An earlier bake goes only once the new one is sure."""
    seen = Seen(edits.current_change(mesh))
    if seen.change.edit:
        raise ValueError(seen.change.edit)
    if mesh.shape_keys and not mesh.shape_keys.use_relative:
        raise ValueError("the surface has absolute shape keys, which cannot be mixed with others")
    with player.evaluating(mesh):
        motion, first = baking.record_motion(scene, mesh)
    baking.check_size(mesh, len(motion.names))
    net = first.binding.net
    apart = replace(net, points=motion.base, indices=np.arange(len(motion.base)), elevated=net.elevated & False)
    baking.remove_keys(owner, mesh)
    _rebuild(mesh, seen, first.surface(mesh, apart), Request(lineage=first.lineage, binding=first.binding))
    baking.add_keys(owner, mesh, motion)
    player.equip(mesh)
    refresh(mesh)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
    return len(motion.names)


def unbake(owner: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    baking.remove_keys(owner, mesh)
    player.equip(mesh)
    with guards.reporting(mesh):
        refresh(mesh, depsgraph=bpy.context.evaluated_depsgraph_get())
