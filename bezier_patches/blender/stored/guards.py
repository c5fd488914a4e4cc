"""When a mesh may not be rebuilt, and where a refusal goes."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import bpy

from . import storage
from .access import settings_of
from .memory import MEMORY

#: How many seconds a render waits for the window to finish drawing
PATIENCE = 0.25


@contextmanager
def paused() -> Iterator[None]:
    """Within this, setting a property starts no rebuild, and neither does a handler."""
    MEMORY.pauses += 1
    try:
        yield
    finally:
        MEMORY.pauses -= 1


def is_paused() -> bool:
    return MEMORY.pauses > 0


def patiently(write: Callable[[], object]) -> None:
    """While the window draws a panel, no script may set a property, not even one on a render's thread.

    There the writing is tried again for a moment, so it must be harmless to repeat.
    """
    deadline = time.monotonic() + PATIENCE * (threading.current_thread() is not threading.main_thread())
    while True:
        try:
            write()
            return
        except AttributeError as error:
            if "Writing to ID classes" not in str(error):
                raise
        if time.monotonic() >= deadline:
            raise ValueError("Blender does not allow the mesh to be changed just now; in a render, use Lock Interface")
        time.sleep(0.002)


@contextmanager
def reporting(mesh: bpy.types.Mesh) -> Iterator[None]:
    """For callbacks, which have no one to raise to: put a refusal in the mesh's `message`, for the panel."""
    try:
        yield
    except (ValueError, MemoryError) as error:
        message = "there is not enough memory for this mesh" if isinstance(error, MemoryError) else str(error)
        if settings_of(mesh).message != message:
            print(f"Bézier Patches: {mesh.name} was not rebuilt: {message}")
            with suppress(ValueError):
                patiently(lambda: setattr(settings_of(mesh), "message", message))


def lock_on(mesh: bpy.types.Mesh) -> str | None:
    """Why nothing may be written to the mesh now, if so."""
    if mesh.library or mesh.override_library:
        return "linked from a library, so read-only"
    if settings_of(mesh).version > storage.FORMAT_VERSION:
        return "saved by a newer version of the add-on"
    sculpted = getattr(bpy.context, "sculpt_object", None)
    if sculpted and sculpted.data == mesh:
        return "leave Sculpt Mode to change the patches' mesh"
    return "leave Edit Mode to change the patches' mesh" if mesh.is_editmode else None


def check_unlocked(mesh: bpy.types.Mesh) -> None:
    if lock := lock_on(mesh):
        raise ValueError(lock)
