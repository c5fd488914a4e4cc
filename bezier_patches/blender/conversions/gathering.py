"""The patches of several objects as one surface, to export."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface, labelled, with_nets
from ...core.topology import MERGE_DISTANCE, rejoined
from ..building import Frame, shifted
from ..stored import settings_of
from .on_screen import OnScreen

#: What a few float32 roundings may add up to, as a share of a location
_NOISE = 3e-7


class _Piece(NamedTuple):
    surface: Surface  # in the mesh's coordinates
    frame: Frame
    matrix: Array  # to the world

    @classmethod
    def of(cls, obj: bpy.types.Object, shown: OnScreen) -> _Piece:
        return cls(
            shown.to_export(), Frame.load(settings_of(shown.mesh), shown.change), np.array(obj.matrix_world, float)
        )

    def own(self) -> Surface:
        return shifted(self.surface, self.frame.held_by_object())

    def in_world(self) -> Surface:
        surface = self.surface.transformed(self.matrix)
        mirrored = np.linalg.det(self.matrix[:3, :3] @ self.frame.placement[:3, :3]) < 0
        return _turned_over(surface) if mirrored else surface

    def is_placed_like(self, other: _Piece) -> bool:
        """Whether one transform takes both from their own coordinates to the world."""
        linear, here, there = self.matrix[:3, :3], self.matrix[:3, 3], other.matrix[:3, 3]
        apart = self.frame.held_by_object() - other.frame.held_by_object()
        # Only an offset that was scaled or turned had to be rounded to become a location.
        rounded = apart.any() and not np.array_equal(linear, np.eye(3))
        slack = _NOISE * np.abs([here, there]).max() if rounded else 0
        return np.array_equal(linear, other.matrix[:3, :3]) and np.abs(here - there - linear @ apart).max() <= slack


def _turned_over(surface: Surface) -> Surface:
    """A mirror turns Su x Sv inward, and reversing u turns it back."""
    turned = with_nets(surface, lambda nets: nets[:, ::-1].copy())
    return labelled(turned, surface.groups, surface.materials, surface.texture and _turned_over(surface.texture))


def gather(
    objects: Sequence[bpy.types.Object], converted: Mapping[bpy.types.Object, Surface], *, world: bool
) -> tuple[Surface, bool, list[str]]:
    """The objects' patches; whether they are in world coordinates, as differing transforms need; and warnings.

    `converted` has the patches of those that are plain meshes.
    """
    pieces, warnings = [], list[str]()
    for obj in objects:
        if obj in converted:
            pieces.append(_Piece(converted[obj], Frame(np.zeros(3), np.eye(4)), np.array(obj.matrix_world, float)))
            warnings += converted[obj].warnings
        else:
            shown = OnScreen.of(obj)
            pieces.append(_Piece.of(obj, shown))
            warnings += shown.left_out
    world = world or not all(piece.is_placed_like(pieces[0]) for piece in pieces[1:])
    surface = rejoined([piece.in_world() if world else piece.own() for piece in pieces], MERGE_DISTANCE)
    return surface, world, warnings
