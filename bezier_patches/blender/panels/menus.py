"""The entries in Blender's menus."""

from __future__ import annotations

from collections.abc import Callable

import bpy

from ...models import MODELS


class VIEW3D_MT_bezier_patches_add(bpy.types.Menu):
    """Models made of Bézier patches"""

    bl_label = "Utah Teaset"

    def draw(self, _context: bpy.types.Context) -> None:
        layout = self.layout
        assert layout is not None
        layout.operator_context = "INVOKE_REGION_WIN"
        for model in MODELS:
            layout.operator("mesh.bezier_teaset_add", text=model.title()).model = model.upper()
        layout.separator()
        layout.operator("mesh.bezier_patch_add", text="Blank Patch")
        layout.operator("mesh.bezier_sphere_add", text="Rational Sphere")


class VIEW3D_MT_bezier_patches_from_curves(bpy.types.Menu):
    """Make Bézier patches from the selected curves"""

    bl_label = "Patches from Curves"

    def draw(self, _context: bpy.types.Context) -> None:
        assert self.layout is not None
        draw_curve_methods(self.layout)


def draw_curve_methods(layout: bpy.types.UILayout) -> None:
    for method in ("REVOLVE", "EXTRUDE", "LOFT", "SWEEP", "FILL"):
        layout.operator("object.bezier_patches_from_curves", text=method.title()).method = method


def _import_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    assert menu.layout is not None
    menu.layout.operator("import_mesh.bezier_patches", text="Bézier Patches (.bpt, .step, .iges, ...)")


def _export_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    assert menu.layout is not None
    menu.layout.operator("export_mesh.bezier_patches", text="Bézier Patches (.bpt, .step, .iges, ...)")


def _add_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    assert menu.layout is not None
    menu.layout.menu("VIEW3D_MT_bezier_patches_add", icon="SURFACE_NSURFACE")
    menu.layout.menu("VIEW3D_MT_bezier_patches_from_curves", icon="CURVE_DATA")


def _convert_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    assert menu.layout is not None
    menu.layout.operator("object.bezier_patches_from_mesh", text="Bézier Patches from Mesh", icon="SURFACE_DATA")


def entries() -> list[tuple[bpy.types.Menu, Callable[[bpy.types.Menu, bpy.types.Context], None]]]:
    types = bpy.types
    return [
        (types.TOPBAR_MT_file_import, _import_entry),
        (types.TOPBAR_MT_file_export, _export_entry),
        (types.VIEW3D_MT_mesh_add, _add_entry),
        (types.VIEW3D_MT_object_convert, _convert_entry),
    ]


classes = [VIEW3D_MT_bezier_patches_add, VIEW3D_MT_bezier_patches_from_curves]
