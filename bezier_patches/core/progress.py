"""How long work tells its caller the share of it that is done."""

from __future__ import annotations

from collections.abc import Callable


def within(progress: Callable[[float], None] | None, start: float, end: float) -> Callable[[float], None]:
    """The progress of a step that takes the whole from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share) if progress else None
