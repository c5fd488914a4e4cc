"""Move a mesh's vertices, and its shape keys with them, and leave its faces and all else as they are."""

from __future__ import annotations

from dataclasses import replace

import bpy

from ...core import Array
from ...core.meshing import Mesh
from .. import attributes
from ..stored import Build, checksum
from ..user_attributes import KEY, own_keys, stamps, write_layer
from . import transfer


class Reshape:
    """As with `Refill`, all is read beforehand, and `write` is harmless to repeat."""

    def __init__(self, mesh: bpy.types.Mesh, last: Build, arrays: Mesh, positions: Array) -> None:
        self._mesh, self._last, self._arrays, self._marked = mesh, last, arrays, stamps.marked_sharp(mesh)
        self._positions, keys = positions, list(own_keys(mesh))
        before = attributes.read_rows(mesh, "position") if keys else None
        self._keys = [key._replace(values=key.values - before + positions) for key in keys]
        self._checksums = {checksum(a.values): checksum(b.values) for a, b in zip(keys, self._keys, strict=True)}

    def write(self) -> None:
        for key in self._keys:
            write_layer(self._mesh, key)
        transfer.reshape(self._mesh, self._arrays, self._marked, normals=self._last.recipe.normals)
        transfer.repose(self._mesh, self._arrays, self._positions)

    def intent(self, last: Build) -> Build:
        return last

    def written(self, intent: Build) -> Build:
        renewed = [
            replace(old, checksum=self._checksums.get(old.checksum, 1)) if old.kind == KEY else old
            for old in intent.originals
        ]
        return replace(intent, originals=renewed)
