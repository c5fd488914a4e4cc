"""What the panel says of a mesh. Finding edits reads the whole mesh, so the answer is kept between redraws."""

from __future__ import annotations

from typing import NamedTuple

import bpy

from ...core import Recent
from ...core.analysis import has_seam_report
from ...core.geometry import Surface
from ...core.topology import topology_of
from ...formats import counted
from ..stored import MEMORY, Options, Slot, settings_of, storage
from . import edits

#: With more patches, finding how they join would hold up a redraw.
MANY_PATCHES = 3000


class Status(NamedTuple):
    surface: Surface
    #: The work that a rebuild would lose, if any
    work: str | None


#: The one mesh that the panel shows, by its name and record
_SHOWN: Slot[Recent[tuple[str, str, bool], Status]] = Slot(lambda: Recent(count=1))
#: By the mesh's name: the frames of the last render for which it could not be rebuilt, and the last cause
STALE: Slot[dict[str, tuple[list[int], str]]] = Slot(dict)


def note_stale(mesh: bpy.types.Mesh, depsgraph: bpy.types.Depsgraph, cause: str) -> None:
    """Not on the mesh, which may be what could not be written to."""
    assert depsgraph.scene_eval is not None
    frame, frames = depsgraph.scene_eval.frame_current, MEMORY[STALE].get(mesh.name_full, ([], ""))[0]
    if frame not in frames:
        MEMORY[STALE][mesh.name_full] = [*frames, frame], cause
        print(f"Bézier Patches: frame {frame} shows an earlier mesh of {mesh.name}: {cause}", flush=True)


def stale_notice(mesh: bpy.types.Mesh) -> str | None:
    frames, cause = MEMORY[STALE].get(mesh.name_full, ([], ""))
    return (
        f"the last render has an earlier mesh on {counted(len(frames), 'frame')}, from {frames[0]}: {cause}"
        if frames
        else None
    )


def status_of(mesh: bpy.types.Mesh) -> Status:
    key = mesh.name_full, settings_of(mesh).net_digest + settings_of(mesh).build, mesh.is_editmode
    return MEMORY[_SHOWN].get(key, lambda: inspect(mesh))


def inspect(mesh: bpy.types.Mesh) -> Status:
    change = edits.current_change(mesh)
    obstacle = None if mesh.is_editmode or change.edit else edits.obstacle_to_new_faces(mesh, change)
    return Status(change.surface_of(mesh), change.edit or obstacle)


def is_at_hand(surface: Surface, merge_distance: float) -> bool:
    """Whether a redraw may ask for the topology and the seam report."""
    return len(surface) <= MANY_PATCHES or has_seam_report(surface, merge_distance)


def tearing_notice(mesh: bpy.types.Mesh) -> str | None:
    """For a mesh with a net. It goes by the surface at rest, since a torn junction is no longer one."""
    settings = settings_of(mesh)
    if not (settings.weld and settings.rest_digest):
        return None
    rest, cause = storage.load(settings, "rest"), "sides there do not share their control points"
    if not is_at_hand(rest, settings.merge_distance):
        return f"if the surface has T-junctions, the net can tear them: {cause}"
    junctions = topology_of(rest, settings.merge_distance).joins.junctions
    return f"the net can tear this surface's T-junctions: {cause}" if junctions else None


def unused_notice(surface: Surface, options: Options) -> str | None:
    """What to say if welding with these options gives some patches no faces."""
    unused = int((~topology_of(surface, options.merge_distance).joins.kept).sum()) if options.weld else 0
    return (
        f"no faces for {counted(unused, 'patch')}: repeated, without area, or so thin that welding closes the gap"
        if unused
        else None
    )


def forget() -> None:
    MEMORY.drop(_SHOWN)
