"""Make the cage follow suit when its surface's patches are joined, separated or deleted."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ...core import Array, offsets
from ...core.geometry import Surface, joined
from ...core.nets import BrokenNet, ControlNet, ExactNet, net_of
from ...core.structure import find_rows
from ..building import edits
from ..stored import Stored, patch_mesh_of, settings_of
from ..user_attributes import FacePatchMap
from . import cage, faces, player

#: The vertex group to which a cage's modifiers are confined, so that they leave joined patches where they were
_BEFORE_JOIN = "Before Join"


class InheritedNet(NamedTuple):
    obj: bpy.types.Object
    #: Whether another surface still needs the object
    borrowed: bool
    #: From its vertices to the mesh's space, unless it is placed by something other than its surface
    matrix: Array | None
    #: The part of its own mesh that the regrouped surface needs
    net: ControlNet
    exact: ExactNet
    #: The first of the regrouped patches that are the net's, and their keys (N, 3)
    start: int
    keys: Array


def _is_spent(mesh: bpy.types.Mesh) -> bool:
    """Whether Join has taken the last of the mesh's objects."""
    return not any(obj.users_collection for obj in edits.objects_of(mesh))


def inherited_net(mesh: bpy.types.Mesh, face_map: FacePatchMap) -> InheritedNet | None:
    """The mesh's own net, or else that of the first object that it took in."""
    for lead, start in zip(
        face_map.pieces, offsets(np.array([len(it.patches) for it in face_map.pieces])), strict=False
    ):
        obj, stored = settings_of(lead.source).cage, Stored(lead.source)
        if not (obj and obj.users_collection and stored.binding and (lead.source == mesh or _is_spent(lead.source))):
            continue
        keys = stored.lineage.keys[stored.lineage.current[lead.patches]]
        try:
            net = faces.own_net(obj)
        except BrokenNet:
            continue
        if faces.data_of(obj).is_editmode or not np.isin(keys[:, 0], net.ids).all():
            continue
        matrix = np.array(obj.matrix_parent_inverse @ obj.matrix_basis, float)
        matrix = matrix if lead.source == mesh or lead.matrix is None else lead.matrix @ matrix
        beside = patch_mesh_of(obj.parent) is not None or not (obj.parent or cage.owner_of(lead.source))
        net = net.subset(np.flatnonzero(np.isin(net.ids, keys[:, 0])))
        exact = stored.binding.exact if lead.matrix is None else stored.binding.exact.transformed(lead.matrix)
        return InheritedNet(obj, cage.is_borrowed(lead.source), matrix if beside else None, net, exact, start, keys)
    return None


def take_over(mesh: bpy.types.Mesh, surface: Surface, inherited: InheritedNet) -> InheritedNet | None:
    """Fit the cage, or a copy of it, to the mesh's new patches. Returns it with the keys of all of them."""
    obj, owner, matrix = inherited.obj, cage.owner_of(mesh), inherited.matrix
    if owner is None:
        return None
    if matrix is None:
        matrix = np.linalg.pinv(np.array(owner.matrix_world, float)) @ np.array(obj.matrix_world, float)
    net, old = inherited.net.compacted()
    if len(inherited.keys) < len(surface):
        try:
            net, old, inherited = _with_joined(surface, inherited, matrix, settings_of(mesh).merge_distance)
        except ValueError:  # a joined patch has points at infinity
            return None
    if inherited.borrowed:
        data, obj = faces.data_of(obj).copy(), obj.copy()
        obj.data = data
        obj.name = data.name = f"{owner.name} Net"
        for collection in owner.users_collection:
            collection.objects.link(obj)
    if inherited.matrix is not None and obj.parent != owner:
        obj.parent = owner
        obj.matrix_parent_inverse = Matrix(matrix.tolist()) @ obj.matrix_basis.inverted_safe()
    indices = faces.regrow(obj, net, old)
    deforming = [
        it for it in obj.modifiers if getattr(it, "vertex_group", None) == "" and it.type not in ("ARMATURE", "HOOK")
    ]
    if deforming and (old < 0).any():
        group = obj.vertex_groups.new(name=_BEFORE_JOIN)
        group.add(indices[old >= 0].tolist(), 1, "REPLACE")
        for modifier in deforming:
            modifier.vertex_group = group.name  # type: ignore[attr-defined]
    return inherited._replace(obj=obj)


def _with_joined(
    surface: Surface, inherited: InheritedNet, matrix: Array, merge_distance: float
) -> tuple[ControlNet, Array, InheritedNet]:
    """The net with the other patches, welded where they meet it on screen, and the old index of each vertex or -1."""
    own, start, count = inherited.net, inherited.start, len(inherited.keys)
    others = np.delete(np.arange(len(surface)), np.s_[start : start + count])
    shown = find_rows(inherited.keys, np.pad(own.ids[:, None], [(0, 0), (0, 2)]))
    chosen = np.append(np.where(shown < 0, len(surface) + np.arange(len(own)), start + shown), others)
    patches = joined([surface, own.transformed(matrix).surface()]).subset(chosen)
    ids = max(own.ids.max(), inherited.exact.net.ids.max()) + 1 + np.arange(len(others))
    net = replace(net_of(patches, merge_distance), ids=np.append(own.ids, ids))
    old, plain = np.full(len(net.points), -1), np.flatnonzero(~(own.derived | net.derived[: len(own.indices)]))
    old[net.indices[plain]] = own.indices[plain]
    keys = np.insert(np.pad(ids[:, None], [(0, 0), (0, 2)]), [start] * count, inherited.keys, axis=0)
    return net.transformed(np.linalg.pinv(matrix)), old, inherited._replace(exact=ExactNet.of(net, patches), keys=keys)


def release_joined(face_map: FacePatchMap, kept: bpy.types.Object) -> None:
    """Delete the other cages of the objects that Join took in, unless they hold animation."""
    for source in {piece.source for piece in face_map.pieces if _is_spent(piece.source)}:
        other = settings_of(source).cage
        cage.release(source, delete=False)
        if other and other != kept and other.users_collection and is_bare(other) and not other.children:
            cage.remove(other)


def is_bare(obj: bpy.types.Object) -> bool:
    """Whether a cage holds nothing but the shape that the patches now have."""
    rigged = obj.constraints or obj.vertex_groups or not all(map(player.is_own, obj.modifiers))
    return not (faces.data_of(obj).shape_keys or rigged or obj.animation_data)
