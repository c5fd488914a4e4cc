"""Meshes for subdivision, as keyword arguments of `from_subdivision`: a few made here, and the published ones."""

from pathlib import Path

import numpy as np
import pytest

from .corpus import FOLDER

PUBLISHED = Path(FOLDER).parent / "meshes" if FOLDER else None


def published():
    """Parameters for a test of each mesh in the folder beside the one that BEZIER_CORPUS names."""
    if not PUBLISHED or not PUBLISHED.is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason="there are no meshes beside BEZIER_CORPUS"))]
    return [pytest.param(path, id=path.stem) for path in sorted(PUBLISHED.glob("*.obj"))]


def read_mesh(path):
    """A polygon OBJ with OpenSubdiv's tags for creases and corners."""
    vertices, faces, edge_creases, vertex_creases = [], [], {}, {}
    for key, *words in filter(None, map(str.split, path.read_text(errors="replace").splitlines())):
        if key == "v":
            vertices.append([float(word) for word in words[:3]])
        elif key == "f":
            faces.append([int(word.split("/")[0]) - 1 for word in words])
        elif key == "t" and words[0] in ("crease", "corner"):
            count = int(words[1].split("/")[0])
            at, crease = [int(word) for word in words[2 : 2 + count]], min(float(words[2 + count]) / 10, 1) ** 0.5
            if words[0] == "crease":
                edge_creases.update(dict.fromkeys(zip(at, at[1:]), crease))
            else:
                vertex_creases.update(dict.fromkeys(at, crease))
    return {
        "vertices": np.array(vertices),
        "faces": faces,
        "edge_creases": edge_creases,
        "vertex_creases": vertex_creases,
    }


def cube(**more):
    vertices = np.array([(x, y, z) for x in (-1.0, 1) for y in (-1, 1) for z in (-1, 1)])
    faces = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    return {"vertices": vertices, "faces": faces, **more}


def grid(size=5, **more):
    """A bumpy sheet of size by size vertices, of which (i, j) is number size * i + j."""
    i, j = np.divmod(np.arange(size * size), size)
    vertices = np.stack([i, j, np.random.default_rng(1).uniform(-0.4, 0.4, len(i))], axis=1)
    faces = [[k, k + size, k + size + 1, k + 1] for k in np.flatnonzero((i < size - 1) & (j < size - 1)).tolist()]
    return {"vertices": vertices, "faces": faces, **more}


def prism(sides, **more):
    """A cylinder whose ends are one polygon each."""
    angles = 2 * np.pi * np.arange(sides) / sides
    vertices = np.array([(np.cos(a), np.sin(a), z) for z in (-1, 1) for a in angles])
    walls = [[k, (k + 1) % sides, sides + (k + 1) % sides, sides + k] for k in range(sides)]
    return {"vertices": vertices, "faces": [*walls, list(range(sides))[::-1], list(range(sides, 2 * sides))], **more}


def star(edges, rings=3):
    """A dome of quads round one vertex of so many edges, which is vertex 0."""
    numbers, points, faces = {}, [], []

    def number(sector, i, j):
        key = (0, 0, 0) if i == j == 0 else ((sector + 1) % edges, j, 0) if i == 0 else (sector, i, j)
        if key not in numbers:
            numbers[key] = len(points)
            z = np.exp(2j * np.pi * sector / edges) * complex(i, j) ** (4 / edges)
            z *= abs(complex(i, j)) ** (1 - 4 / edges) / rings if i or j else 0
            points.append((z.real, z.imag, -0.5 * z.real**2 - 0.25 * z.imag**2))
        return numbers[key]

    for sector, i, j in np.ndindex(edges, rings, rings):
        faces.append([number(sector, i + a, j + b) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))])
    return {"vertices": np.array(points), "faces": faces}
