"""Keep Smooth: just before Blender evaluates an edited cage, carry the neighbours of its moved points along.

Each step of a drag is worked out from where the drag began, so a cancelled one leaves every point exactly as it was.
This is for Edit Mode only. Elsewhere, writing to the mesh would leave a script's references to its vertices dangling.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ....core import Array, Recent
from ....core.nets import BrokenNet, ControlNet
from ....core.smoothing import Carrier, Survey
from ... import compat
from ...stored import MEMORY, Slot, checksum, guards, settings_of
from .. import dragging, faces
from . import smoothing


@dataclass
class _Edit:
    """One cage's drag, or a script's move. The arrays are (V, 3)."""

    #: None while the faces are not whole patches
    net: ControlNet | None
    shape_key: int
    #: The last operator that had finished
    operator: int
    start: Array
    #: Where the user has put the points, and where they were left after carrying
    put: Array
    left: Array
    carrier: Carrier | None = None


#: By the meshes' names
_EDITS: Slot[dict[str, _Edit]] = Slot(dict)
#: Blender records an operator's undo step before the points are carried. These are the vertices that were carried then
#: and their places, by the mesh's name and the checksum of the points that the step holds.
_LATE: Slot[Recent[tuple[str, int], tuple[Array, Array]]] = Slot(lambda: Recent(count=256))


def _kept_cage(mesh: bpy.types.Mesh) -> bpy.types.Object | None:
    return dragging.edited_cage(mesh) if settings_of(mesh).keep_smooth and not guards.lock_on(mesh) else None


def _net_of(obj: bpy.types.Object) -> ControlNet | None:
    try:
        return faces.own_net(obj)
    except BrokenNet:
        return None


def start_again(mesh: bpy.types.Mesh) -> None:
    """Take the cage as it is now for what later moves start from."""
    MEMORY[_EDITS].pop(mesh.name_full, None)
    if obj := _kept_cage(mesh):
        points, key = smoothing.read_points(obj), obj.active_shape_key_index or 0
        MEMORY[_EDITS][mesh.name_full] = _Edit(_net_of(obj), key, compat.last_operator(), points, points, points)


def after_undo(mesh: bpy.types.Mesh) -> None:
    if (obj := _kept_cage(mesh)) and (key := (mesh.name_full, checksum(smoothing.read_points(obj)))) in MEMORY[_LATE]:
        smoothing.write_points(obj, *MEMORY[_LATE].get(key, lambda: (np.zeros(0, int), np.zeros((0, 3)))))
    start_again(mesh)


def step(mesh: bpy.types.Mesh) -> None:
    obj, edit = _kept_cage(mesh), MEMORY[_EDITS].get(mesh.name_full)
    if obj is None or edit is None or edit.net is None or edit.shape_key != obj.active_shape_key_index:
        return start_again(mesh)
    points, operator = smoothing.read_points(obj), compat.last_operator()
    if points.shape != edit.left.shape or not np.isfinite(points).all():
        return start_again(mesh)
    goes_on = operator == edit.operator and compat.may_be_dragging()
    changed = (points != edit.left).any(axis=1, keepdims=True)
    if not changed.any():
        return None if goes_on and edit.carrier else start_again(mesh)
    # Proportional editing sets every point on each step, also those that were carried. Other drags leave them.
    edit.put = np.where(changed, points, edit.put)
    if (carried := _carried(obj, edit)) is None:
        return start_again(mesh)
    others = np.flatnonzero((carried != points).any(axis=1))
    smoothing.write_points(obj, others, carried[others])
    # The redo panel's move cannot be told from the first step of a drag.
    if len(others) and (edit.left is edit.start or not goes_on):
        MEMORY[_LATE].get((mesh.name_full, checksum(points)), lambda: (others, carried[others]))
    edit.left, edit.operator = carried, operator
    if not goes_on:
        edit.start = edit.put = carried
    return None


def _carried(obj: bpy.types.Object, edit: _Edit) -> Array | None:
    """Where all the points go, or None if the cage has other faces now."""
    moves = edit.put.astype(float) - edit.start
    moved = np.abs(moves).max(axis=1) > 0
    if not moved.any():
        edit.carrier = None
        return edit.start
    # Those that proportional editing moves beside the selection give way.
    held = moved & smoothing.read_selection(obj)
    held = held if held.any() else moved
    if edit.carrier is None or not np.array_equal(held, edit.carrier.held) or (moved > edit.carrier.moved).any():
        net = _net_of(obj)
        if net is None or edit.net is None or not np.array_equal(net.indices, edit.net.indices):
            return None
        survey = Survey.of(replace(net, points=edit.start.astype(float)), smoothing.mirror_of(obj))
        edit.carrier = Carrier(survey, moved, held)
    return np.where(held[:, None], edit.put, (edit.start + edit.carrier.carry(moves)).astype(np.float32))
