"""Keep cages out of glTF files, through the hook that its exporter looks for in every add-on that is switched on."""

from __future__ import annotations

import sys
from typing import Any

import bpy

from .cage import is_cage

_ROOT = __name__.rpartition(".blender.")[0]


class WithoutNets:
    def gather_tree_filter_tag_hook(self, tree: Any, _settings: object) -> None:
        for node in tree.nodes.values():
            if is_cage(getattr(node.blender_object, "data", None)):
                node.keep_tag = False


def _hooks() -> list[list[type]]:
    """A package that a script has registered is no add-on to Blender, so the exporter's own module has the hook."""
    assert bpy.context.preferences is not None
    names = [_ROOT, *(() if _ROOT in bpy.context.preferences.addons else ["io_scene_gltf2"])]
    return [
        vars(sys.modules[name]).setdefault("glTF2ExportUserExtensions", []) for name in names if name in sys.modules
    ]


def register() -> None:
    for hooks in _hooks():
        hooks.append(WithoutNets)


def unregister() -> None:
    for hooks in _hooks():
        if WithoutNets in hooks:
            hooks.remove(WithoutNets)
