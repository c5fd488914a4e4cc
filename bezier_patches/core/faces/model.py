"""A boundary representation, as both STEP and IGES describe it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array
from ..geometry import cartesian
from ..splines import Cone, Extrusion, Plane, Torus
from ..trimming import Loop, Piecewise

#: The surface that a face is a part of. A torus whose major radius is less than its minor one is whichever of its two
#: parts the face's edges lie on, with its normal away from the middle of the tube.
Support: TypeAlias = Plane | Cone | Torus | Extrusion | Piecewise


@dataclass(frozen=True, eq=False)
class Edge:
    """A curve between two vertices. Faces share an edge by holding the same object."""

    #: Bézier segments end to end, each (degree + 1, 3) or homogeneous (degree + 1, 4) with positive weights
    segments: Sequence[Array]
    #: The vertices (3,), which may be a little off the curve's ends
    start: Array
    end: Array


class Use(NamedTuple):
    edge: Edge
    forward: bool


class Face(NamedTuple):
    """It is bounded by `loops` or by `trims`. With neither, it is all of a support that has an end."""

    support: Support
    #: Closed chains of edges, in order. Seen from the side that the face points to, the face is on their left.
    loops: Sequence[Sequence[Use]] = ()
    #: Closed chains in the parameters of a `Piecewise`, in either direction. The face is inside an odd number of them.
    trims: Sequence[Loop] = ()
    #: Whether it points as its support does
    forward: bool = True
    #: False if the file does not promise the direction of the `loops`
    directed: bool = True

    def whole(self) -> Face:
        """Without its boundary, if its support is a spline."""
        return Face(self.support, forward=self.forward) if isinstance(self.support, Piecewise) else self

    def reaches_corners(self) -> bool:
        """Whether it is a spline with one loop, which has a vertex at each of its corners or near it."""
        if not isinstance(self.support, Piecewise) or len(self.loops) != 1:
            return False
        columns = len(self.support.breaks_u) - 1
        corners = cartesian(self.support.nets[[0, columns - 1, -columns, -1], [0, -1, 0, -1], [0, 0, -1, -1]])
        vertices = np.array([point for edge, _ in self.loops[0] for point in (edge.start, edge.end)]).reshape(-1, 1, 3)
        gaps = np.abs(vertices - corners).max(axis=2).min(axis=0, initial=np.inf)
        return bool(gaps.max() <= 0.05 * np.ptp(cartesian(self.support.nets), axis=(0, 1, 2)).max())
