"""Which patches a mesh's faces are, after Blender has joined, separated or deleted some."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array, components, equal_rows, ranks, renumbered, row_keys
from ...core.analysis import fit_affine, fit_affine_to_most, is_flat
from ...core.geometry import Surface, batches_of, points_at
from ...core.meshing import next_corners
from ...core.resampling import Cover, unpack_places
from ...core.structure import REVERSED, WHOLE, StructureChange, restricted
from ...core.topology import rejoined
from ...formats import counted
from .. import attributes
from ..stored import Settings, Stored, has_patches, settings_of, storage
from .stamps import BUILT, Stamps, read_stamps, token_of

EDITED = "the mesh was edited by hand"
#: What packing a place may move its point by, as a share of the size of the nets
_PACKING = 3e-5
#: A mesh with more vertices is placed by a sample of them.
_FITTED = 20_000


class Piece(NamedTuple):
    """Patches of one mesh that were moved as one."""

    source: bpy.types.Mesh
    patches: Array
    matrix: Array | None
    #: With u reversed, which keeps a flat mirror image facing as it does
    turned: bool = False

    def change(self) -> StructureChange:
        """From the source's patches to these."""
        part = storage.load(settings_of(self.source)).subset(self.patches)
        change = StructureChange.of(part, self.patches, REVERSED if self.turned else WHOLE)
        part = restricted(part, change.rectangles) if self.turned else part
        return change._replace(surface=part if self.matrix is None else part.transformed(self.matrix))

    def surface(self) -> Surface:
        whole = Stored(self.source).labelled()
        return self.change().labelled(whole.groups, whole.texture)


class FacePatchMap(NamedTuple):
    pieces: list[Piece]
    #: (F,) each face's patch among those of all the pieces; -1 if it is of none, or of no use to sample
    face_patches: Array
    #: (P,) the patches whose faces are wound against Su x Sv
    flips: Array
    #: Why the faces are not just those of whole patches, if so
    fault: str | None

    def surface(self) -> Surface:
        distance = max(settings_of(piece.source).merge_distance for piece in self.pieces)
        return rejoined([piece.surface() for piece in self.pieces], distance)

    def cover(self, stamped: Cover) -> Cover:
        """The mesh's faces on the pieces' patches."""
        cover = stamped._replace(face_patches=self.face_patches)
        if not any(piece.turned for piece in self.pieces):
            return cover
        rectangles = np.concatenate([piece.change().rectangles for piece in self.pieces])
        own = np.arange(len(rectangles))
        moved = cover.before(StructureChange.of(self.surface(), own, rectangles), own)  # A reversal undoes itself.
        return cover._replace(corner_places=moved.corner_places)


def map_faces(mesh: bpy.types.Mesh, faces: bpy.types.Mesh, remoteness: float) -> FacePatchMap | None:
    """`faces` is the mesh, or a copy of it in Edit Mode. None if no face is of a known patch."""
    stamps = read_stamps(faces)
    sources = _sources(mesh, stamps.tokens) if stamps else {}
    if stamps is None or not sources:
        return None
    cover, positions = stamps.cover, attributes.read_rows(faces, "position")
    sizes, uvs = np.diff(cover.face_starts), unpack_places(cover.corner_places).astype(np.float64)
    copy, first = _copies(stamps)
    patches, tokens = cover.face_patches[first], stamps.tokens[first]
    corner_copy, built = copy.repeat(sizes), attributes.read(faces, BUILT)

    pieces, number, moved = [], np.full(len(first), -1), False
    for source, run in _runs(tokens, patches, sources):
        number[run] = number.max() + 1 + np.arange(len(run))
        corners = np.flatnonzero(np.isin(corner_copy, run))
        vertices, once = np.unique(cover.corner_vertices[corners], return_index=True)
        corners = corners[once]
        if built is not None and built.reshape(-1, 3)[vertices].any():
            on_surface = built.reshape(-1, 3)[vertices]  # which also holds where the net has torn a junction
        else:
            on_surface = points_at(storage.load(settings_of(source)), patches[corner_copy[corners]], uvs[corners])
        matrix, exact = _placing(on_surface, positions[vertices], settings_of(source), remoteness)
        pieces.append(Piece(source, patches[run], matrix))
        moved |= not exact
    if not pieces:
        return None

    following = uvs[next_corners(cover.face_starts)]
    areas = np.add.reduceat(uvs[:, 0] * following[:, 1] - uvs[:, 1] * following[:, 0], cover.face_starts[:-1])
    backward = np.bincount(copy, areas) < 0
    known, count = number >= 0, np.bincount(copy)
    odd = (sizes > 4) | (np.where(backward[copy], areas, -areas) > 0)
    broken = known & ((count != stamps.siblings[first]) | (np.bincount(copy, odd) > 0))
    fault = None
    if strangers := int(count[~known].sum()):
        fault = f"the mesh has {counted(strangers, 'face')} of no patch"
    elif broken.any():
        fault = f"{EDITED}: faces of {counted(int(broken.sum()), 'patch')} were cut, turned or deleted"
    elif moved or _has_loose_parts(faces, cover.corner_vertices):
        fault = EDITED
    flips = np.empty(number.max() + 1, bool)
    flips[number[known]] = backward[known]
    _turn_mirror_images(pieces, flips)
    return FacePatchMap(pieces, np.where(odd | (areas == 0), -1, number[copy]), flips, fault)


def _turn_mirror_images(pieces: list[Piece], flips: Array) -> None:
    """Face Outward cannot tell which way a flat sheet or a body should face. This changes both arguments."""
    own = np.split(flips, np.cumsum([len(piece.patches) for piece in pieces])[:-1])
    for k, piece in enumerate(pieces):
        alike = piece.source == pieces[0].source and np.array_equal(piece.patches, pieces[0].patches)
        if alike and (own[k] != own[0]).all() and is_flat(_samples(piece.surface())):
            pieces[k], own[k][:] = piece._replace(turned=True), own[0]
        elif len(pieces) > 1 and own[k].all() and storage.load(settings_of(piece.source)).bodies is not None:
            pieces[k], own[k][:] = piece._replace(turned=True), False


def _samples(surface: Surface) -> Array:
    """Points (N, 3) at the corners and inside of every patch."""
    uv = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (0.3, 0.4), (0.8, 0.6)])
    return points_at(surface, np.arange(len(surface)).repeat(len(uv)), np.tile(uv, (len(surface), 1)))


def _sources(mesh: bpy.types.Mesh, tokens: Array) -> dict[int, list[bpy.types.Mesh]]:
    """The meshes that hold each token's patches: this one, then those that Join has taken in, or else any one."""
    wanted, found = set(np.unique(tokens).tolist()), defaultdict(list)
    in_use = {obj.data for obj in bpy.data.objects if obj.users_collection}
    for holder in sorted(filter(has_patches, bpy.data.meshes), key=lambda other: (other != mesh, other in in_use)):
        token = token_of(settings_of(holder).net_digest)
        if token in wanted and (holder not in in_use or token not in found):
            found[token].append(holder)
    return dict(found)


def _copies(stamps: Stamps) -> tuple[Array, Array]:
    """The copy of each face (F,), and the first face of each copy.

    Connected faces of one patch are one copy of it, unless there are several times as many as it was given, as when
    a modifier has merged its copies. Those come one after another.
    """
    cover = stamps.cover
    face = np.arange(len(stamps.tokens)).repeat(np.diff(cover.face_starts))
    keys = row_keys(cover.corner_vertices, row_keys(stamps.tokens, cover.face_patches)[face])
    order = np.argsort(keys, kind="stable")
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    labels = components(len(stamps.tokens), face[order[same]], face[order[same + 1]])
    siblings, count = stamps.siblings.clip(1), np.bincount(labels)[labels]
    if (several := (count > siblings) & (count % siblings == 0)).any():
        keys = row_keys(labels, several * (ranks(labels) // siblings))
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        labels = np.where(_repeats(cover, labels, first[which]), first[which], labels)
    return renumbered(labels)[0], np.flatnonzero(labels == np.arange(len(labels)))


def _repeats(cover: Cover, wholes: Array, runs: Array) -> Array:
    """(F,) whether each run of a whole's faces covers the same places, which faces that were cut do not."""
    sums = np.bincount(runs, np.add.reduceat(cover.corner_places % 65_521, cover.face_starts[:-1]))
    return np.bincount(wholes, sums[runs] != sums[wholes])[wholes] == 0


def _runs(
    tokens: Array, patches: Array, sources: dict[int, list[bpy.types.Mesh]]
) -> Iterator[tuple[bpy.types.Mesh, Array]]:
    """The copies that came from each object. Join keeps faces in order: a patch's kth copy is the kth object's."""
    rank = ranks(row_keys(tokens, patches))
    for run in sorted(equal_rows(tokens, rank), key=lambda run: run[0]):
        if holders := sources.get(int(tokens[run[0]])):
            source = holders[min(rank[run[0]], len(holders) - 1)]
            valid = run[(patches[run] >= 0) & (patches[run] < settings_of(source).patch_count)]
            if len(valid):
                yield source, valid[np.argsort(patches[valid])]


def _placing(before: Array, after: Array, settings: Settings, remoteness: float) -> tuple[Array | None, bool]:
    """The map that takes the surface's points to the vertices, None if they are there, and whether all follow it."""
    surface = storage.load(settings)
    size = max(float(np.ptp(nets[..., :3], axis=(1, 2)).max()) for _, nets in batches_of(surface).groups)
    slack = _PACKING * min(size, surface.diagonal) + settings.merge_distance * surface.diagonal
    if np.abs(after - before).max() <= slack + 2e-7 * np.abs(before).max():
        return None, True
    matrix = fit_affine(before, after, remoteness, slack)
    some = slice(None, None, len(before) // _FITTED + 1)
    return (
        (fit_affine_to_most(before[some], after[some], remoteness, slack), False) if matrix is None else (matrix, True)
    )


def _has_loose_parts(mesh: bpy.types.Mesh, corner_vertices: Array) -> bool:
    used = (corner_vertices, len(mesh.vertices)), (attributes.read_rows(mesh, ".corner_edge"), len(mesh.edges))
    return not all(np.bincount(indices, minlength=count).all() for indices, count in used)
