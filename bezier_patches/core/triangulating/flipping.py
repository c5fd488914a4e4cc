"""Swap the edge between two triangles of a patch for the other diagonal, where that is better."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .estimates import FOLDED, NEXT, badness
from .nodes import Nodes

_PASSES = 3
_GAIN = 0.98
#: Beside a grid, triangles this good are left as they are.
_GOOD = 0.9
#: Each new triangle keeps this share of the pair's area in the parameter square, so neither is folded or flat.
#: Any share will do if the pair is folded already.
_LEAST_SHARE = 0.04


def flip(nodes: Nodes, triangles: Array, bare: Array) -> Array:
    """The triangles (3, T), improved among themselves. Those at a pole stay. `bare` (P,) patches have no grid."""
    triangles, count = triangles.copy(), triangles.shape[1]
    free: Array = np.logical_not(nodes.on_pole[triangles].any(axis=0))
    bad, changed = badness(nodes, triangles), np.ones(count, bool)
    for _ in range(_PASSES):
        starts, ends, apexes = (triangles[turn].reshape(-1) for turn in ([0, 1, 2], NEXT, [2, 0, 1]))
        keys = np.minimum(starts, ends) * len(nodes.patch) + np.maximum(starts, ends)
        order = np.argsort(keys, kind="stable")
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        one, other = order[shared], order[shared + 1]
        s, t = one % count, other % count
        worth = (np.maximum(bad[s], bad[t]) > _GOOD) | bare[nodes.patch[starts[one]]]
        worth &= free[s] & free[t] & (changed[s] | changed[t])
        if not worth.any():
            break
        s, t, one, other = s[worth], t[worth], one[worth], other[worth]
        a, b, c, d = starts[one], ends[one], apexes[one], apexes[other]
        left, right = _area(nodes, a, d, c), _area(nodes, b, c, d)
        able = np.minimum(left, right) > np.where(bad[s] + bad[t] > FOLDED, 1e-9, _LEAST_SHARE) * (left + right)
        # An edge between two sides could be one that the patch beside has too, which only a bare patch has to risk.
        able &= (nodes.sides[c] == 0) | (nodes.sides[d] == 0) | bare[nodes.patch[c]]
        pairs, new = np.array([s, t])[:, able], np.array([[a, b], [d, c], [c, d]])[..., able]
        after = badness(nodes, new.reshape(3, -1)).reshape(2, -1)
        before = bad[pairs].max(axis=0)
        ranked = np.argsort(-before + 1e-3 * after.max(axis=0), kind="stable")
        ranked = ranked[after.max(axis=0)[ranked] < _GAIN * before[ranked]]
        if len(ranked) == 0:
            break
        claim = np.full(count, len(ranked))
        np.minimum.at(claim, pairs[:, ranked].reshape(-1), np.tile(np.arange(len(ranked)), 2))
        changed = claim < len(ranked)
        won = ranked[(claim[pairs[:, ranked]] == np.arange(len(ranked))).all(axis=0)]
        triangles[:, pairs[:, won]], bad[pairs[:, won]] = new[..., won], after[:, won]
    return triangles


def _area(nodes: Nodes, a: Array, b: Array, c: Array) -> Array:
    u, v = nodes.uv
    return (u[b] - u[a]) * (v[c] - v[a]) - (v[b] - v[a]) * (u[c] - u[a])
