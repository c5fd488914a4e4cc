"""A mesh's stored atlas, which is recorded by the slots of its lineage."""

from __future__ import annotations

import numpy as np

from ...core import Array
from ...core.geometry import Surface
from ...core.structure import Lineage
from ...core.texturing import Atlas, make_atlas
from ..stored import Blobs


def atlas_for(
    blobs: Blobs, digest: str, lineage: Lineage, surface: Surface, merge_distance: float, flips: Array
) -> tuple[Atlas, str]:
    """The atlas of today's patches, and the digest to store, which is another if any patch was given a new place."""
    if not digest:
        atlas = make_atlas(surface, merge_distance, flips)
        return atlas, blobs.add({**atlas.arrays(), "slots": lineage.current})
    stored = Atlas.from_arrays(blobs[digest])
    slots = blobs[digest].get("slots", np.arange(len(stored)))
    if np.array_equal(slots, lineage.current):
        return stored, digest
    change = lineage.since(slots, surface)
    atlas = stored.after(change, merge_distance, flips)
    if change.added.any():
        grown = Atlas.joined([stored, atlas.subset(np.flatnonzero(change.added))])
        digest = blobs.add({**grown.arrays(), "slots": np.append(slots, lineage.current[change.added])})
    return atlas, digest
