"""`bezier-patches convert`."""

from __future__ import annotations

import argparse
import importlib.util
import os
import sys
from math import inf, radians
from typing import Any
from unicodedata import normalize

from ..core import Array, equal_keys
from ..core.analysis import name_of_part, part_numbers
from ..core.geometry import Surface
from ..core.meshing import RELATIVE_TOLERANCE, Mesh, tessellate
from ..core.texturing import Atlas
from ..formats import (
    CAD_FORMATS,
    CAD_WRITERS,
    MESH_WRITERS,
    WRITERS,
    counted,
    format_for,
    read_subdivided,
    write,
    write_cad,
    write_mesh,
)
from ..formats.cad import UNITS
from ..formats.meshes import Contents
from ..formats.text import stem_of
from .common import add_reading_arguments, complain, describe, one_line, read_input
from .meter import meter
from .silence import silenced

SUMMARY = "write patch files, CAD files or subdivision meshes in other formats, as meshes or as pictures"
_THROUGH_BLENDER = ("blend", "glb", "png")
_OUTPUTS = ("bpt", "newell", "bez", "step", "iges", *MESH_WRITERS, *_THROUGH_BLENDER)
_NO_BPY = (
    "a .{} file needs Blender: run `pip install bpy` under Python 3.11 or 3.13, "
    "or give the same arguments to `blender --background --python {} --`"
)


def _positive(text: str) -> float:
    if not 0 < float(text) < inf:
        raise argparse.ArgumentTypeError(f"expected a number above zero, found {text}")
    return float(text)


def _resolution(text: str) -> list[int]:
    parts = text.lower().replace(",", "x").split("x")
    if len(parts) > 2 or not all(part.isdecimal() and 0 < int(part) < 2**31 for part in parts):
        raise argparse.ArgumentTypeError(f"expected a count of at least 1, such as 16 or 16x8, found {text}")
    return [int(part) for part in parts]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="IN")
    parser.add_argument("output", metavar="OUT", help="a file, whose extension is its format, or a folder with --to")
    parser.add_argument("--to", choices=_OUTPUTS, help="the format for a folder's files")
    parser.add_argument("--free-form", action="store_true", help="write .obj as patches instead of polygons")
    parser.add_argument(
        "--unit", choices=UNITS, help="for STEP and IGES, one unit of the model (default: the input's, or m)"
    )
    parser.add_argument(
        "--pack",
        action=argparse.BooleanOptionalAction,
        help="for STEP and IGES, make one face of each rectangular run of patches (default: only with --subdivide)",
    )
    add_reading_arguments(parser)
    group = parser.add_argument_group("subdivision")
    group.add_argument("--subdivide", action="store_true", help="read a polygon OBJ as a Catmull-Clark control mesh")
    group.add_argument(
        "--subdivide-tolerance",
        type=_positive,
        metavar="SHARE",
        help="how far the patches may be from its limit surface, of that surface's size (default: 0.001)",
    )
    group.add_argument("--preserve-corners", action="store_true", help="keep the corners of open borders sharp")
    group = parser.add_argument_group("tessellation")
    density = group.add_mutually_exclusive_group()
    density.add_argument(
        "--resolution",
        type=_resolution,
        metavar="N[xM]",
        help="segments a side (default: 16; for STEP and IGES, triangles to a relative tolerance of 0.001)",
    )
    density.add_argument("--tolerance", type=_positive, metavar="DISTANCE", help="in the model's units")
    density.add_argument("--relative-tolerance", type=_positive, metavar="SHARE", help="of the model's size")
    group.add_argument("--angle", type=_positive, metavar="DEGREES", help="with a tolerance, the most turn an edge")
    group.add_argument("--triangles", action=argparse.BooleanOptionalAction, help="split every quad")
    group.add_argument("--flip", action="store_true", help="turn every face over")
    group.add_argument("--no-weld", dest="weld", action="store_false", help="keep the patches apart")
    group.add_argument("--no-orient", dest="orient", action="store_false", help="keep the file's winding")
    group.add_argument("--no-exact-normals", dest="exact_normals", action="store_false", help="let the reader estimate")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    try:
        targets = _targets(options)
    except (ValueError, OSError) as error:
        complain(str(error))
        return 2
    failed = False
    for k, (source, target) in enumerate(zip(options.inputs, targets, strict=True), 1):
        try:
            surface, note = _read(source, options)
            _convert(surface, source, target, options)
        except (ValueError, MemoryError, RuntimeError) as error:
            complain(describe(source, error))
            failed = True
        else:
            print(one_line(f"[{k}/{len(targets)}] {source} -> {target}{note}"), flush=True)
    return int(failed)


def _extension(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _is_mesh(target: str, options: argparse.Namespace) -> bool:
    return _extension(target) in MESH_WRITERS and not (_extension(target) == "obj" and options.free_form)


def _targets(options: argparse.Namespace) -> list[str]:
    """The file for each input. Everything that can be refused beforehand is refused here."""
    output = options.output
    cad = options.format in CAD_FORMATS or all(format_for(path) in CAD_FORMATS for path in options.inputs)
    if options.angle and not (options.tolerance or options.relative_tolerance or (cad and not options.resolution)):
        raise ValueError("--angle needs --tolerance or --relative-tolerance")
    if (options.subdivide_tolerance or options.preserve_corners) and not options.subdivide:
        raise ValueError("--subdivide-tolerance and --preserve-corners need --subdivide")
    if options.subdivide and options.format not in ("auto", "obj"):
        raise ValueError(f"--subdivide reads only OBJ, not --format {options.format}")
    folder = len(options.inputs) > 1 or os.path.isdir(output) or output.endswith(("/", os.sep))
    folder = folder or (options.to is not None and not _extension(output))
    if folder and not options.to:
        raise ValueError(f"to write into a folder, name the format with --to (OUT is {output})")
    if options.to and not folder and options.to not in (_extension(output), format_for(output)):
        raise ValueError(f"--to {options.to} does not agree with the name {output}")
    stems = map(stem_of, options.inputs)
    targets = [os.path.join(output, f"{stem}.{options.to}") for stem in stems] if folder else [output]
    _check_distinct(options.inputs, targets)
    if _extension(targets[0]) in _THROUGH_BLENDER:
        if "bpy" not in sys.modules and importlib.util.find_spec("bpy") is None:
            script = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "__main__.py")
            raise ValueError(_NO_BPY.format(_extension(targets[0]), script))
    elif format_for(targets[0]) not in WRITERS and not _is_mesh(targets[0], options):
        known = ", ".join(f".{name}" for name in _OUTPUTS)
        raise ValueError(f"expected OUT to end in one of {known}, found {output}")
    if folder:
        os.makedirs(output, exist_ok=True)
    return targets


def _check_distinct(sources: list[str], targets: list[str]) -> None:
    """No output may be an input or another output, on any disk: how this one compares names takes a write to learn."""
    inputs = {key: source for source in sources for key in _identities(source)}
    taken: dict[object, tuple[str, str]] = {}
    for source, target in zip(sources, targets, strict=True):
        keys = _identities(target)
        for key in keys:
            if key in inputs:
                raise ValueError(f"{target} is an input{_caveat(target, inputs[key])}, and is never overwritten")
            if key in taken:
                rival, other = taken[key]
                raise ValueError(f"{rival} and {source} would both be written to {target}{_caveat(target, other)}")
        taken.update(dict.fromkeys(keys, (source, target)))


def _identities(path: str) -> list[object]:
    """Paths that share one of these are one file, here or on a disk that ignores case and how accents are encoded."""
    name = normalize("NFD", normalize("NFD", os.path.realpath(path)).casefold())
    if os.path.exists(path) and (status := os.stat(path)).st_ino:  # some network disks number every file 0
        return [(status.st_dev, status.st_ino), name]
    return [name]


def _caveat(path: str, other: str) -> str:
    if os.path.realpath(path) == os.path.realpath(other) or _same_file(path, other):
        return ""
    return f" (the same file as {other} on a disk that ignores letter case or how accents are encoded)"


def _same_file(path: str, other: str) -> bool:
    return os.path.exists(path) and os.path.exists(other) and os.path.samefile(path, other)


def _read(source: str, options: argparse.Namespace) -> tuple[Surface, str]:
    """The surface, and what to add to the line that reports it."""
    if not options.subdivide:
        return read_input(source, options), ""
    surface, deviation = read_subdivided(source, options.subdivide_tolerance, preserve_corners=options.preserve_corners)
    return surface, f" ({counted(len(surface), 'patch')}, deviation {deviation:.2g})"


def _convert(surface: Surface, source: str, target: str, options: argparse.Namespace) -> None:
    for warning in surface.warnings:
        complain(f"{source}: {warning}", "warning")
    if _is_mesh(target, options):
        mesh = _tessellated(surface, options)
        uvs = Atlas(surface.texture).corner_uvs(mesh) if surface.texture and len(mesh.vertices) else None
        contents = Contents(mesh, stem_of(source), uvs, options.exact_normals, _objects(surface, mesh, stem_of(source)))
        if notice := write_mesh(contents, target):
            complain(f"{source}: {notice}", "warning")
    elif _extension(target) in _THROUGH_BLENDER:
        with meter("meshing") as progress, silenced():
            try:
                from ..blender.convert import convert
            except ImportError as error:
                raise ValueError(f"bpy is installed but does not load: {error}") from None
            convert(surface, source, target, _settings(options, surface), options.trim, progress)
    elif (format := format_for(target)) in CAD_WRITERS:
        pack = options.subdivide if options.pack is None else options.pack
        if notice := write_cad(surface, target, format, options.unit, stem_of(source), options.merge_distance, pack):
            complain(f"{source}: {notice}", "warning")
    else:
        write(surface, target)


def _tessellated(surface: Surface, options: argparse.Namespace) -> Mesh:
    """The mesh that the add-on makes with the same settings."""
    settings = _settings(options, surface)
    with meter("meshing") as progress:
        return tessellate(
            surface,
            options.resolution and (options.resolution[0], options.resolution[-1]),
            tolerance=settings["tolerance"] if "mode" in settings else None,
            angle=settings.get("angle"),
            pole_fans=options.orient,
            progress=progress,
            **{name: settings[name] for name in ("triangles", "weld", "orient", "flip", "merge_distance")},
        )


def _objects(surface: Surface, mesh: Mesh, stem: str) -> list[tuple[str, Array]]:
    """The name and the faces of each part of an assembly."""
    labels = part_numbers(surface)
    if surface.format not in CAD_FORMATS or not labels.any():
        return []
    names = {
        labels[part[0]]: name_of_part(surface, part) or f"{stem}.{k:03}" for k, part in enumerate(equal_keys(labels))
    }
    return [(names[labels[mesh.face_patches[faces[0]]]], faces) for faces in equal_keys(labels[mesh.face_patches])]


def _settings(options: argparse.Namespace, surface: Surface) -> dict[str, Any]:
    """The options as properties of `Mesh.bezier_patches`."""
    names = ("flip", "weld", "orient", "exact_normals", "merge_distance")
    settings = {name: getattr(options, name) for name in names}
    settings["tolerance"] = options.tolerance or (options.relative_tolerance or RELATIVE_TOLERANCE) * surface.diagonal
    as_cad = surface.format in CAD_FORMATS and not options.resolution
    settings["triangles"] = as_cad if options.triangles is None else options.triangles
    if options.tolerance or options.relative_tolerance or as_cad:
        settings["mode"] = "TOLERANCE"
    if options.angle:
        settings.update(use_angle=True, angle=radians(options.angle))
    if options.resolution:
        along_u, along_v = options.resolution[0], options.resolution[-1]
        settings.update(resolution=along_u, resolution_v=along_v, use_resolution_v=along_u != along_v)
    return settings
