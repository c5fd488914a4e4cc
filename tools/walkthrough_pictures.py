"""The walkthroughs' pictures, each of the scene that its script leaves. They need the add-on to be on."""

from __future__ import annotations

import contextlib
import importlib
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from .environments import ROOT

_WIDTH, _HEIGHT = 400, 260
#: The objects to frame, and the direction to see them from
_Shots = Iterator[tuple[list[Any], Sequence[float]]]
_FRONT = (0.25, -1, 0.45)


def plain_material(bpy: Any, colour: Sequence[float] = (0.01, 0.01, 0.01, 1)) -> Any:
    material = bpy.data.materials.new("Plain")
    material.use_nodes = True
    material.node_tree.nodes["Principled BSDF"].inputs[0].default_value = colour
    return material


def _show_edges(bpy: Any, obj: Any, thickness: float) -> None:
    """With a second object, so that the first keeps its shading."""
    wires = obj.copy()
    bpy.context.collection.objects.link(wires)
    modifier = wires.modifiers.new("Wires", "WIREFRAME")
    modifier.thickness, modifier.use_even_offset = thickness, False
    if not wires.material_slots:
        obj.data.materials.append(plain_material(bpy, (0.72, 0.42, 0.22, 1)))
    wires.material_slots[0].link = "OBJECT"
    wires.material_slots[0].material = plain_material(bpy)


def _import(bpy: Any) -> _Shots:
    teapot = bpy.context.object
    settings = teapot.data.bezier_patches
    _show_edges(bpy, teapot, 0.018)
    for settings.mode, settings.triangles in ("RESOLUTION", False), ("TOLERANCE", True):
        yield [teapot], _FRONT


def _texture(bpy: Any) -> _Shots:
    teapot = bpy.context.object
    for teapot.data.bezier_patches.resolution in 16, 3:
        yield [teapot], _FRONT


def _animate(bpy: Any) -> _Shots:
    teapot = bpy.context.object
    bpy.ops.object.bezier_patches_bake_remove()
    bpy.ops.object.bezier_patches_net_model()
    for frame in 1, 20:
        bpy.context.scene.frame_set(frame)
        yield [teapot, teapot.data.bezier_patches.cage], (0.1, -1, 0.25)


def _model(bpy: Any) -> _Shots:
    for curve in bpy.data.curves:
        curve.bevel_depth = 0.025
        curve.materials.append(plain_material(bpy))
    surfaces = [obj for obj in bpy.data.objects if obj.type == "MESH" and obj.data.bezier_patches.patch_count]
    surfaces.sort(key=lambda obj: obj.dimensions.y)
    for surface, view in zip(surfaces, ((0.7, -1, 0.4), (1, 0.7, 0.55)), strict=True):
        own = {surface, *(made_from.object for made_from in surface.data.bezier_patches.inputs)}
        for obj in bpy.data.objects:
            obj.hide_render = obj not in own
        yield [surface], view


def _subdivision(bpy: Any) -> _Shots:
    cube, surface = bpy.data.objects["Cube"], bpy.context.object
    cube.modifiers.remove(cube.modifiers[-1])
    cube.data = bpy.data.meshes.new_from_object(cube.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    cube.modifiers.clear()
    cube.data.materials.clear()
    surface.hide_render = True
    yield [cube], (0.55, -1, 0.45)
    cube.hide_render, surface.hide_render = True, False
    surface.data.bezier_patches.look = "PATCHES"
    yield [surface], (0.55, -1, 0.45)


def _cad(bpy: Any) -> _Shots:
    parts = [bpy.data.objects["Pulley"], bpy.data.objects["Shaft"]]
    for part in parts:
        _show_edges(bpy, part, 0.0002)
    for factor in 5, 1 / 5:
        parts[0].data.bezier_patches.tolerance *= factor
        yield parts, (0.75, -1, 0.35)


_SCENES = {
    "Import and choose a resolution": _import,
    "Texture": _texture,
    "Animate and export": _animate,
    "Model a vase and a hull": _model,
    "From a subdivision model to STEP": _subdivision,
    "Open a CAD file": _cad,
}


def main() -> None:
    bpy: Any = importlib.import_module("bpy")
    manual = importlib.import_module("tests.manual")
    package = bpy.types.VIEW3D_PT_bezier_patches.__module__.partition(".blender.")[0]
    studio = importlib.import_module(f"{package}.blender.conversions.studio")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("data").symlink_to(ROOT / "data")
        manual.write_drive(Path(folder))
        for heading, shots in _SCENES.items():
            bpy.ops.wm.read_homefile(use_empty=True)
            exec(compile(manual.walkthrough(heading), heading, "exec"), {})
            sheet = Image.new("RGB", (2 * _WIDTH, _HEIGHT))
            for k, (framed, view) in enumerate(shots(bpy)):
                bpy.data.batch_remove([*bpy.data.lights, *bpy.data.cameras])
                studio.stage(bpy.context.scene, framed, view, (_WIDTH, _HEIGHT))
                studio.render_to(bpy.context.scene, f"{folder}/shot.png")
                sheet.paste(Image.open("shot.png").convert("RGB"), (k * _WIDTH, 0))
            sheet.save(
                ROOT / f"docs/pictures/walkthrough{shots.__name__.replace('_', '-')}.jpg", quality=82, optimize=True
            )
