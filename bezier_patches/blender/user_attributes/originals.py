"""Keep each layer at the sampling at which the user last changed it, and resample from that.

A layer has changed if its checksum is not that of what was last written. One that is the same on all the faces of each
patch is kept as a table of patches, which also serves those that have no faces just now. An original's patches are
the slots of a lineage, so it outlasts any change of structure.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface
from ...core.meshing import Mesh
from ...core.resampling import Cover, Transfer
from ...core.structure import Lineage
from .. import attributes
from ..stored import Blobs, Original, checksum
from .layers import KEY, UV, WEIGHTS, Layer
from .stamps import read_stamps

#: Values of which a blend means nothing
_UNBLENDED = {"QUATERNION", "FLOAT4X4"}
#: Values on edges that trace a line, beside every boolean
_MARKS = {"crease_edge", "bevel_weight_edge"}


def _part_of(cover: Cover, face_patches: Array) -> tuple[Cover, Array, Array]:
    """The faces whose new patch (F,) is not -1, and which faces (F,) and corners (C,) those are."""
    sizes, faces = np.diff(cover.face_starts), face_patches >= 0
    corners = faces.repeat(sizes)
    starts = np.concatenate([[0], np.cumsum(sizes[faces])]).astype(np.int32)
    patches = face_patches[faces].astype(np.int32)
    return Cover(starts, patches, cover.corner_vertices[corners], cover.corner_places[corners]), faces, corners


class SourceMesh:
    """A Blender mesh as the source of originals. `face_patches` (F,) overrides its own, with -1 for faces to ignore."""

    def __init__(self, mesh: bpy.types.Mesh, face_patches: Array | None) -> None:
        self._mesh, self._face_patches = mesh, face_patches

    @cached_property
    def _known(self) -> tuple[Cover, Array | slice, Array | slice] | None:
        stamps = read_stamps(self._mesh)
        if stamps is None or self._face_patches is None:
            return stamps and (stamps.cover, slice(None), slice(None))
        return _part_of(stamps.cover, self._face_patches)

    @property
    def cover(self) -> Cover | None:
        return self._known[0] if self._known else None

    def on_cover(self, layer: Layer) -> Array:
        """A layer's values as `Transfer` takes them: edges by corner, and shape keys as offsets from the surface."""
        assert self._known is not None
        _, faces, corners = self._known
        if layer.kind == KEY:
            return layer.values - attributes.read_rows(self._mesh, "position")
        if layer.domain == "EDGE":
            return layer.values[attributes.read_rows(self._mesh, ".corner_edge")[corners]]
        return layer.values[{"FACE": faces, "CORNER": corners}.get(layer.domain, slice(None))]


class AttributeStore:
    """The originals of one mesh, with their arrays."""

    def __init__(self, blobs: Blobs, known: Iterable[Original]) -> None:
        self._blobs, self.originals = blobs, list(known)

    def take_in(self, layers: Iterable[Layer], source: SourceMesh, lineage: Lineage) -> None:
        """Make the originals those of the mesh's layers. One that was only renamed is still found."""
        before, self.originals, cover = self.originals, [], ""

        @cache
        def in_slots() -> Cover:
            assert source.cover is not None
            return source.cover._replace(face_patches=lineage.current.astype(np.int32)[source.cover.face_patches])

        for layer in layers:
            alike = [old for old in before if (old.kind, old.domain) == (layer.kind, layer.domain)]
            alike.sort(key=lambda old, name=layer.name: old.name != name)  # type: ignore[misc]
            found = checksum(layer.values)
            if same := next((old for old in alike if old.checksum == found), None):
                self.originals.append(replace(same, name=layer.name))
                continue
            if source.cover is None:
                continue
            values, old = source.on_cover(layer), alike[0] if alike and alike[0].name == layer.name else None
            table = self._table(values, in_slots(), old, lineage) if layer.domain == "FACE" else None
            if table is not None:
                self.originals.append(Original(*layer[:3], "", self._blobs.add({"values": table})))
            elif old and not old.checksum and self._gives(old, values, in_slots()):
                self.originals.append(old)
            else:
                cover = cover or self._blobs.add(in_slots()._asdict())
                self.originals.append(Original(*layer[:3], cover, self._blobs.add({"values": values})))
        # Shading that is absent is zero on the faces that there are, which says nothing of patches that have none.
        names = {now.name for now in self.originals}
        for old in before:
            if is_shading(old) and not old.cover and old.name not in names and source.cover is not None:
                table = self._by_slot(old, lineage)
                table[in_slots().face_patches] = 0
                if table.any():
                    self.originals.append(replace(old, values=self._blobs.add({"values": table})))

    def _by_slot(self, old: Original, lineage: Lineage) -> Array:
        """A table with a row for every slot, also for those that came after it."""
        table = self._blobs[old.values]["values"][: len(lineage)]
        return _inherited(table, np.arange(len(table)), lineage)

    def _table(self, values: Array, cover: Cover, old: Original | None, lineage: Lineage) -> Array | None:
        table, known = np.zeros((len(lineage), *values.shape[1:]), values.dtype), np.zeros(len(lineage), bool)
        if old and not old.cover:
            earlier = self._blobs[old.values]["values"][: len(lineage)]
            table[: len(earlier)], known[: len(earlier)] = earlier, True
        table[cover.face_patches], known[cover.face_patches] = values, True
        table = _inherited(table[known], np.flatnonzero(known), lineage)
        return table if np.array_equal(table[cover.face_patches], values) else None

    def _gives(self, old: Original, values: Array, cover: Cover) -> bool:
        if not old.cover:
            return False
        found = self._resampled(old, Transfer(Cover(**self._blobs[old.cover]), cover))
        return found.shape == values.shape and np.allclose(
            found, values, 0, 1e-5 if old.kind != "BYTE_COLOR" else 0.003
        )

    def renumber(self, new_patches: Array) -> None:
        """Follow the faces after a deletion: `new_patches` (S,) has each slot's new number, or -1.

        An original then has no checksum, and stands only if it still gives what is on the mesh.
        """
        for k, old in enumerate(self.originals):
            values, cover = self._blobs[old.values]["values"], ""
            if old.cover:
                whole = Cover(**self._blobs[old.cover])
                part, faces, corners = _part_of(whole, new_patches[whole.face_patches])
                values = values if old.domain == "POINT" else values[faces if old.domain == "FACE" else corners]
                cover = self._blobs.add(part._asdict()) if faces.any() else ""
            values = values if cover else values[:0]
            self.originals[k] = replace(old, cover=cover, values=self._blobs.add({"values": values}), checksum=0)

    def keep_only_tables(self) -> None:
        """For patches that are not the old ones. Materials still go by the patch's number."""
        self.originals = [old for old in self.originals if not old.cover and is_shading(old)]

    def layers_on(self, mesh: Mesh, cover: Cover, positions: Array, surface: Surface, lineage: Lineage) -> list[Layer]:
        """The layers for a new tessellation of the patches at the end of the lineage."""
        if len(mesh.vertices) == 0:
            return []
        transfers, turns = {}, {}
        for digest in {old.cover for old in self.originals} - {""}:
            source = Cover(**self._blobs[digest])
            recorded = np.flatnonzero(np.bincount(source.face_patches))
            change = lineage.since(recorded, surface)
            target = cover if lineage.unchanged else cover.before(change, np.append(recorded, len(lineage)))
            transfers[digest], turns[digest] = Transfer(source, target), change.turns
        layers = []
        for old in self.originals:
            if old.cover:
                values = self._resampled(old, transfers[old.cover])
            else:
                values = self._by_slot(old, lineage)[lineage.current][cover.face_patches]
            if old.domain == "EDGE":
                values = _on_edges(values, mesh)
            if old.kind == KEY:
                if not lineage.unchanged:
                    values = (turns[old.cover][_first_patches(cover, len(positions))] @ values[..., None])[
                        ..., 0
                    ].astype(np.float32)
                values = values + positions
            layers.append(Layer(old.name, old.kind, old.domain, values))
        return layers

    def _resampled(self, old: Original, transfer: Transfer) -> Array:
        values, nearest = self._blobs[old.values]["values"], old.kind in _UNBLENDED
        if old.kind == UV:
            return transfer.uvs(values)
        if old.kind == WEIGHTS:
            weights = transfer.points(values.clip(0))
            return np.where((weights > 0) | transfer.points(values >= 0), weights, np.float32(-1))
        if old.domain == "EDGE":
            return transfer.edges(values, marks=old.kind == "BOOLEAN" or old.name in _MARKS)
        if old.domain == "FACE":
            return transfer.faces(values)
        return (transfer.points if old.domain == "POINT" else transfer.corners)(values, nearest=nearest)

    def written(self, layers: list[Layer], mesh: bpy.types.Mesh) -> list[Original]:
        """The originals with the checksums of their layers, once those are on the mesh."""
        if not layers:
            return self.originals
        # Blender rounds a colour of bytes.
        arrays = (attributes.read_rows(mesh, it.name) if it.kind == "BYTE_COLOR" else it.values for it in layers)
        return [replace(old, checksum=checksum(values)) for old, values in zip(self.originals, arrays, strict=True)]


def _first_patches(cover: Cover, vertex_count: int) -> Array:
    """(V,) the patch from which each vertex takes its values."""
    patches = np.zeros(vertex_count, np.int64)
    patches[cover.corner_vertices[::-1]] = cover.face_patches.repeat(np.diff(cover.face_starts))[::-1]
    return patches


def _inherited(values: Array, slots: Array, lineage: Lineage) -> Array:
    """A row for every slot: its own among `slots`, or else its nearest ancestor's, or else zero."""
    rows = lineage.traced(np.arange(len(lineage)), slots)[0]
    return np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])[rows]


def is_shading(layer: Layer | Original) -> bool:
    return layer.name in ("material_index", "sharp_face")


def _on_edges(by_corner: Array, mesh: Mesh) -> Array:
    """Of an edge's corners, the one of the largest magnitude speaks for it."""
    values = np.zeros((len(mesh.edges), *by_corner.shape[1:]), by_corner.dtype)
    size = np.abs(by_corner.reshape(len(by_corner), -1).astype(np.float32)).max(axis=1)
    marked = np.flatnonzero(size)
    marked = marked[np.argsort(size[marked], kind="stable")]
    values[mesh.corner_edges[marked]] = by_corner[marked]
    return values
