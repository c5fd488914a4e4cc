"""Surfaces and loops with known areas, and measures that share no code with the stage."""

from math import comb

import numpy as np

import bezier_patches as bp
from bezier_patches.core.trimming import Piecewise

TOLERANCE = 1e-6
_X, _W = np.polynomial.legendre.leggauss(24)
NODES, WEIGHTS = (_X + 1) / 2, _W / 2


def bernstein(degree, t):
    return np.stack([comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)], -1)


def evaluate(net, s, t):
    points = np.einsum("ai,bj,ijd->abd", bernstein(len(net) - 1, s), bernstein(net.shape[1] - 1, t), net)
    return points[..., :3] / points[..., 3:] if net.shape[2] == 4 else points


def normals(net):
    """Su × Sv at Gauss's nodes, by complex steps."""
    return np.cross(evaluate(net, NODES + 1e-20j, NODES).imag, evaluate(net, NODES, NODES + 1e-20j).imag) * 1e40


def area(nets):
    return sum(WEIGHTS @ np.linalg.norm(normals(net), axis=-1) @ WEIGHTS for net in nets)


def green(loop):
    """The signed area of a polynomial loop."""
    curves = [bernstein(len(each) - 1, NODES + 1e-20j) @ each for each in loop]
    return sum(WEIGHTS @ (each[:, 0].real * each[:, 1].imag * 1e20) for each in curves)


def sheet(spans=1, bump=0.0):
    """The graph of z = bump * x² * y² over the unit square."""
    breaks = np.linspace(0, 1, spans + 1)
    parts = [((a, (a + b) / 2, b), (a * a, a * b, b * b)) for a, b in zip(breaks, breaks[1:])]
    nets = [[[(x, y, bump * p * q) for y, q in zip(*v)] for x, p in zip(*u)] for v in parts for u in parts]
    return Piecewise(np.array(nets), breaks, breaks)


def parallelogram(origin, a, b):
    net = np.array([[np.add(origin, np.multiply(i, a) + np.multiply(j, b)) for j in (0, 1)] for i in (0, 1)], float)
    return Piecewise(net[None], np.array([0.0, 1]), np.array([0.0, 1]))


def circle(x, y, radius, turn=0.0):
    angles = turn + np.arange(9) * np.pi / 4
    w = np.where(np.arange(9) % 2, np.sqrt(0.5), 1)
    points = np.stack([x * w + radius * np.cos(angles), y * w + radius * np.sin(angles), w], 1)
    return [points[k : k + 3] for k in (0, 2, 4, 6)]


def polygon(*corners):
    return [np.array([a, b], float) for a, b in zip(corners, corners[1:] + corners[:1])]


def revolved(profile):
    """About z, from segments of (wr, wz, w)."""
    nets = [
        [[(x * r, y * r, w * z, w * h) for r, z, h in segment] for x, y, w in quarter]
        for segment in profile
        for quarter in circle(0, 0, 1)
    ]
    return Piecewise(np.array(nets, float), np.arange(5.0), np.arange(len(profile) + 1.0))


def blob(seed, count=9):
    """A star-shaped loop in the unit square: a cubic B-spline, or a polygon for every third seed."""
    rng = np.random.default_rng(seed)
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * 2 * np.pi / count
    points = 0.5 + rng.uniform(0.15, 0.49, (count, 1)) * np.stack([np.cos(angles), np.sin(angles)], 1)
    if seed % 3 == 0:
        return polygon(*points)
    matrix = np.array([[1, 4, 1, 0], [0, 4, 2, 0], [0, 2, 4, 0], [0, 1, 4, 1]]) / 6
    return [matrix @ points[np.arange(k, k + 4) % count] for k in range(count)]


def is_closed(nets, **options):
    return bool((np.bincount(bp.tessellate(bp.Surface(nets), **options).corner_edges) == 2).all())
