"""Converting subdivision meshes: Big Guy beside Blender's modifier, and the growth to 100,000 quads."""

from __future__ import annotations

import importlib
import tracemalloc
from functools import partial
from typing import Any

import numpy as np

import bezier_patches as bp
from bezier_patches.core import Array
from tests.control_meshes import PUBLISHED, read_mesh

from .timing import COMPARISON, Work, compare, header, medians, row

bpy: Any = importlib.import_module("bpy")


def beside_blender() -> None:
    if not PUBLISHED or not (path := PUBLISHED / "bigguy.obj").exists():
        print("\nBig Guy is in the folder of meshes beside the one that BEZIER_CORPUS names.")
        return
    mesh, data = read_mesh(path), bpy.data.meshes.new("Big Guy")
    data.from_pydata(mesh["vertices"].tolist(), [], mesh["faces"])
    made = bpy.data.objects.new("Big Guy", data)
    bpy.context.scene.collection.objects.link(made)

    def renew(quality: int) -> None:
        """A new modifier has none of the last one's tables."""
        made.modifiers.clear()
        bpy.context.view_layer.update()
        modifier = made.modifiers.new("Subdivision", "SUBSURF")
        modifier.levels, modifier.quality = 3, quality

    def evaluate() -> int:
        """Blender puts off subdividing until the mesh is read."""
        return len(made.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices)

    header(*COMPARISON)
    for quality in (3, 10):
        peer = Work(evaluate, partial(renew, quality))
        ours = Work(partial(bp.from_subdivision, **mesh))
        compare("Big Guy to patches", ours, f"Subdivision Surface, level 3, quality {quality}", peer, None, rounds=3)
    bpy.data.objects.remove(made)


def _torus(side: int) -> tuple[Array, Array]:
    """side² quads. One edge in each block of 8 by 8 is turned, which makes two vertices of 3 edges and two of 5."""
    i, j = np.divmod(np.arange(side * side), side)
    u, v = 2 * np.pi * i / side, 2 * np.pi * j / side
    vertices = np.stack([(3 + np.cos(v)) * np.cos(u), (3 + np.cos(v)) * np.sin(u), np.sin(v)], axis=1)
    faces = np.stack([(i + a) % side * side + (j + b) % side for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))], axis=1)
    turned = np.flatnonzero((i % 8 == 1) & (j % 8 == 1))
    ring = np.concatenate([faces[turned][:, [3, 0, 1]], faces[turned + 1][:, 1:]], axis=1)
    faces[turned], faces[turned + 1] = ring[:, 1:5], ring[:, [4, 5, 0, 1]]
    return vertices, faces


def growth() -> None:
    header("quads", "patches", "of them biquintic", "time", "peak memory")
    for side in (32, 104, 320):
        convert = partial(bp.from_subdivision, *_torus(side))
        (taken,) = medians(Work(convert), rounds=1)
        tracemalloc.start()
        surface, peak = convert(), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        fitted = (surface.degrees[:, 0] == 5).sum()
        row(f"{side**2:,}", f"{len(surface):,}", f"{fitted:,}", f"{taken / 1000:.2f} s", f"{peak / 1e6:,.0f} MB")
