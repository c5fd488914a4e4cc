"""What the cage says just now: its own faces, where it stands, and the net that its modifiers make of them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Array, ranks
from ...core.geometry import Surface
from ...core.nets import BrokenNet, ControlNet, ExactNet, follow, keys_of, name_copies, relabelled
from ...core.structure import Lineage, find_rows
from ..stored import Binding, Stored
from . import cage, faces, player

#: Modifiers that leave a net's faces whole, unless they are set to cut it
_HARMLESS = {
    "ARMATURE",
    "ARRAY",
    "CAST",
    "CLOTH",
    "CURVE",
    "DISPLACE",
    "HOOK",
    "LATTICE",
    "MIRROR",
    "SIMPLE_DEFORM",
    "WAVE",
}
_ADVICE = "The surface keeps its last shape. Restore Net"


class Pose(NamedTuple):
    lineage: Lineage
    #: Its net has the points of the pose, in the mesh's space.
    binding: Binding

    def surface(self, mesh: bpy.types.Mesh, net: ControlNet | None = None) -> Surface:
        """With the points of another `net` of the same patches, if one is given."""
        surface = (net or self.binding.net).surface(self.binding.exact)
        return Stored(mesh).in_bodies(surface, self.lineage, self.binding.net)


class Evaluated(NamedTuple):
    """The net in the mesh's space, with what `Binding` keeps of it."""

    net: ControlNet
    corners: Array
    labels: Array
    size: int

    @classmethod
    def of(cls, data: bpy.types.Mesh, matrix: Array) -> Evaluated:
        points, found = faces.read_faces(data, evaluated=True)
        net, _, corners = faces.read(points, found)
        if not np.isfinite(points[net.indices]).all():
            raise ValueError("a vertex of the control net is at no finite position")
        return cls(net.transformed(matrix), corners, found.labels[corners], len(data.vertices))

    def subset(self, patches: Array, turned: Array) -> Evaluated:
        numbers = self.net.numbers_of(patches, turned)
        return Evaluated(self.net.subset(patches, turned), self.corners[numbers], self.labels[numbers], self.size)


def evaluate(mesh: bpy.types.Mesh, obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> Evaluated:
    evaluated = obj.evaluated_get(depsgraph)
    try:
        return Evaluated.of(evaluated.to_mesh(), cage.matrix_of(mesh, depsgraph))
    except BrokenNet as error:
        names = " or ".join(f'"{it.name}"' for it in suspects(obj))
        cause = f"after its modifier {names}, the control net" if names else "the control net"
        raise ValueError(f"{cause} {error}. {_ADVICE} {'switches that off' if names else 'mends it'}") from None
    finally:
        evaluated.to_mesh_clear()


def suspects(obj: bpy.types.Object) -> list[bpy.types.Modifier]:
    """The modifiers that may be what leaves the cage without whole patches."""
    running = [it for it in obj.modifiers if (it.show_viewport or it.show_render) and not player.is_own(it)]
    cutting = [it for it in running if it.type not in _HARMLESS or any(getattr(it, "use_bisect_axis", ()))]
    return cutting or [it for it in running if it.type in ("ARRAY", "MIRROR")]


def read_pose(mesh: bpy.types.Mesh, obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph, last: Pose) -> Pose:
    found = evaluate(mesh, obj, depsgraph)
    lineage, patches, turned = follow(last.lineage, found.net)
    return Pose(lineage, replace(last.binding, **found.subset(patches, turned)._asdict()))


def note_faces(obj: bpy.types.Object, last: Pose) -> tuple[Pose, bool]:
    """Take in the cage's own mesh, and give its duplicated patches and vertices ids and numbers of their own.

    Also returns whether any patch got a new id, after which the cage must be evaluated again.
    """
    with faces.own_mesh(obj) as data:
        (points, found), numbers = faces.read_faces(data), faces.read_numbers(data)
    try:
        net, face_patches, _ = faces.read(points, found)
    except BrokenNet as error:
        raise ValueError(f"the control net {error}. {_ADVICE} mends it") from None
    lineage, keys = last.lineage, keys_of(net, last.binding.whole)
    if copied := bool(keys[:, 1:].any()):
        lineage, ids = name_copies(lineage, net, keys)
        found = relabelled(found, face_patches, net, ids, keys[:, 1] == 1)
        net = replace(net.subset(np.arange(len(net)), keys[:, 1] == 1), ids=ids)
        with faces.editing(faces.data_of(obj), destructive=False) as bm:
            faces.write_layers(bm, list(bm.faces), {faces.LABEL: found.labels, faces.FORM: found.forms})
    if len(unnumbered := np.flatnonzero((numbers == 0) | (ranks(numbers) > 0))):
        numbers[unnumbered] = max(numbers.max(), last.binding.numbers.max(initial=0)) + 1 + np.arange(len(unnumbered))
        faces.write_numbers(faces.data_of(obj), unnumbered, numbers[unnumbered])
    return Pose(lineage, replace(last.binding, whole=net, numbers=numbers)), copied


def note_place(mesh: bpy.types.Mesh, obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph | None, last: Pose) -> Pose:
    basis = np.array((obj.evaluated_get(depsgraph) if depsgraph else obj).matrix_basis, float)
    return last._replace(binding=replace(last.binding, matrix=cage.matrix_of(mesh, depsgraph), basis=basis))


def first_pose(lineage: Lineage, found: Evaluated, exact: ExactNet, whole: ControlNet, numbers: Array) -> Pose:
    """For a surface whose patches have the lineage's keys. Any other that the net has is left out."""
    keys, seen = lineage.keys[lineage.current], keys_of(found.net)
    patches = np.where(find_rows(seen, keys) < 0, find_rows(found.net.ids, keys[:, 0]), find_rows(seen, keys))
    binding = Binding(*found.subset(patches, keys[:, 1] == 1), exact, whole, numbers, np.eye(4), np.eye(4))
    return Pose(replace(lineage, left_out=seen[find_rows(keys, seen) < 0]), binding)
