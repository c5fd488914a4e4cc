"""Blocks and bodies whose areas and volumes are known."""

import numpy as np

import bezier_patches as bp
from bezier_patches.core.geometry import labelled, with_bodies


def block(corner=(0, 0, 0), size=1):
    """A cube that faces outward. Its first face is the one of least x."""
    square = np.array([[(1, 0, 0), (1, 0, 1)], [(1, 1, 0), (1, 1, 1)]], float)
    nets = [np.roll(net, k, axis=2) for k in range(3) for net in (square[::-1] - (1, 0, 0), square)]
    return bp.Surface(np.array(nets) * size + corner)


def inverted(surface):
    return bp.Surface([patch.points[::-1] for patch in surface])


def hollow():
    """A cube of side 3 round a void of side 1."""
    return block(size=3) + inverted(block((1, 1, 1)))


def body(surface, name=""):
    return labelled(with_bodies(surface, np.zeros(len(surface))), [name] * len(surface))


def moved(surface, offset):
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return surface.transformed(matrix)
