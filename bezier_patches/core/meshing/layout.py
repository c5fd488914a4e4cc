"""The numbering of a whole mesh's vertices, edges, faces and corners."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array, blocks, offsets, windows
from ..caches import Recent
from ..geometry import INDEX
from ..rows import equal_rows
from ..sampling import Sampling
from ..topology import Joins
from .mesh import Edges
from .rim import Rim
from .template import Local, Template

_COPY_BLOCK = 1 << 17
#: Runs longer than this are written in place, one by one.
_LONG = 1 << 13
#: Where the counts, poles, winding and wedge of a patch go in the one number that a signature hashes
_SIGNED_BITS = np.array([36, 6, 5, 4, 3, 2, 1, 0], np.int64)


class Batch(NamedTuple):
    patches: Array
    template: Template


class Layout:
    """Vertices and edges are numbered rim first, then patch by patch. Faces are numbered patch by patch.

    With `whole`, each patch numbers all the vertices of its grid and the rim has none.
    """

    def __init__(
        self,
        joins: Joins,
        sampling: Sampling,
        flips: Array,
        wedged: Array,
        templates: Recent[Template, Template],
        *,
        triangles: bool,
        whole: bool,
    ) -> None:
        self.joins, self.sampling, self.flips, self.whole = joins, sampling, flips, whole
        self.rim = Rim(joins, sampling.counts)
        poles = joins.poles.reshape(-1, 4)
        counts = sampling.counts
        kinds = np.column_stack([counts, poles, flips, wedged & triangles])
        kept = np.flatnonzero(joins.kept)
        self.batches = []
        for where in equal_rows(kinds[kept]):
            k = kept[where[0]]
            nu, nv = counts[k].tolist()
            template = Template(nu, nv, tuple(poles[k]), bool(flips[k]), triangles, bool(wedged[k]), whole)
            self.batches.append(Batch(kept[where], templates.get(template, partial(replace, template))))
        self._kinds, self._switches = kinds, np.array([triangles, whole], bool)
        #: (P + 1,) the first of the vertices that belong to each patch alone
        self.vertex_starts = self._starts(lambda t: t.vertex_count) + (0 if whole else self.rim.vertex_count)

    def _starts(self, size: Callable[[Template], int]) -> Array:
        sizes = np.zeros(len(self.flips), np.int64)
        for patches, template in self.batches:
            sizes[patches] = size(template)
        return offsets(sizes)

    @cached_property
    def _corner_starts(self) -> Array:
        return self._starts(lambda t: t.corner_count)

    def _fill(self, out: Array, at: Array, local: Callable[[Template], Local], own: Array, rim: Array) -> Array:
        """Copy each patch's `local` numbers to `out[at[patch]:]`, offset by `own[patch]` or looked up in `rim`."""
        own = own.astype(np.int32)
        for patches, template in self.batches:
            numbers, on_rim, slots = local(template)
            target = windows(out, len(numbers))
            for part in blocks(len(patches), len(numbers), _COPY_BLOCK):
                ks = patches[part]
                if len(numbers) > _LONG:
                    for k in ks:
                        run = np.add(numbers, own[k], out=target[at[k]])
                        run[on_rim] = rim[self.rim.starts[4 * k] + slots]
                    continue
                block = numbers + own[ks, None]
                block[:, on_rim] = rim[self.rim.starts[4 * ks, None] + slots]
                target[at[ks]] = block
        return out

    def signature(self) -> str:
        """A stored format, so every array has its width and byte order spelt out."""
        joins, sampling = self.joins, self.sampling
        parts = [
            ((self._kinds << _SIGNED_BITS).sum(axis=1), "<i8"),
            (joins.kept, "?"),
            (joins.leader, "<i8"),
            (joins.backward, "?"),
            (self._switches, "?"),
            (sampling.sample_parameters, "<f8"),
            (sampling.starts, "<i8"),
        ]
        data = b"".join(np.asarray(part, dtype).tobytes() for part, dtype in parts if part is not None)
        return hashlib.blake2b(data, digest_size=12).hexdigest()

    def face_patches(self) -> Array:
        faces = np.diff(self._starts(lambda t: len(t.face_sizes)))
        return np.arange(len(faces), dtype=np.int32).repeat(faces)

    def face_starts(self) -> Array:
        def local(template: Template) -> Local:
            nothing = np.zeros(0, np.int64)
            return Local(np.cumsum(template.face_sizes, dtype=np.int32), nothing, nothing)

        at = self._starts(lambda t: len(t.face_sizes)) + 1
        return self._fill(np.zeros(at[-1], np.int32), at, local, self._corner_starts, self.rim.vertices)

    def corner_vertices(self) -> Array:
        at = self._corner_starts
        out = np.empty(at[-1], np.int32)
        return self._fill(out, at, lambda t: t.corner_vertices, self.vertex_starts, self.rim.vertices)

    def corner_uvs(self, dtype: DTypeLike) -> Array:
        # As complex numbers, u and v move together as one item.
        pair = np.result_type(dtype, np.complex64)
        return self.at_corners(lambda u, v: u.astype(pair) + (1j * v).astype(pair), pair).view(dtype).reshape(-1, 2)

    def at_corners(self, field: Callable[[Array, Array], Array], dtype: DTypeLike) -> Array:
        def grids(patches: Array) -> Array:
            u, v = self.sampling.parameters(patches, 0), self.sampling.parameters(patches, 1)
            return field(u[:, :, None], v[:, None])

        at = self._corner_starts
        out = np.empty(at[-1], dtype)
        for patches, template in self.batches:
            target = windows(out, template.corner_count)
            if self.sampling.sample_parameters is None:
                target[at[patches]] = template.at_corners(grids(patches)[0])
                continue
            points = np.arange((template.nu + 1) * (template.nv + 1))
            corners = template.at_corners(points.reshape(template.nu + 1, -1))
            for part in blocks(len(patches), len(corners), _COPY_BLOCK):
                found = grids(patches[part])
                target[at[patches[part]]] = found.reshape(len(found), -1).take(corners, axis=1)
        return out

    def edges(self) -> Edges:
        starts = self._starts(lambda t: t.edge_count) + self.rim.edge_count
        ends = np.empty((starts[-1], 2), np.int32)
        self._fill(ends.reshape(-1), 2 * starts, Template.edge_vertices, self.vertex_starts, self.rim.vertices)
        slots = self.rim.edge_slots(self.joins.curves)
        vertices = self._slot_vertices()
        ends[: len(slots), 0], ends[: len(slots), 1] = vertices[slots], vertices[slots + 1]
        at = self._corner_starts
        return Edges(ends, self._fill(np.empty(at[-1], np.int32), at, Template.corner_edges, starts, self.rim.edges))

    def side_vertices(self, sides: Array) -> Array:
        slots = self.rim.edge_slots(sides)
        return self._slot_vertices()[np.concatenate([slots, slots + 1])]

    def side_edges(self, sides: Array) -> Array:
        return self.rim.edges[self.rim.edge_slots(sides)]

    def _slot_vertices(self) -> Array:
        if not self.whole:
            return self.rim.vertices

        def local(template: Template) -> Local:
            i, j = np.arange(template.nu + 1) * (template.nv + 1), np.arange(template.nv + 1)
            return Local(np.concatenate([i, i[-1] + j, i + j[-1], j]), j[:0], j[:0])

        out = np.empty(self.rim.starts[-1], np.int32)
        return self._fill(out, self.rim.starts[::4], local, self.vertex_starts, out)

    def faces_near(self, marked: Array) -> Array:
        """The faces, ascending, of the grid cells that touch the marked vertices (V,)."""
        at = self._starts(lambda t: len(t.face_sizes))
        near = np.zeros(at[-1], bool)
        for patches, template in self.batches:
            nu, nv = template.nu, template.nv
            own = windows(marked, template.vertex_count)[self.vertex_starts[patches]]
            if self.whole:
                grid = own.reshape(-1, nu + 1, nv + 1)
            else:
                grid = np.empty((len(patches), nu + 1, nv + 1), bool)
                grid[:, 1:-1, 1:-1] = own.reshape(len(patches), nu - 1, nv - 1)
                for side, length in enumerate((nu + 1, nv + 1) * 2):
                    slots = self.rim.starts[4 * patches + side, None] + np.arange(length)
                    grid[(slice(None), *np.index_exp[INDEX[side]])] = marked[self.rim.vertices[slots]]
            rows = grid[:, 1:] | grid[:, :-1]
            faces = template.at_faces((rows[:, :, 1:] | rows[:, :, :-1]).reshape(len(patches), -1))
            windows(near, faces.shape[1])[at[patches]] = faces
        return np.flatnonzero(near)

    def corners_at(self, marked: Array) -> tuple[Array, Array]:
        """The face corners whose slots are marked, and those slots."""
        at = self._corner_starts
        touched = np.diff(offsets(marked)[self.rim.starts[::4]]) > 0
        found = [np.zeros((2, 0), np.int64)]
        for patches, template in self.batches:
            ks = patches[touched[patches]]
            if len(ks):
                _, on_rim, slots = template.rim_corners
                pairs = np.stack([at[ks, None] + on_rim, self.rim.starts[4 * ks, None] + slots])
                found.append(pairs[:, marked[pairs[1]]])
        corners, slots = np.concatenate(found, axis=1)
        return corners, slots


class Layouts:
    """Makes layouts, and keeps what a drag asks for again at every step: the last one, and small templates."""

    def __init__(self) -> None:
        self._last: Recent[Hashable, Layout] = Recent(count=1, total=50_000, size=lambda it: it.vertex_starts[-1])
        self._templates: Recent[Template, Template] = Recent(count=256, total=131_072, size=lambda it: it.nu * it.nv)

    def get(
        self, joins: Joins, sampling: Sampling, flips: Array, wedged: Array, *, triangles: bool, whole: bool
    ) -> Layout:
        make = partial(Layout, joins, sampling, flips, wedged, self._templates, triangles=triangles, whole=whole)
        if sampling.sample_parameters is not None:
            return make()
        return self._last.get((joins, sampling.counts.tobytes(), flips.tobytes(), triangles, whole), make)
