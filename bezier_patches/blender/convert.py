"""The command line's outputs that go through Blender: a .blend, glTF or a picture."""

from __future__ import annotations

import os
from collections.abc import Mapping

import bpy
import numpy as np

from ..core.geometry import Surface
from ..formats import replacing
from ..formats.text import stem_of
from . import compat, registration
from .building import Frame, naming, offset_for, rebuild
from .conversions import studio
from .objects import plain_text, select_only
from .stored import Origin, Recipe, settings_of


def convert(surface: Surface, source: str, target: str, settings: Mapping[str, object], trim: bool = True) -> None:
    """Write `target` in the format of its extension. This empties the Blender that it runs in."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if not hasattr(bpy.types.Mesh, "bezier_patches"):
        registration.register()
    scene = bpy.context.scene
    assert scene is not None
    mesh = bpy.data.meshes.new(plain_text(stem_of(source)))
    stored = settings_of(mesh)
    for name, value in settings.items():
        setattr(stored, name, value)
    if surface.format:  # Reload cannot read a file of polygons.
        stored.source = plain_text(os.path.abspath(source))
    Origin(surface.format, surface.point_order, trim).having_read(surface).save(stored)
    frame = Frame(offset_for(surface), np.eye(4))
    frame.save(stored)
    stored.uv_layout = "FILE" if surface.texture else "PATCH"
    rebuild.build(mesh, frame.place(surface), Recipe.of(stored))
    naming.name_materials(mesh, surface.materials)
    obj = bpy.data.objects.new(mesh.name, mesh)
    scene.collection.objects.link(obj)
    select_only(bpy.context, [obj])

    extension = os.path.splitext(target)[1].lower()
    # The renderer would add the location to the vertices, in float32.
    if extension in (".blend", ".glb"):
        obj.location = frame.offset.tolist()
        scene.view_layers[0].update()
    if extension in (".blend", ".png"):
        studio.stage(scene, obj)
    with replacing(target) as draft:
        if extension == ".blend":
            draft.unlink()  # or Blender would keep the empty draft as a backup
            bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True)
        elif extension == ".png":
            studio.render_to(scene, str(draft))
        else:
            compat.export_glb(str(draft))
