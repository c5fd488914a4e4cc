"""A surface in; its control points as one indexed net out, as faces that say what they are, and back.

A cell is the face between four neighbouring control points. Each corner of a cell carries a label: its patch's id and
its (i, j). A copy is a patch whose id another patch has too, as after Mirror or Duplicate.
"""

from .cells import MAX_ID, NetFaces, corners_of, net_faces, relabelled
from .control_net import ControlNet, ExactNet, flat_points, with_points
from .copies import descend, follow, keys_of, name_copies
from .outline import outline
from .reading import BrokenNet, Reading, read_net
from .stencils import Stencils
from .weighting import corner_weight, reweighted, vertex_weights
from .welding import holds_together, net_of, readable, shared_bodies, welded

__all__ = [
    "MAX_ID",
    "BrokenNet",
    "ControlNet",
    "ExactNet",
    "NetFaces",
    "Reading",
    "Stencils",
    "corner_weight",
    "corners_of",
    "descend",
    "flat_points",
    "follow",
    "holds_together",
    "keys_of",
    "name_copies",
    "net_faces",
    "net_of",
    "outline",
    "read_net",
    "readable",
    "relabelled",
    "reweighted",
    "shared_bodies",
    "vertex_weights",
    "welded",
    "with_points",
]
