"""Faces and small solids, built edge by edge."""

from itertools import pairwise
from math import tau

import numpy as np

from bezier_patches.core.faces import Edge, Face, Use
from bezier_patches.core.splines import Cone, Frame, Plane, ellipse

X, Y, Z = np.eye(3)


def frame(origin=(0, 0, 0), z=Z, x=X):
    return Frame.of(np.array(origin, float), z, x)


def edge(segments):
    first, last = segments[0][0], segments[-1][-1]
    return Edge(list(segments), *(p[:3] / (p[3] if len(p) == 4 else 1) for p in (first, last)))


def line(a, b):
    return edge([np.array([a, b], float)])


def circle(centre, radius, x=X, y=Y, angles=(0, tau)):
    """Anticlockwise from x to y."""
    arcs = ellipse(np.array(centre, float), radius * x, radius * y, angles)
    whole = edge(arcs)
    return Edge(whole.segments, whole.start, whole.start) if angles[1] - angles[0] == tau else whole


def polygon(*corners):
    return [Use(line(a, b), True) for a, b in pairwise([*corners, corners[0]])]


def can(bottom, top, radius=1.0, height=2.0, slope=0.0):
    """A cylinder between two closed edges, whose lid lies in the plane z = height + slope x."""
    return [
        Face(Cone(frame(), radius), [[Use(bottom, True)], [Use(top, False)]]),
        Face(Plane(frame()), [[Use(bottom, False)]], forward=False),
        Face(Plane(frame((0, 0, height), Z - slope * X)), [[Use(top, True)]]),
    ]
