"""Which parts of a RIB scene are read: archives, frames, levels of detail, instances and resources."""

import pytest
from numpy.testing import assert_allclose

import bezier_patches as bp
from tests.formats.spline_readers.measures import area_vectors, box
from tests.formats.spline_readers.test_rib import SQUARE, middles, numbers

GRID = f'Patch "bicubic" "P" {numbers([(i, j, 0) for j in range(4) for i in range(4)])}\n'
SPLINE = 'Basis "b-spline" 1 "b-spline" 1 '
SAVE, RESTORE = (f'Resource "r" "attributes" "string operation" "{what}" ' for what in ("save", "restore"))
MOVED = f"AttributeBegin Translate 5 0 0 {SAVE} AttributeEnd "
SHIFT = f'ArchiveBegin "a" Translate 1 0 0 {SQUARE} ArchiveEnd '


def at(x):
    return f"TransformBegin Translate {x} 0 0 {SQUARE} TransformEnd "


def frame(options, content):
    return f"FrameBegin 1 {options} WorldBegin {content} WorldEnd FrameEnd\n"


def levels(x):
    return f"DetailRange [10 20 inf inf] {at(x)} DetailRange 0 0 10 20 {at(9)}"


#: A scene, where its unit squares start along x, and a part of each warning
SCENES = {
    "an archive's state outlasts it": (SHIFT + 'ReadArchive "a" ReadArchive "a"' + SQUARE, [1, 2, 2], []),
    "a procedural's does not": (SHIFT + 'Procedural "DelayedReadArchive" ["a"] [0 1 0 1 0 1]' + SQUARE, [1, 0], []),
    "a newer procedural": (SHIFT + 'Procedural2 "DelayedReadArchive2" "SimpleBound" "string filename" ["a"]', [1], []),
    "an archive of shaders": (f'ArchiveBegin "a" Surface "matte" ArchiveEnd ReadArchive "a" {SQUARE}', [0], []),
    "an archive in an archive": (f'ArchiveBegin "b" {SHIFT} ArchiveEnd ReadArchive "b" ReadArchive "a"', [1], []),
    "an archive in an object": (SHIFT + 'ObjectBegin 1 ReadArchive "a" ObjectEnd ObjectInstance 1', [1], []),
    "an archive defined later": (f'ArchiveBegin "b" ReadArchive "a" ArchiveEnd {SHIFT} ReadArchive "b"', [1], []),
    "an archive that is not read": (SHIFT + SQUARE, [0], ["archives that are not read: 1"]),
    "an empty condition": (f'IfBegin "$a" Color 1 0 0 Else IfEnd {SQUARE}', [0], []),
    "a condition": (f'IfBegin "$a" {at(1)} ElseIf "$b" {at(2)} Else {at(3)} IfEnd', [1], ["conditions"]),
    "a condition's last branch": (f'IfBegin "$a" Else {at(3)} IfEnd {SQUARE}', [0], ["conditions"]),
    "a hash in a string": (f'Display "a.#.tif" "file" "rgba" WorldBegin {SQUARE} WorldEnd', [0], []),
    "slashes in a string": (f'Option "searchpath" "shader" "//host/*" {SQUARE} Surface "*/"', [0], []),
    "a shadow pass": (frame('Display "s" "zfile" "z"', at(9) + "Disk 0 1 9") + frame("", at(1)), [1], ["passes: 1"]),
    "one without patches": (frame('Display "s" "shadow" "z"', "Disk 0 1 9") + frame("", at(1)), [1], []),
    "a deep shadow pass": (
        frame('Display "s" "null" "rgba" Display "+d" "deepshad" "deepopacity"', at(9)) + frame("", at(1)),
        [1],
        ["passes: 1"],
    ),
    "a photon pass": (frame('Hider "photon"', at(9)) + frame("", at(1)), [1], ["passes: 1"]),
    "depths beside colours": (
        frame('Display "a" "file" "rgb" Display "+s" "zfile" "z"', at(1)) + frame("", at(9)),
        [1],
        ["later frames: 1"],
    ),
    "only passes": (frame('Display "s" "zfile" "z"', at(1)), [1], []),
    "a frame without patches": (frame("", "Disk 0 1 9") + frame("", at(1)), [1], ["earlier frames"]),
    "levels of detail": (at(0) + levels(1), [0, 1], ["coarser levels of detail: 1"]),
    "levels of two models": (
        f"Detail [0 1 0 1 0 1] {levels(1)} Detail [0 2 0 2 0 2] DetailRange 0 0 5 6 {at(2)}",
        [1, 2],
        ["coarser levels of detail: 1"],
    ),
    "levels in objects": (
        f"ObjectBegin 1 DetailRange 0 0 5 6 {at(9)} ObjectEnd ObjectBegin 2 DetailRange 5 6 99 99 {at(1)} ObjectEnd "
        "Detail [0 1 0 1 0 1] ObjectInstance 1 ObjectInstance 2",
        [1],
        ["coarser levels of detail: 1"],
    ),
    "one level": (f"DetailRange 0 0 10 20 {at(1)} {at(2)}", [1, 2], []),
    "a resource": (MOVED + RESTORE + SQUARE, [5], []),
    "its shading alone": (MOVED + RESTORE + '"string subset" "shading"' + SQUARE, [0], []),
    "two subsets": (MOVED + RESTORE + '"subset" ["shading,transform"]' + SQUARE, [5], []),
    "a hidden resource": (f"{MOVED} ResourceBegin {SAVE} ResourceEnd {RESTORE} {SQUARE}", [5], []),
    "a resource out of scope": (f"ResourceBegin {MOVED} ResourceEnd {RESTORE} {SQUARE}", [0], ["does not save"]),
    "harmless requests": (f'{SQUARE} GeometricRepresentation "lines" MakeBrickMap "a" "b"', [0], []),
    "unknown requests": (f"{SQUARE} Shadow 1 Teapot Shadow", [0], ["unknown requests (Shadow, Teapot): 3"]),
}


@pytest.mark.parametrize("name", SCENES)
def test_scenes(name, read_text):
    text, starts, warnings = SCENES[name]
    surface = read_text(text)
    assert_allclose(middles(surface), [(x + 0.5, 0.5, 1) for x in starts])
    assert len(surface.warnings) == len(warnings), surface.warnings
    assert all(part in warning for part, warning in zip(warnings, surface.warnings, strict=True))


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (f"ObjectBegin 1 {GRID} ObjectEnd {SPLINE} ObjectInstance 1", (1, 2)),
        (f"AttributeBegin {SPLINE} ObjectBegin 1 {GRID} ObjectEnd AttributeEnd ObjectInstance 1", (0, 3)),
        (f'ObjectBegin 1 Basis "bezier" 3 "bezier" 3 {GRID} ObjectEnd {SPLINE} ObjectInstance 1', (0, 3)),
        (f"ObjectBegin 1 {GRID} ObjectEnd ObjectBegin 2 ObjectInstance 1 ObjectEnd {SPLINE} ObjectInstance 2", (1, 2)),
        (f"ObjectBegin 1 {GRID} ObjectEnd ObjectInstance 1 {SPLINE} Translate 5 0 0 ObjectInstance 1", (0, 7)),
        (f'AttributeBegin {SPLINE} {SAVE} AttributeEnd {RESTORE} "subset" "geometrydefinition" {GRID}', (1, 2)),
    ],
)
def test_the_basis_is_that_at_the_instance(text, ends, read_text):
    assert_allclose(box(read_text(text))[:, 0], ends, atol=1e-12)


@pytest.mark.parametrize(("own", "z"), [("", -1), ("ReverseOrientation", 1), ('Orientation "inside"', -1)])
def test_an_object_inherits_the_orientation_unless_it_sets_one(own, z, read_text):
    surface = read_text(f'ObjectBegin 1 {own} {SQUARE} ObjectEnd Orientation "inside" ObjectInstance 1')
    assert area_vectors(surface[0]).sum(axis=(0, 1)) == pytest.approx([0, 0, z])


def test_a_resource_restores_the_orientation(read_text):
    surface = read_text(f"AttributeBegin ReverseOrientation {SAVE} AttributeEnd {RESTORE} {SQUARE}")
    assert area_vectors(surface[0]).sum(axis=(0, 1)) == pytest.approx([0, 0, -1])


def test_a_request_in_a_comment_does_not_make_a_rib(read_text):
    assert read_text(f'# "a" {SQUARE}1\n1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n').format == "bpt"


def archives(count, copies):
    """Each reads one that is defined after it."""
    chain = "".join(f'ArchiveBegin "{k}" ' + f'ReadArchive "{k + 1}" ' * copies + "ArchiveEnd " for k in range(count))
    return f'{SQUARE} {chain} ArchiveBegin "{count}" Translate 1 0 0 ArchiveEnd ReadArchive "0"'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (archives(2, 1).replace('ReadArchive "2"', 'ReadArchive "0"'), "'0' reads itself"),
        (archives(30, 10), "at most 1,000,000 requests"),
        (archives(2000, 1), "64 deep"),
        (SHIFT.replace("ArchiveEnd", ""), "ArchiveEnd"),
    ],
    ids=["circle", "explosion", "deep", "no end"],
)
def test_archives_are_bounded(text, cause, read_text):
    with pytest.raises(bp.PatchFileError, match=cause):
        read_text(text)
