"""`python -m benchmarks [PART ...]` prints Markdown tables."""

from __future__ import annotations

import importlib
import importlib.util
import os
import platform
import sys

import numpy as np

PARTS = {
    "blender": ("in_blender", "speed", "exporting", "carrying_work", "dragging"),
    "cad": ("cad", "beside_opencascade", "growth"),
    "core": ("core", "speed", "splines"),
    "growth": ("core", "growth"),
    "junctions": ("junctions", "growth"),
    "subdivision": ("subdivision", "beside_blender", "growth"),
    "tolerance": ("tolerance", "faces_and_time"),
}


def main(names: list[str]) -> None:
    if unknown := set(names) - PARTS.keys():
        sys.exit(f"expected parts among {', '.join(PARTS)}, found {', '.join(unknown)}")
    blender = importlib.import_module("bpy").app.version_string
    print(f"\nBlender {blender}, Python {platform.python_version()}, NumPy {np.__version__}, {os.cpu_count()} cores")
    for name in names or PARTS:
        if name in ("cad", "tolerance") and importlib.util.find_spec("OCP") is None:
            print("\nOpenCASCADE is installed only beside the newest Blender.")
            continue
        module, *functions = PARTS[name]
        for function in functions:
            getattr(importlib.import_module(f"benchmarks.{module}"), function)()


main(sys.argv[1:])
