"""`bezier-patches info`."""

from __future__ import annotations

import argparse
import json
from math import degrees
from typing import Any

import numpy as np

from ..core import equal_keys
from ..core.analysis import CLASSES, name_of_part, part_numbers, seam_report
from ..core.geometry import Surface
from ..formats import CAD_FORMATS, counted
from .common import add_reading_arguments, complain, describe, one_line, read_input
from .meter import meter

SUMMARY = "print what patch files and CAD files hold and how their patches join"
_JUNCTIONS_SHOWN = _PARTS_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print a JSON list, with an object for each file")
    add_reading_arguments(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    records = []
    for path in options.files:
        try:
            records.append(_record(path, options))
        except (ValueError, MemoryError) as error:
            complain(describe(path, error))
            records.append({"file": path, "error": describe(path, error)})
        else:
            if not options.json:
                print(_as_text(records[-1]))
    if options.json:
        print(json.dumps(records, indent=2))
    return int(any("error" in record for record in records))


def _record(path: str, options: argparse.Namespace) -> dict[str, Any]:
    surface = read_input(path, options)
    with meter("measuring") as progress:
        report = seam_report(surface, options.merge_distance, progress=progress)
    return {
        "file": path,
        "format": surface.format,
        "point_order": surface.point_order,
        **({"unit": surface.unit, "parts": _parts(surface)} if surface.format in CAD_FORMATS else {}),
        "patches": len(surface),
        "degrees": np.unique(surface.degrees, axis=0).tolist(),
        "rational": surface.rational,
        "bounds": surface.bounds.tolist(),
        "warnings": list(surface.warnings),
        "seams": len(report.seams),
        "continuity": {name: report.counts[name] for name in CLASSES},
        "largest_angle_degrees": degrees(report.largest_angle),
        "junctions": [
            {"sides": sides, "spans": spans, "continuity": continuity, "angle_degrees": degrees(angle)}
            for sides, spans, continuity, angle in report.junctions
        ],
        "poles": report.counts["pole"],
        "open_sides": report.counts["open"],
        "unused_patches": report.counts["unused"] // 4,
        "near_misses": [
            {"sides": sides, "gap": gap, "merge_distance": merge} for sides, gap, merge in report.near_misses
        ],
        "area": report.area,
        "volume": report.volume,
    }


def _parts(surface: Surface) -> list[dict[str, Any]]:
    assert surface.bodies is not None
    return [
        {"name": name_of_part(surface, part), "bodies": len(np.unique(surface.bodies[part])), "patches": len(part)}
        for part in equal_keys(part_numbers(surface))
    ]


def _as_text(record: dict[str, Any]) -> str:
    unused = f" ({record['unused_patches']} repeat, are slivers or have no area)" if record["unused_patches"] else ""
    classes = ", ".join(f"{count} {name}" for name, count in record["continuity"].items())
    rows = [
        *_format_rows(record),
        ("patches", f"{record['patches']}{unused}"),
        ("degrees", ", ".join(f"{m}x{n}" for m, n in record["degrees"]) + ", rational" * record["rational"]),
        ("bounds", " to ".join("({:.6g}, {:.6g}, {:.6g})".format(*corner) for corner in record["bounds"])),
        ("seams", f"{record['seams']} ({classes}), sharpest {record['largest_angle_degrees']:.2f} degrees"),
        *_junction_rows(record["junctions"]),
        ("poles", record["poles"]),
        ("open sides", record["open_sides"]),
        *(("near miss", _near_miss(**miss)) for miss in record["near_misses"]),
        ("area", f"{record['area']:.6g}"),
        ("volume", "not closed" if record["volume"] is None else f"{record['volume']:.6g}"),
        *(("warning", warning) for warning in record["warnings"]),
    ]
    return "\n".join(map(one_line, [record["file"], *(f"  {name:<11} {value}" for name, value in rows)]))


def _format_rows(record: dict[str, Any]) -> list[tuple[str, str]]:
    if "parts" not in record:
        return [("format", f"{record['format']}, {record['point_order'].replace('_', ' ')}")]
    parts = record["parts"]
    rows = [("format", record["format"]), ("unit", record["unit"] or "none"), ("parts", str(len(parts)))]
    for part in parts[:_PARTS_SHOWN]:
        sizes = f"{counted(part['bodies'], 'body')}, {counted(part['patches'], 'patch')}"
        rows.append(("", f"{part['name'] or 'unnamed'}: {sizes}"))
    if len(parts) > _PARTS_SHOWN:
        rows.append(("", f"and {len(parts) - _PARTS_SHOWN} more, which --json lists"))
    return rows


def _junction_rows(junctions: list[dict[str, Any]]) -> list[tuple[str, str]]:
    rows = [("junctions", f"{len(junctions)} of the seams")] if junctions else []
    for junction in junctions[:_JUNCTIONS_SHOWN]:
        parts = zip(junction["sides"], junction["spans"], strict=True)
        where = " and ".join(f"patch {k} {name} from {start:.4g} to {stop:.4g}" for (k, name), (start, stop) in parts)
        rows.append(("", f"{where}, {junction['continuity']}"))
    if len(junctions) > _JUNCTIONS_SHOWN:
        rows.append(("", f"and {len(junctions) - _JUNCTIONS_SHOWN} more, which --json lists"))
    return rows


def _near_miss(sides: Any, gap: float, merge_distance: float) -> str:
    where = " and ".join(f"patch {patch} {name}" for patch, name in sides)
    return f"{where}, {gap:.2g} apart; --merge-distance {merge_distance:g} closes it"
