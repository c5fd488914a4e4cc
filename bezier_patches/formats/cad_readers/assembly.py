"""A model as one surface: each body is made into patches once, and those are placed for each of its instances."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import MAX_COORDINATE, Array, offsets, within
from ...core.faces import patches_of
from ...core.geometry import Group, NetError, Surface, from_groups, is_rational, labelled, with_bodies
from ...core.meshing import Progress
from ...core.trimming import Piecewise
from ..errors import Refusal, counted, expected
from ..parsed import TRIMS, UNCONVERTED, check_size, left_out
from .labels import material_names, part_names
from .model import Body, Entry, Instance, Model


class _Converted(NamedTuple):
    """One body, where the file defines it."""

    nets: list[Array]
    #: The face of each net
    entries: list[Entry]
    #: The faces that were left out, and why
    failures: list[tuple[Entry, str]]


def assemble(model: Model, *, trim: bool, ours: bool, progress: Progress) -> Surface:
    """In a file that is `ours`, every face is a whole surface that already meets its neighbours, and is named after
    its group. Other programs name faces with such words as NONE, so there the groups are the parts.
    """
    converted = _converted(model.instances, trim, ours, progress)
    failures = [failure for body in converted.values() for failure in body.failures]
    instances = [
        instance for instance in model.instances if instance.body in converted and converted[instance.body].nets
    ]
    if not instances:
        if not failures:
            raise expected(None, "faces", "none")
        entry, cause = min(failures, key=lambda failure: failure[0].line)
        raise Refusal(entry.line, f"no face could be converted; the first is {entry.label}: {cause}")
    entries = [entry for instance in instances for entry in converted[instance.body].entries]
    try:
        surface = _placed(instances, converted)
    except NetError as error:
        raise Refusal(entries[error.patch].line, f"{error.cause} (face {entries[error.patch].label})") from None

    parts, palette = part_names(instances), material_names(instances)
    groups, materials = [], []
    for instance in instances:
        own = converted[instance.body].entries
        groups += [parts[instance.occurrence]] * len(own)
        materials += [palette[colour] if (colour := entry.colour or instance.colour) else "" for entry in own]
    if ours and any(entry.name for entry in entries):
        groups = [entry.name for entry in entries]
    surface, used = labelled(surface, groups, materials), set(materials)
    surface.unit, surface.colours = model.unit, {name: colour.rgb for colour, name in palette.items() if name in used}
    surface.warnings = (*_left_out(failures), *([] if trim else _kept_whole(list(converted))), *model.warnings)
    return surface


def _converted(instances: Sequence[Instance], trim: bool, ours: bool, progress: Progress) -> dict[Body, _Converted]:
    """The limits count every instance, and are checked before any is placed."""
    uses = Counter(instance.body for instance in instances if instance.body.entries)
    least = sum(count * sum(not isinstance(entry.face, str) for entry in body.entries) for body, count in uses.items())
    check_size(least, 0, None)
    starts = offsets(np.array([len(body.entries) for body in uses]))
    shares = (starts / max(starts[-1], 1)).tolist()
    converted, patches, numbers = {}, 0, 0
    for (body, count), start, end in zip(uses.items(), shares, shares[1:], strict=False):
        converted[body] = _convert(body, trim, ours, within(progress, start, end))
        patches += count * len(converted[body].nets)
        numbers += count * sum(net.size for net in converted[body].nets)
        check_size(patches, numbers, body.entries[0].line)
    return converted


def _convert(body: Body, trim: bool, ours: bool, progress: Progress) -> _Converted:
    failures = [(entry, entry.face) for entry in body.entries if isinstance(entry.face, str)]
    sound = [(entry, entry.face) for entry in body.entries if not isinstance(entry.face, str)]
    if not sound:
        return _Converted([], [], failures)
    faces = [face.whole() if not trim or (ours and face.reaches_corners()) else face for _, face in sound]
    found = patches_of(faces, progress)
    failures += [(sound[k][0], cause) for k, cause in found.failures.items()]
    return _Converted(found.nets, [sound[k][0] for k in found.faces.tolist()], failures)


def _placed(instances: Sequence[Instance], converted: dict[Body, _Converted]) -> Surface:
    """Each instance is a body of the surface."""
    sizes = np.array([len(converted[instance.body].nets) for instance in instances])
    starts, copies = offsets(sizes), defaultdict(list)
    for k, instance in enumerate(instances):
        copies[instance.body].append(k)
    by_shape = defaultdict(list)
    for body, places in copies.items():
        nets, alike = converted[body].nets, defaultdict(list)
        matrices = np.array([instances[k].matrix for k in places])
        for k, net in enumerate(nets):
            alike[net.shape].append(k)
        for shape, own in alike.items():
            patches = (starts[places, None] + own).reshape(-1)
            by_shape[shape].append(_in_range(Group(patches, _copies(np.array([nets[k] for k in own]), matrices))))
    groups = (Group(*map(np.concatenate, zip(*runs, strict=True))) for runs in by_shape.values())
    return with_bodies(from_groups(groups), np.arange(len(instances)).repeat(sizes))


def _copies(nets: Array, matrices: Array) -> Array:
    """Nets (B, m + 1, n + 1, D) under each of the matrices (I, 4, 4) in turn: (I B, m + 1, n + 1, D)."""
    moved, columns = np.tile(nets, (len(matrices), 1, 1, 1, 1)), matrices[:, None, None, None, :3]
    with np.errstate(all="ignore"):
        # Not a matrix product, whose rounding can differ from row to row and so part equal points.
        moved[..., :3] = sum(nets[..., k, None] * columns[..., k] for k in range(nets.shape[-1]))
        if not is_rational(nets):
            moved += columns[..., 3]
        mirrored = np.linalg.det(matrices[:, :3, :3]) < 0
    # A mirror turns Su x Sv inward, and reversing u turns it back.
    moved[mirrored] = moved[mirrored][:, :, ::-1]
    return moved.reshape(-1, *nets.shape[1:])


def _in_range(group: Group) -> Group:
    weights = np.abs(group.nets[..., 3:]) if is_rational(group.nets) else 1.0
    within_range = (np.abs(group.nets[..., :3]) / MAX_COORDINATE <= weights).all(axis=(1, 2, 3))
    if not within_range.all():
        raise NetError(
            group.patches[within_range.argmin()], "expected points that float32 can hold, found one past 3.4e38"
        )
    return group


def _left_out(failures: list[tuple[Entry, str]]) -> list[str]:
    if not failures:
        return []
    entry, cause = min(failures, key=lambda failure: failure[0].line)
    first = f"{entry.label} on line {entry.line}"
    return [f"left out {counted(len(failures), 'face')} that {UNCONVERTED}, first {first}: {cause}"]


def _kept_whole(bodies: list[Body]) -> list[str]:
    faces = [(entry.line, entry.face) for body in bodies for entry in body.entries if not isinstance(entry.face, str)]
    lines = [line for line, face in faces if isinstance(face.support, Piecewise) and (face.loops or face.trims)]
    return left_out({TRIMS: sorted(lines)}) if lines else []
