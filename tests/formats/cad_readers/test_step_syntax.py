"""ISO 10303-21 as programs write it, and files that are damaged or have no surfaces."""

import random
import re

import pytest

from bezier_patches.formats.cad_readers.step import claims
from bezier_patches.formats.errors import PastLimit, Refusal
from bezier_patches.formats.text import Text

from . import step_texts as s

SOLID = s.text_of(s.product("part", s.shape(s.solid())))


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace("\n", ""),
        lambda text: "\n".join(text),
        lambda text: text.replace(",", " /* it's; (a) #1= */ , "),
        lambda text: "/* written by hand */\n" + text,
        lambda text: text.replace("#20=", "ENDSEC;\nDATA('second',('AUTOMOTIVE_DESIGN'));\n#20="),
        lambda text: text.replace("=#", "=#0").replace(",#", ",#00"),
        lambda text: text.replace("POINT(''", "POINT('a;b /* (1.,2.,3.)) '' #4='"),
        lambda text: re.sub(r"=PLANE\('',(#\d+)\)", r"=(ELEMENTARY_SURFACE(\1)PLANE()REPRESENTATION_ITEM(''))", text),
        lambda text: text + "SIGNATURE; #1=abc ENDSEC;",
        lambda text: text.removesuffix("END-ISO-10303-21;\n"),
    ],
)
def test_other_spellings_read_the_same(change):
    text = change(SOLID).replace("'\n'", "''")
    (instance,) = (model := s.parsed(text)).instances
    assert claims(Text(text.encode()))
    assert (instance.name, model.unit, s.volume(instance.body)) == ("part", "mm", pytest.approx(1 / 6))


@pytest.mark.parametrize("text", ["", "1\n3 3\n0 0 0", "# from ISO-10303-21;\nv 0 0 0", "ISO-10303-28;"])
def test_other_files_are_not_claimed(text):
    assert not claims(Text(text.encode()))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("it''s", "it's"),
        (r"a\\b", "a\\b"),
        (r"T\X\FCr", "Tür"),
        (r"\X2\90E854C1\X0\ 1", "部品 1"),
        (r"\X2\D83DDE00\X0\\X4\0001F600\X0\.", "😀😀."),
        (r"T\S\|r", "Tür"),
        (r"\S\' 4", "§ 4"),
        (r"\PE\\S\P", "\u0430"),
        (r"C:\temp\X2\no", r"C:\temp\X2\no"),
        ("a; /* b */ #1", "a; /* b */ #1"),
        ("bro\nken", "broken"),
        ("Tür", "Tür"),
    ],
)
def test_a_name_is_decoded(written, meant):
    assert s.parsed(SOLID.replace("'part'", f"'{written}'")).instances[0].name == meant


def test_a_file_cut_anywhere_says_so():
    for size in range(20, SOLID.rindex("ENDSEC") + 5, 97):
        with pytest.raises(Refusal, match="cut short") as caught:
            s.parsed(SOLID[:size])
        assert caught.value.line == SOLID[:size].rstrip().count("\n") + 1


def test_a_face_has_the_label_and_line_of_its_entity():
    text = SOLID.replace("DATA;", "DATA;/* two\nlines */").replace("POINT(''", "POINT('a\nb'")
    found = s.entries(s.parsed(text))
    assert len(found) == 4
    assert all(text.splitlines()[entry.line - 1].startswith(f"{entry.label}=ADVANCED_FACE") for entry in found)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("#7=", "#7 ", "an entity such as"), (";\n#8=", "\n#8=", "an entity such as"), ("#7=", "#1=", "one entity #1")],
)
def test_a_damaged_statement_is_refused_with_its_line(old, new, cause):
    with pytest.raises(Refusal, match=cause) as caught:
        s.parsed(SOLID.replace(old, new))
    assert caught.value.line == 12


CORNERS = s.listed([s.point(0, 0, 0), s.point(2, 0, 0), s.point(0, 1, 0)])
FACET = f"{{FACE('',({{FACE_BOUND('',{{POLY_LOOP('',{CORNERS})}},.T.)}}))}}"
FACETED = f"{{FACETED_BREP('',{{CLOSED_SHELL('',({FACET}))}})}}"
TESSELLATED = "{TESSELLATED_SOLID('',({TRIANGULATED_FACE('',$,3,(),$,(),((1,2,3)))}),$)}"


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (f"{{GEOMETRIC_CURVE_SET('',({s.circle(1)}))}}", "only curves or points"),
        (f"{{GEOMETRIC_SET('',({s.point(1, 2, 3)},{s.PLANE}))}}", "only curves or points"),
        (FACETED, "only facets"),
        (TESSELLATED, "only facets"),
        ("{CSG_SOLID('',$)}", "not given by their faces, such as the CSG_SOLID"),
    ],
)
def test_a_file_without_surfaces_says_what_it_has(item, cause):
    with pytest.raises(Refusal, match=cause):
        s.model_of(item)


def test_facets_beside_surfaces_are_read_or_reported():
    model = s.model_of(s.solid(), FACETED, TESSELLATED)
    facet = model.instances[1].body.entries[0].face
    assert s.vector_area(facet) == pytest.approx([0, 0, 1])
    assert facet.support.frame.axes[2] == pytest.approx([0, 0, 1])
    assert ["TESSELLATED_SOLID" in warning for warning in model.warnings] == [True]


@pytest.mark.parametrize(
    ("item", "entity"),
    [
        (s.sheet(s.face("#900")), "OFFSET_SURFACE('',@,1.,.F.)"),
        (s.sheet(s.face(s.PLANE, s.bound(s.edge("#900", (0, 0, 0), (1, 0, 0))))), "SURFACE_CURVE('',@,(),.CURVE_3D.)"),
        (s.sheet(s.face(s.PLANE, s.bound("#900"))), "ORIENTED_EDGE('',*,*,@,.T.)"),
        (s.sheet("#900"), "ORIENTED_FACE('',*,@,.T.)"),
        (s.solid("#900"), "CLOSED_SHELL('',(@))"),
        ("#900", "GEOMETRIC_SET('',(@))"),
    ],
)
def test_cycles_and_deep_chains_are_refused(item, entity):
    part = s.product("part", s.shape(item))
    with pytest.raises(PastLimit, match="cycle"):
        s.parsed(s.text_of(part, more=f"#900={entity.replace('@', '#900')};"))
    with pytest.raises(PastLimit, match="100 levels"):
        s.parsed(s.text_of(part, more="".join(f"#{k}={entity.replace('@', f'#{k + 1}')};" for k in range(900, 3000))))


def test_a_curve_that_doubles_at_each_level_is_refused():
    more = "".join(
        f"#{k}=COMPOSITE_CURVE('',(#{k}0,#{k}0),.F.);#{k}0=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#{k + 1});"
        for k in range(900, 960)
    )
    part = s.product("part", s.shape(s.sheet(s.face(s.PLANE, s.bound(s.edge("#900", (0, 0, 0), (1, 0, 0)))))))
    with pytest.raises(PastLimit, match="the limit"):
        s.parsed(s.text_of(part, more=more + f"#960=POLYLINE('',({s.point(0, 0, 0)},{s.point(1, 0, 0)}));"))


def test_a_damaged_file_is_read_or_refused():
    tokens, choose = re.findall(r"#\d+|[-\w.]+|.", SOLID, re.DOTALL), random.Random(1)
    outcomes = set()
    for _ in range(150):
        changed = list(tokens)
        changed[choose.randrange(len(tokens))] = choose.choice(["", "$", "()", "1e308", "0.", *tokens[::40]])
        try:
            outcomes |= {isinstance(entry.face, str) for entry in s.entries(s.parsed("".join(changed)))}
        except Refusal:
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}
