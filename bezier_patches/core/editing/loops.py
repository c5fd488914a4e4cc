"""Split and Elevate, which go along whole loops and leave the shape as it is, and Delete."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .. import geometry
from ..arrays import Array
from ..limits import MAX_DEGREE
from ..nets import ControlNet
from .draft import Curve, Draft, DraftPatch, NetEdit, Selection, Side

#: A patch and the axis along which its rows are worked on, and whether those run against the loop's first
_Loop = dict[tuple[DraftPatch, int], bool]
#: From a row's control points (N, D) and whether it runs backward, those of its parts
_Operation = Callable[[Array, bool], list[Array]]


def split(net: ControlNet, selection: Selection, at: float = 0.5) -> NetEdit:
    """Cut across each selected edge, `at` a parameter of its patch, and on through all the patches of its loop."""
    if not 0 < at < 1:
        raise ValueError(f"expected to split between 0 and 1, found {at}")
    draft = Draft(net, selection)
    return draft.finished(split_loops(draft, _selected_rows(draft, "split"), at))


def split_loops(draft: Draft, starts: Iterable[tuple[DraftPatch, int]], at: float) -> list[int]:
    """Returns the vertices of the new seams."""
    loop, one_sided = _loop_of(draft, starts)
    if one_sided and at != 0.5:
        raise ValueError("this loop comes back the other way round, so it can only be split at 0.5")
    rows, seams = _Rows(draft, lambda row, backward: list(geometry.split(row, 1 - at if backward else at))), []

    def halves(patch: DraftPatch, axis: int, backward: bool) -> list[DraftPatch]:
        start, end = patch.rectangle[:, axis]
        cut = start + (1 - at if backward else at) * (end - start)
        parts = [replace(it, id=-1, rectangle=it.rectangle.copy()) for it in rows.parts(patch, axis, backward)]
        parts[0].rectangle[1, axis] = parts[1].rectangle[0, axis] = cut
        parts[0].elevated[1 + axis] = parts[1].elevated[(3, 0)[axis]] = False
        return parts

    for patch, parts in _worked(draft, loop, halves):
        for axis in (0, 1):
            inner = (it for it in parts if (patch, axis) in loop and it.rectangle[0, axis] != patch.rectangle[0, axis])
            seams += [vertex for it in inner for vertex in it.indices.take(0, axis).tolist()]
    return seams


def elevate(net: ControlNet, selection: Selection) -> NetEdit:
    """Raise the degree along each selected edge by one, in all the patches of its loop."""
    draft = Draft(net, selection)
    loop, _ = _loop_of(draft, _selected_rows(draft, "raise the degree"))
    if max(patch.indices.shape[axis] for patch, axis in loop) > MAX_DEGREE:
        raise ValueError(f"a patch of this loop has the degree {MAX_DEGREE} already, which is the most")
    _worked(draft, loop, _Rows(draft, lambda row, _: [geometry.elevate(row, len(row))]).parts)
    return draft.finished(
        [vertex for edge in draft.edges - selection.edges for vertex in edge] or list(selection.vertices)
    )


def delete(net: ControlNet, selection: Selection) -> NetEdit:
    """Delete the patches of the selected faces, and all that have any other selected vertex."""
    draft, others = Draft(net, selection), selection.vertices - selection.on_faces
    kept = [it for it in draft.patches if it.source not in selection.patches and others.isdisjoint(it.indices.flat)]
    if len(kept) in (0, len(net)):
        raise ValueError("select points of the patches to delete" + ", but not of all of them" * (not kept))
    draft.patches = kept
    return draft.finished()


def _selected_rows(draft: Draft, purpose: str) -> list[tuple[DraftPatch, int]]:
    found = [
        (patch, axis)
        for patch in draft.patches
        for axis in (0, 1)
        if any(map(draft.is_selected, np.moveaxis(patch.indices, axis, 1).tolist()))
    ]
    if not found:
        raise ValueError(f"select an edge of the net, to {purpose} along it")
    return found


def _loop_of(draft: Draft, starts: Iterable[tuple[DraftPatch, int]]) -> tuple[_Loop, bool]:
    """The loops through the given rows, and whether any meets itself running the other way."""
    curves, one_sided = draft.curves(), False
    loop: _Loop = {}
    for start in starts:
        waiting = [] if start in loop else [start]
        loop.setdefault(start, False)
        while waiting:
            patch, axis = waiting.pop()
            for curve in (Side(patch, axis).curve, Side(patch, axis + 2).curve):
                for side in curves.get(curve.key, ()):
                    beside, backward = (
                        (side.patch, side.number % 2),
                        loop[patch, axis] ^ (side.curve.vertices != curve.vertices),
                    )
                    waiting += [beside] * (beside not in loop)
                    one_sided |= loop.setdefault(beside, backward) != backward
    return loop, one_sided


def _worked(
    draft: Draft, loop: _Loop, work: Callable[[DraftPatch, int, bool], list[DraftPatch]]
) -> list[tuple[DraftPatch, list[DraftPatch]]]:
    """Put the parts of each patch in its place. One that the loops cross both ways is worked on twice."""
    found = []
    for patch in draft.patches:
        parts = [patch]
        for axis in (0, 1):
            if (patch, axis) in loop:
                parts = [part for each in parts for part in work(each, axis, loop[patch, axis])]
        found.append((patch, parts))
    draft.patches = [part for _, parts in found for part in parts]
    return found


class _Rows:
    """Does an operation to each row once, so that patches which shared a row share its parts."""

    def __init__(self, draft: Draft, operation: _Operation) -> None:
        self._draft, self._operation = draft, operation
        self._done: dict[tuple[int, ...], list[tuple[int, ...]]] = {}

    def parts(self, patch: DraftPatch, axis: int, backward: bool) -> list[DraftPatch]:
        indices, weights = (np.moveaxis(grid, axis, 1) for grid in (patch.indices, patch.weights))
        near, far = ((0, 2), (3, 1))[axis]
        elevated = [patch.elevated[near], *[False] * (len(indices) - 2), patch.elevated[far]]
        # A row that ends on an elevated side ends at a point that has no vertex.
        positions = np.moveaxis(self._draft.positions(patch), axis, 1)
        rows = []
        for k, own in enumerate(elevated):
            curve = Curve.of(indices[k], weights[k], own)
            shared = k in (0, len(indices) - 1) or not any(patch.elevated[side] for side in (1 - axis, 3 - axis))
            parts = self._vertices(curve, self._draft.at(curve.vertices) if own else positions[k], backward, shared)
            weighed = [part[:, 0] for part in self._operation(weights[k][:, None], backward)]
            rows.append([(Curve(it, w).row(len(w))[0], w) for it, w in zip(parts, weighed, strict=True)])
        grids = (
            [np.moveaxis(np.array(grid), 1, axis) for grid in zip(*part, strict=True)]
            for part in zip(*rows, strict=True)
        )
        return [replace(patch, indices=a, weights=b, elevated=patch.elevated.copy()) for a, b in grids]

    def _vertices(self, curve: Curve, positions: Array, backward: bool, shared: bool) -> list[tuple[int, ...]]:
        draft, old = self._draft, curve.vertices
        if shared and old in self._done:
            return self._done[old]
        if shared and old[::-1] in self._done:
            return [part[::-1] for part in self._done[old[::-1]][::-1]]
        weights = curve.weights[:, None]
        parts = self._operation(np.hstack([positions * weights, weights]), backward)
        points = np.concatenate([parts[0][:1], *(part[1:] for part in parts)])[1:-1]
        inner = curve.row(len(points) + 2)[0][1:-1].tolist()
        if not (curve.is_pole and shared):
            inner = [draft.add_vertex(p[:-1] / p[-1], like) for p, like in zip(points, inner, strict=True)]
        chain, step = (old[0], *inner, old[-1]), len(parts[0]) - 1
        found = [chain[start : start + step + 1] for start in range(0, len(chain) - 1, step)]
        if shared:
            self._done[old] = found
        if draft.is_selected(old):
            draft.edges |= set(map(frozenset, pairwise(chain)))
        return found
