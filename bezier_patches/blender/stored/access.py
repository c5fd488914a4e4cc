"""The typed way to `Mesh.bezier_patches`, which Blender adds at run time and so no type checker knows of.

The properties themselves are declared and described in `properties`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol, TypeGuard, runtime_checkable

import bpy
from mathutils import Vector


class Options(Protocol):
    """`TessellationOptions`, as a mesh's settings and the import operator both have them."""

    mode: str
    resolution: int
    use_resolution_v: bool
    resolution_v: int
    tolerance: float
    pixels: float
    use_angle: bool
    angle: float
    triangles: bool
    weld: bool
    merge_distance: float
    orient: bool
    flip: bool
    exact_normals: bool
    uv_layout: str


class Blob(Protocol):
    name: str
    data: str


@runtime_checkable
class BlobList(Protocol):
    def __contains__(self, name: str) -> bool: ...
    def __getitem__(self, name: str) -> Blob: ...
    def keys(self) -> list[str]: ...
    def add(self) -> Blob: ...
    def remove(self, index: int) -> None: ...


class Input(Protocol):
    name: str
    object: bpy.types.Object | None


@runtime_checkable
class InputList(Protocol):
    def __iter__(self) -> Iterator[Input]: ...
    def add(self) -> Input: ...


class Settings(Options, Protocol):
    """`BezierPatchesSettings`"""

    follow_camera: bool
    cage: bpy.types.Object | None
    keep_smooth: bool

    look: str
    light: Vector
    bands: int
    curvature_range: float

    source: str
    source_folder: str
    inputs: InputList
    message: str
    patch_count: int
    version: int
    net: str
    net_digest: str
    groups: str
    bodies: str
    texture: str
    texture_digest: str
    rest: str
    rest_digest: str
    cage_merge_distance: float
    cage_is_uniform: bool
    build: str
    origin: str
    offset: str
    placement: str
    blobs: BlobList
    follower: bpy.types.NodeTree | None
    bake: str
    unfinished: str
    following: str


def settings_of(mesh: bpy.types.Mesh) -> Settings:
    """Every mesh has settings while the add-on is on, with or without patches."""
    return mesh.bezier_patches  # type: ignore[attr-defined]


def has_patches(data: object) -> TypeGuard[bpy.types.Mesh]:
    settings: Settings | None = getattr(data, "bezier_patches", None)
    return settings is not None and settings.version > 0


def patch_mesh_of(obj: bpy.types.Object | None) -> bpy.types.Mesh | None:
    """The object's mesh, if that has patches."""
    data = None if obj is None else obj.data
    return data if has_patches(data) else None
