"""The reader of the patches in a program's tables."""

from __future__ import annotations

import re

import numpy as np

from ...core import Array
from ..errors import counted, expected
from ..parsed import Parsed, Run, bicubics
from ..text import Text
from .choice import choose
from .damage import lost_rows
from .dialects import is_lisp, with_commas
from .mirroring import completed
from .tree import literals

#: A bracket that opens a literal, as opposed to a size or a subscript after a name; or a statement that adds a row.
_OPENING = re.compile(
    rb"\{(?=\s*(?:[-+.0-9\[{(]|(?:new )?[\w.:]{1,60}\s?[({:,]))|(?<![\w\]])\[(?!\s*\])"
    rb"|=\s*(?:new )?[\w.:]{0,60}\(\s*[\w.:]{0,60}[-+(,]|\.(?:push|push_back|append|[aA]dd|set)\("
)


def claims(text: Text) -> bool:
    return bool(_OPENING.search(text.data)) or is_lisp(text)


def claims_without_words(text: Text) -> bool:
    """Lisp's tables are numbers in round brackets, so a definition can look like a title above bare points."""
    return is_lisp(text)


def parse(text: Text) -> Parsed:
    text = with_commas(text)
    found, outline = literals(text)
    model, warnings = choose(found, text)
    warnings += lost_rows(text, outline, [table.literal for table in model.tables])
    nets = model.nets()
    if model.degrees != (3, 3) or nets.shape[2] == 4:
        return Parsed([Run(np.arange(len(nets)), model.degrees, nets)], model.line_of, warnings)
    if model.indices and _are_triangles(nets):
        raise expected(model.line_of(0), "16 indices a patch", "what looks like a list of triangles")
    rows, distinct = np.arange(len(nets)), _first_of_each(nets)
    if whole := completed(nets[distinct]):
        nets, rows = whole[0], distinct[whole[1]]
        warnings.append(
            f"the tables hold {len(distinct)} patches that the program mirrors as it draws, as GLUT does; "
            f"they were mirrored to {len(nets)}"
        )
    elif len(distinct) < len(nets):
        line = model.line_of(int(np.setdiff1d(rows, distinct)[0]))
        warnings.append(
            f"rows repeat ({counted(len(nets) - len(distinct), 'patch')}, first on line {line}), so the program "
            "probably moves or mirrors them; here they lie on top of each other"
        )
    if not (model.indices or model.net or model.vertices.holds_whole_patches) and _never_meet(nets):
        warnings.append("these patches hardly share a point, so the table may be of vertices whose indices are missing")
    return Parsed(bicubics(nets), lambda patch: model.line_of(int(rows[patch])), warnings)


def _first_of_each(nets: Array) -> Array:
    """The patches that repeat no earlier one."""
    first: dict[bytes, int] = {}
    for patch, net in enumerate(nets):
        first.setdefault(net.tobytes(), patch)
    return np.array(list(first.values()))


def _are_triangles(nets: Array) -> bool:
    """Whether nearly every 16 indices use a point again in another row and column, as neighbouring triangles do."""
    some = nets[:256].reshape(-1, 4, 4, 3)
    place = np.mgrid[:4, :4].reshape(2, 16)
    apart = np.abs(place[:, :, None] - place[:, None]).min(axis=0) > 0
    points = some.reshape(-1, 16, 3)
    again = ((points[:, :, None] == points[:, None]).all(axis=3) & apart).any(axis=2)
    rows_collapse = (some == some[:, :, :1]).all(axis=(2, 3)).any() or (some == some[:, :1]).all(axis=(1, 3)).any()
    doubled = (some[:, :, ::2] == some[:, :, 1::2]).all()
    return len(nets) % 3 == 0 and not (rows_collapse or doubled) and bool(again.any(axis=1).mean() > 0.9)


def _never_meet(nets: Array) -> bool:
    points = nets[:256].reshape(-1, 3)
    return len(nets) >= 4 and len(np.unique(points, axis=0)) > 0.9 * len(points)
