"""A camera and lights that frame objects, for a picture with no set-up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ...core import Array
from .. import attributes, compat

#: Toward each sun from the object, and its strength
_SUNS = (((-0.5, -0.7, 0.9), 3.2), ((0.9, -0.4, 0.2), 0.8), ((0.2, 1.0, 0.6), 1.6))
_MARGIN = 1.08


def stage(
    scene: bpy.types.Scene,
    objects: Sequence[bpy.types.Object],
    view: Sequence[float] = (0.25, -1.0, 0.45),
    size: Sequence[int] = (960, 640),
) -> None:
    """Set the scene up to render mesh objects from the direction `view`."""
    render = scene.render
    assert scene.view_settings is not None
    # The stubs lack the choices that Blender adds at run time.
    render.engine, render.resolution_percentage = "CYCLES", 100  # type: ignore[assignment]
    render.resolution_x, render.resolution_y = size
    _sample_cleanly(scene.cycles)
    scene.view_settings.view_transform = "Standard"  # type: ignore[assignment]
    scene.world = bpy.data.worlds.new("Studio")
    _set_input(compat.node_tree(scene.world), "BACKGROUND", 0, (0.09, 0.1, 0.12, 1))
    for direction, strength in _SUNS:
        sun = bpy.data.lights.new("Sun", "SUN")
        assert isinstance(sun, bpy.types.SunLight)
        sun.energy, sun.angle = strength, 0.3
        _aimed(scene, sun, direction)
    if bare := [obj.data for obj in objects if isinstance(obj.data, bpy.types.Mesh) and not any(obj.data.materials)]:
        glaze = bpy.data.materials.new("Glaze")
        for name, value in (("Base Color", (0.72, 0.42, 0.22, 1)), ("Roughness", 0.25)):
            _set_input(compat.node_tree(glaze), "BSDF_PRINCIPLED", name, value)
        for mesh in bare:
            mesh.materials.clear()  # It may have empty slots, such as the FBX exporter leaves.
            mesh.materials.append(glaze)
    points = np.concatenate([_world_points(obj) for obj in objects])
    scene.camera = _aimed(scene, bpy.data.cameras.new("Camera"), _facing(points, np.array(view)).tolist())
    _frame(scene.camera, points, size[1] / size[0])


def render_to(scene: bpy.types.Scene, path: str) -> None:
    bpy.ops.render.render()
    # Not through the scene's output path, in which Blender would read # and braces as placeholders.
    bpy.data.images["Render Result"].save_render(path, scene=scene)


def _world_points(obj: bpy.types.Object) -> Array:
    assert isinstance(obj.data, bpy.types.Mesh)
    matrix = np.array(obj.matrix_world)
    return attributes.read_rows(obj.data, "position") @ matrix[:3, :3].T + matrix[:3, 3]


def _sample_cleanly(cycles: Any) -> None:
    """Debian builds Blender with no denoiser, and there only more samples take the grain away."""
    # Cycles lists only the denoisers that this build and this processor can run.
    try:
        cycles.denoiser = "OPENIMAGEDENOISE"
    except TypeError:
        cycles.use_denoising, cycles.samples = False, 128
    else:
        cycles.use_denoising, cycles.samples, cycles.denoising_prefilter = True, 16, "FAST"
    cycles.max_bounces, cycles.caustics_reflective, cycles.sample_clamp_indirect = 3, False, 1.5


def _set_input(tree: bpy.types.NodeTree, kind: str, socket: int | str, value: float | Sequence[float]) -> None:
    node = next(node for node in tree.nodes if node.type == kind)
    node.inputs[socket].default_value = value  # type: ignore[attr-defined]


def _aimed(
    scene: bpy.types.Scene, data: bpy.types.Light | bpy.types.Camera, direction: Sequence[float]
) -> bpy.types.Object:
    obj = bpy.data.objects.new(data.name, data)
    obj.rotation_euler = Vector(direction).to_track_quat("Z", "Y").to_euler()
    scene.collection.objects.link(obj)
    return obj


def _facing(points: Array, view: Array) -> Array:
    """The view, turned if it would see a flat model edge on."""
    spread, axes = np.linalg.eigh(np.cov(points.T))
    along = float(axes[:, 0] @ view / np.linalg.norm(view))
    edge_on = spread[0] < 0.02 * spread[1] and abs(along) < 0.5
    return view + np.copysign(0.8, along) * axes[:, 0] if edge_on else view


def _frame(camera: bpy.types.Object, points: Array, aspect: float) -> None:
    """Move the camera as near as keeps every point in the picture."""
    assert isinstance(camera.data, bpy.types.Camera)
    axes = np.array(camera.rotation_euler.to_matrix())
    local = points @ axes
    slopes = np.array([1, aspect]) * camera.data.sensor_width / 2 / camera.data.lens / _MARGIN
    high, low = (local[:, :2] + slopes * local[:, 2:]).max(axis=0), (local[:, :2] - slopes * local[:, 2:]).min(axis=0)
    depth = ((high - low) / 2 / slopes).max()
    camera.location = axes @ np.append((high + low) / 2, depth)
    camera.data.clip_start, camera.data.clip_end = (depth - local[:, 2].max()) / 10, (depth - local[:, 2].min()) * 10
