"""Which of a program's literals are the model: indices with their vertices, whole patches, or one net."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core import MAX_DEGREE, Array
from ..errors import counted, expected
from ..parsed import check_patch_count, index_base, look_up
from ..text import Text
from .candidate import Candidate
from .literal import LARGEST_ROW, Literal, stacked
from .programs import Net, Program, patches_meet

#: Only so many of the largest literals are paired, each with each.
_MOST_CANDIDATES = 200


class Model(NamedTuple):
    indices: Candidate | None
    vertices: Candidate
    #: None if the vertices are simply sixteen to a patch, or indexed
    net: Net | None = None

    @property
    def tables(self) -> list[Candidate]:
        return [self.indices, self.vertices] if self.indices else [self.vertices]

    @property
    def degrees(self) -> tuple[int, int]:
        return (self.net.grid.columns - 1, self.net.grid.rows - 1) if self.net else (3, 3)

    @property
    def patches(self) -> Candidate:
        """The table that has a row for each patch."""
        return self.indices or self.vertices

    def line_of(self, patch: int) -> int:
        if self.net:
            return self.vertices.line_of(patch * self.net.grid.size)
        return self.patches.line_of(16 * patch * (1 if self.indices else self.vertices.width))

    def nets(self) -> Array:
        """(P, points, 3 or 4)"""
        if self.net:
            check_patch_count(self.vertices.size // self.net.grid.size, self.vertices.line)
            return self.net.points()
        if self.indices is None:
            check_patch_count(self.vertices.size // (16 * self.vertices.width), self.vertices.line)
            return self.vertices.points().reshape(-1, 16, 3)
        rows, points = self.indices.values.reshape(-1, 16), self.vertices.points()
        base = index_base(rows)
        wrong = ((rows < base) | (rows >= len(points) + base) | (rows % 1 != 0)).any(axis=1)
        return look_up(points, rows, base, np.full(len(rows), self.line_of(int(wrong.argmax()))))


def choose(literals: list[Literal], text: Text) -> tuple[Model, list[str]]:
    """The first model, and warnings of what else the file may hold."""
    program = Program(text)
    literals, warnings = _join_single_patches(literals, program)
    largest = sorted(literals, key=lambda literal: -literal.size)[:_MOST_CANDIDATES]
    tables = [Candidate(literal, text) for literal in sorted(largest, key=lambda literal: literal.start)]
    attributes = {table for table in tables if program.is_attribute(table.literal)}
    # What an evaluator is given is no half of an indexed model.
    free = [table for table in tables if not program.calls_of(table.literal)]
    indices = [table for table in free if table.highest_index is not None]
    models = _indexed_models(indices, free)
    used = {table for model in models for table in model.tables}
    rest = [table for table in tables if table not in used and table not in attributes]
    plain_indices = [table for table in indices if table.has_rows_of_16 and not table.width]
    models += _unindexed_models(rest, program, has_indices=bool(models or plain_indices))
    models = models or [Model(None, table) for table in free if table.holds_whole_patches]
    models = models or [_last_resort(indices, [t for t in tables if t in free or t not in attributes])]
    warnings += _doubts(models[0], program)
    used = attributes.union(*(model.tables for model in models))
    if models[0].net and models[0].net.call:
        indices = plain_indices
    others = [model.patches for model in models[1:]] + [table for table in indices if table not in used]
    if others:
        lines = ", ".join(str(line) for line in sorted({table.line for table in others})[:8])
        where = f"the table on line {lines}" if len(others) == 1 else f"{len(others)} tables (lines {lines})"
        warnings.append(f"left out what may be more patches, in {where}")
    return models[0], warnings


def _unindexed_models(tables: list[Candidate], program: Program, has_indices: bool) -> list[Model]:
    """Tables of several bicubics come first, then the nets that a call names, then the others."""
    several, named, others = [], [], []
    for table in tables:
        if program.calls_of(table.literal) and (net := program.net(table)):
            named.append(Model(None, table, net))
        elif table.holds_whole_patches and table.size > LARGEST_ROW:
            several.append(Model(None, table))
        else:
            others.append(table)
    # Beside a model of many patches, a table that is merely nested as a net is most likely something else.
    nets = {} if has_indices or several else {table: program.net(table) for table in others}
    rest = [Model(None, table, nets.get(table)) for table in others if nets.get(table) or table.holds_whole_patches]
    return several + named + sorted(rest, key=lambda model: not (model.net and model.net.call))


def _doubts(model: Model, program: Program) -> list[str]:
    if model.net:
        return program.doubts(model.net)
    count, *row = model.vertices.shape
    if model.indices or row[:-1] != [16] or count > MAX_DEGREE + 1 or patches_meet(model.nets()):
        return []
    line = model.vertices.line
    return [f"the table on line {line} was read as {count} bicubics, but may be one net of {count} by 16 points"]


def _join_single_patches(literals: list[Literal], program: Program) -> tuple[list[Literal], list[str]]:
    """A program with nothing larger may give each patch a variable of its own."""
    singles = [literal for literal in literals if literal.shape == (4, 4, 3)]
    if len(singles) < 2 or len(singles) < sum(literal.size >= 16 for literal in literals):
        return literals, []
    singles = [literal for literal in singles if not program.is_attribute(literal)]
    if len(singles) < 2:
        return literals, []
    return [stacked(singles[0].start, singles)], [f"read {len(singles)} tables of one patch each as one model"]


def _indexed_models(indices: list[Candidate], tables: list[Candidate]) -> list[Model]:
    """Pairs whose last vertex is the last one used come first, then those with vertices to spare."""
    pairs = []
    for rows in indices:
        for vertices in tables:
            if vertices is not rows and vertices.width and rows.highest_index is not None:
                spare = vertices.size // vertices.width - rows.highest_index
                if spare >= 0 and (spare <= 1 or not vertices.holds_whole_patches):
                    doubt = spare > 1, not rows.has_rows_of_16, vertices in indices, vertices.width == 4
                    pairs.append(((*doubt, abs(rows.line - vertices.line)), Model(rows, vertices)))
    models: dict[Model, tuple[bool, ...]] = {}
    used: set[Candidate] = set()
    for (spares, flat, *_), model in sorted(pairs, key=lambda pair: pair[0]):
        if used.isdisjoint(model.tables):
            used.update(model.tables)
            models[model] = (flat, flat and spares)
    return sorted(models, key=lambda model: (models[model], model.patches.line))


def _last_resort(indices: list[Candidate], tables: list[Candidate]) -> Model:
    """A plain list of points that is alone in the file. Otherwise, a model or an error that shows what is wrong."""
    wanted = "a table of 16 indices a patch beside one of vertices, a table of 16 points a patch, or a control net"
    if not tables:
        raise expected(None, wanted, "no table of numbers")
    for table in sorted(tables, key=lambda table: -table.size)[:2]:
        _ = table.values
    rows = max(indices, key=lambda table: (table.has_rows_of_16, table.size), default=None)
    points = max((t for t in tables if t.width and t is not rows), key=lambda table: table.size, default=None)
    if rows and points:
        return Model(rows, points)
    lone = points or (rows if rows and len(rows.shape) == 1 else None)
    alone = sum(table.size > 16 for table in tables) == 1
    if lone and alone and lone.width and lone.size % (16 * lone.width) == 0 and not (rows and _counts_up(rows)):
        return Model(None, lone)
    if rows and alone | (len(tables) == 1):
        found = f"only the indices of {counted(rows.size // 16, 'patch')}: the vertices are missing"
        raise expected(rows.line, wanted, found + ", and may be in another file")
    if points and alone | (len(tables) == 1):
        found = f"only {counted(points.size // points.width, 'vertex')}: the indices are missing"
        raise expected(points.line, wanted, found + ", and may be in another file")
    found = ", ".join(f"{counted(table.size, 'number')} on line {table.line}" for table in tables[:4])
    raise expected(tables[0].line, wanted, found)


def _counts_up(table: Candidate) -> bool:
    """Indices use most numbers up to their highest, and more different ones than a grid of whole coordinates does."""
    different = len(np.unique(table.values))
    return different > table.size / 3 and 2 * different > table.values.max()
