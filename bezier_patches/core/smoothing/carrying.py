"""Carry the neighbours of moved vertices along, as a Bézier curve's handles are, so that smooth seams stay smooth.

Each vertex has a rank. From the highest down, a vertex follows its anchors, and then moves as little as will let the
lower ranks meet the constraints. So an anchor takes its handles with it, and a handle swings the opposite one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..graph import components
from ..rows import equal_rows, ranks
from .constraints import DEPENDENT, Constraints
from .survey import Survey

#: The ranks. Below the moved vertices are those on no smooth seam, on one, and on several or at a pole.
_HANDLE, _SEAM, _CORNER, _MOVED, _HELD = range(5)
#: How many constraints away from the moved vertices others may be carried. A longer reach is tried if one fails.
_REACHES = (3, 6, 12)
#: The most vertices that are solved for as one dense matrix
_MAX_DENSE = 500
#: A handle is not swung further than the inverse of this, times the move. Its anchor gives way instead.
_LEVER = 0.02


class _Block(NamedTuple):
    """G groups of N vertices that constraints tie together, each with the matrix from given moves to final ones."""

    vertices: Array  # (G, N)
    matrices: Array  # (G, N, N)


class _Solver(NamedTuple):
    blocks: list[_Block]
    #: The rows of the groups that are too large for a matrix, which are solved by iteration on each call
    rest: Constraints
    free: Array  # (V,)

    def solve(self, moves: Array) -> Array:
        found = moves.copy()
        for vertices, matrices in self.blocks:
            found[vertices] = matrices @ moves[vertices]
        if len(self.rest.rows):
            found += self.rest.entries(self.free[self.rest.vertices]).least_move(
                -self.rest.residuals(found), len(found)
            )
        return found


class Carrier:
    """The linear map from moves of the `moved` vertices (V,) to moves of all. It is worked out once for a drag.

    Those that are `held` (V,) go exactly where they are put. The other moved ones give way if nothing else will do.
    """

    def __init__(self, survey: Survey, moved: Array, held: Array) -> None:
        self.moved, self.held, self._frame = moved, held, survey.mirror.frame[:3, :3]
        rank, links = _ranks_and_links(survey)
        rank[moved], rank[held] = _MOVED, _HELD
        links = links[(rank[links[:, 0]] < rank[links[:, 1]]) & ~moved[links[:, 0]]]
        self._solvers = [(axes, _solver(rows, rank, links)) for axes, rows in survey.constraints.by_axes()]

    def carry(self, moves: Array) -> Array:
        """(V, 3) -> (V, 3)"""
        given = moves @ self._frame.T
        added = np.empty_like(given)
        for axes, solver in self._solvers:
            added[:, axes] = solver.solve(given[:, axes]) - given[:, axes]
        added[np.abs(added) <= 1e-9 * np.abs(given).max()] = 0
        return moves + added @ np.linalg.inv(self._frame).T


def _ranks_and_links(survey: Survey) -> tuple[Array, Array]:
    """Each vertex's rank (V,), and the pairs (N, 2) of a handle and its anchor."""
    net, links = survey.net, [survey.spokes]
    seams_at = np.zeros(len(net.points), np.int64)
    for seams in survey.smooth:
        seams_at += np.bincount(seams.vertices.reshape(-1), minlength=len(seams_at))
        links += [net.indices[np.stack(side[::-1], axis=2)].reshape(-1, 2) for side in (seams.a, seams.b)]
    rank, pairs = np.minimum(seams_at, _CORNER), np.concatenate(links)
    rank[survey.spokes[:, 1]] = _CORNER
    return rank, pairs[rank[pairs[:, 0]] < rank[pairs[:, 1]]]


def _solver(constraints: Constraints, rank: Array, links: Array) -> _Solver:
    for reach in _REACHES:
        near = rank >= _MOVED
        for _ in range(reach):
            touched = np.bincount(constraints.rows, near[constraints.vertices], len(constraints.axes)) > 0
            rows = constraints.entries(touched[constraints.rows])
            inside, near = near, near | (np.bincount(rows.vertices, minlength=len(rank)) > 0)
        solver, missed = _factorised(rows.entries(inside[rows.vertices]), rank, links[inside[links].all(axis=1)])
        if missed <= DEPENDENT or np.array_equal(inside, near):
            break
    return solver


def _factorised(constraints: Constraints, rank: Array, links: Array) -> tuple[_Solver, float]:
    """Also returns the largest residual that a unit move leaves."""
    count = len(rank)
    _, first, rows = np.unique(constraints.rows, return_index=True, return_inverse=True)
    leaders = constraints.vertices[first]
    ties = np.concatenate([np.column_stack([constraints.vertices, leaders[rows]]), links])
    group = components(count, *ties.T)
    widths, heights = np.bincount(group, minlength=count), np.bincount(group[leaders], minlength=count)
    column, row, of_entry = ranks(group), ranks(group[leaders])[rows], group[constraints.vertices]
    groups, blocks, missed = np.flatnonzero((heights > 0) & (widths <= _MAX_DENSE)), [], 0.0
    for alike in equal_rows(widths[groups], heights[groups]):
        place = np.full(count, -1)
        place[groups[alike]] = np.arange(len(alike))
        size, width, height = len(alike), widths[groups[alike[0]]], heights[groups[alike[0]]]
        vertices, matrix = np.empty((size, width), np.int64), np.zeros((size, height, width))
        own, entries = np.flatnonzero(place[group] >= 0), place[of_entry] >= 0
        vertices[place[group[own]], column[own]] = own
        matrix[place[of_entry[entries]], row[entries], column[constraints.vertices[entries]]] = constraints.values[
            entries
        ]
        handles, anchors = links[place[group[links[:, 0]]] >= 0].T
        following = np.zeros((size, width, width))
        following[place[group[handles]], column[handles], column[anchors]] = 1
        following /= np.maximum(following.sum(axis=2, keepdims=True), 1)
        blocks.append(_Block(vertices, _rank_by_rank(matrix, rank[vertices], following)))
        missed = max(missed, np.abs(matrix @ blocks[-1].matrices).max())
    return _Solver(blocks, constraints.entries(widths[of_entry] > _MAX_DENSE), rank < _HELD), missed


def _rank_by_rank(matrix: Array, rank: Array, following: Array) -> Array:
    """(G, N, N), from the constraints (G, R, N), the ranks (G, N) and each vertex's shares of its anchors (G, N, N)."""
    moves = np.eye(rank.shape[1]) * (rank >= _MOVED)[:, None]
    for level in (_MOVED, _CORNER, _SEAM, _HANDLE):
        if (own := rank == level).any():
            moves += own[..., None] * (following @ moves)
            lower = matrix * (rank < level)[:, None]
            beyond = matrix - lower @ _inverse(lower, _LEVER) @ matrix
            moves -= own[..., None] * (_inverse(beyond * own[:, None], _LEVER) @ beyond @ moves)
    free = rank < _HELD
    left = _inverse(matrix * free[:, None], DEPENDENT) @ matrix @ moves
    # What rounding alone leaves is not worth moving an anchor for.
    return moves - free[..., None] * left * (np.abs(left).max(axis=1, keepdims=True) > 1e-5)


def _inverse(matrices: Array, least: float) -> Array:
    """Pseudo-inverses that take singular values below `least` for zero."""
    left, sizes, right = np.linalg.svd(matrices, full_matrices=False)
    return right.swapaxes(1, 2) * ((sizes > least) / np.maximum(sizes, least))[:, None] @ left.swapaxes(1, 2)
