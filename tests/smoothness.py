"""The angles at which patches meet, from the reference's normals alone."""

import numpy as np

from tests.reference import normals_on, points_on

_T = np.linspace(0.03, 0.97, 9)
_SIDES = (_T, 0 * _T), (0 * _T + 1, _T), (_T, 0 * _T + 1), (0 * _T, _T)


def seam_angles(nets):
    """For each pair of sides that coincide, in a fixed order: the widest angle between normals, in degrees."""
    sides = [(net, uv) for net in nets for uv in _SIDES]
    points = np.array([points_on(net, *uv) for net, uv in sides])
    long = np.flatnonzero(np.ptp(points, axis=1).max(axis=1) > 1e-5)
    normals, found = {k: normals_on(sides[k][0], *sides[k][1]) for k in long}, {}
    for way in (1, -1):
        gaps = np.abs(points[long, None, ::4] - points[long, ::4][:, ::way]).max(axis=(2, 3))
        for a, b in long[np.argwhere(np.triu(gaps < 1e-5, 1))]:
            found[a, b] = np.linalg.norm(np.cross(normals[a], normals[b][::way]), axis=1).max()
    return np.degrees(np.arcsin(np.minimum([found[key] for key in sorted(found)], 1)))


def nets_of(surface):
    return [patch.points for patch in surface]
