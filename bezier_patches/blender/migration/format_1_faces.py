"""The faces that stored format 1 gave a surface, against which a migration tells what a user has edited.

Every patch was a whole grid, even as triangles to a tolerance, slivers had faces, and junctions were left open.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.geometry import Surface, moments
from ...core.meshing import Layouts, Mesh, Request, connectivity_of, grid_mesh
from ...core.sampling import Camera, Sampling, Tolerance, correct_sampling, guess_sampling
from ...core.topology import find_loops, outward_flips, topology_with_slivers

#: Format 2 put this among the options of a mesh that still had the faces of format 1.
MARK = "grids_only"


def tessellate(surface: Surface, options: dict[str, Any], camera: dict[str, Any] | None) -> Mesh:
    """Make the mesh again from the `options` and `camera` of its stored recipe, with or without the `MARK`."""
    options = {name: value for name, value in options.items() if name != MARK}
    request = Request(dtype=np.float32, sparse_normals=True, **options)
    topology = topology_with_slivers(surface, request.merge_distance)
    seams = replace(topology.joins, junctions=None)
    loops = find_loops(seams)

    connectivity = connectivity_of(surface, request)
    if request.weld:
        connectivity = connectivity._replace(joins=seams, loops=loops)
    elif not connectivity.joins.kept.all() or connectivity.joins.poles.any():
        fans = topology.poles_alone()
        connectivity = connectivity._replace(joins=fans, loops=find_loops(fans))
    if not connectivity.whole:
        connectivity = connectivity._replace(surface=topology.snapped or surface)
    if request.orient:
        connectivity = connectivity._replace(flips=outward_flips(seams, moments(surface)) ^ bool(request.flip))

    if request.tolerance is None:
        sampling, deviation = Sampling.even(connectivity.loops, np.broadcast_to(options["resolution"], 2)), None
    else:
        # Unlike `sample_to_tolerance`, format 1 did not start a large mesh finer than the guess.
        tolerance = Tolerance(request.tolerance, request.angle, Camera(**camera) if camera else None, request.triangles)
        sampling, deviation = correct_sampling(guess_sampling(connectivity.surface, loops, tolerance), loops, tolerance)
    return grid_mesh(connectivity, sampling, deviation, request, Layouts())
