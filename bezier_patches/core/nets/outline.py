"""Where a net's patches begin and end."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import side_nets
from .control_net import ControlNet


def outline(net: ControlNet) -> tuple[Array, Array]:
    """The edges (E, 2) along the patches' sides, and the vertices (N,) at their corners."""
    sides = [net.indices[side_nets(grids, side)] for _, grids in net.groups() for side in range(4)]
    a, b = (np.concatenate([rows[:, part].reshape(-1) for rows in sides]) for part in (np.s_[:-1], np.s_[1:]))
    edges = np.unique(np.sort(np.column_stack([a, b])[a != b]), axis=0)
    return edges, np.unique(np.concatenate([rows[:, [0, -1]] for rows in sides]))
