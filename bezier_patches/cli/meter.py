"""Progress on a terminal: one line that is written over, and is gone when the work ends."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.meshing import Progress

#: Seconds of work before the line appears, so that a small file shows none
PATIENCE = 0.25


@contextmanager
def meter(label: str) -> Iterator[Progress]:
    """A function to give the share that is done. It prints nothing unless stderr is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda _: None
        return
    start, shown = time.monotonic(), ""
    # A descriptor of its own still leads to the terminal while Blender's output is silenced.
    with os.fdopen(os.dup(sys.stderr.fileno()), "w") as terminal:

        def show(share: float) -> None:
            nonlocal shown
            line = f"{label} {int(100 * share):3}%"
            if line != shown and time.monotonic() - start >= PATIENCE:
                shown = line
                print(f"\r{line}", end="", file=terminal, flush=True)

        try:
            yield show
        finally:
            if shown:
                print(f"\r{' ' * len(shown)}\r", end="", file=terminal)
