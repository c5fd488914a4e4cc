"""STEP text (ISO 10303-21) in the schema of AP214: one part, with a solid for each closed shell."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from ...core import Array
from ...core.geometry import cartesian, is_rational
from .brep import Brep, Face, Shell, Use, knots_of
from .document import PROGRAM, UNITS, Document, knot, real

_PREFIXES = {"um": ".MICRO.", "mm": ".MILLI.", "cm": ".CENTI.", "m": "$", "km": ".KILO."}
_CONVERTED = {"mil": "MIL", "in": "INCH", "ft": "FOOT", "mi": "MILE"}


def write_step(brep: Brep, document: Document) -> Iterator[str]:
    data = _Data()
    _part(data, brep, document)
    program = string(PROGRAM)
    yield "ISO-10303-21;\nHEADER;\n"
    yield f"FILE_DESCRIPTION(({string(document.name)}),'2;1');\n"
    time = document.time.isoformat(timespec="seconds")
    yield f"FILE_NAME({string(document.file_name)},'{time}',(''),(''),{program},{program},'');\n"
    yield "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA;\n"
    yield from data.lines
    yield "ENDSEC;\nEND-ISO-10303-21;\n"


def string(text: str) -> str:
    """Quotes and backslashes are doubled, and all but printable ASCII is given by its code."""

    def coded(match: re.Match[str]) -> str:
        size = 4 if ord(match[0][0]) > 0xFFFF else 2
        return f"\\X{size}\\" + "".join(f"{ord(letter):0{2 * size}X}" for letter in match[0]) + "\\X0\\"

    plain = re.sub("[\ud800-\udfff]", "\ufffd", text).replace("\\", "\\\\")
    # OpenCASCADE takes even a doubled quote for the end of the string if a comma or a bracket follows.
    plain = re.sub("'(?= *[,)])", r"\\X\\27", plain).replace("'", "''")
    return "'" + re.sub("[\x00-\x1f\x7f-\uffff]+|[\U00010000-\U0010ffff]+", coded, plain) + "'"


class _Data:
    """The numbered entities of a file."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._known: dict[str, str] = {}

    def add(self, entity: str) -> str:
        """Gives the reference to it."""
        reference = f"#{len(self.lines) + 1}"
        self.lines.append(f"{reference}={entity};\n")
        return reference

    def shared(self, entity: str) -> str:
        """Likewise, for an entity of which one will do however often it is needed."""
        if entity not in self._known:
            self._known[entity] = self.add(entity)
        return self._known[entity]

    def point(self, coordinates: Iterable[float]) -> str:
        return self.shared(f"CARTESIAN_POINT('',{_list(map(real, coordinates))})")


def _list(items: Iterable[str]) -> str:
    return f"({','.join(items)})"


def _flag(value: bool) -> str:
    return ".T." if value else ".F."


def _part(data: _Data, brep: Brep, document: Document) -> None:
    name, context = string(document.name), _context(data, document.unit, brep.uncertainty)
    solids, sheets = [], []
    # A void is the reverse of a shell that faces outward.
    outward = [shell if shell.within is None else _reversed(shell) for shell in brep.shells]
    lists, voids = _shells(data, brep._replace(shells=outward)), defaultdict(list)
    for shell, faces in zip(brep.shells, lists, strict=True):
        if shell.within is not None:
            void = data.add(f"CLOSED_SHELL('',{faces})")
            voids[shell.within].append(data.add(f"ORIENTED_CLOSED_SHELL('',*,{void},.F.)"))
    for k, (shell, faces) in enumerate(zip(brep.shells, lists, strict=True)):
        if not shell.closed:
            sheets.append(data.add(f"SHELL_BASED_SURFACE_MODEL({name},(" + data.add(f"OPEN_SHELL('',{faces})") + "))"))
        elif shell.within is None:
            outer = f"{name}," + data.add(f"CLOSED_SHELL('',{faces})")
            solid = f"BREP_WITH_VOIDS({outer},{_list(voids[k])})" if k in voids else f"MANIFOLD_SOLID_BREP({outer})"
            solids.append(data.add(solid))
    origin = data.add(f"AXIS2_PLACEMENT_3D('',{data.point((0, 0, 0))},$,$)")
    shapes = [
        data.add(f"{kind}_SHAPE_REPRESENTATION({name},{_list([origin, *items])},{context})")
        for kind, items in (("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", sheets))
        if items
    ]
    whole = shapes[0]
    if len(shapes) > 1:  # Neither kind of representation may hold the other's items.
        whole = data.add(f"SHAPE_REPRESENTATION({name},({origin}),{context})")
        for shape in shapes:
            data.add(f"SHAPE_REPRESENTATION_RELATIONSHIP('','',{whole},{shape})")
    data.add(f"SHAPE_DEFINITION_REPRESENTATION({_product(data, name)},{whole})")


def _reversed(shell: Shell) -> Shell:
    return shell._replace(faces=[face._replace(flipped=not face.flipped) for face in shell.faces])


def _product(data: _Data, name: str) -> str:
    application = data.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
    data.add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
    discipline = data.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
    product = data.add(f"PRODUCT({name},{name},'',({discipline}))")
    data.add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
    version = data.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    stage = data.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
    definition = data.add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
    return data.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")


def _context(data: _Data, unit: str, uncertainty: float) -> str:
    length = data.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({_PREFIXES.get(unit, '.MILLI.')},.METRE.))")
    if unit in _CONVERTED:
        size = data.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({real(round(UNITS[unit] * 1000, 6))}),{length})")
        exponents = data.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
        length = data.add(f"(CONVERSION_BASED_UNIT('{_CONVERTED[unit]}',{size}) LENGTH_UNIT() NAMED_UNIT({exponents}))")
    angle = data.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
    solid_angle = data.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")
    accuracy = data.add(
        f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({real(uncertainty)}),{length},'distance_accuracy_value','')"
    )
    return data.add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy})) "
        f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
    )


def _shells(data: _Data, brep: Brep) -> list[str]:
    """The list of faces of each."""

    def vertex(number: int) -> str:
        if number not in vertices:
            vertices[number] = data.add(f"VERTEX_POINT('',{data.point(brep.vertices[number])})")
        return vertices[number]

    vertices: dict[int, str] = {}
    surfaces = [_spline(data, face.net, face.knots) for face in brep.faces]
    # An edge's path on each face spares the reader a projection, which goes astray at poles and on closed patches.
    paths = defaultdict(list)
    for face, surface in zip(brep.faces, surfaces, strict=True):
        for use in sorted(face.loop, key=lambda use: use.forward == face.flipped):
            paths[use.edge].append((surface, _path(data, surface, use)))
    edges = []
    for number, edge in enumerate(brep.edges):
        on, curves = zip(*paths[number], strict=True)
        kind = "SEAM_CURVE" if len(set(on)) < len(on) else "SURFACE_CURVE"
        curve = data.add(f"{kind}('',{_spline(data, edge.points, edge.knots)},{_list(curves)},.CURVE_3D.)")
        edges.append(data.add(f"EDGE_CURVE('',{vertex(edge.start)},{vertex(edge.end)},{curve},.T.)"))

    def advanced(face: Face, surface: str) -> str:
        uses = [data.add(f"ORIENTED_EDGE('',*,*,{edges[use.edge]},{_flag(use.forward)})") for use in face.loop]
        loop = data.add(f"EDGE_LOOP('',{_list(uses)})" if uses else f"VERTEX_LOOP('',{vertex(face.vertex)})")
        sense = _flag(not face.flipped)
        bound = data.add(f"{'FACE_OUTER_BOUND' if uses else 'FACE_BOUND'}('',{loop},{sense})")
        return data.add(f"ADVANCED_FACE({string(face.name)},({bound}),{surface},{sense})")

    remaining = iter(surfaces)
    return [_list(advanced(face, next(remaining)) for face in shell.faces) for shell in brep.shells]


def _path(data: _Data, surface: str, use: Use) -> str:
    plane = data.shared(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT() REPRESENTATION_CONTEXT('',''))"
    )
    degree = (len(use.path) - 1) // (len(use.knots) - 1)
    repeats = _list(map(str, [degree + 1, *[degree] * (len(use.knots) - 2), degree + 1]))
    points, knots = _list(map(data.point, use.path)), _list(map(real, use.knots))
    line = data.shared(
        f"B_SPLINE_CURVE_WITH_KNOTS('',{degree},{points},.UNSPECIFIED.,.F.,.F.,{repeats},{knots},.UNSPECIFIED.)"
    )
    return data.add(f"PCURVE('',{surface}," + data.shared(f"DEFINITIONAL_REPRESENTATION('',({line}),{plane})") + ")")


def _spline(data: _Data, net: Array, vectors: tuple[Array, ...]) -> str:
    """A B-spline curve (N, D) or surface (M, N, D). Every reader knows these, so a Bézier span is written as one."""
    sizes, repeats = net.shape[:-1], [Counter(vector.tolist()) for vector in knots_of(net, vectors)]
    kind = "CURVE" if len(sizes) == 1 else "SURFACE"

    def nested(items: list[str]) -> str:
        rows = [_list(items[k : k + sizes[-1]]) for k in range(0, len(items), sizes[-1])]
        return rows[0] if kind == "CURVE" else "(" + ",\n".join(rows) + ")"

    points = nested([data.point(point) for point in cartesian(net).reshape(-1, 3).tolist()])
    shape = ",".join([*(str(each[0] - 1) for each in repeats), points, ".UNSPECIFIED.", *[".U."] * (len(sizes) + 1)])
    counts = [_list(map(str, each.values())) for each in repeats]
    knots = ",".join([*counts, *(_list(map(knot, each)) for each in repeats), ".UNSPECIFIED."])
    if not is_rational(net):
        return data.add(f"B_SPLINE_{kind}_WITH_KNOTS('',{shape},{knots})")
    weights = nested([real(weight) for weight in net[..., 3].flat])
    parts = [
        f"BOUNDED_{kind}()",
        f"B_SPLINE_{kind}({shape})",
        f"B_SPLINE_{kind}_WITH_KNOTS({knots})",
        f"{kind}()",
        "GEOMETRIC_REPRESENTATION_ITEM()",
        f"RATIONAL_B_SPLINE_{kind}({weights})",
        "REPRESENTATION_ITEM('')",
    ]
    # The parts of a complex entity stand in the order of their names.
    return data.add(f"({' '.join(sorted(parts))})")
