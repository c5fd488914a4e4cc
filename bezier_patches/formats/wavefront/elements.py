"""The state that OBJ's statements build up, and the surfaces that they declare."""

from __future__ import annotations

from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Context, Decimal
from math import nan
from typing import NamedTuple

from ...core import MAX_DEGREE
from ..errors import Refusal, expected, quoted
from ..text import Statement
from .bases import BEZIER, BMATRIX, BSPLINE, CARDINAL, KINDS, TAYLOR, Basis

_LEFT_OUT = {
    **dict.fromkeys([b"f", b"fo"], "polygons (Blender's Wavefront importer reads those)"),
    **dict.fromkeys([b"p", b"l"], "points and lines"),
    **dict.fromkeys([b"curv", b"cdc"], "curves"),
    **dict.fromkeys([b"call", b"csh"], "other files and commands"),
}
#: The bicubic patches of the format's version 2: their basis, and the values of `parm` that they imply
_SUPERSEDED = {
    b"bzp": (Basis(BEZIER, 3, 3), (0.0, 1.0)),
    b"bsp": (Basis(BSPLINE, 3, 1), tuple(map(float, range(-3, 5)))),
    b"cdp": (Basis(CARDINAL, 3, 1), (0.0, 1.0)),
}
_READ = b"v vt vp cstype deg bmat step surf parm trim hole end curv2 g o usemtl".split()
_HARMLESS = (
    b"vn scrv sp con s mg bevel c_interp d_interp lod maplib usemap mtllib shadow_obj trace_obj ctech stech res"
).split()
KNOWN = {*_READ, *_SUPERSEDED, *_LEFT_OUT, *_HARMLESS}
#: A file holds x and w, a net holds wx, and for some wx no float64 x gives it back. Such an x is written
#: with more digits than a float64 has, and any x that long is multiplied in decimal.
_DECIMAL = Context(prec=26)
_LONG = 25


@dataclass(slots=True)
class Curve:
    """A `curv2`, with the state that it was declared in. None of this is checked until a trim uses it."""

    statement: Statement
    #: How many `vp` came before it
    vertices_before: int
    kind: list[bytes]
    degrees: list[float]
    steps: list[float]
    matrix: tuple[float, ...]
    parm: Statement | None = None


class Trim(NamedTuple):
    """A `trim` or a `hole`."""

    statement: Statement
    curves_before: int


@dataclass(slots=True)
class Surf:
    line: int
    bases: tuple[Basis, Basis]
    rational: bool
    #: Where it starts and stops in u, then in v
    ranges: tuple[float, ...]
    #: Indices from 1, of its control points and of their texture vertices, if it names any; 0 where one is missing
    points: list[int]
    texture: list[int]
    group: str
    material: str
    parms: dict[bytes, tuple[float, ...]] = field(default_factory=dict)
    trims: list[Trim] = field(default_factory=list)


class Elements:
    """`names` has the name on each line that gives one."""

    def __init__(self, names: dict[int, str]) -> None:
        #: Flat: (x, y, z), (wx, wy, wz, w) and (s, t, 0)
        self.plain, self.weighted, self.texture = array("d"), array("d"), array("d")
        self.surfs: list[Surf] = []
        #: The `vp` and the `curv2`
        self.parameters: list[Statement] = []
        self.curves: list[Curve] = []
        #: The surface whose `end` has not come
        self.open: Surf | None = None
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self._open_curve: Curve | None = None
        #: Whether the latest surface was left out, and its trims with it
        self._passed_over = False
        self._names = names
        self._object = self.group = self.material = ""
        self._kind: list[bytes] = []
        self._degrees: list[float] = []
        self._steps: list[float] = []
        self._matrices: dict[bytes, tuple[float, ...]] = {}

    def take(self, statement: Statement) -> None:
        line, keyword, fields = statement
        if keyword == b"v":
            self._vertex(statement)
        elif keyword == b"vt":
            self._texture_vertex(statement)
        elif keyword == b"surf":
            self._surf(statement)
        elif keyword == b"parm" and self.open:
            self.open.parms.update(by_direction(statement))
        elif keyword in (b"end", b"curv"):
            self.open = self._open_curve = None
        elif keyword in (b"vp", b"curv2", b"parm", b"trim", b"hole"):
            self._trimming(statement)
        elif keyword in _SUPERSEDED:
            self._superseded(statement)
        elif keyword in (b"g", b"o", b"usemtl"):
            self._name(keyword, self._names.get(line, ""))
        elif keyword == b"cstype":
            self._kind = [word.lower() for word in fields]
        elif keyword == b"deg":
            self._degrees = statement.numbers(1, 2)
        elif keyword == b"step":
            self._steps = statement.numbers(1, 2)
        elif keyword == b"bmat":
            self._matrices.update(by_direction(statement))
        if keyword in _LEFT_OUT or keyword not in KNOWN:
            self.skipped[_LEFT_OUT.get(keyword, "statements that OBJ does not have")].append(line)

    def _trimming(self, statement: Statement) -> None:
        if statement.keyword == b"vp":
            self.parameters.append(statement)
        elif statement.keyword == b"curv2":
            state = self._kind, self._degrees, self._steps, self._matrices.get(b"u", ())
            self.open, self._open_curve = None, Curve(statement, len(self.parameters), *state)
            self.curves.append(self._open_curve)
        elif statement.keyword == b"parm":
            if self._open_curve:
                self._open_curve.parm = statement
        elif self.surfs and not self._passed_over:
            self.surfs[-1].trims.append(Trim(statement, len(self.curves)))

    def _name(self, keyword: bytes, name: str) -> None:
        """Writers disagree on whether objects hold groups or the reverse, so the later of the two counts."""
        if keyword == b"usemtl":
            self.material = name
        elif keyword == b"o":
            self._object = self.group = name
        else:
            self.group = name or self._object

    def _vertex(self, statement: Statement) -> None:
        values = statement.numbers(3, 4, 6, 7)  # some programs append a colour
        weight = values[3] if len(values) == 4 else 1.0
        self.plain.extend(values[:3])
        for value, digits in zip(values[:3], statement.fields, strict=False):
            exact = len(digits) > _LONG and value != 0 and b"d" not in digits.lower()
            product = _DECIMAL.multiply(Decimal(digits.decode()), Decimal(weight)) if exact else value * weight
            self.weighted.append(float(product))
        self.weighted.append(weight)

    def _texture_vertex(self, statement: Statement) -> None:
        """A faulty one costs only the texture of the surfaces that use it."""
        try:
            s, t, *_ = *statement.numbers(1, 2, 3), 0.0
        except Refusal:
            s = t = nan
        self.texture.extend((s, t, 0.0))

    def _surf(self, statement: Statement) -> None:
        self.open = self._open_curve = None
        if not self._kind:
            raise expected(statement.line, "'cstype' before 'surf'", "none")
        *prefix, kind = self._kind
        if kind not in KINDS or prefix not in ([], [b"rat"]):
            self.skipped[f"surfaces of a type that OBJ does not have (cstype {quoted(kind)})"].append(statement.line)
            self._passed_over = True
            return
        bases = self._bases(kind, statement.line)
        ranges = tuple(Statement(statement.line, statement.keyword, statement.fields[:4]).numbers(4))
        self.open = self._add(statement, statement.fields[4:], bases, ranges, rational=bool(prefix))

    def _superseded(self, statement: Statement) -> None:
        """Their rows run the other way from those of `surf`."""
        fields = statement.fields
        if len(fields) != 16:
            raise expected(statement.line, f"16 control points after {quoted(statement.keyword)}", len(fields))
        basis, values = _SUPERSEDED[statement.keyword]
        references = fields[12:] + fields[8:12] + fields[4:8] + fields[:4]
        surf = self._add(statement, references, (basis, basis), (0, 1, 0, 1), rational=False)
        surf.parms = {b"u": values, b"v": values}

    def _add(
        self,
        statement: Statement,
        references: list[bytes],
        bases: tuple[Basis, Basis],
        ranges: tuple[float, ...],
        *,
        rational: bool,
    ) -> Surf:
        indices = Statement(statement.line, statement.keyword, references).indices()
        points, texture = absolute(indices[0], self.plain), absolute(indices[1], self.texture)
        self.surfs.append(Surf(statement.line, bases, rational, ranges, points, texture, self.group, self.material))
        self._passed_over = False
        return self.surfs[-1]

    def _bases(self, kind: bytes, line: int) -> tuple[Basis, Basis]:
        if kind == CARDINAL:  # cubic, whatever `deg` says
            return Basis(kind, 3, 1), Basis(kind, 3, 1)
        m, n = _pair(self._degrees, MAX_DEGREE, f"'deg' with two degrees from 1 to {MAX_DEGREE}", line)
        if kind != BMATRIX:
            return Basis(kind, m, m + (kind == TAYLOR)), Basis(kind, n, n + (kind == TAYLOR))
        step_u, step_v = _pair(self._steps, 2**31, "'step' with two whole numbers from 1 up", line)
        return Basis(kind, m, step_u, self._matrix(b"u", m, line)), Basis(kind, n, step_v, self._matrix(b"v", n, line))

    def _matrix(self, name: bytes, degree: int, line: int) -> tuple[float, ...]:
        matrix = self._matrices.get(name, ())
        if len(matrix) != (degree + 1) ** 2:
            raise expected(line, f"'bmat {name.decode()}' with {(degree + 1) ** 2} numbers before 'surf'", len(matrix))
        return matrix


def _pair(values: list[float], most: int, wanted: str, line: int) -> tuple[int, int]:
    if len(values) != 2 or not all(1 <= value <= most and value % 1 == 0 for value in values):
        raise expected(line, f"{wanted} before 'surf'", " ".join(f"{value:g}" for value in values) or "none")
    return int(values[0]), int(values[1])


def by_direction(statement: Statement) -> dict[bytes, tuple[float, ...]]:
    line, keyword, fields = statement
    name = b"".join(fields[:1]).lower()
    if name not in (b"u", b"v"):
        raise expected(line, f"u or v after {quoted(keyword)}", quoted(name))
    return {name: tuple(Statement(line, keyword, fields[1:]).numbers())}


def absolute(indices: list[int], vertices: array[float]) -> list[int]:
    """Negative indices count back from the last vertex so far."""
    count = len(vertices) // 3
    return [k + count + 1 if -count <= k < 0 else k for k in indices]
