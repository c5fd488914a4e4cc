"""Import the teapot through the installed add-on, and leave out/teapot.blend and out/teapot.png."""

from __future__ import annotations

import importlib
from typing import Any

from bezier_patches.cli.silence import silenced

from .environments import ROOT
from .install import install_addon, scratch_profile


def main() -> None:
    print("Rendering the teapot...")
    with silenced():
        _make()
    print("Wrote out/teapot.blend and out/teapot.png")


def _make() -> None:
    scratch_profile()
    bpy: Any = importlib.import_module("bpy")
    studio = importlib.import_module(f"{install_addon().__name__}.blender.conversions.studio")
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_mesh.bezier_patches(filepath=str(ROOT / "data/teapot.bpt"))
    studio.stage(bpy.context.scene, [bpy.context.active_object])
    out = ROOT / "out"
    out.mkdir(exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(out / "teapot.blend"))
    studio.render_to(bpy.context.scene, str(out / "teapot.png"))


if __name__ == "__main__":
    main()
