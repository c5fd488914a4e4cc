"""Small IGES files, and measures of the models that they give."""

import numpy as np

from bezier_patches.core.trimming import Piecewise, project, trim
from bezier_patches.formats.cad_readers import iges
from bezier_patches.formats.text import Text
from tests.reference import points_on, tangents_on

PART = "00010000"


class Iges:
    """Each method adds an entity and gives the pointer to it."""

    def __init__(self, flag=2, unit="MM", scale=1.0, delimiters=",;"):
        self.entities, self.delimiters = [], delimiters
        self.header = [*delimiters, "part", "part.igs", "test", "1", 32, 38, 6, 308, 15, "part", scale, flag, unit]

    def add(self, kind, *values, form=0, matrix=0, colour=0, status="00000000", label="", name=None):
        if name is not None:
            values = (*values, 0, 1, self.add(406, 1, name, form=15, status=PART))
        self.entities.append((kind, values, form, matrix, colour, status, label))
        return 2 * len(self.entities) - 1

    @property
    def next(self):
        return 2 * len(self.entities) + 1

    def line(self, start, end, **more):
        return self.add(110, *(*start, 0)[:3], *(*end, 0)[:3], **more)

    def circle(self, radius, x=0.0, y=0.0, z=0.0, **more):
        return self.add(100, z, x, y, x + radius, y, x + radius, y, **more)

    def composite(self, *curves, **more):
        return self.add(102, len(curves), *curves, **more)

    def polygon(self, *corners):
        return self.composite(*map(self.line, corners, corners[1:] + corners[:1]))

    def rectangle(self, x0, y0, x1, y1):
        return self.polygon((x0, y0), (x1, y0), (x1, y1), (x0, y1))

    def matrix(self, rotation=None, shift=(0, 0, 0), **more):
        return self.add(124, *np.c_[np.eye(3) if rotation is None else rotation, shift].ravel().tolist(), **more)

    def quad(self, corners=((0, 0, 0), (4, 0, 0), (0, 2, 0), (4, 2, 0)), ranges=(0.0, 1.0, 0.0, 1.0), **more):
        """By default, 4 by 2 and facing up."""
        numbers = [*[0.0, 0.0, 1.0, 1.0] * 2, *[1.0] * 4, *np.ravel(corners).astype(float).tolist(), *ranges]
        return self.add(128, 1, 1, 1, 1, 0, 0, 1, 0, 0, *numbers, **more)

    def revolved(self, generatrix, start=0.0, stop=2 * np.pi):
        return self.add(120, self.line((0, 0, 0), (0, 0, 1)), generatrix, start, stop)

    def point(self, *xyz):
        return self.add(116, *xyz, status=PART)

    def direction(self, *xyz):
        return self.add(123, *xyz, status=PART)

    def trimmed(self, surface, outer, *holes, **more):
        """A boundary is a curve in parameters and one in space, of which either may be 0."""
        first, *rest = (pair and self.add(142, 0, surface, *pair, 0) for pair in (outer, *holes))
        return self.add(144, surface, int(bool(outer)), len(rest), first or 0, *rest, **more)

    def group(self, *members, **more):
        return self.add(402, len(members), *members, form=7, **more)

    def definition(self, name, *members):
        return self.add(308, 0, name, len(members), *members, status=PART)

    def text(self):
        directory, parameters = [], []
        for kind, values, form, matrix, colour, status, label in self.entities:
            records, owner = self._records([kind, *values], 64), len(directory) + 1
            first = kind, len(parameters) + 1, 0, 0, 0, 0, matrix, 0, status
            second = kind, 0, colour, len(records), form, "", "", label, 0
            directory += ["".join(f"{value:>8}" for value in row) for row in (first, second)]
            parameters += [f"{record:64}{owner:8}" for record in records]
        sections = {"S": ["A test"], "G": self._records(self.header, 72), "D": directory, "P": parameters}
        sections["T"] = ["".join(f"{letter}{len(rows):7}" for letter, rows in sections.items())]
        return "".join(f"{row:72}{key}{k:7}\n" for key, rows in sections.items() for k, row in enumerate(rows, 1))

    def _records(self, values, width):
        """None is left empty, and bytes are written as they are."""
        records = [""]
        for k, value in enumerate(values, 1):
            spelt = value.decode() if isinstance(value, bytes) else "" if value is None else str(value).upper()
            spelt = (f"{len(value)}H{value}" if isinstance(value, str) else spelt) + self.delimiters[k == len(values)]
            if len(spelt) <= width < len(records[-1] + spelt):
                records.append("")
            spelt = records.pop() + spelt
            records += [spelt[start : start + width] for start in range(0, len(spelt), width)]
        return records

    def model(self):
        return parsed(self.text().encode())

    def entries(self):
        return [entry for instance in self.model().instances for entry in instance.body.entries]

    def face(self):
        (entry,) = self.entries()
        return entry.face


def parsed(data):
    return iges.parse(Text(data))


def plain(points):
    return points[..., :3] / points[..., 3:] if points.shape[-1] == 4 else points


def segments_of(loop):
    return [each if forward else each[::-1] for edge, forward in loop for each in edge.segments[:: 2 * forward - 1]]


def nets_of(face, tolerance=1e-7):
    """The patches of a face whose loops cross no seam."""
    support, loops = face.support, [segments_of(loop) for loop in face.loops]
    if not isinstance(support, Piecewise):
        hull = np.concatenate([plain(segment) for loop in loops for segment in loop] or [np.zeros((1, 3))])
        support = Piecewise(*support.sheet(*support.extent(hull)))
    trims = list(face.trims) or [project(support, loop, tolerance) for loop in loops]
    return trim(support, trims, tolerance).nets if trims else support.nets


def samples(face, tolerance=1e-7):
    """Points (N, 3), and the area (N, 3) that each stands for, as a vector the way that the face points."""
    roots, weights = np.polynomial.legendre.leggauss(10)
    u, v = (each.ravel() for each in np.meshgrid((roots + 1) / 2, (roots + 1) / 2))
    shares = np.outer(weights, weights).reshape(-1, 1) / (4 if face.forward else -4)
    nets = nets_of(face, tolerance)
    areas = [np.cross(*tangents_on(net, u, v)) * shares for net in nets]
    return np.concatenate([points_on(net, u, v) for net in nets]), np.concatenate(areas)


def area(face, tolerance=1e-7):
    return np.linalg.norm(samples(face, tolerance)[1], axis=1).sum()


def area_vector(face):
    return samples(face)[1].sum(axis=0)


def centroid(face):
    points, areas = samples(face)
    return np.average(points, axis=0, weights=np.linalg.norm(areas, axis=1))
