"""The PNG with which a patch, surface or mesh shows itself in a notebook. It needs no Matplotlib."""

from __future__ import annotations

import struct
import zlib

import numpy as np

from ..core import Array
from ..core.geometry import Patch, Surface
from ..core.meshing import Mesh
from .painting import Body, View, paint
from .skins import Skin, skin_of

_WIDTH, _HEIGHT, _MARGIN = 400, 300, 10
#: Right, up and away, from Matplotlib's own point of view: 30 degrees up and 60 round
_FRAME = np.array([[0.866, 0.5, 0], [-0.25, 0.433, 0.866], [-0.433, 0.75, -0.5]])
#: The pixels that may be filled, the hidden ones too
_BUDGET = 4e6


def show_in_notebooks() -> None:
    """Give the core's classes the method that IPython looks for. The core itself knows nothing of drawing."""
    for kind in (Patch, Surface, Mesh):
        kind._repr_png_ = thumbnail  # type: ignore[union-attr]


def thumbnail(thing: Patch | Surface | Mesh) -> bytes:
    """A small shaded picture on a clear ground."""
    skin = skin_of(thing)
    if not skin.triangles.size:
        return _png(np.zeros((_HEIGHT, _WIDTH, 4), np.uint8))
    view = _fitted(skin.points)
    cost = _cost(skin, view)
    # A heap of patches that hide each other gets fewer pixels, never fewer patches.
    coarse = next((k for k in (1, 2, 4, 10) if cost / k**2 <= _BUDGET), 20)
    image = paint([Body(skin)], [], view.scaled(1 / coarse), samples=2 if 4 * cost <= _BUDGET else 1)
    return _png(image.repeat(coarse, axis=0).repeat(coarse, axis=1)[::-1])


def _fitted(points: Array) -> View:
    centre = points[:, 0].astype(np.float64)
    seen = _FRAME @ (points - centre[:, None])
    low, high = seen.min(axis=1), seen.max(axis=1)
    size = float((high - low).max()) or 1.0
    picture = np.array([_WIDTH, _HEIGHT])
    zoom = 1 / max(((high - low)[:2] / size / (picture - 2 * _MARGIN)).max(), 1e-9)
    matrix = np.eye(4)
    matrix[:3, :3] = zoom * _FRAME
    matrix[:2, 3] = (picture - 1) / 2 - zoom * ((low + high)[:2] / 2 / size)
    return View(matrix, centre, size, _WIDTH, _HEIGHT)


def _cost(skin: Skin, view: View) -> float:
    """The work of drawing, in pixels, judged from some of the triangles. Starting a row is worth several."""
    count = skin.triangles.shape[1]
    some = skin.triangles[:, np.random.default_rng(0).integers(count, size=2000)]
    x, y, _ = view.project(skin.points[:, some.ravel()]).reshape(3, 3, -1)
    areas = np.abs((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2
    return count * float((areas + 3 * np.ptp(y, axis=0) * np.ptp(x, axis=0).clip(0, 1)).mean())


def _png(image: Array) -> bytes:
    """From RGBA bytes (height, width, 4), top row first."""
    height, width, _ = image.shape
    rows = np.pad(image.reshape(height, -1), ((0, 0), (1, 0)))  # each opens with its filter: none
    header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
