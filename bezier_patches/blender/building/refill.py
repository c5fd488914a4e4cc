"""Give a mesh new faces, with its UV map and the user's attributes on them."""

from __future__ import annotations

from dataclasses import replace

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface
from ...core.meshing import Mesh, cells_of
from ...core.resampling import unpack_places
from ...core.structure import Lineage
from ...core.texturing import Atlas
from ...core.topology import topology_of
from .. import attributes
from ..stored import Build, Recipe, Stored, checksum, settings_of
from ..user_attributes import KEY, UV, AttributeStore, Layer, Piece, SourceMesh, is_shading, read_layers, stamps
from . import edits, transfer
from .atlases import atlas_for
from .edits import MeshChange

#: What `unfinished` says of a mesh whose faces were being replaced
FACES = "faces"


class Refill:
    """Everything is read and worked out before `write` touches the mesh, so a failure loses nothing.

    With `afresh`, the patches on screen become the first slots of a new lineage.
    """

    def __init__(self, mesh: bpy.types.Mesh, stored: Stored, change: MeshChange, *, afresh: bool = False) -> None:
        self._mesh, self._last, self._change, self._blobs = mesh, stored.build, change, stored.blobs
        self._store, self._lineage = AttributeStore(stored.blobs, stored.build.originals), stored.lineage
        self._source = SourceMesh(mesh, change.face_map)
        self._atlas = stored.build.atlas
        #: The name of the UV map that is the add-on's to write, if there is one
        self._uv_map = stored.build.uv_map if stored.build.cells else transfer.UV_MAP
        self._uv_order: list[str] = []
        self._new_atlas = False
        self._active = attributes.active_layers(mesh)
        if change.face_map and change.regrouped:
            self._start_afresh(change.face_map.pieces)
        elif afresh and not stored.lineage.unchanged:
            self._start_afresh([Piece(mesh, np.arange(len(stored.lineage.current)), None)])

    def _start_afresh(self, pieces: list[Piece]) -> None:
        """Each piece keeps its place in the texture, as with any mesh."""
        new_patches = np.full(len(self._lineage), -1)
        if pieces[0].source == self._mesh:
            new_patches[self._lineage.current[pieces[0].patches]] = np.arange(len(pieces[0].patches))
        self._store.renumber(new_patches)
        self._lineage, self._atlas, parts = Lineage.first(sum(len(piece.patches) for piece in pieces)), "", []
        for piece in pieces:
            if not (stored := Stored(piece.source)).build.atlas:
                return
            parts.append(_built_atlas(stored, stored.labelled()).after(piece.change(), 0, np.zeros(0, bool)))
        self._atlas = self._blobs.add(Atlas.joined(parts).arrays())

    def take_in(self, on_screen: Surface, *, force: bool) -> None:
        mesh, last = self._mesh, self._last
        if (last.counts[2] == 0 and not mesh.polygons) or settings_of(mesh).unfinished == FACES:
            return
        layers = list(read_layers(mesh))
        maps = sorted((layer for layer in layers if layer.kind == UV), key=lambda layer: layer.name != last.uv_map)
        self._uv_order = mesh.uv_layers.keys()
        # The add-on's map may have been renamed, but a copy of it that has outlived it is the user's.
        own = maps[0] if maps and last.uv_map and all(old.name != maps[0].name for old in last.originals) else None
        own = own if own and (own.name == last.uv_map or own.name == self._uv_order[0]) else None
        same_uvs = own is not None and checksum(own.values) == last.checksums["uvs"]
        if not force and (obstacle := edits.obstacle_to_new_faces(mesh, self._change, same_uvs=same_uvs)):
            raise ValueError(obstacle)
        own = own if own and (same_uvs or self._is_generated(own.values, on_screen)) else None
        self._uv_map = own.name if own else "" if maps else transfer.UV_MAP
        self._store.take_in((layer for layer in layers if layer is not own), self._source, self._lineage)

    def _is_generated(self, uvs: Array, surface: Surface) -> bool:
        """Faces that were joined, deleted or reversed have another checksum, but may still have the add-on's UVs."""
        cover = self._source.cover
        if cover is None:
            return True
        if not (self._change.face_map or self._change.mirrored or edits.faces_differ(self._mesh, self._last)):
            return False
        expected = unpack_places(cover.corner_places)
        if self._last.recipe.uv_layout == "ATLAS" and not self._atlas:
            return False
        if layout := self._layout(self._last.recipe, surface, np.zeros(len(surface), bool)):
            expected = layout.at(cover.face_patches.repeat(np.diff(cover.face_starts)), expected)
        found = self._source.on_cover(Layer("", UV, "CORNER", uvs))
        return bool(np.abs(found - expected).max(initial=0) < 3e-5 * np.abs(expected).max(initial=1))

    def _layout(self, recipe: Recipe, surface: Surface, flips: Array) -> Atlas | None:
        """None for each patch's own (u, v)."""
        if recipe.uv_layout != "ATLAS":
            return Atlas(surface.texture) if surface.texture and recipe.uv_layout == "FILE" else None
        merge_distance = recipe.options["merge_distance"]
        atlas, self._atlas = atlas_for(self._blobs, self._atlas, self._lineage, surface, merge_distance, flips)
        return atlas

    def attribute_names(self) -> list[str]:
        """Of those that belong to these patches in particular, as materials by the patch's number do not."""
        kinds = {UV: 'the UV map "{}"', KEY: "shape keys", "WEIGHTS": "vertex weights"}
        own = (old for old in self._store.originals if old.cover or not is_shading(old))
        return list(dict.fromkeys(kinds.get(old.kind, 'the attribute "{}"').format(old.name) for old in own))

    def discard_attributes(self) -> None:
        self._store.keep_only_tables()
        self._atlas, self._uv_map, self._uv_order = "", self._uv_map or transfer.UV_MAP, []

    def discard_atlas(self) -> None:
        self._atlas, self._new_atlas = "", True

    def prepare(self, surface: Surface, recipe: Recipe, arrays: Mesh, positions: Array, lineage: Lineage) -> None:
        """`arrays` give the faces and their normals, and `lineage` ends in the surface."""
        self._positions, self._lineage = positions, lineage
        self._arrays, self._recipe, self._cover = arrays, recipe, stamps.cover_of(arrays)
        self._layers = self._store.layers_on(arrays, self._cover, positions, surface, lineage)
        relaid = self._new_atlas or recipe.uv_layout != self._last.recipe.uv_layout
        if relaid and not self._uv_map:
            # A map that the user has edited is never overwritten.
            names = (transfer.UV_MAP, *(f"{transfer.UV_MAP}.{k:03}" for k in range(1, 1000)))
            self._uv_map = next(name for name in names if all(layer.name != name for layer in self._layers))
            self._active = self._active._replace(uv=self._uv_map, uv_in_render=self._uv_map)
        self._own = [Layer(self._uv_map, UV, "CORNER", self._uvs(surface))] if self._uv_map else []

    def _uvs(self, surface: Surface) -> Array:
        if len(self._arrays.vertices) == 0:
            return self._arrays.corner_uvs
        layout = self._layout(self._recipe, surface, cells_of(self._arrays).flips)
        return layout.corner_uvs(self._arrays) if layout else self._arrays.corner_uvs

    def intent(self, last: Build) -> Build:
        """The record from which the attributes could be put back if the writing stopped."""
        return replace(last, originals=self._store.originals, uv_map=self._uv_map, atlas=self._atlas)

    def write(self) -> None:
        mesh, order = self._mesh, self._uv_order
        if mesh.shape_keys and all(old.kind != KEY for old in self._store.originals):
            for owner in edits.objects_of(mesh)[:1]:
                owner.shape_key_clear()
        layers = sorted(
            self._own + self._layers, key=lambda it: order.index(it.name) if it.name in order else len(order)
        )
        transfer.fill(mesh, self._arrays, layers, normals=self._recipe.normals, places=self._cover.corner_places)
        transfer.repose(mesh, self._arrays, self._positions)
        attributes.activate_layers(mesh, self._active)

    def written(self, intent: Build) -> Build:
        uvs = checksum(self._own[0].values) if self._own else 0
        checksums = {"uvs": uvs, "places": checksum(self._cover.corner_places)}
        return replace(intent, checksums=checksums, originals=self._store.written(self._layers, self._mesh))


def _built_atlas(stored: Stored, surface: Surface) -> Atlas:
    merge_distance = stored.build.recipe.options["merge_distance"]
    flips = topology_of(surface, merge_distance).flips
    return atlas_for(stored.blobs, stored.build.atlas, stored.lineage, surface, merge_distance, flips)[0]
