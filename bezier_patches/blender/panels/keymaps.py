"""Put the net's tools on the keys that the user has for Blender's extrude, loop cut and fill.

On any other mesh the tools' polls fail, and Blender goes on to its own operators. The keys are looked up while a net is
being edited, since the user's keymap is not yet loaded when add-ons start, and may change at any time.
"""

from __future__ import annotations

import bpy
from bpy.app.handlers import persistent

from ..net import cage

_KEYMAP = "Mesh"
#: Blender's operators, and the tools that take their keys
_TOOLS = {
    "view3d.edit_mesh_extrude_move_normal": "mesh.bezier_patches_extend_move",
    "mesh.loopcut_slide": "mesh.bezier_patches_split",
    "mesh.edge_face_add": "mesh.bezier_patches_fill_or_bridge",
}
_EVENT = ("type", "value", "any", "shift", "ctrl", "alt", "oskey", "key_modifier", "direction")


def _items(config: bpy.types.KeyConfig | None) -> list[bpy.types.KeyMapItem]:
    keymap = config.keymaps.get(_KEYMAP) if config else None
    return list(keymap.keymap_items) if keymap else []


def _event_of(item: bpy.types.KeyMapItem) -> dict[str, object]:
    return {name: getattr(item, name) for name in _EVENT}


def _configs() -> bpy.types.KeyConfigurations:
    assert bpy.context.window_manager is not None
    return bpy.context.window_manager.keyconfigs


def _bind(wanted: list[tuple[str, dict[str, object]]]) -> None:
    """Make these tools and events the add-on's only keys."""
    config = _configs().addon
    bound = [item for item in _items(config) if item.idname in _TOOLS.values()]
    if config is None or [(item.idname, _event_of(item)) for item in bound] == wanted:
        return
    items = config.keymaps.new(name=_KEYMAP).keymap_items
    for item in bound:
        items.remove(item)
    for tool, event in wanted:
        items.new(tool, **event)  # type: ignore[arg-type]


@persistent
def _follow_keymap(*_: object) -> None:
    obj = getattr(bpy.context, "edit_object", None)
    if obj and cage.is_cage(obj.data):
        taken = [item for item in _items(_configs().user) if item.active and item.idname in _TOOLS]
        _bind([(_TOOLS[item.idname], _event_of(item)) for item in taken])


def register() -> None:
    for event in () if bpy.app.background else (bpy.app.handlers.depsgraph_update_post, bpy.app.handlers.load_post):
        event.append(_follow_keymap)


def unregister() -> None:
    for event in (bpy.app.handlers.depsgraph_update_post, bpy.app.handlers.load_post):
        if _follow_keymap in event:
            event.remove(_follow_keymap)
    if not bpy.app.background:
        _bind([])
