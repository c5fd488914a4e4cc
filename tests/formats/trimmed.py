"""Small trimmed models, as OBJ and as geomdl's JSON. The plate is 2 x 3, over the unit square of (u, v)."""

import json
from math import sqrt

PLATE = "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 2 3 0\n"
CIRCLE_KNOTS = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
CIRCLE_WEIGHTS = [1, sqrt(0.5)] * 4 + [1]


def rectangle(u0, v0, u1, v1):
    return [(u0, v0), (u1, v0), (u1, v1), (u0, v1), (u0, v0)]


def circle_points(radius):
    around = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    return [(0.5 + radius * u, 0.5 + radius * v) for u, v in around]


def curve(points, kind, degree, parm):
    vertices = "".join(f"vp {' '.join(map(repr, point))}\n" for point in points)
    indices = " ".join(map(str, range(-len(points), 0)))
    return f"{vertices}cstype {kind}\ndeg {degree}\ncurv2 {indices}\nparm u {' '.join(map(str, parm))}\nend\n"


def polyline(points):
    """Its kth point is at the parameter k."""
    return curve(points, "bezier", 1, range(len(points)))


def circle(radius):
    points = [(*point, weight) for point, weight in zip(circle_points(radius), CIRCLE_WEIGHTS)]
    return curve(points, "rat bspline", 2, CIRCLE_KNOTS)


def surf(trims="", references="1 2 3 4"):
    return f"cstype bezier\ndeg 1 1\nsurf 0 1 0 1 {references}\nparm u 0 1\nparm v 0 1\n{trims}\nend\n"


#: Its area is 6 - 1.5.
HOLED_PLATE = PLATE + polyline(rectangle(0.25, 0.25, 0.75, 0.75)) + surf("hole 0 4 1")


def geomdl_plate(*trims):
    surface = {"name": "plate", "control_points": {"points": [[0, 0, 0], [0, 3, 0], [2, 0, 0], [2, 3, 0]]}}
    for axis in "uv":
        surface |= {f"degree_{axis}": 1, f"size_{axis}": 2, f"knotvector_{axis}": [0, 0, 1, 1]}
    return json.dumps({"shape": {"type": "surface", "data": [{**surface, "trims": {"data": trims}}]}})
