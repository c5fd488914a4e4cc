"""What else changes once a mesh's patches were moved as a whole, joined, separated or deleted."""

from __future__ import annotations

from dataclasses import replace

import bpy
import numpy as np

from ...core import Array
from ...core.geometry import Surface
from ...core.topology import part_merge_distance, topology_of
from ..stored import Bake, Build, Origin, Settings, Stored, settings_of, storage
from ..user_attributes import FacePatchMap, Piece
from .edits import MeshChange


def changed_settings(
    mesh: bpy.types.Mesh, last: Build, change: MeshChange, surface: Surface
) -> dict[str, float | bool]:
    """The new values that keep the mesh as it looks."""
    settings = settings_of(mesh)
    changes: dict[str, float | bool] = {}
    just_set = settings.mode == "TOLERANCE" and settings.tolerance != last.recipe.options.get("tolerance")
    if change.moved is not None and not just_set:
        # The tolerance is in the mesh's units, which an applied scale has changed.
        changes["tolerance"] = float(np.float32(settings.tolerance * np.cbrt(abs(np.linalg.det(change.moved)))))
    if change.face_map and change.regrouped:
        distances = (
            part_merge_distance(storage.load(settings_of(source)), patches, settings_of(source).merge_distance)
            for source, patches, *_ in change.face_map.pieces
        )
        changes["merge_distance"] = float(np.float32(max(distances)))
        outward = topology_of(surface, changes["merge_distance"]).flips
        changes["orient"], changes["flip"] = _facing(settings, change.face_map, outward)
    elif change.face_map and change.mirrored:
        outward = topology_of(surface, settings.merge_distance).flips
        changes["orient"], changes["flip"] = _facing(settings, change.face_map, outward)
    return changes


def _facing(settings: Settings, face_map: FacePatchMap, outward: Array) -> tuple[bool, bool]:
    """Face Outward and Flip, such that no patch turns over if that can be. Patches that are joined may have to."""
    joined = len(face_map.pieces) > 1
    for orient in (settings.orient, joined or not settings.orient):
        for flip in (settings.flip, not settings.flip):
            if np.array_equal((outward & orient) ^ flip, face_map.flips):
                return orient, flip
    return True, settings.flip and settings.orient


class Adoption:
    """The new settings, worked out beforehand so that `write` is harmless to repeat."""

    def __init__(self, mesh: bpy.types.Mesh, change: MeshChange, changes: dict[str, float | bool]) -> None:
        settings = settings_of(mesh)
        self._values: dict[str, float | bool | str] = dict(changes)
        self._rest, self._bake, self._origin = None, None, None
        if change.moved is not None:
            placement = change.moved @ placement_of(settings)
            self._values["placement"] = " ".join(map(repr, placement.reshape(-1).tolist()))
            self._rest = change.carry(storage.load(settings, "rest")) if settings.rest_digest else None
            if bake := Bake.load(settings):
                self._bake = bake._replace(offsets=bake.offsets @ change.moved[:3, :3].T)
        if change.face_map and change.regrouped:
            origin, (first, *others) = Origin.load(settings), change.face_map.pieces
            # The bake comes with the cage, which is the first that there is. Any other's keys become ordinary ones.
            sources = (settings_of(piece.source) for piece in change.face_map.pieces)
            if bake := Bake.load(next((it for it in sources if it.following), settings)):
                offsets = [_baked_offsets(piece, bake.names) for piece in change.face_map.pieces]
                self._bake = bake._replace(offsets=np.concatenate(offsets, axis=1))
            if others or first.source != mesh or not Stored(mesh).lineage.unchanged:
                origins = (Origin.load(settings_of(piece.source)) for piece in change.face_map.pieces)
                faults = dict.fromkeys(fault for each in origins for fault in each.faults)
                self._values["source"], self._origin = "", Origin(warnings=list(faults))
            else:
                self._origin = replace(origin, chosen=origin.within_part(first.patches))

    def write(self, settings: Settings) -> None:
        for name, value in self._values.items():
            setattr(settings, name, value)
        if self._rest:
            storage.store(settings, self._rest, "rest")
        for record in (self._bake, self._origin):
            if record:
                record.save(settings)


def _baked_offsets(piece: Piece, names: list[str]) -> Array:
    """(K, N, 3) how far the baked keys with these names move the piece's control points."""
    sizes = (storage.load(settings_of(piece.source)).degrees + 1).prod(axis=1)
    bake, offsets = Bake.load(settings_of(piece.source)), np.zeros((len(names), sizes.sum(), 3))
    for name, own in zip(bake.names, bake.offsets, strict=True) if bake else ():
        offsets[np.array(names) == name] = own
    chosen = np.isin(np.arange(len(sizes)), piece.patches).repeat(sizes)
    return offsets[:, chosen] @ (np.eye(3) if piece.matrix is None else piece.matrix[:3, :3].T)


def placement_of(settings: Settings) -> Array:
    """All the transforms that were applied to the mesh, as one map from the source file's coordinates."""
    return np.array(settings.placement.split(), float).reshape(4, 4) if settings.placement else np.eye(4)
