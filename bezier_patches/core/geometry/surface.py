"""A sequence of patches, as users see it."""

from __future__ import annotations

import copy
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, blocks
from ..checks import WrongType, as_floats, check_type
from .batches import Batches, Bodies, Group, unflatten
from .boxes import hull_points, net_boxes
from .patch import Patch, check_shape
from .weights import is_rational


class Surface:
    """Bézier patches of any degrees, polynomial or rational. A surface never changes once it is made.

    `nets` holds control nets (see `Patch`) or patches. `read` fills in `warnings`, `format` and
    `point_order`; on other surfaces they are empty. `from_subdivision` fills in `warnings` and `deviation`, the
    greatest distance from the limit surface, which is None elsewhere.

    `groups` and `materials` are a name for each patch, or empty if no patch has one. `texture` is None, or a
    surface in the plane z = 0 whose patches give each patch's texture coordinates.

    From a CAD file come `bodies`, the `unit` of length, such as "mm", and `colours`: red, green and blue from 0 to 1,
    as a screen shows them, by the name of a material.
    """

    warnings: Sequence[str] = ()
    deviation: float | None = None
    format: str = ""
    point_order: str = ""
    groups: Sequence[str] = ()
    materials: Sequence[str] = ()
    texture: Surface | None = None
    unit: str | None = None
    colours: Mapping[str, tuple[float, float, float]] = MappingProxyType({})

    def __init__(self, nets: Iterable[ArrayLike | Patch]) -> None:
        if isinstance(nets, str | bytes) or not (isinstance(nets, Iterable) or hasattr(nets, "__getitem__")):
            raise WrongType.of("a list of control nets or patches", nets)
        if isinstance(nets, np.ndarray) and nets.ndim == 4:
            groups = [Group(np.arange(len(nets)), np.array(nets, np.float64, order="C"))]
        else:
            arrays = [net.points if isinstance(net, Patch) else as_floats(net, "a control net") for net in nets]
            by_shape: dict[tuple[int, ...], list[int]] = {}
            for k, net in enumerate(arrays):
                check_shape(net.shape, k)
                by_shape.setdefault(net.shape, []).append(k)
            groups = [Group(np.array(ks), np.array([arrays[k] for k in ks])) for ks in by_shape.values()]
        self._batches = Batches(groups)

    def __len__(self) -> int:
        return len(self._batches.group_of)

    @overload
    def __getitem__(self, index: int) -> Patch: ...
    @overload
    def __getitem__(self, index: slice) -> Surface: ...
    def __getitem__(self, index: int | slice) -> Patch | Surface:
        if isinstance(index, slice):
            if not (chosen := range(len(self))[index]):
                raise ValueError(f"expected a slice that holds a patch, found an empty one of {len(self)} patches")
            return self.subset(np.arange(chosen.start, chosen.stop, chosen.step))
        if getattr(index, "ndim", 0) or not hasattr(index, "__index__"):
            raise WrongType.of("a whole number or a slice as the index (`subset` takes a list)", index)
        k = operator.index(index)
        if not -len(self) <= k < len(self):
            raise IndexError(f"there is no patch {k} in a surface of {len(self)}")
        return Patch(self._batches.net(k))

    def __add__(self, other: Surface | Patch) -> Surface:
        return joined([self, _as_surface(other)])

    def __radd__(self, other: Patch) -> Surface:
        return joined([_as_surface(other), self])

    def __iter__(self) -> Iterator[Patch]:
        return (self[k] for k in range(len(self)))

    def __repr__(self) -> str:
        return f"<Surface of {len(self)} patches>"

    @cached_property
    def degrees(self) -> Array:
        """The degrees in u and v of each patch: (P, 2)."""
        return self._batches.shapes[:, :2] - 1

    @property
    def rational(self) -> bool:
        """Whether any patch has weights."""
        return any(is_rational(group.nets) for group in self._batches.groups)

    @property
    def bodies(self) -> Array | None:
        """The body of each patch, or -1 if it is in none: (P,). None if no patch is in one.

        Patches of different bodies never weld, and those of a body point as they are given.
        """
        return self._batches.bodies and self._batches.bodies.numbers

    @cached_property
    def bounds(self) -> Array:
        """The lowest and highest coordinates of the control points, or of points on a patch with no hull: (2, 3)."""
        extremes = []
        for _, nets in self._batches.groups:
            for part in blocks(len(nets), nets[0].size, 1 << 18):
                planar = hull_points(nets[part])
                extremes += [planar.min(axis=1), planar.max(axis=1)]
        return np.array([np.min(extremes, axis=0), np.max(extremes, axis=0)])

    @property
    def diagonal(self) -> float:
        """The length of the diagonal of `bounds`: the model's size."""
        return float(np.linalg.norm(self.bounds[1] - self.bounds[0]))

    def transformed(self, matrix: ArrayLike) -> Surface:
        """The surface under an affine map, given as a 4 x 4 matrix that acts on columns."""
        affine = as_floats(matrix, "the matrix")
        if affine.shape != (4, 4):
            raise ValueError(f"expected a 4 x 4 matrix, found the shape {affine.shape}")
        if np.array_equal(affine, np.eye(4)):
            return self

        def move(nets: Array) -> Array:
            moved = nets.copy()
            # Not a matrix product, whose rounding can differ from row to row and so part equal points.
            moved[..., :3] = sum(nets[..., k, None] * affine[:3, k] for k in range(nets.shape[-1]))
            return moved if is_rational(nets) else moved + affine[:3, 3]

        return with_nets(self, move)

    def subset(self, patches: ArrayLike) -> Surface:
        """A surface of the patches with the given indices, in that order."""
        chosen = as_floats(patches, "the indices").astype(np.int64).reshape(-1)
        part = from_groups(Group(where, self._batches.nets(chosen[where])) for where in self._batches.by_group(chosen))
        if bodies := self._batches.bodies:
            part._batches = part._batches.in_bodies(bodies._replace(numbers=bodies.numbers[chosen]))
        groups, materials = (
            [names[k] for k in chosen.tolist()] if names else () for names in (self.groups, self.materials)
        )
        return labelled(_inheriting(part, [self]), groups, materials, self.texture and self.texture.subset(chosen))


def _as_surface(other: Surface | Patch) -> Surface:
    check_type(other, Surface | Patch, "a Surface or a Patch to add")
    return other if isinstance(other, Surface) else Surface([other])


def from_groups(groups: Iterable[Group]) -> Surface:
    """A surface that takes over the groups' arrays."""
    surface = Surface.__new__(Surface)
    surface._batches = Batches(groups)
    return surface


def joined(surfaces: Sequence[Surface]) -> Surface:
    """The patches of each in turn. Their bodies stay apart, except those that are subsets of one."""
    if len(surfaces) == 1:
        return surfaces[0]
    shapes = np.concatenate([surface._batches.shapes for surface in surfaces])
    whole = from_groups(unflatten(shapes, np.concatenate([surface._batches.flat() for surface in surfaces])))
    whole._batches = whole._batches.in_bodies(Bodies.joined([surface._batches for surface in surfaces]))
    groups = [name for surface in surfaces for name in surface.groups or [""] * len(surface)]
    materials = [name for surface in surfaces for name in surface.materials or [""] * len(surface)]
    textured = any(surface.texture for surface in surfaces)
    texture = joined([surface.texture or plain_texture(len(surface)) for surface in surfaces]) if textured else None
    return labelled(_inheriting(whole, surfaces), groups, materials, texture)


def _inheriting(new: Surface, sources: Sequence[Surface]) -> Surface:
    """Give a new surface the colours of its sources, and their unit if they do not disagree."""
    if len(units := {source.unit for source in sources} - {None}) == 1:
        new.unit = units.pop()
    if len(sources) == 1 and sources[0].colours:
        new.colours = sources[0].colours
    elif colours := {name: rgb for source in reversed(sources) for name, rgb in source.colours.items()}:
        new.colours = colours
    return new


def plain_texture(count: int) -> Surface:
    """Texture coordinates that are each patch's own (u, v)."""
    return Surface(np.tile(np.array([[(0.0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]]), (count, 1, 1, 1)))


def labelled(
    surface: Surface, groups: Sequence[str] = (), materials: Sequence[str] = (), texture: Surface | None = None
) -> Surface:
    """A surface of the same patches, and what is known of them, with these labels in place of its own."""
    twin = copy.copy(surface)
    twin.groups, twin.materials = (tuple(names) if any(names) else () for names in (groups, materials))
    twin.texture = texture
    return twin


def with_nets(surface: Surface, change: Callable[[Array], Array]) -> Surface:
    """A surface with the same labels and bodies, whose nets are what `change` makes of each group's."""
    changed = from_groups(Group(patches, change(nets)) for patches, nets in surface._batches.groups)
    changed = _inheriting(with_bodies(changed, surface.bodies), [surface])
    return labelled(changed, surface.groups, surface.materials, surface.texture)


def with_bodies(surface: Surface, bodies: Array | None) -> Surface:
    """A surface of the same patches and labels, in these bodies (P,)."""
    if bodies is None and surface.bodies is None:
        return surface
    twin = copy.copy(surface)
    twin._batches = surface._batches.in_bodies(None if bodies is None else Bodies(np.array(bodies, np.int64), object()))
    return twin


def patch_boxes(surface: Surface) -> Array:
    """The `bounds` of each patch: (P, 2, 3)."""
    boxes = np.empty((len(surface), 2, 3))
    for patches, nets in surface._batches.groups:
        boxes[patches] = net_boxes(nets)
    return boxes


def batches_of(surface: Surface) -> Batches:
    return surface._batches
