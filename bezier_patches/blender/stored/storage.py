"""Control points on the mesh datablock, so that a .blend needs no source file.

A surface is kept in a string property as "<shapes>:<numbers>". The shapes are three
bytes a patch (m + 1, n + 1, and 3 or 4), the numbers are the nets as little-endian float64, and both
are in base64. Blender's own float properties have only 32 bits. A surface with bodies has a third field, which is the
body of each patch as a little-endian int32.
"""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from typing import Any

import numpy as np

from ...core import Array
from ...core.geometry import Fact, Surface, batches_of, from_groups, labelled, unflatten, with_bodies
from .access import Settings
from .memory import MEMORY

FORMAT_VERSION = 3
_DIGEST: Fact[None, str] = Fact()


def digest_of(surface: Surface) -> str:
    def compute() -> str:
        return hashlib.sha256(b"".join(_as_bytes(surface))).hexdigest()[:24]

    return batches_of(surface).known(_DIGEST, None, compute)


def _as_bytes(surface: Surface) -> list[bytes]:
    fields = (batches_of(surface).shapes, "u1"), (batches_of(surface).flat(), "<f8"), (surface.bodies, "<i4")
    return [values.astype(kind, copy=False).tobytes() for values, kind in fields if values is not None]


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
    """Its groups, its bodies and its texture coordinates."""
    settings.groups = _as_runs(surface.groups)
    settings.bodies = "" if surface.bodies is None else _as_runs(surface.bodies.tolist())
    if surface.texture:
        store(settings, surface.texture, "texture")
    else:
        settings.texture = settings.texture_digest = ""


def load_labels(settings: Settings) -> tuple[list[str], Surface | None]:
    """The groups and the texture coordinates, for the first slots of the lineage. The materials are the mesh's."""
    return list(_from_runs(settings.groups)), load(settings, "texture") if settings.texture_digest else None


def load_bodies(settings: Settings) -> Array | None:
    """Likewise the bodies, from which those of a cage's patches descend."""
    return np.fromiter(_from_runs(settings.bodies), np.int64) if settings.bodies else None


def _as_runs(values: Iterable[str | int]) -> str:
    """JSON pairs of a value and a count."""
    runs = [[value, len(list(run))] for value, run in groupby(values)]
    return json.dumps(runs) if runs else ""


def _from_runs(text: str) -> Iterator[Any]:
    return chain.from_iterable([value] * count for value, count in json.loads(text or "[]"))


def _decoded(text: str) -> Surface:
    try:
        shapes, numbers, *bodies = map(base64.b64decode, text.split(":"))
        sizes = np.frombuffer(shapes, np.uint8).reshape(-1, 3).astype(np.int64)
        surface = from_groups(unflatten(sizes, np.frombuffer(numbers, "<f8")))
        return with_bodies(surface, np.frombuffer(bodies[0], "<i4").reshape(len(surface))) if bodies else surface
    except ValueError as error:
        raise ValueError(f"the stored control points are damaged ({error})") from None
