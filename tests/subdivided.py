"""Measure a converted subdivision mesh, with no help from the package's own evaluation."""

from math import comb

import numpy as np

SQUARE = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])


def _bernstein(degree, t):
    return np.stack([comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)], axis=-1)


def quintic_nets(surface):
    t = np.linspace(0, 1, 6)
    raising = {n: np.linalg.solve(_bernstein(5, t), _bernstein(n - 1, t)) for n in (2, 4, 6)}
    nets = [patch.points for patch in surface]
    return np.array([raising[len(net)] @ np.tensordot(raising[len(net)], net, 1) for net in nets])


def frames(nets, uv):
    """A point and two derivatives (N, 3) of each biquintic at its own (u, v)."""
    values, slopes = _bernstein(5, uv), -5 * np.diff(_bernstein(4, uv), prepend=0, append=0)
    rows = np.stack([values[:, 0], slopes[:, 0]], axis=1) @ nets.reshape(-1, 6, 18)
    found = np.stack([values[:, 1], slopes[:, 1]], axis=1)[:, None] @ rows.reshape(-1, 2, 6, 3)
    return found[:, 0, 0], found[:, 1, 0], found[:, 0, 1]


def locate(conversion, faces, corners, uv):
    """The patch at each place of the mesh, and the (u, v) in it."""
    keys, wanted = (f * 4096 + c for f, c in ((conversion.faces, conversion.corners), (faces, corners)))
    patches, (low, high) = np.searchsorted(keys, wanted), conversion.rectangles.swapaxes(0, 1)
    looking = np.arange(len(uv))
    while len(
        looking := looking[((uv[looking] < low[patches[looking]]) | (uv[looking] > high[patches[looking]])).any(1)]
    ):
        patches[looking] += 1
    assert (keys[patches] == wanted).all()
    return patches, (uv - low[patches]) / (high - low)[patches]


def distances(conversion, faces, corners, uv, points):
    """At most how far each point is from the patch at its place, and whether that patch is a bicubic."""
    patches, uv = locate(conversion, faces, corners, uv)
    exact, nets = conversion.surface.degrees[patches, 0] == 3, quintic_nets(conversion.surface)
    least = np.linalg.norm(frames(nets[patches], uv)[0] - points, axis=1)
    # Steps in one parameter at a time are slow in a narrow patch, so each of the two has a turn at going first.
    for first in (0, 1):
        moving = uv.copy()
        for step in range(first, 30):
            far = np.flatnonzero(~exact & (least > 0.8 * conversion.deviation))
            at, *slopes = frames(nets[patches[far]], moving[far])
            least[far] = np.minimum(least[far], np.linalg.norm(at - points[far], axis=1))
            along = slopes[step % 2]
            move = ((points[far] - at) * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-300)
            moving[far, step % 2] = (moving[far, step % 2] + move.clip(-0.15, 0.15)).clip(0, 1)
    return least, exact


def sharp_seams(bp, conversion, mesh):
    """The seams of over 0.1° that do not touch a fully sharp edge or vertex of the mesh, as (face, degrees)."""
    edges = {frozenset(edge) for edge, crease in mesh.get("edge_creases", {}).items() if crease == 1}
    tips = {vertex for vertex, crease in mesh.get("vertex_creases", {}).items() if crease == 1}.union(*edges)
    found = []
    for seam in bp.seam_report(conversion.surface).seams:
        face = conversion.faces[seam.sides[0].patch]
        if np.degrees(seam.angle) > 0.1 and not tips.intersection(mesh["faces"][face]):
            found.append((int(face), np.degrees(seam.angle)))
    return found
