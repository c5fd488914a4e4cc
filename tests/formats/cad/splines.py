"""B-splines evaluated without the package, to check packed faces and edges by."""

import numpy as np

from bezier_patches.formats.cad import brep_of, packed
from bezier_patches.formats.cad.brep import knots_of


def pack(surface, merge_distance=1e-5):
    return packed(brep_of(surface, merge_distance), surface)


def basis(knots, count, t):
    """Cox and de Boor's recurrence: (T, count)."""
    t = np.clip(t, 0, 1 - 1e-15)[:, None]
    values = 1.0 * ((knots[:-1] <= t) & (t < knots[1:]))
    for degree in range(1, len(knots) - count):
        rising = (t - knots[:-degree]) / np.maximum(knots[degree:] - knots[:-degree], 1e-100)
        values = (rising * values)[:, :-1] + ((1 - rising) * values)[:, 1:]
    return values


def evaluate(net, knots, *parameters):
    bases = map(basis, knots_of(net, knots), net.shape, parameters)
    points = np.einsum("ti,id->td" if net.ndim == 2 else "ti,tj,ijd->td", *bases, net)
    return points[:, :3] / points[:, 3:] if net.shape[-1] == 4 else points


def assert_edges_lie_on_faces(brep):
    """OpenCASCADE would mend those that do not, and other readers need not."""
    t = np.linspace(0, 1, 23)
    for face in brep.faces:
        for use in face.loop:
            edge, degree = brep.edges[use.edge], (len(use.path) - 1) // (len(use.knots) - 1)
            along = evaluate(edge.points, edge.knots, t)
            assert np.abs(along[[0, -1]] - brep.vertices[[edge.start, edge.end]]).max() <= brep.uncertainty
            knots = np.array([0, *np.repeat(use.knots, degree), 1])
            u, v = (basis(knots, len(use.path), t) @ use.path).T
            assert np.abs(evaluate(face.net, face.knots, u, v) - along).max() <= brep.uncertainty
