"""Everything that the add-on puts into Blender, and takes out again."""

from __future__ import annotations

import atexit
import sys
from types import ModuleType

import bpy

from . import handlers, migration
from .net import gltf
from .operators import adding, animating, editing, exporting, from_mesh, importing, inspecting, nurbs, teaching, upkeep
from .operators.modelling import from_curves, net_tools, shortcuts, smoothing, weighting
from .panels import keymaps, menus, net_panel, sidebar
from .properties import selection, settings

_MODULES: list[ModuleType] = [
    settings,
    selection,
    importing,
    exporting,
    adding,
    upkeep,
    editing,
    net_tools,
    smoothing,
    animating,
    nurbs,
    from_curves,
    from_mesh,
    inspecting,
    teaching,
    weighting,
    shortcuts,
    menus,
    net_panel,
    sidebar,
]
_CLASSES = [cls for module in _MODULES for cls in module.classes]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Mesh.bezier_patches = bpy.props.PointerProperty(  # type: ignore[attr-defined, func-returns-value]
        name="Bézier Patches",
        description="The patches that the mesh is built from",
        type=settings.BezierPatchesSettings,
    )
    bpy.types.Mesh.bezier_patches_selection = bpy.props.PointerProperty(  # type: ignore[attr-defined, func-returns-value]
        name="Selected Control Points",
        description="What is selected of a control net in Edit Mode",
        type=selection.BezierPatchesSelection,
    )
    shortcuts.define_macros()
    for menu, entry in menus.entries():
        menu.append(entry)
    bpy.types.VIEW3D_MT_edit_mesh_context_menu.prepend(net_panel.context_entries)
    keymaps.register()
    migration.register()
    handlers.register()
    gltf.register()
    if not bpy.app.binary_path:
        atexit.register(_let_go)


def unregister() -> None:
    if not _CLASSES[0].is_registered:
        return
    atexit.unregister(_let_go)
    gltf.unregister()
    handlers.unregister()
    migration.unregister()
    for menu, entry in menus.entries():
        menu.remove(entry)
    bpy.types.VIEW3D_MT_edit_mesh_context_menu.remove(net_panel.context_entries)
    keymaps.unregister()
    del bpy.types.Mesh.bezier_patches_selection  # type: ignore[attr-defined]
    del bpy.types.Mesh.bezier_patches  # type: ignore[attr-defined]
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)


def _let_go() -> None:
    """As a Python module, Blender 4 hangs or crashes on exit while a class is registered or anything holds bpy.

    4.2 never frees a property's update callback, which would hold it through these modules' globals.
    """
    unregister()
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{__package__}."):
            vars(module).pop("bpy", None)
