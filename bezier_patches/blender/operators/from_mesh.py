"""Convert to Patches."""

from dataclasses import asdict
from typing import Any

import bpy
import numpy as np
from bpy.props import FloatProperty, IntProperty

from ...core.geometry import Surface
from ...core.meshing import RELATIVE_TOLERANCE
from ...formats import counted
from .. import objects
from ..building import Frame, offset_for, rebuild
from ..conversions import from_mesh, remaking
from ..stored import Origin, Recipe, Subdividing, settings_of
from .base import Reporting, is_plain_mesh, showing_progress

#: The share of the progress that converting stands for, before the patches are meshed
_CONVERTING = 0.6


def tolerance_property() -> Any:
    return FloatProperty(
        name="Tolerance",
        description="How far the patches may be from a mesh's subdivision surface, as a share of its diagonal",
        default=0.001,
        min=1e-6,
        soft_min=1e-4,
        soft_max=0.01,
        max=1,
        step=1,
        precision=5,
    )


def outcome_of(surface: Surface, record: Subdividing) -> str:
    return f"Made {counted(len(surface), 'patch')}, with a deviation of {record.deviation:.2g}"


class OBJECT_OT_bezier_patches_from_mesh(Reporting, bpy.types.Operator):
    """Make smooth Bézier patches of the active mesh's subdivision surface. The mesh stays, for Reload to follow"""

    bl_idname = "object.bezier_patches_from_mesh"
    bl_label = "Convert to Patches"

    relative_tolerance: tolerance_property()
    resolution: IntProperty(
        name="Resolution", description="Segments along each side of a patch", default=4, min=1, soft_max=64
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        source = getattr(context, "active_object", None)
        if not (found := is_plain_mesh(source) and context.mode in ("OBJECT", "EDIT_MESH")):
            cls.poll_message_set("This needs a plain mesh, in Object Mode or Edit Mode")
        return found

    def run(self, context: bpy.types.Context) -> None:
        source = context.active_object
        assert source is not None
        with showing_progress(context) as progress, objects.undone_on_error() as made:
            surface, record, materials, uv_map = from_mesh.convert(
                context, source, Subdividing(self.relative_tolerance), lambda share: progress(_CONVERTING * share)
            )
            frame = Frame(offset_for(surface), np.eye(4))
            mesh = bpy.data.meshes.new(f"{source.name} Patches")
            made.append(mesh)
            settings = settings_of(mesh)
            settings.resolution, settings.tolerance = self.resolution, RELATIVE_TOLERANCE * surface.diagonal
            settings.uv_layout = "FILE"
            Origin(modelling=asdict(record)).having_read(surface).save(settings)
            frame.save(settings)
            recipe = Recipe.of(settings)
            rebuild.build(
                mesh, frame.place(surface), recipe, lambda share: progress(_CONVERTING + (1 - _CONVERTING) * share)
            )
        materials.give_to(mesh)
        if uv_map:  # A material may ask for the map by its name.
            mesh.uv_layers[0].name = uv_map
        remaking.remember(mesh, [source])
        objects.leave_edit_mode(context)
        obj = objects.add_beside(context, source, mesh)
        obj.location = np.array(obj.location, float) + np.array(obj.matrix_basis, float)[:3, :3] @ frame.offset
        self.report({"INFO"}, outcome_of(surface, record))
        self.warn(surface.warnings)


classes = [OBJECT_OT_bezier_patches_from_mesh]
