"""What the commands share: how a file is read, and how a fault is told."""

from __future__ import annotations

import argparse
import sys

from ..core.geometry import Surface
from ..core.topology import MAX_MERGE_DISTANCE, MERGE_DISTANCE
from ..formats import FORMATS, POINT_ORDERS, PatchFileError, read
from .meter import meter

PROGRAM = "bezier-patches"


def one_line(text: str) -> str:
    """With line breaks and terminal controls, which a file's name may hold, spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def complain(message: str, kind: str = "error") -> None:
    print(one_line(f"{PROGRAM}: {kind}: {message}"), file=sys.stderr)


def describe(path: str, error: Exception) -> str:
    # NumPy's own words for a lack of memory are about its arrays.
    words = "" if isinstance(error, MemoryError) else str(error)
    cause = " ".join(words.strip().splitlines()[-1:]) or "there is not enough memory"
    return str(error) if isinstance(error, PatchFileError) else f"{path}: {cause}"


def read_input(path: str, options: argparse.Namespace) -> Surface:
    with meter("reading") as progress:
        return read(path, options.format, options.point_order, options.trim, progress=progress)


def _merge_distance(text: str) -> float:
    if not 0 <= float(text) <= MAX_MERGE_DISTANCE:
        raise argparse.ArgumentTypeError(f"expected a share from 0 to {MAX_MERGE_DISTANCE}, found {text}")
    return float(text)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument("--format", choices=["auto", *FORMATS], default="auto", help="the format of the input")
    group.add_argument("--point-order", choices=POINT_ORDERS, default="auto", help="which index runs fastest")
    group.add_argument("--no-trim", dest="trim", action="store_false", help="keep trimmed surfaces whole")
    group.add_argument(
        "--merge-distance",
        type=_merge_distance,
        default=MERGE_DISTANCE,
        metavar="SHARE",
        help="sides weld within this share of the model's size (default: %(default)s)",
    )
