"""Bridge: new patches between two rims, tangent to both."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, unit
from ..graph import components
from ..nets import ControlNet
from .draft import Draft, NetEdit, Selection, Side
from .growing import adjoining, ring_beyond
from .loops import split_loops
from .rims import Link, Onward, Rim, onward_from_rim, reach_of, selected_rims

#: The surface leaves a rim's plane if its steps lean this far out of it, as a sine.
_CLEAR = 0.3
#: Past this sine of half its turn, a cubic tube would flatten in its middle.
_BENT = 0.5


def bridge(net: ControlNet, selection: Selection, bulge: float = 1, twist: int = 0) -> NetEdit:
    """Patches between two open sides or rims, tangent to both. `twist` moves one closed rim on by whole sides."""
    if not bulge > 0:
        raise ValueError(f"expected a bulge above 0, found {bulge}")
    draft = Draft(net, selection)
    first, second = _two_rims(draft)
    second = _matched(draft, first, second).shifted(twist * second.closed)
    gap = float(np.linalg.norm(first.outline(draft) - second.outline(draft), axis=1).mean())
    sides = [onward_from_rim(draft, rim) for rim in (first, second)]
    lengths = [max(len(a.points), len(b.points)) for a, b in zip(*sides, strict=True)]
    for onward in sides:
        onward[:] = _weighed_alike([it.elevated(length) for it, length in zip(onward, lengths, strict=True)])
    steps = [np.concatenate([it.steps[:, :3] for it in onward]) for onward in sides]
    bend = (unit(steps[0].T).mean(axis=1) + unit(steps[1].T).mean(axis=1)) / 2
    handle = gap * 2 / (3 + 3 * np.sqrt(max(0, 1 - bend @ bend)))  # that of a circular arc with this turn
    scales = [
        bulge * min(handle / max(np.linalg.norm(own, axis=1).mean(), TINY), reach_of(onward))
        for own, onward in zip(steps, sides, strict=True)
    ]
    if first.closed and np.linalg.norm(bend) > _BENT:
        rings = _bent_rings(draft, (first, second), sides, scales, bend)
    else:
        rings = [ring_beyond(draft, *each) for each in zip((first, second), sides, scales, strict=True)]
    for k, (a, b) in enumerate(zip(first.links, second.links, strict=True)):
        indices = np.array([a.curve.row(lengths[k])[0], *(ring[k] for ring in rings), b.curve.row(lengths[k])[0]])
        weights = np.array([sides[0][k].weights, sides[1][k].weights]).repeat(len(indices) // 2, axis=0)
        draft.patches.append(adjoining(a, indices, weights, len(a.curve.vertices), len(b.curve.vertices)))
    return draft.finished([vertex for ring in rings for row in ring for vertex in row.tolist()])


def _bent_rings(
    draft: Draft, rims: tuple[Rim, Rim], sides: list[list[Onward]], scales: list[float], bend: Array
) -> list[list[Array]]:
    """The four inner rings of the cubic raised to a quintic, whose middle two move the outside of the bend out."""
    chords = [b.points - a.points for a, b in zip(*sides, strict=True)]
    mean = np.concatenate(chords).mean(axis=0)
    outward = np.resize(bend, len(mean))  # the same in every shape key
    middles: list[list[Onward]] = [[], []]
    for a, b, chord in zip(*sides, chords, strict=True):
        lift = 0.8 * np.linalg.norm(bend) * np.outer((chord - mean)[:, :3] @ unit(mean[:3]), outward)
        near, far = scales[0] * a.steps, scales[1] * b.steps
        middles[0].append(a._replace(steps=0.6 * near + 0.3 * (chord + far) + lift))
        middles[1].append(b._replace(steps=0.6 * far + 0.3 * (near - chord) + lift))
    ends = [
        ring_beyond(draft, rim, onward, 0.6 * scale) for rim, onward, scale in zip(rims, sides, scales, strict=True)
    ]
    return [ends[0], *(ring_beyond(draft, rim, onward, 1) for rim, onward in zip(rims, middles, strict=True)), ends[1]]


def _weighed_alike(onward: list[Onward]) -> list[Onward]:
    """With each side's weights scaled to go on from those before, so that neighbours agree on the seam between them."""
    found, last = [], 1.0
    for own in onward:
        found.append(own._replace(weights=own.weights * last / own.weights[0]))
        last = found[-1].weights[-1]
    return found


def _two_rims(draft: Draft) -> tuple[Rim, Rim]:
    """The one with fewer sides is split until they have as many."""
    difference = np.inf
    while True:
        rims = sorted(selected_rims(draft), key=lambda rim: len(rim.links))
        if len(rims) != 2 or rims[0].closed != rims[1].closed:
            raise ValueError(
                "select two open sides that do not touch, two rows of them, or two whole rims, to bridge them"
            )
        fewer, more = (len(rim.links) for rim in rims)
        if fewer == more:
            return rims[0], rims[1]
        if more - fewer >= difference:
            raise ValueError(
                "the two rims are on the same loops and have different numbers of sides: select as many of each"
            )
        difference = more - fewer
        side = _side_to_split(draft, *rims)
        split_loops(draft, [(side.patch, side.number % 2)], 0.5)


def _side_to_split(draft: Draft, fewer: Rim, more: Rim) -> Side:
    """The one across from the corner of the other rim that is farthest from having a partner."""
    own, others = _facing(draft, fewer, more)
    lonely = others[::2][np.linalg.norm(others[::2, None] - own[::2], axis=2).min(axis=1).argmax()]
    return fewer.links[int(np.linalg.norm(own[1::2] - lonely, axis=1).argmin())].side


def _matched(draft: Draft, first: Rim, second: Rim) -> Rim:
    """The second rim, reversed and shifted so that the bridge twists least and does not pass through itself."""
    choices = [second, second.reversed()]
    if first.closed:
        if _connected(draft, first.links[0], second.links[0]):
            choices = [it for it in choices if it.links[0].with_faces != first.links[0].with_faces]
        choices = [rim.shifted(by) for rim in choices for by in range(len(rim.links))]
    own = _facing(draft, first, second)[0]
    return min(choices, key=lambda rim: float(((_centred(rim.outline(draft)) - own) ** 2).sum()))


def _centred(outline: Array) -> Array:
    """About its middle, and of the size 1."""
    centred = outline - outline.mean(axis=0)
    return centred / max(float(np.linalg.norm(centred, axis=1).mean()), TINY)


def _facing(draft: Draft, first: Rim, second: Rim) -> tuple[Array, Array]:
    """The two outlines, centred, with a closed first one carried along the bridge by two reflections.

    That is a step of the frames that twist least: Wang, Jüttler, Zheng and Liu, ACM TOG 27 (2008).
    """
    own, other = first.outline(draft), second.outline(draft)
    chord, own = other.mean(axis=0) - own.mean(axis=0), _centred(own)
    if first.closed:
        own, leaving = _reflected(own, chord), _reflected(_leaving(draft, first, chord), chord)
        own = _reflected(own, leaving + _leaving(draft, second, -chord))
    return own, _centred(other)


def _reflected(vectors: Array, normal: Array) -> Array:
    return vectors - 2 * np.multiply.outer(vectors @ normal, normal) / max(float(normal @ normal), TINY)


def _leaving(draft: Draft, rim: Rim, toward: Array) -> Array:
    """The unit normal of a closed rim's plane, on the side to which the surface goes on, or else `toward`."""
    outline = _centred(rim.outline(draft))
    normal = unit(np.cross(outline, np.roll(outline, -1, axis=0)).sum(axis=0))
    lean = float((normal @ unit(np.concatenate([it.steps[:, :3] for it in onward_from_rim(draft, rim)]).T)).mean())
    return normal if (lean if abs(lean) > _CLEAR else normal @ toward) > 0 else -normal


def _connected(draft: Draft, a: Link, b: Link) -> bool:
    grids = [patch.indices.reshape(-1) for patch in draft.patches]
    firsts = np.concatenate([np.full(len(grid), grid[0]) for grid in grids])
    shells = components(len(draft.points), np.concatenate(grids), firsts)
    return bool(shells[a.curve.vertices[0]] == shells[b.curve.vertices[0]])
