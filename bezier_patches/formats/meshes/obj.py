"""Wavefront OBJ: welded quads, with a normal and a UV at each corner."""

from __future__ import annotations

from collections.abc import Iterator

from ...core import offsets, ragged
from ..text import naming
from .contents import Contents
from .digits import UNIT_DECIMALS, face_lines, index_table, number_lines, position_decimals


def write(contents: Contents) -> Iterator[bytes]:
    mesh = contents.mesh
    if not contents.objects:
        yield naming("o", contents.name).encode()
    yield from number_lines(b"v", [(mesh.vertices, position_decimals(contents.extent()[1]))])
    lists = {b"vt": contents.indexed_uvs()} | ({b"vn": contents.indexed_normals()} if contents.normals else {})
    for keyword, (values, _) in lists.items():
        yield from number_lines(keyword, [(values, UNIT_DECIMALS)])
    yield b"s 1\n"
    others = index_table(max(len(values) for values, _ in lists.values()), b"/", 1)
    columns = [(index_table(len(mesh.vertices), b" ", 1), mesh.corner_vertices)]
    columns += [(others, at) for _, at in lists.values()]
    if not contents.objects:
        yield from face_lines(mesh.face_starts, (b"f", b"f"), columns)
    for name, faces in contents.objects:
        sizes = mesh.face_starts[faces + 1] - mesh.face_starts[faces]
        face, place = ragged(sizes)
        corners = mesh.face_starts[faces[face]] + place
        yield naming("o", name).encode()
        yield from face_lines(offsets(sizes), (b"f", b"f"), [(table, at[corners]) for table, at in columns])
