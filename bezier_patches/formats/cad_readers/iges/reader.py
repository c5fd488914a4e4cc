"""A file as a model, or the reason why it holds none."""

from __future__ import annotations

import numpy as np

from ...errors import expected
from ...parsed import left_out
from ...text import Text
from ..model import Model
from .file import File, unit_of
from .structure import Structure

_UNREAD = {
    **dict.fromkeys((150, 152, 154, 156, 158, 160, 162, 164, 168, 180), "constructive solids"),
    **dict.fromkeys((412, 414), "arrays of subfigures"),
    136: "facets",
}
_NO_FACES = {
    **dict.fromkeys((100, 102, 104, 106, 110, 112, 126, 130), "curves"),
    **dict.fromkeys((116, 134), "points"),
    **dict.fromkeys((108, 190, 192, 194), "surfaces without a boundary"),
    **_UNREAD,
}


def parse(text: Text) -> Model:
    # What overflows is found by the checks on points and matrices.
    with np.errstate(all="ignore"):
        file = File(text.raw)
        unit, length = unit_of(file)
        instances = list(Structure(file).model().instances(np.diag([length, length, length, 1.0])))
    if not instances:
        lines = _lines(file, _NO_FACES)
        found = ", ".join(f"{kind} ({len(where)})" for kind, where in lines.items())
        raise expected(min(map(min, lines.values()), default=None), "surfaces", f"only {found}" if found else "none")
    return Model(instances, unit, left_out(_lines(file, _UNREAD)))


def _lines(file: File, kinds: dict[int, str]) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {}
    for entity in file.entities.values():
        if entity.kind in kinds:
            lines.setdefault(kinds[entity.kind], []).append(entity.line)
    return lines
