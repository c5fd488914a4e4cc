"""From format 2, whose cages had only numbered vertices, and whose stencils and bakes went by those numbers."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface, cartesian
from ...core.nets import ControlNet, ExactNet, Stencils, flat_points, keys_of, readable, welded
from ...core.structure import find_rows
from ...core.topology import find_joins, topology_of
from .. import attributes
from ..building import edits
from ..net import cage, faces, following, nodes, player
from ..stored import Bake, Build, Following, Settings, checksum, patch_mesh_of, settings_of, storage
from .format_1_faces import MARK

#: The driver by which format 1 made Blender evaluate the cage
_TIE = "bezier_cage_tie"


def upgrade(mesh: bpy.types.Mesh) -> None:
    settings = settings_of(mesh)
    build = Build.load(settings)
    options = {name: value for name, value in build.recipe.options.items() if name != MARK}
    replace(build, recipe=replace(build.recipe, options=options), outdated=MARK in build.recipe.options).save(settings)
    if mesh.get(_TIE) is not None:
        mesh.driver_remove(f'["{_TIE}"]')
        del mesh[_TIE]
        if (motion := mesh.animation_data) and not (motion.action or motion.drivers or motion.nla_tracks):
            mesh.animation_data_clear()
    if settings.rest_digest:
        replace(Build.load(settings), modelled=True).save(settings)  # Format 2 did not say.
        _upgrade_cage(mesh)
    if (settings.following and not player.has_stencils(mesh)) or edits.current_change(mesh).moved is not None:
        with suppress(ValueError):  # which gives stencils, and exact normals after an applied transform
            following.refresh(mesh)


def _numbered(settings: Settings, rest: Surface) -> ControlNet:
    """The net whose vertices the old numbers count. In format 1 even thin patches welded at the whole distance."""
    distance, joins = settings.cage_merge_distance, None
    if settings.cage_is_uniform:
        everywhere = np.full(4 * len(rest), topology_of(rest, distance).distance)
        joins = find_joins(rest, np.ones(len(rest), bool), everywhere)
    return welded(rest, distance, joins)


def _upgrade_cage(mesh: bpy.types.Mesh) -> None:
    settings = settings_of(mesh)
    rest, obj = storage.load(settings, "rest"), cage.cage_of(mesh)
    old, settings.following = _numbered(settings, rest), Following.NODES.value
    if bake := Bake.load(settings):
        bake._replace(offsets=np.array([old.spread(offsets) for offsets in bake.offsets])).save(settings)
    parent = patch_mesh_of(obj.parent) if obj else None
    if not settings.follower and parent and parent != mesh and settings_of(parent).cage == obj:
        cage.release(mesh, delete=False)  # In format 1 a cage belonged to its parent.
    elif obj and not obj.library:
        net = readable(replace(old, ids=old.ids + following.first_id(mesh)))
        _label(mesh, obj, old, net)
        stencils = player.read_stencils(mesh, old.width) if player.has_stencils(mesh) else None
        binding = following.bind(mesh, obj, rest, keys_of(net), ExactNet.of(net, rest))
        if stencils:  # converted, since a mesh that was edited by hand cannot be rebuilt
            points = np.flatnonzero(~old.derived)[find_rows(old.indices[~old.derived], np.arange(len(old.points)))]
            player.write_stencils(mesh, Stencils(points.take(stencils.points, mode="clip"), stencils.weights), binding)
        elif checksum(positions := attributes.read(mesh, "position")) == Build.load(settings).checksums["position"]:
            assert positions is not None
            player.note_built(mesh, positions)


def _label(mesh: bpy.types.Mesh, obj: bpy.types.Object, old: ControlNet, net: ControlNet) -> None:
    """Vertices that were added stay, loose. Those that were deleted come back, where the surface has them."""
    with faces.own_mesh(obj) as data:
        numbers = attributes.read(data, cage.OLD_NUMBER)
        numbers = np.arange(len(data.vertices)) if numbers is None else numbers - 1
    vertices: Array = np.full(len(net.points), -1)
    vertices[net.indices[~old.derived]] = find_rows(numbers, old.indices[~old.derived])
    points = np.zeros((len(net.points), 3))
    points[net.indices[~net.derived]] = cartesian(flat_points(storage.load(settings_of(mesh))))[~net.derived]
    added = np.setdiff1d(np.arange(len(numbers)), vertices)
    placed = replace(net, points=np.pad(points, [(0, len(added)), (0, 0)]))
    faces.regrow(obj, placed.transformed(np.linalg.pinv(cage.matrix_of(mesh, None))), np.append(vertices, added))
    with faces.editing(faces.data_of(obj)) as bm:
        if layer := bm.verts.layers.int.get(cage.OLD_NUMBER):
            bm.verts.layers.int.remove(layer)
    wires = [it for it in obj.modifiers if isinstance(it, bpy.types.NodesModifier) and player.is_own(it)]
    for modifier in wires:
        modifier.node_group = nodes.faceless()
    if not wires:
        player.hide_faces(obj)
