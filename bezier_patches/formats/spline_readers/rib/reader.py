"""RenderMan RIB: the patches of one frame of a scene, in world coordinates."""

from __future__ import annotations

import re

from ...parsed import Parsed
from ...text import Text
from ..collecting import Collection, refusing
from .flow import Flow, Repeats
from .instances import expand
from .names import IGNORED, KNOWN
from .objects import Shaper
from .requests import Request, requests
from .scene import Frame, Scene
from .state import Shaping

#: Not as a program calls them: RiWorldBegin(), ri.WorldBegin() or print("WorldBegin").
_SIGNS = [
    re.compile(word + rb"(?<![^\s\]]" + word + rb")" + rest)
    for word, rest in (
        (b"Patch", rb'(?:Mesh)?\s*(?:\[\s*)?"bi(?:cubic|linear)"'),
        (b"NuPatch", rb"\s+[0-9]"),
        (b"WorldBegin", rb"\s+(?:[A-Z]|\Z)"),
        (b"AttributeBegin", rb"\s+(?:[A-Z]|\Z)"),
    )
]
_STRING_OR_COMMENT = re.compile(rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|#[^\n]*|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)')
_PROSE = re.compile(rb'\s*([A-Za-z]\w*)(?:[^\w"\[][^"\[]*)?')
_MOST_TITLE_LINES = 12
_MOST_NAMED = 5


def claims(text: Text) -> bool:
    if text.head.lstrip().startswith(b"##RenderMan"):
        return True
    end = len(text.raw) if text.has_words else 1 << 16
    if any(sign.search(text.data, 0, end) for sign in _SIGNS):
        return True
    # The text's comments were cut with no regard for strings, in which RIB often has a # or a /*.
    if len(text.data) == len(text.raw) or b'"' not in text.raw or not any(sign.search(text.raw) for sign in _SIGNS):
        return False
    code = _STRING_OR_COMMENT.sub(lambda found: found[0] if found[0].startswith(b'"bi') else b" ", text.raw)
    return any(sign.search(code) for sign in _SIGNS)


def parse(text: Text) -> Parsed:
    found, repeats = Collection(text), Repeats(len(text.raw))
    scene, flow = Scene(found), Flow(found, repeats)
    stream = (request for request in requests(_without_title(text.raw)) if request.name not in IGNORED)
    for request in flow.obeyed(stream):
        with refusing(request.line):
            scene.obey(request)
        if request.name == "WorldEnd" and scene.frames[-1].world.uses and not scene.frames[-1].is_pass:
            break
    later = [Frame(request.line) for request in stream if request.name == "WorldBegin"]
    unended = [scene.frame] if scene.frame.line or scene.frame.world.uses or not scene.frames else []
    frame = _chosen([*scene.frames, *unended, *later], found)
    shaper = Shaper(found, repeats, trim=text.trim)
    expand(shaper.shaped(frame.world, Shaping()), shaper.objects, found)
    for kind, lines in (("objects that have no instance", scene.unused), ("archives that are not read", flow.unread)):
        if lines:
            found.omitted[kind] = sorted(lines.values())
    parsed = found.parsed()
    if unclosed := [(line, block) for block, stack in scene.saved.items() for line, _ in stack]:
        parsed.warnings.append(
            "the {1}Begin on line {0} has no end, so the file may be cut short".format(*max(unclosed))
        )
    return parsed


def _without_title(raw: bytes) -> bytes:
    """Blank the lines of prose before the first request."""
    *lines, rest = raw.split(b"\n", _MOST_TITLE_LINES)
    for k, line in enumerate(lines):
        if words := _PROSE.fullmatch(line):
            if words[1].decode() in KNOWN:
                break
            lines[k] = b""
        elif line.strip() and not line.lstrip().startswith((b"#", b"//", b"```")):
            break
    return b"\n".join([*lines, rest])


def _chosen(frames: list[Frame], found: Collection) -> Frame:
    """The first picture that has patches, or else the first pass that has. What that leaves out is noted."""
    index = min(range(len(frames)), key=lambda k: (not frames[k].world.uses, frames[k].is_pass))
    chosen = frames[index]
    for kind, lines in chosen.omitted.items():
        found.omitted[kind] += lines
    if chosen.unknown:
        found.omitted[f"unknown requests ({_names(chosen.unknown)})"] = [request.line for request in chosen.unknown]
    for k, other in enumerate(frames):
        if other is chosen or not other.line:
            continue
        if not other.is_pass:
            found.omitted["later frames" if k > index else "earlier frames without patches"].append(other.line)
        elif other.world.uses:
            found.omitted["shadow and photon passes"].append(other.line)
    return chosen


def _names(unknown: list[Request]) -> str:
    names = list(dict.fromkeys(request.name[:40] for request in unknown))
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else "")
