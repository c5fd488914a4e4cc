"""Write a surface in a format that can hold it, without risk to a file that is already there."""

from __future__ import annotations

import gzip
import io
import os
import secrets
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core import MAX_COORDINATE
from ..core.geometry import Surface
from ..core.topology import MERGE_DISTANCE
from .cad import UNITS, Brep, Document, TooLarge, brep_of, caution, objection, packed, write_iges, write_step
from .errors import FilePath, PatchFileError
from .text import stem_of
from .writers import bpt, geomview, newell, obj


class Writer(NamedTuple):
    extensions: tuple[str, ...]
    #: What the format cannot hold of a surface, if anything
    objection: Callable[[Surface], str | None]
    write: Callable[[Surface], Iterator[str]]


class CadWriter(NamedTuple):
    """A format that states a unit and is made from the surface's topology."""

    extensions: tuple[str, ...]
    objection: Callable[[Surface], str | None]
    write: Callable[[Brep, Document], Iterator[str]]


CAD_WRITERS = {
    "step": CadWriter((".step", ".stp"), objection, write_step),
    "iges": CadWriter((".iges", ".igs"), objection, write_iges),
}
PATCH_WRITERS = {
    "bpt": Writer((".bpt", ".txt"), bpt.objection, bpt.write),
    "newell": Writer((".newell", ".patch", ""), newell.objection, newell.write),
    "obj": Writer((".obj",), obj.objection, obj.write),
    "geomview": Writer((".bez", ".bbp"), geomview.objection, geomview.write),
}
WRITERS: dict[str, Writer | CadWriter] = {**PATCH_WRITERS, **CAD_WRITERS}


def format_for(path: FilePath) -> str | None:
    """The format that a file's name implies."""
    extension = os.path.splitext(os.fspath(path).lower().removesuffix(".gz"))[1]
    return next((name for name, writer in WRITERS.items() if extension in writer.extensions), None)


def write(
    surface: Surface,
    path: FilePath,
    format: str = "auto",
    *,
    unit: str | None = None,
    name: str | None = None,
    merge_distance: float = MERGE_DISTANCE,
    pack: bool = False,
) -> None:
    """Write a patch file that reads back to the same float64 numbers, or a CAD file. Raises PatchFileError.

    format: "bpt", "newell", "obj", "geomview", "step" or "iges". "auto" goes by the extension: .bpt; .newell
        or none; .obj; .bez; .step or .stp; .iges or .igs. A final .gz compresses the file.
    unit, name, merge_distance: for STEP and IGES, what one unit of the model is (a key of UNITS), its name if
        not that of the file, and which sides are one edge. The unit is by default the surface's own, or else "m".
    pack: for STEP and IGES, whether rectangular runs of patches become one face, of the same shape.

    OBJ keeps groups, materials and texture, Geomview the texture at each patch's corners, and STEP and IGES
    groups, as the names of faces. What a format has no place for among these is dropped.
    """
    if format != "auto" and format not in WRITERS:
        raise ValueError(f"expected a format among auto, {', '.join(WRITERS)}, found {format!r}")
    chosen = format_for(path) if format == "auto" else format
    if chosen is None:
        raise PatchFileError(path, None, "expected .bpt, .newell, .obj or .bez, .step or .iges, or a format by name")
    if isinstance(writer := WRITERS[chosen], Writer):
        _check(surface, path, chosen)
        _save(writer.write(surface), path)
    elif notice := write_cad(surface, path, chosen, unit, name, merge_distance, pack):
        warnings.warn(notice, stacklevel=3)


def write_cad(
    surface: Surface,
    path: FilePath,
    format: str,
    unit: str | None,
    name: str | None,
    merge_distance: float,
    pack: bool = False,
) -> str | None:
    """Gives what the user has to be told of the file, if anything."""
    unit = (surface.unit or "m") if unit is None else unit
    if unit not in UNITS:
        raise ValueError(f"expected a unit among {', '.join(UNITS)}, found {unit!r}")
    _check(surface, path, format)
    brep = brep_of(surface, merge_distance)
    if not brep.shells:
        raise PatchFileError(path, None, f"{_title(format)} needs a face, and no patch has any area")
    if pack:
        brep = packed(brep, surface)
    file_name = os.path.basename(os.fsdecode(path))
    document = Document(name or stem_of(file_name), file_name, unit, datetime.now(timezone.utc))
    try:
        _save(CAD_WRITERS[format].write(brep, document), path)
    except TooLarge as error:
        raise PatchFileError(path, None, f"{_title(format)} cannot hold {error}; write it as STEP") from None
    return caution(surface)


def _check(surface: Surface, path: FilePath, format: str) -> None:
    if lost := WRITERS[format].objection(surface):
        # The advice is for a file that can be opened here again.
        able = [other for other, writer in PATCH_WRITERS.items() if not writer.objection(surface)]
        advice = f"write it as {' or '.join(map(_title, able))}" if able else "no one format holds all of this surface"
        raise PatchFileError(path, None, f"{_title(format)} cannot hold {lost}; {advice}")
    if np.abs(surface.bounds).max() > MAX_COORDINATE:
        raise PatchFileError(path, None, "a coordinate is past float32, so the file could not be read back")


def _save(lines: Iterator[str], path: FilePath) -> None:
    with replacing(path) as draft, open(draft, "wb") as file:
        # With no name or time in its header, an archive unpacks under its own name and is the same for one surface.
        stream = gzip.GzipFile("", "wb", fileobj=file, mtime=0) if os.fspath(path).lower().endswith(".gz") else file
        with io.TextIOWrapper(stream, encoding="utf-8", newline="\n") as text:
            text.writelines(lines)


def _title(name: str) -> str:
    return {"newell": "Newell's format", "geomview": "Geomview BEZ"}.get(name, name.upper())


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A file beside `path`, with its extension, that takes its place only if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".draft-{secrets.token_hex(6)}{Path(path).suffix.lower()}"
    try:
        if target.exists() and not target.is_file():
            raise PatchFileError(path, None, f"cannot be written: it is a {'folder' if target.is_dir() else 'device'}")
        if target.exists() and not os.access(target, os.W_OK):
            raise PatchFileError(path, None, "cannot be written: it is read-only")
        draft.touch(exist_ok=False)
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PatchFileError(path, None, f"cannot be written: {error.strerror or error}") from None
