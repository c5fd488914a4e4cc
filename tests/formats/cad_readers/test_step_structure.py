"""STEP's shells, assemblies, units and colours."""

import numpy as np
import pytest

from bezier_patches.formats.cad import UNITS
from bezier_patches.formats.errors import PastLimit

from . import step_texts as s

SIDES = s.polygon((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0))
#: A quarter turn about z, and then 10 along x
THERE = s.axes((10, 0, 0), (0, 0, 1), (0, 1, 0))
HERE = s.axes((0, 0, 1))


def test_faces_share_their_edges_in_opposite_directions():
    uses = [use for entry in s.entries(s.model_of(s.solid())) for use in entry.face.loops[0]]
    assert (len({use.edge for use in uses}), len(set(uses))) == (6, 12)


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (0, 2, 1, 3)])
@pytest.mark.parametrize("forward", [True, False])
def test_a_loop_is_in_order_and_follows_its_flag(order, forward):
    face = s.face_of(s.face(s.PLANE, s.bound(*(SIDES[k] for k in order), forward=forward)))
    assert s.vector_area(face) == pytest.approx([0, 0, 1 if forward else -1])
    assert np.abs(np.diff(s.outline(face.loops[0]), axis=0)).max() < 0.1


def test_an_oriented_face_is_turned_over():
    face = s.face_of(f"{{ORIENTED_FACE('',*,{s.TRIANGLE},.F.)}}")
    assert (face.forward, s.vector_area(face)[2]) == (False, pytest.approx(-0.5))


def test_a_vertex_loop_is_no_loop():
    loop = f"{{FACE_BOUND('',{{VERTEX_LOOP('',{{VERTEX_POINT('',{s.point(0, 0, 2)})}})}},.T.)}}"
    face = s.face_of(s.face(f"{{SPHERICAL_SURFACE('',{s.axes()},2.)}}", loop))
    assert (face.loops, face.support.major, face.support.minor) == ([], 0, 2)


def with_void(shell):
    void = f"{{ORIENTED_CLOSED_SHELL('',*,{shell},.F.)}}"
    return f"{{BREP_WITH_VOIDS('',{s.tetrahedron(size=6)},({void}))}}"


@pytest.mark.parametrize("outward", [True, False])
def test_a_void_faces_into_itself_whichever_way_it_is_written(outward):
    (instance,) = s.model_of(with_void(s.tetrahedron((1, 1, 1), outward=outward))).instances
    assert s.volume(instance.body) == pytest.approx(36 - 1 / 6)


@pytest.mark.parametrize("origin", [(6, 0, 0), (4, 4, 4)])
def test_a_void_outside_its_solid_is_another_solid(origin):
    model = s.model_of(with_void(s.tetrahedron(origin, outward=False)))
    assert [s.volume(each.body) for each in model.instances] == pytest.approx([36, 1 / 6])


def test_each_solid_is_a_body_and_the_open_shells_are_one():
    other = s.face(s.PLANE, s.bound(*SIDES), name="lid")
    model = s.model_of(s.solid(), s.solid(s.tetrahedron((1, 0, 0))), s.sheet(s.TRIANGLE), s.sheet(other))
    assert [len(each.body.entries) for each in model.instances] == [4, 4, 2]
    assert len({each.occurrence for each in model.instances}) == 1
    assert [entry.name for entry in s.entries(model)[-2:]] == ["", "lid"]


@pytest.mark.parametrize(
    ("length", "unit", "scale"),
    [
        (s.MM.replace(".MILLI.", "$"), "m", 1),
        (s.MM.replace("MILLI", "NANO"), "um", 1e-3),
        (s.millimetres(25.4), "in", 1),
        (s.millimetres(914.4), "m", 0.9144),
        ("(NAMED_UNIT(*) SOLID_ANGLE_UNIT())", None, 1),
    ],
)
def test_units(length, unit, scale):
    model = s.model_of(s.solid(), length=length)
    assert model.unit == unit
    assert model.instances[0].matrix == pytest.approx(np.diag([scale, scale, scale, 1]))


PREFIXES = "ATTO FEMTO PICO NANO MICRO MILLI CENTI DECI DECA HECTO KILO MEGA GIGA TERA PETA EXA"


@pytest.mark.parametrize(
    ("prefix", "power"), [*zip(PREFIXES.split(), [*range(-18, -2, 3), -2, -1, 1, 2, *range(3, 19, 3)])]
)
def test_every_prefix_of_the_metre(prefix, power):
    model = s.model_of(s.solid(), length=s.MM.replace("MILLI", prefix))
    assert UNITS[model.unit] * model.instances[0].matrix[0, 0] / 10.0**power == pytest.approx(1)


def relation(first, second, source, target):
    moved = f"{{ITEM_DEFINED_TRANSFORMATION('','',{source},{target})}}"
    return (
        f"{{(REPRESENTATION_RELATIONSHIP('','',{first},{second}) "
        f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({moved}) SHAPE_REPRESENTATION_RELATIONSHIP())}}"
    )


def usage(assembly, part, placing):
    use = f"{{NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{s.definition(assembly)},{s.definition(part)},$)}}"
    return f"{{CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({placing},{{PRODUCT_DEFINITION_SHAPE('','',{use})}})}}"


def mapped(representation, source, target):
    return f"{{MAPPED_ITEM('',{{REPRESENTATION_MAP({source},{representation})}},{target})}}"


PIN = s.shape(HERE, s.solid(), length=s.millimetres(25.4))
TOP = s.shape(THERE)
BARE_PIN = s.shape(HERE, length=s.millimetres(25.4))
ASSEMBLIES = {
    "usual": (PIN, TOP, usage("top", "pin", relation(PIN, TOP, HERE, THERE))),
    "reversed": (PIN, TOP, usage("top", "pin", relation(TOP, PIN, THERE, HERE))),
    "placements swapped": (PIN, TOP, usage("top", "pin", relation(PIN, TOP, THERE, HERE))),
    "no usage": (PIN, TOP, relation(PIN, TOP, HERE, THERE)),
    "mapped": (PIN, s.shape(mapped(PIN, HERE, THERE))),
    "related": (
        BARE_PIN,
        TOP,
        usage("top", "pin", relation(BARE_PIN, TOP, HERE, THERE)),
        f"{{SHAPE_REPRESENTATION_RELATIONSHIP('','',{PIN},{BARE_PIN})}}",
    ),
}


def assembly(pin, top, *links):
    return s.text_of(s.product("pin", pin), s.product("top", top), *links)


@pytest.mark.parametrize("way", ASSEMBLIES)
def test_a_part_in_inches_is_placed_in_an_assembly_in_millimetres(way):
    (instance,) = (model := s.parsed(assembly(*ASSEMBLIES[way]))).instances
    assert (model.unit, instance.name, model.warnings) == ("mm", "pin", [])
    assert instance.matrix @ [1, 0, 1, 1] == pytest.approx([10, 25.4, 0, 1])


def test_nested_instances_share_their_body():
    pair = s.shape(mapped(PIN, HERE, THERE), mapped(PIN, HERE, s.axes()))
    model = s.parsed(assembly(PIN, s.shape(mapped(pair, s.axes(), THERE), mapped(pair, s.axes(), s.axes((0, 0, 5))))))
    places = [(each.matrix @ [0, 0, 1, 1])[:3].round(9).tolist() for each in model.instances]
    assert places == [[10, 10, 0], [10, 0, 0], [10, 0, 5], [0, 0, 5]]
    assert (len({each.body for each in model.instances}), len({each.occurrence for each in model.instances})) == (1, 4)


def test_an_operator_scales_and_mirrors():
    axes = f"{s.direction(1, 0, 0)},{s.direction(0, -1, 0)},{s.point(0, 0, 7)},2.,{s.direction(0, 0, 1)}"
    target = f"{{CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{axes})}}"
    (instance,) = s.model_of(mapped(s.shape(s.solid()), s.axes(), target)).instances
    assert (instance.name, instance.matrix @ [1, 1, 1, 1]) == ("part", pytest.approx([2, -2, 9, 1]))


def test_solids_outside_every_product_are_read_if_alone_and_else_reported():
    assert len(s.parsed(s.text_of(s.solid())).instances) == len(s.parsed(s.text_of(s.shape(s.solid()))).instances) == 1
    model = s.parsed(s.text_of(s.product("part", s.shape(s.sheet(s.TRIANGLE))), s.solid()))
    assert ["1 solid that no product has" in warning for warning in model.warnings] == [True]


@pytest.mark.parametrize(
    ("levels", "copies", "last", "cause"), [(3, 1, "#1000", "cycle"), (40, 2, PIN, "1,000,000"), (900, 1, PIN, "100 l")]
)
def test_endless_assemblies_are_refused(levels, copies, last, cause):
    below = [*(f"#{10000 + k}" for k in range(1, levels)), last.replace("#1000", "#10000")]
    more = "".join(
        f"#{10000 + k}=SHAPE_REPRESENTATION('',{s.listed(mapped(each, HERE, to) for to in (HERE, THERE)[:copies])},$);"
        for k, each in enumerate(below)
    )
    with pytest.raises(PastLimit, match=cause):
        s.parsed(s.text_of(s.product("top", "#10000"), more=more))


def test_a_missing_item_or_shell_does_not_cost_the_others():
    model = s.model_of("#998", s.solid("#999"), s.solid())
    assert ["1 missing or damaged item" in warning and "#998" in warning for warning in model.warnings] == [True]
    assert [entry.label for entry in s.entries(model) if isinstance(entry.face, str)] == ["#999"]
    assert s.volume(model.instances[1].body) == pytest.approx(1 / 6)


def test_an_aspect_or_a_drawing_of_a_part_does_not_repeat_its_faces():
    own, whole = s.shape(HERE), s.shape(s.sheet(s.TRIANGLE))
    aspect = f"{{SHAPE_ASPECT('','',{{PRODUCT_DEFINITION_SHAPE('','',{s.definition('part')})}},.F.)}}"
    stated = f"{{SHAPE_DEFINITION_REPRESENTATION({{PROPERTY_DEFINITION('','',{aspect})}},{s.shape(s.TRIANGLE)})}}"
    drawing = f"{{DRAUGHTING_MODEL('',({mapped(own, HERE, HERE)}),$)}}"
    related = (f"{{SHAPE_REPRESENTATION_RELATIONSHIP('','',{own},{each})}}" for each in (whole, drawing))
    assert len(s.entries(s.parsed(s.text_of(s.product("part", own), stated, *related)))) == 1


def styled(item, colour, kind="STYLED_ITEM", more=""):
    fill = f"{{SURFACE_STYLE_FILL_AREA({{FILL_AREA_STYLE('',({{FILL_AREA_STYLE_COLOUR('',{colour})}}))}})}}"
    outline = "{CURVE_STYLE('',$,POSITIVE_LENGTH_MEASURE(0.1),{COLOUR_RGB('',0.,0.,0.)})}"
    side = f"{{SURFACE_STYLE_USAGE(.BOTH.,{{SURFACE_SIDE_STYLE('',({fill}))}})}}"
    return f"{{{kind}('',({{PRESENTATION_STYLE_ASSIGNMENT(({outline},{side}))}}),{item}{more})}}"


RED, TEAL = "{DRAUGHTING_PRE_DEFINED_COLOUR('red')}", "{COLOUR_RGB('teal',0.,0.5,0.5)}"


def test_the_nearest_and_the_overriding_colour_count():
    other = s.face(s.PLANE, s.bound(*SIDES))
    sheet = s.sheet(s.TRIANGLE, other)
    styles = [styled(other, TEAL, "OVER_RIDING_STYLED_ITEM", ",$"), styled(other, RED), styled(sheet, RED)]
    text = s.text_of(s.product("part", s.shape(s.solid(), sheet)), styled(s.solid(), TEAL), *styles)
    solid, loose = s.parsed(text).instances
    assert (solid.colour, solid.body.entries[0].colour) == (("teal", (0, 0.5, 0.5)), None)
    assert [entry.colour for entry in loose.body.entries] == [("red", (1, 0, 0)), ("teal", (0, 0.5, 0.5))]


def test_one_occurrence_has_a_colour_of_its_own():
    first, second = (relation(PIN, TOP, HERE, target) for target in (THERE, s.axes()))
    own = styled(s.solid(), TEAL, "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM", f",$,({second})")
    model = s.parsed(assembly(PIN, TOP, first, second, styled(s.solid(), RED), own))
    assert {each.matrix[0, 3]: each.colour.name for each in model.instances} == {10: "red", 0: "teal"}


def test_the_predefined_colours_are_the_corners_of_the_colour_cube():
    for k, name in enumerate(["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"]):
        style = styled(s.solid(), f"{{DRAUGHTING_PRE_DEFINED_COLOUR('{name}')}}")
        (solid,) = s.parsed(s.text_of(s.product("part", s.shape(s.solid())), style)).instances
        assert solid.colour == (name, (k & 1, k >> 1 & 1, k >> 2))
