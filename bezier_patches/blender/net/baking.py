"""A net's animation as shape keys of its surface, which glTF and FBX can carry.

The mesh keeps the keys as offsets of its control points, so a new tessellation gets them exactly.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface, batches_of, with_bodies
from ...core.meshing import Mesh
from ...core.nets import Stencils, flat_points, with_points
from .. import compat
from ..building import MeshChange
from ..stored import TAKE_PATH, TAKE_PROPERTY, Bake, Stored, baked_names, settings_of
from ..user_attributes import KEY, Layer, read_keys, write_layer
from . import cage, faces
from .pose import Pose, note_faces, read_pose

#: The most positions in all of a bake's keys together: 2.4 GB of them
_MOST_POSITIONS = 200_000_000
#: What float32 may leave of an exact fit, as a share of the coordinates
_NOISE = 3e-6


class Motion(NamedTuple):
    """The control points at each frame are `base` + `values` @ `offsets`."""

    names: list[str]
    base: Array  # (N, 3)
    offsets: Array  # (K, N, 3)
    frames: Array  # (T,)
    values: Array  # (T, K)


def record_motion(scene: bpy.types.Scene, mesh: bpy.types.Mesh) -> tuple[Motion, Pose]:
    """Play the scene's range, and also give its first pose. The cage's own keys are used if they alone move it."""
    obj, stored = cage.cage_of(mesh), Stored(mesh)
    assert obj is not None and stored.binding is not None
    data, first = faces.data_of(obj), note_faces(obj, Pose(stored.lineage, stored.binding))[0]
    frames, now = np.arange(scene.frame_start, scene.frame_end + 1), (scene.frame_current, scene.frame_subframe)
    blocks = list(data.shape_keys.key_blocks[1:]) if data.shape_keys else []
    poses: list[Array] = []
    values = []
    try:
        for frame in frames.tolist():
            scene.frame_set(frame)
            found = read_pose(mesh, obj, bpy.context.evaluated_depsgraph_get(), first)
            first = first if poses else found
            if not np.array_equal(found.lineage.current, first.lineage.current):
                raise ValueError(f"the control net has other patches on frame {frame}, which shape keys cannot show")
            poses.append(found.binding.net.spread(found.binding.net.points))
            values.append([0 if block.mute else block.value for block in blocks])
        linear = cage.matrix_of(mesh, bpy.context.evaluated_depsgraph_get())[:3, :3]
    finally:
        scene.frame_set(now[0], subframe=now[1])
    if blocks and len(data.vertices) == len(first.binding.net.points):
        offsets = np.array([first.binding.net.spread(each) for each in _offsets_of(obj, data, blocks) @ linear.T])
        moved = np.array(poses) - np.tensordot(values, offsets, 1)
        if np.abs(moved - moved[0]).max() <= _NOISE * np.abs(poses).max():
            return Motion([f"Net {it.name}" for it in blocks], moved[0], offsets, frames, np.array(values)), first
    return _sampled(np.array(poses), frames), first


def _offsets_of(obj: bpy.types.Object, data: bpy.types.Mesh, blocks: list[bpy.types.ShapeKey]) -> Array:
    """(K, V, 3)"""
    shapes: dict[str, Array] = {key.name: key.values.astype(np.float64) for key in read_keys(data)}
    offsets = np.array([shapes[block.name] - shapes[(block.relative_key or block).name] for block in blocks])
    for offset, block in zip(offsets, blocks, strict=True):
        if group := obj.vertex_groups.get(block.vertex_group):
            offset *= [[sum(it.weight for it in v.groups if it.group == group.index)] for v in data.vertices]
    return offsets


def _sampled(poses: Array, frames: Array) -> Motion:
    """A key for each pose but the first. A pose that is held, or comes again, keeps its key."""
    seen: dict[bytes, int] = {}
    pose = np.array([seen.setdefault(each.tobytes(), k) for k, each in enumerate(poses)])
    keyed = np.unique(pose)[1:]
    if len(keyed) == 0:
        raise ValueError(f"the control net does not move from frame {frames[0]} to {frames[-1]}")
    names = [f"Net Frame {frame}" for frame in frames[keyed]]
    return Motion(names, poses[0], poses[keyed] - poses[0], frames, (pose[:, None] == keyed).astype(float))


def check_size(mesh: bpy.types.Mesh, keys: int) -> None:
    if keys * len(mesh.vertices) > _MOST_POSITIONS:
        raise ValueError(f"{keys:,} keys of {len(mesh.vertices):,} vertices are too many: lower the resolution")


def add_keys(obj: bpy.types.Object, mesh: bpy.types.Mesh, motion: Motion) -> None:
    """Animated, and as yet without their shapes."""
    own_basis = mesh.shape_keys is None
    if own_basis:
        obj.shape_key_add(name="Basis")
    names = []
    for name, values in zip(motion.names, motion.values.T, strict=True):
        block = obj.shape_key_add(name=name, from_mix=False)
        _animate(block, motion.frames, values)
        block.value = values[0]
        names.append(block.name)
    Bake(names, motion.offsets, own_basis).save(settings_of(mesh))
    _add_take(obj, motion.frames)


def _animate(block: bpy.types.ShapeKey, frames: Array, values: Array) -> None:
    block.slider_min, block.slider_max = min(values.min(), 0), max(values.max(), 1)
    steps = np.diff(values) != 0
    needed = np.append(steps, False) | np.insert(steps, 0, False)
    if needed.any():
        compat.set_keyframes(block, "value", np.column_stack([frames, values])[needed])


def animate_joined(obj: bpy.types.Object, mesh: bpy.types.Mesh, sources: Iterable[bpy.types.Mesh]) -> None:
    """Blender's Join brings the baked keys of other meshes, but not their keyframes."""
    frames: list[float] = []
    for source in sources:
        if source == mesh or not (source.shape_keys and mesh.shape_keys):
            continue
        animated = compat.keyframed_paths(mesh.shape_keys)
        for name in baked_names(settings_of(source)):
            theirs, own = source.shape_keys.key_blocks.get(name), mesh.shape_keys.key_blocks.get(name)
            points = compat.sampled_keyframes(theirs, "value") if theirs else None
            if own and points is not None and own.path_from_id("value") not in animated:
                _animate(own, *points.T)
                frames += points[[0, -1], 0].tolist()
    if frames:
        _add_take(obj, np.sort(frames))


def _add_take(obj: bpy.types.Object, frames: Array) -> None:
    """By default the FBX exporter samples shape keys only while it plays an object's action, over that one's frames.

    An action that the object already has is the user's, and may be shared, so it is left alone.
    """
    motion = obj.animation_data or obj.animation_data_create()
    assert motion is not None
    if motion.action is None and not motion.nla_tracks:
        motion.action = bpy.data.actions.new(f"Baked {obj.name}")
        obj[TAKE_PROPERTY] = float(frames[0])
        compat.set_keyframes(obj, TAKE_PATH, np.column_stack([frames, frames])[[0, -1]])


def _remove_take(obj: bpy.types.Object) -> None:
    """Keyframes that the user has since put into its action stay."""
    if obj.get(TAKE_PROPERTY) is None:
        return
    motion = obj.animation_data
    if motion and (action := motion.action) and compat.keyframed_paths(obj) == {TAKE_PATH}:
        if not motion.use_tweak_mode:
            motion.action = None
        if not (motion.drivers or motion.nla_tracks):
            obj.animation_data_clear()
        if not action.users:
            bpy.data.actions.remove(action)
    else:
        compat.remove_keyframes(obj, TAKE_PATH)
    del obj[TAKE_PROPERTY]


def fbx_advice(scene: bpy.types.Scene, obj: bpy.types.Object) -> str | None:
    """The export options to change, if the defaults may not give the whole bake as the file's first take."""
    motions = [(it, it.animation_data) for it in scene.objects if it.animation_data]
    rivals = any(m.nla_tracks or (m.action and compat.keyframed_paths(it) != {TAKE_PATH}) for it, m in motions)
    options = ["NLA Strips", "All Actions"] if rivals else []
    if any(it.type != "ARMATURE" and it.show_viewport for it in obj.modifiers):
        options.append("Apply Modifiers")
    if not options:
        return None
    listed = f"{', '.join(options[:-1])} and {options[-1]}" if options[1:] else options[0]
    return f"To export all of it to FBX as one take, turn off {listed}"


def write_keys(mesh: bpy.types.Mesh, surface: Surface, arrays: Mesh) -> None:
    bake = Bake.load(settings_of(mesh))
    if bake and mesh.shape_keys and len(arrays.vertices):
        stencils = Stencils.of_mesh(surface, arrays)
        for name, offsets in zip(bake.names, bake.offsets, strict=True):
            if name in mesh.shape_keys.key_blocks:
                write_layer(mesh, Layer(name, KEY, "POINT", arrays.vertices + stencils.blend(offsets)))


def posed(mesh: bpy.types.Mesh, surface: Surface, change: MeshChange) -> Surface:
    """The surface with its baked keys at their present values."""
    bake, values = Bake.load(settings_of(mesh)), flat_points(surface)
    linear = np.eye(3) if change.moved is None else change.moved[:3, :3]
    for name, offsets in zip(bake.names, bake.offsets, strict=True) if bake else ():
        if mesh.shape_keys and (block := mesh.shape_keys.key_blocks.get(name)) and block.value and not block.mute:
            values[:, :3] += block.value * values[:, 3:] * (offsets @ linear.T)
    return with_bodies(with_points(batches_of(surface).shapes, values), surface.bodies)


def remove_keys(obj: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    bake = Bake.load(settings_of(mesh))
    if bake and mesh.shape_keys:
        for name in bake.names:
            if block := mesh.shape_keys.key_blocks.get(name):
                compat.remove_keyframes(block, "value")
                obj.shape_key_remove(block)
        if bake.own_basis and mesh.shape_keys and len(mesh.shape_keys.key_blocks) == 1:
            obj.shape_key_clear()
    _remove_take(obj)
    settings_of(mesh).bake = ""
