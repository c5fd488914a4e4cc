import re

import numpy as np
import pytest

import bezier_patches as bp
from tests.formats.samples import assert_nets
from tests.formats.source.programs import NETS, POINTS, each, in_c


def grid(rows, columns):
    """The saddle z = xy / 4, with successive points along x."""
    y, x = np.mgrid[:rows, :columns] - 0.5
    return np.stack([x, y, x * y / 4], axis=2)


def braces(array):
    return str(array.tolist()).replace("[", "{").replace("]", "}")


def call(rows, columns, name="net", target="VERTEX_3", width=3):
    sizes = f"0, 1, {width}, {columns}, 0, 1, {width} * {columns}, {rows}"
    return f"\nvoid f() {{ glMap2f(GL_MAP2_{target}, {sizes}, &{name}[0]); }}\n"


def lisp(net, point="#(@)", row="({})"):
    return "\n".join(row.format(each(points, point, between=" ")) for points in net).replace(",", "")


def haskell(net, point):
    return "\n  , ".join(f"[{each(points, point, '({})', ', ')}]" for points in net)


def forms(net):
    rows, columns, _ = net.shape
    flat, points = braces(net.ravel()), braces(net.reshape(-1, 3))
    applied = re.sub(r"\(([0-9.]+)\)", r"\1", haskell(net, "Vertex3 X Y Z"))
    along_v = f"0, 1, {3 * columns}, {rows}, 0, 1, 3, {columns}"
    return {
        "nested": f"float net[{rows}][{columns}][3] = {braces(net)};",
        "python": f"net = {net.tolist()}\nglMap2f(GL_MAP2_VERTEX_3, 0, 1, 0, 1, net)\n",
        "declared": f"float net[{rows}][{columns}][3] = {flat};",
        "open size": f"float net[][{columns}][3] = {flat};",
        "macros": f"#define R {rows} // rows\n#define C (D + 1)\n#define D {columns - 1}\nfloat n[R][C][3] = {flat};",
        "constants": f"const int R = {rows}, C = {columns};\nvec3 net[R][C] = {points};",
        "product": f"enum {{ R = {rows}, C = {columns} }};\nfloat net[R * C][3] = {points};",
        "pascal": f"const Net: array[1..{rows}, 0..{columns - 1}, 0..2] of Single = ({flat[1:-1]});",
        "numpy": f"net = np.array({net.ravel().tolist()}, dtype=float).reshape({rows}, {columns}, 3)",
        "call": f"float net[] = {flat};" + call(rows, columns),
        "call by constants": f"int nu = {columns};\nint nv = {rows};\nfloat net[][3] = {points};" + call("nv", "nu"),
        "call along v": f"float n[] = {flat}; glMap2d(GL_MAP2_VERTEX_3, {along_v}, n);",
        "buffer": f"float[] net = {flat};" + call(rows, columns, "buffer"),
        "padded": f"float net[][{columns}][4] = {braces(np.insert(net, 3, 1, axis=2))};",
        "scheme": f"; A net (1 2 3\n(define control-net '(\n{lisp(net)}))\n(define (f) (g control-net))",
        "common lisp": f"(defvar *net* (make-array '({rows} {columns} 3) :initial-contents\n'({lisp(net, '(@)')})))",
        "lisp, flat": f"(setq n #({flat[1:-1]}))\n(glMap2f GL_MAP2_VERTEX_3 {along_v} n)".replace(",", ""),
        "lisp calls": f"#lang racket\n(define net (list {lisp(net, '(vector @)', '(list {})')}))",
        "bare lisp": f"(define net '(\n{lisp(net, '(@)')}))",
        "clojure": f"(def net [{lisp(net, '[@]', '[{}]')}])",
        "haskell": f"{{- A net -}}\nnet =\n  [ {applied} ]\n",
        "haskell tuples": f"net :: [[(Float, Float, Float)]]\nnet =\n  [ {haskell(net, '(@)')} ]\n",
    }


@pytest.mark.parametrize("form", forms(grid(2, 2)))
@pytest.mark.parametrize("size", [(2, 2), (3, 3), (4, 3), (3, 4), (4, 4), (6, 4), (3, 25)], ids=str)
def test_a_net_of_any_size(size, form, read_text):
    surface = read_text(forms(grid(*size))[form])
    assert_nets(surface, [grid(*size).swapaxes(0, 1)])
    assert (surface.format, surface.warnings) == ("source", ())


@pytest.mark.parametrize("size", [(4, 8), (8, 4), (2, 16)], ids=str)
def test_a_call_settles_between_one_net_and_bicubics(size, read_text):
    net = grid(*size)
    for orders, nets in ((size, net[None]), ((4, 4), net.reshape(2, 4, 4, 3))):
        surface = read_text(forms(net)["nested"] + call(*orders))
        assert_nets(surface, nets.swapaxes(1, 2))
        assert surface.warnings == ()


@pytest.mark.parametrize(
    ("table", "count", "warning"),
    [
        (grid(4, 8), 1, "read as one net of 4 by 8 points, but may be 2 bicubics"),
        (grid(8, 4), 1, "read as one net of 8 by 4 points, but may be 2 bicubics"),
        (POINTS[:2].reshape(8, 4, 3), 2, "read as 2 bicubics, but may be one net of 8 by 4 points"),
        (grid(2, 16), 2, "read as 2 bicubics, but may be one net of 2 by 16 points"),
    ],
)
def test_a_warning_says_which_was_taken(table, count, warning, read_text):
    surface = read_text(f"net = {table.tolist()}")
    assert len(surface) == count
    assert surface.warnings == (f"the table on line 1 was {warning}",)


@pytest.mark.parametrize("size", [(2, 2), (4, 4)], ids=str)
@pytest.mark.parametrize(
    ("name", "target"), [("texpts", ""), ("Colours", ""), ("normals", ""), ("a", "NORMAL"), ("a", "TEXTURE_COORD_3")]
)
def test_attributes_are_not_the_model(name, target, size, read_text):
    net = grid(*size)
    text = f"float {name}[][{size[1]}][3] = {braces(net + 1)};\nfloat vertex[][{size[1]}][3] = {braces(net)};"
    surface = read_text(text + (call(*size, name, target) if target else ""))
    assert_nets(surface, [net.swapaxes(0, 1)])
    assert surface.warnings == ()


@pytest.mark.parametrize("drawn", [False, True])
def test_four_numbers_are_homogeneous(drawn, read_text):
    w = 0.5**0.5
    net = np.array([[[1, 0, z, 1], [w, w, w * z, w], [0, 1, z, 1]] for z in (0, 1)])
    surface = read_text(f"float net[2][3][4] = {braces(net)};" + drawn * call(2, 3, "net", "VERTEX_4", 4))
    np.testing.assert_allclose(np.hypot(*bp.tessellate(surface, 4).vertices[:, :2].T), 1, atol=1e-6)
    assert ["homogeneous" in warning for warning in surface.warnings] == ([] if drawn else [True])


@pytest.mark.parametrize(
    ("code", "warning"),
    [(call(3, 3), "other orders"), ("gluNurbsSurface(n);", "NURBS"), (f"b = {braces(grid(2, 2))};", "more patches")],
)
def test_doubts(code, warning, read_text):
    surface = read_text(forms(grid(5, 3))["nested"] + code)
    assert_nets(surface, [grid(5, 3).swapaxes(0, 1)])
    assert warning in surface.warnings[0]


def test_a_net_does_not_displace_a_model_of_many_patches(read_text):
    surface = read_text(forms(grid(3, 3))["nested"] + in_c(POINTS))
    assert_nets(surface, NETS)
    assert surface.warnings == ()


TETRAHEDRON = np.eye(4)[:, :3][[[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]]
REFUSALS = {
    "faces": (f"float faces[4][3][3] = {braces(TETRAHEDRON)};", "indices are missing"),
    "matrices": (f"float m[2][4][4] = {braces(np.array([np.eye(4), -np.eye(4)]))};", "expected a table"),
    "computed": (forms(grid(3, 3))["nested"].replace("1.5", "h", 1), "plain number"),
    "computed in lisp": (forms(grid(3, 3))["scheme"].replace("1.5", "(sqrt 2)", 1), "plain number"),
    "circular size": (f"#define N N\nfloat net[N][N][3] = {braces(grid(3, 3).ravel())};", "indices are missing"),
    "degree": (forms(grid(201, 2))["nested"], "degree at most"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals(name, read_text):
    text, cause = REFUSALS[name]
    with pytest.raises(bp.PatchFileError, match=cause):
        read_text(text)
