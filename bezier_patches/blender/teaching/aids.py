"""Add an aid to a surface, and keep its points those of the surface."""

from __future__ import annotations

from contextlib import suppress

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface
from ...core.topology import topology_of
from .. import compat, objects
from ..building import edits, offset
from ..net import cage, nodes, player
from ..stored import Build, Stored, checksum, patch_mesh_of, settings_of, storage
from . import points, trees
from .inputs import set_input
from .points import Points

#: On an aid: what its mesh was filled from, and where the surface then was in its own mesh
_STATE, _FRAME = "bezier_teaching_state", "bezier_teaching_frame"


def _is_aid(obj: bpy.types.Object) -> bool:
    return obj.get(_STATE) is not None


def modifier_of(obj: bpy.types.Object | None) -> bpy.types.NodesModifier | None:
    """The modifier that draws an aid; None for any other object."""
    for modifier in obj.modifiers if obj and _is_aid(obj) else ():
        if isinstance(modifier, bpy.types.NodesModifier) and trees.depth_of(modifier.node_group) is not None:
            return modifier
    return None


def surface_of(aid: bpy.types.Object) -> bpy.types.Object | None:
    parent = aid.parent
    return parent if parent and parent.users_collection and patch_mesh_of(parent) else None


def add_net_model(context: bpy.types.Context, source: bpy.types.Object, size: float) -> bpy.types.Object:
    return _add(context, source, "Net Model", 0, {"Size": size})


def add_construction(
    context: bpy.types.Context, source: bpy.types.Object, patch: int, u: float, v: float, size: float
) -> bpy.types.Object:
    surface = surface_on(source)
    if patch >= len(surface):
        raise ValueError(f"there is no patch {patch}: the surface has patches 0 to {len(surface) - 1}")
    return _add(context, source, "Construction", _depth(surface), {"Patch": patch, "U": u, "V": v, "Size": size})


def surface_on(source: bpy.types.Object) -> Surface:
    mesh = patch_mesh_of(source)
    assert mesh is not None
    return edits.current_change(mesh).surface_of(mesh)


def _depth(surface: Surface) -> int:
    return max(1, int(surface.degrees.max()))


def _add(
    context: bpy.types.Context, source: bpy.types.Object, kind: str, depth: int, inputs: dict[str, float]
) -> bpy.types.Object:
    with objects.undone_on_error() as made:
        made.append(data := bpy.data.meshes.new(f"{source.name} {kind}"))
        made.append(aid := bpy.data.objects.new(data.name, data))
        aid.parent = source
        modifier = aid.modifiers.new(kind, "NODES")
        assert isinstance(modifier, bpy.types.NodesModifier)
        modifier.node_group = trees.tree_for(depth)
        for name, value in inputs.items():
            set_input(modifier, name, value)
        _refresh(aid, modifier)
        objects.link(context, aid)
    objects.select_only(context, [aid])
    return aid


def refresh_all() -> None:
    """Fill again the aids whose surface has other points, another net or faces the other way."""
    for aid in [obj for obj in bpy.data.objects if _is_aid(obj)]:
        modifier, data = modifier_of(aid), aid.data
        if modifier and data and aid.mode == "OBJECT" and not (aid.library or aid.override_library or data.library):
            with suppress(ValueError):  # patches that cannot be read, which the surface's panel says
                _refresh(aid, modifier)


def _refresh(aid: bpy.types.Object, modifier: bpy.types.NodesModifier) -> None:
    mesh = patch_mesh_of(surface_of(aid))
    if mesh is None:
        if aid[_STATE]:
            _stop_following(aid)
            aid[_STATE] = ""
        return
    if mesh.is_editmode and _is_aid(aid):
        return
    settings, net = settings_of(mesh), cage.cage_of(mesh)
    owner = cage.owner_of(mesh) if net else None
    # The nodes follow a net. Without one, a few vertices tell whether the mesh was moved as a whole.
    some = [mesh.vertices[k].co[:] for k in range(0, len(mesh.vertices), len(mesh.vertices) // 5 + 1)]
    followed = settings.rest_digest, Build.load(settings).binding[:1]
    source = (followed, net.name, owner and owner.name) if net else (settings.net_digest, some)
    facing = checksum(_flips(mesh, storage.load(settings)).astype(np.int32))
    state = str((source, settings.merge_distance, settings.placement, settings.offset, facing))
    if aid.get(_STATE) != state:
        _fill(aid, modifier, mesh, net, owner)
        aid[_STATE] = state


def _flips(mesh: bpy.types.Mesh, surface: Surface) -> Array:
    """(P,) the patches whose faces are wound against Su x Sv."""
    options = Build.load(settings_of(mesh)).recipe.options
    outward = topology_of(surface, options["merge_distance"]).flips if options["orient"] else False
    return np.zeros(len(surface), bool) ^ outward ^ options["flip"]


def _fill(
    aid: bpy.types.Object,
    modifier: bpy.types.NodesModifier,
    mesh: bpy.types.Mesh,
    net: bpy.types.Object | None,
    owner: bpy.types.Object | None,
) -> None:
    settings, change = settings_of(mesh), edits.current_change(mesh)
    shown = change.surface_of(mesh)
    binding = Stored(mesh).binding if net and not change.regrouped else None
    rest = change.carry(storage.load(settings, "rest")) if binding else shown
    found = Points.of(rest, settings.merge_distance, binding.net if binding else None)
    assert isinstance(aid.data, bpy.types.Mesh)
    if aid.data.users > 1:
        aid.data = aid.data.copy()
    data = aid.data
    data.clear_geometry()
    if depth := trees.depth_of(modifier.node_group):
        # A mirrored mesh keeps its faces' winding until it is rebuilt.
        flips = _flips(mesh, shown if change.regrouped else storage.load(settings))
        chosen = points.fill_construction(data, found, flips)
        if depth < _depth(shown):
            modifier.node_group = trees.tree_for(_depth(shown))
    else:
        chosen = points.fill_net_model(data, found, moving=binding is not None)
    _stop_following(aid)
    if net and binding:
        width = points.write_stencils(data, found, chosen, binding)
        follower = aid.modifiers.new(player.NAME, "NODES")
        assert isinstance(follower, bpy.types.NodesModifier)
        follower.node_group = nodes.follower(f".{player.NAME} of {aid.name}", net, width)
        follower.show_expanded = False
        nodes.socket_of(follower.node_group, "Owner").default_value = owner
        compat.move_to_top(aid, follower)
    data.update()
    _seat(aid, offset.Frame.load(settings, change))


def _seat(aid: bpy.types.Object, frame: offset.Frame) -> None:
    """Apply Transform and Set Origin give children a transform to keep them still, which the new points replace."""
    now = [*frame.offset.tolist(), *frame.placement.reshape(-1).tolist()]
    if not np.allclose(list(aid.get(_FRAME, now)), now, rtol=1e-6, atol=1e-6):
        aid.matrix_parent_inverse.identity()
        aid.matrix_basis = aid.matrix_parent_inverse
    aid[_FRAME] = now


def _stop_following(aid: bpy.types.Object) -> None:
    """This also lets go of a deleted surface or net, which the nodes would keep in the file."""
    for modifier in player.modifiers_of(aid):
        tree = modifier.node_group
        aid.modifiers.remove(modifier)
        if tree and not tree.users:
            bpy.data.node_groups.remove(tree)
