"""The parameters at which each patch is sampled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, offsets, ragged, windows
from ..geometry import even_parameters
from ..topology import Loops


@dataclass(frozen=True)
class Sampling:
    counts: Array  # (P, 2) segments along u and v
    sample_parameters: Array | None = None  # lists laid end to end; None for even spacing
    starts: Array | None = None  # (P, 2) where each direction's list starts in `sample_parameters`

    @classmethod
    def even(cls, loops: Loops, resolution: Array) -> Sampling:
        """Give every patch `resolution` (2,) segments along u and v, or more where its loops need them."""
        return cls(np.maximum(loops.largest(np.tile(resolution, (len(loops.of), 1))), loops.minimum)[loops.of])

    @classmethod
    def along_loops(cls, loops: Loops, counts: Array, parameters: Array) -> Sampling:
        """Give every patch its loops' `parameters`, of which there are `counts[k] + 1` for loop k."""
        first = offsets(counts + 1)
        loop, place = ragged(counts + 1)
        mirrored = 1 - parameters[first[loop] + counts[loop] - place]
        starts = first[loops.of] + loops.backward * len(parameters)
        return cls(counts[loops.of], np.concatenate([parameters, mirrored]), starts)

    def parameters(self, patches: Array, direction: int) -> Array:
        """For patches with equal counts: (B, n + 1), or (1, n + 1) when the spacing is even."""
        count = int(self.counts[patches[0], direction])
        if self.sample_parameters is None or self.starts is None:
            return even_parameters(count)[None]
        return windows(self.sample_parameters, count + 1)[self.starts[patches, direction]]
