"""What a surface knows of its cage: the object whose faces are its control net."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from enum import Enum

import numpy as np

from ...core import Array
from ...core.nets import ControlNet, ExactNet
from .blobs import Blobs


class Following(str, Enum):
    """What moves a surface with its cage. The values are a stored format."""

    NONE = ""
    NODES = "NODES"
    #: Baked shape keys, while the cage itself is ignored
    KEYS = "KEYS"
    #: Rebuilds alone, for patches with more control points than the nodes blend
    PYTHON = "PYTHON"


def _arrays(net: ControlNet) -> dict[str, Array]:
    return {field.name: getattr(net, field.name) for field in fields(net)}


def _net(arrays: dict[str, Array]) -> ControlNet:
    return ControlNet(**{field.name: arrays[field.name] for field in fields(ControlNet)})


@dataclass(frozen=True, eq=False)
class Binding:
    #: The evaluated net as the surface has it, patch for patch, without its points
    net: ControlNet
    #: (K,) the corner of the evaluated cage that each control point follows, and that corner's label
    corners: Array
    labels: Array
    #: How many vertices the evaluated cage had
    size: int
    #: In the mesh's coordinates
    exact: ExactNet
    #: The cage's own mesh when it was last whole patches, and the lasting number of each of its vertices (V,)
    whole: ControlNet
    numbers: Array
    #: From the cage's space to the mesh's, and the part of that which is the cage's own transform
    matrix: Array
    basis: Array
    #: Whether the rest surface has seams whose sides merely meet, as copies may, and which the next pose may part
    loose: bool = False

    @classmethod
    def load(cls, blobs: Blobs, digests: list[str]) -> Binding:
        net, exact, whole, pose = (blobs[digest] for digest in digests)
        followed = _net(net), net["corners"], net["labels"], int(pose["size"][0])
        own = ExactNet(_net(exact), exact["values"]), _net(whole), whole["numbers"]
        return cls(*followed, *own, pose["matrix"], pose["basis"], bool(pose["size"][1]))

    def add_to(self, blobs: Blobs) -> list[str]:
        """As four blobs, since they change at different times."""
        parts = (
            {**_arrays(self.net), "points": np.empty((0, 3)), "corners": self.corners, "labels": self.labels},
            {**_arrays(self.exact.net), "values": self.exact.values},
            {**_arrays(self.whole), "numbers": self.numbers},
            {"matrix": self.matrix, "basis": self.basis, "size": np.array([self.size, self.loose])},
        )
        return list(map(blobs.add, parts))

    def transformed(self, matrix: Array) -> Binding:
        """After all of the mesh was moved by a 4 x 4 map."""
        return replace(self, exact=self.exact.transformed(matrix), matrix=matrix @ self.matrix)
