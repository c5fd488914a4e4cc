"""Files that people mistake for patch files, so that the error can say what they are."""

from __future__ import annotations

import gzip
import os
import re
import zlib
from contextlib import suppress

from ..errors import FilePath, Refusal, expected
from ..text import Text, starts_a_line

_WEB_PAGE = re.compile(rb"\s*<(?:!doctype|!--|html|head|body|pre|\?xml)", re.IGNORECASE)
_MAP = re.compile(rb'\s*(?:Version [0-9]+\s*)?\{\s*(?:"[^"\n]*"[ \t]+"[^"\n]*"\s*){0,64}"classname"[ \t]+"')
_ID_TECH = "an id Tech map (Quake, Doom)"
_UNSUPPORTED = {
    "a POV-Ray scene": re.compile(rb"bicubic_patch\s*\{"),
    _ID_TECH: re.compile(rb"patchDef[23]\s*\{"),
}
#: The header, or a request's name after the byte that gives its length
_BINARY_RIB = re.compile(
    rb"\A##RenderMan|\x97version|\x9aWorldBegin|\x9eAttributeBegin|\x99PatchMesh|\x97NuPatch|\x95Patch"
)


def refuse_documents(text: Text) -> None:
    """Refuse what is no patch file even if numbers could be picked out of it."""
    if _WEB_PAGE.match(text.head):
        raise expected(1, "a patch file", "a saved web page (HTML); download the raw file instead")
    if text.head.startswith(b"{\\rtf"):
        raise expected(1, "plain text", "a rich text (RTF) document")
    if text.head.startswith(b"version https://git-lfs"):
        raise expected(1, "a patch file", "a Git LFS pointer to one")
    if not text.data or text.data.isspace():
        raise expected(1, "patches", "only comments" if text.head.strip() else "an empty file")
    for name, pattern in _UNSUPPORTED.items() if text.has_words else ():
        if found := pattern.search(text.data):
            raise _unsupported(text.line_at(found.start()), name)
    if _MAP.match(text.data, 0, 1 << 16):
        raise _unsupported(1, _ID_TECH)


def binary_rib(path: FilePath, refusal: Refusal) -> Refusal | None:
    """A better refusal for a file that was refused as binary, if it is RenderMan's."""
    if not (refusal.cause.endswith("a binary file") and os.path.isfile(path)):
        return None
    with suppress(OSError, EOFError, zlib.error), open(path, "rb") as file:
        head = (gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file).read(1 << 16)
        if _BINARY_RIB.search(head):
            return expected(None, "text", "binary RIB, which is not supported; convert it to ASCII RIB, as catrib does")
    return None


def refuse_polygons(text: Text) -> None:
    if starts_a_line(text, rb"v[ \t]+[-+.0-9]"):
        advice = (
            "open a polygon OBJ with Blender's own importer, File > Import > Wavefront (.obj), "
            "or make patches of it with `bezier-patches convert --subdivide`"
        )
        raise expected(None, "Bézier patches", f"only vertices and polygons; {advice}")


def _unsupported(line: int, name: str) -> Refusal:
    return expected(line, "a patch file", f"{name}, which is not supported")
