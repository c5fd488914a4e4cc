"""The control net as an ordinary mesh object: whose it is, and where it stands."""

from __future__ import annotations

from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix

from ...core import Array
from ...core.analysis import fit_affine
from ...core.geometry import homogeneous
from ...core.nets import ControlNet
from ..building import edits
from ..stored import Binding, Following, Origin, Stored, has_patches, patch_mesh_of, settings_of
from . import faces, player
from .nodes import socket_of

#: What numbered a cage's vertices, from 1, before format 3
OLD_NUMBER = "control_point"
#: What float32 may leave of a transform, as a share of the coordinates
_NOISE = 1e-6


def cage_of(mesh: bpy.types.Mesh) -> bpy.types.Object | None:
    """The mesh's cage, if it has one that still exists and is its own."""
    cage = settings_of(mesh).cage
    return cage if cage and cage.users_collection and not is_borrowed(mesh) else None


def cage_problem(mesh: bpy.types.Mesh) -> str | None:
    """What has become of a cage that the mesh had and can no longer follow."""
    if not settings_of(mesh).following or cage_of(mesh) or is_borrowed(mesh) or mesh.library:
        return None
    return "the control net was deleted; the surface keeps its last shape"


def is_borrowed(mesh: bpy.types.Mesh) -> bool:
    """Whether the mesh is a copy that still points at the cage of its original."""
    cage, owner = settings_of(mesh).cage, patch_mesh_of(player.owner_of(mesh))
    return cage is not None and owner is not None and owner != mesh and settings_of(owner).cage == cage


def is_cage(data: bpy.types.ID | None) -> bool:
    marked = isinstance(data, bpy.types.Mesh) and not {faces.NUMBER, OLD_NUMBER}.isdisjoint(data.attributes.keys())
    return marked and not has_patches(data)


def surface_of(cage: bpy.types.Object) -> bpy.types.Object | None:
    """The object whose cage this is."""
    meshes = (mesh for mesh in bpy.data.meshes if has_patches(mesh) and settings_of(mesh).cage == cage)
    return next(filter(None, (owner_of(mesh) for mesh in meshes if not is_borrowed(mesh))), None)


def owner_of(mesh: bpy.types.Mesh) -> bpy.types.Object | None:
    """Of the mesh's objects, the one that the cage is beside: as last noted, or else its parent, or else any."""
    cage = settings_of(mesh).cage
    for obj in (player.owner_of(mesh), cage.parent if cage else None):
        if obj and obj.data == mesh and obj.users_collection:
            return obj
    return next((obj for obj in edits.objects_of(mesh) if obj.users_collection), None)


def orphans(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The scene's cages whose surface was deleted or detached."""
    return [obj for obj in scene.objects if not obj.library and is_cage(obj.data) and not surface_of(obj)]


def is_reshaped(mesh: bpy.types.Mesh) -> bool:
    """Whether this cage, or an earlier one, has changed the control points."""
    settings = settings_of(mesh)
    return Origin.load(settings).reshaped or settings.rest_digest not in ("", settings.net_digest)


def note_reshaping(mesh: bpy.types.Mesh, *, reshaped: bool) -> None:
    replace(Origin.load(settings_of(mesh)), reshaped=reshaped).save(settings_of(mesh))


def new_cage(obj: bpy.types.Object, net: ControlNet) -> bpy.types.Object:
    data = bpy.data.meshes.new(f"{obj.name} Net")
    faces.fill(data, net)
    cage = bpy.data.objects.new(data.name, data)
    cage.parent, cage.display_type, cage.hide_render, cage.show_in_front = obj, "WIRE", True, True
    player.hide_faces(cage)
    for collection in obj.users_collection:
        collection.objects.link(cage)
    return cage


def mend_ties(mesh: bpy.types.Mesh) -> None:
    """Make the modifier fit again after objects were duplicated or deleted."""
    settings = settings_of(mesh)
    if is_borrowed(mesh):
        release(mesh, delete=False)
    elif not settings.following:
        return
    elif (cage := cage_of(mesh)) is None:
        if settings.follower:
            player.uninstall(mesh)
    elif player.net_in(mesh) != cage or socket_of(settings.follower, "Owner") is None:
        player.install(mesh, cage, owner_of(mesh))
    else:
        # This also lets go of a deleted object, which the nodes would keep in the file.
        if (owner := owner_of(mesh)) != player.owner_of(mesh):
            if owner:
                _pass_on(cage, player.owner_of(mesh), owner)
            socket_of(settings.follower, "Owner").default_value = owner
        player.equip(mesh)


def _pass_on(cage: bpy.types.Object, gone: bpy.types.Object | None, heir: bpy.types.Object) -> None:
    """Put the cage beside a linked duplicate as it was beside the object that is gone, unless a rig holds it."""
    if cage.library or cage.parent not in (gone, None):
        return
    inverse = gone.matrix_world.inverted_safe() if gone and not cage.parent else cage.matrix_parent_inverse.copy()
    cage.parent, cage.matrix_parent_inverse = heir, inverse


def release(mesh: bpy.types.Mesh, *, delete: bool) -> None:
    """Stop following the cage. The surface keeps the shape that it has, and baked keys become ordinary ones."""
    settings, cage = settings_of(mesh), cage_of(mesh)
    note_reshaping(mesh, reshaped=is_reshaped(mesh))
    player.uninstall(mesh)
    (stored := Stored(mesh)).save(replace(stored.build, binding=[]))
    settings.following = Following.NONE.value
    settings.cage, settings.rest, settings.rest_digest, settings.bake, settings.message = None, "", "", "", ""
    if cage and delete:
        remove(cage)


def remove(cage: bpy.types.Object) -> None:
    data = cage.data
    bpy.data.objects.remove(cage)
    if isinstance(data, bpy.types.Mesh) and data.users == 0:
        bpy.data.meshes.remove(data)


def _is_plain_child(cage: bpy.types.Object, owner: bpy.types.Object) -> bool:
    return cage.parent == owner and cage.parent_type == "OBJECT" and not cage.constraints


def matrix_of(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph | None) -> Array:
    """From the cage's space to the mesh's."""
    original, owner = settings_of(mesh).cage, owner_of(mesh)
    assert original is not None
    cage = original.evaluated_get(depsgraph) if depsgraph else original
    if owner is None or _is_plain_child(original, owner):
        # Not through the world, where float32 would add to it the rounding of the owner's location.
        return np.array(original.matrix_parent_inverse, float) @ np.array(cage.matrix_basis, float)
    owners = np.array((owner.evaluated_get(depsgraph) if depsgraph else owner).matrix_world, float)
    return np.linalg.pinv(owners) @ np.array(cage.matrix_world, float)


def was_compensated(mesh: bpy.types.Mesh, cage: bpy.types.Object, binding: Binding) -> bool:
    """Whether Blender has just folded the owner's transform into the cage's, as even an idle Set Origin does."""
    owner, inverse = owner_of(mesh), np.array(cage.matrix_parent_inverse, float)
    if (
        owner is None
        or not _is_plain_child(cage, owner)
        or np.allclose(inverse @ binding.basis, binding.matrix, 0, 1e-9)
    ):
        return False
    undone = np.allclose(inverse @ np.array(owner.matrix_world), np.eye(4), 0, 1e-4)
    return undone and np.allclose(matrix_of(mesh, None)[:, 3], binding.matrix[:, 3], 1e-4, 1e-4)


def reseat(mesh: bpy.types.Mesh, cage: bpy.types.Object, binding: Binding, moved: Array) -> None:
    """Keep the cage with a surface whose vertices were all `moved`, as Apply Transform and Set Origin do.

    Blender gives the cage a location, rotation and scale for that, which cannot hold a shear, and which keyframes
    overwrite. The inverse of its parent has neither fault.
    """
    owner, before = owner_of(mesh), binding.whole.points
    if owner is None or cage.library or not _is_plain_child(cage, owner):
        return
    with faces.own_mesh(cage) as data:
        points = faces.read_faces(data)[0]
    applied = points.shape == before.shape and not np.array_equal(points, before)  # if it was selected too
    own = fit_affine(before, points) if applied else np.eye(4)
    if own is None:
        return
    wanted, now = moved @ binding.matrix @ np.linalg.inv(own), matrix_of(mesh, None)
    if cage.animation_data and not applied:
        cage.matrix_basis = Matrix(binding.basis.tolist())
    else:
        here, there = (homogeneous(points) @ matrix[:3].T for matrix in (now, wanted))
        if np.abs(here - there).max(initial=0) <= _NOISE * np.abs(there).max(initial=0):
            return
    if np.linalg.det(basis := np.array(cage.matrix_basis, float)):
        cage.matrix_parent_inverse = Matrix((wanted @ np.linalg.inv(basis)).tolist())
