"""Wavefront OBJ free-form surfaces of every `cstype`, and the older `bzp`, `bsp` and `cdp`."""

from __future__ import annotations

from ..errors import Refusal
from ..parsed import TRIMS, U_FASTEST, V_FASTEST, Parsed, check_patch_count, left_out
from ..text import Text, starts_a_line, statements, without_names
from ..trims import with_trims
from .elements import KNOWN, Elements
from .loops import Loops
from .patches import patches_of


def claims(text: Text) -> bool:
    return starts_a_line(text, rb"cstype[ \t\\][\s\\]*[a-z]|(?:surf|bzp|bsp|cdp)[ \t\\][\s\\]*[-+]?[.,]?[0-9]")


def parse(text: Text) -> Parsed:
    check_patch_count(sum(text.data.count(b"\n%b " % word) for word in (b"surf", b"bzp", b"bsp", b"cdp")), None)
    text, names = without_names(text)
    elements = Elements(names)
    for statement in statements(text, KNOWN):
        elements.take(statement)
    surfs, warnings = elements.surfs, _warnings(elements, text.trim)
    if not surfs:
        raise Refusal(None, "; ".join(["expected Bézier or spline surfaces, found none", *warnings]))
    order = V_FASTEST if text.point_order == V_FASTEST else U_FASTEST
    patches = patches_of(elements, order, text.trim)
    if patches.faulty_texture:
        warnings += left_out({"textures whose 'vt' are missing or faulty": patches.faulty_texture})
    owners = [surfs[k] for k in patches.surf_of.tolist()]
    groups, materials = [surf.group for surf in owners], [surf.material for surf in owners]
    parsed = Parsed(patches.runs, lambda patch: owners[patch].line, warnings, order, groups, materials, patches.texture)
    loops = Loops(elements)
    return with_trims(parsed, {k: loops.face(owners[k], *surfaces) for k, surfaces in sorted(patches.to_trim.items())})


def _warnings(elements: Elements, trim: bool) -> list[str]:
    """Trims come first, since without them the shape is not the one that was meant."""
    trimmed = [surf.line for surf in elements.surfs if surf.trims and not trim]
    warnings = left_out(({TRIMS: trimmed} if trimmed else {}) | elements.skipped)
    if empty := [s.line for s in elements.surfs if s.ranges[0] == s.ranges[1] or s.ranges[2] == s.ranges[3]]:
        warnings.append(
            f"took the whole domain where 'surf' has an empty range: {len(empty)}, first on line {empty[0]}"
        )
    if elements.open and len(elements.open.parms) < 2:
        warnings.append(f"the 'surf' on line {elements.open.line} lacks 'parm' and 'end'; the file may be cut short")
    return warnings
