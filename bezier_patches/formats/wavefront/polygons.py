"""The polygons of an OBJ file as a control mesh, with the creases that OpenSubdiv's tags give."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain
from math import sqrt
from typing import NamedTuple

import numpy as np

from ...core import Array
from ..errors import Refusal, expected, quoted
from ..parsed import left_out, look_up
from ..text import Statement, Text, statements, without_names
from .elements import KNOWN, Elements, absolute

#: OpenSubdiv's sharpness for a full crease. Blender's crease is the square root of the share of it.
_SHARPEST = 10
#: The tags that are read, and how many vertices each needs
_TAGS = {b"crease": 2, b"corner": 1}
_SHARED = (b"v", b"vt", b"g", b"o", b"usemtl")
_LEFT_OUT = {
    **dict.fromkeys([b"p", b"l"], "points and lines"),
    **dict.fromkeys([b"surf", b"bzp", b"bsp", b"cdp", b"curv", b"cdc"], "free-form curves and surfaces"),
}


class Polygons(NamedTuple):
    vertices: Array  # (V, 3)
    #: Vertices are counted from 0.
    faces: list[list[int]]
    edge_creases: Array  # (K, 3): two vertices and a crease
    vertex_creases: Array  # (V,)
    corner_uvs: Array | None  # (C, 2)
    #: For each face
    lines: list[int]
    groups: list[str]
    materials: list[str]
    warnings: list[str]


class _Face(NamedTuple):
    line: int
    #: Counted from 1, with 0 for a texture vertex that is missing
    points: list[int]
    texture: list[int]
    group: str
    material: str


def parse(text: Text) -> Polygons:
    text, names = without_names(text)
    elements, faces, tags = Elements(names), [], []
    skipped: dict[str, list[int]] = defaultdict(list)
    for statement in statements(text, KNOWN):
        if statement.keyword in _SHARED:
            elements.take(statement)
        elif statement.keyword in (b"f", b"fo"):
            faces.append(_face(statement, elements))
        elif statement.keyword == b"t":
            tags.append(statement)
        elif statement.keyword in _LEFT_OUT or statement.keyword not in KNOWN:
            skipped[_LEFT_OUT.get(statement.keyword, "statements that OBJ does not have")].append(statement.line)
    if not faces:
        raise expected(None, "an OBJ file with polygons to subdivide", "no polygons")
    vertices, lines = np.array(elements.plain).reshape(-1, 3), [face.line for face in faces]
    corners = np.array([k for face in faces for k in face.points])
    look_up(vertices, corners[:, None], 1, np.repeat(lines, [len(face.points) for face in faces]))
    uvs = _corner_uvs(faces, np.array(elements.texture).reshape(-1, 3)[:, :2], skipped)
    return Polygons(
        vertices,
        [[k - 1 for k in face.points] for face in faces],
        *_creases(tags, faces, len(vertices), skipped),
        corner_uvs=uvs,
        lines=lines,
        groups=[face.group for face in faces],
        materials=[face.material for face in faces],
        warnings=left_out(skipped),
    )


def _face(statement: Statement, elements: Elements) -> _Face:
    if len(statement.fields) < 3:
        raise expected(statement.line, "3 or more vertices after 'f'", len(statement.fields))
    points, texture = statement.indices()
    points, texture = absolute(points, elements.plain), absolute(texture, elements.texture)
    return _Face(statement.line, points, texture, elements.group, elements.material)


def _corner_uvs(faces: list[_Face], table: Array, skipped: dict[str, list[int]]) -> Array | None:
    """A corner whose texture vertex is missing or faulty is at (0, 0), as in Blender's importer."""
    if not any(face.texture for face in faces):
        return None
    indices = np.array(list(chain.from_iterable(face.texture or [0] * len(face.points) for face in faces)))
    uvs = np.vstack([[np.nan, np.nan], table])[np.where((indices > 0) & (indices <= len(table)), indices, 0)]
    lines = np.repeat([face.line for face in faces], [len(face.points) for face in faces])
    if faulty := np.unique(lines[np.isnan(uvs[:, 0])]).tolist():
        skipped["textures whose 'vt' are missing or faulty"] = faulty
    return None if np.isnan(uvs).all() else np.nan_to_num(uvs)


def _creases(
    tags: list[Statement], faces: list[_Face], count: int, skipped: dict[str, list[int]]
) -> tuple[Array, Array]:
    """A crease runs along a chain of vertices. It has one sharpness, or one for each edge, as corners do."""
    tags = [tag for tag in tags if b"".join(tag.fields[:1]).lower() in _TAGS]
    sides = (zip(face.points, face.points[1:] + face.points[:1], strict=True) for face in faces if tags)
    edges = {(min(side) - 1, max(side) - 1) for side in chain.from_iterable(sides)}
    on_edges, on_vertices = {}, np.zeros(count)
    for tag in tags:
        width = _TAGS[tag.fields[0].lower()]
        vertices, creases = _tag(tag, width, count)
        for k, crease in enumerate(creases):
            if width == 1:
                on_vertices[vertices[k]] = crease
            elif (edge := (min(vertices[k : k + 2]), max(vertices[k : k + 2]))) in edges:
                on_edges[edge] = crease
            else:
                skipped["creases between vertices that share no edge"].append(tag.line)
    return np.array([(*edge, crease) for edge, crease in on_edges.items()]).reshape(-1, 3), on_vertices


def _tag(tag: Statement, width: int, count: int) -> tuple[list[int], list[float]]:
    """Of `t name N/M/0`, N vertices and M sharpnesses: the vertices, and a crease for each run of `width` of them."""
    line, _, (name, *fields) = tag
    sizes = b"".join(fields[:1]).split(b"/")
    if len(sizes) != 3 or not all(size.isdigit() and len(size) < 10 for size in sizes):
        raise expected(line, f"counts such as {width}/1/0 after {quoted(name)}", quoted(b"/".join(sizes)))
    whole, real = int(sizes[0]), int(sizes[1])
    values, runs = Statement(line, name, fields[1:]).numbers(whole + real), whole - width + 1
    if runs < 1 or real not in (1, runs):
        raise expected(line, f"counts such as {width}/1/0 after {quoted(name)}", quoted(fields[0]))
    look_up(np.arange(count), np.array([values[:whole]]), 0, [line])
    if min(values[whole:]) < 0:
        raise Refusal(line, f"expected a sharpness of 0 or more, found {min(values[whole:]):g}")
    creases = [sqrt(min(value / _SHARPEST, 1)) for value in values[whole:]]
    return [int(value) for value in values[:whole]], creases * (runs // real)
