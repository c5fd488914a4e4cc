"""Keep a surface's modifier, and the stencils that it reads, in step with the mesh and its net."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np

from ...core import Array
from ...core.nets import Stencils
from .. import attributes, compat
from ..building import edits
from ..stored import Binding, Build, Following, settings_of, storage
from ..user_attributes import stamps
from . import nodes

#: The most control points to a patch that the nodes blend: degree 7 both ways.
WIDEST = 64
NAME = "Bézier Net"


def owner_of(mesh: bpy.types.Mesh) -> bpy.types.Object | None:
    """The object in whose space the net is taken."""
    socket = nodes.socket_of(settings_of(mesh).follower, "Owner")
    return socket.default_value if socket else None


def net_in(mesh: bpy.types.Mesh) -> bpy.types.Object | None:
    """The net that the mesh's nodes read, which after Shift+D is still the original's."""
    socket = nodes.socket_of(settings_of(mesh).follower, "Net")
    return socket.default_value if socket else None


def modifiers_of(obj: bpy.types.Object) -> list[bpy.types.NodesModifier]:
    return [it for it in obj.modifiers if isinstance(it, bpy.types.NodesModifier) and nodes.is_follower(it.node_group)]


def is_own(modifier: bpy.types.Modifier) -> bool:
    """Whether it is one that the add-on gave to a surface or to a net."""
    tree = modifier.node_group if isinstance(modifier, bpy.types.NodesModifier) else None
    return nodes.is_follower(tree) or nodes.is_faceless(tree)


def _width(mesh: bpy.types.Mesh) -> int:
    """Of the stencils. Past `WIDEST` there are none, and the nodes only make Blender evaluate the cage."""
    widest = int((storage.load(settings_of(mesh)).degrees + 1).prod(axis=1).max())
    return widest if widest <= WIDEST else 1


def install(mesh: bpy.types.Mesh, cage: bpy.types.Object, owner: bpy.types.Object | None) -> None:
    """Give the mesh a group of its own for this cage."""
    settings, old = settings_of(mesh), settings_of(mesh).follower
    settings.follower = nodes.follower(f".{NAME} of {mesh.name}", cage, _width(mesh))
    nodes.socket_of(settings.follower, "Owner").default_value = owner
    equip(mesh)
    _drop(old)


def fit_width(mesh: bpy.types.Mesh) -> None:
    """For patches of other degrees than there were."""
    settings = settings_of(mesh)
    if settings.cage and settings.follower and nodes.width_of(settings.follower) != _width(mesh):
        install(mesh, settings.cage, owner_of(mesh))


@contextmanager
def evaluating(mesh: bpy.types.Mesh) -> Iterator[None]:
    """Within this, even a baked surface has the modifier, without which a hidden cage is not evaluated."""
    equip(mesh, even_if_baked=True)
    try:
        yield
    finally:
        equip(mesh)


def equip(mesh: bpy.types.Mesh, *, even_if_baked: bool = False) -> None:
    """Decide what moves the surface. Unless that is a bake, its objects get the modifier, first in their stacks."""
    settings = settings_of(mesh)
    if settings.follower:
        by_nodes = nodes.width_of(settings.follower) != 1
        state = Following.KEYS if settings.bake else Following.NODES if by_nodes else Following.PYTHON
        if settings.following != state:
            settings.following = state.value
    owner = owner_of(mesh)
    for obj in edits.objects_of(mesh):
        if obj.library or obj.override_library:
            continue
        mirrored = (
            owner is not None and obj != owner and (obj.matrix_world.is_negative or owner.matrix_world.is_negative)
        )
        idle = (settings.following == Following.KEYS and not even_if_baked) or (
            mirrored and not compat.NODES_KNOW_MIRRORS
        )
        tree = None if idle else settings.follower
        found = modifiers_of(obj)
        for modifier in found[bool(tree) :]:
            obj.modifiers.remove(modifier)
        if tree and not found:
            new = obj.modifiers.new(NAME, "NODES")
            assert isinstance(new, bpy.types.NodesModifier)
            new.node_group, new.show_expanded, new.show_in_editmode = tree, False, False
            compat.move_to_top(obj, new)
        elif tree and found[0].node_group != tree:
            found[0].node_group = tree


def uninstall(mesh: bpy.types.Mesh) -> None:
    settings = settings_of(mesh)
    old, settings.follower = settings.follower, None
    equip(mesh)
    _drop(old)
    erase_stencils(mesh)
    if not Build.load(settings).modelled:  # for then nothing else tells where the vertices were built
        attributes.remove(mesh, stamps.BUILT)


def _drop(tree: bpy.types.NodeTree | None) -> None:
    if tree and not tree.users:
        bpy.data.node_groups.remove(tree)


def erase_stencils(mesh: bpy.types.Mesh) -> None:
    for name in (nodes.COUNT, nodes.EXPECTED, *(name for pair in nodes.stencil_names(WIDEST) for name in pair)):
        attributes.remove(mesh, name)


def write_stencils(mesh: bpy.types.Mesh, stencils: Stencils, binding: Binding) -> None:
    """From stencils on the control points. Each one's heaviest goes first, since the nodes check that label."""
    points, weights, rows = stencils.points.copy(), stencils.weights.copy(), np.arange(len(stencils.points))
    heaviest = weights.argmax(axis=1)
    for table in (points, weights):
        table[rows, heaviest], table[:, 0] = table[:, 0].copy(), table[rows, heaviest]
    erase_stencils(mesh)
    for k, names in enumerate(nodes.stencil_names(points.shape[1])):
        for name, values in zip(
            names, (binding.corners[points[:, 3 * k : 3 * k + 3]], weights[:, 3 * k : 3 * k + 3]), strict=True
        ):
            attributes.write(mesh, name, np.pad(values, [(0, 0), (0, 3 - values.shape[1])]), "FLOAT_VECTOR")
    attributes.write(mesh, nodes.EXPECTED, binding.labels[points[:, 0]], "INT")
    attributes.write(mesh, nodes.COUNT, np.full(len(points), len(points)), "INT")


def hold_still(mesh: bpy.types.Mesh, held: bool) -> None:
    """Make the nodes ignore a cage that is not whole, even where its corners happen to keep their numbers."""
    if (counts := attributes.read(mesh, nodes.COUNT)) is not None and len(counts) and (counts[0] < 0) != held:
        attributes.write(mesh, nodes.COUNT, -counts)
        mesh.update()


def read_stencils(mesh: bpy.types.Mesh, width: int) -> Stencils:
    """With the indices as the nodes have them."""
    names = zip(*nodes.stencil_names(width), strict=True)
    indices, weights = (np.hstack([attributes.read_rows(mesh, name) for name in column])[:, :width] for column in names)
    return Stencils(indices.astype(np.int32), weights)


def has_stencils(mesh: bpy.types.Mesh) -> bool:
    return nodes.COUNT in mesh.attributes


def plays_alone(mesh: bpy.types.Mesh) -> bool:
    """Whether the nodes move all of the mesh's objects, so that a render needs no rebuild."""
    return settings_of(mesh).following == Following.NODES and all(map(modifiers_of, edits.objects_of(mesh)))


def net_is_evaluated(mesh: bpy.types.Mesh) -> bool:
    """In the viewport. Blender evaluates a hidden net only for a modifier that reads it."""
    net = settings_of(mesh).cage
    reading = (it.show_viewport for obj in edits.objects_of(mesh) for it in modifiers_of(obj))
    return net is not None and (any(reading) or net.visible_get())


def note_built(mesh: bpy.types.Mesh, positions: Array) -> None:
    attributes.write(mesh, stamps.BUILT, positions, "FLOAT_VECTOR", "POINT")


def hide_faces(cage: bpy.types.Object) -> None:
    """Edit Mode, automatic weights and the other modifiers all come before this one, and see the faces."""
    modifier = cage.modifiers.new("Bézier Wires", "NODES")
    assert isinstance(modifier, bpy.types.NodesModifier)
    modifier.node_group, modifier.show_expanded, modifier.show_in_editmode = nodes.faceless(), False, False
    if compat.CAN_PIN_MODIFIERS:
        modifier.use_pin_to_last = True


def keep_faces_for_modifiers(cage: bpy.types.Object) -> None:
    """Where modifiers cannot be pinned, put the one that hides the faces last again: hooks and cloth need them."""
    for modifier in cage.modifiers[:-1]:
        if is_own(modifier) and not cage.library and not cage.override_library:
            cage.modifiers.remove(modifier)
            hide_faces(cage)


def shortcoming(obj: bpy.types.Object, mesh: bpy.types.Mesh) -> str | None:
    """Why Blender alone would not move this object's surface with its net, if so."""
    if settings_of(mesh).following == Following.KEYS or mesh.is_editmode:
        return None
    if settings_of(mesh).following == Following.PYTHON:
        return (
            f"with over {WIDEST} control points to a patch, only the add-on can move the surface, with no motion blur"
        )
    found = modifiers_of(obj)
    if not found or found[0] != obj.modifiers[0] or not found[0].show_render:
        return f'to follow the net in a render, the modifier "{NAME}" must be the first, and switched on'
    return None
