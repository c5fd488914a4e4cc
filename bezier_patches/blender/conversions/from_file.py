"""The surface of a file as objects: one, or one for each of its parts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ...core import Array, within
from ...core.analysis import name_of_part
from ...core.geometry import Surface
from ...core.meshing import Progress
from ...core.topology import part_merge_distance, topology_of
from ...formats.cad import UNITS
from .. import objects
from ..building import Frame, camera_for, naming, offset_for, offset_for_part, rebuild, translation
from ..stored import Origin, Recipe, Settings, parts_of, settings_of


def metres_per_unit(scene: bpy.types.Scene) -> float:
    """The length of one of Blender's units. Without a unit system, Blender ignores the unit scale."""
    settings = scene.unit_settings
    # The decimal that was typed, so that a scale of 0.001 in millimetres changes no coordinate
    return 1.0 if settings.system == "NONE" else float(str(np.float32(settings.scale_length)))


def true_scale(surface: Surface, scene: bpy.types.Scene) -> float:
    """What gives the surface its true size in the scene, if its file has a unit."""
    return UNITS[surface.unit] / metres_per_unit(scene) if surface.unit else 1.0


class Import(NamedTuple):
    surface: Surface
    #: That of the file, and its path for Reload
    name: str
    source: str
    origin: Origin
    #: Gives a new mesh the options that the whole file would have.
    configure: Callable[[Settings], None]
    #: (4, 4) the objects' transform
    matrix: Array

    def make_objects(self, context: bpy.types.Context, progress: Progress | None) -> list[bpy.types.Object]:
        """All of them, or none. They are not yet in the scene."""
        surface, origin = self.surface, self.origin.having_read(self.surface)
        split = parts_of(surface, origin.split, origin.merge_distance) if origin.split != "NONE" else []
        parts: list[Array | None] = [*split] or [None]  # None is the whole
        shared, found, done = offset_for(surface), [], 0.0
        with objects.undone_on_error() as made:
            palette = naming.Palette(surface.colours, made)
            for k, patches in enumerate(parts):
                name = (
                    name_of_part(surface, patches) if origin.split in ("GROUP", "PART") and patches is not None else ""
                )
                mesh = bpy.data.meshes.new(name or (self.name if len(parts) == 1 else f"{self.name}.{k:03}"))
                made.append(mesh)
                piece = self._configure(settings_of(mesh), patches)
                replace(origin, part=k, part_name=name).save(settings_of(mesh))
                offset, share = shared if patches is None else offset_for_part(piece, shared), len(piece) / len(surface)
                world = self._build(context, mesh, piece, offset, within(progress, done, done + share))
                palette.give_to(mesh, piece.materials)
                found.append(bpy.data.objects.new(mesh.name, mesh))
                made.append(found[-1])
                found[-1].matrix_world, done = world, done + share
        return found

    def _configure(self, settings: Settings, patches: Array | None) -> Surface:
        """Give a new mesh the options, such that a part of a file comes out as it would within the whole."""
        self.configure(settings)
        settings.source = self.source
        if self.surface.texture and settings.uv_layout == "PATCH":
            settings.uv_layout = "FILE"
        if patches is None:
            return self.surface
        distance = self.origin.merge_distance
        if self.origin.split != "PART" or self.surface.bodies is None:  # A body welds by its own size anyway.
            settings.merge_distance = part_merge_distance(self.surface, patches, distance)
        if settings.orient and self.origin.split == "PATCH":
            settings.orient = False
            settings.flip ^= bool(topology_of(self.surface, distance).flips[patches[0]])
        return self.surface.subset(patches)

    def _build(
        self, context: bpy.types.Context, mesh: bpy.types.Mesh, piece: Surface, offset: Array, progress: Progress
    ) -> Matrix:
        """Gives the transform of the mesh's object."""
        assert context.scene is not None
        settings, scale = settings_of(mesh), true_scale(self.surface, context.scene)
        frame = Frame(offset, np.diag([scale, scale, scale, 1]))
        frame.save(settings)
        world = Matrix((self.matrix @ translation(scale * offset)).tolist())
        camera = (
            camera_for(context.scene, [world], context.evaluated_depsgraph_get()) if settings.mode == "CAMERA" else None
        )
        rebuild.build(mesh, frame.place(piece), Recipe.of(settings, camera), progress)
        return world
