"""Give a cage its whole patches back, with its vertices where they are now."""

from __future__ import annotations

import bpy
import numpy as np

from ...core import Array
from ...core.nets import BrokenNet
from ...core.structure import find_rows
from ..stored import Binding
from . import faces, player, pose


def restore(mesh: bpy.types.Mesh, cage: bpy.types.Object, binding: Binding) -> list[str]:
    """Returns the names of the modifiers that it switched off. Raises ValueError if nothing is wrong."""
    try:
        faces.own_net(cage)
        mended = False
    except BrokenNet:
        net, used = binding.whole.compacted()
        faces.regrow(cage, net, _survivors(cage, binding)[used])
        mended = True
    if not any(map(player.is_own, cage.modifiers)):
        player.hide_faces(cage)
    switched = []
    with player.evaluating(mesh):
        while not _is_whole(mesh, cage) and (suspects := pose.suspects(cage)):
            suspects[-1].show_viewport = suspects[-1].show_render = False
            switched.append(suspects[-1].name)
    if not (mended or switched):
        raise ValueError("the control net is whole, so there is nothing to restore")
    return switched


def _is_whole(mesh: bpy.types.Mesh, cage: bpy.types.Object) -> bool:
    try:
        pose.evaluate(mesh, cage, bpy.context.evaluated_depsgraph_get())
    except ValueError:
        return False
    return True


def _survivors(cage: bpy.types.Object, binding: Binding) -> Array:
    """The index that each vertex of the last whole net has now, or -1. Of several, it is the one that moved least."""
    with faces.own_mesh(cage) as data:
        points, numbers = faces.read_faces(data)[0], faces.read_numbers(data)
    was = find_rows(binding.numbers, numbers)
    order = np.argsort(np.linalg.norm(points - binding.whole.points[was], axis=1), kind="stable")
    return np.append(order, -1)[find_rows(was[order], np.arange(len(binding.numbers)))]
