"""What a mesh keeps of a net's animation that was baked to its shape keys."""

from __future__ import annotations

import base64
import json
from typing import NamedTuple

import numpy as np

from ...core import Array
from .access import Settings

#: The custom property by which a baked object has an action of its own, and its path. It moves nothing.
TAKE_PROPERTY = "Baked Frame"
TAKE_PATH = f'["{TAKE_PROPERTY}"]'


class Bake(NamedTuple):
    """Stored as a line of JSON, and then the offsets as little-endian float32 in base64."""

    #: Of the shape keys
    names: list[str]
    #: (K, N, 3) how far each key moves the surface's control points
    offsets: Array
    #: Whether the mesh had no keys before
    own_basis: bool

    @classmethod
    def load(cls, settings: Settings) -> Bake | None:
        if not settings.bake:
            return None
        head, _, numbers = settings.bake.partition("\n")
        names, own_basis = json.loads(head)
        return cls(names, np.frombuffer(base64.b64decode(numbers), "<f4").reshape(len(names), -1, 3), own_basis)

    def save(self, settings: Settings) -> None:
        numbers = base64.b64encode(self.offsets.astype("<f4").tobytes()).decode()
        settings.bake = f"{json.dumps([self.names, self.own_basis])}\n{numbers}"


def baked_names(settings: Settings) -> list[str]:
    return json.loads(settings.bake.partition("\n")[0])[0] if settings.bake else []
