"""Fill: a Coons patch in a hole of three or four sides."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array
from ..geometry import INDEX, elevate
from ..nets import ControlNet
from .draft import Curve, Draft, DraftPatch, NetEdit, Selection, Side
from .rims import Link, Rim, onward_from, open_sides, rims_of, selected_rims

#: The surface runs on into a hole if, at a side's ends, it is within this cosine of the hole's other sides.
_ALIGNED = 0.99


def fill(net: ControlNet, selection: Selection) -> NetEdit:
    """Fill each hole that has a selected edge. The patch is tangent to the neighbours that run on into it."""
    draft = Draft(net, selection)
    around = [
        rim for rim in rims_of(open_sides(draft)) if any(draft.is_selected(it.curve.vertices) for it in rim.links)
    ]
    chosen = selected_rims(draft)
    holes = chosen if all(rim.closed for rim in chosen) else around
    if not holes or not all(rim.closed and len(rim.links) in (3, 4) for rim in holes):
        raise ValueError("select an edge on the rim of a hole that has three or four sides, to fill it")
    if any(len({link.side.patch for link in rim.links}) == 1 for rim in holes):
        raise ValueError("this is the outline of one patch: select the rim of a hole that has three or four sides")
    patches = [_filling(draft, rim) for rim in holes]
    draft.patches += patches
    return draft.finished([vertex for patch in patches for vertex in patch.indices.flat])


def _filling(draft: Draft, rim: Rim) -> DraftPatch:
    """The rim runs along sides 0 and 1, and back along 2 and 3. With three links, side 2 is a pole."""
    rim = rim.reversed() if rim.links[0].with_faces else rim
    if len(rim.links) == 3:
        chords = [np.linalg.norm(np.subtract(*draft.at(it.curve.vertices)[[0, -1], :3])) for it in rim.links]
        rim = rim.shifted(int(np.argmin(chords)))
    links: list[Link | None] = [*rim.links[:2], *[None] * (4 - len(rim.links)), *rim.links[2:]]
    apex = Curve(rim.links[1].curve.vertices[-1:] * 2, np.ones(2))
    curves = _weighed_around([link.curve if link else apex for link in links], pole=len(rim.links) == 3)
    links[2:] = [it and it._replace(backward=not it.backward) for it in links[2:]]
    shape = [max(len(curves[k].vertices), len(curves[k + 2].vertices), 3) for k in (0, 1)]
    shape = [max(size, 4) if _runs_on(draft, rim) else size for size in shape]

    indices, weights = np.full(shape, -1), np.ones(shape)
    points = np.zeros((*shape, len(draft.points[0])))
    for side, curve in enumerate([*curves[:2], curves[2].reversed(), curves[3].reversed()]):
        indices[INDEX[side]], weights[INDEX[side]] = curve.row(shape[side % 2])
        raised = elevate(draft.at(curve.vertices) * curve.weights[:, None], shape[side % 2] - 1)
        points[INDEX[side]] = raised / weights[INDEX[side]][:, None]
    points, weights = _coons(points), np.exp(_coons(np.log(weights)[..., None])[..., 0])
    elevated = [not curve.is_pole and len(curve.vertices) < shape[side % 2] for side, curve in enumerate(curves)]
    parent = rim.links[0].side
    patch = DraftPatch(indices, weights, elevated, False, parent.patch.source, rectangle=parent.rectangle)
    _make_tangent(draft, patch, points, links)
    for i, j in np.argwhere(indices < 0):
        indices[i, j] = draft.add_vertex(points[i, j], indices[i, 0 if 2 * j < shape[1] else -1])
    return patch


def _weighed_around(curves: list[Curve], *, pole: bool) -> list[Curve]:
    """The same curves, with weights that agree at each corner. The pole, or the last side, takes up what is left."""
    found = [curves[0]]
    for curve in curves[1:]:
        found.append(curve._replace(weights=curve.weights * found[-1].weights[-1] / curve.weights[0]))
    excess = found[0].weights[0] / found[3].weights[-1]
    # Weights in geometric progression change a curve's parameter, but not its shape.
    taker = 2 if pole else 3
    found[taker] = found[taker]._replace(
        weights=found[taker].weights * np.geomspace(1, excess, len(found[taker].weights))
    )
    return [*found[:3], found[3]._replace(weights=found[3].weights * excess)] if pole else found


def _coons(grid: Array) -> Array:
    """(m + 1, n + 1, D) with its inside blended bilinearly from its border."""
    u, v = np.linspace(0, 1, len(grid))[:, None, None], np.linspace(0, 1, grid.shape[1])[None, :, None]
    across = (1 - u) * grid[:1] + u * grid[-1:]
    rest = grid - across
    return across + (1 - v) * rest[:, :1] + v * rest[:, -1:]


def _runs_on(draft: Draft, rim: Rim) -> bool:
    """Whether any neighbour leaves its side along the hole's next side, which takes a cubic to follow."""
    for link, following in zip(rim.links, rim.shifted(1).links, strict=True):
        if _scale(onward_from(draft, link).steps[-1], np.diff(draft.at(following.curve.vertices[:2]), axis=0)[0]):
            return True
    return False


def _scale(step: Array, edge: Array) -> float | None:
    """How many times the step the edge is, if they are aligned."""
    a, b = step[:3], edge[:3]
    return float(a @ b / (a @ a)) if a @ b > _ALIGNED * np.linalg.norm(a) * np.linalg.norm(b) + TINY else None


def _make_tangent(draft: Draft, patch: DraftPatch, points: Array, links: list[Link | None]) -> None:
    """Move the rows next to the sides whose neighbours run on. A point that two of them ask for gets the mean."""
    wanted, askers = np.zeros_like(points), np.zeros(points.shape[:2])
    for number, link in enumerate(links):
        side = Side(patch, number)
        rows = side.inward(points)
        if link is None or len(rows) < 4 or len((onward := onward_from(draft, link)).points) > rows.shape[1]:
            continue
        steps = onward.elevated(rows.shape[1]).steps
        start, end = (_scale(steps[j], rows[1, j] - rows[0, j]) for j in (0, -1))
        if start and end:
            side.inward(wanted)[1] += rows[0] + np.linspace(start, end, len(steps))[:, None] * steps
            side.inward(askers)[1, 1:-1] += 1
    points[askers > 0] = wanted[askers > 0] / askers[askers > 0][:, None]
