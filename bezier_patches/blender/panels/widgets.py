"""What the sidebar's panels share: their tab, boxed notes and tables of facts."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Literal

import bpy

from ..building import status
from ..operators import sentence
from ..properties import options
from ..stored import guards

_CHARACTER_WIDTH, _MARGINS = 6.3, 75

if TYPE_CHECKING:
    _Panel = bpy.types.Panel
else:
    _Panel = object


class Sidebar(_Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Bézier"
    layout: bpy.types.UILayout


def note(
    layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: Literal["INFO", "ERROR", "LOCKED"] = "INFO"
) -> bpy.types.UILayout:
    """A boxed message, wrapped to the sidebar's width, since a label never wraps."""
    region = getattr(context, "region", None)
    assert context.preferences is not None
    width = region.width / (context.preferences.system.ui_scale or 1) if region else 240
    box = layout.box()
    box.use_property_split = False  # which would leave a checkbox half the width
    column = box.column(align=True)
    column.scale_y = 0.8
    for k, line in enumerate(textwrap.wrap(sentence(text), max(12, int((width - _MARGINS) / _CHARACTER_WIDTH)))):
        column.label(text=line, icon="BLANK1" if k else icon, translate=False)
    return box


def show_facts(layout: bpy.types.UILayout, facts: dict[str, str]) -> None:
    column = layout.column(align=True)
    for name, value in facts.items():
        row = column.split(factor=0.4)
        label = row.row()
        label.alignment = "RIGHT"
        label.label(text=name)
        row.label(text=value, translate=False)


def settings_column(layout: bpy.types.UILayout, mesh: bpy.types.Mesh) -> bpy.types.UILayout:
    column = options.column_of(layout)
    column.enabled = not guards.lock_on(mesh)
    return column


def status_or_error(mesh: bpy.types.Mesh) -> status.Status | str:
    """The mesh's status, or why its patches cannot be read."""
    try:
        return status.status_of(mesh)
    except ValueError as error:
        return str(error)
