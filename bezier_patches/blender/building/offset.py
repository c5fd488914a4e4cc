"""A model far from the origin keeps its shape if the distance goes into its object's location.

Vertices are float32, which at 4,500,000 has steps of 0.5. The stored surface is always in the mesh's coordinates:
it is `placement` applied to the file's points less the offset. An offset is close enough to every coordinate for the
difference to be exact (Sterbenz's lemma), so adding it again gives the file's numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ...core import FAR, Array
from ...core.geometry import Surface, batches_of, is_rational, with_nets
from .. import compat
from ..stored import TAKE_PATH, Settings
from . import adoption, edits

#: `FAR` for a part of a model, which may be small without being far
_FAR_PART = 16 * FAR


def is_far(surface: Surface, limit: float = FAR) -> bool:
    return bool(np.abs(surface.bounds).max() > limit * surface.diagonal > 0)


def rounding_of(surface: Surface) -> float:
    """The farthest that float32 can move a point of the surface."""
    _, exponents = np.frexp(np.abs(surface.bounds).max(axis=0))
    return float(np.linalg.norm(np.ldexp(1.0, exponents - 25) * surface.bounds.any(axis=0)))


def shifted(surface: Surface, by: Array) -> Surface:
    """Unlike `Surface.transformed`, this leaves every bit of the other axes, such as the sign of a zero."""

    def move(nets: Array) -> Array:
        moved = nets.copy()
        for axis in np.flatnonzero(by):
            moved[..., axis] += by[axis] * nets[..., 3] if is_rational(nets) else by[axis]
        return moved

    return with_nets(surface, move) if by.any() else surface


def _is_exact(surface: Surface, offset: Array) -> bool:
    return np.array_equal(batches_of(shifted(shifted(surface, -offset), offset)).flat(), batches_of(surface).flat())


def offset_for(surface: Surface) -> Array:
    """A round point (3,) in the middle of a far surface; zero for one that is near."""
    if not is_far(surface):
        return np.zeros(3)
    step = 2.0 ** np.floor(np.log2(surface.diagonal / 4))
    middle = np.round(surface.bounds.mean(axis=0) / step) * step
    return np.array([along.sum() if _is_exact(surface, along) else 0.0 for along in np.diag(middle)])


def offset_for_part(part: Surface, shared: Array) -> Array:
    """The parts of a file share its offset, unless they are far apart."""
    return offset_for(part) if is_far(shifted(part, -shared), _FAR_PART) else shared


def translation(by: Array) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = by
    return matrix


class Frame(NamedTuple):
    """The way from a file's coordinates to a mesh's: subtract `offset` (3,), then apply `placement` (4, 4)."""

    offset: Array
    placement: Array

    @classmethod
    def load(cls, settings: Settings, change: edits.MeshChange) -> Frame:
        offset = np.array(settings.offset.split() or (0, 0, 0), float)
        placement = adoption.placement_of(settings)
        return cls(offset, placement if change.moved is None else change.moved @ placement)

    def save(self, settings: Settings) -> None:
        settings.offset = " ".join(map(repr, self.offset.tolist())) if self.offset.any() else ""
        settings.placement = " ".join(map(repr, self.placement.reshape(-1).tolist())) if self._is_placed() else ""

    def _is_placed(self) -> bool:
        return not np.array_equal(self.placement, np.eye(4))

    def place(self, surface: Surface) -> Surface:
        return shifted(surface, -self.offset).transformed(self.placement)

    def suits(self, surface: Surface, *, part: bool) -> bool:
        """Whether a file's surface would keep its shape in this frame, and its numbers."""
        near = not is_far(self.place(surface), _FAR_PART if part else FAR)
        return near and (self._is_placed() or _is_exact(surface, self.offset))

    def about(self, offset: Array) -> Frame:
        """A frame with the same axes, whose origin is at `offset` in the file."""
        return Frame(offset, translation(-self.placement[:3, 3]) @ self.placement)

    def scaled(self, factor: float) -> Frame:
        """The frame for a file whose unit is so many times as long."""
        return Frame(self.offset / factor, self.placement @ np.diag([factor, factor, factor, 1]))

    def to_mesh(self, point: Array) -> Array:
        return self.placement[:3, :3] @ (point - self.offset) + self.placement[:3, 3]

    def to_file(self, point: Array) -> Array:
        return np.linalg.solve(self.placement[:3, :3], point - self.placement[:3, 3]) + self.offset

    def held_by_object(self) -> Array:
        """The offset along the mesh's axes, or zero once Apply Location has put it back into the mesh."""
        offset, applied = self.placement[:3, :3] @ self.offset, self.placement[:3, 3]
        return np.zeros(3) if np.linalg.norm(applied - offset) < np.linalg.norm(applied) else offset


def pin_on(mesh: bpy.types.Mesh) -> str | None:
    """Why the origin of the mesh's objects cannot be moved, if so."""
    for obj in edits.objects_of(mesh):
        motion = obj.animation_data
        keyframed = compat.keyframed_paths(obj) - {TAKE_PATH}
        if obj.library or obj.constraints or keyframed or (motion and (motion.drivers or motion.nla_tracks)):
            return f'"{obj.name}" is animated, constrained or linked, so its origin cannot be moved'
    return None


@contextmanager
def origins_moved(mesh: bpy.types.Mesh, to: Array) -> Iterator[None]:
    """Move the mesh's objects to a point of the mesh, without their children; and back if the block fails."""
    objects = edits.objects_of(mesh) if to.any() else []
    locations = [(obj, obj.location.copy()) for obj in objects]
    inverses = [(child, child.matrix_parent_inverse.copy()) for obj in objects for child in obj.children]
    for obj, location in locations:
        obj.location = np.array(location, float) + _without_noise(np.array(obj.matrix_basis, float)[:3, :3]) @ to
    for child, inverse in inverses:
        child.matrix_parent_inverse = Matrix((translation(-to) @ np.array(inverse, float)).tolist())
    try:
        yield
    except BaseException:
        for obj, location in locations:
            obj.location = location
        for child, inverse in inverses:
            child.matrix_parent_inverse = inverse
        raise


def _without_noise(linear: Array) -> Array:
    """The cosine of a float32 right angle is not zero, which shows over such distances."""
    return np.where(np.abs(linear) < 2e-7 * np.abs(linear).max(axis=0), 0, linear)
