"""OBJ's names, which are the rest of their line and may look like numbers, comments or statements.

OBJ has no quoting. A name that a line cannot hold is written with underscores, as other programs will see it, under
a comment that has it whole: `# a_b stands for "a#b"`.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress

from .text import Text

#: The group of whatever is in no other
DEFAULT_GROUP = "default"
_STANDS_FOR = " stands for "
_NAMING = re.compile(
    rb"(\n[ \t]*(g|o|usemtl|mtllib|usemap|maplib|shadow_obj|trace_obj|call|csh))(?=[ \t])"
    rb"((?:[^\n]*\\[ \t]*\n)*[^\n]*)",
    re.IGNORECASE,
)
_CONTINUATION = re.compile(rb"\\[ \t]*\n")
#: But `Material #25` and `a#b` are names.
_COMMENT = re.compile(rb"[ \t](?:#(?![0-9])|//|/\*(?=.{0,200}\*/))")
#: What would start a comment, continue the line, be stripped, or pass for a POV-Ray or RenderMan scene
_UNSAFE = re.compile(r'[#\\"{}]|/(?=[/*])|\A | \Z|(?<=NuPatch) |(?<=Begin) ')


def without_names(text: Text) -> tuple[Text, dict[int, str]]:
    """The text with only the keywords of statements that name something, and the name on each of those lines."""
    raw, names = b"\n" + text.raw, {}
    at = line = 0

    def take(found: re.Match[bytes]) -> bytes:
        nonlocal at, line
        line += raw.count(b"\n", at, found.start() + 1)
        at = found.start() + 1
        written = _COMMENT.split(_CONTINUATION.sub(b" ", found[3]), 1)[0].strip().decode(errors="replace")
        above = raw[raw.rfind(b"\n", 0, found.start()) + 1 : found.start()].decode(errors="replace")
        nameless = found[2].lower() == b"g" and written == DEFAULT_GROUP
        names[line] = _stood_for(written, above) or ("" if nameless else written)
        return found[1] + b"\n" * found[3].count(b"\n")

    rest = _NAMING.sub(take, raw)
    return Text(rest[1:], text.point_order, text.trim) if names else text, names


def _stood_for(written: str, comment: str) -> str | None:
    """The comment repeats the name, so that it lapses when someone changes that."""
    opening = f'# {written}{_STANDS_FOR}"'
    if comment.startswith(opening):
        with suppress(ValueError):
            return str(json.loads(comment[len(opening) - 1 :])).encode(errors="replace").decode()
    return None


def naming(keyword: str, name: str) -> str:
    """The lines that give a name."""
    written = _UNSAFE.sub("_", "".join(character if character.isprintable() else "_" for character in name))
    # Beyond ASCII, reading takes some characters for the dashes and digits that they look like.
    plain = written == name and name.isascii() and name != DEFAULT_GROUP
    return ("" if plain else f"# {written}{_STANDS_FOR}{json.dumps(name)}\n") + f"{keyword} {written}\n"
