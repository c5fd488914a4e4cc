"""The manual's picture of the net model and the construction. It needs the add-on to be on."""

from __future__ import annotations

import importlib
import tempfile
from typing import Any

from PIL import Image

from .environments import ROOT

_WIDTH, _HEIGHT = 480, 300


def _net_model(bpy: Any) -> None:
    bpy.ops.mesh.bezier_teaset_add(resolution=24)
    bpy.ops.object.bezier_patches_net_model()


def _construction(bpy: Any) -> None:
    bpy.ops.mesh.bezier_patch_add(resolution=24)
    patch = bpy.context.active_object
    bpy.ops.object.bezier_patches_cage(edit=False)
    net = patch.data.bezier_patches.cage
    reach = max(vertex.co.x for vertex in net.data.vertices)
    for vertex in net.data.vertices:
        vertex.co.z = reach - 0.45 * vertex.co.xy.length_squared / reach
    bpy.context.view_layer.update()
    bpy.ops.object.bezier_patches_construction(u=0.55, v=0.4, size=0.026 * reach)


def main() -> None:
    bpy: Any = importlib.import_module("bpy")
    package = bpy.types.VIEW3D_PT_bezier_patches.__module__.partition(".blender.")[0]
    studio = importlib.import_module(f"{package}.blender.conversions.studio")
    sheet = Image.new("RGB", (2 * _WIDTH, _HEIGHT))
    for k, (make, view) in enumerate(((_net_model, (0.25, -1, 0.45)), (_construction, (0.5, -1, 0.6)))):
        bpy.ops.wm.read_homefile(use_empty=True)
        make(bpy)
        scene, aid = bpy.context.scene, bpy.context.active_object
        studio.stage(scene, [aid.parent], view, (_WIDTH, _HEIGHT))
        # The camera is set for the surface, beyond which the net stands out.
        scene.camera.data.lens *= 0.8
        scene.camera.data.shift_y = 0.05 * k
        aid.parent.data.materials[0].node_tree.nodes["Principled BSDF"].inputs[0].default_value = 0.55, 0.52, 0.46, 1
        with tempfile.TemporaryDirectory() as folder:
            studio.render_to(scene, f"{folder}/shot.png")
            sheet.paste(Image.open(f"{folder}/shot.png").convert("RGB"), (k * _WIDTH, 0))
    sheet.save(ROOT / "docs/pictures/teaching.jpg", quality=82, optimize=True)
