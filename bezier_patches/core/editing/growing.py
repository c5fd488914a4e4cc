"""Extend: new patches that go on smoothly from open sides."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..nets import ControlNet
from .draft import Draft, DraftPatch, NetEdit, Selection
from .rims import Link, Onward, Rim, onward_from_rim, reach_of, selected_rims


def extend(net: ControlNet, selection: Selection, length: float = 1) -> NetEdit:
    """A cubic strip on the selected open sides, `length` times as long as their patches' tangents suggest."""
    if not length > 0:
        raise ValueError(f"expected a length above 0, found {length}")
    draft, far = Draft(net, selection), []
    if not (rims := selected_rims(draft)):
        raise ValueError("select an edge on an open side, where the surface ends, to extend it")
    for rim in rims:
        onward = onward_from_rim(draft, rim)
        scale = length * min(1, reach_of(onward) / 3)
        rows = [ring_beyond(draft, rim, onward, k * scale) for k in (1, 2, 3)]
        for k, link in enumerate(rim.links):
            indices = np.array([link.curve.row(len(onward[k].points))[0], *(ring[k] for ring in rows)])
            draft.patches.append(adjoining(link, indices, np.tile(onward[k].weights, (4, 1)), len(link.curve.vertices)))
        far += np.concatenate(rows[-1]).tolist()
    return draft.finished(far)


def ring_beyond(draft: Draft, rim: Rim, onward: list[Onward], steps: float) -> list[Array]:
    """New vertices so many steps beyond each side. Sides that meet share theirs, and a pole stays one."""
    ends: dict[int, int] = {}
    found = []
    for link, own in zip(rim.links, onward, strict=True):
        row = []
        for j, old in enumerate(link.curve.row(len(own.points))[0].tolist()):
            if j not in (0, len(own.points) - 1):
                row.append(draft.add_vertex(own.points[j] + steps * own.steps[j], old))
                continue
            if old not in ends:
                moved = own.steps[j, :3].any()
                ends[old] = draft.add_vertex(own.points[j] + steps * own.steps[j], old) if moved else old
            row.append(ends[old])
        found.append(np.array(row))
    return found


def adjoining(link: Link, indices: Array, weights: Array, near: int, far: int | None = None) -> DraftPatch:
    """The patch of rows that lead away from a side, with its u and v running on as those of the side's patch do.

    Its first and last rows have `near` and `far` vertices of their own.
    """
    number, parent = link.side.number, link.side.patch
    grids = [grid[:, ::-1] if link.backward else grid for grid in (indices, weights)]
    grids = [grid if number in (1, 2) else grid[::-1] for grid in grids]
    elevated = [False] * 4
    elevated[(number + 2) % 4], elevated[number] = near < indices.shape[1], (far or indices.shape[1]) < indices.shape[1]
    indices, weights = (grid if number % 2 else grid.T for grid in grids)
    return DraftPatch(indices, weights, elevated, parent.flip, parent.source, rectangle=link.side.rectangle)
