"""Small STEP files from our own writer, to which colours and a faulty face can be added."""

import re

import bezier_patches as bp
from tests.solids import block, body, hollow


def two_parts():
    """A hollow cube of side 30, and a solid one that shares a face with it."""
    pair = body(hollow(), "Case") + body(block((3, 0, 0), 3), "Lid")
    return pair.transformed([[10, 0, 0, 0], [0, 10, 0, 0], [0, 0, 10, 0], [0, 0, 0, 1]])


def written(path, surface=None, unit="mm"):
    bp.write(surface or two_parts(), path, unit=unit)
    return path


def painted(path, name, rgb, solid=-1):
    """Give one of the solids without voids a colour."""
    text = path.read_text()
    item = re.findall(r"(#\d+)=MANIFOLD_SOLID_BREP", text)[solid]
    styles = f"""#90001=COLOUR_RGB('{name}',{",".join(f"{share:.3f}" for share in rgb)});
#90002=FILL_AREA_STYLE_COLOUR('',#90001);
#90003=FILL_AREA_STYLE('',(#90002));
#90004=SURFACE_STYLE_FILL_AREA(#90003);
#90005=SURFACE_SIDE_STYLE('',(#90004));
#90006=SURFACE_STYLE_USAGE(.BOTH.,#90005);
#90007=PRESENTATION_STYLE_ASSIGNMENT((#90006));
#90008=STYLED_ITEM('',(#90007),{item});
"""
    path.write_text(text.replace("ENDSEC;\nEND-ISO", styles + "ENDSEC;\nEND-ISO"))
    return path


def spoilt(path, count):
    """Put the last so many faces on surfaces of a kind that does not exist."""
    path.write_text("ODD_SURFACE".join(path.read_text().rsplit("B_SPLINE_SURFACE_WITH_KNOTS", count)))
    return path
