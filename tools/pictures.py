"""Make the manual's pictures with the add-on itself: `python run.py pictures`."""

from __future__ import annotations

import importlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PIL import Image

from . import teaching_pictures, tutorial_pictures, walkthrough_pictures
from .environments import ROOT, prepare_executable
from .install import install_addon, scratch_profile
from .window import run_window_session

_FOLDER = ROOT / "docs/pictures"
#: Public files, which are not part of the project, and the side to see each from
_MODELS = {
    "rib/NCCA__gumbo.rib": (-0.7, -1, 0.35),
    "rib/NCCA__vase.rib": (0.6, -1, 0.5),
    "bv/pixelperfect3__dtorus.bv": (0.3, -1, 0.9),
}
scratch_profile()
bpy: Any = importlib.import_module("bpy")
studio = importlib.import_module(f"{install_addon().__name__}.blender.conversions.studio")


def _shot(
    dress: Callable[[Any], object], size: tuple[int, int], model: Path | None = None, **staging: Any
) -> Image.Image:
    bpy.ops.wm.read_homefile(use_empty=True)
    if model:
        bpy.ops.import_mesh.bezier_patches(filepath=str(model), resolution=12)
    else:
        bpy.ops.mesh.bezier_teaset_add(resolution=32)
    return _staged(dress, size, **staging)


def _staged(dress: Callable[[Any], object], size: tuple[int, int], **staging: Any) -> Image.Image:
    studio.stage(bpy.context.scene, [bpy.context.active_object], size=size, **staging)
    dress(bpy.context.active_object)
    with tempfile.TemporaryDirectory() as folder:
        studio.render_to(bpy.context.scene, f"{folder}/shot.png")
        return Image.open(f"{folder}/shot.png").convert("RGB")


def _with(**settings: Any) -> Callable[[Any], None]:
    def dress(teapot: Any) -> None:
        for name, value in settings.items():
            setattr(teapot.data.bezier_patches, name, value)

    return dress


def _wired(**settings: Any) -> Callable[[Any], None]:
    def dress(teapot: Any) -> None:
        _with(**settings)(teapot)
        teapot.data.materials.append(walkthrough_pictures.plain_material(bpy))
        wires = teapot.modifiers.new("Wires", "WIREFRAME")
        wires.thickness, wires.use_replace, wires.material_offset, wires.use_even_offset = 0.016, False, 1, False

    return dress


def _isocurves(teapot: Any) -> None:
    bpy.ops.object.bezier_patches_isocurves(bevel=0.012)
    teapot.hide_render = True


def _isophotes_and_seams(teapot: Any) -> None:
    _with(look="ISOPHOTES", bands=36, light=(1, -0.3, 0.3), resolution=64)(teapot)
    bpy.ops.object.bezier_patches_isocurves(lines_u=2, lines_v=2, bevel=0.007)
    bpy.context.active_object.data.materials.append(teapot.data.materials[0])


def _save(name: str, shots: list[Image.Image], columns: int) -> None:
    width, height = shots[0].size
    sheet = Image.new("RGB", (columns * width, -(-len(shots) // columns) * height))
    for k, shot in enumerate(shots):
        sheet.paste(shot, (k % columns * width, k // columns * height))
    sheet.save(_FOLDER / name, quality=82, optimize=True)


def modelled() -> None:
    models, shots = importlib.import_module("tests.blender.net.models"), []
    for look in ("NONE", "ISOPHOTES"):
        for name, view in (("vase", (1, -0.6, 0.35)), ("hull", (0.7, 1, 0.4)), ("bottle", (0.25, -1, 0.45))):
            bpy.ops.wm.read_homefile(use_empty=True)
            getattr(models, name)()
            shots.append(_staged(_with(look=look), (320, 260), view=view))
    _save("modelling.jpg", shots, 3)


def main() -> None:
    _FOLDER.mkdir(parents=True, exist_ok=True)
    small, large = (320, 200), (480, 300)
    dresses = _with(), _wired(mode="TOLERANCE", tolerance=0.02), _with(look="ISOPHOTES")
    _save("teapots.jpg", [_shot(dress, small) for dress in dresses], 3)
    looks = [*(_with(look=look) for look in ("PATCHES", "GAUSSIAN", "MEAN")), _isocurves]
    _save("looks.jpg", [_shot(dress, (400, 240)) for dress in looks], 2)
    _save("smoothness.jpg", [_shot(dress, large, view=(0, -1, 0.15)) for dress in (_isophotes_and_seams, looks[2])], 2)
    if corpus := os.environ.get("BEZIER_CORPUS"):
        files = Path(corpus).with_name("more-files")
        shots = [_shot(_with(look="PATCHES"), (320, 240), files / name, view=view) for name, view in _MODELS.items()]
        _save("models.jpg", shots, 3)
    modelled()
    teaching_pictures.main()
    tutorial_pictures.main()
    walkthrough_pictures.main()
    prepare_executable()
    with tempfile.TemporaryDirectory() as folder:
        run_window_session(Path(folder))
        _save("window.jpg", [Image.open(f"{folder}/dragged.png").convert("RGB").crop((310, 80, 1160, 790))], 1)


if __name__ == "__main__":
    main()
