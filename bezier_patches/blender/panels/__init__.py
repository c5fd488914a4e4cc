"""The active object in; the sidebar, the menu entries and the keys out. Nothing here changes the scene."""

from . import keymaps, menus, net_panel, sidebar

__all__ = ["keymaps", "menus", "net_panel", "sidebar"]
