"""Blender's Join and Separate take a cage for any mesh. This gives its faces back, or a surface of their own."""

from __future__ import annotations

from contextlib import suppress

import bmesh
import bpy
import numpy as np

from ...core import Array
from ...core.nets import BrokenNet
from .. import attributes
from ..building import edits
from ..stored import Build, checksum, has_patches, settings_of
from ..user_attributes import read_keys, stamps
from . import cage, faces, player


def part_from_cages(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph) -> None:
    """After a Join of a surface with cages, or of a cage with its surface. The objects that it took are still there."""
    settings, owner = settings_of(mesh), player.owner_of(mesh)
    if faces.LABEL in mesh.attributes and (hosts := [it for it in edits.objects_of(mesh) if it.users_collection]):
        cages = {settings_of(other).cage for other in bpy.data.meshes if has_patches(other)}
        joined = [it for it in cages if it and not it.users_collection and not it.library]
        _take_out(hosts[0], faces.read_numbers(mesh) > 0, joined, [*faces.LAYERS, faces.NUMBER])
        if checksum(attributes.read(mesh, "position")) == Build.load(settings).checksums["position"]:
            settings.unfinished = "shape"  # The normals have been through the join.
        depsgraph.update()
    elif (obj := cage.cage_of(mesh)) and owner and not owner.users_collection and not faces.data_of(obj).is_editmode:
        tokens = attributes.read(faces.data_of(obj), stamps.SURFACE)
        if tokens is not None and set(tokens.tolist()) == {0, stamps.token_of(settings.net_digest)}:
            names = [name for name in mesh.attributes.keys() if name.startswith(".bezier")]  # noqa: SIM118
            _take_out(obj, faces.read_numbers(faces.data_of(obj)) == 0, [owner], [*names, stamps.PATCH_INDEX])
            if obj.parent is None:
                world, obj.parent = obj.matrix_world.copy(), owner
                obj.matrix_parent_inverse = (
                    owner.matrix_world.inverted_safe() @ world @ obj.matrix_basis.inverted_safe()
                )
            depsgraph.update()


def _take_out(host: bpy.types.Object, theirs: Array, guests: list[bpy.types.Object], names: list[str]) -> None:
    """Delete the guests' vertices (V,), attributes, shape keys and groups from the host, and put the guests back."""
    data = faces.data_of(host)
    with faces.editing(data) as bm:
        bmesh.ops.delete(
            bm, geom=[vertex for vertex, gone in zip(bm.verts, theirs, strict=True) if gone], context="VERTS"
        )
    creases = attributes.read(data, "crease_vert")  # which mark a cage's corners
    for name in names + ["crease_vert"] * (creases is not None and not creases.any()):
        attributes.remove(data, name)
    keys, used = list(read_keys(data)), {it.group for vertex in data.vertices for it in vertex.groups}
    brought = {key.name for guest in guests for key in read_keys(faces.data_of(guest))}
    idle = [key.name for key in keys if key.name in brought and np.array_equal(key.values, keys[0].values)]
    for name in reversed(idle if len(idle) == len(keys) else [name for name in idle if name != keys[0].name]):
        assert data.shape_keys is not None
        host.shape_key_remove(data.shape_keys.key_blocks[name])
    for group in reversed(list(host.vertex_groups)):
        if group.index not in used and any(group.name in guest.vertex_groups for guest in guests):
            host.vertex_groups.remove(group)
    for guest in guests:
        for collection in host.users_collection:
            collection.objects.link(guest)


def surfaces_for_separated(mesh: bpy.types.Mesh, obj: bpy.types.Object, lost: Array) -> list[bpy.types.Mesh]:
    """A copy of the surface for each new cage that has only patches with the ids that `obj` has `lost`."""
    owner, made = cage.owner_of(mesh), []
    for part in bpy.data.objects[:] if owner else ():
        if part.library or not (part.users_collection and cage.is_cage(part.data)) or part.parent != obj.parent:
            continue
        with suppress(BrokenNet):
            if owner and not cage.surface_of(part) and np.isin(faces.own_net(part).ids, lost).all():
                made.append(_surface_for(part, owner, mesh))
    return made


def _surface_for(part: bpy.types.Object, owner: bpy.types.Object, mesh: bpy.types.Mesh) -> bpy.types.Mesh:
    twin, data = owner.copy(), mesh.copy()
    twin.data, settings_of(data).cage = data, part
    for collection in owner.users_collection:
        collection.objects.link(twin)
    if part.parent == owner:
        inverse, part.parent = part.matrix_parent_inverse.copy(), twin
        part.matrix_parent_inverse = inverse
    part.name = f"{twin.name} Net"
    player.install(data, part, twin)
    return data
