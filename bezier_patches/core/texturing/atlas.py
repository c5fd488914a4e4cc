"""Texture coordinates as a function on the surface, which no choice of samples changes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import TINY, Array, equal_keys
from ..geometry import Surface, basis, batches_of, even_parameters, from_groups, joined, moments, points_at, unflatten
from ..meshing import Mesh
from ..structure import StructureChange
from ..topology import Joins, topology_of
from .flattening import flatten, may_fold, panel_lengths, tile_lengths
from .islands import Outlines, find_islands, front_sides, plain_seams
from .lookup import at_corners
from .packing import FEW, pack
from .panels import find_panels
from .room import Room

#: The longest that a block may grow, in sides of a square of the surface's area. They are tried in turn.
_LONGEST = (1.2, 0.9, 0.7, 0.5, 0.35, 0.25)
#: Cuts are made readily until this share of the square is covered, and sparingly after that.
_WELL_COVERED = 0.62
#: The share of the square that is worth twice as many islands, under and over that
_WORTH_CUTTING = 0.02, 0.12
#: The patches of all attempts together, which bounds the time
_EFFORT = 10_000
#: How often the patches that could fold at a junction are set apart
_RETRIES = 6


class Atlas:
    """A function from (patch, u, v) to the texture. It never changes once it is made.

    `maps` has a patch in the plane z = 0 for each of the surface's, of any degree and rational or not.
    """

    def __init__(self, maps: Surface) -> None:
        self._maps = maps

    def __len__(self) -> int:
        return len(self._maps)

    def __repr__(self) -> str:
        return f"<Atlas of {len(self)} patches>"

    def corner_uvs(self, mesh: Mesh) -> Array:
        """The texture coordinates of a mesh of the surface: (C, 2) float32."""
        return at_corners(self._maps, mesh)

    def at(self, patches: Array, uv: Array) -> Array:
        """The texture coordinates (N, 2) of the patches (N,) at the parameters (N, 2)."""
        return points_at(self._maps, patches, uv.astype(np.float64))[:, :2]

    def subset(self, patches: ArrayLike) -> Atlas:
        """The atlas of `surface.subset(patches)`, with each patch where it was."""
        return Atlas(self._maps.subset(patches))

    @classmethod
    def joined(cls, atlases: Iterable[Atlas]) -> Atlas:
        """The patches of each in turn, where they were: those of different atlases may overlap."""
        return cls(joined([atlas._maps for atlas in atlases]))

    def after(self, change: StructureChange, merge_distance: float, flips: Array) -> Atlas:
        """The atlas of the changed surface. Added patches get room of their own, and no other moves."""
        maps, added = change.maps(self._maps), np.flatnonzero(change.added)
        if len(added) == 0:
            return Atlas(maps)
        kept, parts, order = np.flatnonzero(~change.added), [maps], np.arange(len(maps))
        room = Room(self._maps)
        texels = moments(maps).area[kept].sum() / max(moments(change.surface).area[kept].sum(), TINY) or np.inf
        shells = equal_keys(topology_of(change.surface.subset(added), merge_distance).shells)
        for patches in [added[shell] for shell in shells] if len(shells) <= FEW else [added]:
            part = change.surface.subset(patches)
            order[patches] = sum(map(len, parts)) + np.arange(len(patches))
            flat = make_atlas(part, merge_distance, flips[patches])._maps
            parts.append(room.take(flat, np.sqrt(texels * moments(part).area.sum() / moments(flat).area.sum())))
        return Atlas.from_arrays(Atlas(joined(parts).subset(order)).arrays())  # rounded as it will be stored

    def arrays(self) -> dict[str, Array]:
        """What to store: "shapes" (P, 3) as `Batches.shapes`, and the nets' "values" but for z, in single precision."""
        batches = batches_of(self._maps)
        values = batches.flat()[_stored(batches.shapes)]
        return {"shapes": batches.shapes.astype("<u1"), "values": values.astype("<f4")}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Atlas:
        """The inverse of `arrays`. Raises ValueError if they do not fit together."""
        if missing := {"shapes", "values"} - set(arrays):
            raise ValueError(f"expected an atlas's shapes and values, found no {' or '.join(sorted(missing))}")
        shapes, given = np.asarray(arrays["shapes"], np.int64).reshape(-1, 3), np.ravel(arrays["values"])
        if not len(shapes) or (shapes[:, :2] < 2).any() or not np.isin(shapes[:, 2], (3, 4)).all():
            raise ValueError("expected the shapes of an atlas's nets, found other numbers")
        stored = _stored(shapes)
        if stored.sum() != len(given):
            raise ValueError(f"expected {stored.sum()} numbers for this atlas, found {len(given)}")
        values = np.zeros(len(stored))
        values[stored] = given
        return cls(from_groups(unflatten(shapes, values)))


def _stored(shapes: Array) -> Array:
    """Which of the nets' numbers are not a z."""
    sizes = shapes[:, 2].repeat(shapes[:, 0] * shapes[:, 1])
    stored = np.ones(sizes.sum(), bool)
    stored[np.cumsum(sizes) - sizes + 2] = False
    return stored


def make_atlas(surface: Surface, merge_distance: float, flips: Array) -> Atlas:
    """Lay a surface out in the unit square, in islands that do not overlap and have about the same scale.

    `flips` (P,) marks the patches whose faces are wound against Su x Sv; for that winding no face is mirrored.
    Patches that welding gives no faces take next to no room, but have a place of their own.
    """
    flips = np.asarray(flips, bool)
    if flips.shape != (len(surface),):
        raise ValueError(f"expected a flip for each of {len(surface)} patches, found the shape {flips.shape}")
    joins = topology_of(surface, merge_distance).joins
    apart = np.zeros(len(surface), bool)
    nets = _nets(surface, joins, flips, apart)
    if joins.junctions:
        sides = np.unique(joins.junctions.side)
        for _ in range(_RETRIES):
            folding = sides[may_fold(nets, sides, flips)] // 4
            if apart[folding].all():
                break
            apart[folding] = True
            nets = _nets(surface, joins, flips, apart)
    # Rounded as it will be stored, so that a reopened file has the very same values.
    return Atlas(Surface(np.pad(nets.astype(np.float32), [(0, 0)] * 3 + [(0, 1)])))


def _nets(surface: Surface, joins: Joins, flips: Array, apart: Array) -> Array:
    """The flat nets (P, 4, 4, 2). A patch that is `apart` is an island with no hollow side."""
    lengths, beyond = tile_lengths(surface, flips), plain_seams(joins, flips)
    beyond[apart.repeat(4) | apart[beyond // 4]] = -1

    def adjusted(lengths: Array, place: Array) -> Array:
        each = lengths.reshape(-1, 4, 3, 4)
        each[place[~joins.kept]] *= 0.02
        each[place[apart]] = each[place[apart]].mean(axis=3, keepdims=True)
        return each.reshape(-1, 3, 4)

    lengths = adjusted(lengths, np.arange(len(surface)))
    nets, count = _laid_out(lengths, beyond, joins.poles[front_sides(flips)], flips)
    widths = lengths.sum(axis=1).mean(axis=1)
    if panels := find_panels(surface, joins, flips, widths[::4] * widths[1::4], apart):
        lengths = adjusted(panel_lengths(surface, flips, panels), panels.panel)
        gathered, fewer = _laid_out(lengths, panels.beyond, panels.poles, np.zeros(len(lengths) // 4, bool))
        if fewer <= count:
            return panels.parts(gathered, flips)
    return nets


def _laid_out(lengths: Array, beyond: Array, poles: Array, flips: Array) -> tuple[Array, int]:
    """The best nets in the square for patches or panels, and how many islands they make."""
    lines = lengths.sum(axis=1)
    outlines = Outlines(beyond, poles, lines[:, 0], lines.mean(axis=1))
    side = np.sqrt(outlines.widths[::4] @ outlines.widths[1::4])

    best, most, count = (np.empty(0), 0), -np.inf, 0
    for longest in _LONGEST[: max(1, _EFFORT // len(flips))]:
        islands = find_islands(outlines, longest * side)
        if islands.island.max() + 1 == count:
            continue
        count = islands.island.max() + 1
        if _merit(1, count) <= most:
            break
        nets = pack(flatten(islands, lengths, outlines.poles, flips), islands.island)
        if (merit := _merit(_area(nets), count)) > most:
            best, most = (nets, count), merit
    return best


def _merit(covered: float, islands: int) -> float:
    excess = covered - _WELL_COVERED
    return excess / _WORTH_CUTTING[excess > 0] - float(np.log2(islands))


def _area(nets: Array) -> float:
    """The area of flat bicubic nets (P, 4, 4, 2), from polygons along their sides."""
    weights = basis(3, even_parameters(6)).T
    points = nets[..., 0] + 1j * nets[..., 1]
    sides = points[:, :, 0], points[:, -1], points[:, ::-1, -1], points[:, 0, ::-1]
    ring = np.concatenate([side @ weights for side in sides], axis=1)
    return float(np.abs((ring[:, :-1].conj() * ring[:, 1:]).imag.sum(axis=1)).sum() / 2)
