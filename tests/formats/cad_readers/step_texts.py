"""Small STEP texts, and measures of what is read from them."""

import re
from itertools import pairwise
from math import comb

import numpy as np

from bezier_patches.formats.cad_readers.step import parse
from bezier_patches.formats.text import Text

MM = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))"
RADIAN = "(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))"
DEGREE = (
    "(CONVERSION_BASED_UNIT('DEGREE',{PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.017453292519943295),"
    f"{{{RADIAN}}})}}) NAMED_UNIT(*) PLANE_ANGLE_UNIT())"
)


def millimetres(count):
    measure = f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({count}),{{{MM}}})"
    return f"(CONVERSION_BASED_UNIT('unit',{{{measure}}}) LENGTH_UNIT() NAMED_UNIT(*))"


def listed(items):
    return f"({','.join(map(str, items))})"


def flag(value):
    return ".T." if value else ".F."


def point(*coordinates):
    return f"{{CARTESIAN_POINT('',{listed(map(float, coordinates))})}}"


def direction(*ratios):
    return f"{{DIRECTION('',{listed(map(float, ratios))})}}"


def axes(origin=(0, 0, 0), z=(0, 0, 1), x=(1, 0, 0)):
    return f"{{AXIS2_PLACEMENT_3D('',{point(*origin)},{direction(*z)},{direction(*x)})}}"


def vector(*ratios):
    return f"{{VECTOR('',{direction(*ratios)},{float(np.linalg.norm(ratios))})}}"


def line(origin, along):
    return f"{{LINE('',{point(*origin)},{vector(*along)})}}"


def circle(radius, *placement):
    return f"{{CIRCLE('',{axes(*placement)},{float(radius)})}}"


def trimmed(curve, a, b, forward=True):
    return f"{{TRIMMED_CURVE('',{curve},(PARAMETER_VALUE({a})),(PARAMETER_VALUE({b})),{flag(forward)},.PARAMETER.)}}"


def edge(curve, start, end, forward=True):
    a, b = (f"{{VERTEX_POINT('',{point(*each)})}}" for each in (start, end))
    return f"{{EDGE_CURVE('',{a},{b},{curve},{flag(forward)})}}"


def bound(*uses, forward=True):
    """Each use is an edge, or an edge and a flag."""
    pairs = [(use, True) if isinstance(use, str) else use for use in uses]
    oriented = [f"{{ORIENTED_EDGE('',*,*,{each},{flag(sense)})}}" for each, sense in pairs]
    return f"{{FACE_BOUND('',{{EDGE_LOOP('',{listed(oriented)})}},{flag(forward)})}}"


def polygon(*corners):
    """The uses of straight edges, which faces with the same corners share."""
    sides = [(*sorted((a, b)), a < b) for a, b in pairwise([*corners, corners[0]])]
    return [(edge(line(a, np.subtract(b, a)), a, b), forward) for a, b, forward in sides]


def face(surface, *bounds, forward=True, name=""):
    return f"{{ADVANCED_FACE('{name}',{listed(bounds)},{surface},{flag(forward)})}}"


PLANE = f"{{PLANE('',{axes()})}}"
TRIANGLE = face(PLANE, bound(*polygon((0, 0, 0), (1, 0, 0), (0, 1, 0))))


def tetrahedron(origin=(0, 0, 0), size=1, outward=True):
    """A closed shell, whose volume is a sixth of the size cubed."""
    corners = [tuple(row) for row in (np.add(origin, size * np.eye(4, 3, -1))).tolist()]
    faces = []
    for indices in ((0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)):
        a, b, c = (corners[k] for k in indices)
        plane = f"{{PLANE('',{axes(a, np.cross(np.subtract(b, a), np.subtract(c, a)), np.subtract(b, a))})}}"
        faces.append(face(plane, bound(*polygon(a, b, c), forward=outward), forward=outward))
    return f"{{CLOSED_SHELL('',{listed(faces)})}}"


def solid(shell=None):
    return f"{{MANIFOLD_SOLID_BREP('',{shell or tetrahedron()})}}"


def sheet(*faces):
    return f"{{SHELL_BASED_SURFACE_MODEL('',({{OPEN_SHELL('',{listed(faces)})}}))}}"


def shape(*items, length=MM, angle=RADIAN, name=""):
    units = f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({{{length}}},{{{angle}}}))"
    context = f"{{(GEOMETRIC_REPRESENTATION_CONTEXT(3) {units} REPRESENTATION_CONTEXT('',''))}}"
    return f"{{SHAPE_REPRESENTATION('{name}',{listed(items)},{context})}}"


def definition(name):
    version = f"{{PRODUCT_DEFINITION_FORMATION('','',{{PRODUCT('id','{name}','',())}})}}"
    return f"{{PRODUCT_DEFINITION('','',{version},$)}}"


def product(name, representation):
    return (
        f"{{SHAPE_DEFINITION_REPRESENTATION({{PRODUCT_DEFINITION_SHAPE('','',{definition(name)})}},{representation})}}"
    )


def text_of(*entities, more=""):
    """Entities are written in braces where they are used, and equal ones become one. `more` has numbered ones."""
    labels = {}

    def label(match):
        return labels.setdefault(match[1], f"#{len(labels) + 1}")

    rest = " ".join(entities) + "\0" + more
    while "{" in rest:
        rest = re.sub(r"\{([^{}]*)\}", label, rest)
    data = "".join(f"{label}={entity};\n" for entity, label in labels.items()) + rest.partition("\0")[2]
    header = "HEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;"
    return f"ISO-10303-21;\n{header}\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"


def parsed(text):
    return parse(Text(text.encode()))


def model_of(*items, **units):
    return parsed(text_of(product("part", shape(*items, **units))))


def entries(model):
    return [entry for instance in model.instances for entry in instance.body.entries]


def face_of(text, **units):
    """The one face that an entity makes, or the reason why it makes none."""
    (entry,) = entries(model_of(sheet(text) if "FACE(" in text[:16] else f"{{GEOMETRIC_SET('',({text}))}}", **units))
    return entry.face


def points_on(segments, count=33):
    t, found = np.linspace(0, 1, count)[:, None], []
    for segment in segments:
        n = len(segment) - 1
        points = sum(comb(n, k) * t**k * (1 - t) ** (n - k) * segment[k] for k in range(n + 1))
        found.append(points[:, :3] / points[:, 3:] if segment.shape[1] == 4 else points)
    return np.concatenate(found)


def outline(loop):
    return np.concatenate([points_on(use.edge.segments)[:: 1 if use.forward else -1] for use in loop])


def vector_area(face):
    """The integral of the face's normal, by Stokes's theorem."""
    return sum(np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0) / 2 for points in map(outline, face.loops))


def volume(body):
    """Of a body whose faces are flat."""
    return sum(vector_area(entry.face) @ entry.face.loops[0][0].edge.start for entry in body.entries) / 3
