"""Tell a file's format from its content, and make a Surface of what the grammar finds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core import MAX_COORDINATE, WrongType, check_path, check_type, within
from ..core.geometry import Group, NetError, Surface, from_groups, is_rational, labelled
from ..core.meshing import Progress
from .cad import PROGRAM
from .cad_readers import Model, assemble, iges, step
from .errors import FilePath, PastLimit, PatchFileError, Refusal, expected
from .order import as_nets, evident_order
from .parsed import U_FASTEST, V_FASTEST, Parsed, Run, check_patch_count
from .readers import berkeley, bpt, foreign, geomview, newell, points, tagged
from .source import tables
from .spline_readers import bezierview, geomdl, gotools, rib
from .text import Text, load
from .wavefront import obj


class Format(NamedTuple):
    label: str
    claims: Callable[[Text], bool]
    parse: Callable[[Text], Parsed]


class CadFormat(NamedTuple):
    label: str
    claims: Callable[[Text], bool]
    parse: Callable[[Text], Model]


_GRAMMARS = {
    "bpt": Format("BPT", bpt.claims, bpt.parse),
    "newell": Format("Newell", newell.claims, newell.parse),
    "berkeley": Format("Berkeley", berkeley.claims, berkeley.parse),
    "points": Format("Bare Points", points.claims, points.parse),
    "tagged": Format("Line-Tagged", tagged.claims, tagged.parse),
    "geomview": Format("Geomview", geomview.claims, geomview.parse),
    "obj": Format("OBJ", obj.claims, obj.parse),
    "source": Format("Source Code", tables.claims, tables.parse),
    "rib": Format("RenderMan RIB", rib.claims, rib.parse),
    "bezierview": Format("BezierView", bezierview.claims, bezierview.parse),
    "gotools": Format("GoTools", gotools.claims, gotools.parse),
    "geomdl": Format("geomdl JSON", geomdl.claims, geomdl.parse),
}
CAD_FORMATS = {"step": CadFormat("STEP", step.claims, step.parse), "iges": CadFormat("IGES", iges.claims, iges.parse)}
#: Blender stores a format by its position here, so new ones go last.
FORMATS: dict[str, Format | CadFormat] = {**_GRAMMARS, **CAD_FORMATS}
#: The share of reading a CAD file that is done once its text is parsed
_PARSED = 0.25
POINT_ORDERS = ("auto", U_FASTEST, V_FASTEST)


def read(
    path: FilePath,
    format: str = "auto",
    point_order: str = "auto",
    trim: bool = True,
    *,
    progress: Progress | None = None,
) -> Surface:
    """Read a patch file or a CAD file. Raises PatchFileError with the file, the line and the cause.

    format: "auto" tells it from the content. Or "bpt", "newell", "berkeley", "points", "tagged",
        "geomview", "obj", "source", "rib", "bezierview", "gotools", "geomdl", "step" or "iges".
    point_order: "auto" follows the format's rule unless the file shows otherwise. Or "u_fastest"
        or "v_fastest". STEP and IGES leave no choice.
    trim: False keeps trimmed surfaces whole, with a warning.
    progress: called now and then with the share of the work that is done.
    """
    check_path(path)
    check_type(format, str, "a name as the format")
    check_type(point_order, str, "a name as the point order")
    check_type(trim, bool, "True or False for trim")
    if progress is not None and not callable(progress):
        raise WrongType.of("a function as progress", progress)
    if format != "auto" and format not in FORMATS:
        raise ValueError(f"expected a format among auto, {', '.join(FORMATS)}, found {format!r}")
    if point_order not in POINT_ORDERS:
        raise ValueError(f"expected a point order among {', '.join(POINT_ORDERS)}, found {point_order!r}")
    try:
        surface = parse_text(Text(_load(path), point_order, trim), format, progress)
    except Refusal as refusal:
        line, cause = refusal.line, refusal.cause
    except MemoryError:
        line, cause = None, "there is not enough memory to read it"
    else:
        if progress:
            progress(1.0)
        return surface
    # Raised out here, so that the error does not keep the file's contents alive through a traceback.
    raise PatchFileError(path, line, cause)


def _load(path: FilePath) -> bytes:
    try:
        return load(path)
    except Refusal as refusal:
        raise foreign.binary_rib(path, refusal) or refusal from None


def parse_text(text: Text, format: str = "auto", progress: Progress | None = None) -> Surface:
    claimed = next((name for name, cad in CAD_FORMATS.items() if cad.claims(text)), None)
    if claimed and format not in ("auto", claimed):
        raise expected(1, f"the format {FORMATS[format].label}", f"the format {FORMATS[claimed].label}")
    if not claimed:
        foreign.refuse_documents(text)
    if claimed or format in CAD_FORMATS:
        return _from_cad(text, claimed or format, progress)
    name, parsed = _detect(text) if format == "auto" else (format, _GRAMMARS[format].parse(text))
    order = evident_order(parsed.runs, parsed.order) if text.point_order == "auto" else text.point_order
    texture = _assemble(replace(parsed, runs=parsed.texture), order) if parsed.texture else None
    surface = labelled(_assemble(parsed, order), parsed.groups, parsed.materials, texture)
    surface.warnings, surface.format, surface.point_order = tuple(parsed.warnings), name, order
    return surface


def _from_cad(text: Text, format: str, progress: Progress | None) -> Surface:
    within(progress, 0, _PARSED)(0)
    model = CAD_FORMATS[format].parse(text)
    ours = PROGRAM.encode() in text.head
    surface = assemble(model, trim=text.trim, ours=ours, progress=within(progress, _PARSED, 1))
    surface.format, surface.point_order = format, U_FASTEST
    return surface


def _detect(text: Text) -> tuple[str, Parsed]:
    for name in ("geomdl", "rib", "geomview", "gotools"):
        # An OBJ's names may be any words, RenderMan's among them.
        if _GRAMMARS[name].claims(text) and not (name == "rib" and obj.claims(text)):
            return name, _GRAMMARS[name].parse(text)
    if text.has_words and not newell.has_header(text):
        if bezierview.has_groups(text):
            return "bezierview", bezierview.parse(text)
        for name in ("obj", "tagged"):
            if _GRAMMARS[name].claims(text):
                return name, _GRAMMARS[name].parse(text)
        foreign.refuse_polygons(text)
        if tables.claims(text):
            return "source", tables.parse(text)
    if tables.claims_without_words(text):
        return "source", tables.parse(text)
    return _numbers_or_bezierview(text)


def _numbers_or_bezierview(text: Text) -> tuple[str, Parsed]:
    """BezierView's kind looks like a patch count. A file that is a faultless BPT stays one, unless it has a group."""
    grouped = bezierview.has_groups(text)
    try:
        name, parsed = _detect_numbers(text)
    except PastLimit:
        raise
    except Refusal:
        if bezierview.claims(text):
            return "bezierview", bezierview.parse(text)
        if (rival := bezierview.fitting(text)) is None:
            raise
    else:
        if not parsed.warnings and not grouped and (name == "newell" or (name == "bpt" and bpt.claims(text))):
            return name, parsed
        if (rival := bezierview.fitting(text)) is None:
            # Its own error is better than a doubtful reading as something else.
            doubtful = parsed.warnings and not grouped and bezierview.claims(text)
            return ("bezierview", bezierview.parse(text)) if doubtful else (name, parsed)
    if len(rival.runs) == 1 and not grouped and bpt.claims(text):
        rival.warnings.append("the file was read as one BezierView patch; if it is a BPT, it is cut short")
    return "bezierview", rival


def _detect_numbers(text: Text) -> tuple[str, Parsed]:
    """The layout of the lines names a format. Failing that, any other must fit with nothing to warn of."""
    if len(text.table) == 0 and not newell.has_header(text):
        raise expected(1, "patches", "text with no numbers")
    claimed = next((name for name in ("newell", "bpt", "berkeley", "points") if _GRAMMARS[name].claims(text)), None)
    # Nothing in bare points can be checked against anything else, so they never stand in for another format.
    order = ["bpt", "newell", "points"] if claimed is None else [claimed, "bpt", "newell"]
    refusals = []
    for name in ["newell"] if newell.has_header(text) else dict.fromkeys(order):
        try:
            parsed = _GRAMMARS[name].parse(text)
        except PastLimit:
            raise
        except Refusal as refusal:
            refusals.append(refusal)
            continue
        if name in (claimed, "points") or not parsed.warnings:
            return name, parsed
    raise refusals[-1 if claimed is None and not points.could_be_bpt(text.table) else 0]


def _assemble(parsed: Parsed, order: str) -> Surface:
    count = sum(len(run.patches) for run in parsed.runs)
    if count == 0:
        raise expected(None, "patches", "none")
    check_patch_count(count, None)
    alike: dict[tuple[int, ...], list[Run]] = defaultdict(list)
    for run in parsed.runs:
        alike[(*run.degrees, run.points.shape[2])].append(run)
    groups = []
    for (m, n, dimension), runs in alike.items():
        patches = np.concatenate([run.patches for run in runs])
        nets = np.empty((len(patches), m + 1, n + 1, dimension))
        groups.append(Group(patches, np.concatenate([as_nets(run, order) for run in runs], out=nets)))
    try:
        for group in groups:
            _check_range(group)
        return from_groups(groups)
    except NetError as error:
        raise Refusal(parsed.line_of(error.patch), f"{error.cause} (patch {error.patch + 1})") from None


def _check_range(group: Group) -> None:
    """A small weight can carry a point past float32 though every number in the file is within it."""
    if is_rational(group.nets):
        weights = np.abs(group.nets[..., 3:])
        far = ((np.abs(group.nets[..., :3]) > MAX_COORDINATE * weights) & (weights > 0)).any(axis=(1, 2, 3))
        if far.any():
            raise NetError(group.patches[far.argmax()], "expected points that float32 can hold, found one past 3.4e38")
