"""The differences between the versions of Blender that the add-on runs in, but for those in `attributes`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy_extras import anim_utils

from ..core import Array

_VERSION = tuple(bpy.app.version)
CAN_PIN_MODIFIERS = _VERSION >= (4, 2)
#: Nodes are told the rotation and scale of a mirrored object rightly.
NODES_KNOW_MIRRORS = _VERSION >= (4, 0)
NODES_HAVE_MATRICES = _VERSION >= (4, 2)
TELLS_OF_PLAYBACK = _VERSION >= (4, 2)
HAS_FILE_HANDLERS = _VERSION >= (4, 1)
HAS_LAYOUT_PANELS = _VERSION >= (4, 1)
#: The options of a property whose path may start with //
RELATIVE_PATH: set[Any] = {"PATH_SUPPORTS_BLEND_RELATIVE"} if _VERSION >= (4, 5) else set()


def node_tree(owner: bpy.types.Material | bpy.types.World) -> bpy.types.NodeTree:
    """A new material's or world's nodes, which had to be switched on before 5.0."""
    if _VERSION < (5, 0):
        owner.use_nodes = True
    assert owner.node_tree is not None
    return owner.node_tree


def is_playing() -> bool:
    """Whether a window plays the animation, and Blender will say when that stops. It does not after scrubbing."""
    screens = (window.screen for manager in bpy.data.window_managers for window in manager.windows)
    return TELLS_OF_PLAYBACK and any(it and it.is_animation_playing and not it.is_scrubbing for it in screens)


def last_operator() -> int:
    """A number that changes whenever an operator finishes in a window."""
    finished = [manager.operators[-1] for manager in bpy.data.window_managers if manager.operators]
    return finished[0].as_pointer() if finished else 0


def may_be_dragging() -> bool:
    """Whether a window runs a modal operator. Before 4.2 it does not say, so any window may."""
    windows = () if bpy.app.background else (it for manager in bpy.data.window_managers for it in manager.windows)
    return any(_VERSION < (4, 2) or window.modal_operators for window in windows)


def add_sockets(tree: Any, inputs: Iterable[tuple[str, str]], outputs: Iterable[tuple[str, str]]) -> None:
    """Give a node group its sockets, each a name and a type."""
    for side, sockets in (("INPUT", inputs), ("OUTPUT", outputs)):
        for name, kind in sockets:
            if _VERSION >= (4, 0):
                tree.interface.new_socket(name, in_out=side, socket_type=f"NodeSocket{kind}")
            else:
                getattr(tree, f"{side.lower()}s").new(f"NodeSocket{kind}", name)


def vertex_creases(bm: bmesh.types.BMesh) -> bmesh.types.BMLayerItem[float]:
    """The layer, which is made if the mesh has none. That invalidates references to the vertices."""
    layers: Any = bm.verts.layers
    if _VERSION < (4, 0):
        return layers.crease.verify()
    return bm.verts.layers.float.get("crease_vert") or bm.verts.layers.float.new("crease_vert")


def move_to_top(obj: bpy.types.Object, modifier: bpy.types.Modifier) -> None:
    if (place := obj.modifiers.find(modifier.name)) == 0:
        return
    if _VERSION >= (3, 5):
        obj.modifiers.move(place, 0)
        return
    with bpy.context.temp_override(object=obj):
        bpy.ops.object.modifier_move_to_index(modifier=modifier.name, index=0)


def _curves_of(owner: bpy.types.bpy_struct) -> Any:
    """The F-curves that animate a struct's datablock, which from 4.4 are in a slot of its action."""
    motion = getattr(owner.id_data, "animation_data", None)
    if motion is None or motion.action is None:
        return None
    if _VERSION < (4, 4):
        return motion.action.fcurves
    bag = anim_utils.action_get_channelbag_for_slot(motion.action, motion.action_slot)  # type: ignore[func-returns-value]
    return bag and bag.fcurves


def set_keyframes(owner: bpy.types.bpy_struct, name: str, points: Array) -> None:
    """Animate a property that is not yet, in straight lines through the (frame, value) `points`."""
    owner.keyframe_insert(name, frame=points[0, 0])
    curve = _curves_of(owner).find(owner.path_from_id(name))
    curve.keyframe_points.add(len(points) - 1)
    curve.keyframe_points.foreach_set("co", points.reshape(-1).tolist())
    for point in curve.keyframe_points:
        point.interpolation = "LINEAR"
    curve.update()


def sampled_keyframes(owner: bpy.types.bpy_struct, name: str) -> Array | None:
    """The (frame, value) points of a property's animation at each whole frame, if it has any."""
    if not (curves := _curves_of(owner)) or not (curve := curves.find(owner.path_from_id(name))):
        return None
    first, last = curve.range()
    return np.array([(frame, curve.evaluate(frame)) for frame in range(round(first), round(last) + 1)])


def remove_keyframes(owner: bpy.types.bpy_struct, name: str) -> None:
    if (curves := _curves_of(owner)) and (curve := curves.find(owner.path_from_id(name))):
        curves.remove(curve)


def keyframed_paths(owner: bpy.types.ID) -> set[str]:
    return {curve.data_path for curve in _curves_of(owner) or ()}


def section(layout: bpy.types.UILayout, name: str, title: str, *, closed: bool) -> bpy.types.UILayout | None:
    """A part of an operator's options that folds where Blender can do that; None while it is folded."""
    if not HAS_LAYOUT_PANELS:
        body = layout.box()
        body.label(text=title)
        return body
    header, body = layout.panel(f"bezier_patches_{name}", default_closed=closed)
    header.label(text=title)
    return body


def export_glb(path: str) -> None:
    """The whole scene, with Blender's own exporter."""
    if _VERSION < (3, 5) and "bool" not in vars(np):
        # That exporter uses an alias which NumPy 1.24 dropped and 2.0 brought back.
        vars(np)["bool"] = np.bool_
    bpy.ops.export_scene.gltf(filepath=path, export_format="GLB")
