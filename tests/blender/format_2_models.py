"""The control points from which the objects in the format 2 files were made, and what their nets do to them."""

import numpy as np

from tests import nets


def sheared(points):
    """An affine move, which neither tears a junction nor depends on the degree of a seam."""
    return points @ np.array([[1, 0.2, 0.3], [0, 1.5, -0.2], [0.4, 0, 1]]) + (0, 0, 0.5)


def paint(points):
    """A pattern too fine for resolution 3 to hold."""
    return 0.5 + 0.5 * np.sin(7 * points.sum(axis=-1))


def t_junction():
    """A bicubic patch, and beside it the two halves of another."""
    left, right = (3 * nets.grid(3, 3) + (x, 0, 0) for x in (0, 3))
    for net in (left, right):
        net[..., 2] = 0.2 * np.sin(net[..., 0] + net[..., 1])
    half = np.array([[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1]]) / 8
    return [left, half @ right, half[::-1, ::-1] @ right]


def mixed_degrees():
    """Two rational patches whose seam is quadratic on one side and cubic on the other."""
    rng = np.random.default_rng(2)
    low, high = nets.hilly(rng, 2, 2, rational=True), nets.hilly(rng, 4, 3, rational=True)
    high[..., 0] += high[..., 3]
    high[0] = np.array([[3, 0, 0], [1, 2, 0], [0, 2, 1], [0, 0, 3]]) / 3 @ low[-1]
    return [low, high]
