"""The one way to group rows of whole numbers: each row becomes one key, and NumPy sorts those."""

from __future__ import annotations

import numpy as np

from .arrays import Array, equal_keys

_ROOM = 1 << 62


def row_keys(*columns: Array) -> Array:
    """(N,) keys that are equal where the rows are, and in the rows' order. Each argument is (N,) or (N, K).

    Keys from different calls are not comparable.
    """
    keys, span = np.zeros(len(columns[0]), np.int64), 1
    for column in (c for given in columns for c in (given.T if given.ndim == 2 else [given]) if len(c)):
        low = int(column.min())
        width = int(column.max()) - low + 1
        if span * width >= _ROOM:
            keys, span = np.unique(keys, return_inverse=True)[1].astype(np.int64), len(keys)
        if width > 1:
            keys, span = keys * width + (column.astype(np.int64) - low), span * width
    return keys


def pair_keys(a: Array, b: Array) -> Array:
    """`row_keys` of unordered pairs, flat."""
    return row_keys(np.minimum(a, b).reshape(-1), np.maximum(a, b).reshape(-1))


def equal_rows(*columns: Array) -> list[Array]:
    """The indices of each distinct row, ascending within it."""
    return equal_keys(row_keys(*columns))


def ranks(keys: Array) -> Array:
    """(N,) how many equal keys come before each."""
    order, found = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
    found[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return found


def distinct_pairs(a: Array, b: Array) -> tuple[Array, Array]:
    """The distinct unordered pairs (E, 2), sorted, and which of them each given pair (N,) is."""
    _, first, which = np.unique(pair_keys(a, b), return_index=True, return_inverse=True)
    return np.sort(np.stack([a[first], b[first]], axis=1), axis=1), which
