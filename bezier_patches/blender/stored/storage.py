"""Control points on the mesh datablock, so that a .blend needs no source file.

A surface is kept in a string property as "<shapes>:<numbers>". The shapes are three
bytes a patch (m + 1, n + 1, and 3 or 4), the numbers are the nets as little-endian float64, and both
are in base64. Blender's own float properties have only 32 bits.
"""

from __future__ import annotations

import base64
import hashlib
import json
from itertools import chain, groupby

import numpy as np

from ...core.geometry import Fact, Surface, batches_of, from_groups, labelled, unflatten
from .access import Settings
from .memory import MEMORY

FORMAT_VERSION = 3
_DIGEST: Fact[None, str] = Fact()


def digest_of(surface: Surface) -> str:
    def compute() -> str:
        return hashlib.sha256(b"".join(_as_bytes(surface))).hexdigest()[:24]

    return batches_of(surface).known(_DIGEST, None, compute)


def _as_bytes(surface: Surface) -> tuple[bytes, bytes]:
    return batches_of(surface).shapes.astype(np.uint8).tobytes(), batches_of(surface).flat().astype(
        "<f8", copy=False
    ).tobytes()


def store(settings: Settings, surface: Surface, slot: str = "net") -> None:
    """Keep a surface in the properties `slot` and `slot`_digest."""
    digest = digest_of(surface)
    if getattr(settings, f"{slot}_digest") != digest:
        setattr(settings, slot, b":".join(map(base64.b64encode, _as_bytes(surface))).decode())
        setattr(settings, f"{slot}_digest", digest)
        settings.version = settings.version or FORMAT_VERSION
    MEMORY.surfaces.get(digest, lambda: labelled(surface))


def load(settings: Settings, slot: str = "net") -> Surface:
    if settings.version > FORMAT_VERSION:
        raise ValueError("these patches were saved by a newer version of the add-on")
    return MEMORY.surfaces.get(getattr(settings, f"{slot}_digest"), lambda: _decoded(getattr(settings, slot)))


def store_labels(settings: Settings, surface: Surface) -> None:
    """Its groups, as JSON runs of a name and a count, and its texture coordinates."""
    runs = [[name, len(list(run))] for name, run in groupby(surface.groups)]
    settings.groups = json.dumps(runs) if runs else ""
    if surface.texture:
        store(settings, surface.texture, "texture")
    else:
        settings.texture = settings.texture_digest = ""


def load_labels(settings: Settings) -> tuple[list[str], Surface | None]:
    """The groups and the texture coordinates, for the first slots of the lineage. The materials are the mesh's."""
    groups = list(chain.from_iterable([name] * count for name, count in json.loads(settings.groups or "[]")))
    return groups, load(settings, "texture") if settings.texture_digest else None


def _decoded(text: str) -> Surface:
    try:
        shapes, numbers = map(base64.b64decode, text.split(":"))
        sizes = np.frombuffer(shapes, np.uint8).reshape(-1, 3).astype(np.int64)
        return from_groups(unflatten(sizes, np.frombuffer(numbers, "<f8")))
    except ValueError as error:
        raise ValueError(f"the stored control points are damaged ({error})") from None
