"""Every `cstype`, against its basis functions as the specification defines them."""

from itertools import pairwise, product
from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from bezier_patches.formats.text import Text
from bezier_patches.formats.wavefront import obj
from tests import nets
from tests.formats.samples import assert_nets, lines

KNOTS = [-2, -1, 0, 1, 1, 3, 4, 6]
MATRIX = np.array([(1, -2, 1), (1, 2, -2), (0, 0, 1)]) / 2


def cox_de_boor(i, degree, t):
    if degree == 0:
        return float(KNOTS[i] <= t < KNOTS[i + 1])
    ramps = (i, t - KNOTS[i]), (i + 1, KNOTS[i + degree + 1] - t)
    spread = [(k, rise, KNOTS[k + degree] - KNOTS[k]) for k, rise in ramps]
    return sum(rise / width * cox_de_boor(k, degree - 1, t) for k, rise, width in spread if width)


def piecewise(count, step, local):
    """Two spans, from 0 to 1 and from 1 to 3."""

    def weights(t):
        first, found = (0, local(t)) if t < 1 else (step, local((t - 1) / 2))
        return np.pad(found, (first, count - first - len(found)))

    return [0, 1, 3], weights


def catmull_rom(t):
    start, end, out, into = 2 * t**3 - 3 * t**2 + 1, 3 * t**2 - 2 * t**3, t * (1 - t) ** 2, t**3 - t**2
    return [-out / 2, start - into / 2, end + out / 2, into / 2]


KINDS = {
    "bspline": (KNOTS, lambda t: np.array([cox_de_boor(i, 2, t) for i in range(5)])),
    "bezier": piecewise(5, 2, lambda t: [comb(2, i) * t**i * (1 - t) ** (2 - i) for i in range(3)]),
    "cardinal": piecewise(5, 1, catmull_rom),
    "taylor": piecewise(6, 3, lambda t: t ** np.arange(3)),
    "bmatrix": piecewise(4, 1, lambda t: MATRIX @ t ** np.arange(3)),
}


def words(values):
    return " ".join(map(str, np.ravel(values)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("cuts", [([0, 1, 3], [0, 1, 3]), ([0.25, 1, 2], [1.5, 2.5])])
def test_surfaces_and_their_textures_follow_the_basis(kind, rational, cuts, read_text):
    values, weights = KINDS[kind]
    size = len(weights(0.5))
    rng = np.random.default_rng(0)
    points, textures = rng.uniform(1, 2, (2, size, size, 4)), rng.random((2, size, size, 2))
    text = f"cstype {'rat ' * rational}{kind}\ndeg 2 2\nstep 1 1\nbmat u {words(MATRIX)}\nbmat v {words(MATRIX)}\n"
    for grid, texture in zip(points, textures):
        text += lines(grid.reshape(-1, 4), "v ") + lines(texture.reshape(-1, 2), "vt ")
        references = words([f"{k}/{k}" for k in range(-size * size, 0)])
        text += f"surf {words([(cut[0], cut[-1]) for cut in cuts])} {references}\n"
        text += f"parm u {words(values)}\nparm v {words(values)}\nend\n"
    surface = read_text(text)
    pieces = list(product(range(2), pairwise(cuts[1]), pairwise(cuts[0])))
    assert (len(surface), surface.warnings) == (len(pieces), ())
    for (k, (which, along_v, along_u)), (s, t) in product(enumerate(pieces), rng.random((3, 2))):
        blend = np.outer(weights(np.interp(t, (0, 1), along_v)), weights(np.interp(s, (0, 1), along_u)))
        assert_allclose(surface.texture[k].evaluate(s, t), [*np.tensordot(blend, textures[which]), 0], atol=1e-12)
        if rational:
            blend = blend * points[which, ..., 3] / (blend * points[which, ..., 3]).sum()
        assert_allclose(surface[k].evaluate(s, t), np.tensordot(blend, points[which, ..., :3]), atol=1e-12)


VERTICES = lines(np.random.default_rng(1).random((16, 3)), "v ")


@pytest.mark.parametrize(
    ("old", "kind", "values"),
    [("bzp", "bezier", [0, 1]), ("cdp", "cardinal", [0, 1]), ("bsp", "bspline", range(-3, 5))],
)
def test_superseded_patches_list_their_rows_backwards(old, kind, values, read_text):
    surf = f"cstype {kind}\ndeg 3 3\nsurf 0 1 0 1 13 14 15 16 9 10 11 12 5 6 7 8 1 2 3 4\n"
    wanted = read_text(f"{VERTICES}{surf}parm u {words(values)}\nparm v {words(values)}\nend\n")
    assert_nets(read_text(f"{VERTICES}{old} {words(range(1, 17))}\n"), wanted)


SQUARE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\ncstype bspline\ndeg 1 1\n"
SURF = "surf 0 1 0 1 1 2 3 4\nparm u 0 0 1 1\nparm v 0 0 1 1\nend\n"


def test_a_sliver_between_knots_makes_no_patch(read_text):
    sliver = SURF.replace("1 2 3 4", "1 2 2 3 4 4").replace("u 0 0 1 1", "u 0 0 0.999999999999 1 1")
    surface = read_text(f"{SQUARE}g a\n{sliver}g b\n{SURF}")
    assert_nets(surface, [nets.grid(1, 1)] * 2)
    assert surface.groups == ("a", "b")


def test_trims_are_the_first_warning_and_an_empty_range_is_the_whole(read_text):
    surf = SURF.replace("surf 0 1", "surf 0 0").replace("end", "trim 0 1 1\nhole 0 1 2\nend")
    surface = read_text(f"{SQUARE}f 1 2 3\n{surf}", trim=False)
    assert_nets(surface, [nets.grid(1, 1)])
    trims, _, empty = surface.warnings
    assert "CUT EDGES; surfaces kept whole: 1, first on line 8" in trims
    assert "empty range: 1" in empty


@pytest.mark.parametrize("references", ["1/1 2/1 3/1 4/9", "1/1 2 3 4", "1/1 2/1 3/1 4/2", "1/1 2/1 3/1 4/x"])
def test_a_faulty_texture_costs_only_itself(references, read_text):
    good = SURF.replace("1 2 3 4", "1/1 2/1 3/1 4/1")
    surface = read_text(f"{SQUARE}vt 0.5\nvt nan 0\n{SURF.replace('1 2 3 4', references)}{good}")
    assert_nets(surface.texture, [nets.grid(1, 1), np.full((2, 2, 3), (0.5, 0, 0))])
    assert surface.warnings == ("left out textures whose 'vt' are missing or faulty: 1, first on line 9",)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("u 0 0 1 1", "u 0 1", "at least 4 knots"),
        ("u 0 0 1 1", "u 0 0 1 0.5", "never fall"),
        ("u 0 0 1 1", "u 0 0 0.5 1 1", "6 control points"),
        ("u 0 0 1 1", "u 2 2 2 2", "span a domain"),
        ("surf 0 1", "surf 0 2", "range within"),
        ("bspline", "bmatrix", "'step'"),
        ("cstype bspline\ndeg 1 1", "cstype bmatrix\ndeg 1 1\nstep 1 1", "'bmat u' with 4 numbers"),
    ],
)
def test_refusals_name_the_surf(old, new, cause, read_text):
    text = (SQUARE + SURF).replace(old, new)
    with pytest.raises(bp.PatchFileError, match=cause) as caught:
        read_text(text)
    assert text.splitlines()[caught.value.line - 1].startswith("surf")


def test_small_splines_that_add_up_past_the_limit(read_text):
    surf = f"surf 32 132 32 132 {'1 ' * 132**2}\nparm u {words(range(165))}\nparm v {words(range(165))}\nend\n"
    with pytest.raises(bp.PatchFileError, match="100,000,000 numbers"):
        read_text("v 0 0 0\ncstype bspline\ndeg 32 32\n" + surf * 4)


def test_a_long_narrow_spline_of_high_degree_is_past_the_limit(read_text):
    surf = f"surf 32 20000 0 1 {'1 ' * 40000}\nparm u {words(range(20033))}\nparm v 0 0 1 1\nend\n"
    with pytest.raises(bp.PatchFileError, match="100,000,000 numbers"):
        read_text("v 0 0 0\ncstype bspline\ndeg 32 1\n" + surf)


@pytest.mark.parametrize(
    ("statements", "group", "material"),
    [
        ("g body (1.5)\nusemtl Material #25", "body (1.5)", "Material #25"),
        ("mtllib a (1.5).mtl\ng a,1;b # note\nusemtl a#b//c", "a,1;b", "a#b//c"),
        ("g a/*\nusemtl b", "a/*", "b"),
        ("o pot\ng lid", "lid", ""),
        ("g layer\no чайник", "чайник", ""),
        ("o pot\ng lid\ng default\nusemtl a\nusemtl", "pot", ""),
        ("g front\\\ncube\n/*\ng other\n*/", "front cube", ""),
        ('# a_b stands for "a#b"\ng renamed\nusemtl BBP', "renamed", "BBP"),
    ],
)
def test_names(statements, group, material, read_text):
    surface = read_text(f"{statements}\n{SQUARE}{SURF * 2}")
    assert (surface.groups, surface.materials) == ((group,) * 2, (material,) * 2 if material else ())
    assert (surface.texture, surface.warnings) == (None, ())


@pytest.mark.parametrize("code", [b"surf = None", b"surf -= 1", b"cstype = 3", b"bsp [0] = 1"])
def test_a_variable_is_no_statement(code):
    assert not obj.claims(Text(code))
