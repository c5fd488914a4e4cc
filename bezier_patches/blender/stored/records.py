"""All that a mesh keeps of its last build, decoded."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import bpy
import numpy as np

from ...core.geometry import Surface, with_bodies
from ...core.nets import ControlNet, shared_bodies
from ...core.structure import Lineage
from . import storage
from .access import settings_of
from .binding import Binding
from .blobs import Blobs
from .recipe import Build


class Stored:
    """It is read once, so make a new one after the mesh has been written to."""

    def __init__(self, mesh: bpy.types.Mesh) -> None:
        self._settings = settings_of(mesh)
        self.build, self.blobs = Build.load(self._settings), Blobs(self._settings)

    @cached_property
    def lineage(self) -> Lineage:
        if self.build.lineage:
            return Lineage(**self.blobs[self.build.lineage])
        return Lineage.first(len(storage.load(self._settings)))

    @cached_property
    def binding(self) -> Binding | None:
        return Binding.load(self.blobs, self.build.binding) if self.build.binding else None

    def labelled(self, surface: Surface | None = None, lineage: Lineage | None = None) -> Surface:
        """The stored patches, or those at the end of another lineage, with their groups and texture coordinates."""
        surface, (groups, texture) = surface or storage.load(self._settings), storage.load_labels(self._settings)
        if not (groups or texture):
            return surface
        return (lineage or self.lineage).since(np.arange(len(texture or groups)), surface).labelled(groups, texture)

    def in_bodies(self, surface: Surface, lineage: Lineage, net: ControlNet) -> Surface:
        """The patches of a net, at the end of a lineage, each in the body of the patch that it came from."""
        if (first := storage.load_bodies(self._settings)) is None:
            return surface
        sources = lineage.traced(lineage.current, np.arange(len(first)))[0]
        return with_bodies(surface, shared_bodies(net, np.where(sources < 0, -1, first[sources])))

    def amended(self, lineage: Lineage | None, binding: Binding | None) -> Build:
        """The record with these in place of its own. None leaves one as it is."""
        build = replace(self.build, binding=binding.add_to(self.blobs)) if binding else self.build
        return replace(build, lineage=self.blobs.add(vars(lineage))) if lineage else build

    def save(self, build: Build) -> None:
        self.blobs.commit(build.digests())
        build.save(self._settings)
