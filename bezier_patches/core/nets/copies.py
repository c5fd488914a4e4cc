"""Which of a surface's patches, past and present, the patches of a net are.

A patch's key is its id, 1 if it is a mirror image of the first patch with that id and else 0, and its rank among the
patches that agree in both. A mirror image has u reversed in the surface, so that it is not inside out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..analysis import fit_affine, reflected
from ..arrays import Array
from ..rows import equal_rows, ranks, row_keys
from ..structure import REVERSED, WHOLE, Lineage, StructureChange, find_rows
from .control_net import ControlNet


def keys_of(net: ControlNet, before: ControlNet | None = None) -> Array:
    """(P, 3). Of the patches with one id, one that is wound as it was `before` counts as the first."""
    turned = np.zeros(len(net), bool)
    if before is not None:
        old = find_rows(before.ids, net.ids)
        turned = (old >= 0) & (before.flips[old] != net.flips)
    order = np.argsort(turned, kind="stable")
    mirrored = net.flips != net.flips[order[find_rows(net.ids[order], net.ids)]]
    return np.column_stack([net.ids, mirrored, ranks(row_keys(net.ids, mirrored))])


def follow(lineage: Lineage, net: ControlNet) -> tuple[Lineage, Array, Array]:
    """The lineage that ends in the net's patches, which of them the surface has in turn, and which it has reversed."""
    keys = keys_of(net)
    # Once a patch's copies change, none of them is left out any more.
    known = np.concatenate([lineage.keys[lineage.current], lineage.left_out])
    gone = known[find_rows(keys, known) < 0, 0]
    left_out = lineage.left_out[~np.isin(lineage.left_out[:, 0], gone)]
    shown = np.flatnonzero(find_rows(left_out, keys) < 0)
    if len(shown) == 0:
        left_out, shown = left_out[:0], np.arange(len(net))
    new = shown[find_rows(lineage.keys, keys[shown]) < 0]
    lineage = lineage.with_slots(keys[new], *_descent(lineage, net, keys, new))
    slots = find_rows(lineage.keys, keys[shown])
    order = shown[np.argsort(slots)]
    return replace(lineage, current=np.sort(slots), left_out=left_out), order, keys[order, 1] == 1


def name_copies(lineage: Lineage, net: ControlNet, keys: Array) -> tuple[Lineage, Array]:
    """New ids (P,) for the copies, and the lineage that knows them. One that a modifier made keeps its past."""
    copies, ids = np.flatnonzero(keys[:, 1:].any(axis=1)), net.ids.copy()
    ids[copies] = max(lineage.next_id, ids.max() + 1) + np.arange(len(copies))
    parents, rectangles, turns = _descent(lineage, net, keys, copies)
    live = find_rows(lineage.keys[lineage.current], keys[copies])
    parents[live >= 0], rectangles[live >= 0], turns[live >= 0] = lineage.current[live[live >= 0]], WHOLE, np.eye(3)
    named = np.pad(ids[copies, None], [(0, 0), (0, 2)])
    was_out = find_rows(keys[copies], lineage.left_out)
    left_out = np.where(was_out[:, None] < 0, lineage.left_out, named[was_out])
    return replace(lineage.with_slots(named, parents, rectangles, turns), left_out=left_out), ids


def descend(lineage: Lineage, before: Array, after: Array, change: StructureChange) -> tuple[Lineage, Array]:
    """Ids for a tool's patches where `after` (P,) has -1, and the lineage that knows them and their modifiers' copies.

    `before` has the ids that the change's sources count. A patch that was made from the same part of the same parent,
    and then undone, gives its id and its slot again.
    """
    new, ids = np.flatnonzero(after < 0), after.copy()
    parents = find_rows(lineage.keys, np.pad(before[change.sources[new], None], [(0, 0), (0, 2)]))
    spare = np.flatnonzero(~np.isin(lineage.keys[:, 0], [-1, *before]) & ~lineage.keys[:, 1:].any(axis=1))
    known, wanted = (
        np.column_stack([slots, np.round(rectangles.reshape(-1, 4) * 2**20)]).astype(np.int64)
        for slots, rectangles in (
            (lineage.parents[spare], lineage.rectangles[spare]),
            (parents, change.rectangles[new]),
        )
    )
    again = np.where(parents < 0, -1, find_rows(known, wanted))
    ids[new[again >= 0]], new = lineage.keys[spare[again[again >= 0]], 0], new[again < 0]
    ids[new] = max(lineage.next_id, before.max() + 1) + np.arange(len(new))
    copies = np.unique(np.concatenate([lineage.keys[lineage.current], np.zeros((1, 3), int)])[:, 1:], axis=0)
    for kind in copies:
        parents = find_rows(lineage.keys, np.column_stack([before[change.sources[new]], np.tile(kind, (len(new), 1))]))
        keys, rectangles = np.column_stack([ids[new], np.tile(kind, (len(new), 1))]), change.rectangles[new].copy()
        if kind[0]:
            rectangles[..., 0] = 1 - rectangles[:, ::-1, 0]
        found = parents >= 0
        lineage = lineage.with_slots(keys[found], parents[found], rectangles[found], change.turns[new[found]])
    return lineage, ids


def _descent(lineage: Lineage, net: ControlNet, keys: Array, patches: Array) -> tuple[Array, Array, Array]:
    """The parents, rectangles and turns of new patches, each of which comes from the first slot with its id."""
    parents = find_rows(lineage.keys[:, 0], net.ids[patches])
    mirrored = keys[patches, 1] != lineage.keys[parents, 1]
    originals = find_rows(keys, keys[patches] * [1, 0, 0])
    turns = np.tile(np.eye(3), (len(patches), 1, 1))
    for alike in equal_rows(keys[patches, 1:]):
        before, after = (net.points[net.indices[net.numbers_of(some[alike])]] for some in (originals, patches))
        fitted = fit_affine(before, after, slack=np.inf) if before.shape == after.shape else None
        if fitted is not None:
            as_wound = (np.linalg.det(fitted) < 0) == keys[patches[alike[0]], 1]
            turns[alike] = (fitted if as_wound else fitted @ reflected(before))[:3, :3]
    return parents, np.where(mirrored[:, None, None], REVERSED, WHOLE), turns
