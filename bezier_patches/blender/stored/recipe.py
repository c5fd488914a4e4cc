"""What a mesh was built from, as plain values: enough to build the same mesh again."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.geometry import Surface
from ...core.meshing import Mesh, Progress, Request, make_mesh
from ...core.sampling import Camera
from .access import Settings
from .memory import MEMORY

CURVATURE_LOOKS = ("GAUSSIAN", "MEAN")


@dataclass(frozen=True)
class Recipe:
    #: Arguments of `tessellate`
    options: dict[str, Any]
    normals: bool
    curvature: bool
    #: Arguments of `Camera`
    camera: dict[str, Any] | None = None
    uv_layout: str = "PATCH"

    @classmethod
    def of(
        cls, settings: Settings, camera: dict[str, Any] | None = None, changes: dict[str, Any] | None = None
    ) -> Recipe:
        """`camera` is kept only if the settings call for one. `changes` stand in for settings that are to change."""
        changes = changes or {}
        names = "triangles", "weld", "orient", "flip", "merge_distance"
        options = {name: changes.get(name, getattr(settings, name)) for name in names}
        # Before 4.5, Blender cannot keep a custom normal beside an edge of no length.
        options["pole_fans"] = options["orient"]
        if settings.uv_layout == "ATLAS":  # which is free of folds only on grids
            options["stitched"] = False
        if settings.mode == "RESOLUTION":
            along_v = settings.resolution_v if settings.use_resolution_v else settings.resolution
            options["resolution"] = [settings.resolution, along_v]
        else:
            tolerance = changes.get("tolerance", settings.tolerance)
            options["tolerance"] = settings.pixels if settings.mode == "CAMERA" else tolerance
            options["angle"] = settings.angle if settings.use_angle else None
        camera = camera if settings.mode == "CAMERA" else None
        return cls(options, settings.exact_normals, settings.look in CURVATURE_LOOKS, camera, settings.uv_layout)

    def tessellate(self, surface: Surface, progress: Progress | None = None) -> Mesh:
        """A normal of the mesh may be zero, where Blender's own estimate is sure to be right."""
        camera = Camera(**self.camera) if self.camera else None
        options = {
            name: value for name, value in self.options.items() if name in Request._fields
        }  # or of an old format
        request = Request(camera=camera, dtype=np.float32, sparse_normals=True, **options)
        return make_mesh(surface, request, MEMORY.layouts, progress)


@dataclass(frozen=True)
class Original:
    """One of a user's attributes, at the sampling at which they last changed it."""

    name: str
    kind: str
    domain: str
    #: The blobs of that sampling and of the values. With no cover, there is a value for each slot.
    cover: str
    values: str
    #: Of the layer as it was last written to the mesh
    checksum: int = 0


@dataclass(frozen=True)
class Build:
    """The record of the last build, which a mesh keeps as JSON."""

    recipe: Recipe
    #: `Cells.signature`
    cells: str
    #: Vertices, edges, faces and corners
    counts: list[int]
    #: Checksums of the mesh's arrays, by which edits show
    checksums: dict[str, int] = field(default_factory=dict)
    deviation: float | None = None
    originals: list[Original] = field(default_factory=list)
    #: The name of the UV map that the add-on writes, unless the user has made it theirs
    uv_map: str = ""
    #: The blob of the atlas, once there has been one
    atlas: str = ""
    #: The blob of the lineage, once there has been a cage, and those of the binding while there is one
    lineage: str = ""
    binding: list[str] = field(default_factory=list)
    #: Whether the faces were made for the rest surface, and then posed
    modelled: bool = False
    #: Whether the faces are those of an earlier version, which the recipe no longer gives
    outdated: bool = False

    @classmethod
    def load(cls, settings: Settings) -> Build:
        """Before format 3 the originals were called "work"."""
        record = json.loads(settings.build)
        originals = [Original(**fields) for fields in record.pop("originals", None) or record.pop("work", ())]
        return cls(Recipe(**record.pop("recipe")), originals=originals, **record)

    def digests(self) -> list[str]:
        """Of the blobs that it needs."""
        sampled = (digest for old in self.originals for digest in (old.cover, old.values))
        return [self.atlas, self.lineage, *self.binding, *sampled]

    def save(self, settings: Settings) -> None:
        """Any write makes Blender evaluate the mesh again."""
        if (text := json.dumps(self, default=vars)) != settings.build:
            settings.build = text
