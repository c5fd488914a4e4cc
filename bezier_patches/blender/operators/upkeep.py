"""Rebuild, New Atlas, Reload, Recentre and Detach."""

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, StringProperty

from ...core.geometry import Surface
from ...core.topology import correspond
from ...formats.cad import UNITS
from ..building import Request, edits, naming, offset, rebuild, status
from ..conversions import remaking
from ..net import baking, cage, following
from ..stored import Subdividing, guards, settings_of, sources
from ..user_attributes import stamps
from .base import OnPatches, Outcome, patch_mesh, patch_object, sentence, showing_progress
from .from_mesh import outcome_of


def _force() -> Any:
    return BoolProperty(name="Discard Edits", description="Go ahead even if edits are lost", options={"SKIP_SAVE"})


class OBJECT_OT_bezier_patches_rebuild(OnPatches, bpy.types.Operator):
    """Rebuild the mesh from its patches, for the camera as it is now"""

    bl_idname = "object.bezier_patches_rebuild"
    bl_label = "Rebuild Patches"
    bl_options = {"UNDO"}
    any_mode = True

    force: _force()

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return "Rebuild the mesh from its patches, losing what was done to it by hand" if properties.force else ""

    def run(self, context: bpy.types.Context) -> None:
        with guards.paused():
            following.refresh(patch_mesh(context), Request(self.force, aim=True), context.evaluated_depsgraph_get())


class OBJECT_OT_bezier_patches_new_atlas(OnPatches, bpy.types.Operator):
    """Lay the atlas out afresh, as after a join. A texture that was painted on the old one will no longer fit"""

    bl_idname = "object.bezier_patches_new_atlas"
    bl_label = "New Atlas"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return super().obstacle(context, mesh) if settings_of(mesh).uv_layout == "ATLAS" else "the UVs are no atlas"

    def run(self, context: bpy.types.Context) -> None:
        context.evaluated_depsgraph_get()  # lets the patches catch up with a join
        with guards.paused():
            following.refresh(patch_mesh(context), Request(new_atlas=True))


class OBJECT_OT_bezier_patches_reload(OnPatches, bpy.types.Operator):
    """Read the patches from the source file again, or make them again from their curves or mesh"""

    bl_idname = "object.bezier_patches_reload"
    bl_label = "Reload Patches"
    bl_options = {"UNDO"}

    force: _force()
    at_stake: StringProperty(description="What the dialog asks about", options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        if not remaking.can_reload(mesh):
            return "these patches came from no file, curves or mesh"
        return super().obstacle(context, mesh)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> Outcome:
        mesh = patch_mesh(context)
        self.at_stake = _work_at_stake(mesh, _in_source(context, mesh)) or ""
        if not self.at_stake:
            return self.execute(context)
        assert context.window_manager is not None
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.label(text=sentence(self.at_stake), icon="ERROR", translate=False)
        layout.prop(self, "force")

    def run(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        context.evaluated_depsgraph_get()  # lets the patches catch up with a deletion
        settings = settings_of(mesh)
        with showing_progress(context) as progress:
            whole, origin, materials, new_materials = remaking.remake(context, mesh, progress)
        surface = origin.pick(whole)
        if not self.force and (work := _work_at_stake(mesh, surface)):
            raise ValueError(f"not reloaded, since {work}; Discard Edits (force) reloads all the same")
        change = edits.current_change(mesh)
        frame, centre = offset.Frame.load(settings, change), np.zeros(3)
        if origin.unit and whole.unit:
            frame = frame.scaled(UNITS[whole.unit] / UNITS[origin.unit])
        if not frame.suits(surface, part=surface is not whole):
            if pin := offset.pin_on(mesh):
                self.report({"WARNING"}, f"The patches are far from the object's origin and lose precision: {pin}")
            else:
                point = offset.offset_for_part(surface, offset.offset_for(whole))
                frame, centre = frame.about(point), frame.to_mesh(point)
        with guards.paused(), offset.origins_moved(mesh, centre):
            unrelated, aim = not _corresponds(mesh, change, surface), bool(centre.any())
            rebuild.rebuild(mesh, frame.place(surface), Request(self.force, aim, reloaded=True, unrelated=unrelated))
        if materials and (new_materials or unrelated):
            materials.give_to(mesh, origin.chosen)
        elif not materials and (not mesh.materials or (unrelated and surface.colours)):
            naming.Palette(surface.colours).give_to(mesh, surface.materials)
        frame.save(settings)
        baking.remove_keys(patch_object(context), mesh)
        cage.release(mesh, delete=True)
        origin.having_read(whole).save(settings)
        sources.remap(mesh, sources.blend_folder())
        if materials and isinstance(record := origin.record, Subdividing):
            self.report({"INFO"}, outcome_of(whole, record))
        self.warn(whole.warnings)


def _corresponds(mesh: bpy.types.Mesh, change: edits.MeshChange, surface: Surface) -> bool:
    return correspond(change.surface_of(mesh), surface, settings_of(mesh).merge_distance)


def _work_at_stake(mesh: bpy.types.Mesh, surface: Surface | None) -> str | None:
    """What the mesh would lose with `surface` for its patches."""
    if cage.cage_of(mesh):
        return "the surface has a control net"
    if cage.is_reshaped(mesh):
        return "the control points were edited"
    change = edits.current_change(mesh)
    if (
        surface
        and not change.edit
        and not _corresponds(mesh, change, surface)
        and (work := rebuild.attributes_on(mesh, change))
    ):
        return f"the {remaking.source_name(mesh)} patches are no longer those that have {work[0]}"
    return status.inspect(mesh).work


def _in_source(context: bpy.types.Context, mesh: bpy.types.Mesh) -> Surface | None:
    """None if it cannot be read, which Reload itself will say."""
    try:
        whole, origin, *_ = remaking.remake(context, mesh)
        return origin.pick(whole)
    except ValueError:
        return None


class OBJECT_OT_bezier_patches_recentre(OnPatches, bpy.types.Operator):
    """Move the object's origin to its patches, and rebuild the mesh with the precision that this gains"""

    bl_idname = "object.bezier_patches_recentre"
    bl_label = "Recentre Patches"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: bpy.types.Context, mesh: bpy.types.Mesh) -> str | None:
        return "remove the control net first" if cage.cage_of(mesh) else super().obstacle(context, mesh)

    def run(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        settings, change = settings_of(mesh), edits.current_change(mesh)
        surface, frame = change.surface_of(mesh), offset.Frame.load(settings, change)
        centre = offset.offset_for(surface)
        if refusal := offset.pin_on(mesh) if centre.any() else "the patches are near the object's origin already":
            raise ValueError(refusal)
        if settings.following:  # of a cage that is gone
            cage.release(mesh, delete=False)
        with guards.paused(), offset.origins_moved(mesh, centre):
            rebuild.rebuild(mesh, offset.shifted(surface, -centre), Request(aim=True))
        frame.about(frame.to_file(centre)).save(settings)


class OBJECT_OT_bezier_patches_detach(OnPatches, bpy.types.Operator):
    """Keep the mesh as it is and forget its patches, so that nothing rebuilds it again"""

    bl_idname = "object.bezier_patches_detach"
    bl_label = "Detach as Plain Mesh"

    def run(self, context: bpy.types.Context) -> None:
        mesh = patch_mesh(context)
        settings = settings_of(mesh)
        settings.look = "NONE"
        cage.release(mesh, delete=False)
        stamps.erase(mesh)
        with guards.paused():
            assert isinstance(settings, bpy.types.PropertyGroup)
            for name in settings.bl_rna.properties.keys():  # noqa: SIM118 (iterating gives values)
                settings.property_unset(name)


classes = [
    OBJECT_OT_bezier_patches_rebuild,
    OBJECT_OT_bezier_patches_new_atlas,
    OBJECT_OT_bezier_patches_reload,
    OBJECT_OT_bezier_patches_recentre,
    OBJECT_OT_bezier_patches_detach,
]
