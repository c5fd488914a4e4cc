"""The command line's outputs that go through Blender: a .blend, glTF or a picture."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from ..core.geometry import Surface
from ..core.meshing import Progress
from ..formats import CAD_FORMATS, replacing
from ..formats.text import stem_of
from . import compat, registration
from .conversions import from_file, studio
from .objects import plain_text, select_only
from .stored import Origin, Settings


def convert(
    surface: Surface,
    source: str,
    target: str,
    settings: Mapping[str, Any],
    trim: bool = True,
    progress: Progress | None = None,
) -> None:
    """Write `target` in the format of its extension. This empties the Blender that it runs in.

    The tolerance among the `settings` is in the file's unit.
    """
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if not hasattr(bpy.types.Mesh, "bezier_patches"):
        registration.register()
    scene = bpy.context.scene
    assert scene is not None
    scale = from_file.true_scale(surface, scene)

    def configure(stored: Settings) -> None:
        for name, value in settings.items():
            setattr(stored, name, value * scale if name == "tolerance" else value)

    split = "PART" if surface.format in CAD_FORMATS else "NONE"
    origin = Origin(surface.format, surface.point_order, trim, split=split)
    path = plain_text(os.path.abspath(source)) if surface.format else ""  # Reload cannot read a file of polygons.
    request = from_file.Import(surface, plain_text(stem_of(source)), path, origin, configure, np.eye(4))
    made = request.make_objects(bpy.context, progress)
    extension = os.path.splitext(target)[1].lower()
    # The renderer would add the location to the vertices, in float32.
    middle = made[0].location.copy() * (extension == ".png")
    for obj in made:
        scene.collection.objects.link(obj)
        obj.location -= middle
    select_only(bpy.context, made)
    scene.view_layers[0].update()
    if extension in (".blend", ".png"):
        studio.stage(scene, made)
    with replacing(target) as draft:
        if extension == ".blend":
            draft.unlink()  # or Blender would keep the empty draft as a backup
            bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True)
        elif extension == ".png":
            studio.render_to(scene, str(draft))
        else:
            compat.export_glb(str(draft))
